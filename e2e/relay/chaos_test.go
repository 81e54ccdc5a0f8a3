package relay_test

import (
	"context"
	"math/rand/v2"
	"net/http"
	"os"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

// CHAOS_KILLS sets the length of a run, and CHAOS_SEED its choices. Timing still differs between runs.

func TestChaosOnBadger(t *testing.T) {
	t.Parallel()
	newChaos(t, nil, 1).run()
}

func TestChaosOnPostgreSQL(t *testing.T) {
	t.Parallel()
	newChaos(t, kvtest.Postgres(t), 3).run()
}

type chaos struct {
	*scene
	random   *rand.Rand
	servers  []*rig.Server
	database *kvtest.Server // nil on Badger
	traffic  traffic
	capUSD   int64
	strikes  map[string]int
}

func setting(t *testing.T, name string, fallback uint64) uint64 {
	if os.Getenv(name) == "" {
		return fallback
	}
	n, err := strconv.ParseUint(os.Getenv(name), 10, 64)
	require.NoError(t, err, name)
	return n
}

func newChaos(t *testing.T, database *kvtest.Server, instances int) *chaos {
	seed := setting(t, "CHAOS_SEED", uint64(rand.Uint32()))
	t.Logf("CHAOS_SEED=%d", seed)
	s := prepare(t, nil, confirmations, 3, bumpAfter, 1, "onchain.permits.expiry_seconds", 60)
	c := &chaos{scene: s, random: rand.New(rand.NewPCG(seed, 0)), servers: []*rig.Server{s.Server}, database: database, strikes: map[string]int{}}
	if database != nil {
		s.Set(storage, database.URL())
	}
	for len(c.servers) < instances {
		c.servers = append(c.servers, s.NewServer())
	}
	return c
}

func (c *chaos) run() {
	c.automine(false)
	c.raiseCap(100)
	for _, server := range c.servers {
		server.Start()
	}
	// anvil suggests the newest block's tip, which here may be a front-runner's.
	c.node.On("eth_maxPriorityFeePerGas", func(call *faults.Call) { call.Answer((*hexutil.Big)(gwei(1))) })
	random := rand.New(rand.NewPCG(c.random.Uint64(), 0))
	noise := c.node.On("", func(call *faults.Call) {
		switch roll := random.IntN(1000); {
		case call.Method != broadcast && roll < 2, call.Method == broadcast && roll < 80:
			faults.LoseReply(call)
		case call.Method == broadcast && roll < 200:
			faults.Swallow(call)
		case call.Method == broadcast && roll < 220:
			faults.Status(http.StatusServiceUnavailable)(call)
		}
	})
	sending, stop := context.WithCancel(c.t.Context())
	wait := c.startTraffic(sending)
	defer wait()
	defer stop()

	for kill := range setting(c.t, "CHAOS_KILLS", 12) {
		for range max(0, c.random.IntN(10)-3) {
			c.disturbChain()
		}
		if c.database != nil && kill%6 == 2 {
			c.restartDatabase()
		} else if c.database != nil && kill%6 == 5 {
			c.freeze()
		}
		if c.random.IntN(2) == 0 {
			c.setBaseFee(gwei(1))
		}
		if kill%5 == 4 {
			c.drain()
		}
		c.kill()
		require.LessOrEqual(c.t, c.Chain.TokenBalance(c.USDC, c.Recipient).Int64(), c.capUSD*1e6, "the outflow has passed the cap")
	}

	noise.Remove()
	c.revive()
	for _, server := range c.servers {
		server.AwaitReady()
	}
	stop()
	wait()
	c.calm()
	c.check()
}

// raiseCap keeps the cap just ahead of the agents, so that they run into it all through the run.
func (c *chaos) raiseCap(usd int64) {
	c.capUSD += usd
	c.Set(dailyCap, c.capUSD)
}

func (c *chaos) pause(most time.Duration) { time.Sleep(time.Duration(c.random.Int64N(int64(most)))) }

func (c *chaos) revive() {
	for _, server := range c.servers {
		if !server.Running() {
			server.Launch()
		}
	}
}

// kill restarts a server under a higher cap, and returns in the midst of its start or of the sends
// that follow, which is where the next strike falls.
func (c *chaos) kill() {
	victim := c.servers[c.random.IntN(len(c.servers))]
	victim.Kill()
	goal := c.traffic.hashes.Load() + 1 + c.random.Int64N(3)
	denials := c.traffic.denials.Load() // lost answers can use up the new room without a hash
	c.raiseCap(40)
	c.Save()
	c.revive()
	c.strikes["kills"]++
	if c.random.IntN(6) == 0 {
		c.pause(150 * time.Millisecond)
		return
	}
	rig.Until(c.t, "sends get through again", func() bool {
		c.revive()
		return c.traffic.hashes.Load() >= goal || c.traffic.denials.Load() > denials+40
	})
}

// drain requires that all that has been broadcast gets past, while replies and transactions are still
// being lost. Without it the strikes would outrun the blocks, and nearly every permit would expire.
func (c *chaos) drain() {
	var next uint64
	for _, tx := range c.broadcasts() {
		next = max(next, tx.Nonce()+1)
	}
	c.setBaseFee(gwei(1))
	c.mineUntil("the queue has moved", func() bool {
		c.revive()
		return c.relayerNonce() >= next
	})
}

func (c *chaos) restartDatabase() {
	c.database.Stop()
	c.disturbChain()
	c.database.Start()
	c.strikes["database crashes"]++
}

func (c *chaos) freeze() {
	if victim := c.servers[c.random.IntN(len(c.servers))]; victim.Ready() {
		victim.Signal(syscall.SIGSTOP)
		for range 8 {
			c.disturbChain()
		}
		victim.Signal(syscall.SIGCONT)
		c.strikes["freezes"]++
	}
}

// disturbChain lets one thing happen on the chain, and then some time pass.
func (c *chaos) disturbChain() {
	switch c.random.IntN(12) {
	case 0, 1:
		// Two blocks are the most that three confirmations allow for.
		reorg := c.snapshot()
		c.mine(1 + c.random.IntN(2))
		c.pause(300 * time.Millisecond)
		reorg()
		c.mine(2)
		c.strikes["reorgs"]++
	case 2:
		c.setBaseFee(gwei(20 + c.random.Int64N(100)))
		c.strikes["fee spikes"]++
	case 3:
		c.Chain.Do(nil, "anvil_dropAllTransactions")
		c.strikes["emptied pools"]++
	case 4:
		if all := c.broadcasts(); len(all) > 0 {
			tx := all[len(all)-1-c.random.IntN(min(len(all), 5))]
			c.frontRun(c.Chain.Accounts[0], tx.Data())
			c.strikes["copied permits"]++
		}
	case 5:
		c.frontRun(c.Owner, rig.WalletABI.PackPause())
		c.frontRun(c.Owner, rig.WalletABI.PackUnpause())
		c.strikes["pauses"]++
	case 6:
		// Time leaps to around the end of the permits that are pending.
		if c.random.IntN(2) == 0 {
			c.Chain.Do(nil, "anvil_dropAllTransactions")
		}
		c.Chain.Do(nil, "evm_increaseTime", 45+c.random.IntN(20))
		c.mine(1)
		c.strikes["leaps of time"]++
	default:
		c.setBaseFee(gwei(1))
	}
	c.pause(150 * time.Millisecond)
}

// frontRun mines a block that starts with a call to the wallet.
func (c *chaos) frontRun(from common.Address, data []byte) {
	fee := (*hexutil.Big)(gwei(5000))
	c.Chain.Fund(from, gwei(9e9))
	c.Chain.Do(nil, "eth_sendTransaction", map[string]any{
		"from": from, "to": c.Wallet, "data": hexutil.Bytes(data), "gas": "0x40000", "maxFeePerGas": fee, "maxPriorityFeePerGas": fee,
	})
	c.mine(1)
}

// calm mines until all is final.
func (c *chaos) calm() {
	c.setBaseFee(gwei(1))
	c.mineUntilSettled()
}
