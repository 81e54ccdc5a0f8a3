package relay_test

import (
	"context"
	"errors"
	"math/big"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
)

// payment is one request of an agent. Its amount, just under $10, tells it from all others on chain.
type payment struct {
	amount  int64
	hash    common.Hash
	refused bool // Fishnet answered with an error; with neither that nor a hash, the answer was lost
	failed  bool // a receipt with status 0 was seen during the run
}

type traffic struct {
	count, hashes, denials atomic.Int64

	mu       sync.Mutex
	payments []*payment
}

// startTraffic has agents pay until ctx ends. Half of them use keys, and repeat until they know.
func (c *chaos) startTraffic(ctx context.Context) (wait func()) {
	var agents sync.WaitGroup
	for agent := range 4 {
		agents.Go(func() {
			for ctx.Err() == nil {
				p := c.request(agent%2 == 0)
				c.traffic.mu.Lock()
				c.traffic.payments = append(c.traffic.payments, p)
				c.traffic.mu.Unlock()
				if p.hash == (common.Hash{}) {
					if p.refused {
						c.traffic.denials.Add(1)
					}
					time.Sleep(100 * time.Millisecond)
					continue
				}
				c.traffic.hashes.Add(1)
				agents.Go(func() { p.failed = c.watch(ctx, p.hash) == "0x0" })
			}
		})
	}
	return agents.Wait
}

func (c *chaos) request(keyed bool) *payment {
	n := c.traffic.count.Add(1)
	p := &payment{amount: 10e6 - n}
	tx := c.Call(c.USDC, nil, rig.TokenABI.PackTransfer(c.Recipient, big.NewInt(p.amount)))
	var headers []string
	if keyed {
		headers = key(n)
	}
	for began := time.Now(); time.Since(began) < rig.Patience && c.t.Context().Err() == nil; n++ {
		hash, err := c.servers[int(n)%len(c.servers)].Send(tx, headers...)
		p.hash = hash
		refusal, answered := errors.AsType[*rig.Error](err)
		p.refused = answered && (!keyed || refusal.Limit() != "")
		if err == nil || p.refused || !keyed {
			break
		}
		time.Sleep(20 * time.Millisecond)
	}
	return p
}

// watch returns the status of the first receipt that an agent would see.
func (c *chaos) watch(ctx context.Context, hash common.Hash) string {
	for ; ctx.Err() == nil; time.Sleep(time.Second) {
		if receipt, _ := c.Agent.Call("eth_getTransactionReceipt", hash); receipt.IsObject() {
			return receipt.Get("status").Str
		}
	}
	return ""
}

// transfers counts the recipient's receipts of each amount, from the token's own events.
func (c *chaos) transfers() (byAmount map[int64]int, total int64) {
	var logs []*types.Log
	c.Chain.Do(&logs, "eth_getLogs", map[string]any{"address": c.USDC, "fromBlock": "0x0", "topics": []any{nil, nil, common.BytesToHash(c.Recipient[:])}})
	byAmount = map[int64]int{}
	for _, log := range logs {
		amount := new(big.Int).SetBytes(log.Data).Int64()
		byAmount[amount]++
		total += amount
	}
	return byAmount, total
}

func (c *chaos) check() {
	t := c.t
	paid, outflow := c.transfers()
	require.Equal(t, c.Chain.TokenBalance(c.USDC, c.Recipient).Int64(), outflow)
	require.LessOrEqual(t, outflow, c.capUSD*1e6)
	require.Equal(t, decimal.New(outflow, -6).String(), c.Spent())

	answers := map[string]int{}
	for _, p := range c.traffic.payments {
		require.LessOrEqual(t, paid[p.amount], 1, "%+v was paid twice", p)
		switch {
		case p.refused:
			answers["refused"]++
			require.Zero(t, paid[p.amount], "%+v was refused, and paid", p)
		case p.hash == common.Hash{}:
			answers["lost"]++
		default:
			answers["hash"]++
			for _, server := range c.servers {
				require.Equal(t, paid[p.amount] == 1, server.Receipt(p.hash).Get("status").Str == "0x1", "%+v", p)
			}
			require.False(t, p.failed && paid[p.amount] == 1, "%+v read as failed, and was paid", p)
		}
	}

	var recorded, happened []uint64
	states := map[string]int{}
	for _, d := range c.Decisions() {
		if states[d.Get("state").Str]++; d.Get("state").Str == "executed" {
			recorded = append(recorded, d.Get("nonce").Uint())
		}
	}
	for _, event := range c.Executions() {
		if event.Target != common.HexToAddress("0xdEaD") {
			happened = append(happened, event.Nonce.Uint64())
		}
	}
	require.ElementsMatch(t, happened, recorded)
	require.Len(t, happened, len(paid))
	t.Logf("%v; answers %v; decisions %v; $%d of $%d", c.strikes, answers, states, outflow/1e6, c.capUSD)
	require.Positive(t, answers["hash"], "no send got through, so the run shows nothing")
	t.Logf("the relayer paid %s ETH for %d transactions", decimal.NewFromBigInt(c.relayerPaid(), -18).Round(3), c.relayerNonce())
	c.Run("audit", "verify").OK(t)
	c.Run("audit", "reconcile").OK(t)

	c.Kill()
	c.raiseCap(10)
	c.Set("onchain.permits.expiry_seconds", permitSeconds)
	c.Start()
	fresh := c.pay()
	c.mineUntilSettled()
	c.requireStatus(fresh, "0x1")
}
