package decode

import "math/big"

// permit2 reads Uniswap's Permit2, where the token is an argument and not the call's target.
type permit2 struct{}

func (permit2) decode(r *reading) {
	r.describe("Permit2", "approve")
	switch selector, in := split(r.Data); selector {
	case 0x87517c45: // approve(address,address,uint160,uint48)
		in.need(4)
		r.approve(in.token(0), in.address(1), in.uint160(2))
	case 0x2b67b570: // permit(address,PermitSingle,bytes)
		if in.bytes(7); in.address(0) == r.wallet {
			r.permitSingle(in.from(1))
		}
	case 0x2a2d80d1: // permit(address,PermitBatch,bytes)
		if in.bytes(2); in.address(0) == r.wallet {
			r.permitBatch(in.at(1))
		}
	case 0xcc53287f: // lockdown((address,address)[])
		pairs, n := in.list(0)
		for i := range n {
			r.approve(pairs.token(2*i), pairs.address(2*i+1), new(big.Int))
		}
	case 0x65d9723c: // invalidateNonces(address,address,uint48)
		in.need(3)
		r.describe("Permit2", "cancel")
	case 0x3ff9dcb1: // invalidateUnorderedNonces(uint256,uint256)
		in.need(2)
		r.describe("Permit2", "cancel")
	case 0x36c78516: // transferFrom(address,address,uint160,address)
		r.describe("Permit2", "transfer")
		r.transferFrom(in.token(3), in.address(0), in.address(1), in.uint160(2))
	case 0x0d58b1db: // transferFrom((address,address,uint160,address)[])
		r.describe("Permit2", "transfer")
		entries, n := in.list(0)
		for i := range n {
			entry := entries.from(4 * i)
			r.transferFrom(entry.token(3), entry.address(0), entry.address(1), entry.uint160(2))
		}
	default:
		r.describe("Permit2", "")
		r.unknownFunction("Permit2", r.Data)
	}
}

// permitSingle reads ((token, amount, expiration, nonce), spender, sigDeadline).
func (r *reading) permitSingle(permit args) {
	r.approve(permit.token(0), permit.address(4), permit.uint160(1))
}

// permitBatch reads ((token, amount, expiration, nonce)[], spender, sigDeadline).
func (r *reading) permitBatch(permit args) {
	details, n := permit.list(0)
	for i := range n {
		r.step()
		r.approve(details.token(4*i), permit.address(1), details.uint160(4*i+1))
	}
}
