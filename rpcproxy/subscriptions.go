package rpcproxy

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/upstream"
)

// maxBacklog is how many bytes of events a client may fall behind before it is dropped.
const maxBacklog = 8 << 20

// subscriptions is a session's subscriptions and the events that wait to be written.
type subscriptions struct {
	wake chan struct{}

	mu      sync.Mutex
	cancels map[string]context.CancelFunc
	queue   []event
	backlog int
}

type event struct {
	cancelled <-chan struct{} // its subscription's
	text      []byte
}

func (ss *subscriptions) init() {
	ss.wake, ss.cancels = make(chan struct{}, 1), map[string]context.CancelFunc{}
}

func (ss *subscriptions) add(id string, cancel context.CancelFunc, limit int) bool {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	if len(ss.cancels) >= limit {
		return false
	}
	ss.cancels[id] = cancel
	return true
}

func (ss *subscriptions) remove(id string) bool {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	cancel, ok := ss.cancels[id]
	if ok {
		cancel()
		delete(ss.cancels, id)
	}
	return ok
}

// push reports false if the backlog is full. An event of any size fits in an empty one.
func (ss *subscriptions) push(e event) bool {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	if ss.backlog > maxBacklog {
		return false
	}
	ss.queue, ss.backlog = append(ss.queue, e), ss.backlog+len(e.text)
	select {
	case ss.wake <- struct{}{}:
	default:
	}
	return true
}

func (ss *subscriptions) pop() (e event, ok bool) {
	ss.mu.Lock()
	defer ss.mu.Unlock()
	if ok = len(ss.queue) > 0; ok {
		e, ss.queue[0] = ss.queue[0], event{}
		ss.queue, ss.backlog = ss.queue[1:], ss.backlog-len(e.text)
	}
	return e, ok
}

func (m *message) manageSubscription(ctx context.Context, c *call) {
	var ids []string
	switch {
	case m.socket == nil:
		m.reject(c, errorf(codeNoMethod, "notifications not supported over HTTP; open a WebSocket on the same URL"))
	case c.method.passage == subscribes:
		m.subscribe(ctx, c)
	case json.Unmarshal(c.Params, &ids) != nil || len(ids) != 1:
		m.reject(c, errorf(codeInvalidParams, "eth_unsubscribe takes one subscription id"))
	default:
		found, _ := json.Marshal(m.socket.subscriptions.remove(strings.ToLower(ids[0])))
		m.finish(c, handled, frame.Reply(c.ID, "result", found))
	}
}

func (m *message) subscribe(ctx context.Context, c *call) {
	s, id, limit := m.socket.session, upstream.RandomID(), m.server.options.MaxSubscriptions
	life, cancel := context.WithCancel(s.ctx)
	if !s.subscriptions.add(id, cancel, limit) {
		cancel()
		m.reject(c, errorf(codeUnavailable, "this connection already has %d subscriptions; unsubscribe from some, or raise max_subscriptions", limit))
		return
	}
	subscription, err := m.chain.nodes.Subscribe(ctx, c.Params)
	if err != nil {
		s.subscriptions.remove(id)
		m.fail(c, err)
		return
	}
	m.finish(c, handled, frame.Reply(c.ID, "result", []byte(`"`+id+`"`)))

	opening := []byte(`{"jsonrpc":"2.0","method":"eth_subscription","params":{"subscription":"` + id + `","result":`)
	m.socket.started = append(m.socket.started, func() {
		s.server.metrics.subscriptions.Inc()
		defer s.server.metrics.subscriptions.Dec()
		subscription.Run(life, func(result []byte) {
			if life.Err() == nil && !s.subscriptions.push(event{life.Done(), slices.Concat(opening, result, []byte("}}"))}) {
				s.server.metrics.refusals.WithLabelValues("slow").Inc()
				s.server.options.Log.Warn("dropped a WebSocket client that does not keep up with its subscriptions", "agent", s.agent)
				s.drop()
			}
		})
	})
}

// writeEvents writes all that the client has not asked for: events, pings and the farewell.
func (s *session) writeEvents() {
	pings := time.NewTicker(pingEvery)
	defer pings.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-s.conn.accepting.Done():
			s.leave(websocket.CloseGoingAway, "shutting down")
			return
		case <-pings.C:
			_ = s.ping("") // the reader notices a dead client
		case <-s.subscriptions.wake:
		}
		for more := true; more && s.ctx.Err() == nil; more = s.writeEvent() {
			if !s.authorized() {
				s.leave(websocket.ClosePolicyViolation, "the agent token was revoked")
				return
			}
		}
	}
}

func (s *session) writeEvent() bool {
	e, ok := s.subscriptions.pop()
	if !ok {
		return false
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	select {
	case <-e.cancelled: // no event follows the reply to eth_unsubscribe
	default:
		if s.ws.WriteMessage(websocket.TextMessage, e.text) != nil && !s.leaving.Load() {
			s.drop()
		}
	}
	return true
}
