package ledger_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

// testdata/format1.backup was written by the first release, around noon. Never edit it: every later
// release must read it. Agent a has one decision in each of these states, numbered from 1. Each
// costs twice the one before, from $1, and each relayed one has $1 of gas.
var sampleStates = []ledger.State{"executed", "reverted", "cancelled", "expired", "abandoned", "recorded", "pending", "issued", "reserved", "denied"}

func eachSample(t *testing.T, test func(t *testing.T, r *rig)) {
	t.Parallel()
	kvtest.Each(t, func(t *testing.T, url string) {
		must(kv.Restore(ctx, url, bytes.NewReader(must(os.ReadFile("testdata/format1.backup")))))
		test(t, openRig(t, url))
	})
}

func TestEveryRecordOfFormat1IsRead(t *testing.T) {
	eachSample(t, func(t *testing.T, r *rig) {
		// A field that has been renamed would otherwise be dropped in silence.
		kinds := map[string]bool{}
		require.NoError(t, r.store.View(ctx, func(reader kv.Reader) error {
			return reader.Scan(kv.Range{}, func(key string, value []byte) (bool, error) {
				kind, _, _ := strings.Cut(key, "/")
				kinds[kind] = true
				if record := ledger.RecordOf(kind); record != nil {
					strict := json.NewDecoder(bytes.NewReader(value))
					strict.DisallowUnknownFields()
					require.NoError(t, strict.Decode(record), key)
				}
				return true, nil
			})
		}))
		require.Equal(t, strings.Fields(`adopted audit controls decision expiry hash head hold key lane nonce open pace
			policy quota replay spend store tally`), slices.Sorted(maps.Keys(kinds)))

		for i, state := range sampleStates {
			d := must(r.Decision(ctx, uint64(i+1)))
			require.Equal(t, []any{state, "a", noon, fmt.Sprint(1 << i)}, []any{d.State, d.Agent, d.At, d.CostUSD.String()})
		}
		require.Equal(t, ledger.Stats{Signed: 7, Denied: 1, LastPermitAt: noon}, must(r.Stats(ctx)))
		require.Equal(t, "481", must(r.Days(ctx, 1))[0].USD.String())
		require.Equal(t, `{"enabled":true}`, string(must(r.Policy(ctx, common.Hash{1}))))
		require.Equal(t, ledger.Controls{Revision: 2, Stopped: true, Prices: map[uint64]map[common.Address]ledger.ManualPrice{
			chainID: {token: {PriceUSD: usd("0.001"), Decimals: 18}},
		}}, must(r.Controls(ctx)))

		answers := map[string]ledger.HoldState{}
		for _, hold := range must(r.Holds(ctx)) {
			answers[hold.CostUSD.String()] = hold.State
		}
		require.Equal(t, map[string]ledger.HoldState{"60": "waiting", "70": "approved", "80": "rejected"}, answers)
	})
}

func TestALedgerOfFormat1CarriesOn(t *testing.T) {
	eachSample(t, func(t *testing.T, r *rig) {
		r.denied(policy.LimitDisabled, r.claim("a", "1"))
		require.NoError(t, r.SetStopped(ctx, false))
		r.limits = policy.Limits{DailyCapUSD: usd("500"), Cooldown: time.Minute, Rolling: true}
		r.denied(policy.LimitCooldown, r.claim("a", "1"))
		r.denied(policy.LimitDailyCap, r.claim("a", "20"))
		require.Equal(t, "5", r.gas())

		open, _, err := r.Open(ctx, chainID)
		require.NoError(t, err)
		require.Equal(t, []uint64{7, 8, 9}, ids(open))
		pending, issued, reserved := open[0], open[1], open[2]
		require.Equal(t, pending, must(r.ByHash(ctx, chainID, pending.Slots[0].Latest().Hash)))
		require.Equal(t, issued, must(r.ByNonce(ctx, chainID, wallet, issued.Grant.Nonce)))
		require.Equal(t, issued, must(r.Recall(ctx, ledger.Key{Agent: "a", Name: "lasting"})))
		require.Equal(t, issued, must(r.Recall(ctx, ledger.Key{Agent: "a", Name: "brief"})))
		require.ErrorIs(t, r.Revise(ctx, signed(reserved, 4)), ledger.ErrNonceTaken)
		reserved.Grant.ReplayKey = issued.Grant.ReplayKey
		require.ErrorIs(t, r.Revise(ctx, reserved), ledger.ErrReplayed)

		r.abandon(reserved)
		r.move(issued, ledger.Expired)
		r.move(pending, ledger.Executed)
		require.Equal(t, "97", r.spent())

		r.wait(5 * time.Minute)
		require.EqualValues(t, 11, r.reserve(r.large("a", "70")).ID)
		require.Equal(t, 1, r.count("key/"))
		report, err := audit.Verify(ctx, r.store, audit.Trust{PublicKeys: []string{string(must(os.ReadFile("testdata/format1.pub")))}})
		require.NoError(t, err)
		require.Equal(t, report.Signed+5, report.Entries)
	})
}
