package decode

import "github.com/ethereum/go-ethereum/common"

// Flags of a V5 pool word.
const (
	v5OneForZero = 255
	v5UnwrapV2   = 254
	v5UnwrapV3   = 253
)

// oneInchV5 reads 1inch's AggregationRouterV5.
type oneInchV5 struct{}

func (v oneInchV5) decode(r *reading) {
	r.describe("1inch", "swap")
	switch selector, in := split(r.Data); selector {
	case 0x12aa3caf: // swap(executor, description, permit, data)
		in.bytes(9)
		r.oneInchPermit(in.address(1), in.bytes(8))
		r.oneInchSwap(in)
	case 0x0502b1c5: // unoswap(srcToken, amount, minReturn, pools)
		v.unoswap(r, in, 0, r.wallet)
	case 0xf78dc253: // unoswapTo(recipient, …)
		v.unoswap(r, in, 1, in.address(0))
	case 0x3c15fd91: // unoswapToWithPermit(recipient, …, permit)
		r.oneInchPermit(in.address(1), in.bytes(5))
		v.unoswap(r, in, 1, in.address(0))
	case 0xe449022e: // uniswapV3Swap(amount, minReturn, pools)
		v.uniswapV3Swap(r, in, 0, r.wallet)
	case 0xbc80f1a8: // uniswapV3SwapTo(recipient, …)
		v.uniswapV3Swap(r, in, 1, in.address(0))
	case 0x2521b930: // uniswapV3SwapToWithPermit(recipient, permitted token, …, permit)
		r.oneInchPermit(in.address(1), in.bytes(5))
		v.uniswapV3Swap(r, in, 2, in.address(0))
	default:
		r.describe("1inch", "")
		r.unknownFunction("1inch V5", r.Data)
	}
}

// unoswap reads (srcToken, amount, minReturn, pools) from word i on.
func (v oneInchV5) unoswap(r *reading, in args, i int, to common.Address) {
	_, last := v.pools(in, i+3)
	sold := Amount{oneInchToken(in.address(i)), in.uint256(i + 1)}
	r.poolSwap(sold, Amount{v.output(r, last, v5UnwrapV2), in.uint256(i + 2)}, to)
}

// uniswapV3Swap reads (amount, minReturn, pools) from word i on.
func (v oneInchV5) uniswapV3Swap(r *reading, in args, i int, to common.Address) {
	first, last := v.pools(in, i+2)
	sold := Amount{Native, in.uint256(i)}
	if r.Value.Sign() == 0 {
		sold.Token = r.poolInput(first.address(), !first.flag(v5OneForZero))
	}
	r.poolSwap(sold, Amount{v.output(r, last, v5UnwrapV3), in.uint256(i + 1)}, to)
}

func (oneInchV5) pools(in args, i int) (first, last poolWord) {
	pools, n := in.list(i)
	if n == 0 {
		malformed("a 1inch swap names no pool")
	}
	return poolWord{pools.uint256(0)}, poolWord{pools.uint256(n - 1)}
}

func (oneInchV5) output(r *reading, last poolWord, unwrapBit int) common.Address {
	if last.flag(unwrapBit) {
		return Native
	}
	return r.poolToken(last.address(), last.flag(v5OneForZero))
}
