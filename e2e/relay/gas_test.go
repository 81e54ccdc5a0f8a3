package relay_test

import (
	"encoding/json"
	"math/big"
	"net/http"
	"testing"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/vm"
	"github.com/ethereum/go-ethereum/core/vm/program"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// gasSpent returns the dollars of gas in this window.
func (s *scene) gasSpent() float64 {
	return s.Operate(http.MethodGet, "/api/status", nil).Get("gas_usd").Float()
}

func dollars(wei *big.Int) float64 { return decimal.NewFromBigInt(wei, -18).InexactFloat64() * 2500 }

func (s *scene) relayerPaid() *big.Int {
	return new(big.Int).Sub(testchain.Ether("100"), s.Chain.Balance(s.Relayer))
}

func TestTheGasCapBoundsWhatAnAgentBurns(t *testing.T) {
	t.Parallel()
	s := serve(t, gasCap, 2)
	sends := 0
	for ; ; sends++ {
		if _, err := s.Send(s.PayETH(tenDollars)); err != nil {
			break
		}
		s.Settled()
	}
	s.Denied(s.PayETH(tenDollars), "daily_gas_cap_usd")
	require.Greater(t, sends, 2)
	s.requirePaid(sends)
	require.LessOrEqual(t, dollars(s.relayerPaid()), 2.0)
	require.InDelta(t, dollars(s.relayerPaid()), s.gasSpent(), 0.0001, "it is charged what the chain took")
}

func TestARelayerThatCannotPayRefusesAndAlerts(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.Chain.Fund(s.Relayer, gwei(1000))
	require.Contains(t, s.Refused("eth_sendTransaction", s.PayETH(tenDollars)).Message, "too little ETH")
	require.Contains(t, s.AwaitAlert("relayer_balance_low"), s.Relayer.Hex())
	require.Empty(t, s.Decisions())

	t.Log("what pending sends may cost is not there to spend")
	s.automine(false)
	s.Chain.Fund(s.Relayer, testchain.Ether("1"))
	cost := s.transaction(s.pay()).Cost()
	s.Chain.Fund(s.Relayer, new(big.Int).Add(cost, new(big.Int).Rsh(cost, 1)))
	s.awaitRounds()
	require.Contains(t, s.Refused("eth_sendTransaction", s.PayETH(tenDollars)).Message, "too little ETH")
	require.Equal(t, "10", s.Spent())
	require.Len(t, s.broadcasts(), 1)
}

func TestAFullQueueRefusesBeforeAnythingIsSignedOrCharged(t *testing.T) {
	t.Parallel()
	s := serve(t, "onchain.relay.max_pending", 3)
	s.automine(false)
	for range 3 {
		s.pay()
	}
	require.Contains(t, s.Refused("eth_sendTransaction", s.PayETH(tenDollars)).Message, "max_pending is 3")
	require.Equal(t, "30", s.Spent())
	s.mineUntilSettled()
	s.pay()
	s.mineUntilSettled()
	s.requirePaid(4)
}

// rollup serves a chain with a stand-in at a system address. It reverts unless it is called with the
// selector, and then runs what answer adds.
func rollup(t *testing.T, chainID, address string, selector []byte, answer func(*program.Program)) *scene {
	s := prepare(t, []string{"--chain-id", chainID}, gasCap, 1000)
	const body = 19
	code := program.New().Push(0).Op(vm.CALLDATALOAD).Push(224).Op(vm.SHR).Push(selector).Op(vm.EQ).Push(body).Op(vm.JUMPI)
	for code.Size() < body {
		code.Op(vm.INVALID)
	}
	answer(code.Op(vm.JUMPDEST))
	s.Chain.Do(nil, "anvil_setCode", address, hexutil.Bytes(code.Bytes()))
	s.Start()
	return s
}

func TestTheGasLimitOnArbitrumCoversTheCostOfCalldata(t *testing.T) {
	t.Parallel()
	const gasPerByte = 1600
	// gasEstimateL1Component(address to, bool contractCreation, bytes data)
	// returns (uint64 gasEstimateForL1, uint256 baseFee, uint256 l1BaseFeeEstimate)
	s := rollup(t, "42161", "0x00000000000000000000000000000000000000C8", []byte{0x77, 0xd4, 0x88, 0xa2}, func(p *program.Program) {
		p.Push(4+64).Op(vm.CALLDATALOAD).Push(4).Op(vm.ADD, vm.CALLDATALOAD).Push(gasPerByte).Op(vm.MUL).Push(0).Op(vm.MSTORE)
		p.Push(1).Push(32).Op(vm.MSTORE).Push(1).Push(64).Op(vm.MSTORE).Return(0, 96)
	})
	s.holdFirst()
	s.pay()
	s.mineAt(-20)
	s.requireEnds("cancelled")
	s.Mine(s.PayUSDC("10"))
	for _, tx := range s.broadcasts()[1:] {
		require.GreaterOrEqual(t, tx.Gas(), s.Chain.Receipt(tx.Hash()).GasUsed+gasPerByte*tx.Size())
	}
}

func TestTheL1FeeOnBaseIsReservedAndCharged(t *testing.T) {
	t.Parallel()
	const weiPerByte = 10_000_000_000_000
	// getL1FeeUpperBound(uint256 unsignedTxSize) returns (uint256)
	s := rollup(t, "8453", "0x420000000000000000000000000000000000000F", []byte{0xf1, 0xc7, 0xa5, 0x8b}, func(p *program.Program) {
		p.Push(4).Op(vm.CALLDATALOAD).Push(weiPerByte).Op(vm.MUL).Push(0).Op(vm.MSTORE).Return(0, 32)
	})
	swallow := s.node.On(broadcast, faults.Swallow)
	tx := s.transaction(s.pay())
	l1Fee := big.NewInt(weiPerByte * int64(tx.Size()))
	require.GreaterOrEqual(t, s.gasSpent(), dollars(tx.Cost())+dollars(l1Fee))

	s.node.On("eth_getTransactionReceipt", func(c *faults.Call) {
		c.After(func(receipt gjson.Result) {
			if receipt.IsObject() {
				c.Answer(json.RawMessage(`{"l1Fee":"` + hexutil.EncodeBig(l1Fee) + `",` + receipt.Raw[1:]))
			}
		})
	})
	swallow.Remove()
	s.requireEnds("executed")
	require.InDelta(t, dollars(s.relayerPaid())+dollars(l1Fee), s.gasSpent(), 0.0001)

	s.Chain.Fund(s.Relayer, l1Fee)
	require.Negative(t, tx.Cost().Cmp(l1Fee), "the relayer could pay for the gas alone")
	require.Contains(t, s.Refused("eth_sendTransaction", s.PayETH(tenDollars)).Message, "too little ETH")
}
