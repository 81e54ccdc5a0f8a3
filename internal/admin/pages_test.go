package admin

import (
	"fmt"
	"html"
	"math/big"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/oracle"
)

func TestHostileTextStaysTextOnEveryPage(t *testing.T) {
	s := newSite(t)
	const hostile = "\"><script>\u202e\x1b[2J"
	intent := payment(40)
	intent.Assets[0].Symbol, intent.Details, intent.Warnings = hostile, []string{hostile}, []string{hostile}
	require.NoError(t, s.reserve(intent, ledger.Human{}))
	require.NoError(t, s.Ledger.Deny(t.Context(), intent, &policy.Denial{Limit: policy.LimitPricing, Reason: hostile}))
	require.NoError(t, s.Ledger.NoteAction(t.Context(), object{"passkey": "1", "name": hostile}))
	s.hold(intent)
	s.Alerts.Raise(alerts.PriceFeedStale, hostile, hostile)

	for _, path := range []string{"/", "/spend", "/audit?q=%22%3E%3Cscript%3E", "/audit/1", "/audit/2", "/audit/changes", "/approvals"} {
		r := s.ok(s.operate("GET", path, nil))
		require.Contains(t, r.text(), "&#34;&gt;&lt;script&gt;", path)
		require.NotRegexp(t, "<script>|<style| style=|\u202e|\x1b", r.text(), path)
		require.Regexp(t, "^default-src 'none'; script-src 'self'; style-src 'self';", r.Header().Get("Content-Security-Policy"))
	}
}

func TestPagesWorkWhileTheNodeIsDown(t *testing.T) {
	s := newSite(t)
	overview, onchain := s.page("/"), s.page("/onchain")
	require.Contains(t, overview, "The node did not answer")
	require.Contains(t, overview, "Stop signing")
	require.Contains(t, onchain, "No price")
	require.Contains(t, onchain, "p256-tpm-bridge")
	require.NotContains(t, overview+onchain+s.page("/api/prices"), "secret-key")
}

func TestTheAuditPagesThroughAFilterWithoutGapsOrRepeats(t *testing.T) {
	s := newSite(t)
	var want, got []string
	for id := 1; id <= 110; id++ {
		reason := "left out"
		if id%2 == 0 {
			reason, want = "Wanted", append([]string{fmt.Sprint(id)}, want...)
		}
		require.NoError(t, s.Ledger.Deny(t.Context(), payment(1), &policy.Denial{Limit: policy.LimitCooldown, Reason: reason}))
	}
	for next := []string{"", "/audit?q=wanted+usdc&status=denied&days=1"}; next != nil; {
		page := s.page(html.UnescapeString(next[1]))
		for _, link := range regexp.MustCompile(`href="/audit/(\d+)"`).FindAllStringSubmatch(page, -1) {
			got = append(got, link[1])
		}
		next = regexp.MustCompile(`href="([^"]+)">Older requests`).FindStringSubmatch(page)
	}
	require.Equal(t, want, got)
	require.Contains(t, s.page("/audit?status=approved"), "No request matches")
}

func TestSpendIsChartedByDay(t *testing.T) {
	s := newSite(t)
	require.Contains(t, s.page("/spend"), "Nothing was spent in the last 7 days")
	for i, usd := range []int64{1000, 200, 30} {
		s.ahead.Store(int64(i) * int64(5*24*time.Hour))
		require.NoError(t, s.reserve(payment(usd), ledger.Human{}))
	}
	week, month := s.page("/spend"), s.page("/spend?days=30")
	require.Contains(t, week, `"big">$230.00`)
	require.NotContains(t, week, "$1,000.00")
	require.Contains(t, month, `"big">$1,230.00`)
	require.Regexp(t, `height="100.00%".*\$1,000.00(?s:.*)height="20.00%".*\$200.00`, month)
}

func TestWhatDoesNotExistIsNotFound(t *testing.T) {
	s := newSite(t)
	for _, path := range []string{"/nothing", "/audit/7", "/audit/x", "/policy/0x12", "/policy/" + common.Hash{}.Hex(), "/static/none.js", "/static/..%2ftemplates%2flogin.html"} {
		require.Contains(t, []int{http.StatusNotFound, http.StatusBadRequest}, s.operate("GET", path, nil).Code, path)
	}
	s.refused(s.operate("POST", "/api/alerts/"+strings.Repeat("x", 2000)+"/dismiss", nil), "not_found")
	s.refused(s.operate("DELETE", "/api/prices/8453/"+common.Address{1}.Hex(), nil), "not_found")
	s.refused(s.operate("PUT", "/api/prices/1/"+common.Address{1}.Hex(), nil), "not_found")
	s.refused(s.operate("POST", "/api/holds/1/reject", nil), "gone")
	s.refused(s.operate("GET", "/api/audit/export?format=xml", nil), "invalid")
}

func TestAManualPriceIsCheckedAndKeptExactly(t *testing.T) {
	s := newSite(t)
	path := "/api/prices/8453/" + common.Address{1}.Hex()
	for _, usd := range []any{"", nil, 0, "0.00", -1, "1e999999999", "1,5", "NaN", true} {
		s.refused(s.operate("PUT", path, object{"price_usd": usd, "decimals": 18}), "invalid")
	}
	for _, decimals := range []any{nil, -1, 256, 1.5, "six"} {
		s.refused(s.operate("PUT", path, object{"price_usd": 1, "decimals": decimals}), "invalid")
	}
	s.refused(s.operate("PUT", "/api/prices/8453/0x12", object{"price_usd": 1, "decimals": 18}), "invalid")
	require.NotContains(t, s.page("/api/audit/export"), "manual_price")

	const exact = "0.123456789012345678901"
	s.ok(s.operate("PUT", path, object{"price_usd": number(decimal.RequireFromString(exact)), "decimals": 18}))
	require.Contains(t, s.page("/api/prices"), `"price_usd":`+exact)
	require.Contains(t, s.page("/api/audit/export?format=csv"), exact)

	one := oracle.Quote{HasDecimals: true, Decimals: 6, ManualDecimals: true}
	corrected, err := checkPrice("1", "18", one)
	require.NoError(t, err, "decimals that the operator gave can be corrected")
	require.EqualValues(t, 18, corrected.Decimals)
}

func TestAHeadlineSaysWhatLeavesAndWhereItGoes(t *testing.T) {
	payee := common.HexToAddress("0x1111000000000000000000000000000000002222")
	for want, edit := range map[string]func(*ledger.Intent){
		"1,250 USDC ($1,250.00) on Uniswap":                 func(i *ledger.Intent) { i.Protocol = "Uniswap" },
		"1,250 USDC ($1,250.00) on Uniswap, to 0x1111…2222": func(i *ledger.Intent) { i.Protocol, i.Details = "Uniswap", []string{"pays " + payee.Hex()} },
		"1,250 USDC (at least $1,250.00) on 0x0100…0000":    func(i *ledger.Intent) { i.Priced = false },
		"1,250 USDC (unpriced) on 0x0100…0000":              func(i *ledger.Intent) { i.Priced, i.CostUSD = false, decimal.Zero },
		"0.00000001234 USDC (<$0.01) on 0x0100…0000":        func(i *ledger.Intent) { i.Assets[0].Amount, i.CostUSD = "0.0000000123456", decimal.New(1, -6) },
		"1,250 \u2066שקל\u2069 ($1,250.00) on 0x0100…0000":  func(i *ledger.Intent) { i.Assets[0].Symbol = "שקל" },
		"0.5 ETH to 0x1111…2222": func(i *ledger.Intent) {
			i.Assets, i.Calls = nil, []ledger.Call{{To: payee, Value: (*hexutil.Big)(big.NewInt(5e17))}}
		},
	} {
		intent := payment(1250)
		edit(&intent)
		require.Equal(t, want, request{Intent: intent}.Headline())
	}
}
