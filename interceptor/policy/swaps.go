package policy

import (
	"math/big"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

func (a action) slippage() *Denial {
	if a.limits.MaxSlippageBps == 0 {
		return nil
	}
	return a.eachTrade(a.checkSlippage)
}

func (a action) priceImpact() *Denial {
	if a.limits.MaxPriceImpactBps == 0 {
		return nil
	}
	return a.eachTrade(a.checkImpact)
}

func (a action) eachTrade(check func(trade) *Denial) *Denial {
	for _, t := range a.trades() {
		if denial := check(t); denial != nil {
			return denial
		}
	}
	return nil
}

func (a action) checkSlippage(t trade) *Denial {
	limit := a.limits.MaxSlippageBps
	if t.MinOut.Raw.Sign() == 0 {
		return deny(LimitSlippage, "swap of %s has a minimum output of 0, so its slippage is unlimited; set a minimum within %d bps of the quote",
			a.quantity(t.MaxIn.Token, t.MaxIn.Raw), limit)
	}
	if t.yieldsNothing() && a.limits.MaxPriceImpactBps != 0 {
		return nil // the next rule says what is really wrong
	}
	expected, source := t.expected()
	if expected == nil {
		// An order that is filled later can never be simulated, so the agent could not do better.
		if t.Deferred || !a.rules.DenyOnPriceFailure {
			return nil
		}
		return deny(LimitSlippage, "slippage of the swap of %s cannot be held to limit %d bps: it has neither a simulated result of its own "+
			"nor a price for both tokens; send the swap alone", a.quantity(t.MaxIn.Token, t.MaxIn.Raw), limit)
	}

	bound, label := t.MinOut, "minimum output"
	slack := new(big.Rat).Sub(expected, new(big.Rat).SetInt(t.MinOut.Raw))
	if t.ExactOutput {
		bound, label = t.MaxIn, "maximum input"
		slack.Sub(new(big.Rat).SetInt(t.MaxIn.Raw), expected)
	}
	// SDKs round the bound to a whole raw unit, which must not fail a tolerance equal to the limit.
	if !exceeds(new(big.Rat).Sub(slack, big.NewRat(1, 1)), expected, limit) {
		return nil
	}
	return deny(LimitSlippage, "slippage %s bps exceeds limit %d bps (%s %s against %s %s)", inBps(slack, expected), limit,
		label, a.quantity(bound.Token, bound.Raw), a.quantity(bound.Token, new(big.Int).Quo(expected.Num(), expected.Denom())), source)
}

// checkImpact takes the worst that the calldata allows for a side that the simulation does not show.
func (a action) checkImpact(t trade) *Denial {
	limit := a.limits.MaxPriceImpactBps
	in, out := t.MaxIn, t.MinOut
	if t.ExactOutput && t.spent != nil {
		in.Raw = t.spent
	}
	if t.output != nil {
		out.Raw = t.output
	}
	if in.Raw.Sign() == 0 {
		return nil
	}
	if t.yieldsNothing() && limit < wholeBps {
		return deny(LimitPriceImpact, "price impact %d bps exceeds limit %d bps (in the simulation %s goes in and no %s comes out)",
			wholeBps, limit, a.withPrice(in), a.name(out.Token))
	}
	if !t.in.usable() || !t.out.usable() {
		return nil
	}
	given, got := t.in.worth(in.Raw), t.out.worth(out.Raw)
	loss := given.Sub(got).Rat()
	if !exceeds(loss, given.Rat(), limit) {
		return nil
	}
	show := dollarsApart(given, got)
	return deny(LimitPriceImpact, "price impact %s bps exceeds limit %d bps (%s in: %s; %s out: %s)", inBps(loss, given.Rat()), limit,
		show(given), a.withPrice(in), show(got), a.withPrice(out))
}

// withPrice reads "0.1 ETH @ $2500.00".
func (o Observation) withPrice(amount decode.Amount) string {
	return describe([]Asset{o.asset(amount.Token, amount.Raw, ConfidenceExact)})
}

// wholeBps is 100 %.
const wholeBps = 10_000

// exceeds reports whether part is more than bps of whole.
func exceeds(part, whole *big.Rat, bps int) bool {
	return part.Cmp(new(big.Rat).Mul(whole, big.NewRat(int64(bps), wholeBps))) > 0
}

func inBps(part, whole *big.Rat) string {
	return roundUp(ratio(part, new(big.Rat).Mul(whole, big.NewRat(1, wholeBps))))
}
