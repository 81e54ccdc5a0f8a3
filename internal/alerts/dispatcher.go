package alerts

import (
	"context"
	"log/slog"
	"net/http"
	"slices"
	"sync"
	"time"
)

// maxAnnouncedPerMinute bounds, for each kind, the log lines and webhook messages of a flood of
// different subjects. What is over it is still stored and listed.
const maxAnnouncedPerMinute = 20

// dispatcher logs new alerts, and owns one courier for each webhook.
type dispatcher struct {
	log       *slog.Logger
	transport http.RoundTripper

	mu       sync.Mutex
	couriers map[destination]*courier
	budgets  map[string]budget // by kind
	launch   func(*courier)    // nil unless running
	abandon  context.CancelFunc
	running  sync.WaitGroup
}

type budget struct {
	since time.Time
	used  int
}

func newDispatcher(log *slog.Logger) *dispatcher {
	// Messages are rare, and an idle connection would be a goroutine that nobody owns.
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true}
	return &dispatcher{log: log, transport: transport, budgets: map[string]budget{}}
}

func (d *dispatcher) configure(hooks []Webhook) {
	d.mu.Lock()
	defer d.mu.Unlock()
	old := d.couriers
	d.couriers = map[destination]*courier{}
	for _, hook := range hooks {
		to := destination{hook.Name, hook.URL, hook.Secret, hook.Format}
		if d.couriers[to] != nil {
			continue
		}
		c := old[to]
		delete(old, to)
		if c == nil {
			c = newCourier(to, d.transport, d.log)
			if d.launch != nil {
				d.launch(c)
			}
		}
		c.kinds = slices.Clone(hook.Alerts)
		d.couriers[to] = c
	}
	for _, c := range old {
		c.cancel()
	}
}

func (d *dispatcher) start(ctx context.Context) {
	d.mu.Lock()
	defer d.mu.Unlock()
	ctx, d.abandon = context.WithCancel(ctx)
	d.launch = func(c *courier) {
		own, cancel := context.WithCancel(ctx)
		c.cancel = cancel
		d.running.Go(func() {
			defer cancel()
			c.run(own)
		})
	}
	for _, c := range d.couriers {
		d.launch(c)
	}
}

// stop gives the couriers grace to empty their queues, and waits for them.
func (d *dispatcher) stop(grace time.Duration) {
	d.mu.Lock()
	d.launch = nil
	for _, c := range d.couriers {
		close(c.draining)
	}
	d.couriers = nil
	d.mu.Unlock()
	defer d.abandon()
	defer time.AfterFunc(grace, d.abandon).Stop()
	d.running.Wait()
}

func (d *dispatcher) announce(alert Alert) {
	d.mu.Lock()
	defer d.mu.Unlock()
	b := d.budgets[alert.Kind]
	if time.Since(b.since) >= time.Minute {
		b = budget{since: time.Now()}
	}
	b.used++
	d.budgets[alert.Kind] = b
	if b.used == maxAnnouncedPerMinute+1 {
		d.log.Warn("too many new alerts to announce; see the dashboard for the rest", "kind", alert.Kind)
	}
	if b.used > maxAnnouncedPerMinute {
		return
	}

	level := map[Severity]slog.Level{Info: slog.LevelInfo, Warning: slog.LevelWarn, Critical: slog.LevelError}[alert.Severity]
	d.log.Log(context.Background(), level, "alert", "kind", alert.Kind, "subject", alert.Subject, "message", alert.Message)
	for _, c := range d.couriers {
		if len(c.kinds) == 0 || slices.Contains(c.kinds, alert.Kind) {
			c.enqueue(alert)
		}
	}
}
