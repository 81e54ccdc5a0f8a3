package ledger_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

func keyed(c ledger.Claim, name string, ttl time.Duration) ledger.Claim {
	c.Keys = append(c.Keys, ledger.Key{Agent: c.Agent, Name: name, Request: common.BigToHash(c.CostUSD.BigInt()), TTL: ttl})
	return c
}

func TestAKeyGivesTheFirstResultAgain(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.DailyCapUSD = usd("25")
		c, instances := keyed(r.claim("a", "10"), "k", 0), []*rig{r, r.instance(t)}
		require.Equal(t, 20, race[error](t, 20, func(i int) error { return instances[i%2].try(c) }))
		require.Equal(t, "10", r.spent())
		first := r.move(must(r.Recall(ctx, c.Keys...)), ledger.Pending, ledger.Reverted)

		r.restart(t)
		r.wait(400 * day)
		require.NoError(t, r.SetStopped(ctx, true))
		again := must(r.Reserve(ctx, c))
		require.True(t, again.Repeat)
		require.Equal(t, []any{first.ID, ledger.Reverted}, []any{again.ID, again.State})
		require.Equal(t, "0", r.spent())
	})
}

func TestAKeyBelongsToOneAgentAndOneRequest(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		first := r.reserve(keyed(r.claim("a", "10"), "bk", 0))
		var reused *ledger.KeyReusedError
		require.ErrorAs(t, r.try(keyed(r.claim("a", "11"), "bk", 0)), &reused)
		require.Equal(t, "bk", reused.Name)
		require.Equal(t, first.ID, must(r.Recall(ctx, ledger.Key{Agent: "a", Name: "bk"})).ID)

		r.reserve(keyed(r.claim("b", "10"), "bk", 0))
		r.reserve(keyed(r.claim("ab", "10"), "k", 0))
		r.spend("10")
		r.spend("10")
		require.Equal(t, "50", r.spent())
	})
}

func TestAKeyIsFreeAfterADenialAnAbandonmentOrItsLifetime(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.DailyCapUSD = usd("100")
		r.denied(policy.LimitDailyCap, keyed(r.claim("a", "101"), "k", time.Minute))
		r.abandon(r.reserve(keyed(r.claim("a", "2"), "k", time.Minute)))

		c := keyed(r.claim("a", "1"), "k", time.Minute)
		r.reserve(c)
		require.NoError(t, r.Forget(ctx, c.Keys[0]))
		r.reserve(c)
		r.wait(time.Minute)
		require.True(t, must(r.Reserve(ctx, c)).Repeat)
		r.wait(time.Microsecond)
		r.reserve(c)
		require.Equal(t, "3", r.spent())
	})
}

func TestExpiredKeysAreSweptAndLiveOnesKept(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		lasting, longer := keyed(r.claim("a", "1"), "lasting", 0), keyed(r.claim("a", "1"), "longer", time.Hour)
		r.abandon(r.reserve(keyed(r.claim("a", "1"), "lasting", time.Minute)))
		r.reserve(lasting)
		r.reserve(longer)
		require.Equal(t, 50, race[error](t, 50, func(i int) error { return r.try(keyed(r.claim("a", "1"), fmt.Sprint(i), time.Minute)) }))
		require.NoError(t, r.Forget(ctx, ledger.Key{Agent: "a", Name: "0"}))
		require.Equal(t, []int{51, 50}, []int{r.count("key/"), r.count("expiry/")})

		r.wait(2 * time.Minute)
		renewed := keyed(r.claim("a", "1"), "1", time.Minute)
		r.reserve(renewed)
		r.spend("1")
		require.Equal(t, []int{3, 2}, []int{r.count("key/"), r.count("expiry/")})
		for _, c := range []ledger.Claim{lasting, longer, renewed} {
			require.NotNil(t, must(r.Recall(ctx, c.Keys...)))
		}

		r.wait(time.Hour)
		r.spend("1")
		require.Equal(t, []int{1, 0}, []int{r.count("key/"), r.count("expiry/")})
	})
}

func TestAKeyStaysBoundOnceItsCallerHasAHash(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		c := keyed(r.claim("a", "1"), "k", 0)
		must(r.Abandon(ctx, r.reserve(c).ID, "the store failed", common.Hash{1}))
		again := must(r.Reserve(ctx, c))
		require.True(t, again.Repeat)
		require.Equal(t, common.Hash{1}, again.TxHash)
	})
}
