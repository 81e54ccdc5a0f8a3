package decode

// swapProxy reads Uniswap's SwapProxy, which sends the wallet's tokens to a router of the caller's
// choice and then calls it. To that router the sender is the proxy, not the wallet.
type swapProxy struct{}

func (swapProxy) decode(r *reading) {
	r.describe("Uniswap", "call")
	selector, in := split(r.Data)
	if selector != 0x2894adf9 { // execute(router, token, amount, commands, inputs, deadline)
		r.unknownFunction("SwapProxy", r.Data)
		return
	}
	in.need(6)
	router, token, amount := in.address(0), in.token(1), in.uint256(2)
	version, known := r.registry.contracts[router].(universalRouter)
	if !known {
		r.spend(token, amount)
		r.pay(router)
		return
	}
	p := plan{newFlow(r, router), version, r.To}
	p.deliver(router, token, p.pull(token, exactly(amount)))
	p.execute(in, 3)
	p.finish()
}
