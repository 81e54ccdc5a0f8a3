package decode

import (
	"math/big"

	"github.com/ethereum/go-ethereum/common"
)

// Flags of a V6 pool word, and the kinds of pool in its top three bits.
const (
	v6ZeroForOne = 247
	v6Unwrap     = 252
	v6KindShift  = 253

	v6UniswapV3 = 1
	v6Curve     = 2
)

// unoswapShape says which of ([to], [token, amount], minReturn, pools…) a function has.
type unoswapShape struct {
	to, eth bool
	pools   int
}

var unoswapShapes = map[uint32]unoswapShape{
	0x83800a8e: {pools: 1},                      // unoswap
	0x8770ba91: {pools: 2},                      // unoswap2
	0x19367472: {pools: 3},                      // unoswap3
	0xe2c95c82: {pools: 1, to: true},            // unoswapTo
	0xea76dddf: {pools: 2, to: true},            // unoswapTo2
	0xf7a70056: {pools: 3, to: true},            // unoswapTo3
	0xa76dfc3b: {pools: 1, eth: true},           // ethUnoswap
	0x89af926a: {pools: 2, eth: true},           // ethUnoswap2
	0x188ac35d: {pools: 3, eth: true},           // ethUnoswap3
	0x175accdc: {pools: 1, eth: true, to: true}, // ethUnoswapTo
	0x0f449d71: {pools: 2, eth: true, to: true}, // ethUnoswapTo2
	0x493189f0: {pools: 3, eth: true, to: true}, // ethUnoswapTo3
}

// oneInchV6 reads 1inch's AggregationRouterV6.
type oneInchV6 struct{}

func (v oneInchV6) decode(r *reading) {
	r.describe("1inch", "swap")
	v.call(r, r.Data)
}

func (v oneInchV6) call(r *reading, data []byte) {
	selector, in := split(data)
	switch shape, isUnoswap := unoswapShapes[selector]; {
	case isUnoswap:
		v.unoswap(r, in, shape)
	case selector == 0x07ed2379: // swap(executor, description, data)
		in.bytes(8)
		r.oneInchSwap(in)
	case selector == 0x5816d723: // permitAndCall(token ‖ permit, call)
		permit := in.bytes(0)
		if len(permit) < common.AddressLength {
			malformed("a 1inch permit of %d bytes names no token", len(permit))
		}
		r.oneInchPermit(common.Address(permit), permit[common.AddressLength:])
		r.nested(func() { v.call(r, in.bytes(1)) })
	default:
		r.describe("1inch", "")
		r.unknownFunction("1inch V6", data)
	}
}

// unoswap reads a swap whose addresses are all words with flags in their upper bits.
func (v oneInchV6) unoswap(r *reading, in args, shape unoswapShape) {
	to, sold := r.wallet, Amount{Native, r.Value}
	if shape.to {
		to, in = common.BytesToAddress(in.word(0)), in.from(1)
	}
	if !shape.eth {
		sold, in = Amount{common.BytesToAddress(in.word(0)), in.uint256(1)}, in.from(2)
	}
	first, last := poolWord{in.uint256(1)}, poolWord{in.uint256(shape.pools)}
	switch {
	case shape.eth:
	case v.kind(first) == v6UniswapV3:
		sold.Token = r.poolInput(first.address(), first.flag(v6ZeroForOne))
	default:
		sold.Token = contractToken(sold.Token)
	}

	bought := Amount{nobody, in.uint256(0)}
	switch {
	case last.flag(v6Unwrap):
		bought.Token = Native
	case v.kind(last) != v6Curve:
		bought.Token = r.poolToken(last.address(), !last.flag(v6ZeroForOne))
	}
	r.poolSwap(sold, bought, to)
}

func (oneInchV6) kind(pool poolWord) uint64 {
	kind := new(big.Int).Rsh(pool.Int, v6KindShift).Uint64()
	if kind > v6Curve {
		malformed("%d is not a kind of 1inch pool", kind)
	}
	return kind
}
