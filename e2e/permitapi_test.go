package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/permits"
)

// cappedWorld has a cap whose window does not turn over at midnight, in the middle of a test.
func cappedWorld(t *testing.T, capUSD int) *rig.World {
	t.Helper()
	w := rig.New(t)
	w.Set("onchain.limits.daily_spend_cap_usd", capUSD)
	w.Set("onchain.limits.spend_window", "rolling_24h")
	return w
}

func TestAPermitExecutesByAThirdPartyAndSharesTheBudgetOfSends(t *testing.T) {
	w := cappedWorld(t, 100)
	s := w.Serve()
	api := newPermitClient(t, s.Agent)
	require.JSONEq(t, `{"total_permits_signed":0,"total_permits_denied":0,"spent_today_usd":0,"last_permit_at":null}`, api.get("/onchain/stats").Raw)

	s.Mine(w.PayUSDC("30"))
	ether, dollars := w.PayETH("0.01"), w.PayUSDC("35.5")
	first, second := api.approved(ether), api.approved(dollars)
	require.Equal(t, w.Wallet.Hex(), first.Get("permit.wallet").Str)
	require.False(t, first.Get("approval").Exists())
	api.denied(w.PayUSDC("10"), "daily_spend_cap_usd")
	s.Denied(w.PayUSDC("10"), "daily_spend_cap_usd")

	executePermit(w, dollars, second)
	receipt := executePermit(w, ether, first)
	require.Equal(t, testchain.Ether("0.01"), w.Chain.Balance(w.Recipient))
	require.Equal(t, testchain.Units("65.5", 6), w.Chain.TokenBalance(w.USDC, w.Recipient))

	s.Settled()
	listed := api.get("/onchain/permits?days=7&status=approved")
	require.Equal(t, `[35.5,25,30]`, listed.Get("permits.#.cost_usd").Raw)
	require.Equal(t, `["executed","executed","executed"]`, listed.Get("permits.#.state").Raw)
	require.Equal(t, receipt.TxHash.Hex(), listed.Get("permits.1.tx_hash").Str)
	require.JSONEq(t, fmt.Sprintf(`[%q,"0.01","ETH",2500,"chainlink","exact"]`, strings.ToLower(rig.Native)),
		listed.Get("permits.1.cost_detail.0.[outgoing_token,outgoing_amount,token_symbol,price_usd,price_source,confidence]").Raw)
	require.NotContains(t, listed.Raw, first.Get("signature").Str[2:])
	stats := api.get("/onchain/stats")
	require.Equal(t, `[3,2,90.5]`, stats.Get("[total_permits_signed,total_permits_denied,spent_today_usd]").Raw)
	require.GreaterOrEqual(t, stats.Get("last_permit_at").Int(), listed.Get("permits.0.timestamp").Int())
}

func TestThePermitAPIRefusesBadRequestsWithTheirCodes(t *testing.T) {
	w := rig.New(t)
	s := w.Serve()
	api := newPermitClient(t, s.Agent)
	valid := api.body(w.PayETH("0.004"))
	refused := func(code, body string, headers ...string) {
		t.Helper()
		require.Equal(t, code, api.do(http.StatusBadRequest, http.MethodPost, "/onchain/submit", body, headers...).Get("error").Str, body)
	}
	refused("invalid_target", strings.Replace(valid, `"target":"0x`, `"target":"0x1`, 1))
	refused("invalid_calldata", strings.Replace(valid, `"0x"`, `"0xabc"`, 1))
	refused("invalid_calldata", strings.Replace(valid, `"calldata"`, `"calldataHash"`, 1))
	refused("invalid_value", strings.Replace(valid, `"value":"`, `"value":"-`, 1))
	refused("invalid_request", `{"value":"1",`+valid[1:])
	refused("invalid_request", `{"Value":"1",`+valid[1:])
	refused("invalid_request", valid, "Idempotency-Key", strings.Repeat("k", 256))
	for _, query := range []string{"days=0", "days=x", "status=executed", "limit=501", "before=-1"} {
		require.Equal(t, "invalid_request", api.do(http.StatusBadRequest, http.MethodGet, "/onchain/permits?"+query, "").Get("error").Str)
	}

	for path, item := range api.spec.Paths.Map() {
		for method := range item.Operations() {
			for _, token := range []string{"", "fna_wrong", w.OperatorToken} {
				permitClient{t, s.As(token), api.spec}.do(http.StatusUnauthorized, method, path, "")
			}
		}
	}
	for path, want := range map[string]int{"/onchain/sign": http.StatusNotFound, "/onchain/stats": http.StatusMethodNotAllowed} {
		status, _, err := rig.Fetch(http.MethodPost, s.Base+path, s.Token, nil)
		require.NoError(t, err)
		require.Equal(t, want, status)
	}
	require.Empty(t, s.Decisions(), "none of that was a decision")

	elsewhere := api
	elsewhere.agent.ChainID = 999
	require.Contains(t, elsewhere.denied(w.PayETH("0.004"), "chain_id").Get("reason").Str, "999")
	require.Equal(t, `["chain_id"]`, api.get("/onchain/permits?status=denied").Get("permits.#.limit").Raw)
	require.Contains(t, api.denied(w.Call(w.USDC, nil, rig.TokenABI.PackTransfer([20]byte{}, testchain.Units("1", 6))), "calldata").Get("reason").Str, "reverted")

	s.Operate(http.MethodPost, "/api/stop", nil)
	api.denied(w.PayETH("0.004"), "disabled")
	w.Set("onchain.enabled", false)
	s.Reload()
	refused("onchain_disabled", valid)
}

func TestThePermitListIsPagedAndShowsAnAgentOnlyItsOwn(t *testing.T) {
	w := cappedWorld(t, 500)
	unpriced := w.NewToken("ODD", 18, "5")
	w.Allow(unpriced, "transfer(address,uint256)")
	otherToken := w.AddAgent("other")
	s := w.Serve()
	api, other := newPermitClient(t, s.Agent), newPermitClient(t, s.As(otherToken))
	for dollars := 1; dollars <= 5; dollars++ {
		api.approved(w.PayUSDC(fmt.Sprint(dollars)))
		other.approved(w.PayUSDC("10"))
	}
	api.denied(w.Call(unpriced, nil, rig.TokenABI.PackTransfer(w.Recipient, testchain.Ether("1"))), "pricing")
	api.denied(w.Call(w.Owner, nil, nil), "whitelist")

	var pages []string
	for before := ""; before != "&before=null"; {
		page := api.get("/onchain/permits?status=approved&limit=2" + before)
		pages, before = append(pages, page.Get("permits.#.cost_usd").Raw), "&before="+page.Get("next_before").Raw
	}
	require.Equal(t, []string{"[5,4]", "[3,2]", "[1]"}, pages)
	require.Equal(t, "[null,null]", api.get("/onchain/permits?status=denied").Get("permits.#.cost_usd").Raw)
	require.EqualValues(t, 7, api.get("/onchain/permits").Get("permits.#").Int())
	require.Equal(t, "[10,10,10,10,10]", other.get("/onchain/permits").Get("permits.#.cost_usd").Raw)
	require.Equal(t, "65", other.get("/onchain/stats").Get("spent_today_usd").Raw, "the cap is shared")
}

func TestARepeatedPermitRequestGetsTheFirstPermitWithItsApproval(t *testing.T) {
	w := cappedWorld(t, 500)
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	scalar, err := key.Bytes()
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(w.KeyFile("approval"), fmt.Appendf(nil, "%x", scalar), 0o600))
	w.Set("onchain.approval", map[string]any{"enabled": true, "key": "file:keys/approval.hex"})
	w.Set("onchain.limits.cooldown_seconds", 3600)
	s := w.Serve()
	api := newPermitClient(t, s.Agent)

	tx := w.PayUSDC("10")
	first := api.approved(tx, "Idempotency-Key", "order-1")
	s.Kill()
	s.Start()
	require.JSONEq(t, first.Raw, api.approved(tx, "Idempotency-Key", "order-1").Raw)
	reused := api.do(http.StatusConflict, http.MethodPost, "/onchain/submit", api.body(w.PayUSDC("11")), "Idempotency-Key", "order-1")
	require.Equal(t, "idempotency_key_reused", reused.Get("error").Str)
	require.Positive(t, api.denied(tx, "cooldown").Get("retry_after_seconds").Int())
	require.Equal(t, "10", s.Spent())

	var proof permits.Proof
	require.NoError(t, json.Unmarshal([]byte(first.Get("approval").Raw), &proof))
	public, err := x509.MarshalPKIXPublicKey(&key.PublicKey)
	require.NoError(t, err)
	p := walletPermit(first)
	require.NoError(t, proof.VerifyPermit(public, permits.Permit{
		Wallet: p.Wallet, ChainID: p.ChainId, Nonce: p.Nonce, Expiry: p.Expiry.Uint64(),
		Target: p.Target, Value: p.Value, CalldataHash: p.CalldataHash, PolicyHash: p.PolicyHash,
	}))
	require.JSONEq(t, first.Get("approval").Raw, api.get("/onchain/permits?status=approved").Get("permits.0.approval").Raw)
}

func TestACallThatNeedsTheOnChainBoundGetsNoPermit(t *testing.T) {
	w := rig.New(t)
	shop := w.Chain.Deploy(fixtures.TricksterMetaData.Bin, nil)
	w.Allow(shop, "take(address,uint256)")
	w.Set("onchain.pricing.undecoded", "simulate")
	s := w.Serve()
	s.Mine(w.Call(w.USDC, nil, rig.TokenABI.PackApprove(shop, testchain.Units("50", 6))))

	take := w.Call(shop, nil, fixtures.NewTrickster().PackTake(w.USDC, testchain.Units("20", 6)))
	require.Contains(t, newPermitClient(t, s.Agent).denied(take, "pricing").Get("reason").Str, "bound")
	s.Mine(take)
	require.Equal(t, testchain.Units("20", 6), w.Chain.TokenBalance(w.USDC, shop), "as a send it has the bound, and is allowed")
}

func TestAnUnusedPermitIsRefundedOnlyOnceABlockIsPastItsExpiry(t *testing.T) {
	w := cappedWorld(t, 100)
	w.Set("onchain.relay.max_pending", 2)
	s := w.Serve()
	api := newPermitClient(t, s.Agent)
	unused, small := api.approved(w.PayUSDC("90")), w.PayUSDC("1")
	witness := api.approved(small)
	full := api.do(http.StatusInternalServerError, http.MethodPost, "/onchain/submit", api.body(small))
	require.Contains(t, full.Get("message").Str, "max_pending")

	// Once the witness is seen executed, the server has looked at the last block in which both could run.
	expiry := unused.Get("permit.expiry").Int()
	w.Chain.Do(nil, "evm_setNextBlockTimestamp", expiry)
	executePermit(w, small, witness)
	rig.Until(t, "the witness is executed", func() bool { return s.Decisions()[0].Get("state").Str == "executed" })
	require.Equal(t, "issued", s.Decisions()[1].Get("state").Str)
	require.Equal(t, "91", s.Spent())

	w.Chain.Do(nil, "evm_mine", expiry+1)
	require.Equal(t, `["approved","expired",null]`, s.Settled()[1].Get("[status,state,tx_hash]").Raw)
	require.Equal(t, "1", s.Spent())
	api.approved(w.PayUSDC("90"))
}
