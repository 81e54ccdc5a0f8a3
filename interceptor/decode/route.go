package decode

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
)

// leg is one swap instruction, over one pool or several.
type leg struct {
	paid        []Amount // the most of the wallet's own funds that goes in
	feeds       []*leg   // the legs whose output goes in
	exactOutput bool
	attempt     int
}

func (l *leg) fund(funds pot) {
	for _, f := range funds {
		if f.leg == nil {
			l.paid = addAmount(l.paid, f.spent, f.max)
		} else {
			l.feeds = appendNew(l.feeds, f.leg)
		}
	}
}

// chain returns l and every leg that leads to it.
func (l *leg) chain() []*leg {
	legs, seen := []*leg{l}, map[*leg]bool{l: true}
	for i := 0; i < len(legs); i++ {
		for _, feed := range legs[i].feeds {
			if !seen[feed] {
				legs, seen[feed] = append(legs, feed), true
			}
		}
	}
	return legs
}

// payout is output of a leg that goes no further.
type payout struct {
	leg       *leg
	token     common.Address
	min       *big.Int
	attempt   int
	strangers []common.Address
}

// route is the legs of one call, and where their output ends.
type route struct {
	legs    []*leg
	payouts []payout
}

// payOut records that funds reach their last holder: the wallet, unless a stranger is named.
func (r *route) payOut(token common.Address, funds pot, attempt int, stranger ...common.Address) {
	for _, f := range funds {
		if f.leg != nil && !f.fee {
			r.payouts = append(r.payouts, payout{f.leg, token, f.min, attempt, stranger})
		}
	}
}

// ends is what split legs must share to be added up.
type ends struct {
	in, out     common.Address
	exactOutput bool
}

// swaps joins the legs from end to end. All that the wallet puts into a chain of legs stands
// against what comes out of it, so a minimum on a small leg cannot vouch for a large one.
func (r *route) swaps(outflows []Amount) []Swap {
	type input struct {
		ends
		leg *leg
	}
	var (
		swaps   []Swap
		index   = map[ends]int{}
		counted = map[input]bool{}
		chains  = map[*leg][]*leg{}
	)
	for _, p := range append(r.payouts, r.deadEnds()...) {
		if chains[p.leg] == nil {
			chains[p.leg] = p.leg.chain()
		}
		minimum, exactOutput := r.promise(p, chains[p.leg])
		for _, l := range chains[p.leg] {
			for _, paid := range l.paid {
				key := ends{paid.Token, p.token, exactOutput}
				if _, ok := index[key]; !ok {
					index[key] = len(swaps)
					swaps = append(swaps, Swap{MaxIn: Amount{key.in, zero}, MinOut: Amount{key.out, zero}, ExactOutput: exactOutput})
				}
				swap := &swaps[index[key]]
				if !counted[input{key, l}] {
					counted[input{key, l}] = true
					swap.MaxIn.Raw = new(big.Int).Set(least(add(swap.MaxIn.Raw, paid.Raw), amountOf(outflows, key.in)))
				}
				// Where several tokens go in, the minimum still counts only once.
				swap.MinOut.Raw, minimum = add(swap.MinOut.Raw, minimum), zero
				for _, stranger := range p.strangers {
					swap.Receivers = appendNew(swap.Receivers, stranger)
				}
			}
		}
	}
	return swaps
}

// deadEnds returns a payout of nothing for the legs that lead to none, such as a round trip whose
// loss the wallet makes up.
func (r *route) deadEnds() (payouts []payout) {
	leadsOut := map[*leg]bool{}
	for _, p := range r.payouts {
		if !leadsOut[p.leg] {
			for _, l := range p.leg.chain() {
				leadsOut[l] = true
			}
		}
	}
	for _, l := range r.legs {
		if !leadsOut[l] && len(l.paid) > 0 {
			payouts = append(payouts, payout{leg: l, token: l.paid[0].Token, min: zero})
		}
	}
	return payouts
}

// promise returns the minimum that a payout can be relied on for, and the kind of swap it ends.
func (r *route) promise(p payout, chain []*leg) (minimum *big.Int, exactOutput bool) {
	// A swap is judged on one side only. In a chain of both kinds, that would leave the other open.
	if slices.ContainsFunc(chain, func(l *leg) bool { return l.exactOutput != p.leg.exactOutput }) {
		return zero, false
	}
	// A minimum in a part that may fail says nothing of legs that run without it.
	if p.attempt != 0 && slices.ContainsFunc(r.legs, func(l *leg) bool { return l.attempt != p.attempt }) {
		return zero, p.leg.exactOutput
	}
	return p.min, p.leg.exactOutput
}
