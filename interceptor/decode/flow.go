package decode

import (
	"cmp"
	"maps"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
)

// flow follows the wallet's funds through a router that holds them between steps. Whatever is not
// back in the wallet when the call ends has a payee: its holder, or anyone if that is the router.
type flow struct {
	*reading
	router common.Address
	pots   map[spot]pot
	route  route

	attempts int // how many optional parts of the call have begun
	attempt  int // the one being read; 0 outside them all
}

type spot struct{ holder, token common.Address }

func newFlow(r *reading, router common.Address) *flow {
	f := &flow{reading: r, router: router, pots: map[spot]pot{}}
	f.hold(Native, fromWallet(Native, exactly(r.Value)))
	return f
}

// held returns what the router has of token.
func (f *flow) held(token common.Address) pot { return f.pots[spot{f.router, token}] }

func (f *flow) hold(token common.Address, funds pot) { f.pots[spot{f.router, token}] = funds }

// pull takes funds from the wallet.
func (f *flow) pull(token common.Address, amount span) pot {
	f.spend(token, amount.max)
	return fromWallet(token, amount)
}

// take takes funds from the router.
func (f *flow) take(token common.Address, amount span) pot {
	taken, rest := f.held(token).draw(amount)
	f.hold(token, rest)
	return taken
}

// takeAll empties the router of token, after a check that it has at least minimum.
func (f *flow) takeAll(token common.Address, minimum *big.Int) pot {
	all := f.held(token).require(minimum)
	f.hold(token, nil)
	return all
}

// deliver hands funds over. A stranger is remembered even when the pot is empty, since a router
// pays out what it really holds, which may be more than the calldata shows.
func (f *flow) deliver(to, token common.Address, funds pot) {
	if to == f.wallet {
		f.route.payOut(token, funds, f.attempt)
		return
	}
	at := spot{to, token}
	f.pots[at] = f.pots[at].with(funds...)
}

// deliverPart is deliver for funds that are part out of whole, and leave rest behind. Up to a tenth
// is an interface's fee.
func (f *flow) deliverPart(to, token common.Address, funds, rest pot, part, whole *big.Int) {
	if to != f.wallet && to != f.router && new(big.Int).Mul(part, big.NewInt(10)).Cmp(whole) <= 0 {
		funds = funds.asFee(rest)
	}
	f.deliver(to, token, funds)
}

// payPortion pays out part/whole of what the router has of token.
func (f *flow) payPortion(to, token common.Address, part, whole *big.Int) {
	taken, rest := f.held(token).portion(part, whole)
	f.hold(token, rest)
	f.deliverPart(to, token, taken, rest, part, whole)
}

// trade records a leg that turns funds into output.
func (f *flow) trade(funds pot, output span, exactOutput bool) (*leg, pot) {
	l := &leg{exactOutput: exactOutput, attempt: f.attempt}
	l.fund(funds)
	f.route.legs = append(f.route.legs, l)
	return l, pot{{origin{leg: l}, output}}
}

// optional reads a part of the call that may fail without failing the rest. What it takes is
// counted, but nothing that it moves is certain to have moved.
func (f *flow) optional(part func()) {
	before, outer := maps.Clone(f.pots), f.attempt
	f.attempts++
	f.attempt = f.attempts
	part()
	f.attempt = outer

	for at := range before {
		if _, kept := f.pots[at]; !kept {
			f.pots[at] = nil
		}
	}
	for at, after := range f.pots {
		if !slices.Equal(after, before[at]) {
			f.pots[at] = after.or(before[at])
		}
	}
}

// spots returns the places that have been paid, in a fixed order.
func (f *flow) spots() []spot {
	return slices.SortedFunc(maps.Keys(f.pots), func(a, b spot) int {
		return cmp.Or(a.holder.Cmp(b.holder), a.token.Cmp(b.token))
	})
}

// finish names those who are left with funds, and reports the swaps.
func (f *flow) finish() {
	for _, at := range f.spots() {
		funds, payee := f.pots[at], at.holder
		if at.holder == f.router {
			// A step that was not understood may be what the attached ETH is for.
			explained := !f.understood() && at.token == Native &&
				!slices.ContainsFunc(funds, func(l lot) bool { return l.origin != origin{spent: Native} })
			if len(funds) == 0 || explained {
				continue
			}
			payee = nobody
		}
		f.pay(payee)
		f.route.payOut(at.token, funds, 0, payee)
	}
	f.effects.Swaps = f.route.swaps(f.effects.Outflows)
	if len(f.route.legs) > 0 {
		f.effects.Action = "swap"
	}
}
