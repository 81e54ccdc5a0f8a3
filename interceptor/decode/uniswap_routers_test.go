package decode

import (
	"math/big"
	"slices"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

var (
	v2Router = label("v2Router", "0x7a250d5630B4cF539739dF2C5dAcb4c659F2488D")
	router01 = label("router01", "0xE592427A0AEce92De3Edee1F18E0157C05861564")
	router02 = label("router02", "0x68b3465833fb72A70ecDF485E0e4C7bD8665Fc45")
)

func v2Tokens(function string, to common.Address, tokens ...common.Address) []byte {
	return u.Pack(function+"(uint256,uint256,address[],address,uint256)", 100, 90, tokens, to, 0)
}

func v2ETH(function string) []byte {
	return u.Pack(function+"(uint256,address[],address,uint256)", 90, path(weth, usdc), wallet, 0)
}

var v2Table = table{1, v2Router, []example{
	{name: "exact input", data: v2Tokens("swapExactTokensForTokens", wallet, usdc, weth, dai), want: "takes 100 USDC; sells 100 USDC for 90 DAI"},
	{name: "fee on transfer", data: v2Tokens("swapExactTokensForTokensSupportingFeeOnTransferTokens", wallet, usdc, dai), want: "takes 100 USDC; sells 100 USDC for 90 DAI"},
	{name: "for ETH", data: v2Tokens("swapExactTokensForETH", wallet, usdc, weth), want: "takes 100 USDC; sells 100 USDC for 90 ETH"},
	{name: "for ETH, fee on transfer", data: v2Tokens("swapExactTokensForETHSupportingFeeOnTransferTokens", wallet, usdc, weth), want: "takes 100 USDC; sells 100 USDC for 90 ETH"},
	{name: "exact output takes its maximum of the first token", data: v2Tokens("swapTokensForExactTokens", wallet, usdc, dai), want: "takes 90 USDC; pays up to 90 USDC for 100 DAI"},
	{name: "exact ETH out", data: v2Tokens("swapTokensForExactETH", wallet, usdc, weth), want: "takes 90 USDC; pays up to 90 USDC for 100 ETH"},
	{name: "ETH in", value: 5, data: v2ETH("swapExactETHForTokens"), want: "takes 5 ETH; sells 5 ETH for 90 USDC"},
	{name: "ETH in, fee on transfer", value: 5, data: v2ETH("swapExactETHForTokensSupportingFeeOnTransferTokens"), want: "takes 5 ETH; sells 5 ETH for 90 USDC"},
	{name: "ETH in, exact output", value: 5, data: v2ETH("swapETHForExactTokens"), want: "takes 5 ETH; pays up to 5 ETH for 90 USDC"},
	{name: "address 1 is not the sender here", data: v2Tokens("swapExactTokensForTokens", u.Sender, usdc, dai),
		want: "takes 100 USDC; sells 100 USDC for 90 DAI to " + u.Sender.Hex() + "; pays " + u.Sender.Hex()},
	{name: "a path needs two tokens", data: v2Tokens("swapExactTokensForTokens", wallet, usdc), want: "malformed"},
	{name: "addLiquidity", data: u.Pack("addLiquidity(address,address,uint256,uint256,uint256,uint256,address,uint256)", usdc, dai, 7, 8, 1, 1, thief, 0), want: "takes 7 USDC; takes 8 DAI; pays thief"},
	{name: "addLiquidityETH", value: 5, data: u.Pack("addLiquidityETH(address,uint256,uint256,uint256,address,uint256)", usdc, 7, 1, 1, wallet, 0), want: "takes 5 ETH; takes 7 USDC"},
	{name: "removeLiquidity still names its payee", data: u.Pack("removeLiquidity(address,address,uint256,uint256,uint256,address,uint256)", usdc, dai, 7, 1, 1, thief, 0), want: "undecoded; pays thief"},
	{name: "removeLiquidityETH", data: u.Pack("removeLiquidityETH(address,uint256,uint256,uint256,address,uint256)", usdc, 7, 1, 1, thief, 0), want: "undecoded; pays thief"},
}}

func single01(function string, in, out, to common.Address, amount, limit any) []byte {
	return u.Pack(function+"((address,address,uint24,address,uint256,uint256,uint256,uint160))", []any{in, out, u.Fee, to, u.Max(256), amount, limit, 0})
}

func multiHop01(function string, packed []byte, to common.Address, amount, limit any) []byte {
	return u.Pack(function+"((bytes,address,uint256,uint256,uint256))", []any{packed, to, u.Max(256), amount, limit})
}

var swapRouterTable = table{1, router01, []example{
	{name: "exactInputSingle", data: single01("exactInputSingle", usdc, dai, wallet, 100, 90), want: "takes 100 USDC; sells 100 USDC for 90 DAI"},
	{name: "exactOutputSingle", data: single01("exactOutputSingle", usdc, dai, wallet, 90, 100), want: "takes 100 USDC; pays up to 100 USDC for 90 DAI"},
	{name: "exactInput", data: multiHop01("exactInput", u.V3Path(usdc, weth, dai), wallet, 100, 90), want: "takes 100 USDC; sells 100 USDC for 90 DAI"},
	{name: "exactOutput spends the last token", data: multiHop01("exactOutput", u.V3Path(usdc, weth, dai), wallet, 90, 100), want: "takes 100 DAI; pays up to 100 DAI for 90 USDC"},
	{name: "leftover path bytes could name another token", data: multiHop01("exactOutput", slices.Concat(u.V3Path(dai, weth), usdc[:]), wallet, 90, 100), want: "malformed"},
	{name: "a path of one token", data: multiHop01("exactInput", usdc[:], wallet, 90, 100), want: "malformed"},
	{name: "address 0 is the router", data: u.Multicall(single01("exactInputSingle", usdc, weth, u.ETH, 100, 0), u.UnwrapWETH9(wallet, 90)), want: "takes 100 USDC; sells 100 USDC for 90 ETH"},
	{name: "address 2 is not", data: u.Multicall(single01("exactInputSingle", usdc, weth, u.Router, 100, 0), u.UnwrapWETH9(wallet, 90)),
		want: "takes 100 USDC; sells 100 USDC for 0 WETH to " + u.Router.Hex() + "; pays " + u.Router.Hex()},
	{name: "an amount of 0 does not use the router's balance", data: u.Multicall(single01("exactInputSingle", usdc, weth, u.ETH, 100, 5), single01("exactInputSingle", weth, dai, wallet, 0, 90)),
		want: "takes 100 USDC; sells 100 USDC for 5 WETH to ?; pays anyone"},
	{name: "SwapRouter02's selectors are unknown", data: u.ExactInputSingle(usdc, dai, wallet, 100, 90), want: "undecoded"},
}}

func priceLimited(function string, in, to common.Address, amount, limit any) []byte {
	return u.Pack(function+"((address,address,uint24,address,uint256,uint256,uint160))", []any{in, dai, u.Fee, to, amount, limit, 1})
}

func v2On02(function string, to common.Address, amount, limit any, tokens ...common.Address) []byte {
	return u.Pack(function+"(uint256,uint256,address[],address)", amount, limit, tokens, to)
}

func selfPermit(function string) []byte {
	return u.Pack(function+"(address,uint256,uint256,uint8,bytes32,bytes32)", usdc, 7, 0, 27, word, word)
}

var (
	ethForUSDC     = u.ExactInputSingle(weth, usdc, wallet, 100, 90)
	usdcToRouter   = u.ExactInputSingle(usdc, weth, u.Router, 100, 0)
	ethereumV2     = common.HexToAddress("0x5C69bEe701ef814a2B6a3EDD4B1652CB9cc5aA6f")
	prepaidPairs02 = u.Multicall(u.ExactInputSingle(dai, usdc, pair, 100, 0), v2On02("swapExactTokensForTokens", wallet, 0, 90, usdc, weth))
)

var swapRouter02Table = table{1, router02, []example{
	{name: "exactInputSingle", data: u.ExactInputSingle(usdc, dai, wallet, 100, 90), want: "takes 100 USDC; sells 100 USDC for 90 DAI"},
	{name: "exactOutputSingle", data: u.ExactOutputSingle(usdc, dai, u.Sender, 90, 100), want: "takes 100 USDC; pays up to 100 USDC for 90 DAI"},
	{name: "exactInput", data: u.ExactInput(thief, 100, 90, usdc, weth, dai), want: "takes 100 USDC; sells 100 USDC for 90 DAI to thief; pays thief"},
	{name: "exactOutput", data: u.ExactOutput(wallet, 90, 100, usdc, weth, dai), want: "takes 100 USDC; pays up to 100 USDC for 90 DAI"},
	{name: "V2 exact input", data: v2On02("swapExactTokensForTokens", u.Sender, 100, 90, usdc, dai), want: "takes 100 USDC; sells 100 USDC for 90 DAI"},
	{name: "a V2 path is never reversed", data: v2On02("swapTokensForExactTokens", wallet, 90, 100, usdc, dai), want: "takes 100 USDC; pays up to 100 USDC for 90 DAI"},
	{name: "all three multicalls nest", want: "takes 100 WETH; sells 100 WETH for 90 USDC",
		data: u.Pack("multicall(uint256,bytes[])", 0, []any{u.Pack("multicall(bytes32,bytes[])", word, []any{u.Multicall(ethForUSDC)})})},
	{name: "an unknown inner call makes the amount unknown", value: 1, data: u.Multicall(u.Pack("approveMax(address)", usdc), u.ExactInput(thief, 100, 90, usdc, dai)),
		want: "undecoded; takes 1 ETH; sells 100 USDC for 90 DAI to thief; pays thief"},
	{name: "so does an empty one", data: u.Multicall(noBytes), want: "undecoded"},
	{name: "an oracle check takes nothing", data: u.Multicall(u.Pack("checkOracleSlippage(bytes,uint24,uint32)", noBytes, 1, 1)), want: ""},
	{name: "selfPermit approves the router", data: u.Multicall(selfPermit("selfPermit"), selfPermit("selfPermitIfNecessary")), want: "approves router02 for 7 USDC; approves router02 for 7 USDC"},
	{name: "selfPermitAllowed is unlimited", data: u.Multicall(selfPermit("selfPermitAllowed"), selfPermit("selfPermitAllowedIfNecessary")), want: "approves router02 for all USDC; approves router02 for all USDC"},

	{name: "pull and sweep pay anyone named", data: u.Multicall(u.Pull(usdc, 100), u.SweepToken(usdc, thief, 0)), want: "takes 100 USDC; pays thief"},
	{name: "pull alone leaves the funds to anyone", data: u.Pull(usdc, 100), want: "takes 100 USDC; pays anyone"},
	{name: "amount 0 swaps what was pulled", data: u.Multicall(u.Pull(usdc, 100), u.ExactInput(wallet, 0, 90, usdc, dai)), want: "takes 100 USDC; sells 100 USDC for 90 DAI"},
	{name: "V3 then V2 is one swap", data: u.Multicall(usdcToRouter, v2On02("swapExactTokensForTokens", wallet, 0, 90, weth, dai)), want: "takes 100 USDC; sells 100 USDC for 90 DAI"},
	{name: "a pair is a stranger until the router names its factory", data: prepaidPairs02, want: "takes 100 DAI; sells 100 DAI for 0 USDC to pair; pays pair"},
	{name: "and then is the next hop", data: prepaidPairs02, answers: Answers{}.told(router02, u.Pack("factoryV2()"), ethereumV2), want: "takes 100 DAI; sells 100 DAI for 90 WETH"},
	{name: "output left in the router is anyone's", data: usdcToRouter, want: "takes 100 USDC; sells 100 USDC for 0 WETH to ?; pays anyone"},
	{name: "a sweep before the swap does not help", data: u.Multicall(u.SweepToken(weth, wallet, 0), usdcToRouter), want: "takes 100 USDC; sells 100 USDC for 0 WETH to ?; pays anyone"},
	{name: "split legs share the unwrap's minimum", data: u.Multicall(usdcToRouter, usdcToRouter, u.UnwrapWETH9(wallet, 180)), want: "takes 200 USDC; sells 200 USDC for 180 ETH"},
	{name: "a sweep's recipient is literal", data: u.Multicall(usdcToRouter, u.SweepToken(weth, u.Sender, 90)),
		want: "takes 100 USDC; sells 100 USDC for 90 WETH to " + u.Sender.Hex() + "; pays " + u.Sender.Hex()},
	{name: "the short unwrap pays the sender", data: u.Multicall(usdcToRouter, u.Pack("unwrapWETH9(uint256)", 90)), want: "takes 100 USDC; sells 100 USDC for 90 ETH"},
	{name: "the short sweep pays the sender", data: u.Multicall(usdcToRouter, u.Pack("sweepToken(address,uint256)", weth, 90)), want: "takes 100 USDC; sells 100 USDC for 90 WETH"},
	{name: "unwrap with a fee", data: u.Multicall(usdcToRouter, u.Pack("unwrapWETH9WithFee(uint256,address,uint256,address)", 1000, wallet, 100, feeTo)), want: "takes 100 USDC; sells 100 USDC for 990 ETH; pays feeTo"},
	{name: "short unwrap with a fee", data: u.Multicall(usdcToRouter, u.Pack("unwrapWETH9WithFee(uint256,uint256,address)", 1000, 100, feeTo)), want: "takes 100 USDC; sells 100 USDC for 990 ETH; pays feeTo"},
	{name: "sweep with a fee", data: u.Multicall(usdcToRouter, u.Pack("sweepTokenWithFee(address,uint256,address,uint256,address)", weth, 1000, wallet, 100, feeTo)), want: "takes 100 USDC; sells 100 USDC for 990 WETH; pays feeTo"},
	{name: "short sweep with a fee", data: u.Multicall(usdcToRouter, u.Pack("sweepTokenWithFee(address,uint256,uint256,address)", weth, 1000, 100, feeTo)), want: "takes 100 USDC; sells 100 USDC for 990 WETH; pays feeTo"},
	{name: "pulled funds cannot make up a sweep's minimum", data: u.Multicall(u.Pull(weth, 90), usdcToRouter, u.SweepToken(weth, wallet, 91)), want: "takes 90 WETH; takes 100 USDC; sells 100 USDC for 1 WETH"},

	{name: "ETH that covers a WETH input is counted once", value: 100, data: ethForUSDC, want: "takes 100 ETH; sells 100 ETH for 90 USDC"},
	{name: "one wei short takes the WETH and strands the ETH", value: 99, data: ethForUSDC, want: "takes 99 ETH; takes 100 WETH; sells 100 WETH for 90 USDC; pays anyone"},
	{name: "inner calls share one value", value: 200, data: u.Multicall(ethForUSDC, ethForUSDC), want: "takes 200 ETH; sells 200 ETH for 180 USDC"},
	{name: "which the first can use up", value: 100, data: u.Multicall(ethForUSDC, ethForUSDC), want: "takes 100 ETH; takes 100 WETH; sells 100 ETH for 90 USDC; sells 100 WETH for 90 USDC"},
	{name: "as can refundETH", value: 100, data: u.Multicall(u.RefundETH(), ethForUSDC), want: "takes 100 ETH; takes 100 WETH; sells 100 WETH for 90 USDC"},
	{name: "as can wrapETH", value: 100, data: u.Multicall(u.Pack("wrapETH(uint256)", 100), ethForUSDC), want: "takes 100 ETH; takes 100 WETH; sells 100 WETH for 90 USDC; pays anyone"},
	{name: "as can WETH in the middle of a path", value: 100, data: u.Multicall(u.ExactInput(wallet, 7, 6, dai, weth, usdc), ethForUSDC, u.RefundETH()),
		want: "takes 100 ETH; takes 7 DAI; takes 100 WETH; sells 7 DAI for 6 USDC; sells 100 WETH for 90 USDC; pays anyone"},
	{name: "as can a swap of the router's own WETH", value: 100, data: u.Multicall(usdcToRouter, u.ExactInput(wallet, 0, 6, weth, dai), ethForUSDC, u.RefundETH(), u.SweepToken(weth, wallet, 0)),
		want: "takes 100 ETH; takes 100 USDC; takes 100 WETH; sells 100 USDC for 6 DAI; sells 100 WETH for 90 USDC"},
	{name: "wrapped ETH is swapped as ETH", value: 100, data: u.Multicall(u.Pack("wrapETH(uint256)", 100), u.ExactInput(wallet, 0, 90, weth, usdc)), want: "takes 100 ETH; sells 100 ETH for 90 USDC"},
	{name: "exact output in ETH with a refund", value: 100, data: u.Multicall(u.ExactOutput(wallet, 90, 100, weth, usdc), u.RefundETH()), want: "takes 100 ETH; pays up to 100 ETH for 90 USDC"},
	{name: "without one the change is anyone's", value: 100, data: u.ExactOutput(wallet, 90, 100, weth, usdc), want: "takes 100 ETH; pays up to 100 ETH for 90 USDC; pays anyone"},
	{name: "a price limit can leave ETH unspent", value: 100, data: priceLimited("exactInputSingle", weth, wallet, 100, 90), want: "takes 100 ETH; sells 100 ETH for 90 DAI; pays anyone"},
	{name: "or pulled tokens", data: u.Multicall(u.Pull(usdc, 100), priceLimited("exactInputSingle", usdc, wallet, 0, 90)), want: "takes 100 USDC; sells 100 USDC for 90 DAI; pays anyone"},
	{name: "and makes an exact output no promise", data: priceLimited("exactOutputSingle", usdc, wallet, 90, 100), want: "takes 100 USDC; pays up to 100 USDC for 0 DAI"},
	{name: "a sum stops at the largest balance", data: u.Multicall(u.Pull(usdc, u.Max(256)), u.Pull(usdc, 2)), want: "takes " + u.Max(256).String() + " USDC; pays anyone"},
}}

func TestUniswapV2Calls(t *testing.T)    { v2Table.test(t) }
func TestSwapRouterCalls(t *testing.T)   { swapRouterTable.test(t) }
func TestSwapRouter02Calls(t *testing.T) { swapRouter02Table.test(t) }
func FuzzUniswapV2(f *testing.F)         { v2Table.fuzz(f) }
func FuzzSwapRouter(f *testing.F)        { swapRouterTable.fuzz(f) }
func FuzzSwapRouter02(f *testing.F)      { swapRouter02Table.fuzz(f) }

func TestWETHIsAtRiskWhereETHStandsInForIt(t *testing.T) {
	registry := swapRouter02Table.registry(t)
	assert.Equal(t, path(weth), registry.Decode(wallet, Call{router02, big.NewInt(100), ethForUSDC}, nil).AtRisk)
	assert.Empty(t, registry.Decode(wallet, Call{router02, new(big.Int), ethForUSDC}, nil).AtRisk)
}

func TestTheRouteNamesEveryTokenThatCouldCallBack(t *testing.T) {
	registry := swapRouter02Table.registry(t)
	swept, pulled, permitted, passed := common.Address{1}, common.Address{2}, common.Address{3}, common.Address{4}
	data := u.Multicall(
		u.SweepToken(swept, wallet, 0), u.Pull(pulled, 0),
		u.Pack("selfPermit(address,uint256,uint256,uint8,bytes32,bytes32)", permitted, 0, 0, 0, common.Hash{}, common.Hash{}),
		u.ExactInput(wallet, 100, 90, weth, passed, usdc))
	assert.ElementsMatch(t, path(swept, pulled, permitted, weth, passed, usdc), registry.Decode(wallet, Call{router02, big.NewInt(100), data}, nil).Route)
	assert.Empty(t, registry.Decode(wallet, Call{router02, new(big.Int), data}, nil).Route)
}

func TestWithNoKnownWETHBothAreCountedUntilTheRouterNamesIt(t *testing.T) {
	registry, err := NewRegistry(31337, common.Address{}, map[common.Address]string{router02: "uniswap-swaprouter02"})
	require.NoError(t, err)
	call := Call{router02, big.NewInt(100), ethForUSDC}
	assert.Equal(t, "takes 100 ETH; takes 100 WETH; sells 100 WETH for 90 USDC; pays anyone", describe(registry.Decode(wallet, call, nil)))
	assert.Equal(t, "takes 100 ETH; sells 100 ETH for 90 USDC", describe(registry.Decode(wallet, call, Answers{}.told(router02, u.Pack("WETH9()"), weth))))
}
