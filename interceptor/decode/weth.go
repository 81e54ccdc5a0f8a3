package decode

// wrappedNative reads WETH9: an ERC-20 that is also bought and sold for ETH, one for one.
type wrappedNative struct{}

func (wrappedNative) decode(r *reading) {
	switch selector, in := split(r.Data); {
	case selector == 0xd0e30db0, len(r.Data) == 0: // deposit()
		r.describe("WETH", "wrap")
	case selector == 0x2e1a7d4d: // withdraw(uint256)
		r.describe("WETH", "unwrap")
		r.spend(r.To, in.uint256(0))
	default:
		anyToken{}.decode(r)
	}
}
