package app

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/fishnet-rpc/fishnet/interceptor/relay"
)

// pulseTTL keeps /readyz and /metrics, which need no token, from using up a provider's quota.
const pulseTTL = time.Second

// pulse is the last look at the chain that was taken for them.
type pulse struct {
	mu         sync.Mutex
	at         time.Time
	conditions *relay.Conditions
	err        error
}

func (c *chain) conditions(ctx context.Context) (*relay.Conditions, error) {
	p := &c.pulse
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.at) > pulseTTL {
		p.conditions, p.err = c.relay.Observe(ctx)
		if p.err == nil && p.conditions.Signer != c.settings().Signer.Address() {
			c.rekey(ctx)
		}
		p.at = time.Now()
	}
	return p.conditions, p.err
}

// ready reports whether a send would get a decision. The stop switch and a paused wallet give one.
func (s *server) ready(ctx context.Context) error {
	if err := s.ledger.Ping(ctx); err != nil {
		return fmt.Errorf("the ledger: %w", err)
	}
	for _, c := range s.chains {
		if !c.settings().Verified {
			return fmt.Errorf("chain %d: the wallet is not verified yet", c.id)
		}
		conditions, err := c.conditions(ctx)
		if err != nil {
			return fmt.Errorf("chain %d: %w", c.id, err)
		}
		if conditions.Signer != c.settings().Signer.Address() {
			return fmt.Errorf("chain %d: the wallet trusts another signer", c.id)
		}
	}
	return nil
}
