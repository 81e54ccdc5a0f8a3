// Package core tests the main job from end to end: paying, being denied, starting and reloading.
package core

import (
	"fmt"
	"math/big"
	"net/http"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

func requireUnits(t *testing.T, amount string, decimals int32, got *big.Int) {
	t.Helper()
	require.Equal(t, testchain.Units(amount, decimals).String(), got.String())
}

func TestClientsPaySwapAndAreChargedTheRightDollars(t *testing.T) {
	t.Parallel()
	for _, client := range []string{"viem", "ethers"} {
		t.Run(client, func(t *testing.T) {
			t.Parallel()
			w := rig.New(t)
			u := w.Uniswap()
			w.Allow(u.SwapRouter02, "exactInputSingle((address,address,uint24,address,uint256,uint256,uint160))")
			s := w.Serve()

			got := gjson.Parse(rig.Node(t, "e2e/core/testdata/pay.mjs", []string{
				"RPC_URL=" + s.URL(), "RECIPIENT=" + w.Recipient.Hex(), "USDC=" + w.USDC.Hex(), "WETH=" + u.WETH.Hex(),
				"ROUTER=" + u.SwapRouter02.Hex(), fmt.Sprint("POOL_FEE=", uniswap.Fee),
			}, client))
			require.Equal(t, w.Wallet.Hex(), got.Get("account").Str)
			require.Equal(t, "[true,true,true,true]", got.Get("succeeded").Raw)
			require.Contains(t, got.Get("denial").Str, "fishnet denied: tx value $250.00 exceeds limit $100.00 (0.1 ETH @ $2500.00)")

			requireUnits(t, "0.004", 18, w.Chain.Balance(w.Recipient))
			requireUnits(t, "99.996", 18, w.Chain.Balance(w.Wallet))
			requireUnits(t, "12.5", 6, w.Chain.TokenBalance(w.USDC, w.Recipient))
			requireUnits(t, "99937.5", 6, w.Chain.TokenBalance(w.USDC, w.Wallet))
			require.InEpsilon(t, 0.02e18, w.Chain.TokenBalance(u.WETH, w.Wallet).Int64(), 0.005)

			var recorded []string
			for _, d := range s.Settled() {
				recorded = append(recorded, d.Get(`[state,cost_usd,cost_detail.0.outgoing_amount,cost_detail.0.token_symbol,cost_detail.0.price_source]`).Raw)
			}
			require.Equal(t, []string{
				`["denied",250,"0.1","ETH","chainlink"]`,
				`["executed",50,"50","USDC","stablecoin"]`,
				`["executed",0]`,
				`["executed",12.5,"12.5","USDC","stablecoin"]`,
				`["executed",10,"0.004","ETH","chainlink"]`,
			}, recorded)
			require.Equal(t, "72.5", s.Spent())
		})
	}
}

// Each send breaks its own rule and every later one, so this also holds the rules to their order.
func TestEachRuleDeniesInOrderAndNothingMoves(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	unpriced := w.NewToken("MEME", 9, "1000")
	w.Allow(unpriced, "transfer(address,uint256)")
	w.Set("onchain.limits.daily_spend_cap_usd", 120)
	w.Set("onchain.limits.cooldown_seconds", 3600)
	s := w.Serve()
	s.Mine(w.PayUSDC("100"))

	much := testchain.Ether("1")
	elsewhere := w.Call(w.Owner, much, []byte{1, 2, 3, 4})
	elsewhere["chainId"] = "0x1"
	denials := []struct {
		limit, says string
		tx          rig.Tx
	}{
		{"chain_id", "1337", elsewhere},
		{"whitelist", w.Owner.Hex(), w.Call(w.Owner, much, []byte{1, 2, 3, 4})},
		{"whitelist", "wallet", w.Call(w.Wallet, nil, rig.WalletABI.PackExecuteBatch(nil, nil))},
		{"calldata", "", w.Call(w.USDC, much, []byte{0xa9, 0x05})},
		{"function_selector", "0x40c10f19", w.Call(w.USDC, much, rig.TokenABI.PackMint(w.Wallet, much))},
		{"pricing", "unable to price outgoing asset", w.Call(unpriced, nil, rig.TokenABI.PackTransfer(w.Recipient, common.Big1))},
		{"max_tx_value_usd", "100.000001 USDC @ $1.00", w.PayUSDC("100.000001")},
		{"daily_spend_cap_usd", "$120.00", w.PayUSDC("20.000001")},
		{"cooldown", "", w.PayUSDC("20")},
	}
	for _, d := range denials {
		denial := s.Denied(d.tx, d.limit)
		require.Contains(t, denial.Message, d.says)
		require.Equal(t, "fishnet denied: "+denial.Data.Get("reason").Str, denial.Message)
		require.Equal(t, d.limit == "cooldown" || d.limit == "daily_spend_cap_usd", denial.Data.Get("retry_after_seconds").Int() > 0, d.limit)
		require.Equal(t, d.limit, s.Decisions()[0].Get("limit").Str)
	}
	w.Set("onchain.enabled", false)
	s.Reload()
	s.Denied(elsewhere, "disabled")

	require.Len(t, w.Executions(), 1)
	requireUnits(t, "99900", 6, w.Chain.TokenBalance(w.USDC, w.Wallet))
	requireUnits(t, "100", 18, w.Chain.Balance(w.Wallet))
	require.Equal(t, "100", s.Spent())
}

func TestCapCooldownAndNoncesSurviveARestart(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	w.Set("onchain.limits.daily_spend_cap_usd", 250)
	s := w.Serve()
	s.Mine(w.PayETH("0.04"))
	s.Stop()
	s.Start()
	s.Mine(w.PayETH("0.04"))
	s.Kill()
	s.Start()
	s.Denied(w.PayETH("0.04"), "daily_spend_cap_usd")
	s.Mine(w.PayETH("0.004"))
	s.Kill()
	w.Set("onchain.limits.cooldown_seconds", 3600)
	s.Start()
	s.Denied(w.PayETH("0.004"), "cooldown")
	requireUnits(t, "0.084", 18, w.Chain.Balance(w.Recipient))

	// Even with the store gone, no nonce comes again.
	s.Kill()
	w.Set("storage.url", "other")
	s.Start()
	s.Mine(w.PayETH("0.004"))
	last := new(big.Int)
	for _, event := range w.Executions() {
		require.Positive(t, event.Nonce.Cmp(last))
		require.LessOrEqual(t, event.Nonce.BitLen(), 53)
		last = event.Nonce
	}
}

func TestPolicyHashOnChainLeadsToTheRules(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	w.Set("onchain.limits.max_tx_value_usd", 77)
	s := w.Serve()
	s.Mine(w.PayETH("0.004"))
	w.Set("onchain.permits.require_policy_hash", false)
	w.Set("onchain.permits.nonce", "random")
	s.Reload()
	s.Mine(w.PayETH("0.004"))

	events := w.Executions()
	hash := common.Hash(events[0].PolicyHash)
	rules := gjson.Parse(w.Run("audit", "policy", hash.Hex()).OK(t)).Get("@ugly").Raw
	require.Equal(t, hash, crypto.Keccak256Hash([]byte(rules)))
	require.Equal(t, "77", gjson.Get(rules, "limits.max_tx_value_usd").String())
	require.Zero(t, events[1].PolicyHash)
}

func TestReadsComeBackUnchangedAndOnlyWithAToken(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	s := w.Serve()
	block := map[string]any{"jsonrpc": "2.0", "id": 7, "method": "eth_getBlockByNumber", "params": []any{"0x1", true}}
	batch := []any{block, map[string]any{"jsonrpc": "2.0", "id": "b", "method": "eth_getBalance", "params": []any{w.Wallet, "latest"}}}
	for _, request := range []any{block, batch} {
		_, direct, err := rig.Fetch(http.MethodPost, w.Chain.URL, "", request)
		require.NoError(t, err)
		_, proxied, err := rig.Fetch(http.MethodPost, s.URL(), "", request)
		require.NoError(t, err)
		require.JSONEq(t, direct, proxied)
	}
	for _, token := range []string{"", "wrong", w.OperatorToken} {
		status, _, err := rig.Fetch(http.MethodPost, s.Base, token, block)
		require.NoError(t, err)
		require.Equal(t, http.StatusUnauthorized, status)
	}
}

func TestTwoChainsDrawOnOneBudget(t *testing.T) {
	t.Parallel()
	w, other := rig.New(t), rig.New(t, "--chain-id", "31337")
	other.Chain.SendFrom(other.Owner, other.Wallet, nil, rig.WalletABI.PackSetSigner(w.Signer))
	other.Chain.Fund(w.Relayer, testchain.Ether("1"))
	w.Set("onchain.chain_ids", []int{1337, 31337})
	w.Set("onchain.rpc.31337", other.Chain.URL)
	w.Set("onchain.chains.31337.verifying_contract", other.Wallet)
	w.Set("onchain.chains.31337.whitelist."+other.Recipient.Hex(), []string{})
	w.Set("onchain.chains.31337.pricing.feeds."+rig.Native, other.NewFeed("ETH", "5000"))
	w.Set("onchain.limits.daily_spend_cap_usd", 150)
	first := w.Serve()
	second := first.Agent
	second.ChainID = 31337

	first.Mine(w.PayETH("0.02"))
	second.Mine(other.PayETH("0.02"))
	first.Denied(w.PayETH("0.0004"), "daily_spend_cap_usd")
	requireUnits(t, "0.02", 18, other.Chain.Balance(other.Recipient))

	w.Set("onchain.chain_ids", []int{1337})
	w.Set("onchain.rpc.31337", nil)
	w.Set("onchain.chains", nil)
	first.Reload()
	second.Denied(other.PayETH("0"), "disabled")
}

func TestTheRecordSaysWhenItListsOnlySomePayees(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	u := w.Uniswap()
	u.Approve(w.Wallet)
	w.Allow(u.Universal20, "execute(bytes,bytes[])", "execute(bytes,bytes[],uint256)")
	var payees []common.Address
	var payments []uniswap.Step
	for n := range int64(33) {
		payees = append(payees, common.BigToAddress(big.NewInt(0x1000+n)))
		payments = append(payments, uniswap.TransferFrom(w.USDC, payees[n], 1))
	}
	w.Set("onchain.counterparties.recipients", payees)
	s := w.Serve()
	s.Mine(w.Call(u.Universal20, nil, uniswap.Execute(payments...)))
	require.Equal(t, "has more payees or approvals than are listed here", s.Decisions()[0].Get("details|@reverse|0").Str)

	s.Mine(w.Call(w.USDC, nil, rig.TokenABI.PackApprove(u.Universal20, uniswap.Max(256))))
	require.EqualValues(t, 1, s.Alert("unlimited_approval").Get("count").Int())
}
