package ledger_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

func TestParallelClaimsOnSeveralInstancesFillTheCapExactly(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.DailyCapUSD = usd("500")
		instances := []*rig{r, r.instance(t), r.instance(t)}
		require.Equal(t, 50, race[*policy.Denial](t, 300, func(i int) error {
			c := r.claim(fmt.Sprint("agent", i%7), "10")
			c.ChainID += uint64(i % 2)
			return instances[i%3].try(c)
		}))

		r.restart(t)
		require.Equal(t, "500", r.spent())
		r.denied(policy.LimitDailyCap, r.claim("a", "0.000001"))
		page, _, err := r.List(ctx, ledger.Query{})
		require.NoError(t, err)
		require.Len(t, page, 50)
		require.Len(t, r.logged(), 50)
		for i := 1; i < len(page); i++ {
			require.Less(t, page[i].Grant.Nonce, page[i-1].Grant.Nonce)
		}
	})
}

func TestMoneyAddsUpExactly(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.DailyCapUSD = usd("0.3")
		r.spend("0.1")
		r.denied(policy.LimitDailyCap, r.claim("a", "0.200001"))
		require.Equal(t, "0.3", must(r.Reserve(ctx, r.claim("a", "0.2"))).SpentUSD.String())

		r.spend("0")
		unknown := r.claim("a", "0")
		unknown.Priced, unknown.Cost.Unpriced = false, true
		r.denied(policy.LimitDailyCap, unknown)
	})
}

func TestTheUTCDayEndsAtMidnight(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.DailyCapUSD = usd("100")
		r.wait(12 * time.Hour)
		r.spend("60")
		r.wait(day - time.Microsecond)
		r.spend("40")
		require.Equal(t, time.Second, r.denied(policy.LimitDailyCap, r.claim("a", "1")).RetryAfter)
		r.wait(time.Microsecond)
		r.spend("100")
		require.Equal(t, day, r.denied(policy.LimitDailyCap, r.claim("a", "1")).RetryAfter)
	})
}

func TestRollingSpendLeavesADayAfterItsMinuteEnds(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits = policy.Limits{DailyCapUSD: usd("100"), Rolling: true}
		for i, at := range []string{"00:00:00", "05:07:30", "12:59:59", "13:00:00", "23:59:01"} {
			spentAt := must(time.Parse(time.DateTime, "2027-04-01 "+at)).AddDate(0, 0, 3*i)
			leaves := spentAt.Add(day + time.Duration(60-spentAt.Second())*time.Second)
			r.wait(spentAt.Sub(r.now()))
			r.spend("100")
			require.Equal(t, leaves.Sub(spentAt), r.denied(policy.LimitDailyCap, r.claim("a", "1")).RetryAfter, at)

			r.wait(leaves.Sub(spentAt) - time.Second)
			require.Equal(t, time.Second, r.denied(policy.LimitDailyCap, r.claim("a", "1")).RetryAfter, at)
			r.wait(time.Second)
			require.Equal(t, "0", r.spent(), at)
		}
	})
}

func TestTheCooldownLetsOneClaimThroughAndSurvivesARestart(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.Cooldown = 30 * time.Second
		require.Equal(t, 1, race[*policy.Denial](t, 20, func(i int) error { return r.try(r.claim(fmt.Sprint(i), "1")) }))
		r.restart(t)
		r.wait(29 * time.Second)
		require.Equal(t, time.Second, r.denied(policy.LimitCooldown, r.claim("a", "1")).RetryAfter)
		r.wait(time.Second)
		r.spend("1")
	})
}

func TestOnlyAnAbandonedClaimGivesBackItsOwnCooldown(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.Cooldown = time.Minute
		revocation := r.claim("a", "0")
		revocation.Cost.Revokes = true
		r.reserve(revocation)
		r.abandon(r.spend("1"))
		d := r.spend("1")

		r.abandon(r.reserve(revocation))
		r.denied(policy.LimitCooldown, r.claim("a", "1"))
		r.move(d, ledger.Pending, ledger.Reverted)
		r.denied(policy.LimitCooldown, r.claim("a", "1"))
	})
}

func TestAnAgentsLimitsApplyToItAloneInsideTheGlobalOnes(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.DailyCapUSD = usd("100")
		tight := func(dollars string) ledger.Claim {
			c := r.claim("all", dollars) // a name that the global scope has too
			c.AgentLimits = policy.Limits{DailyCapUSD: usd("30"), Cooldown: time.Minute, Rolling: true}
			return c
		}
		r.spend("50")
		r.reserve(tight("20"))
		r.denied(policy.LimitCooldown, tight("1"))
		r.spend("1")
		r.wait(time.Minute)
		require.Contains(t, r.denied(policy.LimitDailyCap, tight("11")).Reason, "for agent all")
		r.spend("25")
		require.NotContains(t, r.denied(policy.LimitDailyCap, tight("5")).Reason, "for agent")

		r.wait(13 * time.Hour)
		r.denied(policy.LimitDailyCap, tight("11"))
		r.reserve(tight("10"))
		used := must(r.Budget(ctx, "all", false, true))
		require.Equal(t, []string{"10", "30"}, []string{used.All.SpentUSD.String(), used.Own.SpentUSD.String()})
	})
}

func TestAGlobalRollingWindowRollsForEachAgent(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		c := r.claim("a", "30")
		c.Limits.Rolling, c.AgentLimits.DailyCapUSD = true, usd("30")
		r.reserve(c)
		r.wait(13 * time.Hour)
		require.Contains(t, r.denied(policy.LimitDailyCap, c).Reason, "in the last 24 hours")
	})
}

func TestTheGasCapIsExactAndTakesBackWhatWasNotPaid(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.DailyGasCapUSD = usd("10")
		d := r.relay(r.reserve(r.gasClaim("a", "4")), 0)
		require.Equal(t, 3, race[*policy.Denial](t, 20, func(int) error { return r.try(r.gasClaim("b", "2")) }))
		r.denied(policy.LimitGasCap, r.gasClaim("a", "0.0000000001"))

		d.Gas.Wei = wei("1.5")
		r.move(d, ledger.Reverted)
		require.Equal(t, "7.5", r.gas(), "a revert still pays for its gas")
		r.abandon(r.reserve(r.gasClaim("a", "2.5")))
		require.Equal(t, "7.5", r.gas())
	})
}

func TestAFeeRaiseKeepsToTheGasCaps(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		raise := func(d *ledger.Decision, dollars string) error {
			d = signed(r.stored(d), d.Slots[0].Nonce)
			d.Gas.Wei = wei(dollars)
			return r.Revise(ctx, d)
		}
		r.limits.DailyGasCapUSD = usd("10")
		tight := r.gasClaim("tight", "1")
		tight.AgentLimits.DailyGasCapUSD = usd("2")
		own, other := r.relay(r.reserve(tight), 0), r.relay(r.reserve(r.gasClaim("a", "1")), 1)

		require.ErrorIs(t, raise(own, "2.000001"), ledger.ErrGasCap)
		require.NoError(t, raise(own, "2"))
		require.ErrorIs(t, raise(other, "8.000001"), ledger.ErrGasCap)
		require.Len(t, r.stored(other).Slots[0].Attempts, 1)
		require.NoError(t, raise(other, "8"))
		require.NoError(t, raise(other, "8"), "a cheap cancellation needs no room")

		cancel := func(nonce uint64, dollars string) error {
			d := signed(r.stored(other), nonce)
			attempts := d.Slots[len(d.Slots)-1].Attempts
			attempts[len(attempts)-1].Cancels, d.Gas.Wei = true, wei(dollars)
			return r.Revise(ctx, d)
		}
		require.ErrorIs(t, cancel(2, "9"), ledger.ErrGasCap, "a burn at a new nonce holds up nobody")
		require.NoError(t, cancel(1, "9"), "others wait behind a nonce that is held")
		require.NoError(t, cancel(1, "8"))

		mined := r.stored(own)
		mined.Gas.Wei = wei("3")
		r.move(mined, ledger.Executed)
		require.Equal(t, "11", r.gas(), "what the chain took is booked whatever the cap")

		r.wait(day)
		require.NoError(t, raise(other, "12"))
		require.Equal(t, "4", r.gas(), "a raise counts on its own day")
		mined = r.stored(other)
		mined.Gas.Wei = wei("5")
		r.move(mined, ledger.Executed)
		require.Equal(t, "0", r.gas())
		require.Equal(t, "8", r.budget("", true).All.GasUSD.String())
	})
}

func TestTheStopSwitchHoldsBackAllThatIsNotYetSigned(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		reserved, pending := r.spend("1"), r.relay(r.spend("2"), 0)
		require.NoError(t, r.instance(t).SetStopped(ctx, true))
		r.denied(policy.LimitDisabled, r.claim("a", "0"))
		for _, state := range []ledger.State{ledger.Pending, ledger.Issued, ledger.Recorded} {
			d := reserved.Clone()
			d.State, d.Open = state, !state.Final()
			require.ErrorAs(t, r.Revise(ctx, d), new(*policy.Denial))
		}
		r.abandon(reserved)
		r.move(r.relay(pending, 0), ledger.Executed)

		r.restart(t)
		r.denied(policy.LimitDisabled, r.claim("a", "0"))
		require.NoError(t, r.SetStopped(ctx, false))
		r.spend("1")
		require.Equal(t, "3", r.spent())
	})
}

func TestAClaimThatWouldCreditOrDamageTheLedgerIsRefused(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		huge := r.claim("a", "1")
		huge.Calls[0].Value = tooBig()
		require.ErrorContains(t, r.refused(huge), "uint256")
		require.ErrorContains(t, r.refused(r.claim("a", "-1")), "negative")
		require.ErrorContains(t, r.refused(r.gasClaim("a", "-1")), "negative")
	})
}
