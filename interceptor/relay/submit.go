package relay

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/permits"
)

var errStopped = errors.New("the relay is shutting down")

const (
	storeTimeout  = 8 * time.Second
	storeGrace    = 500 * time.Millisecond // past an order's deadline, for a commit to begin
	maxBatchSize  = 128
	maxBatchBytes = 128 << 10
)

// Submit signs and stores the transaction that executes a reserved decision's permit, and hands it to
// the node. After an error nothing will execute, and the caller abandons the decision.
func (r *Relay) Submit(ctx context.Context, d *ledger.Decision, plan Plan, permit permits.Permit, data, signature []byte) (common.Hash, error) {
	o := &order{ctx: ctx, decision: d, draft: draft{plan, d.Wallet, packExecute(permit, data, signature), false}}
	err := r.place(o)
	switch {
	case err == nil:
		// A node has a transaction in its pool when it answers, and clients count on that.
		select {
		case <-o.broadcast:
		case <-time.After(broadcastTimeout):
		case <-ctx.Done():
		}
	case errors.Is(err, kv.ErrUncertain):
		return r.answerInDoubt(ctx, o.stored, err)
	default:
		return common.Hash{}, err
	}
	return o.stored.TxHash, nil
}

// order asks for a new slot for a decision.
type order struct {
	ctx      context.Context // has a deadline
	decision *ledger.Decision
	draft

	done      chan error
	stored    *ledger.Decision // the decision with its new slot
	broadcast <-chan struct{}
}

// place returns when the order is stored or has failed for good, also if its context ends first.
func (r *Relay) place(o *order) error {
	o.done = make(chan error, 1)
	select {
	case r.orders <- o:
		return <-o.done
	case <-o.ctx.Done():
		return o.ctx.Err()
	case <-r.stopped:
		return errStopped
	}
}

// assignNonces takes waiting orders in batches, so that parallel sends share one commit.
func (r *Relay) assignNonces(ctx context.Context) {
	for {
		var batch []*order
		select {
		case o := <-r.orders:
			batch = append(batch, o)
		case <-ctx.Done():
			return
		}
		for size, more := len(batch[0].data), true; more && len(batch) < maxBatchSize && size < maxBatchBytes; {
			select {
			case o := <-r.orders:
				batch, size = append(batch, o), size+len(o.data)
			default:
				more = false
			}
		}
		for len(batch) > 0 {
			batch = r.assign(context.WithoutCancel(ctx), batch)
		}
	}
}

// assign signs a batch for consecutive nonces and stores it. Signing comes first and takes no lock,
// so a key that fails or hangs leaves no gap. It returns the orders to try again.
func (r *Relay) assign(ctx context.Context, batch []*order) []*order {
	s := r.settings.Load()
	var mined uint64
	deadline := time.Now().Add(storeTimeout)
	for _, o := range batch {
		mined = max(mined, o.mined)
		if own, ok := o.ctx.Deadline(); ok && own.Add(storeGrace).Before(deadline) {
			deadline = own.Add(storeGrace)
		}
	}
	// A send must not be stored once its caller has given up, and the others must not fail with it.
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	fail := func(err error) []*order {
		return finish(batch, func(i int) error {
			if errors.Is(err, context.DeadlineExceeded) && !errors.Is(err, kv.ErrUncertain) {
				return batch[i].ctx.Err()
			}
			return err
		})
	}
	next, now, err := r.ledger.NextNonce(ctx, s.ChainID, s.Key.Address(), mined)
	if err != nil {
		return fail(err)
	}

	failures := make([]error, len(batch))
	var signing sync.WaitGroup
	for i, o := range batch {
		signing.Go(func() { failures[i] = o.sign(s, next+uint64(i), now) })
	}
	signing.Wait()
	if errors.Join(failures...) != nil {
		return finish(batch, func(i int) error { return failures[i] })
	}

	decisions := make([]*ledger.Decision, len(batch))
	for i, o := range batch {
		decisions[i] = o.stored
	}
	var refused *ledger.RefusedError
	switch err := r.ledger.Revise(ctx, decisions...); {
	case errors.Is(err, ledger.ErrNonceTaken):
		return batch
	case errors.As(err, &refused):
		return finish(batch, func(i int) error {
			if decisions[i].ID == refused.ID {
				return refused.Err
			}
			return nil
		})
	case err != nil:
		return fail(err)
	}

	slots := make([]ledger.Slot, len(batch))
	for i, d := range decisions {
		slots[i] = d.Slots[len(d.Slots)-1]
	}
	for i, answered := range r.outbox.post(slots) {
		batch[i].broadcast = answered
		batch[i].done <- nil
	}
	return nil
}

func (o *order) sign(s *Settings, nonce uint64, now time.Time) error {
	if err := o.ctx.Err(); err != nil {
		return err
	}
	attempt, err := s.sign(o.ctx, o.draft, nonce, now)
	if err != nil {
		return err
	}
	slot := ledger.Slot{From: s.Key.Address(), Nonce: nonce}
	addAttempt(&slot, attempt, o.Plan)
	o.stored = o.decision.Clone()
	o.stored.Slots = append(o.stored.Slots, slot)
	totalGas(o.stored)
	if o.stored.State == ledger.Reserved {
		o.stored.State, o.stored.TxHash = ledger.Pending, attempt.Hash
	}
	return nil
}

// finish fails the orders for which failure gives an error, and returns the others.
func finish(batch []*order, failure func(i int) error) (left []*order) {
	for i, o := range batch {
		if err := failure(i); err != nil {
			o.done <- err
		} else {
			left = append(left, o)
		}
	}
	return left
}
