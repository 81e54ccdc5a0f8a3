package decode

import (
	"slices"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"

	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

const description = "(address,address,address,address,uint256,uint256,uint256)"

var (
	v5Router = label("v5Router", "0x1111111254EEB25477B68fb85Ed929f73A960582")
	v6Router = label("v6Router", "0x111111125421cA6dc452d289314280a0f8842A65")
	executor = label("executor", "0x00000000000000000000000000000000000000e5")
	pool     = label("pool", "0x0000000000000000000000000000000000000901")

	usdcForDAI = Answers{}.told(pool, u.Pack("token0()"), usdc).told(pool, u.Pack("token1()"), dai)
	permit2612 = u.Encode("address,address,uint256,uint256,uint8,bytes32,bytes32", wallet, thief, 7, 0, 27, word, word)
)

func swapV5(token, to common.Address, permit []byte) []byte {
	return u.Pack("swap(address,"+description+",bytes,bytes)", executor, []any{token, dai, executor, to, 100, 90, 0}, permit, noBytes)
}

func v3SwapV5(bits ...int) []byte {
	return u.Pack("uniswapV3Swap(uint256,uint256,uint256[])", 100, 90, []any{flagged(pool, bits...)})
}

const approvedAndSold = "takes 100 USDC; approves thief for 7 USDC; sells 100 USDC for 90 DAI"

var oneInchV5Table = table{1, v5Router, []example{
	{name: "swap", data: swapV5(usdc, wallet, nil), want: sold},
	{name: "a receiver of 0 is the sender", data: swapV5(usdc, u.ETH, nil), want: sold},
	{name: "a permit can name any spender", data: swapV5(usdc, wallet, permit2612), want: approvedAndSold},
	{name: "address 0 is ETH", value: 100, data: swapV5(u.ETH, wallet, nil), want: "takes 100 ETH; sells 100 ETH for 90 DAI"},
	{name: "unoswap names no output", data: u.Pack("unoswap(address,uint256,uint256,uint256[])", usdc, 100, 90, []any{flagged(pool)}), want: "takes 100 USDC; sells 100 USDC for 90 ?"},
	{name: "unoswap of ETH", value: 100, data: u.Pack("unoswap(address,uint256,uint256,uint256[])", u.ETH, 100, 90, []any{flagged(pool, 255)}), answers: usdcForDAI, want: "takes 100 ETH; sells 100 ETH for 90 USDC"},
	{name: "unoswapTo", data: u.Pack("unoswapTo(address,address,uint256,uint256,uint256[])", thief, usdc, 100, 90, []any{flagged(pair), flagged(pool, 254)}), want: "takes 100 USDC; sells 100 USDC for 90 ETH to thief; pays thief"},
	{name: "unoswapToWithPermit", answers: usdcForDAI, want: approvedAndSold,
		data: u.Pack("unoswapToWithPermit(address,address,uint256,uint256,uint256[],bytes)", wallet, usdc, 100, 90, []any{flagged(pool)}, permit2612)},
	{name: "uniswapV3Swap names no token", data: v3SwapV5(), want: "undecoded"},
	{name: "it spends token0", data: v3SwapV5(), answers: usdcForDAI, want: sold},
	{name: "or with bit 255 token1", data: v3SwapV5(255, 253), answers: usdcForDAI, want: "takes 100 DAI; sells 100 DAI for 90 ETH"},
	{name: "or with a value ETH", value: 100, data: v3SwapV5(), want: "takes 100 ETH; sells 100 ETH for 90 ?"},
	{name: "uniswapV3SwapTo names its payee before the pool answers", data: u.Pack("uniswapV3SwapTo(address,uint256,uint256,uint256[])", thief, 100, 90, []any{flagged(pool)}), want: "undecoded; pays thief"},
	{name: "the permit's token is not what is spent", answers: usdcForDAI, want: "takes 100 USDC; approves thief for 7 WETH; sells 100 USDC for 90 DAI",
		data: u.Pack("uniswapV3SwapToWithPermit(address,address,uint256,uint256,uint256[],bytes)", wallet, weth, 100, 90, []any{flagged(pool)}, permit2612)},
	{name: "no pools", data: u.Pack("uniswapV3Swap(uint256,uint256,uint256[])", 100, 90, []any{}), want: "malformed"},
	{name: "clipperSwap is not covered", data: u.Pack("clipperSwap(address,address,address,uint256,uint256,uint256,bytes32,bytes32)", pool, usdc, dai, 1, 1, 1, word, word), want: "undecoded"},
}}

func swapV6(token, srcReceiver, to common.Address, flags int) []byte {
	return u.Pack("swap(address,"+description+",bytes)", executor, []any{token, dai, srcReceiver, to, 100, 90, flags}, noBytes)
}

// words calls a function whose arguments are all uint256.
func words(function string, values ...any) []byte {
	return u.Pack(function+"(uint256"+strings.Repeat(",uint256", len(values)-1)+")", values...)
}

func permitAndCall(permit, call []byte) []byte {
	return u.Pack("permitAndCall(bytes,bytes)", slices.Concat(usdc[:], permit), call)
}

var (
	plainV6          = swapV6(usdc, executor, wallet, 0)
	v2Pool, v3Pool   = flagged(pool, 247), flagged(pool, 247, 253)
	firstHop         = flagged(pair)
	usdcWord, toWord = flagged(usdc, 200), flagged(thief, 200)
)

const (
	soldToThief    = sold + " to thief; pays thief"
	soldETH        = "takes 100 ETH; sells 100 ETH for 90 DAI"
	soldETHToThief = soldETH + " to thief; pays thief"
)

var oneInchV6Table = table{1, v6Router, []example{
	{name: "swap", data: swapV6(usdc, executor, thief, 4), want: soldToThief},
	{name: "ETH is counted once", value: 100, data: swapV6(Native, executor, wallet, 0), want: soldETH},
	{name: "extra ETH goes to the executor for nothing", value: 5, data: swapV6(usdc, executor, wallet, 2), want: "takes 5 ETH; " + sold + "; pays executor"},
	{name: "srcReceiver can be anyone", data: swapV6(usdc, thief, wallet, 0), want: sold + "; pays thief"},
	{name: "or the first pool", data: swapV6(usdc, pool, wallet, 0), answers: usdcForDAI, want: sold},

	{name: "unoswap masks its addresses", data: words("unoswap", usdcWord, 100, 90, v2Pool), answers: usdcForDAI, want: sold},
	{name: "unoswap2", data: words("unoswap2", usdcWord, 100, 90, firstHop, v3Pool), answers: usdcForDAI, want: sold},
	{name: "unoswap3", data: words("unoswap3", usdcWord, 100, 90, firstHop, firstHop, v2Pool), answers: usdcForDAI, want: sold},
	{name: "unoswapTo", data: words("unoswapTo", toWord, usdcWord, 100, 90, v2Pool), answers: usdcForDAI, want: soldToThief},
	{name: "unoswapTo2", data: words("unoswapTo2", toWord, usdcWord, 100, 90, firstHop, v2Pool), answers: usdcForDAI, want: soldToThief},
	{name: "unoswapTo3", data: words("unoswapTo3", toWord, usdcWord, 100, 90, firstHop, firstHop, v2Pool), answers: usdcForDAI, want: soldToThief},
	{name: "ethUnoswap", value: 100, data: words("ethUnoswap", 90, v3Pool), answers: usdcForDAI, want: soldETH},
	{name: "ethUnoswap2", value: 100, data: words("ethUnoswap2", 90, firstHop, v2Pool), answers: usdcForDAI, want: soldETH},
	{name: "ethUnoswap3", value: 100, data: words("ethUnoswap3", 90, firstHop, firstHop, v2Pool), answers: usdcForDAI, want: soldETH},
	{name: "ethUnoswapTo", value: 100, data: words("ethUnoswapTo", toWord, 90, v2Pool), answers: usdcForDAI, want: soldETHToThief},
	{name: "ethUnoswapTo2", value: 100, data: words("ethUnoswapTo2", toWord, 90, firstHop, v2Pool), answers: usdcForDAI, want: soldETHToThief},
	{name: "ethUnoswapTo3", value: 100, data: words("ethUnoswapTo3", toWord, 90, firstHop, firstHop, v2Pool), answers: usdcForDAI, want: soldETHToThief},
	{name: "a V3 pool decides the input", data: words("unoswap", usdcWord, 100, 90, v3Pool), want: "undecoded"},
	{name: "whatever token is named", data: words("unoswap", flagged(nft), 100, 90, v3Pool), answers: usdcForDAI, want: sold},
	{name: "without bit 247 it is token1", data: words("unoswap", usdcWord, 100, 90, flagged(pool, 253, 252)), answers: usdcForDAI, want: "takes 100 DAI; sells 100 DAI for 90 ETH"},
	{name: "a pool that reverts names nothing", data: words("unoswap", usdcWord, 100, 90, v3Pool), answers: Answers{{pool, string(u.Pack("token0()"))}: nil}, want: "undecoded"},
	{name: "Curve takes the named token", data: words("unoswap", usdcWord, 100, 90, flagged(pool, 254)), answers: usdcForDAI, want: "takes 100 USDC; sells 100 USDC for 90 ?"},
	{name: "an unknown kind of pool", data: words("unoswap", usdcWord, 100, 90, flagged(pool, 255)), want: "malformed"},
	{name: "V6 has no uniswapV3Swap", data: v3SwapV5(), answers: usdcForDAI, want: "undecoded"},

	{name: "permitAndCall", data: permitAndCall(permit2612, plainV6), want: approvedAndSold},
	{name: "with a Permit2 permit", data: permitAndCall(u.Encode("address,"+permitSingle+",bytes", wallet, allowance(usdc, thief, 7), make([]byte, 64)), plainV6), want: approvedAndSold},
	{name: "with DAI's", want: "takes 100 USDC; revokes thief for USDC; sells 100 USDC for 90 DAI",
		data: permitAndCall(u.Encode("address,address,uint256,uint256,bool,uint8,bytes32,bytes32", wallet, thief, 0, 0, false, 27, word, word), plainV6)},
	{name: "with the compact forms", want: "takes 100 USDC; approves v6Router for 7 USDC; approves v6Router for all USDC; approves v6Router for 8 USDC; sells 100 USDC for 90 DAI",
		data: permitAndCall(common.RightPadBytes(u.Encode("uint256", 7), 100), permitAndCall(make([]byte, 72), permitAndCall(common.RightPadBytes(u.Encode("uint256", 8)[12:], 96), plainV6)))},
	{name: "with a permit of no known kind", data: permitAndCall(make([]byte, 5), plainV6), want: "undecoded; sells 100 USDC for 90 DAI"},
	{name: "with no token", data: u.Pack("permitAndCall(bytes,bytes)", noBytes, plainV6), want: "malformed"},
}}

func TestOneInchV5Calls(t *testing.T) { oneInchV5Table.test(t) }
func TestOneInchV6Calls(t *testing.T) { oneInchV6Table.test(t) }
func FuzzOneInchV5(f *testing.F)      { oneInchV5Table.fuzz(f) }
func FuzzOneInchV6(f *testing.F)      { oneInchV6Table.fuzz(f) }
