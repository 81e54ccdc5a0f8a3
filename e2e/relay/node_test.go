package relay_test

import (
	"fmt"
	"math/big"
	"net/http"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core"
	"github.com/ethereum/go-ethereum/core/txpool"
	"github.com/ethereum/go-ethereum/core/txpool/legacypool"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
)

func refusal(err error) faults.Fault { return faults.Refuse(-32000, err.Error()) }

func TestASendIsMinedOnceWhateverTheNodeSaysToItsBroadcast(t *testing.T) {
	t.Parallel()
	s := serve(t)
	for paid, c := range []struct {
		name  string
		fault faults.Fault
	}{
		{"time-out", faults.Hang},
		{"429", faults.Status(http.StatusTooManyRequests)},
		{"500", faults.Status(http.StatusInternalServerError)},
		{"503", faults.Status(http.StatusServiceUnavailable)},
		{"reply lost after it was accepted", faults.LoseReply},
		{"already known", faults.RefuseAfterwards(-32000, txpool.ErrAlreadyKnown.Error())},
		{"nonce too low after it was mined", faults.RefuseAfterwards(-32000, core.ErrNonceTooLow.Error())},
		{"nonce too low from a node that is wrong", refusal(core.ErrNonceTooLow)},
		{"nonce too high", refusal(core.ErrNonceTooHigh)},
		{"full pool", refusal(legacypool.ErrTxPoolOverflow)},
		{"insufficient funds", refusal(core.ErrInsufficientFunds)},
		{"silently dropped", faults.Swallow},
	} {
		t.Run(c.name, func(t *testing.T) {
			agent := s.With(t)
			rule := s.node.On(broadcast, faults.Times(1, c.fault))
			defer rule.Remove()
			hash := agent.Sent(s.PayETH(tenDollars))
			receipt := agent.Receipt(hash)
			require.Equal(t, "0x1", receipt.Get("status").Str)
			require.Equal(t, hash.Hex(), receipt.Get("transactionHash").Str, "none of these calls for higher fees")
			require.Positive(t, rule.Hits())
			agent.Settled()
			require.Len(t, s.Executions(), paid+1)
			require.Len(t, s.broadcasts(), paid+1)
		})
	}
}

func TestAnUnderpricedSendIsRaisedWithoutWaitingForTheBump(t *testing.T) {
	t.Parallel()
	s := serve(t)
	for paid, err := range []error{txpool.ErrUnderpriced, txpool.ErrTxGasPriceTooLow, core.ErrFeeCapTooLow} {
		var least *big.Int
		rule := s.node.On(broadcast, func(c *faults.Call) {
			if least == nil {
				least = new(big.Int).Div(new(big.Int).Mul(c.Tx().GasTipCap(), big.NewInt(13)), big.NewInt(10))
			}
			if c.Tx().GasTipCap().Cmp(least) < 0 {
				refusal(err)(c)
			}
		})
		hash := s.pay()
		require.NotEqual(t, hash.Hex(), s.requireStatus(hash, "0x1").Get("transactionHash").Str)
		s.requirePaid(paid + 1)
		rule.Remove()
	}
}

func TestASendThatNoNodeTakesIsCancelledAndTheQueueMoves(t *testing.T) {
	t.Parallel()
	s := serve(t)
	// The burn that would cancel it is refused as well, which leaves the plain transfer.
	s.node.On(broadcast, func(c *faults.Call) {
		if tx := c.Tx(); tx.Nonce() == 0 && len(tx.Data()) > 0 {
			refusal(core.ErrIntrinsicGas)(c)
		}
	})
	refused, behind := s.pay(), s.pay()
	s.requireStatus(behind, "0x1")
	s.requireStatus(refused, "0x0")
	s.requireEnds("cancelled", "executed")
	s.requirePaid(1)
}

func TestATransactionThatThePoolDropsLaterIsBroadcastAgain(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.automine(false)
	hash := s.pay()
	var dropped *common.Hash
	rig.Until(t, "the pool has it", func() bool {
		s.Chain.Do(&dropped, "anvil_dropTransaction", hash)
		return dropped != nil
	})
	s.mineUntilSettled()
	require.Equal(t, hash.Hex(), s.requireStatus(hash, "0x1").Get("transactionHash").Str)
	s.requirePaid(1)
}

func TestATransactionThatThePoolKeepsButNeverMinesIsReplacedEarly(t *testing.T) {
	t.Parallel()
	s := serve(t)
	var stranded common.Hash
	s.node.On(broadcast, func(c *faults.Call) {
		if stranded == (common.Hash{}) {
			stranded = c.Tx().Hash()
		}
		if c.Tx().Hash() == stranded {
			faults.Refuse(-32003, "transaction already imported")(c)
		}
	})
	s.requireStatus(s.pay(), "0x1")
	s.requirePaid(1)
}

// The wordings that the tests above inject are go-ethereum's own values. These are anvil's.
func TestAnvilWordsItsRefusalsAsTheRelayExpects(t *testing.T) {
	t.Parallel()
	s := prepare(t, nil)
	send := func(tx *types.Transaction) error { return s.Chain.Eth.SendTransaction(t.Context(), tx) }
	s.automine(false)
	s.deliver(s.foreign(0, gwei(2)))
	require.ErrorContains(t, send(s.foreign(0, gwei(2))), "already imported")
	require.ErrorContains(t, send(s.foreign(0, gwei(1))), "replacement transaction underpriced")
	s.setBaseFee(gwei(1))
	require.ErrorContains(t, send(s.foreign(0, gwei(3))), "nonce too low")
	s.setBaseFee(gwei(100))
	require.ErrorContains(t, send(s.foreign(1, gwei(1))), "less than block base fee")
}

// lag makes the node answer as one that has got no further than the present block.
func (s *scene) lag() *faults.Rule {
	var head hexutil.Uint64
	s.Chain.Do(&head, "eth_blockNumber")
	return s.node.On("", func(c *faults.Call) {
		c.Params = gjson.Parse(strings.ReplaceAll(c.Params.Raw, `"latest"`, fmt.Sprintf("%q", head)))
		c.After(func(result gjson.Result) {
			for _, member := range []string{"number", "blockNumber"} {
				if number, err := hexutil.DecodeUint64(result.Get(member).Str); err == nil && number > uint64(head) {
					c.Answer(nil)
				}
			}
		})
	})
}

func TestANodeThatLagsCausesNoReusedNonceAndNoSecondExecution(t *testing.T) {
	t.Parallel()
	s := serve(t, bumpAfter, 1)
	lag := s.lag()
	first := s.pay()
	s.awaitBroadcast("a replacement of what was mined long ago", func(tx *types.Transaction) bool { return tx.Hash() != first })
	second := s.pay()
	require.EqualValues(t, 1, s.transaction(second).Nonce())
	require.Equal(t, "20", s.Spent())

	lag.Remove()
	s.requireStatus(first, "0x1")
	s.requireStatus(second, "0x1")
	s.requireEnds("executed", "executed")
	s.requirePaid(2)
	require.EqualValues(t, 2, s.relayerNonce())
}

func TestANodeThatHasTheBlockButNotItsReceiptCausesNoSecondExecution(t *testing.T) {
	t.Parallel()
	s := serve(t, bumpAfter, 1)
	receipts, logs := s.node.On("eth_getTransactionReceipt", faults.Null), s.node.On("eth_getLogs", func(c *faults.Call) { c.Answer([]any{}) })
	hash := s.pay()
	rig.Until(t, "the relay has long waited for the receipt", func() bool { return receipts.Hits() > 15 })
	require.Equal(t, []string{"pending"}, s.states())
	logs.Remove()
	s.requireEnds("executed")
	receipts.Remove()
	s.requireStatus(hash, "0x1")
	require.EqualValues(t, 1, s.relayerNonce())
}

func TestAReceiptFromAnotherForkSettlesNothing(t *testing.T) {
	t.Parallel()
	s := serve(t, confirmations, 3)
	reorg := s.snapshot()
	hash := s.pay()
	orphan := s.requireStatus(hash, "0x1")
	swallow := s.node.On(broadcast, faults.Swallow)
	stale := s.node.On("eth_getTransactionReceipt", func(c *faults.Call) {
		if c.Params.Get("0").Str == hash.Hex() {
			c.Answer(orphan.Value())
		}
	})
	s.awaitRounds()
	reorg()
	s.deliver(s.foreign(0, gwei(1)))
	s.mine(4)
	s.awaitRounds()
	require.Equal(t, []string{"pending"}, s.states(), "the chain has not run the permit")

	stale.Remove()
	swallow.Remove()
	s.mineUntilSettled()
	s.requireEnds("executed")
	s.requirePaid(1)
}

func TestSomeoneElseUsingTheRelayerKeyLosesNoSend(t *testing.T) {
	t.Parallel()
	s := serve(t, bumpAfter, 1)
	s.deliver(s.foreign(0, gwei(1)))
	s.requireStatus(s.pay(), "0x1")

	t.Log("they take the nonce of a send that is under way")
	swallow := s.node.On(broadcast, faults.Swallow)
	hash := s.pay()
	s.Chain.Receipt(hashOf(s.foreign(s.transaction(hash).Nonce(), gwei(1)), s.deliver))
	swallow.Remove()
	s.requireStatus(hash, "0x1")
	s.requirePaid(2)

	t.Log("they hold the next nonce in the pool, at a higher fee")
	s.automine(false)
	s.deliver(s.foreign(s.relayerNonce(), gwei(3)))
	hash = s.pay()
	s.awaitRounds()
	s.mineUntilSettled()
	s.requireStatus(hash, "0x1")
	s.requireEnds("executed", "executed", "executed")
	s.requirePaid(3)
}

func hashOf(tx *types.Transaction, use func(*types.Transaction)) common.Hash {
	use(tx)
	return tx.Hash()
}

func TestAGapThatAReorgLeavesBelowOurNonceIsFilled(t *testing.T) {
	t.Parallel()
	s := serve(t, bumpAfter, 1)
	const foreign = 20
	reorg := s.snapshot()
	for nonce := range uint64(foreign) {
		s.Chain.Receipt(hashOf(s.foreign(nonce, gwei(1)), s.deliver))
	}
	swallow := s.node.On(broadcast, faults.Swallow)
	hash := s.pay()
	require.EqualValues(t, foreign, s.transaction(hash).Nonce())
	s.automine(false)
	reorg()
	swallow.Remove()
	s.mineUntilSettled()
	s.requireStatus(hash, "0x1")
	s.requirePaid(1)
}

func TestASendIsRefusedAndCostsNothingWhileNoNodeAnswers(t *testing.T) {
	t.Parallel()
	s := serve(t)
	down := s.node.On("", faults.Status(http.StatusBadGateway))
	require.Contains(t, s.Refused("eth_sendTransaction", s.PayETH(tenDollars)).Message, "HTTP 502")
	down.Remove()
	s.requireStatus(s.pay(), "0x1")
	s.requireEnds("executed")
	require.Equal(t, "10", s.Spent())
}
