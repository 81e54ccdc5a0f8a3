package rpcproxy

import (
	"net/http"
	"sync"
	"time"
)

// rates holds each agent to a number of calls a second, with a burst of one second's worth.
// A batch may overdraw, so that one larger than the burst can pass at all; the agent then waits longer.
type rates struct {
	perSecond int

	mu       sync.Mutex
	paidUpAt map[string]time.Time // when the agent's calls so far will have been earned
}

// admit charges an agent for some calls, or refuses them all.
func (r *rates) admit(agent string, calls int, now time.Time) *refusal {
	if r.perSecond == 0 {
		return nil
	}
	each := time.Second / time.Duration(r.perSecond)
	r.mu.Lock()
	defer r.mu.Unlock()
	debt := max(r.paidUpAt[agent].Sub(now), 0)
	if wait := debt + each - time.Second; wait > 0 {
		no := refuse("rate", http.StatusTooManyRequests, codeLimit,
			"this agent is over its %d calls a second, and nothing was run; slow down, or raise requests_per_second", r.perSecond)
		no.retryAfter, no.err.Data = wait, map[string]int64{"retry_after_seconds": wholeSeconds(wait)}
		return no
	}
	r.paidUpAt[agent] = now.Add(debt + each*time.Duration(calls))
	return nil
}
