package simulate

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate/internal/probe"
)

// change is one token's holding on both sides of the calls. The probe gives zeros for what it cannot
// read, so a balance that stops being readable counts as wholly lost.
type change struct {
	token          common.Address
	earlier, later probe.BalanceProbeHolding
}

func measure(w *watch, t trial) Result {
	r := Result{GasUsed: t.gasUsed, SawLogs: t.sawLogs, Approvals: t.events.grants, NFTs: t.events.nfts}
	for i, token := range w.Tokens {
		c := change{token, t.earlier[i], t.later[i]}
		for n, spender := range w.Spenders {
			if right := at(c.earlier.Rights, n); right.Sign() > 0 {
				r.Allowances = append(r.Allowances, allowance(token, spender, right))
			}
		}
		if c.isNFT(t.events) {
			r.addNFT(c, w)
			continue
		}
		r.addFungible(c, t.events)
		r.addAllowances(c, w, t.events)
		held := c.earlier.Balance.Sign() > 0 || c.later.Balance.Sign() > 0
		if c.earlier.Kind == probe.Fungible && (i < w.asked || held || slices.Contains(t.events.tokens, token)) {
			r.Touched = append(r.Touched, token)
		}
	}
	return r
}

// isNFT goes by ERC-165 or, for collections without it, by their logs. What a token claims after
// the calls does not count, and neither does a claim from one that also logs ERC-20 transfers.
func (c change) isNFT(e events) bool {
	kind := c.earlier.Kind
	if kind == probe.Other {
		kind = c.later.Kind
	}
	return e.outflow[c.token] == nil && (kind == probe.ERC721 || kind == probe.ERC1155 || e.byID[c.token])
}

func (r *Result) addFungible(c change, e events) {
	fall := new(big.Int).Sub(c.earlier.Balance, c.later.Balance)
	if logged := e.outflow[c.token]; c.earlier.Kind == probe.Other && logged != nil && logged.Sign() > 0 {
		fall = logged // with no balance to start from, the token's own word is all there is
	}
	switch fall.Sign() {
	case 1:
		r.Lost = append(r.Lost, decode.Amount{Token: c.token, Raw: fall})
	case -1:
		r.Gained = append(r.Gained, decode.Amount{Token: c.token, Raw: new(big.Int).Neg(fall)})
	}

	received := new(big.Int)
	for i, later := range c.later.Received {
		if gain := new(big.Int).Sub(later, at(c.earlier.Received, i)); gain.Sign() > 0 {
			received.Add(received, gain)
		}
	}
	if received.Sign() > 0 {
		r.Received = append(r.Received, decode.Amount{Token: c.token, Raw: received})
	}
}

// addAllowances reports each rise in an allowance. Many tokens log an Approval when transferFrom uses
// one up, and only the allowance before it tells that from a grant.
func (r *Result) addAllowances(c change, w *watch, e events) {
	for i, spender := range w.Spenders {
		standing := at(c.earlier.Rights, i)
		step := func(amount *big.Int) {
			if amount.Cmp(standing) > 0 {
				r.Approvals = append(r.Approvals, allowance(c.token, spender, amount))
			}
			standing = amount
		}
		for _, logged := range e.allowances {
			if logged.Token == c.token && logged.Spender == spender {
				step(logged.Raw)
			}
		}
		step(at(c.later.Rights, i))
	}
}

// addNFT reports what the readings show and the logs, if there are any, did not.
func (r *Result) addNFT(c change, w *watch) {
	for i, id := range w.Ids {
		if at(c.later.Items, i).Cmp(at(c.earlier.Items, i)) < 0 {
			r.NFTs = append(r.NFTs, decode.NFT{Token: c.token, ID: id})
		}
	}
	if c.earlier.Kind == probe.ERC721 && c.earlier.Balance.Sign() > 0 {
		fall := new(big.Int).Sub(c.earlier.Balance, c.later.Balance)
		if fall.Sign() < 0 {
			fall = new(big.Int)
		}
		r.Collections = append(r.Collections, decode.Amount{Token: c.token, Raw: fall})
	}
	named := slices.ContainsFunc(r.NFTs, func(n decode.NFT) bool { return n.Token == c.token })
	if !named && c.later.Balance.Cmp(c.earlier.Balance) < 0 {
		r.NFTs = append(r.NFTs, decode.NFT{Token: c.token})
	}
	for i, spender := range w.Spenders {
		if at(c.later.Rights, i).Cmp(at(c.earlier.Rights, i)) > 0 {
			r.Approvals = union(r.Approvals, operator(c.token, spender, true))
		}
	}
}

func at(list []*big.Int, i int) *big.Int {
	if i < len(list) {
		return list[i]
	}
	return new(big.Int)
}
