package decode

import (
	"math/big"

	"github.com/ethereum/go-ethereum/common"
)

// This file holds what the two 1inch routers have in common.

// oneInchSwap reads (executor, (srcToken, dstToken, srcReceiver, dstReceiver, amount, minReturn, flags)).
// The executor may be anyone and is given the input; the router holds it to minReturn.
func (r *reading) oneInchSwap(in args) {
	executor, srcReceiver, to := in.address(0), in.address(3), in.address(4)
	sold := Amount{oneInchToken(in.address(1)), in.uint256(5)}
	bought := Amount{oneInchToken(in.address(2)), in.uint256(6)}
	extraETH := r.Value
	if sold.Token == Native {
		sold.Raw = least(sold.Raw, r.Value)
		extraETH = sub(r.Value, sold.Raw)
	} else {
		r.spend(sold.Token, sold.Raw)
		// The API sends the input to the executor, or straight to the first pool.
		if srcReceiver != executor && !r.poolHolds(srcReceiver, sold.Token) {
			r.pay(srcReceiver)
		}
	}
	if extraETH.Sign() > 0 {
		r.pay(executor) // nothing is promised for it
	}
	if to == nobody {
		to = r.wallet
	}
	r.swap(Swap{MaxIn: sold, MinOut: bought}, to)
}

func oneInchToken(token common.Address) common.Address {
	if token == nobody {
		return Native
	}
	return token
}

// poolWord is a pool's address with flags in the bits above it.
type poolWord struct{ *big.Int }

func (w poolWord) address() common.Address { return common.BigToAddress(w.Int) }
func (w poolWord) flag(bit int) bool       { return w.Bit(bit) == 1 }

// poolToken asks a Uniswap pool for one of its tokens.
func (r *reading) poolToken(pool common.Address, token0 bool) common.Address {
	if token0 {
		return r.askAddress(pool, 0x0dfe1681) // token0()
	}
	return r.askAddress(pool, 0xd21220a7) // token1()
}

func (r *reading) poolHolds(pool, token common.Address) bool {
	token0, token1 := r.poolToken(pool, true), r.poolToken(pool, false)
	return token == token0 || token == token1
}

// poolInput returns the token that a V3 pool takes, whichever token the calldata may name. The pool
// cannot lie, because the router pays only a pool whose address follows from its tokens.
func (r *reading) poolInput(pool common.Address, zeroForOne bool) common.Address {
	token := r.poolToken(pool, zeroForOne)
	if token == nobody {
		r.unknown("pool %s decides which token is spent, and only the chain can say which that is", pool)
	}
	return token
}

// poolSwap records a swap straight through pools. The input is nobody when it is not known.
func (r *reading) poolSwap(sold, bought Amount, to common.Address) {
	switch sold.Token {
	case nobody:
		r.pay(to)
		return
	case Native:
		sold.Raw = r.Value
	default:
		r.spend(sold.Token, sold.Raw)
		if r.Value.Sign() > 0 {
			r.pay(nobody) // the router has no use for the ETH, and does not return it
		}
	}
	r.swap(Swap{MaxIn: sold, MinOut: bought}, to)
}

// oneInchPermit reads a signed approval for token, whose kind the router tells by its length.
func (r *reading) oneInchPermit(token common.Address, permit []byte) {
	switch in := args(permit); len(permit) {
	case 0:
	case 224:
		r.permit(token, in)
	case 256:
		r.daiPermit(token, in)
	case 352: // Permit2's
		if in.address(0) == r.wallet {
			r.permitSingle(in.from(1))
		}
	// The compact forms are always from the caller to the router.
	case 100:
		r.approve(token, r.To, in.uint256(0))
	case 72:
		r.approveUnlimited(token, r.To)
	case 96:
		r.approve(token, r.To, new(big.Int).SetBytes(permit[:20]))
	default:
		r.unknown("a 1inch permit of %d bytes is of no known kind", len(permit))
	}
}
