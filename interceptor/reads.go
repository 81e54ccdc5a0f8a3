package interceptor

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

// lookupWithin keeps a ledger that does not answer from holding up reads.
const lookupWithin = 2 * time.Second

// stripFees returns the params of a read from the wallet without fees and nonce, or nil for any other
// read. The wallet pays no gas, so a node would refuse it for want of ETH.
func (i *Interceptor) stripFees(params json.RawMessage) []json.RawMessage {
	if from := gjson.GetBytes(params, "0.from").Str; from == "" || common.HexToAddress(from) != i.wallet() {
		return nil
	}
	var args []json.RawMessage
	var tx map[string]json.RawMessage
	if json.Unmarshal(params, &args) != nil || json.Unmarshal(args[0], &tx) != nil {
		return nil
	}
	for _, name := range []string{"gasPrice", "maxFeePerGas", "maxPriorityFeePerGas", "nonce", "type"} {
		delete(tx, name)
	}
	args[0], _ = json.Marshal(tx) // it was just read as JSON
	return args
}

func (i *Interceptor) withoutFees(_ context.Context, req rpcproxy.Request) rpcproxy.Reply {
	reply := rpcproxy.Reply{Forward: true}
	if args := i.stripFees(req.Params); args != nil {
		reply.Params, _ = json.Marshal(args)
	}
	return reply
}

// estimateGas answers for the wallet as a send would be judged: behind its pending calls. ethers and
// cast estimate first, and would otherwise fail on a swap whose approval is not mined yet.
func (i *Interceptor) estimateGas(ctx context.Context, req rpcproxy.Request) rpcproxy.Reply {
	args := i.stripFees(req.Params)
	if args == nil {
		return rpcproxy.Reply{Forward: true}
	}
	var gas json.RawMessage
	anyArgs := make([]any, len(args))
	for n, arg := range args {
		anyArgs[n] = arg
	}
	err := i.parts.Node.CallContext(ctx, &gas, req.Method, anyArgs...)
	if err == nil {
		return rpcproxy.Reply{Result: gas}
	}

	var tx transaction
	current := len(args) == 1 || len(args) == 2 && (string(args[1]) == `"latest"` || string(args[1]) == `"pending"`)
	if current && errors.As(err, new(rpc.Error)) && json.Unmarshal(args[0], &tx) == nil {
		if call, _, err := tx.call(i.wallet()); err == nil {
			result, err := i.simulateBehind(ctx, simulate.Request{Wallet: i.wallet(), Calls: []decode.Call{call}}, false)
			if err == nil && !result.Reverted {
				return rpcproxy.Reply{Result: hexutil.Uint64(result.GasUsed + result.GasUsed/3)}
			}
		}
	}
	return nodeFailure(err)
}

// nodeFailure passes on a node's own error as it is.
func nodeFailure(err error) rpcproxy.Reply {
	var refusal rpc.Error
	if !errors.As(err, &refusal) {
		return readFailure(err)
	}
	reply := failure(refusal.ErrorCode(), refusal.Error(), nil)
	if detailed := rpc.DataError(nil); errors.As(err, &detailed) {
		reply.Err.Data = detailed.ErrorData()
	}
	return reply
}

// ours returns the decision for which the relayer signed the hash in params, if any.
func (i *Interceptor) ours(ctx context.Context, params json.RawMessage) (hash common.Hash, d *ledger.Decision, err error) {
	if positional(params, 1, &hash) != nil {
		return hash, nil, nil // the node words the error
	}
	ctx, cancel := context.WithTimeout(ctx, lookupWithin)
	defer cancel()
	d, err = i.parts.Ledger.ByHash(ctx, i.parts.Settings().Chain.ID, hash)
	return hash, d, err
}

func (i *Interceptor) transactionReceipt(ctx context.Context, req rpcproxy.Request) rpcproxy.Reply {
	hash, d, err := i.ours(ctx, req.Params)
	if err != nil {
		return i.receiptWithoutLedger(ctx, hash)
	}
	if d == nil {
		return rpcproxy.Reply{Forward: true}
	}
	receipt, _, err := i.parts.Relay.Receipt(ctx, d)
	if err != nil {
		return nodeFailure(err)
	}
	return rpcproxy.Reply{Result: receipt}
}

// receiptWithoutLedger passes on every receipt that cannot mislead. Without the ledger, a revert of
// ours may hide a success by someone else, and a cancellation would read as the payment.
func (i *Interceptor) receiptWithoutLedger(ctx context.Context, hash common.Hash) rpcproxy.Reply {
	var receipt json.RawMessage
	if err := i.parts.Node.CallContext(ctx, &receipt, "eth_getTransactionReceipt", hash); err != nil {
		return nodeFailure(err)
	}
	if i.parts.Relay.MayMislead(receipt) {
		receipt = json.RawMessage("null")
	}
	return rpcproxy.Reply{Result: receipt}
}

func (i *Interceptor) transactionByHash(ctx context.Context, req rpcproxy.Request) rpcproxy.Reply {
	hash, d, err := i.ours(ctx, req.Params)
	if d == nil || err != nil {
		return rpcproxy.Reply{Forward: true}
	}
	tx, err := i.parts.Relay.Transaction(ctx, d, hash)
	if err != nil {
		return readFailure(err)
	}
	return rpcproxy.Reply{Result: tx}
}
