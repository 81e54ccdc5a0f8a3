package rig

import (
	"bufio"
	"context"
	"encoding/json"
	"net/url"
	"path"
	"sync"
	"syscall"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Playground is a running `fishnet-rpc dev`. Without --rpc, its chain is go-ethereum's.
type Playground struct {
	Agent                                 `json:"-"`
	RPCURL                                string `json:"rpc_url"`
	DashboardURL                          string `json:"dashboard_url"`
	Config                                string
	Wallet, Recipient, USDC, WETH, Router common.Address

	// Stop sends SIGTERM and requires a clean exit. The end of the test does so too.
	Stop func() `json:"-"`
}

// Dev starts a playground of the given binary on free ports, and waits for its line of JSON.
func Dev(t testing.TB, binary string, args ...string) *Playground {
	t.Helper()
	avoidMidnight()
	args = append([]string{"dev", "--json", "--listen", "127.0.0.1:0", "--admin-listen", "127.0.0.1:0"}, args...)
	cmd := Command(context.Background(), t.TempDir(), nil, binary, args...)
	log := new(buffer)
	cmd.Stderr = log
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	p := &Playground{Stop: sync.OnceFunc(func() {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		if err := cmd.Wait(); err != nil {
			t.Errorf("dev ended with %v:\n%s", err, log)
		} else if t.Failed() {
			t.Logf("dev's log:\n%s", log)
		}
	})}
	t.Cleanup(p.Stop)

	line, err := bufio.NewReader(stdout).ReadBytes('\n')
	require.NoError(t, err, "dev ended before it was ready")
	require.NoError(t, json.Unmarshal(line, p))
	address, err := url.Parse(p.RPCURL)
	require.NoError(t, err)
	p.Agent = Agent{t: t, Base: "http://" + address.Host, ChainID: gjson.GetBytes(line, "chain_id").Uint(), Token: path.Base(address.Path)}
	return p
}

// Env returns the variables that the README's examples read.
func (p *Playground) Env() []string {
	return []string{"RPC_URL=" + p.RPCURL, "RECIPIENT=" + p.Recipient.Hex(), "USDC=" + p.USDC.Hex()}
}
