package policy

import (
	"flag"
	"math/big"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// check runs a property with a fixed seed, unless -rapid.seed gives another.
func check(t *testing.T, property func(*rapid.T)) {
	if seed := flag.Lookup("rapid.seed").Value; seed.String() == "0" {
		require.NoError(t, seed.Set("1"))
	}
	rapid.Check(t, property)
}

var (
	anyAmount = rapid.Custom(func(t *rapid.T) decode.Amount {
		raw := new(big.Int).SetUint64(rapid.Uint64().Draw(t, "raw"))
		return decode.Amount{
			Token: rapid.SampledFrom(list(eth, usdc, weth, meme, stranger)).Draw(t, "token"),
			Raw:   raw.Lsh(raw, rapid.SampledFrom(list[uint](0, 0, 0, 192)).Draw(t, "shift")),
		}
	})
	anyAmounts = rapid.SliceOfNDistinct(anyAmount, 0, 3, func(a decode.Amount) common.Address { return a.Token })
	anyEffects = rapid.Custom(func(t *rapid.T) decode.Effects {
		switch rapid.IntRange(0, 2).Draw(t, "kind") {
		case 0:
			return sends(anyAmounts.Draw(t, "outflows")...)
		case 1:
			return opaque(decode.Amount{Token: eth, Raw: anyAmount.Draw(t, "value").Raw})
		}
		changes := rapid.SliceOfN(rapid.SampledFrom(list(exactOutput, deferred, toFriend, unnamed)), 0, 2).Draw(t, "changes")
		return sells(anyAmount.Draw(t, "in"), anyAmount.Draw(t, "out"), changes...)
	})
)

func TestTheChargeIsNeverBelowWhatWasDecodedOrSimulated(t *testing.T) {
	check(t, func(t *rapid.T) {
		simulation := &Simulation{Lost: anyAmounts.Draw(t, "lost"), Gained: anyAmounts.Draw(t, "gained")}
		o := observe(simulation, rapid.SliceOfN(anyEffects, 1, 4).Draw(t, "effects")...)
		rules := newRules()
		rules.Undecoded = rapid.SampledFrom(list("floor", "simulate", "deny")).Draw(t, "undecoded")
		rules.DenyOnPriceFailure = rapid.Bool().Draw(t, "strict")
		cost := rules.Value(o)

		var decoded []decode.Amount
		for _, effects := range o.Effects {
			decoded = append(decoded, effects.Outflows...)
		}
		for _, outflows := range list(decoded, simulation.Lost) {
			worth := new(big.Rat)
			for _, outflow := range outflows {
				require.GreaterOrEqual(t, sumOf(cost.Outflows, outflow.Token).Cmp(sumOf(outflows, outflow.Token)), 0)
				price := prices[outflow.Token]
				whole := new(big.Rat).SetFrac(outflow.Raw, decimal.New(1, int32(price.Decimals)).BigInt())
				worth.Add(worth, whole.Mul(whole, price.USD.Rat()))
				if price.USD.IsZero() && outflow.Raw.Sign() > 0 {
					require.True(t, cost.Unpriced, "unknown must not pass for $0")
				}
			}
			require.GreaterOrEqual(t, cost.USD.Rat().Cmp(worth), 0)
		}

		limits := rapid.SampledFrom(list(defaults, Limits{MaxSlippageBps: 50}, Limits{MaxPriceImpactBps: 300})).Draw(t, "limits")
		if rules.Judge(o, cost, limits) == nil {
			require.True(t, limits.MaxTxUSD.IsZero() || cost.USD.LessThanOrEqual(limits.MaxTxUSD))
			require.False(t, cost.Unpriced && rules.DenyOnPriceFailure)
		}
	})
}

func TestUnequalDollarsNeverLookEqual(t *testing.T) {
	check(t, func(t *rapid.T) {
		limit := decimal.New(rapid.Int64Range(1, 1e9).Draw(t, "limit"), -rapid.Int32Range(0, 8).Draw(t, "places"))
		over := limit.Add(decimal.New(rapid.Int64Range(1, 999).Draw(t, "excess"), -rapid.Int32Range(0, 30).Draw(t, "excess places")))
		show := dollarsApart(over, limit)
		require.True(t, usd(show(over)[1:]).GreaterThan(usd(show(limit)[1:])), "%s against %s", show(over), show(limit))
	})
}

func TestHarmlessTextIsOneShortLineWithNoWordingThatClientsActOn(t *testing.T) {
	wordings := list("rate limit", "too many requests", "request limit", "header not found", "revert", "user denied",
		"insufficient funds", "nonce too low", "already known", "gas limit reached", "replacement transaction underpriced")
	pieces := slices.Concat(wordings, strings.Fields(strings.Join(wordings, " ")),
		list(" ", "  ", "\n", "\x00", "\u200b", "\u2028", "\xff", "re", "vert", "REVERT", "oo low", strings.Repeat("é", 290)))
	check(t, func(t *rapid.T) {
		text := strings.Join(rapid.SliceOf(rapid.OneOf(rapid.SampledFrom(pieces), rapid.String())).Draw(t, "pieces"), "")
		got := Harmless(text)
		for _, wording := range wordings {
			require.NotContains(t, strings.ToLower(got), wording)
		}
		require.True(t, utf8.ValidString(got))
		require.False(t, strings.ContainsFunc(got, func(r rune) bool { return !unicode.IsPrint(r) }))
		require.LessOrEqual(t, utf8.RuneCountInString(got), maxReasonRunes)
		require.Equal(t, got, Harmless(got))
	})
}
