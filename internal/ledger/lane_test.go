package ledger_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

func TestAFullQueueRefusesUntilADecisionCloses(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		c := r.claim("a", "1")
		c.MaxPending = 2
		first := r.relay(r.reserve(c), 0)
		r.reserve(c)
		require.ErrorIs(t, r.refused(c), ledger.ErrQueueFull)
		elsewhere := c
		elsewhere.ChainID = 1
		r.reserve(elsewhere)

		first.State = ledger.Expired // final, but its transaction is still in the pool
		require.NoError(t, r.Revise(ctx, first))
		require.ErrorIs(t, r.refused(c), ledger.ErrQueueFull)
		r.move(first, ledger.Expired)
		r.reserve(c)
	})
}

func TestTheRelayerMustAffordAllThatIsPending(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		claim := func(gas string) ledger.Claim {
			c := r.gasClaim("a", gas)
			c.RelayerWei = wei("10").BigInt()
			return c
		}
		first := r.relay(r.reserve(claim("4")), 0)
		require.ErrorContains(t, r.refused(claim("7")), "it has 0.01 ETH, and this and the pending transactions may need 0.011")
		r.abandon(r.reserve(claim("6")))

		first.Gas.Wei = wei("5")
		first = r.relay(first, 0)
		require.ErrorIs(t, r.refused(claim("6")), ledger.ErrRelayerPoor)
		r.move(first, ledger.Executed)
		r.reserve(claim("10"))
	})
}

func TestARelayerNonceGoesToOneDecision(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		next := func(chain uint64, from common.Address, mined uint64) uint64 {
			nonce, _, err := r.NextNonce(ctx, chain, from, mined)
			require.NoError(t, err)
			return nonce
		}
		require.EqualValues(t, 7, next(chainID, relayer, 7))
		instances, rivals := []*rig{r, r.instance(t)}, make([]*ledger.Decision, 6)
		for i := range rivals {
			rivals[i] = signed(r.spend("1"), 7)
		}
		require.Equal(t, 1, race[*ledger.RefusedError](t, len(rivals), func(i int) error { return instances[i%2].Revise(ctx, rivals[i]) }))

		r.restart(t)
		r.wait(time.Hour)
		require.EqualValues(t, 8, next(chainID, relayer, 3), "a node that lags")
		require.EqualValues(t, 20, next(chainID, relayer, 20), "someone else used the key")
		require.Zero(t, next(chainID, payee, 0))
		require.Zero(t, next(1, relayer, 0))

		winner := rivals[slices.IndexFunc(rivals, func(d *ledger.Decision) bool { return d.Revision > 0 })]
		winner.Slots[0].Done = true
		r.move(winner, ledger.Executed)
		require.EqualValues(t, 8, next(chainID, relayer, 3))
		r.wait(time.Minute + time.Second)
		require.EqualValues(t, 3, next(chainID, relayer, 3), "once idle, the chain knows best")
		r.relay(r.spend("1"), 3)
	})
}

func TestPermitNoncesRiseWhateverTheClockDoes(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		var last uint64
		for _, now := range []time.Time{noon, noon, noon.Add(-day), time.Unix(0, 0), noon.AddDate(170, 0, 0), noon} {
			r.set(now)
			d := r.abandon(r.spend("1"))
			require.Greater(t, d.Grant.Nonce, last)
			require.Less(t, d.Grant.Nonce, uint64(1<<53))
			require.Equal(t, d.ID, must(r.ByNonce(ctx, chainID, wallet, d.Grant.Nonce)).ID)
			require.Nil(t, must(r.ByNonce(ctx, chainID, payee, d.Grant.Nonce)))
			last = d.Grant.Nonce
		}
		message := r.claim("a", "1")
		message.Route = ledger.RouteTypedData
		require.Zero(t, r.reserve(message).Grant.Nonce)
	})
}

func TestPermitNoncesAreNotReusedAfterLossOrRestore(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		var backup bytes.Buffer
		r.spend("1")
		must(kv.Backup(ctx, r.store, &backup))
		r.spend("1")
		last := r.spend("1").Grant.Nonce

		r.wait(time.Millisecond)
		restored := kvtest.Dir(t)
		must(kv.Restore(ctx, restored, bytes.NewReader(backup.Bytes())))
		r.use(kvtest.Open(t, restored))
		rises := func(c ledger.Claim, when string) {
			nonce := r.reserve(c).Grant.Nonce
			require.Greater(t, nonce, last, when)
			last = nonce
		}
		c := r.claim("a", "1")
		rises(c, "restored")

		r.wait(time.Millisecond)
		r.use(emptied(t, r.store))
		rises(c, "lost")

		r.set(time.Unix(0, 0))
		c.ChainTime = noon.Add(time.Second)
		r.use(emptied(t, r.store))
		rises(c, "lost, and the clock reset")

		r.wait(time.Millisecond)
		r.use(emptied(t, r.store))
		rises(c, "lost again within one block")
	})
}

func TestRandomNoncesSpreadOverWhatJavaScriptReads(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		c := r.claim("a", "1")
		c.RandomNonce = true
		require.Equal(t, 64, race[error](t, 64, func(int) error { return r.try(c) }))
		page, _, err := r.List(ctx, ledger.Query{})
		require.NoError(t, err)
		halves := map[uint64]bool{}
		for _, d := range page {
			halves[d.Grant.Nonce>>52] = true
			require.Equal(t, d.ID, must(r.ByNonce(ctx, chainID, wallet, d.Grant.Nonce)).ID)
		}
		require.Equal(t, map[uint64]bool{0: true, 1: true}, halves)
		require.EqualValues(t, noon.UnixMicro(), r.spend("1").Grant.Nonce, "they do not move the sequence")
	})
}

func TestTheGasCapNeverKeepsAHeldNonceFromBeingCancelled(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.DailyGasCapUSD = usd("1")
		d := r.relay(r.reserve(r.gasClaim("a", "1")), 0)
		cancel := func(nonce uint64) error {
			next := signed(d, nonce)
			attempts := next.Slots[nonce].Attempts
			attempts[len(attempts)-1].Cancels, next.Gas.Wei = true, wei("2")
			return r.Revise(ctx, next)
		}
		require.ErrorIs(t, cancel(1), ledger.ErrGasCap, "a new nonce holds nobody up")
		require.NoError(t, cancel(0))
		require.Equal(t, "2", r.gas())
	})
}
