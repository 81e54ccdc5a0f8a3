package decode

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

// generator makes calls for one real router. A call is a few moves, each of which mostly works by
// itself; they share the router's balances, so what one leaves behind the next may use.
type generator struct {
	*u.Deployment
	*rand.Rand
	router common.Address
	pairs  map[[2]common.Address]common.Address

	value *big.Int // of the call being made
	thin  bool     // it uses a pool that can run dry
	skips bool     // it has swaps in a sub-plan that may fail
}

func newGenerator(d *u.Deployment, router common.Address, random *rand.Rand) *generator {
	g := &generator{Deployment: d, Rand: random, router: router, pairs: map[[2]common.Address]common.Address{}}
	for _, a := range g.tokens() {
		for _, b := range g.tokens() {
			g.pairs[[2]common.Address{a, b}] = d.V2Pair(a, b)
		}
	}
	return g
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) oneIn(n int) bool         { return g.IntN(n) == 0 }
func (g *generator) tokens() []common.Address { return path(g.WETH, g.USDC, g.DAI) }
func (g *generator) attach(wei *big.Int)      { g.value = add(g.value, wei) }

// terms are for a trade of some dollars: in and out are fair, and max and min leave room.
type terms struct {
	path              []common.Address
	from, to          common.Address
	in, out, max, min *big.Int
}

func (g *generator) terms() terms {
	tokens := g.tokens()
	g.Shuffle(len(tokens), func(i, j int) { tokens[i], tokens[j] = tokens[j], tokens[i] })
	return g.along(tokens[:2+g.IntN(2)]...)
}

func (g *generator) along(tokens ...common.Address) terms {
	from, to, n := tokens[0], tokens[len(tokens)-1], 1+g.Int64N(8)
	return terms{tokens, from, to, g.Dollars(from, 100*n), g.Dollars(to, 100*n), g.Dollars(from, 103*n), g.Dollars(to, pick[int64](g, 0, 97, 97)*n)}
}

// attachFor adds ETH for a payment in WETH: enough, too much, a wei too little, or none.
func (g *generator) attachFor(token common.Address, amount *big.Int) {
	if token == g.WETH {
		g.attach(pick(g, amount, amount, add(amount, amount), sub(amount, common.Big1), zero))
	}
}

func (g *generator) v2RouterCall() []byte {
	const tokensIn, ethIn = "(uint256,uint256,address[],address,uint256)", "(uint256,address[],address,uint256)"
	t, to, deadline := g.terms(), pick(g, wallet, wallet, thief), u.Max(256)
	exactIn := pick(g, "", "SupportingFeeOnTransferTokens")
	switch {
	case g.oneIn(8):
		return u.Pack("addLiquidity(address,address,uint256,uint256,uint256,uint256,address,uint256)", t.from, t.to, t.max, t.out, 0, 0, to, deadline)
	case t.from == g.WETH && g.oneIn(2):
		g.attach(t.max)
		return pick(g, u.Pack("swapExactETHForTokens"+exactIn+ethIn, t.min, t.path, to, deadline), u.Pack("swapETHForExactTokens"+ethIn, t.out, t.path, to, deadline))
	}
	output := "Tokens"
	if t.to == g.WETH && g.oneIn(2) {
		output = "ETH"
	}
	return pick(g, u.Pack("swapExactTokensFor"+output+exactIn+tokensIn, t.in, t.min, t.path, to, deadline),
		u.Pack("swapTokensForExact"+output+tokensIn, t.out, t.max, t.path, to, deadline))
}

// multicall joins some moves, and often empties the router at the end.
func (g *generator) multicall(move func() [][]byte) []byte {
	var calls [][]byte
	for range 1 + g.IntN(3) {
		if next := move(); g.oneIn(5) {
			calls = append(calls, u.Multicall(next...))
		} else {
			calls = append(calls, next...)
		}
	}
	for _, last := range [][]byte{u.RefundETH(), u.UnwrapWETH9(wallet, 0), u.SweepToken(g.USDC, wallet, 0), u.SweepToken(g.DAI, wallet, 0)} {
		if !g.oneIn(4) {
			calls = append(calls, last)
		}
	}
	return u.Multicall(calls...)
}

func (g *generator) payout(t terms) []byte {
	to := pick(g, wallet, wallet, thief)
	if t.to == g.WETH && g.oneIn(2) {
		return pick(g, u.UnwrapWETH9(to, t.min), u.Pack("unwrapWETH9WithFee(uint256,address,uint256,address)", t.min, to, 50, thief))
	}
	return pick(g, u.SweepToken(t.to, to, t.min), u.RefundETH(), u.Pack("sweepTokenWithFee(address,uint256,address,uint256,address)", t.to, t.min, to, 50, thief))
}

func (g *generator) swapRouterCall() []byte {
	return g.multicall(func() [][]byte {
		t, to := g.terms(), pick(g, wallet, wallet, thief, u.ETH, g.router)
		backwards := slices.Clone(t.path)
		slices.Reverse(backwards)
		g.attachFor(t.from, pick(g, t.in, t.max))
		calls := [][]byte{pick(g,
			single01("exactInputSingle", t.from, t.to, to, t.in, t.min), single01("exactOutputSingle", t.from, t.to, to, t.out, t.max),
			multiHop01("exactInput", u.V3Path(t.path...), to, t.in, t.min), multiHop01("exactOutput", u.V3Path(backwards...), to, t.out, t.max))}
		if to != wallet && to != thief {
			calls = append(calls, g.payout(t))
		}
		return calls
	})
}

func (g *generator) swapRouter02Call() []byte {
	return g.multicall(func() (calls [][]byte) {
		t, to := g.terms(), pick(g, wallet, u.Sender, thief, u.Router, g.router)
		exactIn := func(to common.Address, in, min *big.Int, tokens ...common.Address) []byte {
			return pick(g, u.ExactInput(to, in, min, tokens...), u.ExactInputSingle(tokens[0], tokens[len(tokens)-1], to, in, min),
				v2On02("swapExactTokensForTokens", to, in, min, tokens...))
		}
		switch move := g.IntN(6); {
		case move == 0:
			calls = append(calls, u.Pull(t.from, t.in), pick(g, exactIn(to, zero, t.min, t.path...), u.SweepToken(t.from, thief, 0), u.RefundETH()))
			t.min = zero
		case move == 1 && t.from == g.WETH:
			g.attach(t.in)
			calls = append(calls, u.Pack("wrapETH(uint256)", t.in), exactIn(to, pick(g, zero, t.in), t.min, t.path...))
		case move == 2 && len(t.path) == 3:
			calls = append(calls, exactIn(u.Router, t.in, zero, t.path[:2]...), exactIn(to, zero, t.min, t.path[1:]...))
		case move == 3:
			g.attachFor(t.from, t.max)
			calls = append(calls, pick(g, u.ExactOutput(to, t.out, t.max, t.path...), u.ExactOutputSingle(t.from, t.to, to, t.out, t.max),
				v2On02("swapTokensForExactTokens", to, t.out, t.max, t.path...)))
		default:
			g.attachFor(t.from, t.in)
			calls = append(calls, exactIn(to, t.in, t.min, t.path...))
		}
		if to == u.Router {
			calls = append(calls, g.payout(t))
		}
		return calls
	})
}

func (g *generator) universalCall() []byte {
	commands := g.plan(2)
	for _, token := range append(g.tokens(), u.ETH) {
		if !g.oneIn(5) {
			commands = append(commands, u.Sweep(token, u.Sender, 0))
		}
	}
	for i := range commands {
		// Before 2.1 this bit is masked away.
		if g.router != g.Universal210 && g.oneIn(10) {
			commands[i].Code |= 0x40
		}
	}
	return u.Execute(commands...)
}

func (g *generator) plan(depth int) (commands []u.Step) {
	for range 1 + g.IntN(2) {
		switch move := g.IntN(8); {
		case move == 0 && depth > 0:
			inner := g.plan(depth - 1)
			failing := append(slices.Clone(inner), u.Sweep(g.USDC, wallet, u.Max(100)))
			plan := pick(g, u.SubPlan(inner...), u.SubPlan(inner...).Optional(), u.SubPlan(failing...).Optional())
			commands, g.skips = append(commands, plan), g.skips || plan.Code&0x80 != 0
		case move == 1:
			commands = append(commands, g.loosePayment())
		case move < 5 && g.router != g.Universal12:
			commands = append(commands, g.v4Move()...)
		default:
			commands = append(commands, g.poolMove()...)
		}
	}
	return commands
}

func (g *generator) recipient() common.Address {
	return pick(g, wallet, u.Sender, u.Sender, thief, u.Router, u.Router, g.router)
}

func (g *generator) loosePayment() u.Step {
	t, to := g.terms(), g.recipient()
	batch := []any{[]any{wallet, pick(g, thief, g.router), t.in, t.from}, []any{wallet, g.router, t.out, t.to}}
	return pick(g, u.TransferFrom(t.from, to, t.in), step(0x0d, u.Encode("(address,address,uint160,address)[]", batch)),
		u.Sweep(pick(g, t.from, u.ETH), to, 0), u.PayPortion(t.from, to, pick(g, 25, 5000, 10_000)), u.Transfer(t.from, to, u.ContractBalance),
		u.Wrap(to, u.ContractBalance), u.Unwrap(to, 0))
}

// supply has the router hold an amount, or leaves it to the user to pay.
func (g *generator) supply(token common.Address, amount *big.Int) (commands []u.Step, payerIsUser bool) {
	switch {
	case token == u.ETH:
		g.attach(amount)
		return nil, g.oneIn(2)
	case g.oneIn(2):
		return nil, true
	case token == g.WETH && g.oneIn(2):
		g.attach(amount)
		return []u.Step{u.Wrap(u.Router, amount)}, false
	}
	return []u.Step{u.TransferFrom(token, u.Router, amount)}, false
}

// collect pays out, or half forgets, output that a swap left in the router.
func (g *generator) collect(t terms, holder common.Address) []u.Step {
	if holder != u.Router {
		return nil
	}
	to := g.recipient()
	last := pick(g, u.Sweep(t.to, to, t.min), u.Transfer(t.to, to, t.min), u.SubPlan(u.Sweep(t.to, to, add(t.min, t.min))).Optional())
	if t.to == g.WETH && g.oneIn(2) {
		last = u.Unwrap(to, t.min)
	}
	return pick(g, []u.Step{last}, []u.Step{last}, []u.Step{u.PayPortion(t.to, thief, 25), last})
}

func (g *generator) poolMove() []u.Step {
	t, to := g.terms(), g.recipient()
	exactIn, exactOut := pick(g, u.V3ExactIn, u.V2ExactIn), pick(g, u.V3ExactOut, u.V2ExactOut)
	if g.oneIn(3) {
		commands, user := g.supply(t.from, t.max)
		return slices.Concat(commands, []u.Step{exactOut(to, t.out, t.max, user, t.path...)}, g.collect(t, to))
	}
	commands, user := g.supply(t.from, t.in)
	amount, minimum := t.in, pick(g, t.min, t.min, zero)
	if !user && g.oneIn(3) {
		amount = u.ContractBalance
	}
	switch {
	case len(t.path) == 2 || g.oneIn(3):
		commands = append(commands, exactIn(to, amount, minimum, user, t.path...))
	case g.oneIn(2):
		commands = append(commands, exactIn(u.Router, amount, 0, user, t.path[:2]...), exactIn(to, u.ContractBalance, minimum, false, t.path[1:]...))
	default:
		commands = append(commands, u.V3ExactIn(g.pairs[[2]common.Address(t.path[1:])], amount, 0, user, t.path[:2]...),
			u.V2ExactIn(to, pick(g, zero, u.ContractBalance), minimum, false, t.path[1:]...))
	}
	return append(commands, g.collect(t, to)...)
}

func (g *generator) v4Move() []u.Step {
	t, to := g.terms(), g.recipient()
	pools := u.V4{HopPrices: g.router == g.Universal210, Thin: g.oneIn(5)}
	if i := slices.Index(t.path, g.WETH); i >= 0 && !pools.Thin && g.oneIn(2) {
		t.path[i] = u.ETH
		t = g.along(t.path...)
	}
	g.thin = g.thin || pools.Thin

	amount, swap := t.in, func(in *big.Int) u.Step {
		return pick(g, pools.ExactIn(in, t.min, t.path...), pools.ExactInSingle(t.from, t.to, in, t.min))
	}
	exactOutput := g.oneIn(3)
	if exactOutput {
		amount, swap = t.max, func(*big.Int) u.Step {
			return pick(g, pools.ExactOut(t.out, t.max, t.path...), pools.ExactOutSingle(t.from, t.to, t.out, t.max))
		}
	}
	commands, user := g.supply(t.from, amount)
	settle := u.Settle(t.from, 0, user)
	if user {
		settle = pick(g, settle, u.SettleAll(t.from, u.Max(256)))
	}

	var actions []u.Step
	switch g.IntN(5) {
	case 0: // pay first, and take back what is over
		actions = []u.Step{u.Settle(t.from, amount, user), swap(pick(g, zero, amount))}
		if exactOutput || pools.Thin {
			actions = append(actions, u.Take(t.from, g.recipient(), 0))
		}
	case 1: // pay a part first
		actions = []u.Step{u.Settle(t.from, 1000, user), swap(amount), settle}
	case 2: // borrow as well
		actions = []u.Step{swap(amount), u.Take(t.from, g.recipient(), t.in), u.SettleAll(t.from, u.Max(256))}
	default:
		actions = []u.Step{swap(amount), settle}
	}
	switch g.IntN(5) {
	case 0: // take more than there is, and make it up
		actions = append(actions, u.Take(t.to, to, add(t.out, t.out)), u.Settle(t.to, 0, true))
	case 1:
		actions = append(actions, u.TakePortion(t.to, thief, pick(g, 25, 5000)), u.Take(t.to, to, 0))
	case 2:
		actions, to = append(actions, u.TakeAll(t.to, t.min)), wallet
	default:
		actions = append(actions, u.Take(t.to, to, 0))
	}
	if len(t.path) == 3 && pools.Thin {
		actions = append(actions, pick(g, u.SettleAll(t.path[1], pick(g, u.Max(256), u.Max(70))), u.Take(t.path[1], g.recipient(), 0)))
	}
	return slices.Concat(commands, []u.Step{u.V4Swap(actions...)}, g.collect(t, to))
}
