package simulate

import (
	"context"
	"errors"
	"math/big"
	"sync"
	"sync/atomic"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate/internal/probe"
)

const (
	methodSimulate = "eth_simulateV1"
	methodCall     = "eth_call"

	// maxRounds bounds the repeats for tokens and spenders that only the logs reveal.
	maxRounds = 3
)

// Node is the part of a JSON-RPC client that simulation needs.
type Node interface {
	CallContext(ctx context.Context, result any, method string, args ...any) error
	BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error
}

// Request is a list of calls to make from Wallet, in order, in the block after Block.
type Request struct {
	Wallet    common.Address
	Calls     []decode.Call
	Behind    []decode.Call    // run first and not measured; their failures are ignored
	Block     *big.Int         // nil: the latest
	Tokens    []common.Address // watched; ETH always is
	Others    []common.Address // watched too, but Touched only if the wallet holds some
	Receivers []common.Address // others whose gains are measured
	Spenders  []common.Address // whose allowances are read, besides Permit2 and those that the calls name
}

// Result is what the calls did. When Reverted is set, only the revert's own fields and SawLogs are.
type Result struct {
	Reverted     bool
	RevertData   []byte
	RevertReason string // when there is no data

	GasUsed uint64 // the sum over the calls, as if each were a transaction of its own

	Lost, Gained []decode.Amount // the wallet's net change in each fungible token
	Received     []decode.Amount // the summed gains of the receivers
	// Touched lists ETH and each fungible token with a readable balance that was watched, appears in
	// the logs, or is named by the calls and held by the wallet.
	Touched []common.Address
	// Collections lists each watched ERC-721 that the wallet holds, with the fall in its count.
	Collections []decode.Amount
	// Allowances lists the rights that the watched spenders had before the calls.
	Allowances []decode.Approval

	Approvals []decode.Approval // rights granted; an allowance that only falls is left out
	NFTs      []decode.NFT      // those that left; ID is nil when only a count was seen to fall
	SawLogs   bool              // false when the node gives no logs, so that less was seen
}

// Simulator simulates calls on one chain. It is safe for concurrent use.
type Simulator struct {
	node  Node
	clock clock

	lacksSimulate       atomic.Bool
	lacksBlockOverrides atomic.Bool // in eth_call
	walletCode          sync.Map    // by address; a deployed wallet's code never changes
}

// New returns a Simulator that runs on node. It does no I/O.
func New(node Node) *Simulator { return &Simulator{node: node} }

// trial is one execution of a request.
type trial struct {
	failure        *Result // set when a call failed
	gasUsed        uint64
	earlier, later []probe.BalanceProbeHolding // one for each token of the watch
	events         events
	sawLogs        bool
}

// Run simulates a request. An error means that nothing is known; a call that fails is a Result.
// It takes one round trip, and another when the logs reveal a token or spender that was not read.
func (s *Simulator) Run(ctx context.Context, req Request) (Result, error) {
	w := newWatch(req)
	for range maxRounds {
		t, err := s.try(ctx, req, w)
		switch {
		case err != nil:
			return Result{}, err
		case t.failure != nil:
			t.failure.SawLogs = t.sawLogs
			return *t.failure, nil
		case len(t.earlier) != len(w.Tokens) || len(t.later) != len(w.Tokens):
			return Result{}, errMalformed
		}
		if grew, err := w.widen(t.events); err != nil {
			return Result{}, err
		} else if !grew {
			return measure(w, t), nil
		}
	}
	return Result{}, errors.New("the call touches different tokens each time it is simulated")
}

func (s *Simulator) try(ctx context.Context, req Request, w *watch) (trial, error) {
	if !s.lacksSimulate.Load() {
		t, err := s.inBlock(ctx, req, w)
		if !lacksMethod(err) {
			return t, err
		}
		s.lacksSimulate.Store(true)
	}
	return s.inPlace(ctx, req, w)
}

// Method proves that the node can simulate, and returns how: "eth_simulateV1" or "eth_call".
// Calling it at start spares the first Run the round trips that learn the node's ways.
func (s *Simulator) Method(ctx context.Context, wallet common.Address) (string, error) {
	switch result, err := s.Run(ctx, Request{Wallet: wallet}); {
	case err != nil:
		return "", err
	case result.SawLogs:
		return methodSimulate, nil
	}
	return methodCall, nil
}
