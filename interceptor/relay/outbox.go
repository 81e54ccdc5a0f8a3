package relay

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// answer is what a node's reply to a broadcast tells us to do. It never decides an outcome: only
// blocks do, since a node may refuse a transaction that it, or another, has already passed on.
type answer int

const (
	taken    answer = iota // or under way, or past: wait
	lost                   // no reply, or not now: send it again
	tooCheap               // raise the fees without waiting
	invalid                // no node will take it: cancel it
)

// Wordings from go-ethereum's core/error.go, core/txpool and internal/ethapi, and from anvil.
// The first match counts.
var wordings = []struct {
	text string
	answer
}{
	{"already known", taken},
	{"already imported", taken},
	{"nonce too low", taken},
	{"replacement transaction underpriced", taken}, // something else has the nonce; the next bump outbids it
	{"underpriced", tooCheap},
	{"gas price below minimum", tooCheap},
	{"less than block base fee", tooCheap},
	{"intrinsic gas too", invalid},
	{"insufficient gas for floor", invalid},
	{"exceeds block gas limit", invalid},
	{"gas limit too high", invalid},
	{"oversized data", invalid},
	{"exceeds the configured cap", invalid},
}

func classify(err error) answer {
	if err == nil {
		return taken
	}
	if errors.As(err, new(rpc.Error)) {
		text := strings.ToLower(err.Error())
		for _, wording := range wordings {
			if strings.Contains(text, wording.text) {
				return wording.answer
			}
		}
	}
	return lost
}

// dispatch is the last broadcast of one transaction by this process.
type dispatch struct {
	at time.Time
	answer
	problem error
}

// outbox broadcasts one batch at a time, in the order of posting. Pools keep few transactions with a
// gap before them, and Arbitrum's sequencer almost none.
type outbox struct {
	mu      sync.Mutex
	waiting []ledger.Attempt
	round   chan struct{} // closed when the broadcast under way, or else the next, has ended
	sent    map[common.Hash]dispatch
	posted  chan struct{}
}

const (
	broadcastTimeout = 3 * time.Second
	maxBroadcast     = 100 // a larger batch is split on its way to the node, and loses its order
)

func (o *outbox) init() {
	o.round, o.sent, o.posted = make(chan struct{}), map[common.Hash]dispatch{}, make(chan struct{}, 1)
}

// post queues stored transactions. The channel closes after one round trip at most.
func (o *outbox) post(attempts []ledger.Attempt) <-chan struct{} {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, attempt := range attempts {
		if !slices.ContainsFunc(o.waiting, func(a ledger.Attempt) bool { return a.Hash == attempt.Hash }) {
			o.waiting = append(o.waiting, attempt)
			o.sent[attempt.Hash] = dispatch{at: time.Now()}
		}
	}
	o.signal()
	return o.round
}

func (o *outbox) signal() {
	select {
	case o.posted <- struct{}{}:
	default:
	}
}

func (o *outbox) last(hash common.Hash) dispatch {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.sent[hash]
}

// forget drops what is too old to matter: a transaction without a record is simply sent again.
func (o *outbox) forget(age time.Duration) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for hash, d := range o.sent {
		if time.Since(d.at) > age {
			delete(o.sent, hash)
		}
	}
}

func (r *Relay) emptyOutbox(ctx context.Context) {
	o := &r.outbox
	for {
		select {
		case <-o.posted:
		case <-ctx.Done():
			return
		}
		o.mu.Lock()
		attempts := slices.Clone(o.waiting[:min(len(o.waiting), maxBroadcast)])
		if o.waiting = slices.Delete(o.waiting, 0, len(attempts)); len(o.waiting) > 0 {
			o.signal()
		}
		o.mu.Unlock()
		if len(attempts) == 0 {
			continue
		}

		problems := r.broadcast(ctx, attempts)
		o.mu.Lock()
		for i, attempt := range attempts {
			o.sent[attempt.Hash] = dispatch{time.Now(), classify(problems[i]), problems[i]}
		}
		close(o.round)
		o.round = make(chan struct{})
		o.mu.Unlock()
	}
}

func (r *Relay) broadcast(ctx context.Context, attempts []ledger.Attempt) []error {
	ctx, cancel := context.WithTimeout(ctx, broadcastTimeout)
	defer cancel()
	calls := make([]rpc.BatchElem, len(attempts))
	for i, attempt := range attempts {
		calls[i] = element(new(json.RawMessage), "eth_sendRawTransaction", attempt.Raw)
	}
	err := r.node.BatchCallContext(ctx, calls)
	problems := make([]error, len(calls))
	for i, call := range calls {
		if problems[i] = call.Error; err != nil {
			problems[i] = err
		}
		if problems[i] != nil {
			r.log.Debug("broadcast not accepted", "tx", attempts[i].Hash, "err", problems[i])
		}
	}
	return problems
}
