package clients

import (
	"slices"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

// Nothing is mined until every client has sent an approval and a swap, and each has been replaced.
func TestEveryClientSwapsBehindItsApprovalAndWaitsAcrossAFeeBump(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	weth := w.NewToken("WETH", 18, "0")
	w.Set("onchain.chains.1337.wrapped_native", weth)
	w.Set("onchain.relay.bump_after_seconds", 3600)
	w.Set("onchain.permits.expiry_seconds", 900)
	routers := make([]common.Address, 10) // one each, so that no client swaps on another's allowance
	for i := range routers {
		routers[i] = w.Chain.Deploy(fixtures.TestRouterMetaData.Bin, fixtures.NewTestRouter().PackConstructor(weth, w.USDC, usdc("2500")))
		w.Set("onchain.decoders."+routers[i].Hex(), "uniswap-swaprouter02")
		w.Allow(routers[i], swap)
	}
	s := w.Serve()
	all := allClients(t, s.Agent)

	release := holdBack(t, w.Chain)
	failed := make(chan error, len(all))
	finished := together(t, all, func(c client) ([]receipt, error) {
		data := uniswap.ExactInputSingle(w.USDC, weth, w.Wallet, usdc("10"), testchain.Ether("0.00399"))
		receipts, err := c.transact(call(w.USDC, approve, routers[c.n], "10000000"), step{To: routers[c.n], Data: data})
		failed <- err
		return receipts, err
	})
	var sent []gjson.Result
	rig.Until(t, "every client has sent both", func() bool {
		if len(failed) > 0 {
			require.Fail(t, "a client ended before anything was mined", <-failed)
		}
		sent = decisionsWith(s.Agent, "state", "pending")
		return len(sent) == 2*len(all)
	})

	w.Set("onchain.relay.bump_after_seconds", 1)
	s.Reload()
	rig.Until(t, "the node holds only replacements", func() bool {
		var pool struct {
			Pending map[common.Address]map[string]struct{ Hash string }
		}
		w.Chain.Do(&pool, "txpool_content")
		for _, tx := range pool.Pending[w.Relayer] {
			if slices.ContainsFunc(sent, func(d gjson.Result) bool { return d.Get("tx_hash").Str == tx.Hash }) {
				return false
			}
		}
		return len(pool.Pending[w.Relayer]) == len(sent)
	})
	release()
	keepMining(t, w.Chain)

	finished(func(t *testing.T, c client, receipts []receipt, err error) {
		require.NoError(t, err)
		require.True(t, receipts[0].OK && receipts[1].OK)
		chain := w.Chain.With(t)
		require.Equal(t, usdc("10"), chain.TokenBalance(w.USDC, routers[c.n]))
		require.EqualValues(t, 1, chain.Receipt(receipts[1].Hash).Status, "the receipt has a hash that the node knows")
	})
	require.Equal(t, testchain.Ether("0.03998"), w.Chain.TokenBalance(weth, w.Wallet))
	require.Len(t, w.Executions(), len(sent))
	require.Equal(t, "100", s.Spent())

	t.Run("first looks up a hash after it was replaced", func(t *testing.T) {
		given := common.HexToHash(sent[0].Get("tx_hash").Str)
		together(t, all, func(c client) (receipt, error) { return c.wait(given) })(func(t *testing.T, _ client, r receipt, err error) {
			require.NoError(t, err)
			require.True(t, r.OK)
			require.NotEqual(t, given, r.Hash)
		})
	})
}

// The call passes its simulation, and reverts when it is mined.
func TestNoClientTakesARevertOnChainForSuccess(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	trickster := newTrickster(w)
	w.Set("onchain.relay.bump_after_seconds", 3600)
	w.Set("onchain.permits.expiry_seconds", 900)
	s := w.Serve()
	all := allClients(t, s.Agent)

	release := holdBack(t, w.Chain)
	finished := together(t, all, func(c client) ([]receipt, error) { return c.transact(call(trickster, "poke()")) })
	rig.Until(t, "every client has sent", func() bool { return len(decisionsWith(s.Agent, "state", "pending")) == len(all) })
	breakTrickster(w, trickster)
	release()
	keepMining(t, w.Chain)

	finished(func(t *testing.T, c client, receipts []receipt, err error) {
		if c.library == "viem" || c.library == "cast" {
			require.NoError(t, err)
			require.False(t, receipts[0].OK)
		} else {
			require.Regexp(t, `CALL_EXCEPTION|reverted by the EVM|Transaction has been reverted`, failureOf(t, err).Text)
		}
	})
	s.Settled()
	require.Len(t, decisionsWith(s.Agent, "state", "reverted"), len(all))
}

// breakTrickster outbids the relayer, so that it comes first in the next block.
func breakTrickster(w *rig.World, trickster common.Address) {
	tx := w.Call(trickster, nil, trickABI.PackSetBroken(true))
	tx["from"], tx["gas"], tx["gasPrice"] = w.Chain.Accounts[0], "0x100000", "0xffffffffff"
	w.Chain.Do(nil, "eth_sendTransaction", tx)
}
