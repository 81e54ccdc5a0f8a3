package decode

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

// Stand-ins for a recipient, on SwapRouter02 and the Universal Router.
var (
	toSender = common.Address{19: 1}
	toRouter = common.Address{19: 2}
)

var (
	basisPoints    = big.NewInt(10_000)
	v2PairCodeHash = common.FromHex("0x96e8ac4277198ff8b6f785478aa9a39f403cb768dd02cbee326c3e7da348845f")
)

// hops is the terms of a swap along a path, which runs from the input token to the output token.
type hops struct {
	path        []common.Address
	in, out     span
	exactOutput bool
}

// newHops takes the two amounts in the order that every Uniswap swap has them: the exact one, then
// the limit on the other side.
func newHops(path []common.Address, exactOutput bool, amount, limit *big.Int) hops {
	if exactOutput {
		return hops{path, upTo(limit), exactly(amount), true}
	}
	return hops{path, exactly(amount), atLeast(limit), false}
}

func (h hops) tokenIn() common.Address  { return h.path[0] }
func (h hops) tokenOut() common.Address { return h.path[len(h.path)-1] }

// v3Path unpacks a token followed by (fee, token) groups. An exact-output path is written backwards.
func v3Path(packed []byte, exactOutput bool) []common.Address {
	const group = 3 + common.AddressLength
	// Routers ignore leftover bytes, so the last twenty need not be the last token.
	if len(packed) < common.AddressLength+group || len(packed)%group != common.AddressLength {
		malformed("a V3 path of %d bytes is not a token followed by whole (fee, token) groups", len(packed))
	}
	if len(packed)/group >= maxItems {
		malformed("a V3 path has more than the limit of %d tokens", maxItems)
	}
	var path []common.Address
	for i := 0; i < len(packed); i += group {
		path = append(path, contractToken(common.Address(packed[i:])))
	}
	if exactOutput {
		slices.Reverse(path)
	}
	return path
}

// swapAlong trades funds along h and delivers the output.
func (f *flow) swapAlong(h hops, funds pot, to common.Address) {
	_, output := f.trade(funds, h.out, h.exactOutput)
	f.deliver(to, h.tokenOut(), output)
}

// prepaid returns what earlier steps sent to the first V2 pair of h, which that pair swaps along
// with any payment. FactoryOf gives the factory to test a holder against.
func (f *flow) prepaid(h hops, factoryOf func(holder common.Address) common.Address) pot {
	// An exact-output swap promises nothing more for the surplus, so that stays a gift to the pair.
	if h.exactOutput {
		return nil
	}
	for _, at := range f.spots() {
		if at.token != h.tokenIn() || at.holder == f.router {
			continue
		}
		if factory := factoryOf(at.holder); factory != nobody && at.holder == v2Pair(factory, h.path[0], h.path[1]) {
			funds := f.pots[at]
			delete(f.pots, at)
			return funds
		}
	}
	return nil
}

func v2Pair(factory, a, b common.Address) common.Address {
	if a.Cmp(b) > 0 {
		a, b = b, a
	}
	return crypto.CreateAddress2(factory, crypto.Keccak256Hash(a[:], b[:]), v2PairCodeHash)
}
