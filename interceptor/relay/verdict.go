package relay

import (
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// ownSuccess returns the receipt with which our own transaction ran d's permit, and its slot.
func (s *sight) ownSuccess(d *ledger.Decision) (*receipt, ledger.Slot) {
	for _, slot := range d.Slots {
		if r, cancels := s.mined(slot); r != nil && !cancels && r.Status == 1 {
			return r, slot
		}
	}
	return nil, ledger.Slot{}
}

// alive reports whether the head shows d's permit unused and unexpired.
func (s *sight) alive(d *ledger.Decision) bool {
	used, known := s.used[atHead][d.ID]
	return known && !used && uint64(s.blocks[atHead].Time) <= d.Grant.Expiry
}

// lapsed reports whether a block shows d's permit unused, and too old for every later block.
func (s *sight) lapsed(d *ledger.Decision, at depth) bool {
	used, known := s.used[at][d.ID]
	return known && !used && uint64(s.blocks[at].Time) > d.Grant.Expiry
}

// judge says how d's permit has ended as of the head, and whether a confirmed block agrees.
// The verdict is zero while the permit can still run, and also when the node did not say.
func (s *sight) judge(d *ledger.Decision) (v ledger.Verdict, final bool) {
	confirmed := s.blocks[atConfirmed]
	if r, slot := s.ownSuccess(d); r != nil {
		return r.verdict(ledger.Executed), s.passed(slot, atConfirmed) && r.Block <= confirmed.Number
	}
	if s.lapsed(d, atHead) {
		head := s.blocks[atHead]
		v = ledger.Verdict{State: ledger.Expired, Block: uint64(head.Number), BlockHash: head.Hash}
		if d.Verdict.State == ledger.Expired {
			v = d.Verdict // a receipt must not move from block to block
		}
		return s.failure(d, v), s.lapsed(d, atConfirmed)
	}
	if !s.used[atHead][d.ID] {
		return v, false
	}

	final = s.used[atConfirmed][d.ID]
	run := s.runs[d.ID]
	if run == nil {
		// What was handed out is never burned, so used means executed, whoever did it.
		if d.State == ledger.Issued {
			return ledger.Verdict{State: ledger.Executed}, final
		}
		return v, false
	}
	v = ledger.Verdict{State: ledger.Executed, TxHash: run.TxHash, Block: uint64(run.Block), BlockHash: run.BlockHash}
	if run.burn {
		v.State = ledger.Cancelled
		v = s.failure(d, v)
	}
	return v, final && run.Block <= confirmed.Number
}

// failure picks the receipt that best tells of a dead permit: our revert, else our cancellation.
func (s *sight) failure(d *ledger.Decision, v ledger.Verdict) ledger.Verdict {
	for _, slot := range d.Slots {
		switch r, cancels := s.mined(slot); {
		case r == nil:
		case !cancels:
			return r.verdict(ledger.Reverted)
		case v.State == ledger.Expired:
			v = r.verdict(ledger.Cancelled)
		}
	}
	return v
}

func (r *receipt) verdict(state ledger.State) ledger.Verdict {
	return ledger.Verdict{State: state, TxHash: r.TxHash, Block: uint64(r.Block), BlockHash: r.BlockHash}
}
