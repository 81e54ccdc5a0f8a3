package rpcproxy

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/valyala/fasthttp"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

const (
	// idleTimeout is longer than clients keep a connection, so that a send does not race with our closing it.
	idleTimeout = 2 * time.Minute
	// drainTimeout is how long reads may go on once the server stops. Sends are always waited for.
	drainTimeout   = 10 * time.Second
	maxHeaderBytes = 16 << 10
	acceptPause    = 50 * time.Millisecond
)

// Server is the agents' endpoint.
type Server struct {
	options Options
	limits  frame.Limits
	chains  map[string]*chain
	first   *chain
	guard   guard
	rates   rates
	replays replays
	metrics *metrics
	http    *fasthttp.Server
}

// NewServer checks the options. It fails if ExtraMethods names a method that could make a node
// sign, send or change itself.
func NewServer(o Options) (*Server, error) {
	o.fillDefaults()
	if err := o.check(); err != nil {
		return nil, err
	}
	table, err := newMethodTable(o.ExtraMethods)
	if err != nil {
		return nil, err
	}
	s := &Server{
		options: o, limits: frame.Limits{Depth: o.MaxDepth, Calls: o.MaxBatchCalls}, chains: map[string]*chain{},
		guard:   newGuard(o.AllowedHosts, o.CORSOrigins),
		rates:   rates{perSecond: o.RequestsPerSecond, paidUpAt: map[string]time.Time{}},
		replays: replays{open: map[string]*claim{}},
	}
	if s.metrics, err = newMetrics(o.Metrics, o.Chains); err != nil {
		return nil, err
	}
	for i, c := range o.Chains {
		ready := newChain(c, table, s.metrics)
		if s.chains[ready.id] = ready; i == 0 {
			s.first = ready
		}
	}
	s.http = &fasthttp.Server{
		Handler: s.serveHTTP, HeaderReceived: s.limitStrangers, ErrorHandler: s.serveUnreadable, Logger: silence{},
		ReadTimeout: o.ClientTimeout, IdleTimeout: idleTimeout,
		MaxRequestBodySize: o.MaxRequestBytes, ReadBufferSize: maxHeaderBytes, Concurrency: o.MaxConnections + 2*maxTurnedAway,
		NoDefaultServerHeader: true, NoDefaultDate: true, NoDefaultContentType: true,
		DisablePreParseMultipartForm: true, SecureErrorLogMessage: true,
	}
	return s, nil
}

// silence drops fasthttp's log lines, which can quote a path with a token in it.
type silence struct{}

func (silence) Printf(string, ...any) {}

// Serve answers on the listener, which may be a TLS one, and closes it. When ctx ends it takes no
// more requests, finishes those it has, and returns nil.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	work, abandon := context.WithCancel(context.WithoutCancel(ctx))
	defer abandon()
	context.AfterFunc(ctx, func() { _ = listener.Close() })

	clients := &clients{server: s, accepting: ctx, work: work}
	err := s.accept(ctx, listener, clients)
	stop()
	defer time.AfterFunc(drainTimeout, abandon).Stop()
	clients.open.Wait()
	return err
}

func (s *Server) accept(ctx context.Context, listener net.Listener, clients *clients) error {
	for {
		accepted, err := listener.Accept()
		switch {
		case err == nil:
			if c := clients.admit(accepted); c != nil {
				clients.open.Go(func() { _ = s.http.ServeConn(c) }) // a client's broken connection is its own affair
			}
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, net.ErrClosed):
			return fmt.Errorf("the agents' listener was closed: %w", err)
		default: // out of file descriptors, most likely
			s.options.Log.Warn("cannot accept a connection", "error", err)
			select {
			case <-time.After(acceptPause):
			case <-ctx.Done():
			}
		}
	}
}
