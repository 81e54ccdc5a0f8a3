package relay_test

import (
	"errors"
	"regexp"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
)

var tooLate = regexp.MustCompile(`no decision within|timed out|deadline exceeded`)

// burst sends n payments of $10 at once, to the agents in turn. One that a busy machine could not
// decide in time is sent again with no key, so the count of executions also shows that an error
// means that nothing executes.
func (s *scene) burst(n int, agents ...rig.Agent) (approved []common.Hash, denials []*rig.Error) {
	s.t.Helper()
	var late atomic.Int64
	began := time.Now()
	hashes, errs := parallel(n, func(i int) (common.Hash, error) {
		for {
			hash, err := agents[i%len(agents)].Send(s.PayETH(tenDollars))
			if refusal, ok := errors.AsType[*rig.Error](err); !ok || !tooLate.MatchString(refusal.Message) || time.Since(began) > 3*rig.Patience {
				return hash, err
			}
			late.Add(1)
		}
	})
	s.t.Logf("%d sends were decided in %s, and %d had to be sent again", n, time.Since(began).Round(time.Millisecond), late.Load())
	for i, err := range errs {
		if err == nil {
			approved = append(approved, hashes[i])
			continue
		}
		var denial *rig.Error
		require.ErrorAs(s.t, err, &denial)
		denials = append(denials, denial)
	}
	return approved, denials
}

// requireMinedOnce requires that these hashes, and nothing else, have each run a permit of their own.
func (s *scene) requireMinedOnce(hashes []common.Hash) {
	s.t.Helper()
	// The queue may be long, so patience is for each step that it takes.
	for mined := uint64(0); mined < uint64(len(hashes)); mined = s.relayerNonce() {
		rig.Until(s.t, "the queue moves", func() bool { return s.relayerNonce() > mined })
	}
	receipts := map[string]bool{}
	for _, hash := range hashes {
		receipts[s.requireStatus(hash, "0x1").Get("transactionHash").Str] = true
	}
	s.Settled()
	require.Len(s.t, receipts, len(hashes))
	require.Len(s.t, s.Executions(), len(hashes))
	require.EqualValues(s.t, len(hashes), s.relayerNonce())
	s.requirePaid(len(hashes))
}

func requireDeniedByTheCap(t *testing.T, denials []*rig.Error, n int) {
	t.Helper()
	for _, denial := range denials {
		require.Equal(t, "daily_spend_cap_usd", denial.Limit(), denial.Message)
	}
	require.Len(t, denials, n)
}

func TestAThousandParallelSendsAreAllMinedOnce(t *testing.T) {
	s := serve(t, dailyCap, 0)
	hashes, denials := s.burst(1000, s.Agent)
	require.Empty(t, denials)
	s.requireMinedOnce(hashes)
	require.Equal(t, "10000", s.Spent())
	t.Logf("%d transactions were broadcast", len(s.broadcasts()))
}

func TestTwoHundredParallelSendsAgainstTheCapExecuteExactlyFifty(t *testing.T) {
	s := serve(t)
	hashes, denials := s.burst(200, s.Agent)
	requireDeniedByTheCap(t, denials, 150)
	s.requireMinedOnce(hashes)
	require.Equal(t, "500", s.Spent())
}

func TestARestartFinishesALongQueueThatNoNodeHasSeen(t *testing.T) {
	const queue = 1200
	s := serve(t, dailyCap, 0)
	swallow := s.node.On(broadcast, faults.Swallow)
	var hashes []common.Hash
	for len(hashes) < queue {
		more, denials := s.burst(200, s.Agent)
		require.Empty(t, denials)
		hashes = append(hashes, more...)
	}
	s.Kill()
	s.automine(false)
	s.mine(1)

	calls := map[int]int{} // by round
	round := 0
	count := s.node.On("", func(c *faults.Call) {
		if c.Method == "eth_maxPriorityFeePerGas" {
			round++
		}
		calls[round]++
	})
	s.Start()
	s.awaitRounds()
	count.Remove()
	for _, n := range calls {
		require.Less(t, n, queue, "a round must not ask about the whole queue")
	}

	swallow.Remove()
	s.Chain.Do(nil, "evm_setIntervalMining", 1)
	s.requireMinedOnce(hashes)
}
