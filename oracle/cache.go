package oracle

import (
	"context"
	"time"

	"github.com/ethereum/go-ethereum/common"
)

// flight is a read in progress, which callers that miss the same token wait for.
type flight struct {
	done      chan struct{}
	seen      map[common.Address]sighting // set before done is closed
	abandoned bool                        // its caller gave up, so its failure says nothing about the node
}

// recall returns a sighting of each token: cached, shared with a read under way, or read now.
func (o *Oracle) recall(ctx context.Context, tokens []common.Address) map[common.Address]sighting {
	seen := make(map[common.Address]sighting, len(tokens))
	for len(tokens) > 0 {
		var missing []common.Address
		var own *flight
		awaited := map[common.Address]*flight{}

		o.mu.Lock()
		now := o.settings.Now()
		for _, token := range tokens {
			if s, ok := o.cached(token, now); ok {
				seen[token] = s
				continue
			}
			if o.flights[token] == nil {
				if own == nil {
					own = &flight{done: make(chan struct{})}
				}
				o.flights[token] = own
				missing = append(missing, token)
			}
			awaited[token] = o.flights[token]
		}
		o.mu.Unlock()

		if own != nil {
			o.fly(ctx, own, missing)
		}
		tokens = nil
		for token, f := range awaited {
			switch {
			case f != own && !f.wait(ctx):
				seen[token] = sighting{}
			case f.abandoned && ctx.Err() == nil:
				tokens = append(tokens, token)
			default:
				seen[token] = f.seen[token]
			}
		}
	}
	return seen
}

func (f *flight) wait(ctx context.Context) bool {
	select {
	case <-f.done:
		return true
	case <-ctx.Done():
		return false
	}
}

func (o *Oracle) fly(ctx context.Context, f *flight, tokens []common.Address) {
	defer func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		for _, token := range tokens {
			delete(o.flights, token)
		}
		close(f.done)
	}()
	f.seen = o.observe(ctx, tokens, forSend)
	f.abandoned = ctx.Err() != nil
}

// cached returns a sighting that can stand in for a read. The caller holds o.mu.
func (o *Oracle) cached(token common.Address, now time.Time) (sighting, bool) {
	if _, off := o.depegged[token]; o.routes.stable[token] && !off {
		if facts := o.facts(token); facts.hasDecimals {
			return sighting{facts: facts}, true
		}
	}
	s, ok := o.sightings.Get(token)
	age := now.Sub(s.readAt)
	// A price that has aged out since it was read may have a successor on chain.
	return s, ok && age >= 0 && age < o.settings.CacheTTL && s.firstGood(now) == s.firstGood(s.readAt)
}

// remember caches a sighting and acts on what it shows. A read that the node failed is dropped,
// which leaves the earlier one to serve out its time.
func (o *Oracle) remember(token common.Address, s sighting, why occasion) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if s.facts.known && !o.facts(token).hasDecimals {
		o.tokens.Add(token, s.facts)
	}
	now := o.settings.Now()
	earlier, ok := o.sightings.Peek(token)
	overtaken := ok && earlier.readAt.After(s.readAt) && !earlier.readAt.After(now)
	if overtaken || !s.complete() {
		return
	}
	o.sightings.Add(token, s)
	o.watchPeg(token, s, now)
	o.watchStaleness(token, s, now, why)
	o.quote(token, s, now) // for LastGood
}
