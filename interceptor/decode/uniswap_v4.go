package decode

import (
	"maps"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
)

const (
	actionExactInSingle  = 0x06
	actionExactIn        = 0x07
	actionExactOutSingle = 0x08
	actionExactOut       = 0x09
	actionSettle         = 0x0b
	actionSettleAll      = 0x0c
	actionTake           = 0x0e
	actionTakeAll        = 0x0f
	actionTakePortion    = 0x10
)

// v4Session is one V4_SWAP command. Its swaps move nothing: they run up debts and credits with the
// PoolManager, which must all be zero by the end. An amount of 0 means the whole debt or credit.
type v4Session struct {
	plan
	accounts map[common.Address]*v4Account
}

// v4Account is the router's standing in one currency.
type v4Account struct {
	credit pot
	debts  []v4Debt
	// owed is the most that settling in full can cost, whatever pools and hooks do. It is
	// negative when there is certain to be a credit.
	owed *big.Int
	// lent is set while funds taken to the router are yet to be matched with a credit.
	lent bool
}

// v4Debt is funds that were used before it was known where they would come from.
type v4Debt struct {
	span
	fund func(pot)
}

func (p plan) v4Swap(in args) {
	s := v4Session{p, map[common.Address]*v4Account{}}
	p.each(in, 0, s.action)
	for _, currency := range slices.SortedFunc(maps.Keys(s.accounts), common.Address.Cmp) {
		s.close(currency)
	}
}

func (s v4Session) account(currency common.Address) *v4Account {
	if s.accounts[currency] == nil {
		s.accounts[currency] = &v4Account{owed: zero}
	}
	return s.accounts[currency]
}

func (s v4Session) action(action byte, in args) {
	switch action {
	case actionExactInSingle, actionExactOutSingle:
		s.swapSingle(in.at(0), action == actionExactOutSingle)
	case actionExactIn, actionExactOut:
		s.swapPath(in.at(0), action == actionExactOut)
	case actionSettle:
		s.settle(in.currency(0), in.uint256(1), in.bool(2))
	case actionSettleAll:
		s.settleDebt(in.currency(0), in.uint256(1), true)
	case actionTake:
		s.takeAmount(in.currency(0), s.recipient(in, 1), in.uint256(2))
	case actionTakeAll:
		s.deliver(s.sender, in.currency(0), s.account(in.currency(0)).withdraw().require(in.uint256(1)))
	case actionTakePortion:
		s.takePortion(in.currency(0), s.recipient(in, 1), in.uint256(2))
	default:
		s.unknown("Uniswap V4 action 0x%02x is not known", action)
	}
}

// swapSingle reads ((currency0, currency1, fee, tickSpacing, hooks), zeroForOne, amount, limit, …).
func (s v4Session) swapSingle(in args, exactOutput bool) {
	path := []common.Address{in.currency(0), in.currency(1)}
	if !in.bool(5) {
		slices.Reverse(path)
	}
	s.swapOver(newHops(path, exactOutput, in.uint128(6), in.uint128(7)), in.address(4) != nobody)
}

// swapPath reads (currency, PathKey[], [hop prices], amount, limit). The keys always run from input
// to output; the lone currency is the first of an exact-input path and the last of the other kind.
func (s v4Session) swapPath(in args, exactOutput bool) {
	keys, n := in.list(1)
	if n == 0 {
		malformed("a V4 path is empty")
	}
	var path []common.Address
	for i := range n {
		path = append(path, keys.at(i).currency(0))
	}
	if exactOutput {
		path = append(path, in.currency(0))
	} else {
		path = slices.Insert(path, 0, in.currency(0))
	}
	amountWord := 2
	if s.version >= universal210 {
		amountWord++
	}
	s.swapOver(newHops(path, exactOutput, in.uint128(amountWord), in.uint128(amountWord+1)), keys.at(n-1).address(3) != nobody)
}

func (s v4Session) swapOver(h hops, lastPoolHasHook bool) {
	from, to := s.account(h.tokenIn()), s.account(h.tokenOut())
	if h.exactOutput && h.out.max.Sign() == 0 {
		h.out = to.shortfall()
	}
	l, output := s.trade(nil, h.out, h.exactOutput)
	if !h.exactOutput && h.in.max.Sign() == 0 {
		l.fund(from.withdraw())
	} else {
		from.borrow(h.in, l.fund)
	}
	to.credit = to.credit.with(output...)

	if !h.exactOutput {
		to.owed = sub(to.owed, h.out.min)
		return
	}
	// The router does not check that an exact output arrived. A pool that runs dry leaves a debt in
	// the currency that the next pool wanted, and a hook can turn the output itself into a debt.
	for _, currency := range h.path[1 : len(h.path)-1] {
		s.account(currency).borrow(upTo(unbounded), l.fund)
	}
	if lastPoolHasHook {
		to.borrow(upTo(unbounded), l.fund)
	}
}

func (s v4Session) takeAmount(currency, to common.Address, amount *big.Int) {
	a := s.account(currency)
	if amount.Sign() != 0 {
		a.borrow(exactly(amount), func(funds pot) { s.deliver(to, currency, funds) })
		a.lent = a.lent || to == s.router
		return
	}
	s.takePortion(currency, to, basisPoints)
}

func (s v4Session) takePortion(currency, to common.Address, bips *big.Int) {
	a := s.account(currency)
	taken, rest := a.withdraw().portion(bips, basisPoints)
	a.credit = rest
	if len(taken) == 0 && to == s.router {
		// There is no credit unless a pool ran dry, and then it is the wallet's unspent input.
		taken = fromWallet(currency, upTo(unbounded))
	}
	s.deliverPart(to, currency, taken, rest, bips, basisPoints)
}

func (s v4Session) settle(currency common.Address, amount *big.Int, payerIsUser bool) {
	if amount.Sign() == 0 {
		s.settleDebt(currency, unbounded, payerIsUser)
		return
	}
	a := s.account(currency)
	a.credit = a.credit.with(s.payIn(currency, exactly(amount), payerIsUser)...)
	if amount.Cmp(contractBalance) != 0 {
		a.owed = sub(a.owed, amount)
	}
}

// settleDebt pays the whole debt, which the router checks against limit.
func (s v4Session) settleDebt(currency common.Address, limit *big.Int, payerIsUser bool) {
	a := s.account(currency)
	debt := a.shortfall()
	if payerIsUser && currency != Native {
		debt = upTo(most(a.owed, zero))
		if debt.max.BitLen() > 256 {
			s.unknown("it settles a Uniswap V4 debt in %s that the calldata does not bound", currency)
		}
	}
	a.credit = a.credit.with(s.payIn(currency, span{least(debt.min, limit), least(debt.max, limit)}, payerIsUser)...)
	s.close(currency)
}

// payIn finds the funds for a settlement. ETH always comes from the router.
func (s v4Session) payIn(currency common.Address, amount span, payerIsUser bool) pot {
	payerIsUser = payerIsUser && currency != Native
	if !payerIsUser && s.account(currency).lent {
		s.unknown("it repays Uniswap V4 in %s with funds that it has just borrowed", currency)
	}
	return s.payment(currency, amount, payerIsUser)
}

// close is for when the balance in a currency is zero: all the credit has gone to pay the debts.
func (s v4Session) close(currency common.Address) {
	a := s.account(currency)
	debts := a.debts
	rest := a.withdraw()
	if len(debts) == 0 {
		// Unless a hook interferes, credit that is never taken makes the call revert.
		if rest.total().min.Sign() > 0 || slices.ContainsFunc(rest, func(l lot) bool { return l.leg != nil }) {
			s.deliver(nobody, currency, rest)
		}
		return
	}
	// The wallet's own funds are counted in full already; what is left of a leg's output is not.
	debts[len(debts)-1].fund(slices.DeleteFunc(rest, func(l lot) bool { return l.leg == nil }))
}

func (a *v4Account) borrow(amount span, fund func(pot)) {
	a.debts = append(a.debts, v4Debt{amount, fund})
	a.owed = add(a.owed, amount.max)
}

// shortfall is by how much the debts exceed the credit when every swap is filled.
func (a *v4Account) shortfall() span {
	debt, credit := exactly(zero), a.credit.total()
	for _, d := range a.debts {
		debt = debt.plus(d.span)
	}
	return span{excess(debt.min, credit.max), excess(debt.max, credit.min)}
}

// withdraw pays the debts and returns the rest of the credit. The router reverts if there is too
// little, so nothing is owed afterwards.
func (a *v4Account) withdraw() pot {
	credit := a.credit
	for _, debt := range a.debts {
		var taken pot
		taken, credit = credit.draw(debt.span)
		debt.fund(taken)
	}
	*a = v4Account{owed: zero}
	return credit
}
