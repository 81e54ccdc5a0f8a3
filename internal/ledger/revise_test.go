package ledger_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

func TestOnlyADeadStateRefunds(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		for path, refunds := range map[string]bool{
			"pending": false, "issued": false, "recorded": false, "pending executed": false, "issued executed": false,
			"abandoned": true, "pending reverted": true, "pending cancelled": true, "pending expired": true, "issued expired": true,
		} {
			r.wait(day)
			r.spend("1")
			d := r.spend("10")
			for state := range strings.FieldsSeq(path) {
				r.move(d, ledger.State(state))
			}
			// Neither saying it again nor abandoning it changes anything more.
			r.move(d, d.State)
			require.Equal(t, d.State, r.abandon(d).State)
			require.Equal(t, map[bool]string{true: "1", false: "11"}[refunds], r.spent(), path)
		}
	})
}

func TestAStateCannotBeSkippedOrUndone(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		for _, path := range []string{
			"executed", "expired", "denied", "pending reserved", "pending abandoned", "pending issued", "issued abandoned",
			"issued cancelled", "issued reverted", "pending executed reverted", "pending expired executed", "abandoned pending",
			"recorded expired",
		} {
			d, states := r.spend("10"), strings.Fields(path)
			for _, state := range states[:len(states)-1] {
				r.move(d, ledger.State(state))
			}
			before := r.spent()
			d.State = ledger.State(states[len(states)-1])
			require.ErrorAs(t, r.Revise(ctx, d), new(*ledger.RefusedError), path)
			require.Equal(t, before, r.spent(), path)
		}

		live, done := r.move(r.spend("1"), ledger.Issued), r.move(r.spend("1"), ledger.Recorded)
		live.Open, done.Open = false, true
		require.ErrorContains(t, r.Revise(ctx, live), "stay open")
		require.ErrorContains(t, r.Revise(ctx, done), "stay open")
	})
}

func TestARefundGoesToTheWindowThatWasCharged(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.spend("5")
		yesterdays := r.move(r.spend("60"), ledger.Issued)
		r.wait(13 * time.Hour)
		r.reserve(r.claim("b", "100"))

		yesterdays.At, yesterdays.CostUSD, yesterdays.Agent = r.now(), usd("100"), "b"
		r.move(yesterdays, ledger.Issued, ledger.Expired)
		require.Equal(t, "100", r.spent())
		rolling := r.budget("a", true)
		require.Equal(t, []string{"105", "5"}, []string{rolling.All.SpentUSD.String(), rolling.Own.SpentUSD.String()})

		var days []string
		for _, d := range must(r.Days(ctx, 3)) {
			days = append(days, fmt.Sprint(d.Date.Day(), d.USD, d.ByAgent["a"], d.ByToken[fmt.Sprint(chainID, "/", token)].USD))
		}
		require.Equal(t, []string{"9 0 0 0", "10 5 5 5", "11 100 0 100"}, days)
	})
}

func TestOfRivalRevisionsOneWins(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		instances := []*rig{r, r.instance(t)}
		r.spend("1")
		d := r.move(r.spend("10"), ledger.Pending)
		require.Equal(t, 1, race[*ledger.RefusedError](t, 10, func(i int) error {
			rival := d.Clone()
			rival.State, rival.Open = ledger.Expired, false
			return instances[i%2].Revise(ctx, rival)
		}))
		require.Equal(t, "1", r.spent())
	})
}

func TestAnAbandonedDecisionIsNeverRelayed(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		d := r.spend("10")
		late := signed(d, 0)
		r.abandon(d)
		require.ErrorIs(t, r.Revise(ctx, late), ledger.ErrStale)
		require.Nil(t, must(r.ByHash(ctx, chainID, late.TxHash)))

		// The caller may have been given the hash while the commit was in doubt.
		must(r.Abandon(ctx, d.ID, "the store failed", late.TxHash))
		require.Equal(t, ledger.Abandoned, must(r.ByHash(ctx, chainID, late.TxHash)).Verdict.State)
		require.Equal(t, "0", r.spent())
	})
}

func TestSeveralRevisionsAreStoredTogetherOrNotAtAll(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		first, second := signed(r.spend("1"), 0), signed(r.spend("1"), 0)
		var refused *ledger.RefusedError
		require.ErrorAs(t, r.Revise(ctx, first, second), &refused)
		require.Equal(t, ledger.RefusedError{ID: second.ID, Err: ledger.ErrNonceTaken}, *refused)
		require.Equal(t, ledger.Reserved, r.stored(first).State)

		second.Slots[0].Nonce = 1
		require.NoError(t, r.Revise(ctx, first, second))
		require.EqualValues(t, 2, must(r.Stats(ctx)).Signed)
	})
}

func TestEveryHashOfADecisionFindsItOnItsChain(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		d := r.relay(r.relay(r.relay(r.spend("1"), 0), 0), 1)
		r.restart(t)
		for _, hash := range []common.Hash{d.TxHash, d.Slots[0].Latest().Hash, d.Slots[1].Latest().Hash} {
			require.Equal(t, d.ID, must(r.ByHash(ctx, chainID, hash)).ID)
			require.Nil(t, must(r.ByHash(ctx, 1, hash)))
		}
	})
}

func TestAnApprovalIsUsedOnceUnlessSigningFails(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		approve := func() (*ledger.Decision, error) {
			d := r.spend("1")
			d.Grant.ReplayKey = common.Hash{9}
			return d, r.Revise(ctx, d)
		}
		replayed := func() *ledger.Decision {
			d, err := approve()
			require.ErrorIs(t, err, ledger.ErrReplayed)
			return d
		}
		first := must(approve())
		r.restart(t)
		// However a refused twin ends, it does not take the first one's record with it.
		r.abandon(replayed())
		r.move(replayed(), ledger.Abandoned)
		replayed()

		r.abandon(first)
		second := must(approve())
		must(r.Abandon(ctx, first.ID, "once more", common.Hash{1}))
		r.move(second, ledger.Issued, ledger.Expired)
		replayed()
	})
}
