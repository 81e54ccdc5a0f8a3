package upstream

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"time"
)

const (
	maxIdle     = 512
	idleTimeout = 50 * time.Second // under the minute after which load balancers commonly hang up
)

// errStale means that the node had closed an idle connection, which says nothing about its health.
var errStale = errors.New("stale connection")

// wire is a protocol spoken on one connection, one exchange at a time.
type wire interface {
	// roundTrip sends a request and returns once the reply has begun.
	roundTrip(request []byte, offerGzip bool) (response, error)
	// finish ends the exchange, and says whether the protocol allows another.
	finish() bool
}

// response is the beginning of a reply.
type response struct {
	status     int
	retryAfter time.Duration
	gzip       bool
	length     int // -1 if unknown
	body       io.Reader
}

// link is a connection to a node. While in use it is the body of the current reply.
type link struct {
	wire
	conn      net.Conn
	owner     *links
	body      io.Reader
	drained   bool
	streaming bool        // the time-out now applies to each read, not to the whole reply
	unwatch   func() bool // detaches the caller's context
	idleSince time.Time
}

func (l *link) Read(p []byte) (int, error) {
	if l.streaming {
		_ = l.conn.SetReadDeadline(time.Now().Add(l.owner.timeout))
	}
	n, err := l.body.Read(p)
	l.drained = errors.Is(err, io.EOF)
	return n, err
}

func (l *link) hangUp() { _ = l.conn.Close() }

// release ends the exchange and keeps the connection if it is clean.
func (l *link) release() {
	watched := l.unwatch()
	if !l.finish() || !watched || !l.drained || !l.owner.keep(l) {
		l.hangUp()
	}
}

// links keeps the idle connections to one node. It stands in for fasthttp's HostClient, which can
// neither be cancelled nor give a streamed reply a time-out per read, and it serves WebSocket too.
type links struct {
	open    func(context.Context) (net.Conn, wire, error)
	timeout time.Duration
	slots   chan struct{} // if not nil, bounds the exchanges that await a reply

	mu     sync.Mutex
	idle   []*link // oldest first
	closed bool
}

// exchange sends a request. The caller reads the reply from the link and releases it.
// With reuse it may take an idle connection, and then fail with errStale.
func (s *links) exchange(ctx context.Context, request []byte, offerGzip, reuse bool) (*link, response, error) {
	if s.slots != nil {
		if err := s.takeSlot(ctx); err != nil {
			return nil, response{}, err
		}
		defer func() { <-s.slots }()
	}
	if l := s.take(reuse); l != nil {
		if r, err := s.send(ctx, l, request, offerGzip); err == nil || timedOut(err) || ctx.Err() != nil {
			return l, r, err
		}
		s.prune(0) // the others have been idle for longer
		return nil, response{}, errStale
	}
	conn, w, err := s.open(ctx)
	if err != nil {
		return nil, response{}, err
	}
	l := &link{wire: w, conn: conn, owner: s}
	r, err := s.send(ctx, l, request, offerGzip)
	return l, r, err
}

func (s *links) takeSlot(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, s.timeout)
	defer cancel()
	select {
	case s.slots <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (s *links) send(ctx context.Context, l *link, request []byte, offerGzip bool) (response, error) {
	l.drained, l.streaming = false, false
	l.unwatch = context.AfterFunc(ctx, l.hangUp)
	_ = l.conn.SetDeadline(time.Now().Add(s.timeout))
	r, err := l.roundTrip(request, offerGzip)
	if err != nil {
		l.release()
	}
	l.body = r.body
	return r, err
}

func (s *links) take(reuse bool) *link {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := len(s.idle) - 1
	if last < 0 || !reuse {
		return nil
	}
	l := s.idle[last]
	s.idle = slices.Delete(s.idle, last, last+1)
	return l
}

func (s *links) keep(l *link) bool {
	l.idleSince = time.Now()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || len(s.idle) == maxIdle {
		return false
	}
	s.idle = append(s.idle, l)
	return true
}

// prune closes the connections that have been idle for at least age.
func (s *links) prune(age time.Duration) {
	s.mu.Lock()
	n := 0
	for n < len(s.idle) && time.Since(s.idle[n].idleSince) >= age {
		n++
	}
	old := slices.Clone(s.idle[:n])
	s.idle = slices.Delete(s.idle, 0, n)
	s.mu.Unlock()
	for _, l := range old {
		l.hangUp()
	}
}

func (s *links) close() {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	s.prune(0)
}
