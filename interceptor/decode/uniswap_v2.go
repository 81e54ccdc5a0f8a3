package decode

// uniswapV2 reads Uniswap's V2 Router02, which holds nothing between calls and refunds spare ETH.
type uniswapV2 struct{}

func (v uniswapV2) decode(r *reading) {
	r.describe("Uniswap", "swap")
	switch selector, in := split(r.Data); selector {
	case 0x38ed1739, 0x5c11d795: // swapExactTokensForTokens, and its fee-on-transfer form
		r.swap(v.sellTokens(r, in, false), in.address(3))
	case 0x8803dbee: // swapTokensForExactTokens
		r.swap(v.sellTokens(r, in, true), in.address(3))
	case 0x18cbafe5, 0x791ac947, 0x4a25d94a: // swapExactTokensForETH, its fee-on-transfer form, swapTokensForExactETH
		swap := v.sellTokens(r, in, selector == 0x4a25d94a)
		swap.MinOut.Token = Native
		r.swap(swap, in.address(3))
	case 0x7ff36ab5, 0xb6f9de95, 0xfb3bdb41: // swapExactETHForTokens, its fee-on-transfer form, swapETHForExactTokens
		in.need(4)
		path := in.tokens(1, 2)
		r.swap(Swap{
			MaxIn:       Amount{Native, r.Value},
			MinOut:      Amount{path[len(path)-1], in.uint256(0)},
			ExactOutput: selector == 0xfb3bdb41,
		}, in.address(2))
	case 0xe8e33700: // addLiquidity(tokenA, tokenB, desiredA, desiredB, minA, minB, to, deadline)
		r.describe("Uniswap", "add liquidity")
		in.need(8)
		r.spend(in.token(0), in.uint256(2))
		r.spend(in.token(1), in.uint256(3))
		r.pay(in.address(6))
	case 0xf305d719: // addLiquidityETH(token, desired, minToken, minETH, to, deadline)
		r.describe("Uniswap", "add liquidity")
		in.need(6)
		r.spend(in.token(0), in.uint256(1))
		r.pay(in.address(4))
	case 0xbaa2abde, 0x2195995c: // removeLiquidity, removeLiquidityWithPermit
		v.removeLiquidity(r, in, 5)
	case 0x02751cec, 0xded9382a, 0xaf2979eb, 0x5b0d5984: // the four removeLiquidityETH forms
		v.removeLiquidity(r, in, 4)
	default:
		r.describe("Uniswap", "")
		r.unknownFunction("the Uniswap V2 router", r.Data)
	}
}

// sellTokens reads (amount, limit, path, to, deadline).
func (uniswapV2) sellTokens(r *reading, in args, exactOutput bool) Swap {
	in.need(5)
	h := newHops(in.tokens(2, 2), exactOutput, in.uint256(0), in.uint256(1))
	r.spend(h.tokenIn(), h.in.max)
	return Swap{MaxIn: Amount{h.tokenIn(), h.in.max}, MinOut: Amount{h.tokenOut(), h.out.min}, ExactOutput: exactOutput}
}

func (uniswapV2) removeLiquidity(r *reading, in args, recipientWord int) {
	r.describe("Uniswap", "remove liquidity")
	r.pay(in.address(recipientWord))
	r.unknown("removing liquidity spends pool tokens, which the calldata does not name")
}
