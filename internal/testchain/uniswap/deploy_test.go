package uniswap

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/assert"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestEveryRouterSellsOneEtherForAbout2500Dollars(t *testing.T) {
	chain := testchain.Start(t)
	u := Deploy(t, chain)
	trader, one := chain.Accounts[1], testchain.Ether("1")
	u.Fund(trader)
	u.Approve(trader)

	for name, call := range map[string]struct {
		router common.Address
		value  *big.Int
		data   []byte
	}{
		"V2 router":        {u.V2Router, nil, SwapExactTokensForTokens(trader, one, 0, u.WETH, u.USDC)},
		"V2 router in ETH": {u.V2Router, one, SwapExactETHForTokens(trader, 0, u.WETH, u.USDC)},
		"SwapRouter02":     {u.SwapRouter02, nil, ExactInputSingle(u.WETH, u.USDC, trader, one, 0)},
		"1.2":              {u.Universal12, nil, Execute(V3ExactIn(Sender, one, 0, true, u.WETH, u.DAI, u.USDC))},
		"2.0":              {u.Universal20, one, Execute(V4Swap(V4{}.ExactInSingle(ETH, u.USDC, one, 0), SettleAll(ETH, one), TakeAll(u.USDC, 0)))},
		"2.1.0": {u.Universal210, nil, Execute(V4Swap(
			V4{HopPrices: true}.ExactIn(one, 0, u.WETH, u.DAI, u.USDC), SettleAll(u.WETH, one), TakeAll(u.USDC, 0)))},
	} {
		before := chain.TokenBalance(u.USDC, trader)
		u.Send(trader, call.router, call.value, call.data)
		gained := new(big.Int).Sub(chain.TokenBalance(u.USDC, trader), before)
		assert.InEpsilon(t, 2500e6, gained.Int64(), 0.004, name)
	}
}
