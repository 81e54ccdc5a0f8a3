package upstream

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

const maxRest = 30 * time.Second

// standing orders nodes: a request tries the lower ones first.
type standing int

const (
	good    standing = iota
	lagging          // behind the others
	resting          // failed lately
	held             // sent Retry-After
	barred           // on another chain: never used
)

// node is one upstream and what is known of it.
type node struct {
	*dialer
	name    string
	chainID uint64
	links   *links
	feed    feed
	log     *slog.Logger

	requests, failures atomic.Uint64
	served             atomic.Uint64 // the chain id that it last gave

	mu         sync.Mutex
	verified   bool  // its chain id has been checked since it last failed
	wrongChain error // set while it serves another chain
	down       bool  // its last exchange failed
	behind     bool
	strikes    int // failures since it last served a request
	restUntil  time.Time
	holdUntil  time.Time
}

func (n *node) standing() standing {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case n.wrongChain != nil:
		return barred
	case !n.holdUntil.IsZero() && time.Now().Before(n.holdUntil):
		return held
	case n.down || n.strikes > 0 && time.Now().Before(n.restUntil):
		return resting
	case n.behind:
		return lagging
	}
	return good
}

func (n *node) up() bool {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.verified && !n.down
}

// serve makes an exchange for a caller, checking the chain id first if that is due.
// It returns either a reply or an error that is safe to show.
func (n *node) serve(ctx context.Context, request Request) (*Reply, verdict, error) {
	n.mu.Lock()
	verified := n.verified
	n.mu.Unlock()
	if !verified {
		if v, err := n.verify(ctx); err != nil {
			return nil, v, err
		}
	}
	reply, v, err := n.exchange(ctx, request)
	if v == answered {
		n.mu.Lock()
		n.strikes, n.holdUntil = 0, time.Time{}
		n.mu.Unlock()
	}
	return reply, v, err
}

func (n *node) exchange(ctx context.Context, request Request) (*Reply, verdict, error) {
	n.requests.Add(1)
	reply, v := &Reply{from: n}, failed
	offerGzip := request.KeepGzip || request.Whole && n.tls
	l, response, err := n.links.exchange(ctx, request.Body, offerGzip, true)
	if errors.Is(err, errStale) {
		if !request.verifies { // the node may have been restarted, and on another chain
			if v, err := n.verify(ctx); err != nil {
				return nil, v, err
			}
		}
		l, response, err = n.links.exchange(ctx, request.Body, offerGzip, false)
	}
	if err == nil {
		reply.link = l
		err = reply.read(response, request.KeepGzip)
		l.streaming = true
		if err == nil && request.Whole {
			err = reply.slurp()
		}
		if err == nil {
			v, err = judge(response.status, reply)
		}
		if reply.Rest == nil {
			reply.releaseLink()
		}
	} else if refusal, ok := errors.AsType[*refusedUpgrade](err); ok {
		err, response.retryAfter = statusFault(refusal.status), refusal.retryAfter
		if refusal.status == http.StatusTooManyRequests {
			v = throttled
		}
	}
	if err != nil {
		reply.Close()
		reply, err = nil, describe(cmp.Or(ctx.Err(), err))
	}
	// A caller that gave up says nothing about the node; one whose time ran out may.
	if err == nil || !errors.Is(ctx.Err(), context.Canceled) {
		n.record(v, err, response.retryAfter)
	}
	return reply, v, err
}

func (n *node) record(v verdict, cause error, retryAfter time.Duration) {
	n.mu.Lock()
	wasDown := n.down
	n.down = v == failed
	if v >= throttled {
		n.failures.Add(1)
		now := time.Now()
		if now.After(n.restUntil) || n.strikes == 0 { // calls that fail together are one strike
			n.strikes++
			n.restUntil = now.Add(min(time.Second<<min(n.strikes, 5), maxRest))
		}
		if retryAfter > 0 {
			n.holdUntil = now.Add(retryAfter)
		}
	}
	if v == failed {
		n.verified = false // what comes back at this address may be another node
	}
	n.mu.Unlock()
	if v == failed && !wasDown {
		n.log.Warn("upstream failed", "cause", cause)
	} else if v != failed && wasDown {
		n.log.Info("upstream answers again")
	}
}

func (n *node) holdLeft() time.Duration {
	n.mu.Lock()
	defer n.mu.Unlock()
	return max(time.Until(n.holdUntil), 0)
}

// quantity calls a method that takes nothing and returns a number.
func (n *node) quantity(ctx context.Context, method string) (uint64, verdict, error) {
	body := frame.AppendRequest(nil, []byte("1"), method, []byte("[]"))
	reply, v, err := n.exchange(ctx, Request{Body: body, Whole: true, verifies: method == "eth_chainId"})
	if err != nil {
		return 0, v, err
	}
	defer reply.Close()
	number, err := hexutil.DecodeUint64(gjson.GetBytes(reply.Head, "result").Str)
	if err != nil {
		return 0, max(v, unable), faultf("no answer to %s", method)
	}
	return number, v, nil
}

func (n *node) verify(ctx context.Context) (verdict, error) {
	id, v, err := n.quantity(ctx, "eth_chainId")
	if err != nil {
		return v, err
	}
	if err := n.noteChain(id); err != nil {
		return failed, err
	}
	return answered, nil
}

func (n *node) noteChain(id uint64) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.served.Store(id)
	if n.verified = id == n.chainID; n.verified {
		n.wrongChain = nil
		return nil
	}
	if n.wrongChain == nil {
		n.log.Error("upstream serves another chain and will not be used", "serves", id)
	}
	n.wrongChain = faultf("serves chain %d, not %d", id, n.chainID)
	return n.wrongChain
}

func (n *node) chainError() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.wrongChain
}
