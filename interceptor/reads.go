package interceptor

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

// lookupWithin keeps a ledger that does not answer from holding up reads.
const lookupWithin = 2 * time.Second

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
