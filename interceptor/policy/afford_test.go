package policy

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestAffordChecksDailyCapCooldownAndGasInThatOrder(t *testing.T) {
	now := time.Date(2026, 3, 1, 23, 0, 0, 0, time.UTC)
	rules, limits := newRules(), defaults
	limits.Cooldown = 30 * time.Second
	costs := func(whole string) Cost { return rules.Value(observe(nil, sends(of(whole, usdc)))) }
	unknown := rules.Value(observe(nil, sends(of("1", meme))))
	approval, revocation := rules.Value(observe(nil, approves(grant(router)))), rules.Value(observe(nil, approves(revoke(stranger))))
	const long = time.Hour

	for name, c := range map[string]struct {
		cost                Cost
		gas, spent, usedGas string
		sinceLast           time.Duration
		want                verdict
		retry               time.Duration
	}{
		"every limit exactly": {costs("50"), "1", "450", "49", 30 * time.Second, allowed, 0},
		"daily cap": {costs("60"), "9", "450", "49", 0,
			verdict{LimitDailyCap, "daily spend $510.00 would exceed cap $500.00: $450.00 spent today, and this tx is $60.00 (60 USDC @ $1.00)"}, time.Hour},
		"barely over":               {costs("0.001"), "0", "500", "0", long, verdict{LimitDailyCap, "$500.001 would exceed cap $500.00:"}, time.Hour},
		"waiting cannot help":       {costs("501"), "0", "0", "0", long, verdict{LimitDailyCap, "$501.00 alone exceeds daily cap $500.00"}, 0},
		"unknown cost, room left":   {unknown, "0", "499", "0", long, allowed, 0},
		"unknown cost, none left":   {unknown, "0", "500", "0", long, verdict{LimitDailyCap, "unknown cost"}, time.Hour},
		"approval past the cap":     {approval, "1", "900", "0", long, allowed, 0},
		"revocation at any time":    {revocation, "1", "900", "0", 0, allowed, 0},
		"approval in the cooldown":  {approval, "1", "0", "0", 0, verdict{LimitCooldown, "30s"}, 30 * time.Second},
		"cooldown, rounded up":      {costs("1"), "9", "0", "49", 10500 * time.Millisecond, verdict{LimitCooldown, "try again in 20s"}, 20 * time.Second},
		"clock set back":            {costs("1"), "0", "0", "0", -time.Minute, verdict{LimitCooldown, "1m30s"}, 90 * time.Second},
		"gas cap":                   {costs("1"), "2", "0", "49", long, verdict{LimitGasCap, "daily gas $51.00 would exceed cap $50.00"}, time.Hour},
		"gas cap holds revocations": {revocation, "2", "0", "49", 0, verdict{LimitGasCap, "$51.00"}, time.Hour},
		"gas alone is too much":     {costs("1"), "51", "0", "0", long, verdict{LimitGasCap, "alone exceeds"}, 0},
		"the caller pays the gas":   {costs("1"), "0", "0", "60", long, allowed, 0},
	} {
		t.Run(name, func(t *testing.T) {
			used := Usage{SpentUSD: usd(c.spent), GasUSD: usd(c.usedGas), LastApproved: now.Add(-c.sinceLast), Frees: now.Add(time.Hour)}
			denial := limits.Afford(c.cost, usd(c.gas), used, now, "")
			c.want.check(t, denial)
			if denial != nil {
				assert.Equal(t, c.retry, denial.RetryAfter)
			}
			allowed.check(t, Limits{}.Afford(c.cost, usd(c.gas), used, now, ""))
		})
	}

	t.Run("an agent's own rolling cap", func(t *testing.T) {
		denial := Limits{DailyCapUSD: usd("10"), Rolling: true}.Afford(costs("6"), usd("0"), Usage{SpentUSD: usd("6")}, now, "scout")
		verdict{LimitDailyCap, "cap $10.00 for agent scout: $6.00 spent in the last 24 hours"}.check(t, denial)
	})
}

func TestAnAgentsLimitsCanOnlyTightenTheGlobalOnes(t *testing.T) {
	agent := Limits{MaxTxUSD: usd("10"), DailyCapUSD: usd("900"), Cooldown: time.Second, MaxSlippageBps: 10, MaxPriceImpactBps: 900}
	global := defaults
	global.Cooldown, global.Rolling = time.Minute, true

	want := global
	want.MaxTxUSD, want.MaxSlippageBps = usd("10"), 10
	assert.Equal(t, want, agent.Within(global))
	assert.Equal(t, want, global.Within(agent))
	assert.Equal(t, global, Limits{}.Within(global))
}
