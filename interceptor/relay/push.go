package relay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const (
	maxSlots    = 6   // of one decision; after that its permit is left to expire
	maxResent   = 256 // in one round, lowest nonces first
	maxGap      = 16
	signTimeout = 5 * time.Second
)

// push signs and stores the next transaction that d needs, if any, and returns d as stored.
func (f *follower) push(ctx context.Context, c *Conditions, s *sight, d *ledger.Decision) (*ledger.Decision, error) {
	if len(d.Slots) == 0 || !d.Open {
		return d, nil
	}
	ctx, cancel := context.WithTimeout(ctx, signTimeout)
	defer cancel()

	var next *ledger.Decision
	var err error
	if i := slices.IndexFunc(d.Slots, s.waiting); i >= 0 {
		f.alertIfStuck(c, d, d.Slots[i])
		next, err = f.replace(ctx, c, d, i)
	} else {
		next, err = f.reopen(ctx, c, s, d)
	}
	if next == nil || err != nil {
		if errors.Is(err, ledger.ErrGasCap) {
			err = fmt.Errorf("decision %d needs more gas, but %w", d.ID, err)
		}
		return d, err
	}
	return next, nil
}

// honoursPermits reports whether a permit signed now would run.
func (c *Conditions) honoursPermits() bool {
	return !c.Paused && c.Signer == c.settings.Signer
}

// expiring reports whether d's permit is too close to its end to count on.
func (c *Conditions) expiring(d *ledger.Decision) bool {
	margin := min(c.settings.PermitLifetime/5, 30*time.Second)
	now := max(c.Time.Add(margin).Unix(), time.Now().Add(margin).Unix())
	return uint64(now) > d.Grant.Expiry
}

// replace outbids a waiting slot's transaction, with the same one or with a cancellation.
func (f *follower) replace(ctx context.Context, c *Conditions, stored *ledger.Decision, i int) (*ledger.Decision, error) {
	latest := stored.Slots[i].Latest()
	if stored.Slots[i].From != c.settings.Key.Address() {
		return nil, nil
	}
	said, age := f.outbox.last(latest.Hash).answer, f.now.Sub(latest.At)
	cancel := !latest.Cancels && (said == invalid || c.expiring(stored))
	if !cancel && age < c.settings.BumpAfter && (said != tooCheap || age < c.settings.Poll) {
		return nil, nil
	}
	old, err := decodeAttempt(latest)
	if err != nil {
		return nil, err
	}

	d := stored.Clone()
	next := c.redraft(old, latest.Cancels)
	if cancel {
		next = c.filler()
	} else if c.overpays(old) {
		return nil, nil
	}
	var room bool
	if next.Plan, room = c.outbid(next.Plan, old, next.cancels); !room {
		return nil, nil
	}
	// The better cancellation also kills the permit. Without it, the permit is left to expire.
	if cancel && c.honoursPermits() && d.Verdict == (ledger.Verdict{}) {
		if burn, err := c.burn(ctx, d); err == nil {
			burn.tip, burn.cap = next.tip, next.cap
			next = burn
		}
	}
	if next.MaxWei().Cmp(c.Balance) > 0 {
		return nil, fmt.Errorf("cannot replace transaction %s: %w", latest.Hash, ledger.ErrRelayerPoor)
	}
	attempt, err := c.settings.sign(ctx, next, d.Slots[i].Nonce, f.now)
	if err != nil {
		return nil, err
	}
	addAttempt(&d.Slots[i], attempt, next.Plan)
	totalGas(d)
	return d, f.ledger.Revise(ctx, d)
}

// reopen takes a new slot for a permit that is still alive when all its slots have passed. If ours was
// mined, it reverted or cancelled, and the permit is burned so that nobody replays it. If someone else
// took the nonce, the same permit is sent again: its own nonce lets it run only once.
func (f *follower) reopen(ctx context.Context, c *Conditions, s *sight, stored *ledger.Decision) (*ledger.Decision, error) {
	if stored.State != ledger.Pending || !s.alive(stored) || len(stored.Slots) >= maxSlots || !c.honoursPermits() {
		return nil, nil
	}
	last := stored.Slots[len(stored.Slots)-1]
	r, _ := s.mined(last)
	// A receipt from after the head may tell of a run that the head does not show yet.
	if r == nil && !last.Done || r != nil && r.Block > s.blocks[atHead].Number {
		return nil, nil
	}

	o := &order{ctx: ctx, decision: stored.Clone()}
	if r != nil || last.Latest().Cancels || c.expiring(stored) {
		burn, err := c.burn(ctx, o.decision)
		if err != nil {
			return nil, err
		}
		o.draft = burn
	} else {
		tx, err := decodeAttempt(last.Latest())
		if err != nil {
			return nil, err
		}
		o.draft = c.redraft(tx, false)
	}
	if err := f.place(o); err != nil {
		return nil, err
	}
	return o.stored, nil
}

// resend broadcasts again what a node has not confirmed taking, or may have dropped since.
func (f *follower) resend(c *Conditions, waiting []ledger.Slot) {
	var due []ledger.Attempt
	for _, slot := range waiting[:min(len(waiting), maxResent)] {
		if last := f.outbox.last(slot.Latest().Hash); last.answer == lost || time.Since(last.at) > c.settings.patience() {
			due = append(due, slot.Latest())
		}
	}
	if len(due) > 0 {
		f.outbox.post(due)
	}
}

// fillGap uses up nonces below ours that nobody holds, as when a reorg drops someone else's
// transaction from the relayer's key. Such a filler moves nothing, and belongs to no decision.
func (f *follower) fillGap(ctx context.Context, c *Conditions, s *sight, waiting []ledger.Slot) error {
	from := c.settings.Key.Address()
	i := slices.IndexFunc(waiting, func(slot ledger.Slot) bool { return slot.From == from })
	if i < 0 || f.now.Sub(waiting[i].Attempts[0].At) < c.settings.BumpAfter || time.Since(f.filled) < c.settings.BumpAfter {
		return nil
	}
	mined := s.counts[atHead][from]
	if gap := waiting[i].Nonce - mined; gap == 0 || gap > maxGap {
		return nil
	}
	f.filled = time.Now()
	var fillers []ledger.Attempt
	for nonce := mined; nonce < waiting[i].Nonce; nonce++ {
		filler, err := c.settings.sign(ctx, c.filler(), nonce, f.now)
		if err != nil {
			return err
		}
		fillers = append(fillers, filler)
	}
	f.outbox.post(fillers)
	return nil
}

func (f *follower) alertIfStuck(c *Conditions, d *ledger.Decision, slot ledger.Slot) {
	waited := f.now.Sub(slot.Attempts[0].At)
	if waited < 3*c.settings.BumpAfter || slot.Nonce != f.sight.counts[atHead][slot.From] && waited < c.settings.PermitLifetime {
		return
	}
	message := fmt.Sprintf("Transaction %s on chain %d has waited %s.", d.TxHash, d.ChainID, waited.Round(time.Second))
	if problem := f.outbox.last(slot.Latest().Hash).problem; problem != nil {
		message += fmt.Sprintf(" The node said: %.200s.", problem)
	}
	f.alert("transaction_stuck", fmt.Sprint(d.ChainID), message+" Check the node, the relayer's ETH, max_fee_gwei and daily_gas_cap_usd.")
}
