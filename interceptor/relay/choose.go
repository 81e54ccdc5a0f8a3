package relay

import (
	"cmp"
	"slices"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// What one round asks of the node is bounded, so that a long queue cannot use up a provider's rate
// limit and then never get shorter.
const (
	maxMined   = 256
	maxWaiting = 256
	maxOthers  = 128
)

// choose returns the decisions to look at in this round: the oldest that are mined, those at the front
// of the queue, and the others in turn.
func (f *follower) choose(open []*ledger.Decision) []*ledger.Decision {
	var mined, waiting, others []*ledger.Decision
	front := func(d *ledger.Decision) int { return slices.IndexFunc(d.Slots, f.sight.waiting) }
	for _, d := range open {
		switch {
		case front(d) >= 0:
			waiting = append(waiting, d)
		case len(mined) < maxMined && slices.ContainsFunc(d.Slots, func(slot ledger.Slot) bool { return !slot.Done }):
			mined = append(mined, d)
		default:
			others = append(others, d)
		}
	}
	if len(waiting) > maxWaiting {
		slices.SortFunc(waiting, func(a, b *ledger.Decision) int {
			return cmp.Compare(a.Slots[front(a)].Nonce, b.Slots[front(b)].Nonce)
		})
		waiting, others = waiting[:maxWaiting], append(others, waiting[maxWaiting:]...)
	}
	if len(others) > maxOthers {
		// Ids wrap around below the last one that had its turn.
		slices.SortFunc(others, func(a, b *ledger.Decision) int { return cmp.Compare(a.ID-f.turn, b.ID-f.turn) })
		others = others[:maxOthers]
		f.turn = others[maxOthers-1].ID + 1
	}
	return slices.Concat(mined, waiting, others)
}
