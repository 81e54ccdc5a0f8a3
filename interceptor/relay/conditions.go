package relay

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/shopspring/decimal"
)

// header is the part of a block that every chain spells alike.
type header struct {
	Number   hexutil.Uint64 `json:"number"`
	Hash     common.Hash    `json:"hash"`
	Time     hexutil.Uint64 `json:"timestamp"`
	GasLimit hexutil.Uint64 `json:"gasLimit"`
	BaseFee  *hexutil.Big   `json:"baseFeePerGas"`
}

// pin names this very block, so that a node on another fork fails instead of answering for its own.
func (h header) pin() map[string]any {
	return map[string]any{"blockHash": h.Hash}
}

// Conditions is the state of the chain, the wallet and the relayer at one moment.
type Conditions struct {
	Block   uint64
	Time    time.Time
	Paused  bool
	Signer  common.Address // the wallet's fishnetSigner
	Balance *big.Int       // the relayer's

	settings *Settings
	head     header
	tip      *big.Int
	mined    uint64 // transactions of the relayer
	slotGas  uint64
	rollup   rollupCosts
}

const nodeTimeout = 6 * time.Second

// Observe reads the conditions in one round trip, which parallel callers share.
func (r *Relay) Observe(ctx context.Context) (*Conditions, error) {
	s := r.settings.Load()
	shared := r.reads.DoChan(fmt.Sprintf("%p", s), func() (any, error) {
		// One caller that gives up must not fail the others.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), nodeTimeout)
		defer cancel()
		return r.observe(ctx, s)
	})
	select {
	case result := <-shared:
		c, _ := result.Val.(*Conditions)
		return c, result.Err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (r *Relay) observe(ctx context.Context, s *Settings) (*Conditions, error) {
	c := &Conditions{settings: s, Balance: new(big.Int), tip: new(big.Int)}
	var paused, signer hexutil.Bytes
	calls := []rpc.BatchElem{
		element(&c.head, "eth_getBlockByNumber", "latest", false),
		element((*hexutil.Big)(c.tip), "eth_maxPriorityFeePerGas"),
		element((*hexutil.Big)(c.Balance), "eth_getBalance", s.Key.Address(), "latest"),
		element((*hexutil.Uint64)(&c.mined), "eth_getTransactionCount", s.Key.Address(), "latest"),
		element(&paused, "eth_call", view(s.Wallet, wallet.PackPaused()), "latest"),
		element(&signer, "eth_call", view(s.Wallet, wallet.PackFishnetSigner()), "latest"),
	}
	rollup, slots := c.rollup.calls(s.ChainID), r.slotCalls()
	all := slices.Concat(calls, rollup, slots)
	if err := r.node.BatchCallContext(ctx, all); err != nil {
		return nil, err
	}
	needed := len(calls) + len(rollup)
	for _, call := range all[:needed] {
		if call.Error != nil {
			return nil, fmt.Errorf("%s: %w", call.Method, call.Error)
		}
	}
	switch {
	case c.head.BaseFee == nil:
		return nil, errors.New("the node's latest block has no base fee; Fishnet needs a chain with EIP-1559")
	case len(paused) != common.HashLength || len(signer) != common.HashLength:
		return nil, fmt.Errorf("the node shows no Fishnet wallet at %s", s.Wallet)
	}
	c.Block, c.Time = uint64(c.head.Number), time.Unix(int64(c.head.Time), 0)
	c.Paused, c.Signer = common.BytesToHash(paused) != common.Hash{}, common.BytesToAddress(signer)
	c.slotGas = r.slotGas(all[needed:])

	if c.Balance.Cmp(s.LowBalance) < 0 {
		r.alert("relayer_balance_low", fmt.Sprint(s.ChainID), fmt.Sprintf("The relayer %s has %s ETH left on chain %d. Send it more for gas.",
			s.Key.Address(), decimal.NewFromBigInt(c.Balance, -18), s.ChainID))
	}
	return c, nil
}

func view(to common.Address, data []byte) map[string]any {
	return map[string]any{"to": to, "data": hexutil.Bytes(data)}
}

// slotPrice is the gas for filling a new storage slot, as `execute` does for its nonce. Forks change
// it (EIP-8037 by a factor of five), and a permit cannot be estimated before it is recorded, so it is
// measured as the difference between two pieces of creation code.
type slotPrice struct {
	gas uint64
	at  time.Time
}

const classicSlotGas = 22_100

func (r *Relay) slotCalls() []rpc.BatchElem {
	if known := r.slotPrice.Load(); known != nil && time.Since(known.at) < 5*time.Minute {
		return nil
	}
	return []rpc.BatchElem{
		element(new(hexutil.Uint64), "eth_estimateGas", map[string]any{"data": "0x6001600055"}), // PUSH 1, PUSH 0, SSTORE
		element(new(hexutil.Uint64), "eth_estimateGas", map[string]any{"data": "0x6001600050"}), // PUSH 1, PUSH 0, POP
	}
}

func (r *Relay) slotGas(answers []rpc.BatchElem) uint64 {
	if len(answers) == 2 && answers[0].Error == nil && answers[1].Error == nil {
		with, without := uint64(*answers[0].Result.(*hexutil.Uint64)), uint64(*answers[1].Result.(*hexutil.Uint64))
		r.slotPrice.Store(&slotPrice{gas: min(max(with-min(with, without), classicSlotGas), maxTxGas), at: time.Now()})
	}
	if known := r.slotPrice.Load(); known != nil {
		return known.gas
	}
	return classicSlotGas
}
