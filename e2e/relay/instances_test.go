package relay_test

import (
	"net/http"
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

const storage = "storage.url"

// cutOff starts another instance, none of whose broadcasts arrive until the rule is removed.
func (s *scene) cutOff() (*rig.Server, *faults.Rule) {
	own := faults.Start(s.t, s.Chain.URL)
	swallow := own.On(broadcast, faults.Swallow)
	return s.Serve("FISHNET_ONCHAIN_RPC_1337=" + own.URL), swallow
}

func TestThreeInstancesAndThreeHundredParallelSendsExecuteExactlyFifty(t *testing.T) {
	s := serve(t, storage, kvtest.Postgres(t).URL())
	hashes, denials := s.burst(300, s.Agent, s.Serve().Agent, s.Serve().Agent)
	requireDeniedByTheCap(t, denials, 250)
	s.requireMinedOnce(hashes)
	require.Equal(t, "500", s.Spent())
}

func TestAnotherInstanceFinishesTheSendsOfOneThatIsKilledOrFrozen(t *testing.T) {
	t.Parallel()
	s := serve(t, storage, kvtest.Postgres(t).URL(), dailyCap, 0)
	var hashes []common.Hash
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGSTOP} {
		other, own := s.cutOff()
		swallow := s.node.On(broadcast, faults.Swallow)
		paid, _ := s.burst(5, other.Agent)
		hashes = append(hashes, paid...)

		// These are struck on their way, perhaps while it holds the database's lock.
		struck := make(chan struct{})
		var late []common.Hash
		var errs []error
		before := len(s.Decisions())
		go func() {
			defer close(struck)
			late, errs = parallel(20, func(i int) (common.Hash, error) { return other.Send(s.PayETH(tenDollars), key([]any{signal, i})...) })
		}()
		rig.Until(t, "one has been reserved", func() bool { return len(s.Decisions()) > before })
		other.Signal(signal)
		began := time.Now()
		swallow.Remove()
		rig.Until(t, "its sends are final", func() bool {
			return !slices.ContainsFunc(s.states()[:before], func(state string) bool { return state == "pending" })
		})
		t.Logf("%s: its sends were final after %s", signal, time.Since(began).Round(time.Millisecond))

		repeated, _ := parallel(20, func(i int) (common.Hash, error) {
			return insist(s.Agent, s.PayETH(tenDollars), key([]any{signal, i})...)
		})
		hashes = append(hashes, repeated...)
		s.requireMinedOnce(hashes)

		if signal == syscall.SIGSTOP {
			own.Remove()
			other.Signal(syscall.SIGCONT)
		}
		<-struck
		for i, err := range errs {
			// Another hash is the stand-in for a commit that the signal left in doubt.
			if err == nil && late[i] != repeated[i] && s.Receipt(late[i]).Get("status").Str == "0x1" {
				require.Equal(t, s.Receipt(repeated[i]).Raw, s.Receipt(late[i]).Raw)
			}
		}
		if signal == syscall.SIGSTOP {
			hash, err := insist(other.Agent, s.PayETH(tenDollars), key("awake")...)
			require.NoError(t, err)
			hashes = append(hashes, hash)
		}
	}
	s.requireMinedOnce(hashes)
	require.Equal(t, "510", s.Spent())
}

func TestWithTheDatabaseDownReadsPassSendsAreRefusedAndBothRecover(t *testing.T) {
	t.Parallel()
	database := kvtest.Postgres(t)
	s := serve(t, storage, database.URL())
	mined := s.Mine(s.PayETH(tenDollars))
	swallow := s.node.On(broadcast, faults.Swallow)
	pending := s.pay(key("pending")...)

	database.Stop()
	require.Equal(t, "0xe35fa931a0000", s.Ask("eth_getBalance", s.Recipient, "latest").Str)
	s.requireStatus(mined, "0x1")
	require.Contains(t, s.Refused("eth_sendTransaction", s.PayETH(tenDollars)).Message, "the store is unavailable")
	_, err := s.Send(s.PayETH(tenDollars), key("pending")...)
	require.ErrorContains(t, err, "ask again with the same key")
	require.False(t, s.Ready())

	swallow.Remove()
	database.Start()
	s.AwaitReady()
	require.Equal(t, pending, s.pay(key("pending")...))
	s.requireMinedOnce([]common.Hash{mined, pending, s.pay()})
	require.Equal(t, "30", s.Spent())
}

func TestACommitInDoubtGivesAHashThatReachesOneOutcome(t *testing.T) {
	t.Parallel()
	database := faults.StartDatabase(t, kvtest.Postgres(t).URL())
	s := serve(t, storage, database.URL)
	for _, c := range []struct {
		lands  bool
		status string
	}{{true, "0x1"}, {false, "0x0"}} {
		database.FailAt(`"state":"pending"`, c.lands)
		before := len(s.broadcasts())
		hash := s.pay(key(c.lands)...)
		require.Len(t, s.broadcasts(), before, "nothing is broadcast that may not be stored")
		database.Mend()
		s.requireStatus(hash, c.status)
		require.Equal(t, hash, s.pay(key(c.lands)...))
		s.Settled()
	}
	s.requireStatus(s.pay(), "0x1")
	s.requireEnds("executed", "abandoned", "executed")
	s.requirePaid(2)
	require.Equal(t, "20", s.Spent())
}

func TestAHashHandedOutInDoubtOutlivesItsInstance(t *testing.T) {
	t.Parallel()
	direct := kvtest.Postgres(t).URL()
	database := faults.StartDatabase(t, direct)
	s := serve(t, storage, direct)
	hashes := map[bool]common.Hash{}
	for _, lands := range []bool{false, true} {
		doubter := s.Serve("FISHNET_STORAGE_URL=" + database.URL)
		database.FailAt(`"state":"pending"`, lands)
		hashes[lands] = doubter.Sent(s.PayETH(tenDollars))
		doubter.Kill()
		database.Mend()
	}
	s.requireStatus(hashes[true], "0x1")
	s.requireStatus(hashes[false], "0x0")
	s.requireEnds("abandoned", "executed")
	s.requirePaid(1)
	require.Equal(t, "10", s.Spent())
	outcomes := rig.Node(t, "e2e/relay/testdata/outcomes.mjs", nil, s.URL(), hashes[true].Hex(), hashes[false].Hex())
	require.JSONEq(t, `[{"viem":"success","ethers":1},{"viem":"reverted","ethers":0}]`, outcomes)
}

func TestInstancesShareKeysReplacedHashesAndTheStopSwitch(t *testing.T) {
	t.Parallel()
	s := serve(t, storage, kvtest.Postgres(t).URL(), bumpAfter, 1)
	s.automine(false)
	hash := s.pay(key("shared")...)
	s.awaitBroadcast("a replacement", func(tx *types.Transaction) bool { return tx.Hash() != hash })
	s.awaitRounds()
	other := s.Serve()
	require.Equal(t, hash, other.Sent(s.PayETH(tenDollars), key("shared")...))
	s.mineUntilSettled()
	receipt := other.Receipt(hash)
	require.Equal(t, "0x1", receipt.Get("status").Str)
	require.NotEqual(t, hash.Hex(), receipt.Get("transactionHash").Str)
	s.requirePaid(1)

	s.Operate(http.MethodPost, "/api/stop", map[string]any{})
	other.Denied(s.PayETH(tenDollars), "disabled")
	other.Operate(http.MethodPost, "/api/resume", map[string]any{})
	s.pay()
	require.False(t, s.Alert("policy_mismatch").Exists())
}

func TestInstancesWithDifferentPoliciesRaiseAnAlert(t *testing.T) {
	t.Parallel()
	s := serve(t, storage, kvtest.Postgres(t).URL())
	s.Serve("FISHNET_ONCHAIN_LIMITS_MAX_TX_VALUE_USD=200")
	require.Contains(t, s.AwaitAlert("policy_mismatch"), "same config")
}

func TestInstancesThatBroadcastOutOfOrderLoseNoSend(t *testing.T) {
	t.Parallel()
	s := serve(t, storage, kvtest.Postgres(t).URL())
	// Like Arbitrum's sequencer, the node keeps no transaction with a gap before it.
	var next uint64
	held := true
	s.node.On(broadcast, func(c *faults.Call) {
		switch nonce := c.Tx().Nonce(); {
		case nonce > next:
			held = false
			faults.Refuse(-32000, "nonce too high")(c)
		case held:
			faults.Swallow(c)
		case nonce == next:
			next++
		}
	})
	hashes, denials := s.burst(40, s.Agent, s.Serve().Agent)
	require.Empty(t, denials)
	s.requireMinedOnce(hashes)
}
