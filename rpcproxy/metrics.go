package rpcproxy

import (
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
)

// outcome is what became of a call.
type outcome int

const (
	forwarded outcome = iota // a node answered, with a result or an error
	handled                  // Fishnet answered with a result
	refused                  // Fishnet answered with an error
	failed                   // no node answered
	outcomes
)

var outcomeNames = [outcomes]string{"forwarded", "handled", "refused", "failed"}

// callCounters spares each call a look-up by labels. They are made on first use, so that unused
// methods do not fill the metrics page.
type callCounters [outcomes]atomic.Pointer[prometheus.Counter]

func (c *chain) count(m *method, o outcome) {
	counter := m.calls[o].Load()
	if counter == nil {
		counter = new(c.metrics.calls.WithLabelValues(c.id, strings.ToValidUTF8(m.name, "?"), outcomeNames[o]))
		m.calls[o].Store(counter)
	}
	(*counter).Inc()
}

type metrics struct {
	calls, refusals            *prometheus.CounterVec
	readSeconds, sendSeconds   prometheus.Observer
	connections, subscriptions prometheus.Gauge
}

func newMetrics(registry prometheus.Registerer, chains []Chain) (*metrics, error) {
	seconds := prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "fishnet_rpc_request_seconds", Help: "Time until the reply to a JSON-RPC request begins.",
		Buckets: prometheus.ExponentialBuckets(0.0005, 4, 9),
	}, []string{"kind"})
	m := &metrics{
		calls: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "fishnet_rpc_calls_total", Help: "JSON-RPC calls by agents.",
		}, []string{"chain", "method", "outcome"}),
		refusals: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "fishnet_rpc_refusals_total", Help: "Requests and connections turned away as a whole.",
		}, []string{"reason"}),
		readSeconds: seconds.WithLabelValues("read"), sendSeconds: seconds.WithLabelValues("send"),
		connections:   prometheus.NewGauge(prometheus.GaugeOpts{Name: "fishnet_rpc_connections", Help: "Open connections from agents."}),
		subscriptions: prometheus.NewGauge(prometheus.GaugeOpts{Name: "fishnet_rpc_subscriptions", Help: "Live subscriptions."}),
	}
	if registry == nil {
		return m, nil
	}
	for _, c := range []prometheus.Collector{m.calls, m.refusals, seconds, m.connections, m.subscriptions, upstreamCollector(chains)} {
		if err := registry.Register(c); err != nil {
			return nil, fmt.Errorf("registering the endpoint's metrics: %w", err)
		}
	}
	return m, nil
}

var (
	upstreamLabels   = []string{"chain", "upstream"}
	upstreamUp       = prometheus.NewDesc("fishnet_upstream_up", "1 if the node is on the right chain and answers.", upstreamLabels, nil)
	upstreamLagging  = prometheus.NewDesc("fishnet_upstream_lagging", "1 if the node is behind the others.", upstreamLabels, nil)
	upstreamRequests = prometheus.NewDesc("fishnet_upstream_requests_total", "Requests made to the node.", upstreamLabels, nil)
	upstreamFailures = prometheus.NewDesc("fishnet_upstream_failures_total", "Requests that the node failed or throttled.", upstreamLabels, nil)
)

type upstreamCollector []Chain

func (upstreamCollector) Describe(descriptions chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{upstreamUp, upstreamLagging, upstreamRequests, upstreamFailures} {
		descriptions <- d
	}
}

func (chains upstreamCollector) Collect(samples chan<- prometheus.Metric) {
	oneIf := map[bool]float64{true: 1}
	for _, c := range chains {
		for i, s := range c.Pool.nodes.Statuses() {
			labels := []string{fmt.Sprint(c.ID), fmt.Sprint(i + 1)}
			samples <- prometheus.MustNewConstMetric(upstreamUp, prometheus.GaugeValue, oneIf[s.Up], labels...)
			samples <- prometheus.MustNewConstMetric(upstreamLagging, prometheus.GaugeValue, oneIf[s.Lagging], labels...)
			samples <- prometheus.MustNewConstMetric(upstreamRequests, prometheus.CounterValue, float64(s.Requests), labels...)
			samples <- prometheus.MustNewConstMetric(upstreamFailures, prometheus.CounterValue, float64(s.Failures), labels...)
		}
	}
}
