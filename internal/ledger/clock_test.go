package ledger_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// eachWindow runs test under a cap of $100 with either window.
func eachWindow(t *testing.T, test func(t *testing.T, r *rig)) {
	t.Parallel()
	for name, rolling := range map[string]bool{"utc_day": false, "rolling_24h": true} {
		t.Run(name, func(t *testing.T) {
			each(t, func(t *testing.T, r *rig) {
				r.limits = policy.Limits{DailyCapUSD: usd("100"), Rolling: rolling}
				test(t, r)
			})
		})
	}
}

func TestAClockSetBackReopensNoWindow(t *testing.T) {
	eachWindow(t, func(t *testing.T, r *rig) {
		r.spend("20")
		for _, back := range []time.Duration{time.Second, 13 * time.Hour, 3 * day, 57 * 365 * day} {
			r.set(noon.Add(-back))
			r.spend("20")
		}
		r.denied(policy.LimitDailyCap, r.claim("a", "1"))
		r.restart(t)
		r.denied(policy.LimitDailyCap, r.claim("a", "1"))

		r.set(noon.Add(time.Hour))
		r.denied(policy.LimitDailyCap, r.claim("a", "1"))
		r.wait(day)
		r.spend("100")
	})
}

func TestAClockSetForwardAndBackAgainResetsNoCap(t *testing.T) {
	eachWindow(t, func(t *testing.T, r *rig) {
		for _, ahead := range []time.Duration{13 * time.Hour, 30 * time.Hour, 365*day + 11*time.Hour} {
			r.use(emptied(t, r.store))
			r.set(noon)
			r.spend("60")
			r.set(noon.Add(ahead))
			r.spend("30")
			r.set(noon)
			require.Equal(t, "90", r.spent(), ahead)
			r.spend("10")

			r.restart(t)
			r.wait(11 * time.Hour) // The ledger's own day may have ended, but the true one has not.
			r.denied(policy.LimitDailyCap, r.claim("a", "1"))
			r.wait(2 * day)
			r.spend("100")
		}
	})
}

func emptied(t *testing.T, store kv.Store) kv.Store {
	require.NoError(t, store.Update(ctx, func(tx kv.Tx) error {
		return tx.Scan(kv.Range{}, func(key string, _ []byte) (bool, error) {
			if !strings.HasPrefix(key, "store/") {
				tx.Delete(key)
			}
			return true, nil
		})
	}))
	return store
}

func TestAClockSetForwardAndBackAgainEndsNoCooldown(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.Cooldown = time.Minute
		r.spend("1")
		r.set(noon.Add(400 * day))
		require.NoError(t, r.SetStopped(ctx, false))
		r.set(noon)
		require.Equal(t, time.Minute, r.denied(policy.LimitCooldown, r.claim("a", "1")).RetryAfter)
		r.wait(time.Minute)
		r.spend("1")
	})
}

func TestAWrongTimeThatWasOnlyReadLeavesNoTrace(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.spend("1")
		r.set(noon.Add(400 * day))
		require.NoError(t, r.Ping(ctx))
		r.set(noon)
		require.Equal(t, noon, r.spend("1").At)
	})
}

func TestTimeRunsOnWhileTheClockIsBehindUntilThatCatchesUp(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.Cooldown = 30 * time.Second
		r.spend("1")
		r.set(noon.Add(-time.Hour))
		for range 31 { // as often as the relay reads
			r.denied(policy.LimitCooldown, r.claim("a", "1"))
			r.wait(time.Second)
		}
		r.spend("1")
		r.wait(5 * day)
		require.Equal(t, r.now(), r.spend("1").At)
	})
}

func TestATimeBeyondAllNoncesSignsNothingAndIsNotKept(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.spend("1")
		r.set(noon.AddDate(300, 0, 0))
		require.ErrorContains(t, r.refused(r.claim("a", "1")), "the store's clock shows the year 2327")
		require.NoError(t, r.Deny(ctx, r.claim("a", "1").Intent, &policy.Denial{}))
		r.set(noon)

		c := r.claim("a", "1")
		c.ChainTime = time.UnixMicro(1<<53 - 1)
		require.ErrorContains(t, r.refused(c), "the chain's clock shows the year 2255")
		require.InDelta(t, noon.UnixMicro(), r.spend("1").Grant.Nonce, 1)
	})
}
