package clients

import (
	"math/big"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

func TestBatchesAndPermit2OnRealUniswap(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	u := w.Uniswap()
	router := u.Universal20
	w.Allow(u.SwapRouter02, swap)
	w.Allow(router, "execute(bytes,bytes[],uint256)")
	w.Allow(uniswap.Permit2, "approve(address,address,uint160,uint48)")
	w.Set("onchain.typed_data.enabled", true)
	s := w.Serve()
	s.Mine(w.Call(w.USDC, nil, rig.TokenABI.PackApprove(uniswap.Permit2, uniswap.Max(256))))
	viem, deadline := client{library: "viem", url: s.URL()}, in(30*time.Minute)
	outsider := w.Chain.Accounts[0]

	// bought runs an action that sells $50 of USDC, and checks the chain and the budget.
	minOut := testchain.Ether("0.01995")
	bought := func(t *testing.T, act func()) {
		chain, spent := w.Chain.With(t), spending(s.With(t))
		dollars, ether := chain.TokenBalance(w.USDC, w.Wallet), chain.TokenBalance(u.WETH, w.Wallet)
		act()
		require.Equal(t, usdc("50"), dollars.Sub(dollars, chain.TokenBalance(w.USDC, w.Wallet)))
		require.GreaterOrEqual(t, chain.TokenBalance(u.WETH, w.Wallet).Cmp(ether.Add(ether, minOut)), 0)
		require.Equal(t, "50", spent())
	}

	t.Run("viem approves and swaps in one batch", func(t *testing.T) {
		for _, url := range []string{s.URL(), s.WS()} {
			bought(t, func() {
				status, err := drive("viem", url, "sendCalls", []step{
					call(w.USDC, approve, u.SwapRouter02, "50000000"),
					call(u.SwapRouter02, swap, []any{w.USDC, u.WETH, uniswap.Fee, w.Wallet, "50000000", minOut.String(), 0}),
				}, object{"forceAtomic": true})
				require.NoError(t, err)
				require.Equal(t, `["success",true,1337,1]`, status.Get("[status,atomic,chainId,receipts.#]").Raw)
			})
		}
	})

	allowance := func(nonce int) object {
		return object{"token": w.USDC, "amount": uniswap.Max(160).String(), "expiration": deadline, "nonce": nonce}
	}
	single := typed("PermitSingle(PermitDetails details,address spender,uint256 sigDeadline)"+details, permit2Domain(w),
		object{"details": allowance(0), "spender": router, "sigDeadline": deadline})
	until := numberIn(single, "sigDeadline")
	const detailsABI = "(address,uint160,uint48,uint48)"

	t.Run("a PermitSingle is used in a Universal Router swap", func(t *testing.T) {
		bought(t, func() {
			signature, err := viem.sign(single)
			require.NoError(t, err)
			permit := uniswap.Encode("("+detailsABI+",address,uint256),bytes", []any{[]any{w.USDC, uniswap.Max(160), until, 0}, router, until}, signature)
			s.With(t).Mine(w.Call(router, nil, uniswap.Execute(
				uniswap.Step{Code: 0x0a, Input: permit}, uniswap.V3ExactIn(uniswap.Sender, usdc("50"), minOut, true, w.USDC, u.WETH))))
		})
		require.Contains(t, s.AwaitAlert("unlimited_approval"), "any amount")
	})

	t.Run("the router's allowance is no way round the limits", func(t *testing.T) {
		agent := s.With(t)
		pull := func(dollars string) []byte {
			return uniswap.Execute(uniswap.TransferFrom(w.USDC, outsider, usdc(dollars)))
		}
		agent.Denied(w.Call(router, nil, pull("1")), "recipient")
		agent.Denied(w.Call(router, nil, uniswap.Execute(uniswap.V3ExactIn(uniswap.Sender, usdc("101"), minOut, true, w.USDC, u.WETH))), "max_tx_value_usd")
		agent.Denied(w.Call(router, nil, uniswap.Execute(uniswap.V3ExactIn(outsider, usdc("50"), minOut, true, w.USDC, u.WETH))), "recipient")

		// The router pulls only from its caller, so the allowance is of no use to anyone else.
		fromWallet := uniswap.Step{Code: 0x0d, Input: uniswap.Encode("(address,address,uint160,address)[]", []any{[]any{w.Wallet, outsider, usdc("1"), w.USDC}})}
		for _, data := range [][]byte{pull("1"), uniswap.Execute(fromWallet)} {
			require.EqualValues(t, 3, agent.Refused("eth_call", with(w.Call(router, nil, data), object{"from": outsider}), "latest").Code)
		}
		agent.Ask("eth_call", w.Call(router, nil, uniswap.Execute(fromWallet)), "latest")

		refusal := agent.Refused("eth_signTypedData_v4", w.Wallet, changing(single, "message", object{"spender": outsider}))
		require.Equal(t, "spender", refusal.Limit())
	})

	t.Run("a PermitBatch is a free approval", func(t *testing.T) {
		spent := spending(s.With(t))
		signature, err := viem.sign(typed("PermitBatch(PermitDetails[] details,address spender,uint256 sigDeadline)"+details, permit2Domain(w),
			object{"details": []object{allowance(1)}, "spender": router, "sigDeadline": deadline}))
		require.NoError(t, err)
		w.Chain.With(t).Send(uniswap.Permit2, nil, uniswap.Pack("permit(address,("+detailsABI+"[],address,uint256),bytes)",
			w.Wallet, []any{[]any{[]any{w.USDC, uniswap.Max(160), until, 1}}, router, until}, signature))
		require.Equal(t, "0", spent())
	})

	t.Run("signature transfers are spend until they expire unused", func(t *testing.T) {
		agent, chain, payee := s.With(t), w.Chain.With(t), stranger(t)
		spent := spending(agent)
		permitted := func(dollars string) object { return object{"token": w.USDC, "amount": usdc(dollars).String()} }
		sign := func(encoded string, nonce int, message object) []byte {
			signature, err := viem.sign(typed(encoded, permit2Domain(w), with(object{"spender": outsider, "nonce": nonce, "deadline": deadline}, message)))
			require.NoError(t, err)
			return signature
		}
		const one, rest = "(TokenPermissions permitted,", "address spender,uint256 nonce,uint256 deadline"
		pair := func(account common.Address, amount *big.Int) []any { return []any{account, amount} }

		signature := sign("PermitTransferFrom"+one+rest+")"+permissions, 300, object{"permitted": permitted("1")})
		chain.Send(uniswap.Permit2, nil, uniswap.Pack("permitTransferFrom(((address,uint256),uint256,uint256),(address,uint256),address,bytes)",
			[]any{pair(w.USDC, usdc("1")), 300, until}, pair(payee, usdc("1")), w.Wallet, signature))

		signature = sign("PermitBatchTransferFrom(TokenPermissions[] permitted,"+rest+")"+permissions, 301, object{"permitted": []object{permitted("2"), permitted("4")}})
		chain.Send(uniswap.Permit2, nil, uniswap.Pack("permitTransferFrom(((address,uint256)[],uint256,uint256),(address,uint256)[],address,bytes)",
			[]any{[]any{pair(w.USDC, usdc("2")), pair(w.USDC, usdc("4"))}, 301, until}, []any{pair(payee, usdc("2")), pair(payee, usdc("4"))}, w.Wallet, signature))

		// x402's two witnesses. Their nonces share a word of Permit2's bitmap with the used ones.
		const witnessed = "PermitWitnessTransferFrom" + one + rest + ",Witness witness)" + permissions
		sign(witnessed+"Witness(address to,uint256 validAfter)", 302, object{"permitted": permitted("8"), "witness": object{"to": payee, "validAfter": 0}})
		sign(witnessed+"Witness(address to,address facilitator,uint256 validAfter)", 303,
			object{"permitted": permitted("16"), "witness": object{"to": payee, "facilitator": outsider, "validAfter": 0}})
		require.Equal(t, "31", spent())

		chain.Do(nil, "evm_increaseTime", 3600)
		keepMining(t, chain)
		agent.Settled()
		require.Equal(t, "7", spent())
		require.Equal(t, usdc("7"), chain.TokenBalance(w.USDC, payee))
	})
}
