package decode

import (
	"math/big"

	"github.com/ethereum/go-ethereum/common"
)

// universalRouter reads Uniswap's Universal Router. Every version has the same execute function,
// and they differ in what its commands mean.
type universalRouter int

const (
	universal10 universalRouter = iota
	universal12
	universal20
	universal210
	universal211 // and 2.2
)

const (
	commandV3ExactIn     = 0x00
	commandV3ExactOut    = 0x01
	commandTransferFrom  = 0x02
	commandPermitBatch   = 0x03
	commandSweep         = 0x04
	commandTransfer      = 0x05
	commandPayPortion    = 0x06
	commandPayPrecisely  = 0x07
	commandV2ExactIn     = 0x08
	commandV2ExactOut    = 0x09
	commandPermit        = 0x0a
	commandWrap          = 0x0b
	commandUnwrap        = 0x0c
	commandTransferBatch = 0x0d
	commandCheckBalance  = 0x0e
	commandV4Swap        = 0x10
	commandV3Position    = 0x12
	commandV4Initialize  = 0x13
	commandSubPlan       = 0x21
	commandBridge        = 0x40

	flagAllowRevert = 0x80
)

// introducedIn holds the first version in which a command has the meaning above, if not 1.0.
var introducedIn = map[byte]universalRouter{
	commandCheckBalance: universal12,
	commandV4Swap:       universal20,
	commandV3Position:   universal20,
	commandV4Initialize: universal20,
	commandPayPrecisely: universal211,
}

// contractBalance, as an amount, means all that the router holds.
var contractBalance = new(big.Int).Lsh(common.Big1, 255)

func (v universalRouter) mask() byte {
	switch v {
	case universal10:
		return 0x1f
	case universal12, universal20:
		return 0x3f
	}
	return 0x7f
}

func (v universalRouter) decode(r *reading) {
	r.describe("Uniswap", "call")
	switch selector, in := split(r.Data); {
	case selector == 0x3593564c, // execute(bytes,bytes[],uint256)
		selector == 0x24856bc3,                      // execute(bytes,bytes[])
		selector == 0x44684dc3 && v >= universal210: // executeSigned(bytes,bytes[],…)
		p := plan{newFlow(r, r.To), v, r.wallet}
		p.execute(in, 0)
		p.finish()
	default:
		r.unknownFunction("the Universal Router", r.Data)
	}
}

// plan is one run of the Universal Router.
type plan struct {
	*flow
	version universalRouter
	sender  common.Address // the router's caller: the wallet, or a SwapProxy
}

// each pairs the bytes in word i with the bytes[] in the next word, as commands and actions are.
func (p plan) each(in args, i int, do func(code byte, input args)) {
	codes := in.bytes(i)
	inputs, n := in.list(i + 1)
	if n != len(codes) {
		malformed("it has %d commands or actions, and inputs for %d", len(codes), n)
	}
	p.nested(func() {
		for j, code := range codes {
			p.step()
			do(code, inputs.bytes(j))
		}
	})
}

func (p plan) execute(in args, commandsWord int) { p.each(in, commandsWord, p.command) }

func (p plan) command(code byte, in args) {
	command := code & p.version.mask()
	if p.version < introducedIn[command] {
		p.unknown("command 0x%02x of this Universal Router is not known", command)
		return
	}
	switch command {
	case commandV3ExactIn, commandV3ExactOut:
		exactOutput := command == commandV3ExactOut
		h := newHops(v3Path(in.bytes(3), exactOutput), exactOutput, in.uint256(1), in.uint256(2))
		p.swapAlong(h, p.payment(h.tokenIn(), h.in, in.bool(4)), p.recipient(in, 0))
	case commandV2ExactIn, commandV2ExactOut:
		h := newHops(in.tokens(3, 2), command == commandV2ExactOut, in.uint256(1), in.uint256(2))
		funds := p.payment(h.tokenIn(), h.in, in.bool(4)).with(p.prepaid(h, p.v2Factory)...)
		p.swapAlong(h, funds, p.recipient(in, 0))
	case commandV4Swap:
		p.v4Swap(in)
	case commandTransferFrom:
		p.deliver(p.recipient(in, 1), in.token(0), p.payment(in.token(0), exactly(in.uint160(2)), true))
	case commandTransferBatch:
		p.transferBatch(in)
	case commandPermit:
		in.bytes(6)
		p.permitSingle(in)
	case commandPermitBatch:
		in.bytes(1)
		p.permitBatch(in.at(0))
	case commandSweep: // the router cuts this minimum to 160 bits
		p.deliver(p.recipient(in, 1), in.currency(0), p.takeAll(in.currency(0), in.uint160(2)))
	case commandTransfer:
		token, amount := in.currency(0), in.uint256(2)
		held := p.held(token).total().min
		funds := p.payment(token, exactly(amount), false)
		p.deliverPart(p.recipient(in, 1), token, funds, p.held(token), amount, held)
	case commandPayPortion:
		p.payPortion(p.recipient(in, 1), in.currency(0), in.uint256(2), basisPoints)
	case commandPayPrecisely:
		p.payPortion(p.recipient(in, 1), in.currency(0), in.uint256(2), big.NewInt(1e18))
	case commandWrap:
		p.deliver(p.recipient(in, 0), p.registry.wrapped, p.payment(Native, exactly(in.uint256(1)), false))
	case commandUnwrap:
		p.deliver(p.recipient(in, 0), Native, p.takeAll(p.registry.wrapped, in.uint256(1)))
	case commandCheckBalance:
		in.need(3)
	case commandV4Initialize:
		in.need(6)
	case commandSubPlan:
		// No other command that moves funds can fail without failing the call.
		if code&flagAllowRevert != 0 {
			p.optional(func() { p.execute(in, 0) })
		} else {
			p.execute(in, 0)
		}
	case commandV3Position:
		if selector, call := split(in); selector == 0xfc6f7865 { // collect((id, recipient, max0, max1))
			p.pay(call.address(1))
		}
		p.unknown("command 0x%02x of the Universal Router acts on a liquidity position", command)
	case commandBridge:
		deposit := in.at(0)
		p.pay(deposit.address(0)) // the depositor, who is paid any refund
		p.pay(deposit.address(1))
		p.unknown("command 0x%02x of the Universal Router sends funds to another chain", command)
	default:
		p.unknown("command 0x%02x of this Universal Router is not known", command)
	}
}

// transferBatch reads (from, to, amount, token)[]. The router insists that from is its caller, and
// takes to literally.
func (p plan) transferBatch(in args) {
	entries, n := in.list(0)
	for i := range n {
		p.step()
		entry := entries.from(4 * i)
		p.deliver(entry.address(1), entry.token(3), p.payment(entry.token(3), exactly(entry.uint160(2)), true))
	}
}

// payment takes an amount from the router's caller, or from the router.
func (p plan) payment(token common.Address, amount span, payerIsUser bool) pot {
	whole := amount.min.Cmp(contractBalance) == 0
	switch {
	case !payerIsUser && whole:
		return p.takeAll(token, zero)
	case !payerIsUser:
		return p.take(token, amount)
	case whole:
		p.unknown("it takes as much of %s from the wallet as the router holds, which anyone can add to", token)
		return nil
	}
	// Behind a SwapProxy this would come from the proxy, which has nothing; counting it is safe.
	return p.pull(token, amount)
}

func (p plan) recipient(in args, i int) common.Address {
	switch to := in.address(i); to {
	case toSender:
		return p.sender
	case toRouter:
		return p.router
	default:
		return to
	}
}

// v2Factory returns the router's V2 factory. The router has no view for it, so where it is not
// built in, the supposed pair is asked. Its address then proves that it runs Uniswap's pair code.
func (p plan) v2Factory(pair common.Address) common.Address {
	if factory := p.registry.v2Factory(p.router); factory != nobody {
		return factory
	}
	return p.askAddress(pair, 0xc45a0155) // factory()
}

// currency reads a token where address 0 stands for ETH.
func (a args) currency(i int) common.Address {
	if a.address(i) == nobody {
		return Native
	}
	return a.token(i)
}
