package oracle

import (
	"slices"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

var (
	multicall3 = common.HexToAddress("0xcA11bde05977b3631167028862bE2a173976CA11")

	callAggregate3 = selector("aggregate3((address,bool,bytes)[])")
	callTimestamp  = selector("getCurrentBlockTimestamp()")

	aggregateInput = tupleList(
		abi.ArgumentMarshaling{Name: "target", Type: "address"},
		abi.ArgumentMarshaling{Name: "allowFailure", Type: "bool"},
		abi.ArgumentMarshaling{Name: "callData", Type: "bytes"},
	)
	aggregateOutput = tupleList(
		abi.ArgumentMarshaling{Name: "success", Type: "bool"},
		abi.ArgumentMarshaling{Name: "returnData", Type: "bytes"},
	)
)

func selector(signature string) []byte { return crypto.Keccak256([]byte(signature))[:4:4] }

func tupleList(fields ...abi.ArgumentMarshaling) abi.Arguments {
	list, err := abi.NewType("tuple[]", "", fields)
	if err != nil {
		panic(err)
	}
	return abi.Arguments{{Type: list}}
}

func clockView() *view { return &view{to: multicall3, data: callTimestamp} }

// bundleViews returns one view that reads all the given ones.
func bundleViews(views []*view) *view {
	type call struct {
		Target       common.Address
		AllowFailure bool
		CallData     []byte
	}
	calls := make([]call, len(views))
	for i, v := range views {
		calls[i] = call{v.to, true, v.data}
	}
	input, err := aggregateInput.Pack(calls)
	if err != nil {
		panic(err) // the types are fixed above
	}
	return &view{to: multicall3, data: slices.Concat(callAggregate3, input)}
}

// unbundleViews hands each view its part of a bundle's output.
func unbundleViews(output []byte, views []*view) bool {
	var results []struct {
		Success    bool
		ReturnData []byte
	}
	values, err := aggregateOutput.Unpack(output)
	if err != nil || aggregateOutput.Copy(&results, values) != nil || len(results) != len(views) {
		return false
	}
	for i, v := range views {
		v.answered, v.reverted = true, !results[i].Success
		if results[i].Success {
			v.output = results[i].ReturnData
		}
	}
	return true
}
