// Package devnet is the playground: a chain with a funded wallet, test tokens, feeds and a router,
// and the real server on top of it.
package devnet

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"sync"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/ethclient"

	"github.com/fishnet-rpc/fishnet/internal/admin"
	"github.com/fishnet-rpc/fishnet/internal/app"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/setup"
)

// Options configure a playground.
type Options struct {
	Server              app.Options
	RPC                 string // empty: a chain in this process
	Dir                 string // empty: nothing is kept
	Listen, AdminListen string
	Demo                bool
	Ready               func(Playground)
}

// Playground tells how to use one that is running.
type Playground struct {
	RPCURL       string  `json:"rpc_url"`
	DashboardURL string  `json:"dashboard_url"`
	ChainID      uint64  `json:"chain_id"`
	Wallet       Address `json:"wallet"`
	Recipient    Address `json:"recipient"`
	USDC         Address `json:"usdc"`
	WETH         Address `json:"weth"`
	Router       Address `json:"router"`
	Config       string  `json:"config"`
}

// Address is an address that is spelled with its checksum, also in JSON.
type Address struct{ common.Address }

// MarshalText spells the address.
func (a Address) MarshalText() ([]byte, error) { return []byte(a.Hex()), nil }

// Run serves a playground until ctx ends.
func Run(ctx context.Context, o Options) (err error) {
	dir := home(o.Dir)
	if o.Dir == "" {
		temporary, err := os.MkdirTemp("", "fishnet-dev-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(temporary)
		dir = home(temporary)
	}
	key, err := dir.claim()
	if err != nil {
		return err
	}
	if o.RPC == "" {
		geth, err := startGeth(o.Dir, crypto.PubkeyToAddress(key.PublicKey))
		if err != nil {
			return fmt.Errorf("start the chain: %w", err)
		}
		defer geth.Close()
		o.RPC = geth.HTTPEndpoint()
	}
	boss := &owner{key: key}
	if boss.node, err = ethclient.DialContext(ctx, o.RPC); err == nil {
		defer boss.node.Close()
		boss.chainID, err = boss.node.ChainID(ctx)
	}
	if err != nil {
		return errors.New("no node answers at --rpc; start one, such as anvil, or leave the flag out")
	}
	w, err := dir.world(ctx, boss)
	if err != nil {
		return err
	}
	for key, value := range map[string]string{
		"server.listen": o.Listen, "server.admin_listen": o.AdminListen, fmt.Sprint("onchain.rpc.", w.ChainID): o.RPC,
	} {
		if err := setup.Set(dir.config(), key, value); err != nil {
			return err
		}
	}
	if err := boss.freshen(ctx); err != nil {
		return fmt.Errorf("mine a block: %w", err)
	}
	return serve(ctx, o, dir, w, boss)
}

func serve(ctx context.Context, o Options, dir home, w world, boss *owner) error {
	var show demo
	if o.Demo {
		if err := show.prepare(dir.config()); err != nil {
			return err
		}
	}
	var running sync.WaitGroup
	defer running.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	running.Go(func() { boss.keepFresh(ctx) })

	o.Server.Listening = func(agents, operator net.Addr) {
		bound := &config.Config{Server: config.Server{Listen: agents.String()}}
		// Passkeys need a name, not an IP address.
		host, port, _ := net.SplitHostPort(operator.String())
		if ip := net.ParseIP(host); ip.IsUnspecified() || host == "127.0.0.1" {
			host = "localhost"
		}
		p := Playground{
			RPCURL: setup.AgentURL(bound, w.ChainID, w.AgentToken), DashboardURL: admin.LoginURL("http://"+net.JoinHostPort(host, port), w.OperatorToken),
			ChainID: w.ChainID, Wallet: Address{w.Wallet}, Recipient: Address{w.Recipient},
			USDC: Address{w.USDC}, WETH: Address{w.WETH}, Router: Address{w.Router}, Config: dir.config(),
		}
		running.Go(func() {
			if o.Demo {
				if err := show.run(ctx, p); err != nil && ctx.Err() == nil {
					o.Server.Log.Warn("the demo stopped early", "err", err)
				}
			}
			o.Ready(p)
		})
	}
	return app.Run(ctx, dir.config(), o.Server)
}
