package interceptor

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/params"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/interceptor/relay"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
)

// wrap chooses the call that the permit allows, and plans its gas. A batch, and whatever the calldata
// does not bound, goes through executeBatch, where the wallet itself holds it to what was charged.
func (a *action) wrap(result simulate.Result, gas uint64) (err error) {
	var bounds []contracts.FishnetWalletBound
	if a.Batches && !a.exact(result) {
		for _, token := range result.Touched {
			bounds = append(bounds, contracts.FishnetWalletBound{Token: token, MaxLoss: sumOf(a.cost.Outflows, token)})
		}
		// An ERC-721's balanceOf is a count, so no more of a collection leave than were judged.
		for _, collection := range result.Collections {
			bounds = append(bounds, contracts.FishnetWalletBound{Token: collection.Token, MaxLoss: collection.Raw})
		}
	}
	a.call = a.calls[0]
	if len(a.calls) > 1 || len(bounds) > 0 {
		calls := make([]contracts.FishnetWalletCall, len(a.calls))
		for n, call := range a.calls {
			calls[n] = contracts.FishnetWalletCall{Target: call.To, Value: call.Value, Data: call.Data}
		}
		a.call = decode.Call{To: a.Chain.Rules.Wallet, Value: new(big.Int), Data: wallet.PackExecuteBatch(calls, bounds)}
	}
	a.plan, err = a.conditions.Plan(relay.Work{Gas: gas, Calls: len(a.calls), Bounds: len(bounds), Size: len(a.call.Data)})
	return err
}

// exact reports whether the calldata alone says the most that can leave.
func (a *action) exact(result simulate.Result) bool {
	// Plain ETH that wakes a contract is a call that nobody decoded: it may use an allowance.
	plain := slices.ContainsFunc(a.calls, func(call decode.Call) bool { return len(call.Data) == 0 })
	ranCode := result.GasUsed > uint64(len(a.calls))*params.TxGas
	atRisk := slices.ContainsFunc(a.effects, func(e decode.Effects) bool { return len(e.AtRisk) > 0 })
	return a.decoded() && !atRisk && a.cost.Confidence == policy.ConfidenceExact && (!plain || !ranCode)
}

var maxUint256 = common.MaxHash.Big()

// sumOf adds up one token's amounts, as far as a uint256 reaches.
func sumOf(amounts []decode.Amount, token common.Address) *big.Int {
	sum := new(big.Int)
	for _, amount := range amounts {
		if amount.Token == token {
			sum.Add(sum, amount.Raw)
		}
	}
	if sum.Cmp(maxUint256) > 0 {
		return maxUint256
	}
	return sum
}
