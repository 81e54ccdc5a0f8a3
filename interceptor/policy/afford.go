package policy

import (
	"time"

	"github.com/shopspring/decimal"
)

// Usage is what has been drawn from one budget in its current window.
type Usage struct {
	SpentUSD, GasUSD decimal.Decimal
	LastApproved     time.Time
	Frees            time.Time // when the window next gives room
}

// Afford checks an action against one budget: the global one, or that of the agent named by whose.
func (l Limits) Afford(cost Cost, gasUSD decimal.Decimal, used Usage, now time.Time, whose string) *Denial {
	return firstDenial(draw{l, cost, gasUSD, used, now, whose},
		draw.dailyCap,
		draw.cooldown,
		draw.gasCap,
	)
}

// draw is one action about to be drawn from one budget.
type draw struct {
	Limits
	cost   Cost
	gasUSD decimal.Decimal
	used   Usage
	now    time.Time
	whose  string
}

func (d draw) dailyCap() *Denial {
	limit, spent := d.DailyCapUSD, d.used.SpentUSD
	total := spent.Add(d.cost.USD)
	// What is free adds nothing to the day, but an unknown cost needs some room to be left.
	fits := total.LessThanOrEqual(limit) && (!d.cost.Unpriced || spent.LessThan(limit))
	if limit.IsZero() || fits || (d.cost.USD.IsZero() && !d.cost.Unpriced) {
		return nil
	}
	if d.cost.USD.GreaterThan(limit) {
		show := dollarsApart(d.cost.USD, limit)
		return deny(LimitDailyCap, "tx value %s alone exceeds daily cap %s%s (%s)",
			show(d.cost.USD), show(limit), d.owner(), describe(d.cost.Assets))
	}
	show, wait := dollarsApart(total, limit), d.used.Frees.Sub(d.now)
	if d.cost.USD.IsZero() {
		return deny(LimitDailyCap, "daily cap %s%s is used up, and this call has an unknown cost; %s spent %s",
			show(limit), d.owner(), show(spent), d.window()).after(wait)
	}
	return deny(LimitDailyCap, "daily spend %s would exceed cap %s%s: %s spent %s, and this tx is %s (%s)",
		show(total), show(limit), d.owner(), show(spent), d.window(), show(d.cost.USD), describe(d.cost.Assets)).after(wait)
}

func (d draw) cooldown() *Denial {
	if d.Cooldown == 0 || d.used.LastApproved.IsZero() || d.cost.Revokes {
		return nil
	}
	wait := d.used.LastApproved.Add(d.Cooldown).Sub(d.now)
	if wait <= 0 {
		return nil
	}
	return deny(LimitCooldown, "cooldown of %s between transactions%s is not over; try again in %s",
		d.Cooldown, d.owner(), wholeSeconds(wait)).after(wait)
}

// gasCap holds revocations too: they skip the cooldown, so nothing else would keep a stream of
// them from emptying the relayer.
func (d draw) gasCap() *Denial {
	limit, total := d.DailyGasCapUSD, d.used.GasUSD.Add(d.gasUSD)
	if limit.IsZero() || d.gasUSD.IsZero() || total.LessThanOrEqual(limit) {
		return nil
	}
	if d.gasUSD.GreaterThan(limit) {
		show := dollarsApart(d.gasUSD, limit)
		return deny(LimitGasCap, "gas of up to %s for this tx alone exceeds daily gas cap %s%s",
			show(d.gasUSD), show(limit), d.owner())
	}
	show := dollarsApart(total, limit)
	return deny(LimitGasCap, "daily gas %s would exceed cap %s%s: %s used %s, and this tx needs up to %s",
		show(total), show(limit), d.owner(), show(d.used.GasUSD), d.window(), show(d.gasUSD)).after(d.used.Frees.Sub(d.now))
}

func (d draw) owner() string {
	if d.whose == "" {
		return ""
	}
	return " for agent " + d.whose
}

func (d draw) window() string {
	if d.Rolling {
		return "in the last 24 hours"
	}
	return "today"
}
