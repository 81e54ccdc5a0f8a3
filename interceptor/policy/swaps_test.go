package policy

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"pgregory.net/rapid"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

func sells(in, minOut decode.Amount, changes ...func(*decode.Swap)) decode.Effects {
	swap := decode.Swap{MaxIn: in, MinOut: minOut}
	for _, change := range changes {
		change(&swap)
	}
	return decode.Effects{Decoded: true, Action: "swap", Outflows: list(in), Swaps: list(swap)}
}

func exactOutput(s *decode.Swap) { s.ExactOutput = true }
func deferred(s *decode.Swap)    { s.Deferred = true }
func toFriend(s *decode.Swap)    { s.Receivers = list(friend) }
func unnamed(s *decode.Swap)     { s.MinOut.Token = common.Address{} }

func fills(lost decode.Amount, gained ...decode.Amount) *Simulation {
	return &Simulation{Lost: list(lost), Gained: gained}
}

func noSlippageLimit(_ *Rules, l *Limits) { l.MaxSlippageBps = 0 }
func noImpactLimit(_ *Rules, l *Limits)   { l.MaxPriceImpactBps = 0 }

func TestSlippageIsMeasuredAgainstTheSimulationElseTheOracles(t *testing.T) {
	in := of("0.02", weth) // $50
	// A pool with a 1 % fee: a fair minimum passes against the simulation, but not the oracles.
	filled, fair := fills(in, of("49.5", usdc)), sells(in, of("49.3", usdc))
	byOracles := verdict{LimitSlippage, "slippage 140 bps exceeds limit 50 bps (minimum output 49.3 USDC against 50 USDC at oracle prices)"}
	unmeasured := verdict{LimitSlippage, "send the swap alone"}
	wraps := observe(fills(of("0.02", eth), of("49.5", usdc)), decode.Effects{Decoded: true, Action: "wrap", Outflows: list(of("0.02", eth))}, fair)
	wraps.Calls[0].To = weth
	twoInOne := sells(in, of("49.3", usdc))
	twoInOne.Swaps = append(twoInOne.Swaps, decode.Swap{MaxIn: of("1", meme), MinOut: of("1", usdc)})

	judgeAll(t, map[string]trial{
		"within the limit": {observe(filled, fair), nil, allowed},
		"over the limit": {observe(filled, sells(in, of("49.005", usdc))), nil,
			verdict{LimitSlippage, "slippage 100 bps exceeds limit 50 bps (minimum output 49.005 USDC against 49.5 USDC in the simulation)"}},
		"one raw unit of rounding": {observe(filled, sells(in, of("49.252499", usdc))), nil, allowed},
		"two raw units":            {observe(filled, sells(in, of("49.252498", usdc))), nil, verdict{LimitSlippage, "50.01 bps exceeds limit 50 bps"}},
		"minimum of 0":             {observe(filled, sells(in, of("0", usdc))), nil, verdict{LimitSlippage, "minimum output of 0"}},
		"0 is no rounded 1":        {observe(fills(in, of("0.000000001", meme)), sells(in, of("0", meme))), nil, verdict{LimitSlippage, "of 0"}},
		"minimum of 0, limit off":  {observe(filled, sells(in, of("0", usdc))), noSlippageLimit, allowed},
		"unpriced output":          {observe(fills(in, of("100", meme)), sells(in, of("90", meme))), nil, verdict{LimitSlippage, "1000 bps"}},
		"unnamed output":           {observe(filled, sells(in, of("1", usdc), unnamed)), nil, verdict{LimitSlippage, "1 USDC against 49.5 USDC"}},
		"shared with a recipient": {observe(&Simulation{Lost: list(in), Gained: list(of("40", usdc)), Received: list(of("9.5", usdc))},
			sells(in, of("40", usdc), toFriend)), nil, verdict{LimitSlippage, "against 49.5 USDC"}},

		"exact output": {observe(fills(of("50", usdc), in), sells(of("50.25", usdc), in, exactOutput)), nil, allowed},
		"exact output, loose": {observe(fills(of("50", usdc), in), sells(of("51", usdc), in, exactOutput)), nil,
			verdict{LimitSlippage, "200 bps exceeds limit 50 bps (maximum input 51 USDC against 50 USDC in the simulation)"}},
		"exact output by oracles": {observe(nil, sells(of("51", usdc), in, exactOutput)), nil, verdict{LimitSlippage, "against 50 USDC at oracle prices"}},

		"no simulation":              {observe(nil, fair), nil, byOracles},
		"no simulation, tight":       {observe(nil, sells(in, of("49.75", usdc))), nil, allowed},
		"after an approval":          {observe(filled, approves(grant(router)), fair), nil, allowed},
		"after a wrap":               {wraps, nil, allowed},
		"beside another token's use": {observe(filled, fair, sends(oneWei)), nil, allowed},
		"output partly sent on":      {observe(fills(in, of("9.5", usdc)), fair, sends(of("40", usdc))), nil, byOracles},
		"beside an undecoded call":   {observe(filled, fair, opaque()), simulating, byOracles},
		"beside a call that may pay": {observe(filled, fair, decode.Effects{Decoded: true, Action: "order"}), nil, byOracles},
		"two swaps for one token":    {observe(filled, twoInOne), nil, byOracles},

		"neither":            {observe(nil, sells(in, of("1", meme))), nil, unmeasured},
		"neither, in a pair": {observe(fills(of("0.04", weth), of("2", meme)), sells(in, of("1", meme)), sells(in, of("1", meme))), nil, unmeasured},
		"neither, lenient":   {observe(nil, sells(in, of("1", meme))), lenient, allowed},
		"neither, deferred":  {observe(loses(in), sells(in, of("1", meme), deferred, unnamed)), nil, allowed},
		"deferred, priced":   {observe(loses(in), sells(in, of("49.3", usdc), deferred)), nil, byOracles},
		"deferred, with 0":   {observe(loses(in), sells(in, of("0", usdc), deferred)), nil, verdict{LimitSlippage, "of 0"}},
	})
}

func TestPriceImpactComparesDollarsOutWithDollarsIn(t *testing.T) {
	in := of("0.02", weth) // $50
	gets := func(out decode.Amount) Observation { return observe(fills(in, out), sells(in, out)) }
	nothing := verdict{LimitPriceImpact, "price impact 10000 bps"}
	judgeAll(t, map[string]trial{
		"exactly at": {gets(of("48.5", usdc)), nil, allowed},
		"over": {gets(of("45", usdc)), nil,
			verdict{LimitPriceImpact, "price impact 1000 bps exceeds limit 300 bps ($50.00 in: 0.02 WETH @ $2500.00; $45.00 out: 45 USDC @ $1.00)"}},
		"barely over":     {gets(of("48.499999", usdc)), nil, verdict{LimitPriceImpact, "300.01 bps"}},
		"a gain":          {gets(of("60", usdc)), nil, allowed},
		"unpriced output": {gets(of("1", meme)), nil, allowed},
		"limit off":       {gets(of("1", usdc)), noImpactLimit, allowed},

		"nothing arrives":            {observe(loses(in), sells(in, of("49.9", usdc))), nil, nothing},
		"nothing unpriced arrives":   {observe(loses(in), sells(in, of("1", meme))), nil, nothing},
		"WETH does not pass for ETH": {observe(fills(of("50", usdc), in), sells(of("50", usdc), of("0.02", eth))), nil, nothing},
		"nothing yet, when deferred": {observe(loses(in), sells(in, of("49.9", usdc), deferred)), nil, allowed},
		"nothing, with slippage on":  {observe(loses(in), sells(in, of("1", usdc))), noImpactLimit, verdict{LimitSlippage, "oracle"}},

		"exact output counts what was spent": {observe(fills(of("50", usdc), in), sells(of("99", usdc), in, exactOutput)), noSlippageLimit, allowed},
		"exact output, overpaid": {observe(fills(of("80", usdc), in), sells(of("80", usdc), in, exactOutput)), nil,
			verdict{LimitPriceImpact, "3750 bps"}},
		"the minimum stands in for a simulation": {observe(nil, sells(in, of("25", usdc))), noSlippageLimit, verdict{LimitPriceImpact, "5000 bps"}},
	})
}

// Uniswap's SDKs bound a swap at floor(quote / 1.005) or floor(quote × 0.995) for an exact input,
// and at floor(quote × 1.005) for an exact output.
func TestHalfAPercentOfToleranceAlwaysPassesFiftyBps(t *testing.T) {
	rules, limits := newRules(), Limits{MaxSlippageBps: 50}
	check(t, func(t *rapid.T) {
		quote := rapid.Int64Min(2).Draw(t, "quote")
		scaled := func(by, over int64) decode.Amount {
			raw := new(big.Int).Mul(big.NewInt(quote), big.NewInt(by))
			return decode.Amount{Token: usdc, Raw: raw.Quo(raw, big.NewInt(over))}
		}
		fixed, quoted := of("1", weth), scaled(1, 1)
		for _, o := range list(
			observe(fills(fixed, quoted), sells(fixed, scaled(1000, 1005))),
			observe(fills(fixed, quoted), sells(fixed, scaled(995, 1000))),
			observe(fills(quoted, fixed), sells(scaled(1005, 1000), fixed, exactOutput)),
		) {
			if denial := rules.Judge(o, rules.Value(o), limits); denial != nil {
				t.Fatal(denial)
			}
		}
	})
}
