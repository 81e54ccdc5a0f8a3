package devnet

import (
	"errors"
	"math/big"
	"path/filepath"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core"
	"github.com/ethereum/go-ethereum/core/rawdb"
	"github.com/ethereum/go-ethereum/eth"
	"github.com/ethereum/go-ethereum/eth/catalyst"
	"github.com/ethereum/go-ethereum/eth/ethconfig"
	"github.com/ethereum/go-ethereum/eth/filters"
	"github.com/ethereum/go-ethereum/node"
	"github.com/ethereum/go-ethereum/p2p"
	"github.com/ethereum/go-ethereum/rpc"
)

// startGeth runs go-ethereum in this process, on a loopback port and with no peers. It mines a block
// for each transaction. With an empty dir, the chain lives in memory.
func startGeth(dir string, faucet common.Address) (_ *node.Node, err error) {
	modules := []string{"eth", "net", "web3"}
	shell := &node.Config{
		Name: "geth", P2P: p2p.Config{NoDiscovery: true, NoDial: true},
		HTTPHost: "127.0.0.1", HTTPModules: modules, HTTPVirtualHosts: []string{"localhost"}, HTTPTimeouts: rpc.DefaultHTTPTimeouts,
		WSHost: "127.0.0.1", WSModules: modules,
	}
	if dir != "" {
		shell.DataDir = filepath.Join(dir, "chain")
	}
	stack, err := node.New(shell)
	if err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			err = errors.Join(err, stack.Close())
		}
	}()

	settings := ethconfig.Defaults
	settings.Genesis = core.DeveloperGenesisBlock(settings.Miner.GasCeil, &faucet)
	settings.NetworkId, settings.SyncMode = settings.Genesis.Config.ChainID.Uint64(), ethconfig.FullSync
	settings.Miner.GasPrice, settings.TxPool.NoLocals, settings.LogNoHistory = big.NewInt(1), true, true
	// Every block's state is written at once, so that the chain never falls behind the ledger.
	settings.StateScheme, settings.NoPruning, settings.SnapshotCache = rawdb.HashScheme, true, 0
	settings.DatabaseCache, settings.TrieCleanCache, settings.TrieDirtyCache = 16, 16, 0
	backend, err := eth.New(stack, &settings)
	if err != nil {
		return nil, err
	}
	events := filters.NewFilterSystem(backend.APIBackend, filters.Config{})
	stack.RegisterAPIs([]rpc.API{{Namespace: "eth", Service: filters.NewFilterAPI(events)}})
	beacon, err := catalyst.NewSimulatedBeacon(0, common.Address{}, backend)
	if err != nil {
		return nil, err
	}
	catalyst.RegisterSimulatedBeaconAPIs(stack, beacon)
	stack.RegisterLifecycle(beacon)
	return stack, stack.Start()
}
