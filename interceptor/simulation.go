package interceptor

import (
	"context"
	"maps"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// simulate tries the calls now and, if they fail, behind what the wallet is about to do.
func (i *Interceptor) simulate(ctx context.Context, a *action, named []common.Address) (simulate.Result, error) {
	req := simulate.Request{Wallet: a.Chain.Rules.Wallet, Calls: a.calls, Tokens: slices.Concat(a.Oracle.Tokens(), named)}
	for _, effects := range a.effects {
		req.Tokens = append(req.Tokens, effects.AtRisk...)
		for _, swap := range effects.Swaps {
			req.Receivers = append(req.Receivers, swap.Receivers...)
		}
	}
	if !a.decoded() {
		// It may take anything, and what it takes only when mined leaves no trace in the simulation.
		req.Others = slices.Concat(a.Oracle.Priced(), a.contracts())
	}
	if a.loose() {
		req.Spenders = a.Chain.Rules.Spenders
	}
	result, err := i.parts.Simulator.Run(ctx, req)
	if err != nil || !result.Reverted {
		return result, err
	}
	// A permit that was handed out may never run, so only a call that is charged by its calldata
	// can be judged behind one.
	return i.simulateBehind(ctx, req, a.route == ledger.RoutePermit && a.decoded())
}

// contracts lists the whitelisted addresses that are more than payees.
func (a *action) contracts() []common.Address {
	whitelist := a.Chain.Rules.Whitelist
	return slices.DeleteFunc(slices.SortedFunc(maps.Keys(whitelist), common.Address.Cmp),
		func(address common.Address) bool { return len(whitelist[address]) == 0 })
}

// maxBehind bounds the pending calls that one simulation replays. The newest matter most.
const maxBehind = 64

// simulateBehind runs also when nothing is pending: what was pending may just have been mined.
func (i *Interceptor) simulateBehind(ctx context.Context, req simulate.Request, issuedToo bool) (simulate.Result, error) {
	backlog, err := i.parts.Relay.Backlog(ctx)
	if err != nil {
		return simulate.Result{}, err
	}
	pending := backlog.Relayed
	if issuedToo {
		pending = append(pending, backlog.Issued...)
	}
	for _, call := range pending[max(0, len(pending)-maxBehind):] {
		req.Behind = append(req.Behind, decode.Call{To: call.To, Value: ledger.Wei(call.Value), Data: call.Data})
	}
	req.Block = new(big.Int).SetUint64(backlog.Block)
	return i.parts.Simulator.Run(ctx, req)
}

// estimate returns the node's gas estimate, which knows of calls that need more gas than they use,
// or 0. Plain payments do not need it, and a batch or a call behind pending ones cannot have it.
func (i *Interceptor) estimate(ctx context.Context, a *action) uint64 {
	const simpleCall = 4 + 2*32 // transfer and approve
	call := a.calls[0]
	if len(a.calls) > 1 || a.route == ledger.RoutePermit || a.decoded() && len(call.Data) <= simpleCall {
		return 0
	}
	var gas hexutil.Uint64
	tx := map[string]any{"from": a.Chain.Rules.Wallet, "to": call.To, "value": (*hexutil.Big)(call.Value), "data": hexutil.Bytes(call.Data)}
	if err := i.parts.Node.CallContext(ctx, &gas, "eth_estimateGas", tx); err != nil {
		return 0
	}
	return uint64(gas)
}
