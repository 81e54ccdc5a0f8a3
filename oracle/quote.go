package oracle

import (
	"fmt"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
)

var oneDollar = decimal.NewFromInt(1)

// quote judges a sighting as of now. The caller holds o.mu.
func (o *Oracle) quote(token common.Address, s sighting, now time.Time) Quote {
	if !s.facts.known {
		s.facts = o.facts(token)
	}
	q := Quote{
		Token: token, Symbol: s.facts.symbol, Source: SourceUnavailable,
		Decimals: s.facts.decimals, HasDecimals: s.facts.hasDecimals,
	}
	manual, hasManual := o.manual(token)
	switch {
	case q.HasDecimals:
	case !s.facts.known:
		q.Problem = "the token's decimals are not known: " + outage.text
		return q
	case hasManual:
		q.Decimals, q.HasDecimals, q.ManualDecimals = manual.Decimals, true, true
	default:
		q.Problem = "the token has no decimals(); give its price and decimals under [onchain.pricing.manual]"
		return q
	}

	q.Problem = strings.Join(o.choose(&q, s, now), "; ")
	if q.Source != SourceUnavailable {
		o.lastGood[token] = q
	}
	return q
}

// choose gives q the price of the first source that has one, and returns what was wrong with the
// sources before it.
func (o *Oracle) choose(q *Quote, s sighting, now time.Time) (problems []string) {
	offPeg, depegged := o.depegged[q.Token]
	if o.routes.stable[q.Token] && !depegged {
		q.Source, q.PriceUSD = SourceStablecoin, oneDollar
		return nil
	}

	for _, p := range s.prices {
		usd, written, f := p.at(s.clock(now))
		if f.kind == 0 {
			q.Source, q.PriceUSD, q.UpdatedAt = p.source, usd, written
			return distinct(problems)
		}
		q.Stale = q.Stale || f.kind == faultStale
		problems = append(problems, f.text)
	}
	if s.readAt.IsZero() { // the caller stopped waiting, so the oracles were never heard
		return []string{outage.text}
	}

	if manual, ok := o.manual(q.Token); ok && manual.Decimals != q.Decimals {
		problems = append(problems, decimalsDisagree(manual, q.Decimals))
	} else if ok {
		q.Source, q.PriceUSD = SourceManual, manual.PriceUSD
	}

	// A coin last seen at $0.10 may since have recovered, and one at $1.10 may still be there. So
	// neither that price, nor a lower manual one, nor no price at all may shrink the charge.
	if floor := decimal.Max(oneDollar, offPeg); depegged && q.PriceUSD.LessThan(floor) {
		q.Source, q.PriceUSD = SourceStablecoin, floor
		problems = append(problems, fmt.Sprintf("last seen off its peg at $%s, so counted at $%s", offPeg, floor))
	}
	if q.Source == SourceUnavailable && len(problems) == 0 {
		return []string{"the token has no price source; add one under [onchain.pricing.feeds] or [onchain.pricing.manual]"}
	}
	return distinct(problems)
}

func decimalsDisagree(manual ManualPrice, actual uint8) string {
	return fmt.Sprintf("the manual price gives %d decimals but the token has %d; correct the entry", manual.Decimals, actual)
}

// manual returns the operator's price for token or its twin. The caller holds o.mu.
func (o *Oracle) manual(token common.Address) (ManualPrice, bool) {
	m, ok := lookUp(o.routes, o.edits, token)
	if !ok {
		m, ok = lookUp(o.routes, o.settings.Manual, token)
	}
	return m, ok && m.PriceUSD.IsPositive()
}
