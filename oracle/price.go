package oracle

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"
)

const (
	// clockSkew is how far ahead of both the chain and this machine a price's time may be.
	clockSkew = 30 * time.Second
	// maxScale is the most decimals that a 256-bit answer can use.
	maxScale = 77
)

// faultKind says what a fault calls for: a retry, an alert, or a change of configuration.
type faultKind int

const (
	faultOutage    faultKind = iota + 1 // the node did not answer
	faultMissing                        // nothing is at that address
	faultMismatch                       // something other than the expected feed is there
	faultAnswer                         // the right contract gave no usable price
	faultStale                          // the price is too old
	faultSequencer                      // the L2 is down, or only just back
)

// fault is why a source gave no price. The zero value means that it gave one.
type fault struct {
	kind faultKind
	text string
}

func faultf(kind faultKind, format string, args ...any) fault {
	return fault{kind, fmt.Sprintf(format, args...)}
}

var outage = fault{faultOutage, "the node did not answer"}

// round is one figure written by one feed or pair.
type round struct {
	name    string // for messages
	value   decimal.Decimal
	written time.Time
	maxAge  time.Duration
	advice  string // added to the message when it is stale
	fault   fault
}

// price is one oracle's word on one token: the product of its rounds, such as LINK/USDT and USDT/USD.
type price struct {
	source    string
	rounds    []round
	sequencer sequencerStatus
}

// at returns the price as of now, and the time of its oldest part.
func (p price) at(now time.Time) (usd decimal.Decimal, written time.Time, f fault) {
	usd = decimal.NewFromInt(1)
	for _, r := range p.rounds {
		if f = r.faultAt(now); f.kind != 0 {
			return decimal.Zero, time.Time{}, f
		}
		usd = usd.Mul(r.value)
		if written.IsZero() || r.written.Before(written) {
			written = r.written
		}
	}
	if f = p.sequencer.faultAt(now); f.kind != 0 {
		return decimal.Zero, time.Time{}, f
	}
	return usd, written, fault{}
}

func (r round) faultAt(now time.Time) fault {
	switch age := now.Sub(r.written); {
	case r.fault.kind != 0:
		return r.fault
	case age < -clockSkew:
		return faultf(faultAnswer, "%s is dated in the future", r.name)
	case age > r.maxAge:
		return faultf(faultStale, "%s is stale: %s old, over the limit of %s%s", r.name, age.Round(time.Second), r.maxAge, r.advice)
	}
	return fault{}
}
