package interceptor

import (
	"context"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/params"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/interceptor/relay"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
)

// wrap chooses the call that the permit allows, and plans its gas. A batch, and whatever the calldata
// does not bound, goes through executeBatch, where the wallet itself holds it to what was charged.
func (i *Interceptor) wrap(ctx context.Context, a *action, result simulate.Result, gas uint64) (err error) {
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
	work := relay.Work{Gas: gas, Calls: len(a.calls), Bounds: len(bounds), Size: len(a.call.Data)}
	if measured, ok := i.boundGas(ctx, a.Chain.Rules.Wallet, bounds); ok {
		work.Gas, work.Bounds = gas+measured, 0
	}
	a.plan, err = a.conditions.Plan(work)
	return err
}

// measurement is the gas that one list of bounds took.
type measurement struct {
	gas uint64
	at  time.Time
}

const measurementTTL = 5 * time.Minute

// boundGas asks the node what reading these balances twice costs: some tokens need ten times the usual.
func (i *Interceptor) boundGas(ctx context.Context, self common.Address, bounds []contracts.FishnetWalletBound) (gas uint64, ok bool) {
	if len(bounds) == 0 {
		return 0, false
	}
	widest := make([]contracts.FishnetWalletBound, len(bounds))
	for n, bound := range bounds {
		widest[n] = contracts.FishnetWalletBound{Token: bound.Token, MaxLoss: maxUint256}
	}
	data := wallet.PackExecuteBatch(nil, widest)
	key := crypto.Keccak256Hash(data)
	if known, ok := i.measured.Get(key); ok && time.Since(known.at) < measurementTTL {
		return known.gas, true
	}
	var estimate hexutil.Uint64
	if i.parts.Node.CallContext(ctx, &estimate, "eth_estimateGas", map[string]any{"from": self, "to": self, "data": hexutil.Bytes(data)}) != nil {
		return 0, false
	}
	gas = min(max(uint64(estimate), params.TxGas), params.MaxTxGas) - params.TxGas
	i.measured.Add(key, measurement{gas, time.Now()})
	return gas, true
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
