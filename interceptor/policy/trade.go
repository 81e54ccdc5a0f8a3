package policy

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// trade is a swap with what is known of its result.
type trade struct {
	decode.Swap
	in, out Price
	// What the simulation shows this swap to have spent and yielded. Each is nil unless the
	// wallet's net change in that token can be put down to this swap alone.
	spent, output *big.Int
}

func (o Observation) trades() []trade {
	var trades []trade
	for call, effects := range o.Effects {
		for i := range effects.Swaps {
			trades = append(trades, o.trade(call, i))
		}
	}
	return trades
}

func (o Observation) trade(call, index int) trade {
	effects := o.Effects[call]
	t := trade{Swap: effects.Swaps[index]}
	t.MaxIn.Raw, t.MinOut.Raw = orZero(t.MaxIn.Raw), orZero(t.MinOut.Raw)

	if sim := o.Simulation; sim != nil && !t.Deferred {
		gains := sim.Gained
		if len(t.Receivers) > 0 {
			gains = slices.Concat(gains, sim.Received)
		}
		// If the calldata does not name the output token, it is the only one that arrived.
		arrived, unnamed := tokensOf(gains), t.MinOut.Token == common.Address{}
		if unnamed && len(arrived) == 1 && o.alone(call, index, arrived[0]) {
			t.MinOut.Token, unnamed = arrived[0], false
		}
		alsoLeaves := isPositive(sumOf(effects.Outflows, t.MinOut.Token))
		if !unnamed && !alsoLeaves && o.alone(call, index, t.MinOut.Token) {
			t.output = sumOf(gains, t.MinOut.Token)
		}
		spent := sumOf(sim.Lost, t.MaxIn.Token)
		paysOthers := len(effects.Payees) > 0 && sumOf(effects.Outflows, t.MaxIn.Token).Cmp(t.MaxIn.Raw) > 0
		if spent.Sign() > 0 && !paysOthers && t.MaxIn.Token != t.MinOut.Token && o.alone(call, index, t.MaxIn.Token) {
			t.spent = spent
		}
	}
	t.in, t.out = o.price(t.MaxIn.Token), o.price(t.MinOut.Token)
	return t
}

func orZero(raw *big.Int) *big.Int {
	if raw == nil {
		return new(big.Int)
	}
	return raw
}

// alone reports whether no other swap and no other call can have moved token.
func (o Observation) alone(call, index int, token common.Address) bool {
	for c, effects := range o.Effects {
		if c != call && o.mayMove(c, token) {
			return false
		}
		for i, swap := range effects.Swaps {
			end := swap.MaxIn.Token == token || swap.MinOut.Token == token || swap.MinOut.Token == common.Address{}
			if end && (c != call || i != index) {
				return false
			}
		}
	}
	return true
}

// mayMove reports whether a call can change the balance of token other than by its swaps. Effects
// do not list what comes in, so a call of no familiar kind may move anything.
func (o Observation) mayMove(call int, token common.Address) bool {
	effects := o.Effects[call]
	switch {
	case onlyApproves(effects):
		return false
	case !effects.Decoded || call >= len(o.Calls):
		return true
	case o.Calls[call].To == token || isPositive(sumOf(effects.Outflows, token)):
		return true
	case len(effects.Swaps) > 0 || effects.Action == "transfer" || len(o.Calls[call].Data) == 0:
		return false
	case effects.Action == "wrap" || effects.Action == "unwrap":
		return token == decode.Native
	}
	return true
}

// expected returns what the swap should yield, or cost if its output is exact, in raw units, and
// where that figure comes from. It is nil when neither the simulation nor the oracles tell.
func (t trade) expected() (raw *big.Rat, source string) {
	simulated, fixed, from, to := t.output, t.MaxIn.Raw, t.in, t.out
	if t.ExactOutput {
		simulated, fixed, from, to = t.spent, t.MinOut.Raw, t.out, t.in
	}
	switch {
	case isPositive(simulated):
		return new(big.Rat).SetInt(simulated), "in the simulation"
	case from.usable() && to.usable():
		return ratio(from.worth(fixed).Rat(), to.worth(big.NewInt(1)).Rat()), "at oracle prices"
	}
	return nil, ""
}

// yieldsNothing reports whether the simulation showed that no output arrives.
func (t trade) yieldsNothing() bool { return t.output != nil && t.output.Sign() == 0 }
