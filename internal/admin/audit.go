package admin

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
)

const auditRows = 50

// filter is one drop-down of the audit page.
type filter struct {
	Name, Label, Chosen string
	Choices             []choice
	match               func(d *ledger.Decision, chosen string) bool
}

type choice struct{ Value, Label string }

func choices(label func(any) string, values ...string) (list []choice) {
	for _, value := range values {
		list = append(list, choice{value, label(value)})
	}
	return list
}

func hasStatus(d *ledger.Decision, status string) bool {
	switch status {
	case "approved":
		return d.State != ledger.Denied
	case "pending":
		return !d.State.Final()
	case "failed":
		return d.State.Dead()
	}
	return string(d.State) == status
}

func auditFilters(f *frame) []filter {
	filters := []filter{
		{Name: "status", Label: "Status", Choices: choices(sentence, "approved", "denied", "pending", "executed", "failed"), match: hasStatus},
		{
			Name: "agent", Label: "Agent", Choices: choices(func(name any) string { return fmt.Sprint(name) }, slices.Sorted(maps.Keys(f.Config.Agents))...),
			match: func(d *ledger.Decision, agent string) bool { return d.Agent == agent },
		},
		{
			Name: "confidence", Label: "Confidence",
			Choices: choices(sentence, policy.ConfidenceExact, policy.ConfidenceSimulated, policy.ConfidenceEstimated, policy.ConfidenceUnpriced),
			match:   func(d *ledger.Decision, level string) bool { return d.Confidence == level },
		},
		{Name: "days", Label: "Period", Choices: []choice{{"1", "24 hours"}, {"7", "7 days"}, {"30", "30 days"}}},
	}
	if len(f.Chains) > 1 {
		chains := filter{Name: "chain", Label: "Chain", match: func(d *ledger.Decision, id string) bool { return fmt.Sprint(d.ChainID) == id }}
		for _, chain := range f.Chains {
			chains.Choices = append(chains.Choices, choice{fmt.Sprint(chain.ID), chainName(chain.ID)})
		}
		filters = append(filters, chains)
	}
	return filters
}

// mentions reports whether each lower-case term occurs in what is known of d.
func mentions(d *ledger.Decision, terms []string) bool {
	if len(terms) == 0 {
		return true
	}
	known := fmt.Sprintln(fmt.Sprint("#", d.ID), request{Intent: d.Intent}.Headline(), d.Agent, d.Route, d.Protocol, d.Action,
		d.State, d.Limit, d.Reason, d.Details, d.Warnings, d.TxHash, d.Verdict.TxHash, d.Grant.Digest, d.PolicyHash)
	for _, call := range d.Calls {
		known += fmt.Sprintf("%#x ", call.To)
	}
	for _, asset := range d.Assets {
		known += fmt.Sprintf("%#x %s %s ", asset.Token, asset.Symbol, asset.Source)
	}
	known = strings.ToLower(known)
	return !slices.ContainsFunc(terms, func(term string) bool { return !strings.Contains(known, term) })
}

func (s *server) auditPage(r *http.Request, f *frame) (any, error) {
	page := struct {
		Search, Older string
		Filters       []filter
		Filtered      bool
		Rows          []row
	}{Search: clip(strings.TrimSpace(r.FormValue("q")), 200), Filters: auditFilters(f)}
	page.Filtered = page.Search != "" || r.FormValue("before") != ""
	kept := url.Values{"q": {page.Search}}
	for i := range page.Filters {
		if filter := &page.Filters[i]; r.FormValue(filter.Name) != "" {
			filter.Chosen, page.Filtered = r.FormValue(filter.Name), true
			kept.Set(filter.Name, filter.Chosen)
		}
	}

	terms := strings.Fields(strings.ToLower(page.Search))
	query := ledger.Query{Limit: auditRows, Match: func(d *ledger.Decision) bool {
		fails := func(f filter) bool { return f.Chosen != "" && f.match != nil && !f.match(d, f.Chosen) }
		return !slices.ContainsFunc(page.Filters, fails) && mentions(d, terms)
	}}
	query.Before, _ = strconv.ParseUint(r.FormValue("before"), 10, 64)
	if days, err := strconv.ParseUint(r.FormValue("days"), 10, 16); err == nil {
		query.Since = time.Now().AddDate(0, 0, -int(days))
	}
	found, next, err := s.Ledger.List(r.Context(), query)
	if page.Rows = f.rows(found); next != 0 {
		kept.Set("before", fmt.Sprint(next))
		page.Older = "/audit?" + kept.Encode()
	}
	return page, err
}

func (s *server) decisionPage(r *http.Request, f *frame) (any, error) {
	id, _ := strconv.ParseUint(r.PathValue("id"), 10, 64)
	d, err := s.Ledger.Decision(r.Context(), id)
	if errors.Is(err, ledger.ErrNotFound) {
		return nil, notFound("No request has this number.")
	} else if err != nil {
		return nil, err
	}
	return row{f.request(d.Intent), d}, nil
}

var exportTypes = map[string]string{audit.JSONLines: "application/jsonl", audit.CSV: "text/csv; charset=utf-8"}

func (s *server) export(w http.ResponseWriter, r *http.Request) {
	format := cmp.Or(r.FormValue("format"), audit.JSONLines)
	err := s.authorize(w, r)
	if err == nil && exportTypes[format] == "" {
		err = invalid("The format must be %s or %s.", audit.JSONLines, audit.CSV)
	}
	if err == nil && format == audit.JSONLines && s.AuditKey != nil {
		_, err = s.AuditKey.Checkpoint(r.Context(), s.Store)
	}
	if err != nil {
		s.explain(r, err).write(w)
		return
	}
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(time.Hour)) // a log can be large
	w.Header().Set("Content-Type", exportTypes[format])
	w.Header().Set("Content-Disposition", fmt.Sprintf(`attachment; filename="fishnet-audit-%s.%s"`, time.Now().UTC().Format(time.DateOnly), format))
	if err := audit.Export(r.Context(), s.Store, w, format); err != nil {
		s.Log.Warn("audit export broke off", "err", err)
		panic(http.ErrAbortHandler) // so that a cut file does not pass for a whole one
	}
}
