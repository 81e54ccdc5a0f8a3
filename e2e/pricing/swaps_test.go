package pricing

import (
	"encoding/json"
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

// sdkSwaps has Uniswap's SDK build swaps from the pool's present state, and returns them by name.
func (w world) sdkSwaps(u *uniswap.Deployment) func(name string) rig.Tx {
	pool := common.BytesToAddress(w.Chain.Call(u.V3Factory, uniswap.Pack("getPool(address,address,uint24)", u.USDC, u.WETH, uniswap.Fee)))
	read := func(view string) string {
		return new(big.Int).SetBytes(w.Chain.Call(pool, uniswap.Pack(view))[:32]).String()
	}
	given, err := json.Marshal(map[string]any{
		"chainId": w.Chain.ID, "usdc": u.USDC, "weth": u.WETH, "wallet": w.Wallet, "sqrtPrice": read("slot0()"), "liquidity": read("liquidity()"),
	})
	require.NoError(w.t, err)
	built := gjson.Parse(rig.Node(w.t, "e2e/pricing/testdata/sdk-swaps.mjs", nil, string(given)))
	return func(name string) rig.Tx {
		value := new(big.Int).SetBytes(common.FromHex(built.Get(name + ".value").Str))
		return w.Call(u.SwapRouter, value, common.FromHex(built.Get(name+".calldata").Str))
	}
}

func TestSwapsOnUniswapsOwnBytecode(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	u := w.Uniswap()
	w.Allow(u.SwapRouter, "0x414bf389", "0xdb3e2198", "multicall(bytes[])")
	w.Allow(u.SwapRouter02, "0x04e45aaf", "multicall(bytes[])")
	w.Set("onchain.counterparties.recipients", []string{w.Owner.Hex()})
	sdk := w.sdkSwaps(u)
	s := w.Serve()
	// The pools are at $2500, and take 0.05 %.
	buyWETH := func(to common.Address, minimum string) rig.Tx {
		return w.Call(u.SwapRouter02, nil, uniswap.ExactInputSingle(u.USDC, u.WETH, to, usdc("25"), testchain.Ether(minimum)))
	}

	// A sound swap that lacks its allowance gets the router's revert, and no denial for slippage.
	revert := s.Refused("eth_sendTransaction", sdk("exactInput"))
	require.EqualValues(t, 3, revert.Code, revert.Message)

	// Swaps by the SDK with a tolerance of 0.5 % pass the defaults, the first behind its unmined approval.
	w.Chain.Do(nil, "evm_setAutomine", false)
	s.Sent(w.approve(u.SwapRouter, usdc("1000")))
	swap := s.Sent(sdk("exactOutput"))
	w.Chain.Do(nil, "evm_mine")
	w.Chain.Do(nil, "evm_setAutomine", true)
	require.Equal(t, "0x1", s.Receipt(swap).Get("status").Str)
	paid := new(big.Int).Sub(usdc("100000"), w.Chain.TokenBalance(u.USDC, w.Wallet)).Int64()
	require.InDelta(t, paid*1005/1000, s.Decisions()[0].Get("cost_detail.0.raw_amount").Int(), 1, "an exact output costs its maximum input")
	require.Equal(t, testchain.Ether("0.01"), w.Chain.TokenBalance(u.WETH, w.Wallet))
	for _, next := range [][2]string{{"exactInput", "50"}, {"fromETH", "25"}, {"toETH", "20"}} {
		s.Mine(sdk(next[0]))
		requireCharge(t, s, next[1], "exact")
	}
	require.Contains(t, s.Denied(sdk("loose"), "max_slippage_bps").Message, "exceeds limit 50 bps")

	// An approval and its swap pass as one batch.
	batch := s.Ask("wallet_sendCalls", w.batch(w.approve(u.SwapRouter02, usdc("1000")), buyWETH(w.Wallet, "0.00996")))
	require.Equal(t, "0x1", s.Receipt(common.HexToHash(batch.Get("id").Str)).Get("status").Str)
	require.Contains(t, s.Denied(buyWETH(w.Wallet, "0"), "max_slippage_bps").Message, "minimum output of 0")
	require.Equal(t, "max_slippage_bps", w.submit(s, buyWETH(w.Wallet, "0")).Get("limit").Str)

	// The output goes to the wallet or a listed recipient, and is not left in the router.
	s.Denied(buyWETH(stranger, "0.00996"), "recipient")
	s.Denied(buyWETH(w.Recipient, "0.00996"), "recipient")
	require.Contains(t, s.Denied(buyWETH(uniswap.Router, "0.00996"), "recipient").Message, "anyone can take them")
	s.Mine(buyWETH(w.Owner, "0.00996"))
	require.Positive(t, w.Chain.TokenBalance(u.WETH, w.Owner).Cmp(testchain.Ether("0.00996")))

	// DAI has no price here, so it could be a token that makes the router take WETH too.
	buyDAI := w.Call(u.SwapRouter02, testchain.Ether("0.01"), uniswap.ExactInputSingle(u.WETH, u.DAI, w.Wallet, testchain.Ether("0.01"), testchain.Ether("24.9")))
	s.Mine(buyDAI)
	requireCharge(t, s, "25", "exact")
	executions := w.Executions()
	require.Equal(t, w.Wallet, executions[len(executions)-1].Target, "it ran under the bound")
	w.submit(s, buyDAI)
	require.Equal(t, "WETH", requireCharge(t, s, "50", "exact").Get("cost_detail.1.token_symbol").Str)
	w.submit(s, w.Call(u.SwapRouter02, testchain.Ether("0.01"), uniswap.ExactInputSingle(u.WETH, u.USDC, w.Wallet, testchain.Ether("0.01"), usdc("24.9"))))
	requireCharge(t, s, "25", "exact")

	// When ETH is worth less than the pool asks, a tight minimum does not make the swap sound.
	w.Chain.Send(w.ETHFeed, nil, rig.FeedABI.PackSetFresh(testchain.Units("2000", 8)))
	require.Contains(t, s.Denied(buyWETH(w.Wallet, "0.00996"), "max_price_impact_bps").Message, "exceeds limit 300 bps ($25.00 in")

	w.Set("onchain.counterparties.restrict_transfers", true)
	s.Reload()
	s.Denied(w.PayUSDC("1"), "recipient")
	s.Mine(w.Call(w.USDC, nil, rig.TokenABI.PackTransfer(w.Owner, usdc("1"))))
}

func TestAGMXPositionIsHeldToTheLeverageLimit(t *testing.T) {
	t.Parallel()
	w := newWorld(t, "--chain-id", "42161")
	// GMX V1's PositionRouter on Arbitrum One, known by its address alone. The stand-in accepts every call.
	router := common.HexToAddress("0xb87a436B93fFE9D75c5cFA7bAcFff96430b09868")
	w.Chain.Do(nil, "anvil_setCode", router, "0x00")
	const (
		increase = "createIncreasePosition(address[],address,uint256,uint256,uint256,bool,uint256,uint256,bytes32,address)"
		decrease = "createDecreasePosition(address[],address,uint256,uint256,bool,address,uint256,uint256,uint256,bool,address)"
	)
	w.Allow(router, increase, decrease)
	path, fee, none := []common.Address{w.USDC}, testchain.Ether("0.0004"), common.Address{}
	open := func(collateral, size string) rig.Tx {
		return w.Call(router, fee, uniswap.Pack(increase, path, w.USDC, usdc(collateral), 0, testchain.Units(size, 30), true, 0, fee, common.Hash{}, none))
	}
	s := w.Serve()

	require.Contains(t, s.Denied(open("50", "500"), "max_leverage").Message, "leverage 10x exceeds limit 3x")
	s.Mine(open("50", "150"))
	requireCharge(t, s, "51", "exact")
	require.Contains(t, s.Denied(open("0", "150"), "max_leverage").Message, "no new collateral")
	require.Equal(t, "max_leverage", s.Refused("wallet_sendCalls", w.batch(open("50", "1"), open("0", "100"))).Limit())
	s.Denied(w.Call(router, fee, uniswap.Pack(decrease, path, w.USDC, 0, 1, true, stranger, 0, 0, fee, false, none)), "recipient")
}
