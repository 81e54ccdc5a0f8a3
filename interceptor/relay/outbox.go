package relay

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// dispatch is the last broadcast of one transaction by this process.
type dispatch struct {
	at time.Time
	answer
	problem error
}

// parcel is a transaction that waits for its broadcast, or for the answer to it.
type parcel struct {
	ledger.Attempt
	nonce    uint64
	answered chan struct{}
}

// outbox broadcasts one batch at a time, lowest nonces first. Pools keep few transactions with a
// gap before them, and Arbitrum's sequencer almost none.
type outbox struct {
	mu      sync.Mutex
	parcels map[common.Hash]*parcel
	sent    map[common.Hash]dispatch
	posted  chan struct{}
}

const (
	broadcastTimeout = 3 * time.Second
	maxBroadcast     = 100 // a larger batch is split on its way to the node, and loses its order
)

func (o *outbox) init() {
	o.parcels, o.sent, o.posted = map[common.Hash]*parcel{}, map[common.Hash]dispatch{}, make(chan struct{}, 1)
}

// post queues each slot's latest transaction. Its channel closes once a node has answered, or failed to.
func (o *outbox) post(slots []ledger.Slot) []<-chan struct{} {
	o.mu.Lock()
	defer o.mu.Unlock()
	answered := make([]<-chan struct{}, len(slots))
	for i, slot := range slots {
		attempt := slot.Latest()
		if o.parcels[attempt.Hash] == nil {
			o.parcels[attempt.Hash] = &parcel{attempt, slot.Nonce, make(chan struct{})}
		}
		answered[i] = o.parcels[attempt.Hash].answered
	}
	select {
	case o.posted <- struct{}{}:
	default:
	}
	return answered
}

func (o *outbox) next() []*parcel {
	o.mu.Lock()
	defer o.mu.Unlock()
	all := slices.SortedFunc(maps.Values(o.parcels), func(a, b *parcel) int {
		return cmp.Or(cmp.Compare(a.nonce, b.nonce), a.At.Compare(b.At))
	})
	return all[:min(len(all), maxBroadcast)]
}

func (o *outbox) note(parcels []*parcel, problems []error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for i, p := range parcels {
		o.sent[p.Hash] = dispatch{time.Now(), classify(problems[i]), problems[i]}
		delete(o.parcels, p.Hash)
		close(p.answered)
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
	maps.DeleteFunc(o.sent, func(_ common.Hash, d dispatch) bool { return time.Since(d.at) > age })
}

func (r *Relay) emptyOutbox(ctx context.Context) {
	for ctx.Err() == nil {
		if parcels := r.outbox.next(); len(parcels) > 0 {
			r.outbox.note(parcels, r.broadcast(ctx, parcels))
			continue
		}
		select {
		case <-r.outbox.posted:
		case <-ctx.Done():
		}
	}
}

func (r *Relay) broadcast(ctx context.Context, parcels []*parcel) []error {
	ctx, cancel := context.WithTimeout(ctx, broadcastTimeout)
	defer cancel()
	calls := make([]rpc.BatchElem, len(parcels))
	for i, p := range parcels {
		calls[i] = element(new(json.RawMessage), "eth_sendRawTransaction", p.Raw)
	}
	err := r.node.BatchCallContext(ctx, calls)
	problems := make([]error, len(calls))
	for i, call := range calls {
		if problems[i] = call.Error; err != nil {
			problems[i] = err
		}
		if problems[i] != nil {
			r.log.Debug("broadcast not accepted", "tx", parcels[i].Hash, "nonce", parcels[i].nonce, "err", problems[i])
		}
	}
	return problems
}
