package clients

import (
	"net/http"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"golang.org/x/sync/errgroup"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

func TestSignaturesOnATokenDrawOnTheBudget(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	spender, unlisted, unpriced := newTrickster(w), w.NewToken("USDC", 6, "10"), w.NewToken("NEW", 6, "10")
	w.Allow(unpriced, transfer)
	s := w.Serve()
	denied := func(t *testing.T, payload any, limit, reason string) gjson.Result {
		t.Helper()
		denial := s.With(t).Refused("eth_signTypedData_v4", w.Wallet, payload)
		require.Equal(t, limit, denial.Limit(), denial.Message)
		require.Contains(t, denial.Message, reason)
		require.EqualValues(t, -32003, denial.Code)
		return denial.Data
	}
	permit := typed(eip2612, tokenDomain(w), object{"owner": w.Wallet, "spender": spender, "value": "7", "nonce": "0", "deadline": in(30 * time.Minute)})

	denied(t, authorization(w, w.Recipient, "1"), "typed_data", "signing typed data is off")
	w.Set("onchain.typed_data.enabled", true)
	s.Reload()

	t.Run("each client gets one that the token honours", func(t *testing.T) {
		all, spent := allClients(t, s.Agent), spending(s.With(t))
		payloads := make([]object, len(all))
		for i := range all {
			payloads[i] = authorization(w, w.Recipient, "1.5")
		}
		together(t, all, func(c client) ([]byte, error) { return c.sign(payloads[c.n]) })(func(t *testing.T, c client, signature []byte, err error) {
			require.NoError(t, err)
			w.Chain.With(t).Send(w.USDC, nil, redeem(payloads[c.n], signature))
		})
		require.Equal(t, usdc("15"), w.Chain.TokenBalance(w.USDC, w.Recipient))
		require.Equal(t, "15", spent())

		together(t, all, func(c client) ([]byte, error) {
			return c.sign(authorization(w, w.Recipient, "101"))
		})(func(t *testing.T, _ client, _ []byte, err error) {
			require.Contains(t, failureOf(t, err).Text, "fishnet denied: tx value $101.00 exceeds limit $100.00")
		})
		require.Len(t, decisionsWith(s.With(t), "limit", "max_tx_value_usd"), len(all))
	})

	t.Run("an EIP-2612 permit is a free approval", func(t *testing.T) {
		agent, chain := s.With(t), w.Chain.With(t)
		spent, sig := spending(agent), signed(agent, w, permit)
		chain.Send(w.USDC, nil, rig.TokenABI.PackPermit(w.Wallet, spender, numberIn(permit, "value"), numberIn(permit, "deadline"), sig[64], [32]byte(sig), [32]byte(sig[32:])))
		require.EqualValues(t, 7, common.BytesToHash(chain.Call(w.USDC, rig.TokenABI.PackAllowance(w.Wallet, spender))).Big().Int64())
		require.Equal(t, "0", spent())
	})

	t.Run("denials", func(t *testing.T) {
		spent, payment := spending(s.With(t)), authorization(w, w.Recipient, "1")
		own := typed("FishnetPermit(address wallet,uint64 chainId,uint256 nonce,uint48 expiry,address target,uint256 value,bytes32 calldataHash,bytes32 policyHash)",
			object{"name": "Fishnet", "version": "1", "chainId": 1337, "verifyingContract": w.Wallet},
			object{"wallet": w.Wallet, "chainId": 1337, "nonce": 1, "expiry": in(time.Minute), "target": w.Recipient, "value": 1, "calldataHash": common.Hash{}, "policyHash": common.Hash{}})
		denied(t, own, "typed_data", "a FishnetPermit is never signed")
		denied(t, with(own, object{"domain": tokenDomain(w)}), "typed_data", "a FishnetPermit is never signed")
		denied(t, typed("FishnetMessage(bytes32 hash)", own["domain"].(object), object{"hash": common.Hash{}}), "typed_data", "cannot be valued")
		denied(t, with(payment, object{"domain": own["domain"]}), "typed_data", "the wallet itself")
		denied(t, typed("Permit(address holder,address spender,uint256 nonce,uint256 expiry,bool allowed)", tokenDomain(w), object{}), "typed_data", "other fields")
		denied(t, "{", "typed_data", "not valid JSON")
		denied(t, changing(payment, "message", object{"from": w.Owner}), "typed_data", "must be the wallet")
		denied(t, changing(payment, "domain", object{"chainId": nil}), "typed_data", "has no chainId")
		denied(t, changing(payment, "domain", object{"chainId": 1}), "chain_id", "chain id 1 ")
		denied(t, changing(payment, "domain", object{"verifyingContract": unlisted}), "whitelist", "not in the whitelist")
		denied(t, changing(payment, "domain", object{"verifyingContract": unpriced}), "pricing", "NEW")
		denied(t, changing(payment, "domain", object{"verifyingContract": spender}), "typed_data", "does not tell whether")
		denied(t, changing(permit, "message", object{"spender": w.Recipient}), "spender", "may not be approved")

		denied(t, changing(payment, "message", object{"validBefore": in(-time.Minute)}), "typed_data", "already expired")
		denied(t, changing(payment, "message", object{"validBefore": in(2 * time.Hour)}), "typed_data", "max_validity_seconds is 3600")
		denied(t, changing(permit, "message", object{"deadline": uniswap.Max(256).String()}), "typed_data", "max_validity_seconds is 3600")
		require.Contains(t, s.With(t).Refused("eth_signTypedData_v4", w.Owner, payment).Message, "the only account here")
		require.Equal(t, "0", spent())
	})

	t.Run("the same authorization is charged once", func(t *testing.T) {
		agent, payment := s.With(t), authorization(w, stranger(t), "20")
		spent, signatures := spending(agent), make([]string, 4)
		var asking errgroup.Group
		for i := range signatures {
			asking.Go(func() error {
				signature, err := agent.Call("eth_signTypedData_v4", w.Wallet, payment)
				signatures[i] = signature.Str
				return err
			})
		}
		require.NoError(t, asking.Wait())
		again, err := client{library: "ethers6", url: s.URL()}.sign(payment) // spelled another way
		require.NoError(t, err)
		for _, signature := range signatures {
			require.Equal(t, again, common.FromHex(signature))
		}
		require.Equal(t, "20", spent())

		s.Operate(http.MethodPost, "/api/stop", object{})
		denied(t, payment, "disabled", "")
		s.Operate(http.MethodPost, "/api/resume", object{})

		w.Chain.With(t).Send(w.USDC, nil, redeem(payment, again))
		denied(t, changing(payment, "message", object{"value": "1"}), "typed_data", "has been used")
	})

	t.Run("a held payment stays one request when its nonce changes", func(t *testing.T) {
		w.Set("onchain.approval.require_human_above_usd", 50)
		s.Reload()
		held := func(to common.Address, dollars string) string {
			return denied(t, authorization(w, to, dollars), "approval", "waits for the operator").Get("approval_id").Str
		}
		first := held(w.Recipient, "60")
		require.Equal(t, first, held(w.Recipient, "60"))
		require.NotEqual(t, first, held(w.Recipient, "61"))
		require.NotEqual(t, first, held(stranger(t), "60"))
	})

	t.Run("a pause voids signatures, and stops new ones", func(t *testing.T) {
		agent, chain := s.With(t), w.Chain.With(t)
		receive := typed("ReceiveWithAuthorization"+eip3009, tokenDomain(w), authorization(w, w.Recipient, "3")["message"].(object))
		spent, signature := spending(agent), signed(agent, w, receive)
		require.Equal(t, "3", spent())
		require.True(t, walletAccepts(t, w, receive, signature))
		chain.SendFrom(w.Owner, w.Wallet, nil, rig.WalletABI.PackPause())
		require.False(t, walletAccepts(t, w, receive, signature))
		denied(t, authorization(w, w.Recipient, "1"), "disabled", "paused")
		chain.SendFrom(w.Owner, w.Wallet, nil, rig.WalletABI.PackUnpause())
	})

	t.Run("spend comes back only for what expires unused", func(t *testing.T) {
		agent, chain := s.With(t), w.Chain.With(t)
		used, unused := authorization(w, w.Recipient, "30"), authorization(w, w.Recipient, "40")
		signature := signed(agent, w, used)
		signed(agent, w, unused)
		require.Equal(t, "108", agent.Spent())
		chain.Send(w.USDC, nil, redeem(used, signature))

		chain.Do(nil, "evm_increaseTime", 3600)
		keepMining(t, chain)
		newest := agent.Settled()
		require.Equal(t, "expired", newest[0].Get("state").Str)
		require.Equal(t, "executed", newest[1].Get("state").Str)
		require.Equal(t, "65", agent.Spent())
		require.Equal(t, usdc("99935"), chain.TokenBalance(w.USDC, w.Wallet))
	})
}
