package ledger

import (
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
)

// A scope is everyone, or one agent.
const everyone = "all"

func agentScope(name string) string {
	return "agent:" + name
}

const day = 24 * time.Hour

// sums is dollars spent from the wallet, and on gas.
type sums struct {
	Spend decimal.Decimal `json:"spend"`
	Gas   decimal.Decimal `json:"gas"`
}

func (s sums) plus(o sums) sums {
	return sums{s.Spend.Add(o.Spend), s.Gas.Add(o.Gas)}
}

func (s sums) empty() bool {
	return s.Spend.IsZero() && s.Gas.IsZero()
}

// buckets is a day's sums by hour, or an hour's by minute. With both, any window is a few reads.
type buckets map[int]sums

func dayKey(scope string, t time.Time) string {
	return fmt.Sprintf("spend/%s/%s", t.UTC().Format("2006-01-02"), scope)
}

func hourKey(scope string, t time.Time) string {
	return fmt.Sprintf("spend/%s/%s", t.UTC().Format("2006-01-02T15"), scope)
}

// book adds delta, which is negative for a refund, to the windows around at.
func (w writing) book(agent string, at time.Time, delta sums) error {
	at = at.UTC()
	for _, scope := range []string{everyone, agentScope(agent)} {
		for key, bucket := range map[string]int{dayKey(scope, at): at.Hour(), hourKey(scope, at): at.Minute()} {
			err := change(w.tx, key, func(b *buckets) {
				if *b == nil {
					*b = buckets{}
				}
				(*b)[bucket] = (*b)[bucket].plus(delta)
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// pace is when a scope last had an approval. Before lets an abandoned one give its cooldown back.
type pace struct {
	ID     uint64    `json:"id"`
	At     time.Time `json:"at"`
	Before time.Time `json:"before"`
}

func paceKey(scope string) string {
	return "pace/" + scope
}

func (w writing) changePace(agent string, edit func(*pace)) error {
	if err := change(w.tx, paceKey(everyone), edit); err != nil {
		return err
	}
	return change(w.tx, paceKey(agentScope(agent)), edit)
}

// Day is one UTC day's spend, net of refunds.
type Day struct {
	Date    time.Time                  `json:"date"`
	USD     decimal.Decimal            `json:"usd"`
	ByAgent map[string]decimal.Decimal `json:"by_agent"`
	ByToken map[string]TokenSpend      `json:"by_token"` // by chain and address: symbols prove nothing
}

// TokenSpend is one token's share of a day.
type TokenSpend struct {
	ChainID uint64          `json:"chain_id"`
	Token   common.Address  `json:"token"`
	Symbol  string          `json:"symbol"`
	USD     decimal.Decimal `json:"usd"`
}

func tallyKey(t time.Time) string {
	return "tally/" + t.UTC().Format("2006-01-02")
}

// charge books d's cost once for sign 1, and takes it back for sign -1.
func (w writing) charge(d *Decision, sign int64) error {
	if d.CostUSD.IsZero() {
		return nil
	}
	factor := decimal.NewFromInt(sign)
	cost := d.CostUSD.Mul(factor)
	if err := w.book(d.Agent, d.At, sums{Spend: cost}); err != nil {
		return err
	}
	return change(w.tx, tallyKey(d.At), func(t *Day) {
		if t.ByAgent == nil {
			*t = Day{Date: d.At.Truncate(day), ByAgent: map[string]decimal.Decimal{}, ByToken: map[string]TokenSpend{}}
		}
		t.USD = t.USD.Add(cost)
		t.ByAgent[d.Agent] = t.ByAgent[d.Agent].Add(cost)
		for _, asset := range d.Assets {
			if asset.TotalUSD.Valid {
				key := fmt.Sprintf("%d/%s", d.ChainID, asset.Token)
				usd := t.ByToken[key].USD.Add(asset.TotalUSD.Decimal.Mul(factor))
				t.ByToken[key] = TokenSpend{d.ChainID, asset.Token, asset.Symbol, usd}
			}
		}
	})
}

// chargeGas brings d's gas charges to d.Gas.USD. A rise counts now; a fall undoes the newest charges.
func (w writing) chargeGas(d *Decision) error {
	owed := d.Gas.USD()
	var charges []GasCharge
	for _, c := range d.Gas.Charges {
		kept := decimal.Min(c.USD, owed)
		owed = owed.Sub(kept)
		if kept.IsPositive() {
			charges = append(charges, GasCharge{c.At, kept})
		}
		if kept.LessThan(c.USD) {
			if err := w.book(d.Agent, c.At, sums{Gas: kept.Sub(c.USD)}); err != nil {
				return err
			}
		}
	}
	d.Gas.Charges = charges
	if !owed.IsPositive() {
		return nil
	}
	d.Gas.Charges = append(charges, GasCharge{w.now, owed})
	return w.book(d.Agent, w.now, sums{Gas: owed})
}
