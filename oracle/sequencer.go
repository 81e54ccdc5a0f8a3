package oracle

import (
	"time"

	"github.com/ethereum/go-ethereum/common"
)

// sequencerStatus is what an L2's uptime feed said. The zero value objects to nothing. The feed
// writes only when the status changes, so it has no staleness limit.
type sequencerStatus struct {
	trustedFrom time.Time // the end of the grace period
	fault       fault
}

func (s sequencerStatus) faultAt(now time.Time) fault {
	if s.fault.kind == 0 && !now.After(s.trustedFrom) {
		return faultf(faultSequencer, "the L2 sequencer has only just come back; prices are trusted again in %s",
			s.trustedFrom.Sub(now).Round(time.Second))
	}
	return s.fault
}

// askSequencer adds the uptime feed to a survey, for a price from a built-in or a configured contract.
func (o *Oracle) askSequencer(s *survey, builtInSource bool) func() sequencerStatus {
	address := o.routes.sequencer
	if address == (common.Address{}) {
		return func() sequencerStatus { return sequencerStatus{} }
	}
	v := s.ask(address, callLatestRound)
	return func() (status sequencerStatus) {
		answer, _ := v.word(1)
		changed, _ := v.word(2)
		switch _, whole := v.word(4); {
		case !v.answered:
			status.fault = outage
		case v.absent() && !builtInSource && o.settings.SequencerFeed == common.Address{}:
			// A development chain that borrows an L2's id and brings its own feeds. Verify says so.
		case !whole:
			status.fault = faultf(faultMissing, "the sequencer uptime feed %s gave no answer, so no oracle price is trusted", address)
		case answer.Sign() != 0:
			status.fault = faultf(faultSequencer, "the L2 sequencer is down")
		case changed.Sign() == 0:
			status.fault = faultf(faultSequencer, "the sequencer uptime feed %s is not initialised", address)
		default:
			status.trustedFrom = unixTime(changed).Add(o.settings.SequencerGrace)
		}
		return status
	}
}
