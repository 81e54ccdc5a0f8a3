package ledger_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// model keeps every approval in a list, in cents, and answers each question by going through it.
type model struct {
	*rig
	own     map[string]policy.Limits
	entries []*entry
}

type entry struct {
	*ledger.Decision
	at         time.Time
	cents, gas int64
}

func dollars(cents int64) decimal.Decimal { return decimal.New(cents, -2) }

// used counts for one agent, or with "" for all.
func (m *model) used(agent string, rolling bool) (cents, gas int64) {
	start := m.now().Truncate(day)
	if rolling {
		start = m.now().Add(-day).Truncate(time.Minute)
	}
	for _, e := range m.entries {
		if e.at.Before(start) || agent != "" && agent != e.Agent {
			continue
		}
		if gas += e.gas; !slices.Contains([]ledger.State{"abandoned", "reverted", "cancelled", "expired"}, e.State) {
			cents += e.cents
		}
	}
	return cents, gas
}

func (m *model) fits(agent string, limits policy.Limits, cents, gas int64) bool {
	spent, burned := m.used(agent, limits.Rolling || m.limits.Rolling)
	within := func(used, more int64, limit decimal.Decimal) bool {
		return more == 0 || limit.IsZero() || used+more <= limit.Shift(2).IntPart()
	}
	return within(spent, cents, limits.DailyCapUSD) && within(burned, gas, limits.DailyGasCapUSD)
}

func (m *model) claimSome(t *rapid.T) {
	agent := rapid.SampledFrom([]string{"a", "b"}).Draw(t, "agent")
	cents, gas := 250*rapid.Int64Range(0, 16).Draw(t, "cost"), rapid.Int64Range(0, 300).Draw(t, "gas")
	c := m.claim(agent, dollars(cents).String())
	c.AgentLimits, c.Gas = m.own[agent], m.gasClaim(agent, dollars(gas).String()).Gas
	if m.fits("", m.limits, cents, gas) && m.fits(agent, m.own[agent], cents, gas) {
		m.entries = append(m.entries, &entry{m.reserve(c), m.now(), cents, gas})
	} else {
		require.ErrorAs(t, m.try(c), new(*policy.Denial))
	}
}

func (m *model) open() []*entry {
	return slices.DeleteFunc(slices.Clone(m.entries), func(e *entry) bool { return !e.Open })
}

func (m *model) advance(t *rapid.T) {
	if len(m.open()) == 0 {
		t.Skip("nothing is open")
	}
	e := m.open()[rapid.IntRange(0, len(m.open())-1).Draw(t, "decision")]
	next := rapid.SampledFrom(map[ledger.State][]ledger.State{
		"reserved": {"pending", "issued", "abandoned"},
		"pending":  {"executed", "reverted", "cancelled", "expired"},
		"issued":   {"executed", "expired"},
	}[e.State]).Draw(t, "state")
	if next == ledger.Abandoned {
		e.Decision, e.gas = m.abandon(e.Decision), 0
		return
	}
	e.gas = rapid.Int64Range(0, e.gas).Draw(t, "gas paid")
	e.Gas.Wei = wei(dollars(e.gas).String())
	m.move(e.Decision, next)
}

func (m *model) agree(t *rapid.T) {
	for _, rolling := range []bool{false, true} {
		budget := m.budget("a", rolling)
		for agent, got := range map[string]policy.Usage{"": budget.All, "a": budget.Own} {
			cents, gas := m.used(agent, rolling)
			require.Equal(t, fmt.Sprint(dollars(cents), dollars(gas)), fmt.Sprint(got.SpentUSD, got.GasUSD), "agent %q, rolling %t", agent, rolling)
		}
	}
	var want []uint64
	for _, e := range m.open() {
		want = append(want, e.ID)
	}
	open, _, err := m.Open(ctx, chainID)
	require.NoError(t, err)
	require.Equal(t, want, ids(open))
}

func TestTheLedgerAgreesWithAPlainList(t *testing.T) {
	// Flags on the command line ask for a longer or another run.
	given := map[string]bool{}
	flag.Visit(func(f *flag.Flag) { given[f.Name] = true })
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "15", "rapid.steps": "40", "rapid.nofailfile": "true"} {
		if !given[name] {
			require.NoError(t, flag.Set(name, value))
		}
	}
	waits := rapid.SampledFrom([]time.Duration{time.Second, 59 * time.Second, time.Minute, time.Hour, 12*time.Hour - time.Second, 23 * time.Hour, day})

	each(t, func(outer *testing.T, r *rig) {
		rapid.Check(outer, func(t *rapid.T) {
			m := &model{rig: newRig(t, emptied(outer, r.store)), own: map[string]policy.Limits{
				"a": {DailyCapUSD: usd("40"), DailyGasCapUSD: usd("4"), Rolling: rapid.Bool().Draw(t, "a rolls")},
			}}
			m.limits = policy.Limits{DailyCapUSD: usd("60"), DailyGasCapUSD: usd("6"), Rolling: rapid.Bool().Draw(t, "all roll")}
			t.Repeat(map[string]func(*rapid.T){
				"claim": m.claimSome, "claim again": m.claimSome, "advance": m.advance, "": m.agree,
				"wait":    func(t *rapid.T) { m.wait(waits.Draw(t, "wait")) },
				"restart": func(*rapid.T) { m.use(m.store) },
			})
		})
	})
}
