package ledger_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

// failing is a store whose commits report err, after taking effect if it is kv.ErrUncertain.
type failing struct {
	kv.Store
	err error
}

func (s failing) Update(ctx context.Context, write func(kv.Tx) error) error {
	return cmp.Or(s.Store.Update(ctx, func(tx kv.Tx) error {
		if err := write(tx); err != nil || errors.Is(s.err, kv.ErrUncertain) {
			return err
		}
		return s.err
	}), s.err)
}

func TestAFailedCommitLetsNothingOut(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		d, sound := r.spend("10"), r.store
		r.use(failing{sound, kv.ErrUnavailable})

		reservation, err := r.Reserve(ctx, keyed(r.claim("a", "5"), "k", 0))
		require.ErrorIs(t, err, kv.ErrUnavailable)
		require.Zero(t, reservation)
		require.ErrorIs(t, r.try(r.large("a", "99")), kv.ErrUnavailable)
		relayed := signed(d, 0)
		require.ErrorIs(t, r.Revise(ctx, relayed), kv.ErrUnavailable)
		abandoned, err := r.Abandon(ctx, d.ID, "", common.Hash{})
		require.ErrorIs(t, err, kv.ErrUnavailable)
		require.Nil(t, abandoned)

		r.use(sound)
		require.Equal(t, "10", r.spent())
		require.Len(t, r.logged(), 1)
		r.reserve(keyed(r.claim("a", "5"), "k", 0))
		require.NoError(t, r.Revise(ctx, relayed), "the failure left the caller's copy as it was")
	})
}

func TestACommitInDoubtStaysChargedUntilAbandonSettlesIt(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		d, sound := r.spend("10"), r.store
		r.use(failing{sound, kv.ErrUncertain})
		require.ErrorIs(t, r.Revise(ctx, signed(d, 0)), kv.ErrUncertain)
		reservation, err := r.Reserve(ctx, r.claim("a", "5"))
		require.ErrorIs(t, err, kv.ErrUncertain)
		require.Zero(t, reservation)

		r.use(sound)
		require.Equal(t, "15", r.spent())
		open, _, err := r.Open(ctx, chainID)
		require.NoError(t, err)
		require.Equal(t, []ledger.State{ledger.Pending, ledger.Abandoned}, []ledger.State{r.abandon(open[0]).State, r.abandon(open[1]).State})
		require.Equal(t, "10", r.spent())
	})
}

func TestADamagedRecordIsNeverReadAsEmpty(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.Rolling = true
		r.wait(time.Minute)
		r.spend("1")
		r.wait(day)
		c := r.claim("a", "1")
		for _, key := range []string{
			"head", "controls", "lane/8453", "pace/all", "pace/agent:a", "tally/2027-03-11",
			"spend/2027-03-11/all", "spend/2027-03-10/all", "spend/2027-03-10T12/agent:a", "spend/2027-03-11T12/all",
		} {
			var good []byte
			require.NoError(t, r.store.Update(ctx, func(tx kv.Tx) (err error) {
				good, err = tx.Get(key)
				tx.Set(key, []byte("{"))
				return err
			}))
			require.ErrorContains(t, r.try(c), fmt.Sprintf("%q is damaged", key))
			require.NoError(t, r.store.Update(ctx, func(tx kv.Tx) error {
				if tx.Delete(key); good != nil {
					tx.Set(key, good)
				}
				return nil
			}))
		}
		require.Equal(t, "1", r.spent())
	})
}

func TestClaimsFailWhileTheDatabaseIsDownAndTheCapHoldsAfter(t *testing.T) {
	t.Parallel()
	server := kvtest.Postgres(t)
	r := openRig(t, server.URL())
	r.limits.DailyCapUSD = usd("10")
	r.spend("6")

	server.Stop()
	require.ErrorIs(t, r.try(r.claim("a", "1")), kv.ErrUnavailable)
	require.Error(t, r.Check(ctx, r.claim("a", "1")))

	server.Start()
	r.spend("4")
	r.denied(policy.LimitDailyCap, r.claim("a", "1"))
}
