package ledger

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// Why Revise may refuse. In each case nothing was written.
var (
	ErrStale      = errors.New("the decision changed meanwhile")
	ErrNonceTaken = errors.New("the relayer's nonce was taken meanwhile")
	ErrGasCap     = errors.New("it would pass daily_gas_cap_usd")
	ErrReplayed   = errors.New("this approval has been used before")
)

// RefusedError says which of the decisions given to Revise was in the way.
type RefusedError struct {
	ID  uint64
	Err error
}

func (e *RefusedError) Error() string { return e.Err.Error() }
func (e *RefusedError) Unwrap() error { return e.Err }

// successors lists the states that may follow each state that is not final.
var successors = map[State][]State{
	Reserved: {Pending, Issued, Recorded, Abandoned},
	Pending:  {Executed, Reverted, Cancelled, Expired},
	Issued:   {Executed, Expired},
}

// Revise stores changed copies of decisions, all or none, if nobody else has changed them since they
// were read. It derives the rest from each difference: refunds, gas, relayer nonces, the index of
// hashes and the audit log. On success the arguments are updated to what was stored.
func (l *Ledger) Revise(ctx context.Context, decisions ...*Decision) error {
	stored := make([]Decision, len(decisions))
	err := l.update(ctx, func(w writing) error {
		for i, d := range decisions {
			stored[i] = *d
			old, err := w.decision(d.ID)
			if err != nil {
				return err
			}
			if err := w.revise(old, &stored[i]); err != nil {
				return &RefusedError{d.ID, err}
			}
		}
		return nil
	})
	if err == nil {
		for i, d := range decisions {
			*d = stored[i]
		}
	}
	return err
}

// Abandon refunds a decision if it is still Reserved, and returns it as it then is. Its state settles
// whether a commit in doubt took effect. A hash that the caller may hold is kept, to read as failed.
func (l *Ledger) Abandon(ctx context.Context, id uint64, reason string, hash common.Hash) (d *Decision, err error) {
	err = l.update(ctx, func(w writing) error {
		old, err := w.decision(id)
		if d = old; err != nil || old.State != Reserved && (old.State != Abandoned || hash == (common.Hash{})) {
			return err
		}
		d = old.Clone()
		d.State, d.Reason, d.TxHash, d.Open = Abandoned, reason, hash, false
		d.Verdict, d.Gas.Wei = Verdict{State: Abandoned, Block: d.Grant.FromBlock}, zero
		return w.revise(old, d)
	})
	if err != nil {
		return nil, err
	}
	return d, nil
}

func (w writing) revise(old, d *Decision) error {
	if old.Revision != d.Revision {
		return ErrStale
	}
	if d.Open && !old.Open || !d.Open && !d.State.Final() {
		return fmt.Errorf("a decision that is %s must stay open until it is final, and then closed", d.State)
	}
	d.Revision++
	// A refund must undo exactly what was charged.
	d.At, d.Intent, d.Gas.Caps, d.Gas.Charges = old.At, old.Intent, old.Gas.Caps, old.Gas.Charges
	for _, step := range []func(old, d *Decision) error{w.reviseState, w.reviseApproval, w.reviseGas, w.reviseLane, w.indexHashes} {
		if err := step(old, d); err != nil {
			return err
		}
	}
	return kv.SetJSON(w.tx, decisionKey(d.ID), d)
}

func (w writing) reviseState(old, d *Decision) error {
	if old.State == d.State {
		return nil
	}
	if !slices.Contains(successors[old.State], d.State) {
		return fmt.Errorf("a decision that is %s cannot become %s", old.State, d.State)
	}
	switch {
	case d.State == Abandoned:
		err := w.changePace(d.Agent, func(p *pace) {
			if p.ID == d.ID {
				p.At = p.Before
			}
		})
		if err != nil {
			return err
		}
	case old.State == Reserved:
		// The switch also holds back what was reserved just before it was thrown.
		if err := w.running(); err != nil {
			return err
		}
		w.head.Signed++
		w.head.LastPermitAt = w.now
	}
	if d.State.Dead() {
		if err := w.charge(old, -1); err != nil {
			return err
		}
	}
	return w.auditOutcome(d)
}

// reviseApproval keeps the record that stops one P-256 approval from being used twice.
func (w writing) reviseApproval(old, d *Decision) error {
	switch key := replayKey(d); {
	case d.State == Abandoned:
		// Only its own: d may name the very record that refused it.
		if old.State != Abandoned && old.Grant.ReplayKey != (common.Hash{}) {
			w.tx.Delete(replayKey(old))
		}
	case d.Grant.ReplayKey != old.Grant.ReplayKey && d.Grant.ReplayKey != (common.Hash{}):
		if used, err := w.Get(key); err != nil {
			return err
		} else if used != nil {
			return ErrReplayed
		}
		return kv.SetJSON(w.tx, key, d.ID)
	}
	return nil
}

func replayKey(d *Decision) string {
	return fmt.Sprintf("replay/%x", d.Grant.ReplayKey)
}

func (w writing) reviseGas(old, d *Decision) error {
	rise := d.Gas.USD().Sub(old.Gas.USD())
	// What the chain has already taken is booked whatever the cap says.
	if rise.IsPositive() && len(hashes(d)) > len(hashes(old)) && !onlyCancels(old, d) {
		for _, limit := range d.Gas.Caps {
			used, err := w.usage(limit.Scope, limit.Rolling)
			if err != nil {
				return err
			}
			if used.GasUSD.Add(rise).GreaterThan(limit.USD) {
				return ErrGasCap
			}
		}
	}
	return w.chargeGas(d)
}

// onlyCancels reports whether all that d adds are cancellations, for nonces that it already holds. No
// cap stands in their way, since every agent's sends wait behind those nonces.
func onlyCancels(old, d *Decision) bool {
	return slices.EqualFunc(old.Slots, d.Slots, func(before, after Slot) bool {
		return len(before.Attempts) == len(after.Attempts) || after.Latest().Cancels
	})
}

func (w writing) indexHashes(old, d *Decision) error {
	known := hashes(old)
	for _, hash := range hashes(d) {
		if !slices.Contains(known, hash) {
			if err := kv.SetJSON(w.tx, hashKey(d.ChainID, hash), d.ID); err != nil {
				return err
			}
		}
	}
	return nil
}

// hashes lists every transaction hash by which someone may ask for d.
func hashes(d *Decision) []common.Hash {
	var all []common.Hash
	for _, slot := range d.Slots {
		for _, attempt := range slot.Attempts {
			all = append(all, attempt.Hash)
		}
	}
	if len(all) == 0 && d.TxHash != (common.Hash{}) {
		all = append(all, d.TxHash)
	}
	return all
}

func hashKey(chainID uint64, hash common.Hash) string {
	return fmt.Sprintf("hash/%d/%x", chainID, hash)
}
