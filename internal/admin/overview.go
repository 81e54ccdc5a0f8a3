package admin

import (
	"errors"
	"maps"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const (
	overviewRows   = 6
	overviewAlerts = 4 // the rest are folded away, as are those that only inform
)

// gauge is a sum against its cap, which is zero when there is none.
type gauge struct {
	Name      string
	Used, Cap decimal.Decimal
}

func (g gauge) Left() decimal.Decimal { return decimal.Max(g.Cap.Sub(g.Used), decimal.Zero) }

func (g gauge) Percent() int64 {
	if !g.Cap.IsPositive() {
		return 0
	}
	return decimal.Min(g.Used, g.Cap).Shift(2).Div(g.Cap).Round(0).IntPart()
}

// Tone turns at the share that raises the high-value alert.
func (g gauge) Tone() string {
	switch {
	case g.Cap.IsPositive() && g.Left().IsZero():
		return "bad"
	case g.Percent() > 80:
		return "warn"
	}
	return "busy"
}

type overview struct {
	Spend, Gas         gauge
	Resets             time.Duration
	Agents             []gauge
	Pending, Recent    []row
	PendingCount       int
	Alerts, MoreAlerts []alerts.Alert
	Holdings           []holdings
}

func (s *server) overviewPage(r *http.Request, f *frame) (any, error) {
	ctx, limits := r.Context(), f.Config.Limits
	page := overview{Holdings: make([]holdings, len(f.Chains))}
	var reads sync.WaitGroup
	defer reads.Wait()
	for i, chain := range f.Chains {
		reads.Go(func() { page.Holdings[i] = readHoldings(ctx, chain, f) })
	}

	budget, budgetErr := s.Ledger.Budget(ctx, "", limits.Rolling, false)
	recent, _, listErr := s.Ledger.List(ctx, ledger.Query{Limit: overviewRows})
	raised, alertsErr := s.Alerts.List(ctx)
	if err := errors.Join(budgetErr, listErr, alertsErr); err != nil {
		return nil, err
	}
	page.Spend = gauge{"Spend", budget.All.SpentUSD, limits.DailyCapUSD}
	page.Gas = gauge{"Gas", budget.All.GasUSD, limits.DailyGasCapUSD}
	page.Resets = budget.All.Frees.Sub(budget.Now)
	page.Recent = f.rows(recent)
	shown := 0
	for shown < min(len(raised), overviewAlerts) && raised[shown].Severity != alerts.Info {
		shown++
	}
	page.Alerts, page.MoreAlerts = raised[:shown], raised[shown:]

	for _, name := range slices.Sorted(maps.Keys(f.Config.Agents)) {
		own := f.Config.Agents[name].Limits.Within(limits)
		budget, err := s.Ledger.Budget(ctx, name, limits.Rolling, own.Rolling)
		if err != nil {
			return nil, err
		}
		page.Agents = append(page.Agents, gauge{name, budget.Own.SpentUSD, own.DailyCapUSD})
	}
	for _, chain := range f.Chains {
		open, _, err := s.Ledger.Open(ctx, chain.ID)
		if err != nil {
			return nil, err
		}
		open = slices.DeleteFunc(open, func(d *ledger.Decision) bool { return d.State.Final() })
		page.PendingCount += len(open)
		page.Pending = append(page.Pending, f.rows(open[:min(len(open), overviewRows)])...)
	}
	return &page, nil
}
