package app

import (
	"context"
	"crypto/sha256"
	"fmt"
	"reflect"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor"
	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/relay"
	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/setup"
	"github.com/fishnet-rpc/fishnet/oracle"
)

// state is all that a reload replaces. It is never changed once published, so a request that has
// loaded it sees one policy, one set of agents and one set of keys.
type state struct {
	config *config.Config
	keys   keyring
	agents map[common.Hash]string // by the hash of their tokens
	chains map[uint64]*interceptor.Settings
}

// warmWithin keeps a node that hangs from holding up a change of policy.
const warmWithin = 2 * time.Second

// adopt puts a config in force, whole or not at all. It needs no node.
func (s *server) adopt(ctx context.Context, cfg *config.Config) error {
	s.changing.Lock()
	defer s.changing.Unlock()
	hooks, err := s.webhooks(cfg)
	if err != nil {
		return err
	}
	decoders := make([]*decode.Registry, len(s.chains))
	for i, c := range s.chains {
		settings, _ := cfg.Chain(c.id)
		if decoders[i], err = decode.NewRegistry(c.id, settings.WrappedNative, settings.Decoders); err != nil {
			return fmt.Errorf("onchain.decoders on chain %d: %w", c.id, err)
		}
	}
	keys, err := s.openKeys(ctx, cfg)
	if err != nil {
		return err
	}

	for i, c := range s.chains {
		settings, _ := cfg.Chain(c.id)
		c.decoders = decoders[i]
		c.reprice(ctx, setup.OracleSettings(settings))
	}
	s.publish(cfg, keys)
	s.alerts.SetWebhooks(hooks)
	for _, warning := range cfg.Warnings {
		s.log.Warn(warning)
	}
	return nil
}

// publish makes the next state from its parts. The caller holds s.changing.
func (s *server) publish(cfg *config.Config, keys keyring) {
	next := &state{config: cfg, keys: keys, agents: map[common.Hash]string{}, chains: map[uint64]*interceptor.Settings{}}
	for name, agent := range cfg.Agents {
		next.agents[agent.TokenSHA256] = name
	}
	for _, c := range s.chains {
		chain, _ := cfg.Chain(c.id)
		settings := &interceptor.Settings{
			Config: cfg, Chain: chain, Decoders: c.decoders, Oracle: c.oracle, Signer: keys.signer, Approver: keys.approver,
			Batches: true, Signatures: true, // as long as that is unknown, clients are not told to do without
		}
		if c.wallet != nil {
			settings.Verified, settings.Batches, settings.Signatures = true, c.wallet.Batches, c.wallet.Signatures
		}
		next.chains[c.id] = settings
		c.relay.Configure(relaySettings(settings, keys))
	}
	if old := s.state.Swap(next); old != nil && old.keys != keys {
		s.retire(old.keys, keys)
	}
}

func relaySettings(s *interceptor.Settings, keys keyring) relay.Settings {
	tuning := s.Chain.Relay
	return relay.Settings{
		ChainID: s.Chain.ID, Wallet: s.Chain.Rules.Wallet, Key: keys.relayer, Signer: keys.signer.Address(), Sign: s.SignNoOp,
		Confirmations: tuning.Confirmations, Poll: tuning.Poll, BumpAfter: tuning.BumpAfter, PermitLifetime: s.Chain.Permits.Expiry,
		MaxFee: tuning.MaxFeeGwei.Shift(9).BigInt(), LowBalance: tuning.LowBalanceETH.Shift(18).BigInt(),
	}
}

// reprice replaces the oracle if its settings have changed. Otherwise it keeps what it has learned.
func (c *chain) reprice(ctx context.Context, pricing oracle.Settings) {
	if c.oracle != nil && reflect.DeepEqual(pricing, c.pricing) {
		return
	}
	c.pricing = pricing
	pricing.Alert = c.alerts.Raise
	prices := oracle.New(c.pool, pricing)
	// At the start, verify does this once a node has answered.
	if c.wallet != nil {
		warming, cancel := context.WithTimeout(ctx, warmWithin)
		defer cancel()
		c.checkPrices(warming, prices)
	}
	if c.stopOracle != nil {
		c.stopOracle()
	}
	running, stop := context.WithCancel(c.background)
	c.oracle, c.stopOracle = prices, stop
	c.workers.Go(func() { prices.Run(running) })
}

func (c *chain) checkPrices(ctx context.Context, prices *oracle.Oracle) {
	for _, finding := range prices.Verify(ctx) {
		c.log.Warn(finding.Problem, "chain", c.id, "token", finding.Token)
		if finding.Fatal {
			c.alerts.Raise(alerts.ConfigInvalid, fmt.Sprint(c.id, "/", finding.Token),
				fmt.Sprintf("A price source for %s on chain %d is refused: %s", finding.Token, c.id, finding.Problem))
		}
	}
}

func (s *server) webhooks(cfg *config.Config) (hooks []alerts.Webhook, err error) {
	for _, from := range cfg.Webhooks {
		hook := alerts.Webhook{Name: from.Name, Format: from.Format, Alerts: from.Alerts}
		if hook.URL, err = from.URL.Reveal(s.site.FromVault); err == nil {
			hook.Secret, err = from.Secret.Reveal(s.site.FromVault)
		}
		if err != nil {
			return nil, fmt.Errorf("webhooks.%s: %w", from.Name, err)
		}
		hooks = append(hooks, hook)
	}
	return hooks, nil
}

// applyControls records the policy now in force, and gives the oracles the operator's prices. Each
// send does the same, so a failure here only delays the record.
func (s *server) applyControls(ctx context.Context) error {
	controls, err := s.ledger.Controls(ctx)
	if err != nil {
		return fmt.Errorf("read the ledger: %w", err)
	}
	for _, settings := range s.state.Load().chains {
		if _, err := settings.Adopt(ctx, s.ledger, controls); err != nil {
			return fmt.Errorf("record the policy: %w", err)
		}
	}
	return nil
}

// recordTokens puts a change of who holds a token into the audit log.
func (s *server) recordTokens(ctx context.Context) error {
	cfg := s.state.Load().config
	hashes := map[string]common.Hash{"operator": cfg.Admin.TokenSHA256}
	for name, agent := range cfg.Agents {
		hashes["agent "+name] = agent.TokenSHA256
	}
	if err := s.ledger.AdoptTokens(ctx, hashes); err != nil {
		return fmt.Errorf("record who holds a token: %w", err)
	}
	return nil
}

// authenticate looks up a token's hash, so its timing says nothing about any token.
func (s *server) authenticate(token string) (agent string, ok bool) {
	agent, ok = s.state.Load().agents[sha256.Sum256([]byte(token))]
	return agent, ok
}
