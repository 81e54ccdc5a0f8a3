// Package relay_test holds the relayer to docs/guarantees.md, with the built binary and anvil behind
// a proxy that misbehaves.
package relay_test

import (
	"fmt"
	"math/big"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

const (
	broadcast  = "eth_sendRawTransaction"
	tenDollars = "0.004" // in ETH

	bumpAfter     = "onchain.relay.bump_after_seconds"
	confirmations = "onchain.relay.confirmations"
	maxFee        = "onchain.relay.max_fee_gwei"
	dailyCap      = "onchain.limits.daily_spend_cap_usd"
	gasCap        = "onchain.limits.daily_gas_cap_usd"
)

var trickster = fixtures.NewTrickster()

// scene is a world whose node is behind the proxy. Fees are raised only where a test asks for it,
// and permits outlast any test unless it moves the chain's time.
type scene struct {
	*rig.World
	*rig.Server
	node *faults.Proxy
	t    *testing.T

	mu     sync.Mutex
	signed []*types.Transaction // all that Fishnet has broadcast, each once
	seen   map[common.Hash]bool
}

const permitSeconds = 600

// prepare returns a scene whose server has not been started. Settings are pairs of key and value.
func prepare(t *testing.T, anvilArgs []string, settings ...any) *scene {
	t.Helper()
	w := rig.New(t, anvilArgs...)
	s := &scene{World: w, Server: w.NewServer(), node: faults.Start(t, w.Chain.URL), t: t, seen: map[common.Hash]bool{}}
	s.node.On(broadcast, func(c *faults.Call) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if tx := c.Tx(); !s.seen[tx.Hash()] {
			s.seen[tx.Hash()], s.signed = true, append(s.signed, tx)
		}
	})
	w.UseNodes(s.node.URL)
	w.Set(bumpAfter, 300)
	w.Set("onchain.limits.spend_window", "rolling_24h") // so that midnight resets nothing
	w.Set("onchain.permits.expiry_seconds", permitSeconds)
	for pair := range slices.Chunk(settings, 2) {
		w.Set(pair[0].(string), pair[1])
	}
	return s
}

func serve(t *testing.T, settings ...any) *scene {
	t.Helper()
	s := prepare(t, nil, settings...)
	s.Start()
	return s
}

// pay sends $10, and returns the hash.
func (s *scene) pay(headers ...string) common.Hash {
	s.t.Helper()
	return s.Sent(s.PayETH(tenDollars), headers...)
}

// requirePaid requires that the recipient has had exactly n payments of $10.
func (s *scene) requirePaid(n int) {
	s.t.Helper()
	want := new(big.Int).Mul(testchain.Ether(tenDollars), big.NewInt(int64(n)))
	require.Equal(s.t, want.String(), s.Chain.Balance(s.Recipient).String(), "wei of %d payments", n)
}

// requireEnds waits until all is final, and requires these states, oldest first.
func (s *scene) requireEnds(states ...string) {
	s.t.Helper()
	s.Settled()
	require.Equal(s.t, states, s.states())
}

func (s *scene) states() (states []string) {
	for _, d := range slices.Backward(s.Decisions()) {
		states = append(states, d.Get("state").Str)
	}
	return states
}

func (s *scene) requireStatus(hash common.Hash, status string) gjson.Result {
	s.t.Helper()
	receipt := s.Receipt(hash)
	require.Equal(s.t, status, receipt.Get("status").Str)
	return receipt
}

func (s *scene) requireNoReceipt(hash common.Hash) {
	s.t.Helper()
	require.Equal(s.t, "null", s.Ask("eth_getTransactionReceipt", hash).Raw)
}

func (s *scene) broadcasts() []*types.Transaction {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.signed)
}

// awaitBroadcast returns the first transaction of Fishnet's that matches.
func (s *scene) awaitBroadcast(what string, match func(*types.Transaction) bool) (found *types.Transaction) {
	s.t.Helper()
	rig.Until(s.t, "Fishnet has broadcast "+what, func() bool {
		all := s.broadcasts()
		if i := slices.IndexFunc(all, match); i >= 0 {
			found = all[i]
		}
		return found != nil
	})
	return found
}

func (s *scene) transaction(hash common.Hash) *types.Transaction {
	s.t.Helper()
	return s.awaitBroadcast(hash.Hex(), func(tx *types.Transaction) bool { return tx.Hash() == hash })
}

// burnsNonce reports whether a transaction is `execute` with 0x…dEaD as its target.
func burnsNonce(tx *types.Transaction) bool {
	return len(tx.Data()) >= 36 && common.BytesToAddress(tx.Data()[4:36]) == common.HexToAddress("0xdEaD")
}

// awaitRounds returns once the relay has acted on all that the chain showed at the call. It must
// have something pending. Each round begins by asking for the tip, as does a send.
func (s *scene) awaitRounds() {
	s.t.Helper()
	rounds := s.node.On("eth_maxPriorityFeePerGas", func(*faults.Call) {})
	defer rounds.Remove()
	rig.Until(s.t, "the relay has gone round", func() bool { return rounds.Hits() >= 4 })
}

func (s *scene) automine(on bool) { s.Chain.Do(nil, "evm_setAutomine", on) }

func (s *scene) mine(blocks int) { s.Chain.Do(nil, "anvil_mine", hexutil.Uint64(blocks)) }

// mineUntil mines one block after another until done.
func (s *scene) mineUntil(what string, done func() bool) {
	s.t.Helper()
	rig.Until(s.t, what, func() bool {
		if done() {
			return true
		}
		s.mine(1)
		return false
	})
}

func (s *scene) mineUntilSettled() {
	s.t.Helper()
	s.mineUntil("every decision is final", func() bool {
		return !slices.ContainsFunc(s.states(), func(state string) bool { return state == "reserved" || state == "pending" || state == "issued" })
	})
}

// mineAt mines a block whose time lies this many seconds after the expiry of the newest permit.
func (s *scene) mineAt(afterExpiry int64) {
	s.Chain.Do(nil, "evm_mine", s.Decisions()[0].Get("expiry").Int()+afterExpiry)
}

func gwei(n int64) *big.Int { return big.NewInt(n * 1e9) }

func (s *scene) setBaseFee(wei *big.Int) {
	s.Chain.Do(nil, "anvil_setNextBlockBaseFeePerGas", (*hexutil.Big)(wei))
	s.mine(1)
}

// deliver hands a transaction straight to anvil.
func (s *scene) deliver(tx *types.Transaction) {
	s.t.Helper()
	require.NoError(s.t, s.Chain.Eth.SendTransaction(s.t.Context(), tx))
}

// foreign signs a transaction with the relayer's key, as another program would.
func (s *scene) foreign(nonce uint64, tip *big.Int) *types.Transaction {
	s.t.Helper()
	key, err := crypto.LoadECDSA(s.KeyFile("relayer"))
	require.NoError(s.t, err)
	chainID := new(big.Int).SetUint64(s.Chain.ID)
	return types.MustSignNewTx(key, types.NewLondonSigner(chainID), &types.DynamicFeeTx{
		ChainID: chainID, Nonce: nonce, To: &s.Owner, Gas: 21000, GasTipCap: tip, GasFeeCap: new(big.Int).Add(tip, gwei(2)),
	})
}

func (s *scene) relayerNonce() uint64 {
	s.t.Helper()
	nonce, err := s.Chain.Eth.NonceAt(s.t.Context(), s.Relayer, nil)
	require.NoError(s.t, err)
	return nonce
}

// snapshot returns the way back to the chain as it is now. Going back is a reorg.
func (s *scene) snapshot() (revert func()) {
	var id string
	s.Chain.Do(&id, "evm_snapshot")
	return func() {
		var done bool
		s.Chain.Do(&done, "evm_revert", id)
		require.True(s.t, done)
		s.Chain.Do(nil, "anvil_dropAllTransactions")
	}
}

// breakable whitelists a contract, before the server starts. It returns a $10 call to it, and the
// switch that makes that call revert.
func (s *scene) breakable() (call rig.Tx, setBroken func(bool)) {
	target := s.Chain.Deploy(fixtures.TricksterMetaData.Bin, nil)
	s.Allow(target, "poke()")
	return s.Call(target, testchain.Ether(tenDollars), trickster.PackPoke()),
		func(broken bool) { s.Chain.Send(target, nil, trickster.PackSetBroken(broken)) }
}

// parallel runs n jobs that all start at once, and returns their hashes and errors.
func parallel(n int, job func(i int) (common.Hash, error)) ([]common.Hash, []error) {
	hashes, errs := make([]common.Hash, n), make([]error, n)
	start := make(chan struct{})
	var jobs sync.WaitGroup
	for i := range n {
		jobs.Go(func() {
			<-start
			hashes[i], errs[i] = job(i)
		})
	}
	close(start)
	jobs.Wait()
	return hashes, errs
}

func key(name any) []string { return []string{"Idempotency-Key", fmt.Sprint(name)} }

// insist repeats a send that has a key, as an agent should, until it has a hash.
func insist(agent rig.Agent, tx rig.Tx, key ...string) (common.Hash, error) {
	for began := time.Now(); ; time.Sleep(50 * time.Millisecond) {
		if hash, err := agent.Send(tx, key...); err == nil || time.Since(began) > rig.Patience {
			return hash, err
		}
	}
}
