package relay

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const (
	// abandonAfter is well past the time within which a request finishes or fails.
	abandonAfter = 12 * time.Second
	roundTimeout = 20 * time.Second
	idleCheck    = time.Minute
)

// follower takes the open decisions to their ends, one round at a time.
type follower struct {
	*Relay
	sight    *sight
	now      time.Time // the ledger's, as of this round
	observed time.Time
	filled   time.Time
	turn     uint64 // the id at which choose goes on
	logPage  uint64 // blocks in one eth_getLogs

	mu         sync.Mutex
	missing    map[common.Hash]time.Time // since when a used nonce has had no receipt of ours
	complained time.Time
}

func (f *follower) run(ctx context.Context) {
	f.missing, f.logPage = map[common.Hash]time.Time{}, maxLogPage
	for {
		began := time.Now()
		round, cancel := context.WithTimeout(ctx, roundTimeout)
		if err := f.round(round); err != nil && ctx.Err() == nil {
			f.complain("cannot follow pending transactions", err)
		}
		cancel()
		// However often it is hurried, it leaves sends as much time as it took itself.
		poll := time.After(f.settings.Load().Poll)
		select {
		case <-time.After(min(time.Since(began), time.Second)):
		case <-ctx.Done():
		}
		select {
		case <-poll:
		case <-f.wake:
		case <-ctx.Done():
			return
		}
	}
}

// complain logs at most one line in ten seconds, as an outage repeats with every round.
func (f *follower) complain(what string, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if time.Since(f.complained) > 10*time.Second {
		f.complained = time.Now()
		f.log.Warn(what, "err", err)
	}
}

func (f *follower) round(ctx context.Context) error {
	f.outbox.forget(time.Minute)
	open, err := f.gather(ctx)
	if err != nil {
		return err
	}
	if len(open) == 0 {
		f.sight, f.logPage = nil, maxLogPage
		clear(f.missing)
		if time.Since(f.observed) < idleCheck {
			return nil
		}
	}
	// Observe also watches the relayer's balance.
	f.observed = time.Now()
	c, err := f.Observe(ctx)
	if err != nil || len(open) == 0 {
		return err
	}
	due, err := f.look(ctx, c, open)
	if err != nil {
		return err
	}

	s := f.sight
	var steps errgroup.Group
	steps.SetLimit(maxBatchSize)
	for i, d := range due {
		steps.Go(func() (err error) {
			due[i], err = f.advance(ctx, c, s, d)
			if errors.Is(err, ledger.ErrStale) {
				return nil // another instance got there first
			}
			return err
		})
	}
	err = steps.Wait()

	var waiting []ledger.Slot
	for _, d := range due {
		for _, slot := range d.Slots {
			if s.waiting(slot) {
				waiting = append(waiting, slot)
			}
		}
	}
	slices.SortFunc(waiting, func(a, b ledger.Slot) int { return cmp.Compare(a.Nonce, b.Nonce) })
	f.resend(c, waiting)
	return errors.Join(err, f.fillGap(ctx, c, s, waiting))
}

// gather returns the decisions to follow, after refunding those whose request died half-way.
func (f *follower) gather(ctx context.Context) (open []*ledger.Decision, err error) {
	failure := f.SettleDoubts(ctx)
	all, now, err := f.ledger.Open(ctx, f.settings.Load().ChainID)
	if err != nil {
		return nil, err
	}
	f.now = now
	for _, d := range all {
		if d.State != ledger.Reserved {
			open = append(open, d)
		} else if failure == nil && now.Sub(d.At) > abandonAfter {
			_, failure = f.ledger.Abandon(ctx, d.ID, "the request was interrupted before it was relayed", common.Hash{})
		}
	}
	// A store that can only be read must not stop what it holds from being broadcast.
	if failure != nil {
		f.complain("cannot refund an interrupted request", failure)
	}
	return open, nil
}

// advance stores what the chain shows of one decision, then takes its next step. It returns the
// decision as stored, so that nothing unstored is ever broadcast.
func (f *follower) advance(ctx context.Context, c *Conditions, s *sight, stored *ledger.Decision) (*ledger.Decision, error) {
	d := stored.Clone()
	changed := false
	if !d.State.Final() {
		verdict, final := s.judge(d)
		if d.Verdict = verdict; final {
			d.State = verdict.State
		}
		changed = final || verdict != stored.Verdict
	}
	for i := range d.Slots {
		changed = f.settleSlot(c, s, d, &d.Slots[i]) || changed
	}
	d.Open = !d.State.Final() || slices.ContainsFunc(d.Slots, func(slot ledger.Slot) bool { return !slot.Done })
	if changed {
		totalGas(d)
		if err := f.ledger.Revise(ctx, d); err != nil {
			return stored, err
		}
		if d.State != stored.State {
			f.log.Debug("final", "id", d.ID, "state", d.State, "tx", d.Verdict.TxHash)
		}
	}
	return f.push(ctx, c, s, d)
}

// settleSlot marks a slot done once a confirmed block has used its nonce.
func (f *follower) settleSlot(c *Conditions, s *sight, d *ledger.Decision, slot *ledger.Slot) bool {
	r, _ := s.mined(*slot)
	switch {
	case slot.Done:
		return false
	case !s.passed(*slot, atConfirmed):
		// After a change of key, nothing can be done about what the old one left in the pool.
		slot.Done = d.State.Final() && slot.From != c.settings.Key.Address()
	case r != nil:
		if slot.Done = r.Block <= s.blocks[atConfirmed].Number; slot.Done && r.GasPrice != nil {
			slot.Wei = decimal.NewFromBigInt(r.paid(), 0)
		}
	case s.disowned(*slot):
		// Someone else used the nonce, or the node lags. The gas stays charged in case it was ours.
		f.mu.Lock()
		defer f.mu.Unlock()
		key := slot.Attempts[0].Hash
		if f.missing[key].IsZero() {
			f.missing[key] = time.Now()
		}
		if slot.Done = time.Since(f.missing[key]) > c.settings.patience(); slot.Done {
			delete(f.missing, key)
		}
	}
	return slot.Done
}

// patience is how long a node's silence about a transaction is put down to delay.
func (s *Settings) patience() time.Duration {
	return min(s.BumpAfter/2, max(3*s.Poll, 2*time.Second))
}

// waiting reports whether the head shows the slot's nonce as unused.
func (s *sight) waiting(slot ledger.Slot) bool {
	_, known := s.counts[atHead][slot.From]
	return known && !s.passed(slot, atHead)
}
