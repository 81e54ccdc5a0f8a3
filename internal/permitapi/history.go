package permitapi

import (
	"context"
	"encoding/json"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// readWithin bounds a read, since the endpoint never cancels a request.
const readWithin = 8 * time.Second

type totals struct {
	Signed       uint64      `json:"total_permits_signed"`
	Denied       uint64      `json:"total_permits_denied"`
	SpentUSD     json.Number `json:"spent_today_usd"`
	LastPermitAt *int64      `json:"last_permit_at"`
}

// stats counts for all agents together, as the cap and the cooldown do.
func (a api) stats(r *http.Request, agent string) (any, error) {
	ctx, cancel := context.WithTimeout(r.Context(), readWithin)
	defer cancel()
	stats, err := a.Ledger.Stats(ctx)
	if err != nil {
		return nil, err
	}
	budget, err := a.Ledger.Budget(ctx, agent, a.Config().Limits.Rolling, false)
	if err != nil {
		return nil, err
	}
	t := totals{Signed: stats.Signed, Denied: stats.Denied, SpentUSD: json.Number(budget.All.SpentUSD.String())}
	if !stats.LastPermitAt.IsZero() {
		t.LastPermitAt = new(stats.LastPermitAt.Unix())
	}
	return t, nil
}

type page struct {
	Permits    []ledger.Report `json:"permits"`
	NextBefore *uint64         `json:"next_before"`
}

// permits lists the agent's own decisions. Another's calls and payees are not its business.
func (a api) permits(r *http.Request, agent string) (any, error) {
	query, err := readQuery(r.URL.RawQuery, agent)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(r.Context(), readWithin)
	defer cancel()
	decisions, next, err := a.Ledger.List(ctx, query)
	if err != nil {
		return nil, err
	}
	p := page{Permits: make([]ledger.Report, len(decisions))}
	for i, d := range decisions {
		p.Permits[i] = d.Report()
		if d.Route == ledger.RoutePermit {
			p.Permits[i].TxHash = p.Permits[i].FinalTxHash // the holder sent it, so the chain alone tells its hash
		}
	}
	if next != 0 {
		p.NextBefore = &next
	}
	return p, nil
}

func readQuery(raw, agent string) (ledger.Query, error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return ledger.Query{}, invalid("request", "the query is not URL-encoded")
	}
	number := func(name string, fallback, most uint64) uint64 {
		if !values.Has(name) {
			return fallback
		}
		n, bad := strconv.ParseUint(values.Get(name), 10, 64)
		if bad != nil || n < 1 || n > most {
			err = invalid("request", "%s must be a whole number from 1 to %d", name, most)
		}
		return n
	}
	days, limit, before := number("days", 7, 36500), number("limit", 100, 500), number("before", 0, math.MaxInt64)
	status := values.Get("status")
	if status != "" && status != "approved" && status != "denied" {
		err = invalid("request", "status must be approved or denied; leave it out for both")
	}
	return ledger.Query{
		Before: before, Limit: int(limit), Since: time.Now().Add(-time.Duration(days) * 24 * time.Hour),
		Match: func(d *ledger.Decision) bool {
			isDenied := d.State == ledger.Denied
			passedThrough := d.Route == ledger.RouteRaw && !isDenied // nothing approved it
			return d.Agent == agent && !passedThrough && (status == "" || isDenied == (status == "denied"))
		},
	}, err
}
