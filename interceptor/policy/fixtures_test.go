package policy

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

var (
	eth      = decode.Native
	wallet   = common.HexToAddress("0x01")
	usdc     = common.HexToAddress("0x02")
	weth     = common.HexToAddress("0x03")
	meme     = common.HexToAddress("0x04") // has decimals but no price
	router   = common.HexToAddress("0x05")
	payee    = common.HexToAddress("0x06") // whitelisted for plain ETH
	friend   = common.HexToAddress("0x07") // in Recipients
	vault    = common.HexToAddress("0x08") // in Spenders
	stranger = common.HexToAddress("0x09")
	punks    = common.HexToAddress("0x10")

	transferSelector = [4]byte{0xa9, 0x05, 0x9c, 0xbb}

	prices = map[common.Address]Price{
		eth:  {Symbol: "ETH", Decimals: 18, HasDecimals: true, USD: usd("2500"), Source: "chainlink"},
		weth: {Symbol: "WETH", Decimals: 18, HasDecimals: true, USD: usd("2500"), Source: "chainlink"},
		usdc: {Symbol: "USDC", Decimals: 6, HasDecimals: true, USD: usd("1"), Source: "stablecoin"},
		meme: {Symbol: "MEME", Decimals: 9, HasDecimals: true, Source: "unavailable"},
	}
	defaults = Limits{
		MaxTxUSD: usd("100"), DailyCapUSD: usd("500"), DailyGasCapUSD: usd("50"),
		MaxLeverage: usd("3"), MaxSlippageBps: 50, MaxPriceImpactBps: 300,
	}
)

func usd(text string) decimal.Decimal { return decimal.RequireFromString(text) }

func newRules() Rules {
	return Rules{
		Enabled: true, ChainID: 8453, Wallet: wallet,
		Whitelist: map[common.Address][][4]byte{usdc: {transferSelector}, router: {{1, 2, 3, 4}}, payee: {}},
		Spenders:  []common.Address{vault}, Recipients: []common.Address{friend},
		Undecoded: UndecodedFloor, DenyOnPriceFailure: true,
	}
}

// of is an amount in whole tokens.
func of(whole string, token common.Address) decode.Amount {
	return decode.Amount{Token: token, Raw: usd(whole).Shift(int32(prices[token].Decimals)).BigInt()}
}

func list[T any](items ...T) []T { return items }

func sends(outflows ...decode.Amount) decode.Effects {
	return decode.Effects{Decoded: true, Action: "transfer", Outflows: outflows}
}

func opaque(value ...decode.Amount) decode.Effects {
	return decode.Effects{Reason: "unknown function 0x01020304", Outflows: value}
}

func approves(approvals ...decode.Approval) decode.Effects {
	return decode.Effects{Decoded: true, Action: "approve", Approvals: approvals}
}

func grant(spender common.Address) decode.Approval {
	return decode.Approval{Token: usdc, Spender: spender, Raw: big.NewInt(1e12)}
}

func revoke(spender common.Address) decode.Approval {
	return decode.Approval{Token: usdc, Spender: spender, Raw: new(big.Int), Revokes: true}
}

func loses(lost ...decode.Amount) *Simulation { return &Simulation{Lost: lost} }

// observe makes one call to the router for each of effects.
func observe(simulation *Simulation, effects ...decode.Effects) Observation {
	o := Observation{Effects: effects, Simulation: simulation, Prices: prices}
	for _, e := range effects {
		o.Calls = append(o.Calls, decode.Call{To: router, Value: sumOf(e.Outflows, eth), Data: []byte{1, 2, 3, 4}})
	}
	return o
}

func unbounded(o Observation) Observation {
	o.Unbounded = true
	return o
}

// verdict is the denial that a test expects: its limit, and a part of its reason.
type verdict struct{ limit, reason string }

var allowed verdict

func (want verdict) check(t *testing.T, got *Denial) {
	t.Helper()
	if want == allowed {
		require.Nil(t, got)
		return
	}
	require.NotNil(t, got)
	assert.Equal(t, want.limit, got.Limit, got.Reason)
	assert.Contains(t, got.Reason, want.reason)
	assert.NotContains(t, got.Reason, "·", "our own words must need no taming")
	assert.NotContains(t, got.Reason, "…", "our own words must fit")
}

// trial is one action under the default rules and limits, after an optional change to them.
type trial struct {
	observed Observation
	change   func(*Rules, *Limits)
	want     verdict
}

func judgeAll(t *testing.T, trials map[string]trial) {
	for name, c := range trials {
		t.Run(name, func(t *testing.T) {
			rules, limits := newRules(), defaults
			if c.change != nil {
				c.change(&rules, &limits)
			}
			c.want.check(t, rules.Judge(c.observed, rules.Value(c.observed), limits))
		})
	}
}

func simulating(r *Rules, _ *Limits) { r.Undecoded = UndecodedSimulate }
func refusing(r *Rules, _ *Limits)   { r.Undecoded = UndecodedDeny }
func lenient(r *Rules, _ *Limits)    { r.DenyOnPriceFailure = false }
func restricted(r *Rules, _ *Limits) { r.RestrictTransfers = true }
func noLimits(_ *Rules, l *Limits)   { *l = Limits{} }
