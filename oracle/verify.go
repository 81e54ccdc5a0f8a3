package oracle

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
)

// Finding is something about the prices that the operator should know.
type Finding struct {
	Token   common.Address // zero when it concerns the whole chain
	Problem string
	Fatal   bool // the configuration is wrong for a token in use, and waiting will not help
}

// Verify reads every feed, built in or configured, reports what is wrong, and leaves the cache warm.
// It only reports: a feed that fails these checks is refused whether or not Verify is called.
func (o *Oracle) Verify(ctx context.Context) []Finding {
	s := o.settings
	tokens := distinct(slices.Concat([]common.Address{native}, s.Warm, sorted(o.routes.feeds),
		sorted(s.SupraPairs), sorted(s.Manual), sorted(o.routes.stable)))
	seen := o.observe(ctx, tokens, forWatch)

	findings := o.verifySequencer(ctx)
	if len(s.SupraPairs) > 0 && slices.Contains(o.routes.order, SourceSupra) && o.routes.supra == (common.Address{}) {
		findings = append(findings, Finding{Fatal: true, Problem: "Supra has no known contract on this chain; set contract under [onchain.pricing.supra]"})
	}
	now := s.Now()
	for _, token := range tokens {
		switch {
		case !seen[token].complete():
			findings = slices.Insert(findings, 0, Finding{Problem: "prices could not be checked: " + outage.text})
		case o.inUse(token) || seen[token].facts.isToken: // a chain that borrows an id has few of its tokens
			findings = slices.Concat(findings, o.verifyPrices(token, seen[token], now), o.verifyHeartbeats(token))
		}
	}

	// Each thing is said once, also for ETH and WETH, which share a feed.
	said := map[Finding]bool{}
	return slices.DeleteFunc(findings, func(f Finding) bool {
		if f.Token == o.routes.wrapped {
			f.Token = native
		}
		repeat := said[f]
		said[f] = true
		return repeat
	})
}

func (o *Oracle) verifyPrices(token common.Address, s sighting, now time.Time) (findings []Finding) {
	o.mu.Lock()
	defer o.mu.Unlock()
	report := func(problem string, fatal bool) {
		findings = append(findings, Finding{token, problem, fatal && o.inUse(token)})
	}

	good := s.firstGood(now)
	for i, p := range s.prices {
		_, configured := lookUp(o.routes, o.settings.Feeds, token)
		if p.source == SourceSupra {
			configured = o.settings.SupraContract != common.Address{}
		}
		_, _, f := p.at(s.clock(now))
		wrong := f.kind == faultMismatch || f.kind == faultMissing && configured
		if wrong || f.kind != 0 && (o.inUse(token) || good < 0 || i < good) {
			report(f.text, wrong)
		}
	}

	manual, hasManual := o.manual(token)
	if hasManual && s.facts.hasDecimals && manual.Decimals != s.facts.decimals {
		report(decimalsDisagree(manual, s.facts.decimals), true)
	}
	// A whitelisted router or payee needs no price.
	needsPrice := s.facts.isToken || len(s.prices) > 0 || o.routes.stable[token]
	switch q := o.quote(token, s, now); {
	case len(findings) > 0 || !needsPrice:
	case q.Source == SourceUnavailable:
		report(q.Problem, false)
	case q.Source == SourceStablecoin && len(s.prices) == 0:
		report("the stablecoin has no feed, so a depeg would go unnoticed; add one under [onchain.pricing.feeds]", false)
	}
	return findings
}

func (o *Oracle) verifyHeartbeats(token common.Address) (findings []Finding) {
	limit := o.settings.MaxStaleness
	if limit == 0 || !slices.Contains(o.routes.order, SourceChainlink) {
		return nil
	}
	for _, f := range o.routes.feeds[token] {
		if f.heartbeat > limit {
			findings = append(findings, Finding{Token: token, Problem: fmt.Sprintf(
				"%s has a heartbeat of %d s, longer than max_price_staleness_seconds = %d, so it will often be refused as stale; raise or remove that setting",
				f, f.heartbeat/time.Second, limit/time.Second)})
		}
	}
	return findings
}

// verifySequencer warns when the built-in uptime feed is missing, which configured sources survive.
func (o *Oracle) verifySequencer(ctx context.Context) []Finding {
	if o.routes.sequencer == (common.Address{}) || o.settings.SequencerFeed != (common.Address{}) {
		return nil
	}
	v := &view{to: o.routes.sequencer, data: callLatestRound}
	if o.reader.send(ctx, []*view{v}); !v.absent() {
		return nil
	}
	return []Finding{{Problem: fmt.Sprintf(
		"the sequencer uptime feed %s does not exist on this chain: built-in feeds are refused, and configured ones are used without it", v.to)}}
}
