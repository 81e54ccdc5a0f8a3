package app

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor"
	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/relay"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/reconcile"
	"github.com/fishnet-rpc/fishnet/internal/setup"
	"github.com/fishnet-rpc/fishnet/oracle"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

const (
	verifyWithin = 10 * time.Second
	verifyEvery  = 500 * time.Millisecond
)

// chain is what serves one chain.
type chain struct {
	*server
	id          uint64
	pool        *rpcproxy.Pool
	relay       *relay.Relay
	simulator   *simulate.Simulator
	interceptor *interceptor.Interceptor
	pulse       pulse

	// The parts of the next state, under server.changing.
	wallet     *setup.Wallet // nil until a node has shown it
	decoders   *decode.Registry
	pricing    oracle.Settings
	oracle     *oracle.Oracle
	stopOracle context.CancelFunc
}

func (s *server) newChain(settings config.Chain) (*chain, error) {
	pool, err := s.site.Pool(settings, s.log)
	if err != nil {
		return nil, fmt.Errorf("chain %d: %w", settings.ID, err)
	}
	c := &chain{server: s, id: settings.ID, pool: pool, simulator: simulate.New(pool)}
	c.relay = relay.New(pool, s.ledger, relay.Settings{ChainID: c.id}, s.alerts.Raise, s.log)
	c.interceptor = interceptor.New(interceptor.Parts{
		Node: pool, Ledger: s.ledger, Relay: c.relay, Simulator: c.simulator, Settings: c.settings,
		Rekey: s.rekey, Alert: s.alerts.Raise, Count: s.metrics.counter(c.id), Log: s.log,
	})
	return c, nil
}

func (c *chain) settings() *interceptor.Settings {
	return c.state.Load().chains[c.id]
}

// mismatchError means that the chain is not what the config says, so that waiting will not help.
type mismatchError struct{ error }

// start refuses a mismatch, but not a node that is down: watch then goes on trying.
func (c *chain) start(ctx context.Context) error {
	if !c.shared {
		if err := c.refundInterrupted(ctx); err != nil {
			return fmt.Errorf("read the ledger: %w", err)
		}
	}
	err := c.verify(ctx)
	if err != nil && !errors.As(err, new(mismatchError)) {
		c.log.Warn("sends are refused until a node answers", "chain", c.id, "err", err)
		return ctx.Err()
	}
	return err
}

// refundInterrupted spares the wait that is needed when another instance might still be at work.
func (c *chain) refundInterrupted(ctx context.Context) error {
	open, _, err := c.ledger.Open(ctx, c.id)
	for _, d := range open {
		if err == nil && d.State == ledger.Reserved {
			_, err = c.ledger.Abandon(ctx, d.ID, "Fishnet stopped before it was relayed", common.Hash{})
		}
	}
	return err
}

func (c *chain) verify(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, verifyWithin)
	defer cancel()
	for _, upstream := range c.pool.Verify(ctx) {
		if upstream.WrongChain {
			return mismatchError{fmt.Errorf("the node's chain id does not match: %s %w; correct onchain.rpc.%d or chain_ids", upstream.Name, upstream.Err, c.id)}
		}
	}
	now := c.settings()
	address := now.Chain.Rules.Wallet
	wallet, err := setup.VerifyWallet(ctx, c.pool, address, now.Signer.Address())
	if errors.Is(err, setup.ErrNoWallet) || errors.Is(err, setup.ErrNotFishnet) || errors.Is(err, setup.ErrSignerMismatch) {
		return mismatchError{fmt.Errorf("chain %d: %w", c.id, err)}
	} else if err != nil {
		return err
	}

	c.checkPrices(ctx, now.Oracle)
	method, err := c.simulator.Method(ctx, address)
	if err != nil {
		c.log.Warn("the node did not simulate, and sends are refused while it does not", "chain", c.id, "err", err)
	}
	if !wallet.Batches {
		c.log.Warn("the wallet has no executeBatch, so batches and the on-chain bound are not available", "chain", c.id)
	}
	c.changing.Lock()
	defer c.changing.Unlock()
	c.wallet = &wallet
	latest := c.state.Load()
	c.publish(latest.config, latest.keys)
	c.log.Info("wallet verified", "chain", c.id, "wallet", address, "owner", wallet.Owner, "paused", wallet.Paused,
		"relayer", latest.keys.relayer.Address(), "simulation", method)
	return nil
}

// watch waits for the wallet to be verified, and then looks out for executions that are not ours.
func (c *chain) watch(ctx context.Context) {
	for !c.settings().Verified {
		if !pause(ctx, verifyEvery) {
			return
		}
		if err := c.verify(ctx); errors.As(err, new(mismatchError)) {
			c.fail(err)
			return
		}
	}
	reconcile.Watch(ctx, reconcile.Options{
		Node: c.pool, Ledger: c.ledger, Store: c.store, ChainID: c.id, Poll: 5 * c.settings().Chain.Relay.Poll,
		Wallet: func() common.Address { return c.settings().Chain.Rules.Wallet }, Alert: c.alerts.Raise, Log: c.log,
	})
}
