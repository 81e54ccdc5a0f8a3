package simulate

import (
	"context"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/vm"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate/internal/probe"
)

// inPlace runs a request with one eth_call, the probe standing in for the wallet.
func (s *Simulator) inPlace(ctx context.Context, req Request, w *watch) (trial, error) {
	if err := w.widenBlind(req); err != nil {
		return trial{}, err
	}
	report, err := s.runProbe(ctx, req, w)
	if err != nil {
		return trial{}, err
	}
	t := trial{earlier: report.Earlier, later: report.Later}
	switch last := len(report.GasUsed) - 1; {
	case report.Unaffordable:
		t.failure = unaffordable()
	case report.Failed:
		t.failure = failed(report.RevertData, report.GasUsed[last].Uint64(), gasLimit(req, req.Calls[last]))
	}
	for i, used := range report.GasUsed {
		execution := used.Uint64()
		if i > 0 || len(req.Behind) > 0 {
			execution = asIfCold(execution)
		}
		t.gasUsed += asTransaction(req.Calls[i], execution)
	}
	return t, nil
}

func (s *Simulator) runProbe(ctx context.Context, req Request, w *watch) (report probe.BalanceProbeReport, err error) {
	code, err := s.codeOf(ctx, req.Wallet)
	if err != nil {
		return report, err
	}
	forProbe := func(calls []decode.Call) (list []probe.BalanceProbeCall) {
		for _, c := range calls {
			value := new(big.Int)
			if c.Value != nil {
				value = c.Value
			}
			list = append(list, probe.BalanceProbeCall{To: c.To, Value: value, GasLimit: new(big.Int).SetUint64(gasLimit(req, c)), Data: c.Data})
		}
		return list
	}
	tx := transaction{From: probe.Sender, To: req.Wallet, Data: probeABI.PackRun(w.BalanceProbeWatch, forProbe(req.Behind), forProbe(req.Calls))}
	overrides := map[common.Address]object{req.Wallet: {"code": probe.Code}, probe.Spare: {"code": code}}

	output, err := s.call(ctx, req.Block, tx, overrides)
	if err != nil {
		return report, err
	}
	report, err = probeABI.UnpackRun(output)
	ran := len(report.GasUsed)
	if err != nil || len(report.BehindRan) != len(req.Behind) || ran > len(req.Calls) || report.Failed && ran == 0 {
		return report, errMalformed
	}
	return report, nil
}

// call makes an eth_call at the next block's time or, where the node cannot do that, at the head's.
func (s *Simulator) call(ctx context.Context, base *big.Int, tx transaction, overrides any) (output hexutil.Bytes, err error) {
	if !s.lacksBlockOverrides.Load() {
		_, err = s.atNextBlock(ctx, base, func(tag string, at hexutil.Uint64) rpc.BatchElem {
			return rpc.BatchElem{Method: methodCall, Args: []any{tx, tag, overrides, object{"time": at}}, Result: &output}
		})
		if !refusesBlockOverrides(err) {
			return output, err
		}
	}
	if err := s.node.CallContext(ctx, &output, methodCall, tx, blockTag(base), overrides); err != nil {
		return nil, nodeError(methodCall+" with a state override", err)
	}
	s.lacksBlockOverrides.Store(true)
	return output, nil
}

// codeOf returns the code that the probe hands the wallet's callbacks to.
func (s *Simulator) codeOf(ctx context.Context, wallet common.Address) (hexutil.Bytes, error) {
	if code, ok := s.walletCode.Load(wallet); ok {
		return code.(hexutil.Bytes), nil
	}
	var code hexutil.Bytes
	if err := s.node.CallContext(ctx, &code, "eth_getCode", wallet, "latest"); err != nil {
		return nil, fmt.Errorf("reading the wallet's code: %w", nodeError("eth_getCode", err))
	}
	if len(code) == 0 { // not deployed yet: like any empty account, it accepts everything
		return hexutil.Bytes{byte(vm.STOP)}, nil
	}
	s.walletCode.Store(wallet, code)
	return code, nil
}
