package relay

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/params"
	"github.com/shopspring/decimal"
)

// Why a call cannot be planned. A transaction that nodes refuse would hold up all behind it.
var (
	ErrTooLarge = errors.New("the transaction is too large")
	ErrFeesHigh = errors.New("gas is dearer than max_fee_gwei allows")
)

const (
	maxTxGas  = params.MaxTxGas // EIP-7825
	maxTxData = 90_000          // Arbitrum's sequencer takes 95,000 bytes, go-ethereum's pool 128 KiB

	permitGas       = 30_000 // execute's checks, event and own calldata
	callGas         = 12_000 // a cold call that carries value
	boundGas        = 25_000 // two balanceOf calls through a proxy, and their calldata
	floorGasPerByte = 64     // EIP-7976; EIP-7623 asks for less
	executeSize     = 548    // execute's calldata around empty data
)

// Work is what the wallet is to do.
type Work struct {
	Gas    uint64 // that the calls need as transactions of their own
	Calls  int
	Bounds int
	Size   int // of the permit's data
}

// Plan is a transaction's gas limit and fees.
type Plan struct {
	gas      uint64
	tip, cap *big.Int
	extra    *big.Int // the most that an L1 data fee may add
	mined    uint64   // the relayer's count when it was made
}

// MaxWei is the most that the transaction can cost.
func (p Plan) MaxWei() *big.Int {
	wei := new(big.Int).Mul(p.cap, new(big.Int).SetUint64(p.gas))
	return wei.Add(wei, p.extra)
}

// Plan prices `execute` around work.
func (c *Conditions) Plan(work Work) (Plan, error) {
	size := work.Size + executeSize
	ceiling := min(maxTxGas, uint64(c.head.GasLimit))
	// Each of the wallet's frames keeps back 1/64 of its gas.
	inner := min(work.Gas, ceiling)
	need := inner + inner/30 + permitGas + c.slotGas + uint64(work.Calls)*callGas + uint64(work.Bounds)*boundGas
	need = max(need, params.TxGas+floorGasPerByte*uint64(size))
	switch {
	case size > maxTxData:
		return Plan{}, fmt.Errorf("%w: it has %d bytes of calldata, and nodes take %d", ErrTooLarge, size, maxTxData)
	case need > ceiling:
		return Plan{}, fmt.Errorf("%w: it needs %d gas, and the chain allows %d", ErrTooLarge, need, ceiling)
	}
	// By the time it is mined, each call may have one more account or slot to create, and a pool that
	// is first used in that block also writes its oracle.
	spare := inner/4 + uint64(work.Calls)*c.slotGas*2 // under EIP-8037 an account costs 120/64 of a slot
	p := c.plan(min(need+spare, ceiling), size)
	if base := c.head.BaseFee.ToInt(); p.cap.Cmp(base) < 0 {
		return Plan{}, fmt.Errorf("%w: the base fee is %s gwei", ErrFeesHigh, decimal.NewFromBigInt(base, -9))
	}
	return p, nil
}

func (c *Conditions) plan(gas uint64, size int) Plan {
	p := Plan{gas: gas, extra: scale(c.rollup.fee, size), mined: c.mined}
	p.gas += lesser(scale(c.rollup.gas, size), big.NewInt(1<<32)).Uint64()
	p.cap = c.settings.limitFee(c.marketFee(), false)
	p.tip = lesser(c.tip, p.cap)
	return p
}

// marketFee outlasts six full blocks.
func (c *Conditions) marketFee() *big.Int {
	fee := new(big.Int).Lsh(c.head.BaseFee.ToInt(), 1)
	return fee.Add(fee, c.tip)
}

// limitFee applies the ceiling. Only a cancellation may reach it, so there is always room for one.
func (s *Settings) limitFee(fee *big.Int, cancels bool) *big.Int {
	switch {
	case s.MaxFee.Sign() == 0:
		return fee
	case cancels:
		return lesser(fee, s.MaxFee)
	}
	room := new(big.Int).Mul(s.MaxFee, big.NewInt(8))
	return lesser(fee, room.Div(room, big.NewInt(9)))
}

// outbid raises t's fees so that nodes take it in place of old, which needs 10 % more of both.
// It reports false when the ceiling leaves no room.
func (c *Conditions) outbid(t draft, old *types.Transaction) (draft, bool) {
	leastCap, leastTip := raised(old.GasFeeCap()), raised(old.GasTipCap())
	t.cap = c.settings.limitFee(greater(c.marketFee(), leastCap), t.cancels)
	t.tip = lesser(greater(c.tip, leastTip), t.cap)
	return t, t.cap.Cmp(leastCap) >= 0
}

// overpays reports whether fees are plainly not what holds tx up, as when the chain has stalled.
func (c *Conditions) overpays(tx *types.Transaction) bool {
	return tx.GasFeeCap().Cmp(new(big.Int).Mul(c.marketFee(), big.NewInt(10))) > 0 && tx.GasTipCap().Cmp(c.tip) >= 0
}

func raised(fee *big.Int) *big.Int {
	more := new(big.Int).Div(fee, big.NewInt(9))
	return more.Add(more, fee).Add(more, common.Big1)
}

func lesser(a, b *big.Int) *big.Int {
	if a.Cmp(b) < 0 {
		return a
	}
	return b
}

func greater(a, b *big.Int) *big.Int {
	if a.Cmp(b) > 0 {
		return a
	}
	return b
}
