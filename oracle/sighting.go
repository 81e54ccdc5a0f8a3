package oracle

import (
	"context"
	"time"

	"github.com/ethereum/go-ethereum/common"
)

// recheckNonTokens is how often the background asks again about an address that had no decimals.
const recheckNonTokens = time.Minute

// sighting is what the chain said about one token in one read.
type sighting struct {
	facts  tokenFacts
	prices []price // in the order of the oracles
	readAt time.Time
	lead   time.Duration // how far the chain's clock was ahead of this machine's; never negative
}

// clock returns the later of the wall clock and chain time. The wall clock keeps a stalled node from
// making an old price look fresh; chain time serves a chain that runs ahead.
func (s sighting) clock(wall time.Time) time.Time { return wall.Add(s.lead) }

// firstGood returns the index of the first usable price, or -1.
func (s sighting) firstGood(wall time.Time) int {
	for i, p := range s.prices {
		if _, _, f := p.at(s.clock(wall)); f.kind == 0 {
			return i
		}
	}
	return -1
}

// complete reports that the node answered every question, so that the sighting is worth keeping.
func (s sighting) complete() bool {
	for _, p := range s.prices {
		for _, r := range p.rounds {
			if r.fault.kind == faultOutage {
				return false
			}
		}
		if p.sequencer.fault.kind == faultOutage {
			return false
		}
	}
	return s.facts.known
}

// occasion is why the chain is being read.
type occasion int

const (
	forSend  occasion = iota // a stablecoin at its peg costs no oracle call
	forWatch                 // every price is read, and known non-tokens are mostly left alone
)

// observe reads tokens in one round trip, and remembers what it saw.
func (o *Oracle) observe(ctx context.Context, tokens []common.Address, why occasion) map[common.Address]sighting {
	type pending struct {
		facts  func() tokenFacts
		prices []func() price
	}
	var s survey
	start := o.settings.Now()
	asked := make(map[common.Address]pending, len(tokens))
	for _, token := range tokens {
		facts := o.facts(token)
		p := pending{facts: func() tokenFacts { return facts }}
		recent := why == forWatch && facts.known && start.Sub(facts.readAt) < recheckNonTokens
		if !facts.hasDecimals && !recent {
			p.facts = askToken(&s, token, start)
		}
		if why == forWatch || !o.atPeg(token) {
			p.prices = o.askPrices(&s, token)
		}
		asked[token] = p
	}

	var lead time.Duration
	if len(s.views) > 0 {
		if head := o.reader.read(ctx, s.views); head.IsZero() {
			for _, v := range s.views {
				v.answered = false // without the chain's time no price can be judged
			}
		} else {
			lead = max(0, head.Sub(o.settings.Now()))
		}
	}

	seen := make(map[common.Address]sighting, len(asked))
	for token, p := range asked {
		one := sighting{facts: p.facts(), readAt: start, lead: lead}
		for _, interpret := range p.prices {
			one.prices = append(one.prices, interpret())
		}
		o.remember(token, one, why)
		seen[token] = one
	}
	return seen
}

// askPrices asks the fallback along with the primary, so that falling back costs no second trip.
func (o *Oracle) askPrices(s *survey, token common.Address) (prices []func() price) {
	for _, source := range o.routes.order {
		var rounds []func() round
		var builtIn bool
		switch pair, paired := o.routes.pairs[token]; {
		case source == SourceChainlink:
			for _, f := range o.routes.feeds[token] {
				rounds, builtIn = append(rounds, f.ask(s, o.settings)), f.builtIn()
			}
		case source == SourceSupra && paired && o.routes.supra != common.Address{}:
			builtIn = o.settings.SupraContract == common.Address{}
			for _, index := range pair.indexes() {
				rounds = append(rounds, askSupra(s, o.routes.supra, index, o.settings))
			}
		}
		if len(rounds) == 0 {
			continue
		}
		sequencer := o.askSequencer(s, builtIn)
		prices = append(prices, func() price {
			p := price{source: source, sequencer: sequencer()}
			for _, interpret := range rounds {
				p.rounds = append(p.rounds, interpret())
			}
			return p
		})
	}
	return prices
}
