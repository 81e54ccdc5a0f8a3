package decode

import (
	"testing"

	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

func v4(actions ...u.Step) []byte { return u.Execute(u.V4Swap(actions...)) }

const bought = "takes 100 USDC; pays up to 100 USDC for 90 DAI"

var (
	on20, on21 = u.V4{}, u.V4{HopPrices: true}
	v4Sell     = on20.ExactInSingle(usdc, dai, 100, 90)
	v4Buy      = on20.ExactOutSingle(usdc, dai, 90, 100)
	hooked     = stepWithWord(v4Buy, 5, thief.Big())
	payUSDC    = u.SettleAll(usdc, u.Max(256))
	takeDAI    = u.TakeAll(dai, 0)
)

var v4Table = table{1, ur20, []example{
	{name: "SETTLE_ALL is bounded by the debt", data: v4(v4Sell, payUSDC, takeDAI), want: sold},
	{name: "or by its maximum", data: v4(v4Buy, u.SettleAll(usdc, 95), takeDAI), want: "takes 95 USDC; pays up to 95 USDC for 90 DAI"},
	{name: "zeroForOne picks the input", data: v4(on20.ExactInSingle(dai, usdc, 100, 90), u.SettleAll(dai, 100), u.TakeAll(usdc, 0)), want: "takes 100 DAI; sells 100 DAI for 90 USDC"},
	{name: "SETTLE of 0 is the whole debt", data: v4(v4Sell, u.Settle(usdc, 0, true), u.Take(dai, wallet, 0)), want: sold},
	{name: "SETTLE may come first", data: v4(u.Settle(usdc, 100, true), on20.ExactIn(0, 90, usdc, weth, dai), takeDAI), want: sold},
	{name: "a part may be settled first", data: v4(u.Settle(usdc, 30, true), v4Sell, payUSDC, takeDAI), want: sold},
	{name: "an exact-output path is not reversed", data: v4(on20.ExactOut(90, 100, usdc, weth, dai), payUSDC, takeDAI), want: bought},
	{name: "2.1.0 moves the amounts of a path", to: ur210, data: v4(on21.ExactIn(100, 90, usdc, weth, dai), payUSDC, takeDAI), want: sold},
	{name: "for exact output too", to: ur211, data: v4(on21.ExactOut(90, 100, usdc, weth, dai), payUSDC, takeDAI), want: bought},
	{name: "2.1.1 adds a word to a single hop", to: ur211, want: sold, data: v4(
		step(0x06, u.Encode("((address,address,uint24,int24,address),bool,uint128,uint128,uint256,bytes)", []any{[]any{dai, usdc, 500, 10, u.ETH}, false, 100, 90, 1, noBytes})), payUSDC, takeDAI)},
	{name: "the minimum may sit in TAKE_ALL", data: v4(on20.ExactInSingle(usdc, dai, 100, 0), payUSDC, u.TakeAll(dai, 90)), want: sold},
	{name: "chained swaps are one", data: v4(on20.ExactInSingle(usdc, weth, 100, 0), on20.ExactInSingle(weth, dai, 0, 90), payUSDC, takeDAI), want: sold},
	{name: "an exact output of 0 buys the debt", data: v4(on20.ExactOutSingle(weth, dai, 90, 5), on20.ExactOutSingle(usdc, weth, 0, 100), payUSDC, takeDAI), want: bought},
	{name: "split swaps add up", data: v4(v4Sell, v4Sell, payUSDC, takeDAI), want: "takes 200 USDC; sells 200 USDC for 180 DAI"},
	{name: "a fee is a portion", data: v4(v4Sell, payUSDC, u.TakePortion(dai, feeTo, 25), takeDAI), want: sold + "; pays feeTo"},
	{name: "ETH comes from the value", value: 100, data: v4(on20.ExactInSingle(u.ETH, dai, 100, 90), u.SettleAll(u.ETH, u.Max(256)), takeDAI), want: "takes 100 ETH; sells 100 ETH for 90 DAI"},
	{name: "change in ETH needs a sweep", value: 100, data: v4(on20.ExactOutSingle(u.ETH, dai, 90, 100), u.Settle(u.ETH, 0, true), takeDAI), want: "takes 100 ETH; pays up to 100 ETH for 90 DAI; pays anyone"},
	{name: "V3 then V4 then V2 is one swap", want: sold, data: u.Execute(sellAndOwn,
		u.V4Swap(u.Settle(weth, u.ContractBalance, false), on20.ExactIn(0, 0, weth, usdc), u.Take(usdc, u.Router, 0)), u.V2ExactIn(wallet, u.ContractBalance, 90, false, usdc, dai))},

	{name: "TAKE makes a debt with no swap", data: v4(u.Take(usdc, thief, 5000), payUSDC), want: "takes 5000 USDC; pays thief"},
	{name: "which adds to a swap's", data: v4(v4Sell, u.Take(usdc, thief, 5000), u.Settle(usdc, 0, true), takeDAI), want: "takes 5100 USDC; sells 100 USDC for 90 DAI; pays thief"},
	{name: "a TAKE that the wallet tops up is no minimum", data: v4(on20.ExactInSingle(usdc, dai, 100, 0), payUSDC, u.Take(dai, wallet, 90), u.Settle(dai, 0, true)),
		want: "takes 100 USDC; takes 90 DAI; sells 100 USDC for 0 DAI"},
	{name: "settling the router's balance from the user has no bound", data: v4(u.Settle(usdc, u.ContractBalance, true), u.TakeAll(usdc, 0)), want: "undecoded"},
	{name: "a pool that runs dry leaves an unbounded debt", data: v4(on20.ExactOut(90, 100, usdc, weth, dai), payUSDC, takeDAI, u.SettleAll(weth, u.Max(256))),
		want: "undecoded; pays up to 100 USDC for 90 DAI; pays up to " + u.Max(256).String() + " WETH for 0 DAI"},
	{name: "funds that could pay such a debt are input", data: v4(u.Settle(weth, 7, true), on20.ExactOut(90, 100, usdc, weth, dai), payUSDC, takeDAI, u.TakeAll(weth, 0)),
		want: "takes 7 WETH; takes 100 USDC; pays up to 100 USDC for 90 DAI; pays up to 7 WETH for 0 DAI"},
	{name: "a round trip promises nothing", data: v4(on20.ExactInSingle(usdc, dai, 100, 90), on20.ExactInSingle(dai, usdc, 0, 0), payUSDC), want: "takes 100 USDC; sells 100 USDC for 0 USDC"},
	{name: "an exact output may not arrive to cover a TAKE", data: v4(v4Buy, payUSDC, u.Take(dai, wallet, 90), u.Settle(dai, 0, true)), want: "takes 100 USDC; takes 90 DAI; pays up to 100 USDC for 90 DAI"},
	{name: "a hook can withhold it", data: v4(hooked, payUSDC, takeDAI), want: "takes 100 USDC; pays up to 100 USDC for 0 DAI"},
	{name: "unless it is asked for again", data: v4(hooked, payUSDC, u.TakeAll(dai, 90)), want: bought},
	{name: "a hook can even turn it into a debt", data: v4(hooked, payUSDC, u.SettleAll(dai, 7)), want: "undecoded; pays up to 100 USDC for 0 USDC; pays up to 7 DAI for 0 USDC"},
	{name: "output taken to the router is anyone's", data: v4(v4Sell, payUSDC, u.Take(dai, u.Router, 0)), want: sold + " to ?; pays anyone"},
	{name: "so is input that a dry pool left unspent", data: v4(u.Settle(usdc, 100, true), v4Sell, takeDAI, u.Take(usdc, u.Router, 0)), want: sold + "; pays anyone"},
	{name: "repaying with what was just borrowed", data: v4(u.Take(usdc, u.Router, 7), u.Settle(usdc, 7, false)), want: "undecoded"},
	{name: "an unknown action", data: v4(step(0x0d, make([]byte, 64))), want: "undecoded"},
	{name: "an amount of more than 128 bits", data: v4(stepWithWord(v4Sell, 7, bit(128)), payUSDC, takeDAI), want: "malformed"},
	{name: "an empty path", data: v4(on20.ExactIn(100, 90, usdc)), want: "malformed"},
}}

func TestUniswapV4Actions(t *testing.T) { v4Table.test(t) }
func FuzzUniswapV4(f *testing.F)        { v4Table.fuzz(f) }
