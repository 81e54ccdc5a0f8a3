package rpcproxy

import (
	"context"
	"log/slog"
	"time"

	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/upstream"
)

// PoolOptions tune a Pool. The zero value is ready to use.
type PoolOptions struct {
	// Timeout is how long one node may take to answer, or pause within an answer. The default is 30 s.
	Timeout time.Duration
	Log     *slog.Logger

	interval time.Duration // of probes and polls
}

// Pool is the nodes of one chain, used as one. A call goes to the next node when one fails, so any
// call may be made more than once; that is harmless for reads and for eth_sendRawTransaction.
//
// A node's own errors implement rpc.Error and rpc.DataError. Any other error means that no node
// answered. No error or log line holds a node's URL.
type Pool struct {
	chainID uint64
	nodes   *upstream.Pool
}

// UpstreamStatus is the outcome of checking one node.
type UpstreamStatus struct {
	Name       string // "upstream 1" for the first URL
	Err        error  // nil if it answered with the right chain id
	ChainID    uint64 // as it last said; 0 if it never has
	WrongChain bool
}

// NewPool takes http, https, ws and wss URLs, best first. It does no I/O: each node's chain id is
// checked before its first use. The pool must be closed.
func NewPool(chainID uint64, urls []string, o PoolOptions) (*Pool, error) {
	nodes, err := upstream.NewPool(chainID, urls, upstream.Options{Timeout: o.Timeout, Log: o.Log, ProbeEvery: o.interval, PollEvery: o.interval})
	if err != nil {
		return nil, err
	}
	return &Pool{chainID: chainID, nodes: nodes}, nil
}

// CallContext makes one call and decodes its result into result, which may be nil.
func (p *Pool) CallContext(ctx context.Context, result any, method string, args ...any) error {
	return p.nodes.CallContext(ctx, result, method, args...)
}

// BatchCallContext makes the calls in one round trip and sets the Result or Error of each.
// More than 100 calls, or more than a node takes, are split into batches that run at the same time.
func (p *Pool) BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error {
	return p.nodes.BatchCallContext(ctx, batch)
}

// Verify asks every node for its chain id now, and reports in the order of the URLs.
func (p *Pool) Verify(ctx context.Context) []UpstreamStatus {
	var statuses []UpstreamStatus
	for _, s := range p.nodes.Verify(ctx) {
		statuses = append(statuses, UpstreamStatus{Name: s.Name, Err: s.Err, ChainID: s.ChainID, WrongChain: s.WrongChain})
	}
	return statuses
}

// Healthy reports whether some node is on the right chain and answered when last asked. It does no I/O.
func (p *Pool) Healthy() bool { return p.nodes.Healthy() }

// Close stops the pool's background checks and closes its connections.
func (p *Pool) Close() { p.nodes.Close() }
