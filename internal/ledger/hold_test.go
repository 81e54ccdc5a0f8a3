package ledger_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
)

// large is a claim for which a person is asked above $50, and has ten minutes.
func (r *rig) large(agent, dollars string) ledger.Claim {
	c := r.claim(agent, dollars)
	c.Human = ledger.Human{AboveUSD: usd("50"), TTL: 10 * time.Minute}
	return c
}

func (r *rig) held(c ledger.Claim) ledger.HeldError {
	var held *ledger.HeldError
	require.ErrorAs(r.t, r.refused(c), &held)
	return *held
}

func (r *rig) approve(c ledger.Claim) {
	require.NoError(r.t, r.AnswerHold(ctx, r.held(c).Hold, ledger.HoldApproved, nil))
}

func TestAnApprovedRequestPassesOnce(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.reserve(r.large("a", "50"))
		c := r.large("a", "50.000001")
		first, second := r.held(c), r.held(c)
		require.Equal(t, []bool{true, false}, []bool{first.New, second.New})
		require.Equal(t, first.Hold.Challenge(), second.Hold.Challenge())
		require.NoError(t, r.AnswerHold(ctx, first.Hold, ledger.HoldApproved, nil))
		require.ErrorIs(t, r.AnswerHold(ctx, first.Hold, ledger.HoldApproved, nil), ledger.ErrHoldGone)

		r.restart(t)
		require.NoError(t, r.Check(ctx, c))
		instances := []*rig{r, r.instance(t)}
		require.Equal(t, 1, race[*ledger.HeldError](t, 10, func(i int) error { return instances[i%2].try(c) }))

		// What the operator signed for the first hold is no good for the next.
		require.NotEqual(t, first.Hold.Challenge(), r.held(c).Hold.Challenge())
		require.ErrorIs(t, r.AnswerHold(ctx, first.Hold, ledger.HoldApproved, nil), ledger.ErrHoldGone)
	})
}

func TestAnApprovalCoversOnlyTheRequestThatWasShown(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		for _, alter := range []func(*ledger.Claim){
			func(c *ledger.Claim) { c.Agent = "b" },
			func(c *ledger.Claim) { c.ChainID = 1 },
			func(c *ledger.Claim) { c.Wallet = payee },
			func(c *ledger.Claim) { c.Route = ledger.RoutePermit },
			func(c *ledger.Claim) { c.Calls[0].To = relayer },
			func(c *ledger.Claim) { c.Calls[0].Value = nil },
			func(c *ledger.Claim) { c.Calls[0].Data = []byte{1} },
			func(c *ledger.Claim) { c.Calls = append(c.Calls, c.Calls...) },
			func(c *ledger.Claim) { c.CostUSD = usd("105.000001") },
			func(c *ledger.Claim) { c.CostUSD, c.Priced = usd("0"), false },
		} {
			r.wait(time.Hour)
			r.approve(r.large("a", "100"))
			other := r.large("a", "100")
			alter(&other)
			require.True(t, r.held(other).New)
		}

		r.wait(time.Hour)
		c := r.large("a", "100")
		r.approve(c)
		c.CostUSD, c.Cost.USD = usd("105"), usd("105")
		r.reserve(c)
	})
}

func TestAnApprovalOfUnpricedAssetsCoversOnlyTheAmountsThatWereShown(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		taking := func(assets ...policy.Asset) ledger.Claim {
			c := r.large("a", "0")
			c.Priced, c.Assets = false, assets
			return c
		}
		shown := policy.Asset{Token: payee, Raw: "100"}
		for _, more := range [][]policy.Asset{{{Token: payee, Raw: "106"}}, {shown, {Token: relayer, Raw: "1"}}} {
			r.wait(time.Hour)
			r.approve(taking(shown))
			require.True(t, r.held(taking(more...)).New)
		}

		r.wait(time.Hour)
		r.approve(taking(shown))
		r.reserve(taking(policy.Asset{Token: payee, Raw: "105"}))
	})
}

func TestHoldsAndAnswersLastTheirLifetime(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		c := r.large("a", "100")
		unanswered := r.held(c).Hold
		r.wait(10 * time.Minute)
		require.Empty(t, must(r.Holds(ctx)))
		require.ErrorIs(t, r.AnswerHold(ctx, unanswered, ledger.HoldApproved, nil), ledger.ErrHoldGone)

		hold := r.held(c).Hold
		require.ErrorContains(t, r.AnswerHold(ctx, hold, "yes", nil), `not "yes"`)
		require.NoError(t, r.AnswerHold(ctx, hold, ledger.HoldRejected, nil))
		require.Equal(t, ledger.HoldRejected, r.held(c).Hold.State)
		require.ErrorIs(t, r.AnswerHold(ctx, hold, ledger.HoldApproved, nil), ledger.ErrHoldGone)

		r.wait(10 * time.Minute)
		r.held(c)
		r.wait(9 * time.Minute)
		r.approve(c)
		r.wait(10*time.Minute - time.Microsecond)
		require.NoError(t, r.Check(ctx, c))
		r.wait(time.Microsecond)
		require.True(t, r.held(c).New)
		require.Equal(t, []string{audit.KindOperator, audit.KindOperator}, r.logged())
	})
}

func TestAnApprovedRequestIsStillUnderTheCaps(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.DailyCapUSD = usd("100")
		r.denied(policy.LimitDailyCap, r.large("a", "101"))
		require.Empty(t, must(r.Holds(ctx)), "nobody is asked about what cannot pass")

		c := r.large("a", "100")
		r.approve(c)
		inTheWay := r.spend("1")
		r.denied(policy.LimitDailyCap, c)
		r.abandon(inTheWay)
		r.reserve(c)
	})
}

func TestAnAgentCannotFloodTheOperator(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		race[*ledger.HeldError](t, 20, func(i int) error { return r.try(r.large("a", fmt.Sprint(100+i))) })
		require.ErrorContains(t, r.try(r.large("a", "99")), "20 requests of this agent already wait")
		r.held(r.large("b", "99"))
		require.Len(t, must(r.Holds(ctx)), 21)

		r.wait(10 * time.Minute)
		r.held(r.large("a", "99"))
		require.Equal(t, 1, r.count("hold/"))
	})
}
