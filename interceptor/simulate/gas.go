package simulate

import (
	"bytes"

	"github.com/ethereum/go-ethereum/params"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

const (
	// blockGas is the usual cap of a node on one request.
	blockGas = 50_000_000
	// readGas is for one reading of all the watched tokens.
	readGas = 8_000_000
	// leastCallGas is what a call gets however many others there are.
	leastCallGas = 4_000_000
)

// gasLimit shares the block among the request's calls. It is always stated, because a call without
// one may take all that is left, and the readings after it would then fail the whole request.
func gasLimit(req Request, call decode.Call) uint64 {
	share := (blockGas - 2*readGas) / uint64(max(1, len(req.Calls)+len(req.Behind)))
	return min(max(share, leastCallGas+asTransaction(call, 0)), params.MaxTxGas)
}

// asTransaction adds to a call's execution gas what it would pay as a transaction (EIP-7623).
func asTransaction(call decode.Call, execution uint64) uint64 {
	zeros := bytes.Count(call.Data, []byte{0})
	tokens := uint64(zeros + 4*(len(call.Data)-zeros))
	return params.TxGas + max(tokens*params.TxDataZeroGas+execution, tokens*params.TxCostFloorPerToken)
}

// asIfCold allows for the slots that earlier calls in the same transaction had already paid for.
func asIfCold(execution uint64) uint64 { return execution + execution/4 + 20_000 }
