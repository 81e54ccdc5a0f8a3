package relay

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const (
	maxGap     = 1024 // a wider one comes from a node's wrong count, and filling it would drain the relayer
	maxFillers = 64   // at a time
)

// resend broadcasts again what a node has not confirmed taking, or may have dropped since.
func (f *follower) resend(c *Conditions, waiting []ledger.Slot) {
	var due []ledger.Slot
	for _, slot := range waiting[:min(len(waiting), maxWaiting)] {
		if last := f.outbox.last(slot.Latest().Hash); last.answer == lost || time.Since(last.at) > c.settings.patience() {
			due = append(due, slot)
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
	var fillers []ledger.Slot
	for nonce := mined; nonce < min(waiting[i].Nonce, mined+maxFillers); nonce++ {
		filler, err := c.settings.sign(ctx, c.filler(), nonce, f.now)
		if err != nil {
			return err
		}
		fillers = append(fillers, ledger.Slot{Nonce: nonce, Attempts: []ledger.Attempt{filler}})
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
