package relay

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const (
	maxSlots    = 6 // of one decision; after that its permit is left to expire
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

// expiring reports whether d's permit is too close to its end to count on. It goes by the chain's
// time and by the ledger's, which all instances share, and never by this machine's clock.
func (f *follower) expiring(c *Conditions, d *ledger.Decision) bool {
	margin := min(c.settings.PermitLifetime/5, 30*time.Second)
	return uint64(c.Time.Add(margin).Unix()) > d.Grant.Expiry || f.now.Sub(d.At) > c.settings.PermitLifetime-margin
}

// replace outbids a waiting slot's transaction, with the same one or with a cancellation.
func (f *follower) replace(ctx context.Context, c *Conditions, stored *ledger.Decision, i int) (*ledger.Decision, error) {
	slot, latest := stored.Slots[i], stored.Slots[i].Latest()
	if slot.From != c.settings.Key.Address() {
		return nil, nil
	}
	said := f.outbox.last(latest.Hash).answer
	cancel := !latest.Cancels && (said == invalid || f.expiring(c, stored))
	if !cancel && !f.overdue(ctx, c, slot, said) {
		return nil, nil
	}
	old, err := decodeAttempt(latest)
	if err != nil {
		return nil, err
	}

	d := stored.Clone()
	next, room := c.outbid(c.redraft(old, latest.Cancels), old)
	switch filler := c.filler(); {
	case cancel, latest.Cancels && filler.gas != old.Gas() && (said == invalid || !c.affords(next)):
		next, room = c.outbid(filler, old)
		room = room || said == invalid // what no node took need not be outbid
	case c.overpays(old):
		return nil, nil
	}
	if !room {
		return nil, nil
	}
	// The better cancellation also kills the permit. Without it, the permit is left to expire.
	if cancel && c.honoursPermits() && d.Verdict == (ledger.Verdict{}) {
		if burn, err := c.burn(ctx, d); err == nil {
			if burn.tip, burn.cap = next.tip, next.cap; c.affords(burn) {
				next = burn
			}
		}
	}
	if !c.affords(next) {
		return nil, fmt.Errorf("cannot replace transaction %s: %w", latest.Hash, ledger.ErrRelayerPoor)
	}
	// A burn that was not approved in time must not take the plain cancellation down with it.
	ctx, stop := context.WithTimeout(context.WithoutCancel(ctx), signTimeout)
	defer stop()
	attempt, err := c.settings.sign(ctx, next, slot.Nonce, f.now)
	if err != nil {
		return nil, err
	}
	addAttempt(&d.Slots[i], attempt, next.Plan)
	totalGas(d)
	return d, f.ledger.Revise(ctx, d)
}

func (c *Conditions) affords(t draft) bool {
	return t.MaxWei().Cmp(c.Balance) <= 0
}

// overdue reports whether more waiting is unlikely to get a slot's latest transaction mined.
func (f *follower) overdue(ctx context.Context, c *Conditions, slot ledger.Slot, said answer) bool {
	switch age := f.now.Sub(slot.Latest().At); {
	case age >= c.settings.BumpAfter:
		return true
	case said == tooCheap, said == invalid:
		return age >= c.settings.Poll
	case said != known || age < c.settings.patience() || slot.Nonce != c.mined:
		return false
	}
	// A pool that has the next transaction, but does not count it as pending, has left it among those
	// with a gap before them. It refuses the same again, so only a replacement frees the nonce.
	var pending hexutil.Uint64
	err := f.node.CallContext(ctx, &pending, "eth_getTransactionCount", slot.From, "pending")
	return err == nil && uint64(pending) == slot.Nonce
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
	if r != nil || last.Latest().Cancels || f.expiring(c, stored) {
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
	// A nonce that cannot be paid for would hold up all behind it.
	if !c.affords(o.draft) {
		return nil, fmt.Errorf("cannot take a new nonce for decision %d: %w", stored.ID, ledger.ErrRelayerPoor)
	}
	if err := f.place(o); err != nil {
		return nil, err
	}
	return o.stored, nil
}
