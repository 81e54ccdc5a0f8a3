package upstream

import (
	"context"
	"crypto/x509"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// maxHoldWait is how long a request waits out a Retry-After when no other node is left. It then
// asks anyway: the only node must not be locked out.
const maxHoldWait = time.Second

// Options tune a Pool. Zero values are defaults.
type Options struct {
	Timeout    time.Duration // for each node, until its reply begins and between reads after that
	ProbeEvery time.Duration
	PollEvery  time.Duration // for subscriptions without a WebSocket node
	Log        *slog.Logger

	proxy func(*http.Request) (*url.URL, error)
	roots *x509.CertPool
}

func (o *Options) fillDefaults() {
	if o.Timeout <= 0 {
		o.Timeout = 30 * time.Second
	}
	if o.ProbeEvery <= 0 {
		o.ProbeEvery = 3 * time.Second
	}
	if o.PollEvery <= 0 {
		o.PollEvery = time.Second
	}
	if o.Log == nil {
		o.Log = slog.New(slog.DiscardHandler)
	}
	if o.proxy == nil {
		o.proxy = http.ProxyFromEnvironment
	}
}

// Pool is the nodes of one chain. It is safe for concurrent use.
type Pool struct {
	chainID   uint64
	options   Options
	nodes     []*node       // as configured
	order     []*node       // as preferred for calls: HTTP before WebSocket
	best      atomic.Uint64 // the greatest height in the last survey
	batchSize atomic.Int64
	filters   *filters
	tip       tip

	stop    context.CancelFunc
	running sync.WaitGroup
}

// NewPool does no I/O. The pool must be closed.
func NewPool(chainID uint64, urls []string, o Options) (*Pool, error) {
	if len(urls) == 0 {
		return nil, fmt.Errorf("chain %d has no upstream: give it at least one node URL", chainID)
	}
	o.fillDefaults()
	p := &Pool{chainID: chainID, options: o, filters: newFilters()}
	p.batchSize.Store(maxBatch)
	var sockets []*node
	for i, raw := range urls {
		n := &node{name: fmt.Sprintf("upstream %d", i+1), chainID: chainID}
		n.log = o.Log.With("chain", chainID, "upstream", i+1)
		a, err := parseAddress(raw)
		if err == nil {
			n.dialer, err = newDialer(a, o)
		}
		if err != nil {
			return nil, fmt.Errorf("%s of chain %d %w", n.name, chainID, err)
		}
		if a.socket {
			n.links, sockets = socketLinks(n.dialer), append(sockets, n)
		} else {
			n.links, p.order = httpLinks(n.dialer), append(p.order, n)
		}
		p.nodes = append(p.nodes, n)
	}
	p.order = append(p.order, sockets...)

	ctx, stop := context.WithCancel(context.Background())
	p.stop = stop
	p.running.Go(func() { p.monitor(ctx) })
	return p, nil
}

// Close stops probing and closes the connections that are not in use.
func (p *Pool) Close() {
	p.stop()
	p.running.Wait()
	for _, n := range p.nodes {
		n.links.close()
		n.feed.close()
	}
}

// Request is an encoded call or batch. It may reach more than one node, and one node twice.
type Request struct {
	Body     []byte
	KeepGzip bool // the caller can use a compressed result as it is
	Whole    bool // read the reply to its end, so that Reply.Rest is nil

	verifies bool // it is the check of the chain id
}

// Outage means that no node gave an answer.
type Outage struct {
	ChainID    uint64
	Causes     []string      // one for each node
	Throttled  bool          // some node asked for less traffic
	RetryAfter time.Duration // the shortest wait that a node asked for
}

func (o *Outage) Error() string {
	return fmt.Sprintf("no node of chain %d answered (%s)", o.ChainID, strings.Join(o.Causes, "; "))
}

func (o *Outage) add(n *node, v verdict, cause error) {
	o.Causes = append(o.Causes, n.name+": "+cause.Error())
	o.Throttled = o.Throttled || v == throttled
	if wait := n.holdLeft(); wait > 0 && (o.RetryAfter == 0 || wait < o.RetryAfter) {
		o.RetryAfter = wait
	}
}

// Exchange returns the first good answer. The error is an *Outage, or the context's.
func (p *Pool) Exchange(ctx context.Context, request Request) (*Reply, error) {
	return p.exchange(ctx, request, p.order)
}

func (p *Pool) exchange(ctx context.Context, request Request, nodes []*node) (*Reply, error) {
	var fallback *Reply // a node's own error, for want of anything better
	var fallbackVerdict verdict
	outage := Outage{ChainID: p.chainID}
	ranked := rank(nodes, make([]candidate, 0, 8))
	for i, c := range ranked {
		if fallback != nil && (c.standing >= held || c.standing == resting && fallbackVerdict == unable) {
			break
		}
		if err := c.chainError(); err != nil {
			outage.add(c.node, failed, err)
			continue
		}
		if c.standing == held {
			sleep(ctx, min(c.holdLeft(), maxHoldWait))
		}
		if ctx.Err() != nil {
			break
		}
		reply, v, err := c.attempt(ctx, request, i+1 < len(ranked) && ranked[i+1].standing < resting)
		switch {
		case err != nil:
			outage.add(c.node, v, err)
		case v == answered:
			fallback.Close()
			return reply, nil
		case fallback == nil || v < fallbackVerdict:
			fallback.Close()
			fallback, fallbackVerdict = reply, v
		default:
			reply.Close()
		}
	}
	if fallback != nil {
		return fallback, nil
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return nil, new(outage)
}

type candidate struct {
	*node
	standing standing
}

// attempt leaves half of a caller's time to the next node, so that one that hangs cannot use it all.
func (c candidate) attempt(ctx context.Context, request Request, another bool) (*Reply, verdict, error) {
	if deadline, ok := ctx.Deadline(); ok && another && request.Whole {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/2)
		defer cancel()
	}
	return c.serve(ctx, request)
}

// rank sorts nodes by standing into ranked, and otherwise keeps their order.
func rank(nodes []*node, ranked []candidate) []candidate {
	for _, n := range nodes {
		ranked = append(ranked, candidate{n, n.standing()})
		for i := len(ranked) - 1; i > 0 && ranked[i].standing < ranked[i-1].standing; i-- {
			ranked[i], ranked[i-1] = ranked[i-1], ranked[i]
		}
	}
	return ranked
}

// sleep reports whether the time passed before the context ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
