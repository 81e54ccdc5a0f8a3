package uniswap

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
)

// In the builders, an amount is an int or a *big.Int, and a path runs from the input token to the
// output token, also for an exact output.

var (
	// ETH is how the Universal Router and V4 name ETH.
	ETH common.Address
	// Sender and Router are recipients on SwapRouter02 and the Universal Router.
	Sender, Router = common.Address{19: 1}, common.Address{19: 2}
	// ContractBalance is the Universal Router's amount for all that it holds.
	ContractBalance = new(big.Int).Lsh(big.NewInt(1), 255)
)

// V3Path packs tokens with Fee between each two.
func V3Path(tokens ...common.Address) []byte {
	path := tokens[0].Bytes()
	for _, token := range tokens[1:] {
		path = slices.Concat(path, []byte{0, Fee >> 8, Fee & 0xff}, token[:])
	}
	return path
}

func v3PathBackwards(tokens []common.Address) []byte {
	tokens = slices.Clone(tokens)
	slices.Reverse(tokens)
	return V3Path(tokens...)
}

// SwapExactTokensForTokens is for the V2 router.
func SwapExactTokensForTokens(to common.Address, amountIn, minOut any, path ...common.Address) []byte {
	return Pack("swapExactTokensForTokens(uint256,uint256,address[],address,uint256)", amountIn, minOut, path, to, Max(256))
}

// SwapExactETHForTokens is for the V2 router.
func SwapExactETHForTokens(to common.Address, minOut any, path ...common.Address) []byte {
	return Pack("swapExactETHForTokens(uint256,address[],address,uint256)", minOut, path, to, Max(256))
}

// ExactInputSingle is for SwapRouter02, as are the builders below it.
func ExactInputSingle(in, out, to common.Address, amountIn, minOut any) []byte {
	return Pack("exactInputSingle((address,address,uint24,address,uint256,uint256,uint160))", []any{in, out, Fee, to, amountIn, minOut, 0})
}

// ExactOutputSingle buys amountOut from one pool.
func ExactOutputSingle(in, out, to common.Address, amountOut, maxIn any) []byte {
	return Pack("exactOutputSingle((address,address,uint24,address,uint256,uint256,uint160))", []any{in, out, Fee, to, amountOut, maxIn, 0})
}

// ExactInput sells amountIn along a path.
func ExactInput(to common.Address, amountIn, minOut any, path ...common.Address) []byte {
	return Pack("exactInput((bytes,address,uint256,uint256))", []any{V3Path(path...), to, amountIn, minOut})
}

// ExactOutput buys amountOut along a path.
func ExactOutput(to common.Address, amountOut, maxIn any, path ...common.Address) []byte {
	return Pack("exactOutput((bytes,address,uint256,uint256))", []any{v3PathBackwards(path), to, amountOut, maxIn})
}

// Pull moves the sender's tokens to the router.
func Pull(token common.Address, amount any) []byte {
	return Pack("pull(address,uint256)", token, amount)
}

// Multicall joins calls. It, and the builders below it, also suit the first SwapRouter.
func Multicall(calls ...[]byte) []byte { return Pack("multicall(bytes[])", calls) }

// SweepToken pays out all that the router has of a token.
func SweepToken(token, to common.Address, minimum any) []byte {
	return Pack("sweepToken(address,uint256,address)", token, minimum, to)
}

// UnwrapWETH9 pays out all the router's WETH as ETH.
func UnwrapWETH9(to common.Address, minimum any) []byte {
	return Pack("unwrapWETH9(uint256,address)", minimum, to)
}

// RefundETH returns the router's ETH to the sender.
func RefundETH() []byte { return Pack("refundETH()") }
