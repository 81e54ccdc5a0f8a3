package policy

import (
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
)

// The values of Rules.Undecoded. Anything else but the empty string acts as UndecodedDeny.
const (
	UndecodedFloor    = "floor" // the default
	UndecodedSimulate = "simulate"
	UndecodedDeny     = "deny"
)

// Rules says whom one wallet may deal with on one chain, and how its calls are valued.
type Rules struct {
	Enabled bool
	ChainID uint64
	Wallet  common.Address

	// Whitelist maps each target to its allowed selectors. Any target may be sent plain ETH.
	Whitelist            map[common.Address][][4]byte
	Spenders, Recipients []common.Address
	RestrictTransfers    bool

	Undecoded          string
	DenyOnPriceFailure bool
}

func (r Rules) undecoded() string {
	switch r.Undecoded {
	case "", UndecodedFloor:
		return UndecodedFloor
	case UndecodedSimulate:
		return UndecodedSimulate
	default:
		return UndecodedDeny
	}
}

// Limits are the numbers in a policy. A limit of 0 is off, and reaching one exactly is allowed.
type Limits struct {
	MaxTxUSD, DailyCapUSD, DailyGasCapUSD, MaxLeverage decimal.Decimal

	Rolling  bool // the daily caps cover the last 24 hours instead of the UTC day
	Cooldown time.Duration

	MaxSlippageBps, MaxPriceImpactBps int
}

// Within returns the tighter of each limit in l and outer.
func (l Limits) Within(outer Limits) Limits {
	return Limits{
		MaxTxUSD:          tighter(l.MaxTxUSD, outer.MaxTxUSD),
		DailyCapUSD:       tighter(l.DailyCapUSD, outer.DailyCapUSD),
		DailyGasCapUSD:    tighter(l.DailyGasCapUSD, outer.DailyGasCapUSD),
		MaxLeverage:       tighter(l.MaxLeverage, outer.MaxLeverage),
		Rolling:           l.Rolling || outer.Rolling, // the last 24 hours contain the UTC day
		Cooldown:          max(l.Cooldown, outer.Cooldown),
		MaxSlippageBps:    tighterBps(l.MaxSlippageBps, outer.MaxSlippageBps),
		MaxPriceImpactBps: tighterBps(l.MaxPriceImpactBps, outer.MaxPriceImpactBps),
	}
}

func tighter(a, b decimal.Decimal) decimal.Decimal {
	if a.IsZero() || (!b.IsZero() && b.LessThan(a)) {
		return b
	}
	return a
}

func tighterBps(a, b int) int {
	if a == 0 || (b != 0 && b < a) {
		return b
	}
	return a
}
