package decode

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
)

var (
	zero = new(big.Int)
	// unbounded is so far above any uint256 that all the steps of a call cannot bring it down to one.
	unbounded = new(big.Int).Lsh(common.Big1, 300)
)

// Integers are shared between lots, so these never change their arguments.

func add(a, b *big.Int) *big.Int { return new(big.Int).Add(a, b) }
func sub(a, b *big.Int) *big.Int { return new(big.Int).Sub(a, b) }

// excess is how far a is above b, or 0.
func excess(a, b *big.Int) *big.Int { return most(sub(a, b), zero) }

func least(a, b *big.Int) *big.Int {
	if a.Cmp(b) < 0 {
		return a
	}
	return b
}

func most(a, b *big.Int) *big.Int {
	if a.Cmp(b) > 0 {
		return a
	}
	return b
}

// span is all that the calldata says of an amount.
type span struct{ min, max *big.Int }

func exactly(n *big.Int) span { return span{n, n} }
func upTo(n *big.Int) span    { return span{zero, n} }
func atLeast(n *big.Int) span { return span{n, unbounded} }

func (s span) plus(t span) span { return span{add(s.min, t.min), add(s.max, t.max)} }

// origin is where funds came from: out of a leg, or else straight from the wallet.
type origin struct {
	leg   *leg
	spent common.Address // with no leg: the token as it left the wallet, before any wrapping
	fee   bool           // a small cut, paid to a stranger
}

// lot is a quantity of funds with one origin.
type lot struct {
	origin
	span
}

// pot is what one holder has of one token because of this call. It has one lot for each origin.
// Its methods return new pots, so a copy of the slice is a snapshot.
type pot []lot

func fromWallet(token common.Address, amount span) pot {
	return pot{}.with(lot{origin{spent: token}, amount})
}

func (p pot) total() span {
	sum := exactly(zero)
	for _, l := range p {
		sum = sum.plus(l.span)
	}
	return sum
}

func (p pot) index(o origin) int {
	return slices.IndexFunc(p, func(l lot) bool { return l.origin == o })
}

func (p pot) with(lots ...lot) pot { return p.merge(lots, span.plus) }

// or is the pot that may be either p or q. Nothing in it is certain.
func (p pot) or(q pot) pot {
	return p.uncertain().merge(q.uncertain(), func(a, b span) span { return upTo(most(a.max, b.max)) })
}

func (p pot) merge(lots []lot, join func(a, b span) span) pot {
	p = slices.Clone(p)
	for _, l := range lots {
		if i := p.index(l.origin); i >= 0 {
			p[i].span = join(p[i].span, l.span)
		} else if l.max.Sign() > 0 {
			p = append(p, l)
		}
	}
	return p
}

// uncertain is the pot after any part of it may have been used.
func (p pot) uncertain() pot {
	p = slices.Clone(p)
	for i := range p {
		p[i].min = zero
	}
	return p
}

// asFee marks the lots that are a cut of something in rest. One that is all of its kind is no fee.
func (p pot) asFee(rest pot) pot {
	p = slices.Clone(p)
	for i := range p {
		p[i].fee = rest.index(p[i].origin) >= 0
	}
	return p
}

// require is the pot once the router has checked that it holds at least n. That is a minimum on
// the legs' output only so far as the wallet's own funds cannot make it up.
func (p pot) require(n *big.Int) pot {
	for _, l := range p {
		if l.leg == nil {
			n = excess(n, l.max)
		} else {
			n = excess(n, l.min)
		}
	}
	p = slices.Clone(p)
	for i, l := range p {
		if l.leg != nil {
			raise := least(n, sub(l.max, l.min))
			p[i].min, n = add(l.min, raise), sub(n, raise)
		}
	}
	return p
}

// draw takes an amount out of the pot.
func (p pot) draw(amount span) (taken, rest pot) {
	p = p.require(amount.min)
	surely, atMost := p.apportion(amount.min), p.apportion(amount.max)
	for i, l := range p {
		taken = taken.keep(l.origin, span{least(surely[i], l.min), atMost[i]})
		rest = rest.keep(l.origin, span{excess(l.min, atMost[i]), sub(l.max, surely[i])})
	}
	return taken, rest
}

// apportion spreads n over the lots: first over what is certain, then over what the wallet may
// have put in, and last over what the legs may have yielded.
func (p pot) apportion(n *big.Int) []*big.Int {
	shares := make([]*big.Int, len(p))
	for i, l := range p {
		shares[i] = least(n, l.min)
		n = sub(n, shares[i])
	}
	for _, own := range []bool{true, false} {
		for i, l := range p {
			if (l.leg == nil) == own {
				more := least(n, sub(l.max, l.min))
				shares[i], n = add(shares[i], more), sub(n, more)
			}
		}
	}
	return shares
}

// portion takes part/whole of the pot, rounded down.
func (p pot) portion(part, whole *big.Int) (taken, rest pot) {
	share := func(n *big.Int) *big.Int {
		product := new(big.Int).Mul(n, least(part, whole))
		return product.Quo(product, whole)
	}
	for _, l := range p {
		cut := span{share(l.min), share(l.max)}
		taken = taken.keep(l.origin, cut)
		rest = rest.keep(l.origin, span{sub(l.min, cut.min), sub(l.max, cut.max)})
	}
	return taken, rest
}

// keep appends a lot, unless it is empty, to a pot that is being built.
func (p pot) keep(o origin, amount span) pot {
	if amount.max.Sign() == 0 {
		return p
	}
	return append(p, lot{o, amount})
}
