package relay_test

import (
	"math/big"
	"slices"
	"testing"

	"github.com/ethereum/go-ethereum/core/types"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
)

func requireTenPercentMore(t *testing.T, before, after *big.Int) {
	t.Helper()
	require.GreaterOrEqual(t, after.Uint64()*10, before.Uint64()*11)
}

func TestABumpRaisesBothFeesAndTheFirstHashKeepsWorkingAcrossARestart(t *testing.T) {
	t.Parallel()
	s := serve(t, bumpAfter, 1)
	s.automine(false)
	hash := s.pay()
	first := s.transaction(hash)
	second := s.awaitBroadcast("a replacement", func(tx *types.Transaction) bool { return tx.Hash() != hash })
	require.Equal(t, first.Nonce(), second.Nonce())
	require.Equal(t, first.Data(), second.Data())
	requireTenPercentMore(t, first.GasFeeCap(), second.GasFeeCap())
	requireTenPercentMore(t, first.GasTipCap(), second.GasTipCap())
	rig.Until(t, "the node has forgotten the first hash", func() bool {
		var known map[string]any
		s.Chain.Do(&known, "eth_getTransactionByHash", hash)
		return known == nil
	})
	require.Equal(t, hash.Hex(), s.Ask("eth_getTransactionByHash", hash).Get("hash").Str)
	s.requireNoReceipt(hash)

	s.Kill()
	s.Start()
	require.Equal(t, hash.Hex(), s.Ask("eth_getTransactionByHash", hash).Get("hash").Str)
	s.mineUntilSettled()
	s.Kill()
	s.Start()
	receipt, tx := s.requireStatus(hash, "0x1"), s.Ask("eth_getTransactionByHash", hash)
	require.Equal(t, s.Executions()[0].Raw.TxHash.Hex(), receipt.Get("transactionHash").Str, "the receipt has the hash that an explorer knows")
	require.NotEqual(t, hash.Hex(), receipt.Get("transactionHash").Str)
	require.Equal(t, hash.Hex(), tx.Get("hash").Str)
	require.Equal(t, receipt.Get("blockHash").Str, tx.Get("blockHash").Str)
	s.requirePaid(1)
}

func TestABumpFollowsASpikeOfTheBaseFee(t *testing.T) {
	t.Parallel()
	s := serve(t)
	swallow := s.node.On(broadcast, faults.Swallow)
	hash := s.pay()
	s.setBaseFee(gwei(500))
	s.awaitRounds()
	swallow.Remove()
	s.requireStatus(hash, "0x1")
	require.Len(t, s.broadcasts(), 2, "one raise is enough")
	s.requirePaid(1)
}

func TestTheOriginalMinedAfterItsReplacementWasSentCountsOnce(t *testing.T) {
	t.Parallel()
	s := serve(t, bumpAfter, 1)
	swallow := s.node.On(broadcast, faults.Swallow)
	hash := s.pay()
	second := s.awaitBroadcast("a replacement", func(tx *types.Transaction) bool { return tx.Hash() != hash })
	s.deliver(s.transaction(hash))
	s.Chain.Receipt(hash)
	swallow.Remove()
	s.requireEnds("executed")
	require.Equal(t, hash.Hex(), s.requireStatus(hash, "0x1").Get("transactionHash").Str)
	require.Equal(t, hash.Hex(), s.requireStatus(second.Hash(), "0x1").Get("transactionHash").Str)
	s.requirePaid(1)
}

func TestTheOriginalMinedAfterItsCancellationWasSentReadsAsSuccess(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.node.On(broadcast, faults.Swallow)
	hash := s.pay()
	s.mineAt(-29)
	s.awaitBroadcast("a cancellation", burnsNonce)
	s.Chain.Do(nil, "evm_setNextBlockTimestamp", s.Decisions()[0].Get("expiry").Int())
	s.deliver(s.transaction(hash))
	s.requireStatus(hash, "0x1")
	s.requireEnds("executed")
	require.Equal(t, "10", s.Spent())
}

func TestFeesStopAtTheCeilingAndLeaveRoomForACancellation(t *testing.T) {
	t.Parallel()
	s := serve(t, bumpAfter, 1, maxFee, 4)
	s.automine(false)
	s.setBaseFee(gwei(1))
	swallow := s.node.On(broadcast, faults.Swallow)
	hash := s.pay()
	require.Contains(t, s.AwaitAlert("transaction_stuck"), hash.Hex())
	s.awaitBroadcast("a raise", func(tx *types.Transaction) bool { return tx.Hash() != hash })
	s.mineAt(-20)
	cancellation := s.awaitBroadcast("a cancellation", burnsNonce)
	for _, tx := range s.broadcasts() {
		require.LessOrEqual(t, tx.GasFeeCap().Uint64(), gwei(4).Uint64())
		if !burnsNonce(tx) {
			requireTenPercentMore(t, tx.GasFeeCap(), cancellation.GasFeeCap())
		}
	}
	s.deliver(cancellation)
	swallow.Remove()
	s.mineUntilSettled()
	s.requireEnds("cancelled")

	s.setBaseFee(gwei(5))
	require.Contains(t, s.Refused("eth_sendTransaction", s.PayETH(tenDollars)).Message, "max_fee_gwei")
	require.Equal(t, "0", s.Spent())
}

// holdFirst keeps the first send's own transactions from the node, and passes on all others.
func (s *scene) holdFirst() *faults.Rule {
	return s.node.On(broadcast, func(c *faults.Call) {
		if tx := c.Tx(); tx.Nonce() == 0 && len(tx.Data()) > 0 && !burnsNonce(tx) {
			faults.Swallow(c)
		}
	})
}

func TestASendAboutToExpireIsCancelledAndTheQueueBehindItMoves(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.holdFirst()
	stuck := s.pay()
	expiry := s.Decisions()[0].Get("expiry").Int()
	s.mineAt(-permitSeconds / 2)
	s.awaitRounds()
	behind := s.pay()
	s.Chain.Do(nil, "evm_mine", expiry-25)

	s.requireStatus(behind, "0x1")
	receipt := s.requireStatus(stuck, "0x0")
	require.Empty(t, receipt.Get("logs").Array())
	s.requireEnds("cancelled", "executed")
	s.requirePaid(1)
	require.Equal(t, "10", s.Spent())
	s.requireBurned(s.transaction(stuck))
}

func TestASendThatExpiredWhileFishnetWasDownReadsAsFailed(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.holdFirst()
	hash := s.pay()
	expiry := s.Decisions()[0].Get("expiry").Int()
	s.Kill()
	s.Chain.Do(nil, "evm_mine", expiry+1)
	s.Start()
	s.requireStatus(hash, "0x0")
	require.Equal(t, "0", s.Spent())
	s.requireStatus(s.pay(), "0x1")
	s.requirePaid(1)
	require.Equal(t, hash.Hex(), s.Ask("eth_getTransactionByHash", hash).Get("hash").Str)
}

func TestTheGasCapStopsBumpsButNeverACancellation(t *testing.T) {
	t.Parallel()
	s := serve(t, gasCap, 2)
	swallow := s.node.On(broadcast, faults.Swallow)
	hash := s.pay()
	s.setBaseFee(gwei(200))
	s.awaitRounds()
	swallow.Remove()
	rig.Until(t, "a raise has met the cap", func() bool { return containsLog(s.Server, "daily_gas_cap_usd") })
	require.Len(t, s.broadcasts(), 1)

	s.mineAt(-20)
	s.requireStatus(hash, "0x0")
	require.EqualValues(t, 1, s.relayerNonce(), "the queue is free")
	s.Denied(s.PayETH(tenDollars), "daily_gas_cap_usd")
}

func TestARelayerTooPoorForABurnCancelsWithAPlainTransfer(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.holdFirst()
	hash := s.pay()
	s.Chain.Fund(s.Relayer, new(big.Int).Mul(s.transaction(hash).GasFeeCap(), big.NewInt(40_000)))
	s.mineAt(-20)
	rig.Until(t, "the nonce is used", func() bool { return s.relayerNonce() == 1 })
	s.awaitRounds()
	require.False(t, slices.ContainsFunc(s.broadcasts(), burnsNonce))
	s.mineAt(permitSeconds)
	s.requireStatus(hash, "0x0")
	s.requireEnds("cancelled")
}
