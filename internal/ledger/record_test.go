package ledger_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

func (r *rig) deny(intent ledger.Intent) {
	require.NoError(r.t, r.Deny(ctx, intent, &policy.Denial{Limit: policy.LimitMaxTx, Reason: "too much"}))
}

func TestADenialIsRecordedWithItsCostAndChargesNothing(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		r.limits.Cooldown = time.Minute
		unknown := r.claim("a", "0").Intent
		unknown.Priced = false
		r.deny(r.claim("a", "250.5").Intent)
		r.deny(unknown)
		r.move(r.spend("1"), ledger.Issued)

		report := gjson.ParseBytes(must(json.Marshal(must(r.Decision(ctx, 1)).Report())))
		require.JSONEq(t, `["denied", "max_tx_value_usd", "too much", 250.5, 250.5, "250500000"]`,
			report.Get(`[status,limit,reason,cost_usd,cost_detail.0.total_usd,value]`).Raw)
		require.Nil(t, must(r.Decision(ctx, 2)).Report().CostUSD, "unknown is not $0")
		require.Equal(t, "1", r.spent())
		require.Equal(t, ledger.Stats{Signed: 1, Denied: 2, LastPermitAt: noon}, must(r.Stats(ctx)))
		require.Equal(t, []string{audit.KindDecision, audit.KindDecision, audit.KindDecision, audit.KindOutcome}, r.logged())
	})
}

func TestAPermitsSignatureStaysOutOfTheAuditLog(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		d := r.spend("1")
		d.Grant.Signature = bytes.Repeat([]byte{0xab}, 65)
		r.move(d, ledger.Issued, ledger.Executed)
		var export bytes.Buffer
		require.NoError(t, audit.Export(ctx, r.store, &export, audit.JSONLines))
		require.Contains(t, export.String(), "executed")
		require.NotContains(t, export.String()+string(must(json.Marshal(d.Report()))), "abababababababab")
	})
}

func TestAFreeRecordIsSmallAndCanAlwaysBeReadBack(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		intent := r.claim("a", "1").Intent
		intent.Calls = slices.Repeat([]ledger.Call{{To: payee, Value: tooBig(), Data: make([]byte, 100_000)}}, 32)
		r.deny(intent)
		require.NoError(t, r.RecordRaw(ctx, intent, common.Hash{1}))
		require.Len(t, intent.Calls[0].Data, 100_000, "the caller's copy")

		page, _, err := r.List(ctx, ledger.Query{})
		require.NoError(t, err)
		require.Len(t, page, 2)
		for _, d := range page {
			require.Less(t, len(must(json.Marshal(d))), 12_000)
			require.Equal(t, []string{"only the start of the calldata was stored", "a value that does not fit uint256 was not stored"}, d.Warnings)
		}
	})
}

func TestDenialsPastAnAgentsDailyQuotaAreOnlyCounted(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		require.NoError(t, r.store.Update(ctx, func(tx kv.Tx) error {
			return kv.SetJSON(tx, "quota/a", map[string]any{"day": noon.Truncate(day), "used": 4998})
		}))
		for range 2 + 9 {
			r.deny(r.claim("a", "1").Intent)
		}
		require.EqualValues(t, 11, must(r.Stats(ctx)).Denied)
		require.Equal(t, 2, r.count("decision/"))
		require.Equal(t, slices.Repeat([]string{audit.KindDenialsDropped}, 4), r.logged()[2:], "at 1, 2, 4 and 8")

		r.deny(r.claim("b", "1").Intent)
		r.spend("1")
		r.wait(12 * time.Hour)
		r.deny(r.claim("a", "1").Intent)
		require.Equal(t, 5, r.count("decision/"))
	})
}

func (r *rig) pages(q ledger.Query, between func()) (pages [][]uint64) {
	for {
		page, next, err := r.List(ctx, q)
		require.NoError(r.t, err)
		if pages, q.Before = append(pages, ids(page)), next; next == 0 {
			return pages
		}
		between()
	}
}

func TestPagesHoldEachDecisionOnceNewestFirst(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		still := func() {}
		require.Equal(t, [][]uint64{nil}, r.pages(ledger.Query{Limit: 3}, still))
		for i := range 6 {
			r.reserve(r.claim([]string{"a", "b"}[i%2], "1"))
			r.wait(time.Minute)
		}
		ofB := func(d *ledger.Decision) bool { return d.Agent == "b" }
		require.Equal(t, [][]uint64{{6, 4}, {2}}, r.pages(ledger.Query{Limit: 2, Match: ofB}, still))
		require.Equal(t, [][]uint64{{6, 5}, {4}}, r.pages(ledger.Query{Limit: 2, Since: noon.Add(3 * time.Minute)}, still))
		require.Equal(t, [][]uint64{nil}, r.pages(ledger.Query{Limit: 2, Before: 1}, still))
		require.Equal(t, [][]uint64{{6, 5, 4}, {3, 2, 1}}, r.pages(ledger.Query{Limit: 3}, func() { r.spend("1") }))
		_, err := r.Decision(ctx, 99)
		require.ErrorIs(t, err, ledger.ErrNotFound)
	})
}

func TestAPageEndsEarlyWhenFewDecisionsMatch(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		for from := 1; from < 20_100; from += 4020 {
			require.NoError(t, r.store.Update(ctx, func(tx kv.Tx) error {
				for id := from; id < from+4020; id++ {
					tx.Set(fmt.Sprintf("decision/%016x", id), fmt.Appendf(nil, `{"id":%d}`, id))
				}
				return nil
			}))
		}
		rare := func(d *ledger.Decision) bool { return d.ID == 100 || d.ID == 101 }
		require.Equal(t, [][]uint64{{101}, {100}}, r.pages(ledger.Query{Limit: 10, Match: rare}, func() {}))
	})
}

func TestTheOperatorsSettingsAreSharedAndLogged(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		other, price := r.instance(t), ledger.ManualPrice{PriceUSD: usd("0.001"), Decimals: 18}
		require.NoError(t, r.SetPrice(ctx, chainID, token, &price))
		require.NoError(t, other.SetPrice(ctx, chainID, payee, &price))
		require.NoError(t, r.SetPrice(ctx, chainID, payee, nil))
		require.Equal(t, ledger.Controls{Revision: 3, Prices: map[uint64]map[common.Address]ledger.ManualPrice{chainID: {token: price}}},
			must(other.Controls(ctx)))

		for _, version := range []byte{1, 1, 2, 1} {
			require.NoError(t, r.AdoptPolicy(ctx, chainID, common.Hash{version}, fmt.Appendf(nil, `{"v":%d}`, version)))
		}
		require.Equal(t, `{"v":2}`, string(must(other.Policy(ctx, common.Hash{2}))))
		require.Nil(t, must(other.Policy(ctx, common.Hash{3})))
		require.Equal(t, strings.Fields("operator operator operator policy policy policy"), r.logged())
	})
}
