package simulate

import (
	"context"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate/internal/probe"
)

var probeABI = probe.NewBalanceProbe()

type object = map[string]any

// transaction has no fees, so that the wallet's ETH changes only by what the calls move.
type transaction struct {
	From  common.Address `json:"from"`
	To    common.Address `json:"to"`
	Value *hexutil.Big   `json:"value,omitempty"`
	Gas   hexutil.Uint64 `json:"gas,omitempty"`
	Data  hexutil.Bytes  `json:"data"`
}

type simulatedBlock struct {
	Number hexutil.Uint64
	Calls  []receipt
}

type receipt struct {
	Status     hexutil.Uint64
	GasUsed    hexutil.Uint64
	ReturnData hexutil.Bytes
	Logs       []logEntry
	Error      struct{ Data any }
}

// revertData looks in both places: anvil uses returnData, and go-ethereum the error.
func (r receipt) revertData() []byte {
	if text, ok := r.Error.Data.(string); ok && len(r.ReturnData) == 0 {
		data, _ := hexutil.Decode(text)
		return data
	}
	return r.ReturnData
}

// inBlock runs a request with eth_simulateV1.
func (s *Simulator) inBlock(ctx context.Context, req Request, w *watch) (trial, error) {
	receipts, err := s.simulateBlock(ctx, req, w)

	// A value above the balance fails the whole request, without saying whose it was. The probe can tell.
	if lacksFunds(err) && slices.ContainsFunc(req.Behind, carriesValue) {
		var report probe.BalanceProbeReport
		if report, err = s.runProbe(ctx, req, &watch{}); err != nil {
			return trial{}, err
		}
		var viable []decode.Call
		for i, call := range req.Behind {
			if report.BehindRan[i] {
				viable = append(viable, call)
			}
		}
		req.Behind = viable
		receipts, err = s.simulateBlock(ctx, req, w)
	}
	if lacksFunds(err) && slices.ContainsFunc(req.Calls, carriesValue) {
		return trial{failure: unaffordable(), sawLogs: true}, nil
	}
	if err != nil {
		return trial{}, err
	}

	t := trial{sawLogs: true}
	for i, call := range req.Calls {
		r := receipts[1+i]
		if r.Status != 1 {
			t.failure = failed(r.revertData(), uint64(r.GasUsed), gasLimit(req, call))
			return t, nil
		}
		t.gasUsed += uint64(r.GasUsed)
		for _, entry := range r.Logs {
			t.events.add(entry, w)
		}
	}
	if t.earlier, err = holdings(receipts[0]); err == nil {
		t.later, err = holdings(receipts[len(receipts)-1])
	}
	return t, err
}

func carriesValue(call decode.Call) bool { return call.Value != nil && call.Value.Sign() > 0 }

func holdings(r receipt) ([]probe.BalanceProbeHolding, error) {
	if r.Status != 1 {
		return nil, errUnread
	}
	list, err := probeABI.UnpackRead(r.ReturnData)
	if err != nil {
		return nil, errMalformed
	}
	return list, nil
}

// simulateBlock returns the receipts of the first reading, each measured call, and the second reading.
func (s *Simulator) simulateBlock(ctx context.Context, req Request, w *watch) ([]receipt, error) {
	fromWallet := func(calls []decode.Call) (txs []transaction) {
		for _, c := range calls {
			txs = append(txs, transaction{req.Wallet, c.To, (*hexutil.Big)(c.Value), hexutil.Uint64(gasLimit(req, c)), c.Data})
		}
		return txs
	}
	read := []transaction{{From: probe.Sender, To: probe.Spare, Gas: readGas, Data: probeABI.PackRead(w.BalanceProbeWatch)}}
	txs := slices.Concat(fromWallet(req.Behind), read, fromWallet(req.Calls), read)

	for attempt := 0; ; attempt++ {
		var blocks []simulatedBlock
		padded := s.clock.repeatsHead.Load()
		head, err := s.atNextBlock(ctx, req.Block, func(tag string, at hexutil.Uint64) rpc.BatchElem {
			plan := []object{{
				"blockOverrides": object{"time": at, "gasLimit": hexutil.Uint64(blockGas)},
				"stateOverrides": map[common.Address]object{probe.Spare: {"code": probe.Code}},
				"calls":          txs,
			}}
			if padded { // an empty block uses up the head's number
				plan = slices.Insert(plan, 0, object{"blockOverrides": object{"time": at - 1}, "calls": []transaction{}})
			}
			blocks = nil
			return rpc.BatchElem{Method: methodSimulate, Args: []any{object{"blockStateCalls": plan}, tag}, Result: &blocks}
		})
		if err != nil {
			return nil, err
		}
		if len(blocks) == 0 || len(blocks[len(blocks)-1].Calls) != len(txs) {
			return nil, errMalformed
		}
		repeats := blocks[0].Number <= head.Number
		s.clock.repeatsHead.Store(repeats)
		if padded || !repeats || attempt > 0 {
			return blocks[len(blocks)-1].Calls[len(req.Behind):], nil
		}
	}
}
