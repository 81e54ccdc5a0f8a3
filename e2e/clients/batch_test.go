package clients

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

func batchOf(calls ...rig.Tx) object {
	return object{"version": "2.0.0", "chainId": "0x539", "atomicRequired": true, "calls": append([]rig.Tx{}, calls...)}
}

func sendCalls(agent rig.Agent, batch object) string {
	return agent.Ask("wallet_sendCalls", batch).Get("id").Str
}

func outcome(t *testing.T, agent rig.Agent, id string) (status gjson.Result) {
	t.Helper()
	rig.Until(t, "the batch has an outcome", func() bool {
		status = agent.Ask("wallet_getCallsStatus", id)
		return status.Get("status").Int() != 100
	})
	return status
}

func TestBatchesFollowEIP5792(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	trickster, other := newTrickster(w), w.AddAgent("other")
	s := w.Serve()
	two := batchOf(w.PayETH("0.004"), w.PayUSDC("5"))

	t.Run("capabilities", func(t *testing.T) {
		agent := s.With(t)
		const atomic = `{"0x539":{"atomic":{"status":"supported"}}}`
		require.JSONEq(t, atomic, agent.Ask("wallet_getCapabilities", w.Wallet).Raw)
		require.JSONEq(t, atomic, agent.Ask("wallet_getCapabilities", w.Wallet, []string{"0x1", "0x539"}).Raw)
		require.JSONEq(t, `{}`, agent.Ask("wallet_getCapabilities", w.Wallet, []string{"0x1"}).Raw)
		require.EqualValues(t, 4100, agent.Refused("wallet_getCapabilities", w.Owner).Code)
		seen, err := drive("viem", s.URL(), "capabilities")
		require.NoError(t, err)
		require.Equal(t, "supported", seen.Get("atomic.status").Str)
	})

	t.Run("is pending, then confirmed under one permit", func(t *testing.T) {
		agent, release := s.With(t), holdBack(t, w.Chain)
		id := sendCalls(agent, two)
		require.JSONEq(t, fmt.Sprintf(`{"version":"2.0.0","id":%q,"chainId":"0x539","atomic":true,"status":100}`, id),
			agent.Ask("wallet_getCallsStatus", id).Raw)
		release()

		status := outcome(t, agent, id)
		require.Equal(t, `[200,1,"0x1",2]`, status.Get("[status,receipts.#,receipts.0.status,receipts.0.logs.#]").Raw)
		require.JSONEq(t, `["blockHash","blockNumber","gasUsed","logs","status","transactionHash"]`, status.Get("receipts.0.@keys").Raw)
		require.Equal(t, testchain.Ether("0.004").String(), etherOf(agent, w.Recipient))
		require.Equal(t, "5000000", tokensOf(agent, w.USDC, w.Recipient))
		require.Len(t, w.Executions(), 1)
		require.Equal(t, "15", agent.Spent())

		require.EqualValues(t, 5730, agent.As(other).Refused("wallet_getCallsStatus", id).Code)
		require.EqualValues(t, 5720, agent.Refused("wallet_sendCalls", with(two, object{"id": id})).Code)
	})

	t.Run("takes the caller's id once", func(t *testing.T) {
		agent, named := s.With(t), with(two, object{"id": "order-7"})
		spent := spending(agent)
		require.Equal(t, "order-7", sendCalls(agent, named))
		require.Equal(t, `["order-7",200]`, outcome(t, agent, "order-7").Get("[id,status]").Raw)
		require.EqualValues(t, 5720, agent.Refused("wallet_sendCalls", named).Code)
		require.EqualValues(t, 5730, agent.Refused("wallet_getCallsStatus", "order-8").Code)
		require.Equal(t, "15", spent())

		underKey := func(id string) gjson.Result {
			request := object{"jsonrpc": "2.0", "id": 1, "method": "wallet_sendCalls", "params": []any{with(two, object{"id": id})}}
			_, answer, err := rig.Fetch("POST", agent.URL(), "", request, "Idempotency-Key", "k")
			require.NoError(t, err)
			return gjson.Parse(answer)
		}
		require.Equal(t, "order-8", underKey("order-8").Get("result.id").Str)
		require.Equal(t, "order-8", underKey("order-8").Get("result.id").Str)
		require.Contains(t, underKey("order-9").Get("error.message").Str, "used for a different request")
		require.Equal(t, "30", spent())
	})

	t.Run("takes input for data, and ignores optional capabilities", func(t *testing.T) {
		agent, payee := s.With(t), stranger(t)
		optional := object{"paymasterService": object{"url": "https://paymaster.invalid", "optional": true}}
		pay := rig.Tx{"to": w.USDC, "input": w.Call(w.USDC, nil, rig.TokenABI.PackTransfer(payee, usdc("1")))["data"], "capabilities": optional}
		outcome(t, agent, sendCalls(agent, with(batchOf(pay, pay), object{"capabilities": optional})))
		require.Equal(t, "2000000", tokensOf(agent, w.USDC, payee))
	})

	t.Run("errors", func(t *testing.T) {
		agent, required := s.With(t), object{"capabilities": object{"paymasterService": object{}}}
		spent := spending(agent)
		for _, c := range []struct {
			batch  object
			code   int64
			reason string
		}{
			{with(two, object{"version": "1.0"}), -32602, `use "2.0.0"`},
			{with(two, object{"chainId": nil}), -32602, "chainId is missing"},
			{with(two, object{"id": strings.Repeat("a", 9000)}), -32602, "longer than"},
			{batchOf(), -32602, "calls is empty"},
			{batchOf(w.PayUSDC("1"), rig.Tx{"to": "0x1"}), -32602, "calls[1]: to must be an address"},
			{batchOf(rig.Tx{"data": "0x00"}), -32003, "cannot deploy"},
			{with(two, object{"from": w.Owner}), 4100, "the only account"},
			{with(two, required), 5700, "paymasterService"},
			{batchOf(with(w.PayUSDC("1"), required)), 5700, "paymasterService"},
			{with(two, object{"chainId": "0x1"}), 5710, "serves chain 1337"},
			{batchOf(with(w.PayUSDC("1"), object{"chainId": "0x1"})), 5710, "serves chain 1337"},
			{batchOf(slices.Repeat([]rig.Tx{w.PayUSDC("1")}, 33)...), 5740, "the most is 32"},
			{batchOf(w.PayUSDC("1"), w.Call(trickster, nil, trickABI.PackFail(uniswap.Pack("Error(string)", "no")))), 3, "execution reverted: no"},
		} {
			refusal := agent.Refused("wallet_sendCalls", c.batch)
			require.Contains(t, refusal.Message, c.reason)
			require.Equal(t, c.code, refusal.Code, c.reason)
		}
		require.Equal(t, "0", spent())
	})

	t.Run("each call is screened, and the sum is one transaction", func(t *testing.T) {
		agent := s.With(t)
		for limit, last := range map[string]rig.Tx{
			"max_tx_value_usd":  w.PayETH("0.0204"),
			"whitelist":         w.Call(w.Wallet, nil, rig.WalletABI.PackExecuteBatch(nil, nil)),
			"function_selector": w.Call(w.USDC, nil, rig.TokenABI.PackMint(w.Wallet, usdc("1"))),
			"spender":           w.Call(w.USDC, nil, rig.TokenABI.PackApprove(stranger(t), usdc("1"))),
		} {
			require.Equal(t, limit, agent.Refused("wallet_sendCalls", batchOf(w.PayUSDC("50"), last)).Limit())
		}
		spent := spending(agent)
		full := batchOf(slices.Repeat([]rig.Tx{w.PayUSDC("3.125")}, 32)...)
		require.EqualValues(t, 200, outcome(t, agent, sendCalls(agent, full)).Get("status").Int())
		require.Equal(t, "100", spent())

		// With its fallback on, viem must not split a denied batch into sends that each fit.
		half := call(w.USDC, transfer, w.Recipient, "60000000")
		_, err := drive("viem", s.URL(), "sendCalls", []step{half, half}, object{"experimental_fallback": true})
		require.Contains(t, failureOf(t, err).Text, "tx value $120.00 exceeds limit $100.00")
		require.Equal(t, "100", spent())
	})

	t.Run("a revert on chain undoes all calls", func(t *testing.T) {
		agent := s.With(t)
		agent.Settled()
		spent, held, release := spending(agent), tokensOf(agent, w.USDC, w.Wallet), holdBack(t, w.Chain)
		id := sendCalls(agent, batchOf(w.PayUSDC("5"), w.Call(trickster, nil, trickABI.PackPoke())))
		breakTrickster(w, trickster)
		release()
		keepMining(t, w.Chain)
		require.Equal(t, `[500,"0x0",[]]`, outcome(t, agent, id).Get("[status,receipts.0.status,receipts.0.logs]").Raw)
		agent.Settled()
		require.Equal(t, held, tokensOf(agent, w.USDC, w.Wallet))
		require.Equal(t, "0", spent())
	})

	t.Run("a batch that expires was not included", func(t *testing.T) {
		agent, chain := s.With(t), w.Chain.With(t)
		held := tokensOf(agent, w.USDC, w.Wallet)
		chain.Do(nil, "evm_setAutomine", false)
		id := sendCalls(agent, two)
		chain.Do(nil, "anvil_setNextBlockBaseFeePerGas", "0xffffffffffff")
		chain.Do(nil, "evm_increaseTime", 600)
		chain.Do(nil, "evm_mine")
		require.JSONEq(t, fmt.Sprintf(`{"version":"2.0.0","id":%q,"chainId":"0x539","atomic":true,"status":400}`, id), outcome(t, agent, id).Raw)
		require.Equal(t, held, tokensOf(agent, w.USDC, w.Wallet))
	})
}

func TestAWalletWithOnlyTheSharedABI(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.Wallet = w.Chain.Deploy(fixtures.BaseWalletMetaData.Bin, common.LeftPadBytes(w.Signer[:], 32))
	w.Chain.Fund(w.Wallet, testchain.Ether("1"))
	w.Chain.Send(w.USDC, nil, rig.TokenABI.PackMint(w.Wallet, usdc("100")))
	w.Set("onchain.permits.verifying_contract", w.Wallet)
	w.Set("onchain.typed_data.enabled", true)
	trickster := newTrickster(w)
	w.Set("onchain.pricing.undecoded", "floor")
	s := w.Serve()
	keepMining(t, w.Chain)

	s.Mine(w.PayETH("0.004"))
	s.Mine(w.PayUSDC("1"))
	s.Mine(w.Call(trickster, testchain.Ether("0.0004"), trickABI.PackPoke())) // not decoded, so our own wallet would bound it
	require.EqualValues(t, 200, outcome(t, s.Agent, sendCalls(s.Agent, batchOf(w.PayUSDC("1")))).Get("status").Int())

	require.Equal(t, "unsupported", s.Ask("wallet_getCapabilities", w.Wallet).Get("0x539.atomic.status").Str)
	steps := []step{call(w.USDC, transfer, w.Recipient, "1000000"), pay(w.Recipient, testchain.Ether("0.004"))}
	_, err := drive("viem", s.URL(), "sendCalls", steps, object{"forceAtomic": true, "experimental_fallback": true})
	require.Contains(t, failureOf(t, err).Names, "AtomicityNotSupportedError")
	require.Contains(t, failureOf(t, err).Text, "this wallet has no executeBatch")
	separate, err := drive("viem", s.URL(), "sendCalls", steps, object{"experimental_fallback": true})
	require.NoError(t, err)
	require.Equal(t, `["success",false,2]`, separate.Get("[status,atomic,receipts.#]").Raw)

	refusal := s.Refused("eth_signTypedData_v4", w.Wallet, authorization(w, w.Recipient, "1"))
	require.Equal(t, "typed_data", refusal.Limit())
	require.Contains(t, refusal.Message, "ERC-1271")
	require.Equal(t, "false", s.Ask("fishnet_budget").Get("typed_data").Raw)

	require.Equal(t, testchain.Ether("0.008"), w.Chain.Balance(w.Recipient))
	require.Equal(t, usdc("3"), w.Chain.TokenBalance(w.USDC, w.Recipient))
	require.Equal(t, "24", s.Spent())
}
