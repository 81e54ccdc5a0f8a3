package clients

import (
	"bytes"
	"math/big"
	"os"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

const (
	transfer = "transfer(address,uint256)"
	approve  = "approve(address,uint256)"
	swap     = "exactInputSingle((address,address,uint24,address,uint256,uint256,uint160))"
)

var trickABI = fixtures.NewTrickster()

func usdc(amount string) *big.Int { return testchain.Units(amount, 6) }

func stranger(t *testing.T) common.Address {
	_, address := testchain.NewKey(t)
	return address
}

func etherOf(agent rig.Agent, account common.Address) string {
	return hexutil.MustDecodeBig(agent.Ask("eth_getBalance", account, "latest").Str).String()
}

func tokensOf(agent rig.Agent, token, account common.Address) string {
	word := agent.Ask("eth_call", object{"to": token, "data": hexutil.Bytes(rig.TokenABI.PackBalanceOf(account))}, "latest")
	return common.HexToHash(word.Str).Big().String()
}

// spending returns a function that tells how many dollars the budget has fallen since now.
func spending(agent rig.Agent) func() string {
	before := decimal.RequireFromString(agent.Spent())
	return func() string { return decimal.RequireFromString(agent.Spent()).Sub(before).String() }
}

func decisionsWith(agent rig.Agent, field, value string) (found []gjson.Result) {
	for _, d := range agent.Decisions() {
		if d.Get(field).String() == value {
			found = append(found, d)
		}
	}
	return found
}

// newWorld is rig.New with a window that no midnight empties in the middle of a test.
func newWorld(t *testing.T) *rig.World {
	w := rig.New(t)
	w.Set("onchain.limits.spend_window", "rolling_24h")
	return w
}

func newTrickster(w *rig.World) common.Address {
	trickster := w.Chain.Deploy(fixtures.TricksterMetaData.Bin, nil)
	w.Allow(trickster, "poke()", "fail(bytes)")
	w.Set("onchain.pricing.undecoded", "simulate")
	return trickster
}

// keepMining makes blocks until the test ends, as a real chain does. Some clients look for a receipt
// only when a block comes.
func keepMining(t *testing.T, chain *testchain.Chain) {
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		for {
			_ = chain.RPC.Call(nil, "evm_mine")
			select {
			case <-time.After(500 * time.Millisecond):
			case <-t.Context().Done():
				return
			}
		}
	}()
	t.Cleanup(func() { <-stopped })
}

// holdBack stops anvil from mining until the returned function is called, or the test ends.
func holdBack(t *testing.T, chain *testchain.Chain) (release func()) {
	chain.Do(nil, "evm_setAutomine", false)
	release = func() {
		require.NoError(t, chain.RPC.Call(nil, "evm_mine"))
		require.NoError(t, chain.RPC.Call(nil, "evm_setAutomine", true))
	}
	t.Cleanup(release)
	return release
}

// playground starts `fishnet-rpc dev` with further arguments, and a window like newWorld's.
func playground(t *testing.T, args ...string) *rig.Playground {
	p := rig.Dev(t, rig.Binary(t), args...)
	editConfig(t, p.Config, "[onchain.limits]\n", "[onchain.limits]\nspend_window = \"rolling_24h\"\n")
	rig.Until(t, "the window rolls", func() bool { return p.Ask("fishnet_budget").Get("spend_window").Str == "rolling_24h" })
	return p
}

func editConfig(t *testing.T, path, old, replacement string) {
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(path+".new", bytes.Replace(text, []byte(old), []byte(replacement), 1), 0o600))
	require.NoError(t, os.Rename(path+".new", path))
}
