package policy

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

const unableToPrice = "unable to price outgoing asset"

// Judge applies every rule that needs no ledger. cost is r.Value(o), and limits are the agent's,
// within the global ones.
func (r Rules) Judge(o Observation, cost Cost, limits Limits) *Denial {
	return firstDenial(action{o, r, cost, limits},
		action.intents,
		action.simulatedSpenders,
		action.understood,
		action.priced,
		action.maxTx,
		action.slippage,
		action.priceImpact,
		action.leverage,
	)
}

// action is a transaction, batch or signature with all that is known of it.
type action struct {
	Observation
	rules  Rules
	cost   Cost
	limits Limits
}

// intents repeats Inspect, as the chain's answers may have changed the effects since.
func (a action) intents() *Denial {
	for _, effects := range a.Effects {
		if denial := a.rules.Inspect(effects); denial != nil {
			return denial
		}
	}
	return nil
}

func (a action) simulatedSpenders() *Denial {
	if a.Simulation == nil {
		return nil
	}
	return a.rules.checkSpenders(a.Simulation.Approvals, "the simulation shows an approval, and ")
}

func (a action) understood() *Denial { return a.rules.checkUndecoded(a.Observation) }

// checkUndecoded refuses what has no trustworthy amount. deny_on_price_failure does not relax it:
// that setting is about a missing price for a known amount.
func (r Rules) checkUndecoded(o Observation) *Denial {
	setting := r.undecoded()
	if len(o.Effects) == 0 || len(o.Effects) < len(o.Calls) {
		return deny(LimitPricing, "%s: a call was not examined", unableToPrice)
	}
	for _, effects := range o.Effects {
		switch {
		case effects.Decoded:
		case setting == UndecodedDeny:
			return denyUndecoded(effects)
		case setting == UndecodedFloor && !isPositive(sumOf(effects.Outflows, decode.Native)):
			return deny(LimitPricing, `%s: calldata was not decoded (%s), and undecoded = "floor" has no ETH value to price; `+
				`the operator can set undecoded = "simulate" under [onchain.pricing]`, unableToPrice, why(effects))
		case o.Simulation == nil:
			return deny(LimitPricing, "%s: calldata was not decoded (%s), and undecoded = %q needs a simulation, which the node did not give",
				unableToPrice, why(effects), setting)
		}
	}
	needsBound := slices.ContainsFunc(o.Effects, isUndecoded) || len(o.surprises()) > 0
	if needsBound && o.Unbounded && setting != UndecodedFloor {
		return deny(LimitPricing, "%s: calldata was not decoded exactly, so undecoded = %q needs the on-chain bound; "+
			"send the call with eth_sendTransaction, through a wallet that has executeBatch", unableToPrice, setting)
	}
	return nil
}

func (a action) priced() *Denial {
	if !a.rules.DenyOnPriceFailure {
		return nil
	}
	if things := a.unpriced(); len(things) > 0 {
		return deny(LimitPricing, "%s %s", unableToPrice, things[0])
	}
	return nil
}

func (a action) maxTx() *Denial {
	limit := a.limits.MaxTxUSD
	if limit.IsZero() || a.cost.USD.LessThanOrEqual(limit) {
		return nil
	}
	show := dollarsApart(a.cost.USD, limit)
	return deny(LimitMaxTx, "tx value %s exceeds limit %s (%s)", show(a.cost.USD), show(limit), describe(a.cost.Assets))
}

// leverage holds each increase to the limit by itself. Then no run of increases can pass it, and
// the position need not be read from the chain.
func (a action) leverage() *Denial {
	if a.limits.MaxLeverage.IsZero() {
		return nil
	}
	for _, effects := range a.Effects {
		for _, position := range effects.Positions {
			if denial := a.checkPosition(position); denial != nil {
				return denial
			}
		}
	}
	return nil
}

func (a action) checkPosition(position decode.Position) *Denial {
	var collateral decimal.Decimal
	var assets []Asset
	for _, amount := range position.Collateral {
		if !isPositive(amount.Raw) {
			continue
		}
		assets = append(assets, a.asset(amount.Token, amount.Raw, ConfidenceExact))
		if price := a.price(amount.Token); price.usable() {
			collateral = collateral.Add(price.worth(amount.Raw))
		}
	}
	limit, size := a.limits.MaxLeverage, position.SizeUSD
	show := dollarsApart(size, collateral.Mul(limit))
	switch {
	case size.LessThanOrEqual(collateral.Mul(limit)):
		return nil
	case len(assets) == 0:
		return deny(LimitLeverage, "position grows by %s with no new collateral, so its leverage cannot be held to limit %sx; add collateral in the same order",
			show(size), limit)
	case collateral.IsZero():
		return deny(LimitLeverage, "leverage of a %s position cannot be held to limit %sx (collateral is %s)", show(size), limit, describe(assets))
	}
	return deny(LimitLeverage, "leverage %sx exceeds limit %sx (size %s on collateral %s: %s)",
		roundUp(ratio(size.Rat(), collateral.Rat())), limit, show(size), show(collateral), describe(assets))
}
