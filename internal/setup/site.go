package setup

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"strings"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/keys"
	"github.com/fishnet-rpc/fishnet/internal/vault"
	"github.com/fishnet-rpc/fishnet/permits"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

// Site is one configuration together with its vault, which stays locked until a secret is needed.
type Site struct {
	Config *config.Config
	// Sent, if set, hears of each transaction before the wait for it begins.
	Sent func(hash common.Hash)

	vault *vault.Lazy
}

// Open loads a configuration file.
func Open(file string) (*Site, error) {
	vault.Harden()
	c, err := config.Load(file)
	if err != nil {
		return nil, err
	}
	return &Site{Config: c, vault: vault.NewLazy(c.Vault.Path, c.Vault.Keychain)}, nil
}

// Close locks the vault again.
func (s *Site) Close() error { return s.vault.Close() }

// StopPrompting makes a secret fail where it would ask for the vault's password.
func (s *Site) StopPrompting() { s.vault.StopPrompting() }

// chain returns the chain with this id, or the first for 0.
func (s *Site) chain(id uint64) (config.Chain, error) {
	if id == 0 {
		return s.Config.Chains[0], nil
	}
	chain, ok := s.Config.Chain(id)
	if !ok {
		return chain, fmt.Errorf("chain %d is not in onchain.chain_ids; add it there, with a node under [onchain.rpc]", id)
	}
	return chain, nil
}

// FromVault returns one of the vault's entries, for the config's Reveal methods.
func (s *Site) FromVault(name string) (string, error) { return s.vault.Get(name) }

// Pool returns the chain's nodes without asking them anything. Log may be nil.
func (s *Site) Pool(chain config.Chain, log *slog.Logger) (*rpcproxy.Pool, error) {
	urls, err := chain.RPCURLs(s.vault.Get)
	if err != nil {
		return nil, err
	}
	return rpcproxy.NewPool(chain.ID, urls, rpcproxy.PoolOptions{Timeout: s.Config.Server.UpstreamTimeout, Log: log})
}

// connect returns the chain's nodes once one has answered. The pool never uses one on another chain.
func (s *Site) connect(ctx context.Context, chain config.Chain) (*rpcproxy.Pool, error) {
	pool, err := s.Pool(chain, nil)
	if err != nil {
		return nil, err
	}
	if err := usable(chain, pool.Verify(ctx)); err != nil {
		pool.Close()
		return nil, err
	}
	return pool, nil
}

func usable(chain config.Chain, upstreams []rpcproxy.UpstreamStatus) error {
	var failures []string
	for _, upstream := range upstreams {
		if upstream.Err != nil {
			failures = append(failures, describeUpstream(upstream))
		}
	}
	if len(failures) == len(upstreams) {
		return fmt.Errorf("no node answers for chain %d (%s); check onchain.rpc.%[1]d and the network", chain.ID, strings.Join(failures, "; "))
	}
	return nil
}

func describeUpstream(upstream rpcproxy.UpstreamStatus) string {
	return upstream.Name + ": " + printable(upstream.Err.Error())
}

func (s *Site) keyEnv() keys.Env { return keys.Env{Dir: s.Config.Dir(), Vault: s.vault.Get} }

// OpenKey opens the key of one setting, such as keys.signer.
func (s *Site) OpenKey(ctx context.Context, setting string, uri config.Secret) (keys.Key, error) {
	revealed, err := uri.Reveal(s.vault.Get)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", setting, err)
	}
	key, err := keys.Open(ctx, revealed, s.keyEnv())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", setting, err)
	}
	return key, nil
}

// OpenApprover opens the P-256 key, and returns it with what closes it.
func (s *Site) OpenApprover(ctx context.Context, approval config.Approval) (*permits.Approver, io.Closer, error) {
	uri, err := approval.Key.Reveal(s.vault.Get)
	if err != nil {
		return nil, nil, fmt.Errorf("onchain.approval.key: %w", err)
	}
	return keys.OpenApprover(ctx, uri, approval.TTL, s.keyEnv())
}

func (s *Site) addressOf(ctx context.Context, setting string, uri config.Secret) (common.Address, error) {
	key, err := s.OpenKey(ctx, setting, uri)
	if err != nil {
		return common.Address{}, err
	}
	return key.Address(), key.Close()
}
