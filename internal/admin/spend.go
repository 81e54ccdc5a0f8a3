package admin

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"

	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const spendRows = 25

var spendPeriods = []int{7, 30, 90}

// share is one token's or agent's part of a period.
type share struct {
	gauge
	Token *ledger.TokenSpend
}

type spending struct {
	Period           int
	Periods          []int
	Total            decimal.Decimal
	Days             []ledger.Day
	Chart            chart
	ByToken, ByAgent []share
	Rows             []row
	More             bool
}

func (s *server) spendPage(r *http.Request, f *frame) (any, error) {
	page := spending{Period: spendPeriods[0], Periods: spendPeriods}
	if days, _ := strconv.Atoi(r.FormValue("days")); slices.Contains(spendPeriods, days) {
		page.Period = days
	}
	days, err := s.Ledger.Days(r.Context(), page.Period)
	if err != nil {
		return nil, err
	}
	page.Chart = drawChart(days, f.Config.Limits.DailyCapUSD)

	tokens, agents := map[string]share{}, map[string]share{}
	for _, day := range slices.Backward(days) {
		if !day.USD.IsPositive() {
			continue
		}
		page.Days, page.Total = append(page.Days, day), page.Total.Add(day.USD)
		for key, spend := range day.ByToken {
			tokens[key] = share{gauge{Name: symbol(spend.Symbol, spend.Token), Used: tokens[key].Used.Add(spend.USD)}, &spend}
		}
		for name, usd := range day.ByAgent {
			agents[name] = share{gauge: gauge{Name: name, Used: agents[name].Used.Add(usd)}}
		}
	}
	page.ByToken, page.ByAgent = ranked(tokens, page.Total), ranked(agents, page.Total)

	spent, next, err := s.Ledger.List(r.Context(), ledger.Query{Since: days[0].Date, Limit: spendRows, Match: func(d *ledger.Decision) bool {
		return d.State != ledger.Denied && !d.State.Dead() && (len(d.Assets) > 0 || d.CostUSD.IsPositive())
	}})
	page.Rows, page.More = f.rows(spent), next != 0
	return page, err
}

// ranked lists the shares that are not zero, largest first.
func ranked(shares map[string]share, total decimal.Decimal) (list []share) {
	for _, key := range slices.Sorted(maps.Keys(shares)) {
		if s := shares[key]; s.Used.IsPositive() {
			s.Cap = total
			list = append(list, s)
		}
	}
	slices.SortStableFunc(list, func(a, b share) int { return cmp.Or(b.Used.Cmp(a.Used), cmp.Compare(a.Name, b.Name)) })
	return list
}
