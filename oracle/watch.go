package oracle

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
)

const (
	alertStale = "price_feed_stale"
	alertDepeg = "stablecoin_depeg"

	// alertRepeat is how often an alert is raised again while its cause lasts.
	alertRepeat = time.Hour
	// uncachedPegCheck is how often pegs are checked when there is no cache to keep warm.
	uncachedPegCheck = 2 * time.Second
	// refreshTimeout keeps one hung read from ending the watch.
	refreshTimeout = 30 * time.Second
)

// pegTolerance is how far from $1 a stablecoin may be and still count as $1.
var pegTolerance = decimal.New(2, -2)

type alertKey struct {
	kind, source string
	token        common.Address
}

// Run keeps the cache warm and watches the stablecoins' pegs until ctx ends.
func (o *Oracle) Run(ctx context.Context) {
	every := uncachedPegCheck
	if ttl := o.settings.CacheTTL; ttl > 0 {
		every = min(max(ttl/2, 100*time.Millisecond), time.Minute)
	}
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	for {
		o.refresh(ctx)
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func (o *Oracle) refresh(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, refreshTimeout)
	defer cancel()
	tokens := slices.Concat(o.settings.Warm, sorted(o.routes.stable))
	if o.settings.CacheTTL > 0 {
		tokens = append(tokens, o.routes.withTwin(native)...)
	}
	o.observe(ctx, distinct(tokens), forWatch)
}

func sorted[V any](entries map[common.Address]V) []common.Address {
	return slices.SortedFunc(maps.Keys(entries), common.Address.Cmp)
}

func (o *Oracle) atPeg(token common.Address) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	_, off := o.depegged[token]
	return o.routes.stable[token] && !off
}

// watchPeg moves a stablecoin off its peg or back. Only a fresh price does either: silence changes
// nothing. The caller holds o.mu.
func (o *Oracle) watchPeg(token common.Address, s sighting, now time.Time) {
	i := s.firstGood(now)
	if !o.routes.stable[token] || i < 0 {
		return
	}
	key := alertKey{kind: alertDepeg, token: token}
	usd, _, _ := s.prices[i].at(s.clock(now))
	if usd.Sub(oneDollar).Abs().LessThanOrEqual(pegTolerance) {
		delete(o.depegged, token)
		delete(o.alerted, key)
		return
	}
	o.depegged[token] = usd
	o.raise(key, s, now, fmt.Sprintf("is off its peg at $%s (%s), and is counted at that price until it returns", usd, s.prices[i].source))
}

// watchStaleness reports each oracle that the token depends on and whose price has stopped moving.
// The caller holds o.mu.
func (o *Oracle) watchStaleness(token common.Address, s sighting, now time.Time, why occasion) {
	if why == forWatch && !o.inUse(token) {
		return
	}
	for _, p := range s.prices {
		key := alertKey{kind: alertStale, source: p.source, token: token}
		switch _, _, f := p.at(s.clock(now)); f.kind {
		case 0:
			delete(o.alerted, key)
			return // an idle fallback is no news while the primary works
		case faultStale, faultSequencer:
			o.raise(key, s, now, "has no fresh price: "+f.text)
		default:
		}
	}
}

// inUse reports whether the settings name the token, as opposed to the registry alone.
func (o *Oracle) inUse(token common.Address) bool {
	s := o.settings
	_, fed := s.Feeds[token]
	_, paired := s.SupraPairs[token]
	_, manual := s.Manual[token]
	return token == native || fed || paired || manual || slices.Contains(s.Warm, token) || slices.Contains(s.Stablecoins, token)
}

func (o *Oracle) raise(key alertKey, s sighting, now time.Time, what string) {
	if last, ok := o.alerted[key]; ok && now.Sub(last) < alertRepeat {
		return
	}
	o.alerted[key] = now
	chain := o.settings.ChainID
	o.settings.Alert(key.kind, fmt.Sprintf("%d:%s", chain, key.token),
		fmt.Sprintf("%s (%s) on chain %d %s", either(s.facts.symbol, "Token"), key.token, chain, what))
}
