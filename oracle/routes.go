package oracle

import (
	"time"

	"github.com/ethereum/go-ethereum/common"
)

// defaultHeartbeat is assumed for a configured feed that gives none, and for Supra, which publishes
// none. It errs on the short side: too short refuses a send and says why, too long goes unnoticed.
const defaultHeartbeat = time.Hour

// routes is the registry with the settings laid over it. It never changes.
type routes struct {
	order   []string // the oracles in use, primary first
	wrapped common.Address
	stable  map[common.Address]bool
	feeds   map[common.Address][]feed
	pairs   map[common.Address]SupraPair

	supra, sequencer common.Address
}

func newRoutes(s Settings) routes {
	builtIn := registry[s.ChainID]
	r := routes{
		order:     []string{s.Primary},
		wrapped:   s.WrappedNative,
		stable:    map[common.Address]bool{},
		feeds:     map[common.Address][]feed{},
		pairs:     map[common.Address]SupraPair{},
		supra:     either(s.SupraContract, builtIn.supra),
		sequencer: either(s.SequencerFeed, builtIn.sequencer),
	}
	if s.Fallback != "" && s.Fallback != s.Primary {
		r.order = append(r.order, s.Fallback)
	}

	heartbeats := map[common.Address]time.Duration{}
	for i, l := range builtIn.listings {
		tokens := []common.Address{l.token}
		if i == 0 {
			r.wrapped = either(r.wrapped, l.token)
			tokens = append(tokens, native, r.wrapped)
		}
		for _, token := range tokens {
			r.feeds[token] = l.feeds
			if l.pair != nil {
				r.pairs[token] = *l.pair
			}
		}
		if l.stable {
			r.stable[l.token] = true
		}
		for _, f := range l.feeds {
			heartbeats[f.address] = f.heartbeat
		}
	}

	for _, token := range s.Stablecoins {
		r.stable[token] = true
	}
	for token := range s.Feeds {
		for _, t := range r.withTwin(token) {
			f, _ := lookUp(r, s.Feeds, t)
			r.feeds[t] = []feed{{address: f.Address, heartbeat: either(f.Heartbeat, heartbeats[f.Address])}}
		}
	}
	for token := range s.SupraPairs {
		for _, t := range r.withTwin(token) {
			r.pairs[t], _ = lookUp(r, s.SupraPairs, t)
		}
	}
	return r
}

// withTwin returns token and, for native ETH or its wrapper, the other of the two.
func (r routes) withTwin(token common.Address) []common.Address {
	switch {
	case r.wrapped == common.Address{}:
	case token == native:
		return []common.Address{native, r.wrapped}
	case token == r.wrapped:
		return []common.Address{r.wrapped, native}
	}
	return []common.Address{token}
}

// lookUp finds the entry for token, or else for its twin.
func lookUp[V any](r routes, entries map[common.Address]V, token common.Address) (v V, ok bool) {
	for _, t := range r.withTwin(token) {
		if v, ok = entries[t]; ok {
			break
		}
	}
	return v, ok
}

func either[T comparable](preferred, otherwise T) T {
	var zero T
	if preferred != zero {
		return preferred
	}
	return otherwise
}

// maxAge is how old a price may be. Updates land a little after the heartbeat, hence the margin.
func (s Settings) maxAge(heartbeat time.Duration) time.Duration {
	heartbeat = either(heartbeat, defaultHeartbeat)
	return either(s.MaxStaleness, heartbeat+max(heartbeat/10, time.Minute))
}
