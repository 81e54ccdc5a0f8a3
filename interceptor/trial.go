package interceptor

import (
	"context"
	"encoding/json"
	"errors"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

// trial is a read in which a client tries a call from the wallet, mostly just before sending it.
type trial struct {
	args    []json.RawMessage // without what is about a transaction that the wallet never makes
	hadFees bool
}

// readTrial returns nil for a read from any other account. The wallet pays no gas, so a node would
// refuse the fees for want of ETH.
func (i *Interceptor) readTrial(params json.RawMessage) *trial {
	if from := gjson.GetBytes(params, "0.from").Str; from == "" || common.HexToAddress(from) != i.wallet() {
		return nil
	}
	t, tx := new(trial), map[string]json.RawMessage{}
	if json.Unmarshal(params, &t.args) != nil || json.Unmarshal(t.args[0], &tx) != nil {
		return nil
	}
	for _, name := range []string{"gasPrice", "maxFeePerGas", "maxPriorityFeePerGas"} {
		t.hadFees = t.hadFees || !isNull(tx[name])
		delete(tx, name)
	}
	delete(tx, "nonce")
	delete(tx, "type")
	if t.hadFees {
		delete(tx, "gas") // the send will not be held to it, and web3.js guesses 21,000
	}
	t.args[0], _ = json.Marshal(tx) // it was just read as JSON
	return t
}

func (t *trial) forward() rpcproxy.Reply {
	reply := rpcproxy.Reply{Forward: true}
	if t != nil {
		reply.Params, _ = json.Marshal(t.args)
	}
	return reply
}

// at reports whether the trial is on the state of this block tag, with no overrides.
func (t *trial) at(tag string) bool {
	if len(t.args) == 1 {
		return tag == "latest"
	}
	return len(t.args) == 2 && string(t.args[1]) == `"`+tag+`"`
}

func (i *Interceptor) withoutFees(_ context.Context, req rpcproxy.Request) rpcproxy.Reply {
	return i.readTrial(req.Params).forward()
}

// estimateGas answers for the wallet as a send would be judged: behind its pending calls. ethers and
// cast estimate first, and would otherwise fail on a swap whose approval is not mined yet.
func (i *Interceptor) estimateGas(ctx context.Context, req rpcproxy.Request) rpcproxy.Reply {
	t := i.readTrial(req.Params)
	if t == nil || !t.at("latest") && !t.at("pending") {
		return t.forward()
	}
	return i.tryBehind(ctx, req.Method, t, func(call decode.Call) any {
		result, err := i.simulateBehind(ctx, simulate.Request{Wallet: i.wallet(), Calls: []decode.Call{call}}, false)
		if err != nil || result.Reverted {
			return nil
		}
		return hexutil.Uint64(result.GasUsed + result.GasUsed/3)
	})
}

// ethCall does the same for a call that asks for the pending state, or whose fees show it to be the
// check that web3.js makes before a send. Any other call gets the node's answer.
func (i *Interceptor) ethCall(ctx context.Context, req rpcproxy.Request) rpcproxy.Reply {
	t := i.readTrial(req.Params)
	if t == nil || !t.at("pending") && (!t.hadFees || !t.at("latest")) {
		return t.forward()
	}
	return i.tryBehind(ctx, req.Method, t, func(call decode.Call) any { return i.outputBehind(ctx, call) })
}

// tryBehind asks the node and, if that refuses the call, asks behind, whose result is nil on failure.
func (i *Interceptor) tryBehind(ctx context.Context, method string, t *trial, behind func(decode.Call) any) rpcproxy.Reply {
	args := make([]any, len(t.args))
	for n, arg := range t.args {
		args[n] = arg
	}
	var result json.RawMessage
	err := i.parts.Node.CallContext(ctx, &result, method, args...)
	if err == nil {
		return rpcproxy.Reply{Result: result}
	}
	if !errors.As(err, new(rpc.Error)) {
		// Not codeInternal, which viem would report as the contract's revert.
		return failure(codeUnavailable, "fishnet: "+explain(err), nil)
	}
	if tx := new(transaction); json.Unmarshal(t.args[0], tx) == nil {
		if call, _, err := tx.call(i.wallet()); err == nil {
			if later := behind(call); later != nil {
				return rpcproxy.Reply{Result: later}
			}
		}
	}
	return nodeFailure(err)
}

// outputBehind returns what a call returns after the wallet's pending ones, or nil if it fails there
// too or the node has no eth_simulateV1.
func (i *Interceptor) outputBehind(ctx context.Context, call decode.Call) any {
	backlog, err := i.parts.Relay.Backlog(ctx)
	if err != nil {
		return nil
	}
	var calls []any
	pending := backlog.Relayed[max(0, len(backlog.Relayed)-maxBehind):]
	for _, c := range append(pending, ledger.Call{To: call.To, Value: (*hexutil.Big)(call.Value), Data: call.Data}) {
		calls = append(calls, map[string]any{"from": i.wallet(), "to": c.To, "value": c.Value, "data": c.Data})
	}
	var blocks []struct {
		Calls []struct {
			Status     hexutil.Uint64
			ReturnData hexutil.Bytes
		}
	}
	plan := map[string]any{"blockStateCalls": []any{map[string]any{"calls": calls}}}
	err = i.parts.Node.CallContext(ctx, &blocks, "eth_simulateV1", plan, hexutil.Uint64(backlog.Block))
	if err != nil || len(blocks) != 1 || len(blocks[0].Calls) != len(calls) || blocks[0].Calls[len(pending)].Status != 1 {
		return nil
	}
	return blocks[0].Calls[len(pending)].ReturnData
}
