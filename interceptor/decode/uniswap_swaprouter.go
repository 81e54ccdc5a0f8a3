package decode

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
)

// swapRouter reads Uniswap's SwapRouter or SwapRouter02. Their swaps have the same names but not
// the same selectors, since only the first has a deadline among the arguments.
type swapRouter struct{ is02 bool }

func (s swapRouter) decode(r *reading) {
	r.describe("Uniswap", "call")
	c := swapRouterCall{newFlow(r, r.To), s}
	c.call(r.Data)
	c.finish()
	for _, approval := range r.effects.Approvals {
		c.runs(approval.Token)
	}
	if len(r.effects.AtRisk) == 0 {
		r.effects.Route = nil
	}
}

// runs notes tokens that the router calls.
func (c swapRouterCall) runs(tokens ...common.Address) {
	for _, token := range tokens {
		c.effects.Route = appendNew(c.effects.Route, token)
	}
}

type swapRouterCall struct {
	*flow
	swapRouter
}

func (c swapRouterCall) call(data []byte) {
	selector, in := split(data)
	switch {
	case c.shared(selector, in):
	case c.is02:
		if !c.only02(selector, in) {
			c.unknownFunction("SwapRouter02", data)
		}
	case !c.only01(selector, in):
		c.unknownFunction("SwapRouter", data)
	}
}

// shared reads the functions that both routers have. Their recipients are literal.
func (c swapRouterCall) shared(selector uint32, in args) bool {
	switch selector {
	case 0xac9650d8: // multicall(bytes[])
		c.multicall(in, 0, c.call)
	case 0x12210e8a: // refundETH()
		c.deliver(c.wallet, Native, c.takeAll(Native, zero))
	case 0x49404b7c: // unwrapWETH9(minimum, recipient)
		c.sweep(Native, in.uint256(0), in.address(1), nil)
	case 0x9b2c0a37: // unwrapWETH9WithFee(minimum, recipient, bips, collector)
		c.sweep(Native, in.uint256(0), in.address(1), in.from(2))
	case 0xdf2ab5bb: // sweepToken(token, minimum, recipient)
		c.sweep(in.token(0), in.uint256(1), in.address(2), nil)
	case 0xe0e189a0: // sweepTokenWithFee(token, minimum, recipient, bips, collector)
		c.sweep(in.token(0), in.uint256(1), in.address(2), in.from(3))
	case 0xf3995c67, 0xc2e3140a: // selfPermit, selfPermitIfNecessary
		in.need(6)
		c.approve(in.token(0), c.router, in.uint256(1))
	case 0x4659a494, 0xa4a78f0c: // selfPermitAllowed, selfPermitAllowedIfNecessary
		in.need(6)
		c.approveUnlimited(in.token(0), c.router)
	default:
		return false
	}
	return true
}

func (c swapRouterCall) only01(selector uint32, in args) bool {
	switch selector {
	case 0x414bf389, 0xdb3e2198: // exactInputSingle, exactOutputSingle
		c.single(in, 5, selector == 0xdb3e2198)
	case 0xc04b8d59, 0xf28c0498: // exactInput, exactOutput
		c.multiHop(in.at(0), 3, selector == 0xf28c0498)
	default:
		return false
	}
	return true
}

func (c swapRouterCall) only02(selector uint32, in args) bool {
	switch selector {
	case 0x04e45aaf, 0x5023b4df: // exactInputSingle, exactOutputSingle
		c.single(in, 4, selector == 0x5023b4df)
	case 0xb858183f, 0x09b81346: // exactInput, exactOutput
		c.multiHop(in.at(0), 2, selector == 0x09b81346)
	case 0x472b43f3, 0x42712a67: // swapExactTokensForTokens, swapTokensForExactTokens
		h := newHops(in.tokens(2, 2), selector == 0x42712a67, in.uint256(0), in.uint256(1))
		funds := c.payFor(h).with(c.prepaid(h, c.v2Factory)...)
		c.swapAlong(h, funds, c.recipient(in.address(3)))
	case 0x5ae401dc, 0x1f0464d1: // multicall(deadline, bytes[]), multicall(previousBlockhash, bytes[])
		c.multicall(in, 1, c.call)
	case 0xf2d5d56b: // pull(token, amount)
		c.runs(in.token(0))
		c.deliver(c.router, in.token(0), c.pull(in.token(0), exactly(in.uint256(1))))
	case 0x1c58db4f: // wrapETH(amount)
		c.deliver(c.router, c.weth(), c.take(Native, exactly(in.uint256(0))))
	case 0x49616997: // unwrapWETH9(minimum)
		c.sweep(Native, in.uint256(0), c.wallet, nil)
	case 0xd4ef38de: // unwrapWETH9WithFee(minimum, bips, collector)
		c.sweep(Native, in.uint256(0), c.wallet, in.from(1))
	case 0xe90a182f: // sweepToken(token, minimum)
		c.sweep(in.token(0), in.uint256(1), c.wallet, nil)
	case 0x3068c554: // sweepTokenWithFee(token, minimum, bips, collector)
		c.sweep(in.token(0), in.uint256(1), c.wallet, in.from(2))
	case 0xf25801a7, 0xefdeed8e: // the two forms of checkOracleSlippage, which are views
	default:
		return false
	}
	return true
}

// single reads (tokenIn, tokenOut, fee, recipient, [deadline], amount, limit, priceLimit).
func (c swapRouterCall) single(in args, amountWord int, exactOutput bool) {
	h := newHops([]common.Address{in.token(0), in.token(1)}, exactOutput, in.uint256(amountWord), in.uint256(amountWord+1))
	fromRouter := c.usesBalance(h)
	if in.uint160(amountWord+2).Sign() == 0 {
		c.swapAlong(h, c.payFor(h), c.recipient(in.address(3)))
		return
	}
	// The swap stops at its price limit: it may use less than its input, or buy less than it asks.
	if h.in.min = zero; exactOutput {
		h.out.min = zero
	}
	funds := c.payFor(h)
	if fromRouter {
		c.deliver(c.router, h.tokenIn(), funds.uncertain())
	}
	c.swapAlong(h, funds, c.recipient(in.address(3)))
}

// multiHop reads (path, recipient, [deadline], amount, limit).
func (c swapRouterCall) multiHop(in args, amountWord int, exactOutput bool) {
	h := newHops(v3Path(in.bytes(0), exactOutput), exactOutput, in.uint256(amountWord), in.uint256(amountWord+1))
	funds := c.payFor(h)
	if !exactOutput && slices.ContainsFunc(h.path[1:len(h.path)-1], c.payableInETH) {
		c.displaceWETH()
	}
	c.swapAlong(h, funds, c.recipient(in.address(1)))
}

// usesBalance is true of a swap of whatever the router holds.
func (c swapRouterCall) usesBalance(h hops) bool {
	return c.is02 && !h.exactOutput && h.in.max.Sign() == 0
}

// payFor finds a swap's input. The router pays WETH out of its ETH whenever that covers the whole
// payment. Otherwise it takes the whole payment in WETH, and the ETH stays where it is.
func (c swapRouterCall) payFor(h hops) pot {
	c.runs(h.path...)
	token := h.tokenIn()
	inETH := c.payableInETH(token)
	switch {
	case c.usesBalance(h):
		funds := c.takeAll(token, zero)
		if inETH {
			c.displaceWETH()
		}
		return funds
	case !inETH:
		return c.pull(token, h.in)
	case c.held(Native).total().min.Cmp(h.in.max) >= 0:
		// These routers have no lock: a token that calls refundETH in mid-swap makes them fall back on WETH.
		c.effects.AtRisk = appendNew(c.effects.AtRisk, token)
		return c.take(Native, h.in)
	}
	c.hold(Native, c.held(Native).uncertain())
	return c.pull(token, h.in)
}

func (c swapRouterCall) payableInETH(token common.Address) bool {
	return len(c.held(Native)) > 0 && token == c.weth()
}

// displaceWETH follows a payment of the router's own WETH, of an unknown amount. The router may
// make it out of its ETH, and be left with the WETH.
func (c swapRouterCall) displaceWETH() {
	eth := c.held(Native).uncertain()
	c.hold(Native, eth)
	c.deliver(c.router, c.weth(), eth)
}

// sweep pays out all that the router has of token; for Native, all its WETH, unwrapped. Fee is nil
// or (bips, collector).
func (c swapRouterCall) sweep(token common.Address, minimum *big.Int, to common.Address, fee args) {
	held := token
	if token == Native {
		held = c.weth()
	}
	c.runs(held)
	funds := c.takeAll(held, minimum)
	if fee != nil {
		var cut pot
		cut, funds = funds.portion(fee.uint256(0), basisPoints)
		c.deliverPart(fee.address(1), token, cut, funds, fee.uint256(0), basisPoints)
	}
	c.deliver(to, token, funds)
}

// recipient resolves the stand-ins that swaps accept.
func (c swapRouterCall) recipient(to common.Address) common.Address {
	switch {
	case c.is02 && to == toSender:
		return c.wallet
	case c.is02 && to == toRouter, !c.is02 && to == nobody:
		return c.router
	}
	return to
}

func (c swapRouterCall) weth() common.Address {
	if c.registry.wrapped != nobody {
		return c.registry.wrapped
	}
	return c.askAddress(c.router, 0x4aa4a4fc) // WETH9()
}

func (c swapRouterCall) v2Factory(common.Address) common.Address {
	return c.askAddress(c.router, 0x68e0d4e1) // factoryV2()
}
