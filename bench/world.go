package main

import (
	"context"
	"encoding/json"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/internal/config"
)

// world is a `fishnet-rpc dev`. It supplies the config and the keys of every measured server, and its
// go-ethereum node gives each answer that the stub replays. Nothing is ever sent to its chain.
type world struct {
	playground
	dev     *process
	rpcPath string // with the agent's token

	geth     *rpc.Client
	mu       sync.Mutex
	recorded map[string]json.RawMessage
}

// playground is the line that `dev --json` prints.
type playground struct {
	RPCURL    string         `json:"rpc_url"`
	ChainID   uint64         `json:"chain_id"`
	Recipient common.Address `json:"recipient"`
	USDC      common.Address `json:"usdc"`
	Config    string         `json:"config"`
}

func startWorld(ctx context.Context, binary, dir string) (*world, error) {
	dev, err := launch(dir, nil, binary, "dev", "--json", "--dir", filepath.Join(dir, "world"), "--listen", anyPort, "--admin-listen", anyPort)
	if err != nil {
		return nil, err
	}
	w := &world{dev: dev, recorded: map[string]json.RawMessage{}}
	err = dev.await(ctx, "the playground is ready", 20*time.Millisecond, func() bool {
		for line := range strings.Lines(dev.output()) {
			if json.Unmarshal([]byte(line), &w.playground) == nil {
				return true
			}
		}
		return false
	})
	if err == nil {
		err = w.connect(ctx)
	}
	if err != nil {
		dev.stop()
		return nil, err
	}
	return w, nil
}

func (w *world) connect(ctx context.Context) error {
	agent, err := url.Parse(w.RPCURL)
	if err != nil {
		return err
	}
	w.rpcPath = agent.Path
	text, err := os.ReadFile(w.Config)
	if err != nil {
		return err
	}
	settings, err := config.Parse(w.Config, text, nil)
	if err != nil {
		return err
	}
	w.geth, err = rpc.DialContext(ctx, string(settings.Chains[0].RPC[0]))
	return err
}

// replay returns what go-ethereum answered when it first had this call.
func (w *world) replay(method, params string) (json.RawMessage, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	result, known := w.recorded[method+params]
	if known {
		return result, nil
	}
	var list []json.RawMessage
	if err := json.Unmarshal([]byte(params), &list); err != nil && params != "" {
		return nil, err
	}
	args := make([]any, len(list))
	for i, arg := range list {
		args[i] = arg
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if err := w.geth.CallContext(ctx, &result, method, args...); err != nil {
		return nil, err
	}
	w.recorded[method+params] = result
	return result, nil
}
