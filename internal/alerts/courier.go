package alerts

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"syscall"
	"time"
)

const (
	maxQueued      = 100
	requestTimeout = 10 * time.Second
	maxAttempts    = 12 // about 24 minutes in all
	firstBackoff   = time.Second
	maxBackoff     = 5 * time.Minute
)

// courier delivers to one webhook, one message at a time, so a dead one holds up no other.
type courier struct {
	to     destination
	client *http.Client
	log    *slog.Logger

	// The dispatcher's lock guards these.
	kinds  []string
	cancel context.CancelFunc

	mu       sync.Mutex
	queue    []*delivery // the most severe first, then the oldest
	wake     chan struct{}
	draining chan struct{} // closed to make run return once the queue is empty
}

type delivery struct {
	id       string // the same for every attempt
	alert    Alert
	attempts int
}

func newCourier(to destination, transport http.RoundTripper, log *slog.Logger) *courier {
	return &courier{
		to: to, log: log.With("webhook", to.name), cancel: func() {},
		client: &http.Client{
			Transport: transport, Timeout: requestTimeout,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		wake: make(chan struct{}, 1), draining: make(chan struct{}),
	}
}

func (c *courier) enqueue(alert Alert) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.queue = append(c.queue, &delivery{id: rand.Text(), alert: alert})
	slices.SortStableFunc(c.queue, func(a, b *delivery) int { return b.alert.Severity.rank() - a.alert.Severity.rank() })
	if len(c.queue) > maxQueued {
		c.log.Warn("the webhook's queue is full; dropping an alert", "kind", c.queue[maxQueued].alert.Kind)
		c.queue = c.queue[:maxQueued]
	}
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

func (c *courier) next() *delivery {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.queue) == 0 {
		return nil
	}
	return c.queue[0]
}

func (c *courier) remove(d *delivery) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.queue = slices.DeleteFunc(c.queue, func(queued *delivery) bool { return queued == d })
}

func (c *courier) run(ctx context.Context) {
	for draining := false; ctx.Err() == nil; {
		d := c.next()
		if d == nil && draining {
			return
		}
		var wake <-chan struct{}
		var retry <-chan time.Time
		if d == nil {
			wake = c.wake
		} else if pause := c.attempt(ctx, d); pause == 0 {
			c.remove(d)
			continue
		} else if draining {
			return
		} else {
			retry = time.After(pause)
		}
		select {
		case <-wake:
		case <-retry:
		case <-c.draining:
			draining = true
		case <-ctx.Done():
		}
	}
}

// attempt posts d once. It returns how long to wait before the next attempt, or 0 if there is none.
func (c *courier) attempt(ctx context.Context, d *delivery) time.Duration {
	d.attempts++
	request, err := c.to.request(ctx, d, time.Now())
	if err != nil {
		c.log.Error("cannot send to the webhook", "error", err)
		return 0
	}
	pause := min(firstBackoff<<(d.attempts-1), maxBackoff)
	var problem string
	if reply, err := c.client.Do(request); err != nil {
		problem = describe(err)
	} else {
		_ = reply.Body.Close()
		if reply.StatusCode/100 == 2 {
			return 0
		}
		problem, pause = fmt.Sprintf("HTTP %d", reply.StatusCode), pauseAfter(reply, pause)
	}
	if pause == 0 || d.attempts >= maxAttempts {
		c.log.Error("the webhook did not take an alert; giving up", "kind", d.alert.Kind, "problem", problem)
		return 0
	}
	if d.attempts == 1 {
		c.log.Warn("the webhook did not take an alert; retrying", "kind", d.alert.Kind, "problem", problem)
	}
	return pause
}

// pauseAfter is 0 for a refusal that would only be repeated, such as a redirect or a 404.
func pauseAfter(reply *http.Response, backoff time.Duration) time.Duration {
	status := reply.StatusCode
	if status < 500 && status != http.StatusTooManyRequests && status != http.StatusRequestTimeout {
		return 0
	}
	seconds, _ := strconv.ParseUint(reply.Header.Get("Retry-After"), 10, 16)
	return min(max(backoff, time.Duration(seconds)*time.Second), maxBackoff)
}

// describe does not quote err, which names the URL, and a chat webhook's URL is its password.
func describe(err error) string {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno.Error()
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return "its host name does not resolve"
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return "its certificate is not trusted"
	}
	if failure, ok := errors.AsType[net.Error](err); ok && failure.Timeout() {
		return "no answer in time"
	}
	return "the connection failed"
}
