package rpcproxy

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"
	"golang.org/x/sync/semaphore"
)

const (
	pingEvery = 30 * time.Second
	// silenceLimit is how long a client may send neither a message nor a pong.
	silenceLimit = 3 * pingEvery
	// A connection's unanswered messages share inFlightBytes, each counting as at least minWeight.
	// When that is used up, its next message is left unread.
	inFlightBytes, minWeight = 16 << 20, 64 << 10
)

// session is one client's WebSocket. The goroutine in run reads, and owns all the others: one for
// each message in flight, one for each subscription, and one that writes events.
type session struct {
	server       *Server
	chain        *chain
	agent, token string
	conn         *conn
	cork         *cork
	ws           *websocket.Conn

	ctx      context.Context
	drop     context.CancelFunc // ends the session at once
	deaf     chan struct{}      // closed when nothing more will be read
	leaving  atomic.Bool
	inFlight *semaphore.Weighted
	running  sync.WaitGroup

	writing       sync.Mutex // held for the whole of a message
	receipts      receipts
	subscriptions subscriptions
}

// socketMessage is what a message leaves to be done around the writing of its answer.
type socketMessage struct {
	*session
	seen    map[string]int // how often each send has occurred in this message
	claims  []*claim
	started []func() // subscriptions, which must not speak before their id is out
}

func (s *session) run() {
	s.ctx, s.drop = context.WithCancel(s.conn.work)
	s.deaf, s.inFlight = make(chan struct{}), semaphore.NewWeighted(inFlightBytes)
	s.subscriptions.init()
	s.ws.SetReadLimit(int64(s.server.options.MaxRequestBytes))
	s.ws.SetPongHandler(func(payload string) error {
		s.notePong(payload)
		return s.ws.SetReadDeadline(time.Now().Add(silenceLimit))
	})
	stopAbort := context.AfterFunc(s.ctx, s.conn.abort)
	s.running.Go(s.writeEvents)

	if err := s.read(); errors.Is(err, websocket.ErrReadLimit) { // gorilla has sent close code 1009
		s.server.metrics.refusals.WithLabelValues("size").Inc()
		s.conn.linger.Store(stopAbort())
	}
	s.stopListening()
	s.drop()
	s.running.Wait()
	s.abandonClaims()
}

func (s *session) read() error {
	for {
		_ = s.ws.SetReadDeadline(time.Now().Add(silenceLimit))
		_, body, err := s.ws.ReadMessage()
		if err != nil {
			return err
		}
		weight := int64(min(max(len(body), minWeight), inFlightBytes))
		switch {
		case !s.authorized():
			s.write(s.refusalOf(noToken, body), nil)
			s.leave(websocket.ClosePolicyViolation, "the agent token was revoked")
		case s.leaving.Load() || s.conn.accepting.Err() != nil:
			s.write(s.refusalOf(stopping, body), nil)
		case s.inFlight.Acquire(s.ctx, weight) == nil:
			s.running.Go(func() {
				defer s.inFlight.Release(weight)
				s.serve(body)
			})
		}
	}
}

func (s *session) authorized() bool {
	agent, ok := s.server.authenticate(s.token)
	return ok && agent == s.agent
}

func (s *session) serve(body []byte) {
	m := &message{server: s.server, chain: s.chain, agent: s.agent, socket: &socketMessage{session: s}}
	a, no := m.answer(s.ctx, body)
	if no != nil {
		a = s.refusalOf(no, body)
	}
	if a.text != nil || a.stream != nil {
		s.write(a, m.socket.claims)
	}
	for _, run := range m.socket.started {
		s.running.Go(run)
	}
}

func (s *session) refusalOf(no *refusal, body []byte) answer {
	s.server.metrics.refusals.WithLabelValues(no.reason).Inc()
	return answer{text: no.replyTo(body, s.server.limits)}
}

// write sends an answer as one message, and drops the session if that fails.
func (s *session) write(a answer, claims []*claim) {
	defer a.close()
	s.writing.Lock()
	defer s.writing.Unlock()
	var err error
	if len(claims) > 0 {
		err = s.writeWithReceipt(a, claims)
	} else {
		err = s.writeMessage(a)
	}
	if err != nil && !errors.Is(err, websocket.ErrCloseSent) {
		s.drop()
	}
}

func (s *session) writeMessage(a answer) error {
	if a.stream == nil {
		return s.ws.WriteMessage(websocket.TextMessage, a.text)
	}
	w, err := s.ws.NextWriter(websocket.TextMessage)
	if err != nil {
		return err
	}
	if err := a.stream(w); err != nil {
		s.conn.abort() // or the next message would end this one, as if it were whole
		return err
	}
	return w.Close()
}

// leave closes the session politely, after the answers that are still owed.
func (s *session) leave(code int, reason string) {
	if s.leaving.Swap(true) {
		return
	}
	s.running.Go(func() {
		defer s.drop()
		if s.inFlight.Acquire(s.ctx, inFlightBytes) != nil {
			return
		}
		_ = s.ws.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(code, reason), time.Now().Add(lastWords))
		select {
		case <-s.deaf:
		case <-time.After(lastWords):
		}
	})
}

func (s *session) ping(payload string) error {
	return s.ws.WriteControl(websocket.PingMessage, []byte(payload), time.Now().Add(s.server.options.ClientTimeout))
}
