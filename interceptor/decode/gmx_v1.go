package decode

import (
	"math/big"

	"github.com/shopspring/decimal"
)

// gmxV1 reads GMX V1's PositionRouter and Router.
type gmxV1 struct{}

func (gmxV1) decode(r *reading) {
	r.describe("GMX", "order")
	switch selector, in := split(r.Data); selector {
	case 0xf2ae372f: // createIncreasePosition(path, index, amountIn, minOut, sizeDelta, isLong, price, fee, referral, callback)
		in.need(10)
		token, amount := in.tokens(0, 1)[0], in.uint256(2)
		r.spend(token, amount)
		r.enlarge(in.uint256(4), addAmount(nil, token, amount))
	case 0x5b88e8c6: // createIncreasePositionETH(path, index, minOut, sizeDelta, isLong, price, fee, referral, callback)
		in.need(9)
		in.tokens(0, 1)
		r.enlarge(in.uint256(3), addAmount(nil, Native, excess(r.Value, in.uint256(6))))
	case 0x7be7d141: // createDecreasePosition(path, index, collateralDelta, sizeDelta, isLong, receiver, …)
		in.need(11)
		r.pay(in.address(5))
	case 0x6023e966, 0x2d4ba6a7: // swap and swapTokensToETH(path, amountIn, minOut, receiver)
		r.describe("GMX", "swap")
		path := in.tokens(0, 2)
		swap := Swap{MaxIn: Amount{path[0], in.uint256(1)}, MinOut: Amount{path[len(path)-1], in.uint256(2)}}
		if selector == 0x2d4ba6a7 {
			swap.MinOut.Token = Native
		}
		r.spend(path[0], swap.MaxIn.Raw)
		r.swap(swap, in.address(3))
	case 0xabe68eaa: // swapETHToTokens(path, minOut, receiver)
		r.describe("GMX", "swap")
		path := in.tokens(0, 2)
		r.swap(Swap{MaxIn: Amount{Native, r.Value}, MinOut: Amount{path[len(path)-1], in.uint256(1)}}, in.address(2))
	case 0x38c74dd9, 0xcedd4375: // approvePlugin(address), denyPlugin(address)
		// A plugin can move every token that the Router may, so the Router stands in for the token.
		r.describe("GMX", "approve")
		r.approveAll(r.To, in.address(0), selector == 0x38c74dd9)
	default:
		r.describe("GMX", "")
		r.unknownFunction("GMX V1", r.Data)
	}
}

// enlarge records a position growing by size, which GMX counts in dollars times 10^30.
func (r *reading) enlarge(size *big.Int, collateral []Amount) {
	if size.Sign() > 0 {
		r.effects.Positions = append(r.effects.Positions, Position{SizeUSD: decimal.NewFromBigInt(size, -30), Collateral: collateral})
	}
}
