package clients

import (
	"maps"
	"math/big"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

// with returns a copy of an object with more fields, and without those that are nil.
func with[M ~map[string]any](base M, fields object) M {
	changed := maps.Clone(base)
	maps.Copy(changed, fields)
	maps.DeleteFunc(changed, func(_ string, value any) bool { return value == nil })
	return changed
}

func TestParametersOfASend(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	trickster := newTrickster(w)
	w.Chain.Fund(w.Wallet, new(big.Int)) // as in a wallet that holds only tokens
	s := w.Serve()
	payment := w.PayUSDC("1")
	fees := object{"maxFeePerGas": "0xba43b7400", "maxPriorityFeePerGas": "0x1", "nonce": "0x1", "type": "0x2"}

	t.Run("the only account is the wallet", func(t *testing.T) {
		for _, method := range []string{"eth_accounts", "eth_requestAccounts"} {
			require.JSONEq(t, `["`+strings.ToLower(w.Wallet.Hex())+`"]`, s.With(t).Ask(method).Raw)
		}
	})

	t.Run("each spelling pays", func(t *testing.T) {
		agent := s.With(t)
		spellings := []object{
			{"from": nil}, {"data": nil, "input": payment["data"]}, {"input": payment["data"]},
			{"gas": "0x1"}, {"gasPrice": "0x0"}, fees, fees, // the same nonce twice is two payments
			{"chainId": "0x539", "value": "0x00"}, {"chainId": 1337, "value": 0}, {"accessList": []any{}, "authorizationList": []any{}},
		}
		for _, fields := range spellings {
			agent.Mine(with(payment, fields))
		}
		hash := common.HexToHash(agent.Ask("wallet_sendTransaction", payment).Str)
		require.Equal(t, "0x1", agent.Receipt(hash).Get("status").Str)
		require.Equal(t, usdc("11").String(), tokensOf(agent, w.USDC, w.Recipient))
	})

	t.Run("what cannot be done is refused with the reason", func(t *testing.T) {
		agent := s.With(t)
		before := len(agent.Decisions())
		for _, c := range []struct {
			fields object
			code   int64
			reason string
		}{
			{object{"to": nil}, -32003, "cannot deploy contracts"},
			{object{"from": w.Owner}, -32003, "the only account here is the wallet " + w.Wallet.Hex()},
			{object{"input": "0x12345678"}, -32003, "data and input differ"},
			{object{"blobVersionedHashes": []common.Hash{{1}}}, -32003, "cannot send blobs"},
			{object{"maxFeePerBlobGas": "0x1"}, -32003, "cannot send blobs"},
			{object{"authorizationList": []object{{}}}, -32003, "EIP-7702"},
			{object{"type": "0x4"}, -32003, "EIP-7702"},
			{object{"to": "shop.eth"}, -32602, "to must be an address"},
			{object{"value": "1000"}, -32602, "value must be a hex quantity"},
			{object{"value": -1}, -32602, "value must be a hex quantity"},
			{object{"value": 0.5}, -32602, "value must be a hex quantity"},
			{object{"value": "0x1" + strings.Repeat("0", 64)}, -32602, "value must be a hex quantity"},
			{object{"data": "0x123"}, -32602, "data must be hex bytes"},
			{object{"chainId": "0x0"}, -32602, "no chain's id"},
		} {
			for _, method := range []string{"eth_sendTransaction", "wallet_sendTransaction", "fishnet_preview"} {
				refusal := agent.Refused(method, with(payment, c.fields))
				require.Contains(t, refusal.Message, c.reason)
				require.Equal(t, c.code, refusal.Code, c.reason)
			}
		}
		require.Contains(t, agent.Refused("eth_sendTransaction").Message, "parameter 1 is missing")
		require.Len(t, agent.Decisions(), before)
		agent.Denied(with(payment, object{"chainId": "0x1"}), "chain_id")
		require.Equal(t, "max_tx_value_usd", agent.Refused("wallet_sendTransaction", w.PayUSDC("101")).Limit())
	})

	t.Run("a revert gives its reason", func(t *testing.T) {
		agent := s.With(t)
		for message, tx := range map[string]rig.Tx{
			"execution reverted: the wallet's ETH balance is too low for the value sent": w.PayETH("0.001"),
			"execution reverted without a reason":                                        w.Call(trickster, nil, trickABI.PackFail(nil)),
			"execution reverted: sold out":                                               w.Call(trickster, nil, trickABI.PackFail(uniswap.Pack("Error(string)", "sold out"))),
		} {
			refusal := agent.Refused("eth_sendTransaction", tx)
			require.Equal(t, message, refusal.Message)
			require.EqualValues(t, 3, refusal.Code)
		}
	})

	t.Run("reads from the wallet lose their fees", func(t *testing.T) {
		agent := s.With(t)
		for _, method := range []string{"eth_call", "eth_estimateGas", "eth_createAccessList"} {
			plain := agent.Ask(method, payment, "latest").Raw
			require.Equal(t, plain, agent.Ask(method, with(payment, fees), "latest").Raw, method)
			require.Equal(t, plain, agent.Ask(method, with(payment, object{"gasPrice": "0xba43b7400"}), "latest").Raw, method)
		}
		agent.Ask("eth_call", with(with(payment, fees), object{"gas": "0x5208"}))

		poor := with(with(w.PayUSDC("0"), fees), object{"from": stranger(t), "nonce": nil, "gas": "0x100000"})
		require.Regexp(t, "(?i)funds", agent.Refused("eth_call", poor, "latest").Message, "another account's fees stay")
	})

	t.Run("only a trial of a send sees what is pending", func(t *testing.T) {
		agent := s.With(t)
		holdBack(t, w.Chain)
		agent.Sent(w.Call(w.USDC, nil, rig.TokenABI.PackApprove(w.Wallet, common.Big1)))
		pull := w.Call(w.USDC, nil, rig.TokenABI.PackTransferFrom(w.Wallet, w.Recipient, common.Big1))
		require.Equal(t, common.Hash{31: 1}.Hex(), agent.Ask("eth_call", with(pull, fees), "latest").Str)
		require.Equal(t, common.Hash{31: 1}.Hex(), agent.Ask("eth_call", pull, "pending").Str)
		agent.Ask("eth_estimateGas", pull)
		require.EqualValues(t, 3, agent.Refused("eth_call", pull, "latest").Code)

		pull["data"] = hexutil.Bytes(rig.TokenABI.PackTransferFrom(w.Wallet, w.Recipient, common.Big2))
		require.EqualValues(t, 3, agent.Refused("eth_call", with(pull, fees), "latest").Code)
		require.EqualValues(t, 3, agent.Refused("eth_estimateGas", pull).Code)
	})

	t.Run("nothing else is signed", func(t *testing.T) {
		for _, method := range []string{"eth_fillTransaction", "eth_signTransaction", "eth_sign", "personal_sign", "eth_signTypedData"} {
			require.EqualValues(t, -32601, s.With(t).Refused(method, payment).Code, method)
		}
	})

	t.Run("a raw transaction is recorded with a warning, or denied by the setting", func(t *testing.T) {
		agent, chain, payee := s.With(t), w.Chain.With(t), stranger(t)
		key, own := testchain.NewKey(t)
		chain.Fund(own, testchain.Ether("1"))
		raw := func(nonce uint64) hexutil.Bytes {
			tx := &types.LegacyTx{Nonce: nonce, To: &payee, Value: big.NewInt(7), Gas: 21000, GasPrice: big.NewInt(1e10)}
			signed, err := types.MustSignNewTx(key, types.LatestSignerForChainID(big.NewInt(1337)), tx).MarshalBinary()
			require.NoError(t, err)
			return signed
		}
		spent := spending(agent)
		hash := agent.Ask("eth_sendRawTransaction", raw(0)).Str
		agent.Receipt(common.HexToHash(hash))
		record := gjson.Get(w.Run("audit", "export").OK(t), `..#(body.route=="raw").body`)
		require.Equal(t, []string{"raw", hash, payee.Hex()}, []string{record.Get("route").Str, record.Get("tx_hash").Str, record.Get("target").Str})
		require.Contains(t, record.Get("warnings.0").Str, "the policy did not cover it")
		require.Equal(t, "0", spent())

		w.Set("server.deny_raw_transactions", true)
		s.Reload()
		require.Equal(t, "disabled", agent.Refused("eth_sendRawTransaction", raw(1)).Limit())
		require.Equal(t, "denied", agent.Decisions()[0].Get("status").Str)
		require.Equal(t, "7", etherOf(agent, payee))
	})
}

// Each of these wordings makes some client send again, or show another error in place of ours.
func TestTextFromATokenOrAContractCannotChangeWhatAClientDoes(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	trickster := newTrickster(w)
	var tokens []common.Address
	for _, symbol := range []string{"rate limit", "revert", "user denied", "already known"} {
		token := w.NewToken(symbol, 6, "1000")
		w.Allow(token, transfer)
		w.Set("onchain.pricing.feeds."+token.Hex(), w.NewFeed("X", "1"))
		tokens = append(tokens, token)
	}
	s := w.Serve()
	all := allClients(t, s.Agent)

	for _, token := range tokens {
		before := len(s.Decisions())
		together(t, all, func(c client) ([]receipt, error) {
			return c.transact(call(token, transfer, w.Recipient, "200000000"))
		})(func(t *testing.T, _ client, _ []receipt, err error) {
			require.Regexp(t, `fishnet denied: tx value \$200\.00 exceeds limit \$100\.00 \(200 \w·`, failureOf(t, err).Text)
			require.Equal(t, "max_tx_value_usd", failureOf(t, err).Limit)
		})
		require.Len(t, s.Decisions(), before+len(all))
	}

	data := uniswap.Pack("Error(string)", "rate limit, too many requests: user denied; insufficient funds, nonce too low")
	refusal := s.Refused("eth_sendTransaction", w.Call(trickster, nil, trickABI.PackFail(data)))
	require.NotRegexp(t, "rate limit|too many requests|user denied|insufficient funds|too low", refusal.Message)
	require.Equal(t, hexutil.Encode(data), refusal.Data.Str)
}
