package app

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/shopspring/decimal"
)

const scrapeWithin = 2 * time.Second

var (
	ledgerUp   = prometheus.NewDesc("fishnet_ledger_up", "1 if the ledger can be read.", nil, nil)
	stopped    = prometheus.NewDesc("fishnet_stopped", "1 while the operator has stopped all signing.", nil, nil)
	spent      = prometheus.NewDesc("fishnet_spent_usd", "Spend in the current window, by all instances.", nil, nil)
	spendCap   = prometheus.NewDesc("fishnet_daily_spend_cap_usd", "The cap on it; 0 is off.", nil, nil)
	gasSpent   = prometheus.NewDesc("fishnet_gas_spent_usd", "Gas paid or held in the current window.", nil, nil)
	pending    = prometheus.NewDesc("fishnet_pending", "Transactions and permits that are not final.", []string{"chain"}, nil)
	relayerETH = prometheus.NewDesc("fishnet_relayer_balance_eth", "What the relayer has for gas.", []string{"chain"}, nil)
	alertsOpen = prometheus.NewDesc("fishnet_alerts", "Alerts that have not been dismissed.", []string{"kind"}, nil)
)

// metrics counts decisions, and reads the gauges when it is scraped. What cannot be read is left out.
type metrics struct {
	server    *server
	registry  *prometheus.Registry
	decisions *prometheus.CounterVec
	seconds   *prometheus.HistogramVec
}

func newMetrics(s *server) *metrics {
	m := &metrics{
		server: s, registry: prometheus.NewRegistry(),
		decisions: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "fishnet_decisions_total", Help: "Requests to spend or sign, by how they ended.",
		}, []string{"chain", "route", "result", "limit"}),
		seconds: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "fishnet_decision_seconds", Help: "Time from such a request to its answer.",
		}, []string{"chain"}),
	}
	m.registry.MustRegister(m, m.decisions, m.seconds, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return m
}

func (m *metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 4})
}

func (m *metrics) counter(chainID uint64) func(route, result, limit string, took time.Duration) {
	chain := strconv.FormatUint(chainID, 10)
	return func(route, result, limit string, took time.Duration) {
		m.decisions.WithLabelValues(chain, route, result, limit).Inc()
		m.seconds.WithLabelValues(chain).Observe(took.Seconds())
	}
}

func (*metrics) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{ledgerUp, stopped, spent, spendCap, gasSpent, pending, relayerETH, alertsOpen} {
		out <- desc
	}
}

func (m *metrics) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), scrapeWithin)
	defer cancel()
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	s := m.server
	limits := s.state.Load().config.Limits
	gauge(spendCap, limits.DailyCapUSD.InexactFloat64())
	controls, err := s.ledger.Controls(ctx)
	if gauge(ledgerUp, oneIf(err == nil)); err == nil {
		gauge(stopped, oneIf(controls.Stopped))
	}
	if budget, err := s.ledger.Budget(ctx, "", limits.Rolling, false); err == nil {
		gauge(spent, budget.All.SpentUSD.InexactFloat64())
		gauge(gasSpent, budget.All.GasUSD.InexactFloat64())
	}
	raised, _ := s.alerts.List(ctx)
	byKind := map[string]float64{}
	for _, alert := range raised {
		byKind[alert.Kind]++
	}
	for kind, count := range byKind {
		gauge(alertsOpen, count, kind)
	}
	for _, c := range s.chains {
		id := strconv.FormatUint(c.id, 10)
		if open, _, err := s.ledger.Open(ctx, c.id); err == nil {
			gauge(pending, float64(len(open)), id)
		}
		if conditions, err := c.conditions(ctx); err == nil {
			gauge(relayerETH, decimal.NewFromBigInt(conditions.Balance, -18).InexactFloat64(), id)
		}
	}
}

func oneIf(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
