package reconcile

import (
	"bytes"
	"context"
	"fmt"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/permits"
)

// frame is a transaction, or a call within one as the callTracer gives it.
type frame struct {
	Type  string          `json:"type"`
	To    *common.Address `json:"to"`
	Input hexutil.Bytes   `json:"input"`
	Error string          `json:"error"`
	Calls []frame         `json:"calls"`
}

// executedDigest returns the EIP-712 hash of the permit behind an event. For a call that reached the
// wallet through another contract that takes a trace, and shown is false if the node has none.
func executedDigest(ctx context.Context, node Node, e execution) (digest common.Hash, shown bool, err error) {
	// By position, since nodes drop the index of old transactions' hashes.
	var tx *frame
	if err := node.CallContext(ctx, &tx, "eth_getTransactionByBlockHashAndIndex", e.BlockHash, e.TxIndex); err != nil {
		return digest, false, fmt.Errorf("read transaction %s: %w", e.TxHash, err)
	}
	if tx == nil {
		return digest, false, fmt.Errorf("the node has an event of transaction %s, but not its block: try again", e.TxHash)
	}
	if digest, shown = tx.permitOf(e); shown {
		return digest, true, nil
	}
	var trace frame
	if node.CallContext(ctx, &trace, "debug_traceTransaction", e.TxHash, map[string]any{"tracer": "callTracer"}) != nil {
		return digest, false, ctx.Err()
	}
	digest, shown = trace.permitOf(e)
	return digest, shown, nil
}

// permitOf finds the call of execute that used the event's nonce. One that was undone, or that ran the
// wallet's code on other storage, could be a decoy.
func (f frame) permitOf(e execution) (common.Hash, bool) {
	if f.Error != "" {
		return common.Hash{}, false
	}
	if f.To != nil && *f.To == e.Wallet && f.Type != "DELEGATECALL" && f.Type != "CALLCODE" {
		if permit, ok := unpackPermit(f.Input); ok && permit.Nonce.Cmp(e.Nonce) == 0 {
			digest, err := permit.Digest()
			return digest, err == nil
		}
	}
	for _, call := range f.Calls {
		if digest, found := call.permitOf(e); found {
			return digest, true
		}
	}
	return common.Hash{}, false
}

// unpackPermit reads only the permit, which the wallet has checked against the other arguments. It
// lies after three words, at a fixed place.
func unpackPermit(input []byte) (permits.Permit, bool) {
	const permitAt = 3 * 32
	execute := walletABI.Methods["execute"]
	arguments, isExecute := bytes.CutPrefix(input, execute.ID)
	if !isExecute || len(arguments) < permitAt {
		return permits.Permit{}, false
	}
	values, err := execute.Inputs[3:4].Unpack(arguments[permitAt:])
	if err != nil {
		return permits.Permit{}, false
	}
	p, _ := abi.ConvertType(values[0], new(contracts.FishnetWalletFishnetPermit)).(*contracts.FishnetWalletFishnetPermit)
	return permits.Permit{
		Wallet: p.Wallet, ChainID: p.ChainId, Nonce: p.Nonce, Expiry: p.Expiry.Uint64(),
		Target: p.Target, Value: p.Value, CalldataHash: p.CalldataHash, PolicyHash: p.PolicyHash,
	}, true
}
