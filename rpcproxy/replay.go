package rpcproxy

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"sync"
)

// cast repeats an unanswered send on a new connection when its WebSocket drops, and a second run of
// the same cast command sends the very same bytes on purpose. What tells them apart is whether the
// first answer arrived. So a send's key is claimed from before it is handled until the client has
// confirmed the answer (receipts.go) or its connection has ended.

// replays holds the claims of all sessions.
type replays struct {
	mu   sync.Mutex
	open map[string]*claim
}

type claim struct {
	key       string
	session   *session
	handled   chan struct{} // closed when the Handler has returned
	delivered func()
	confirmed bool          // under replays.mu
	settled   chan struct{} // closed, once confirmed, when delivered has returned
}

// handleOnce invokes the Handler for a send that came over WebSocket.
func (m *message) handleOnce(ctx context.Context, c *call, request Request) Reply {
	cl := m.server.replays.claim(m.socket.session, m.replayKey(c))
	if cl == nil {
		return m.invoke(ctx, c, request)
	}
	defer close(cl.handled)
	request.ReplayKey = cl.key
	reply := m.invoke(ctx, c, request)
	if cl.delivered = reply.Delivered; cl.delivered == nil {
		m.server.replays.release(cl)
	} else {
		m.socket.claims = append(m.socket.claims, cl)
	}
	return reply
}

func (m *message) replayKey(c *call) string {
	content := fmt.Sprintf("%q %s %s %q %s", m.agent, m.chain.id, c.ID, c.method.name, c.Params)
	if m.socket.seen == nil {
		m.socket.seen = map[string]int{}
	}
	m.socket.seen[content]++ // twins in one batch are two sends, and each needs its own key
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %d", content, m.socket.seen[content]))
	return hex.EncodeToString(sum[:])
}

// claim returns nil if a live connection awaits the same send: then this one is no replay.
func (r *replays) claim(s *session, key string) *claim {
	mine := &claim{key: key, session: s, handled: make(chan struct{}), settled: make(chan struct{})}
	var dead *claim
	for {
		r.mu.Lock()
		other := r.open[key]
		if other == nil || other == dead && !other.confirmed {
			r.open[key] = mine
			r.mu.Unlock()
			return mine
		}
		r.mu.Unlock()

		// A client often learns that its connection is dead before we do, so ask.
		alive := !r.isConfirmed(other) && (other.session == s || other.session.responds())
		switch {
		case r.isConfirmed(other):
			<-other.settled
		case alive:
			return nil
		default:
			<-other.handled
			dead = other
		}
	}
}

func (r *replays) isConfirmed(c *claim) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return c.confirmed
}

// confirm notes that the client has the answer, unless a replay has taken the claim over.
// If it returns true, settle must follow.
func (r *replays) confirm(c *claim) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	c.confirmed = r.open[c.key] == c
	return c.confirmed
}

func (r *replays) settle(c *claim) {
	defer close(c.settled)
	defer r.release(c)
	c.delivered()
}

func (r *replays) release(c *claim) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.open[c.key] == c {
		delete(r.open, c.key)
	}
}
