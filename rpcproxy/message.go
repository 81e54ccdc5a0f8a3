package rpcproxy

import (
	"context"
	"time"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

// message is one HTTP request or WebSocket message: a call or a batch.
type message struct {
	server         *Server
	chain          *chain
	agent          string
	idempotencyKey string
	keepGzip       bool
	socket         *socketMessage // nil over HTTP

	hasSend bool
}

// answer runs a message. The body must stay unchanged until the answer is closed.
func (m *message) answer(ctx context.Context, body []byte) (answer, *refusal) {
	began := time.Now()
	var one [1]frame.Call
	parsed, isBatch, err := frame.Parse(body, m.server.limits, one[:0])
	if err != nil {
		return answer{}, badFraming(err, m.server.limits)
	}
	if no := m.server.rates.admit(m.agent, len(parsed), began); no != nil {
		return answer{}, no
	}

	// Notifications are not run: a send must not be, and a read would be of no use to anyone.
	var a answer
	if isBatch {
		a = m.answerBatch(ctx, parsed)
	} else if parsed[0].ID != nil {
		c := m.newCall(parsed[0], -1)
		a = m.answerCall(ctx, &c)
	}

	seconds := m.server.metrics.readSeconds
	if m.hasSend {
		seconds = m.server.metrics.sendSeconds
	}
	seconds.Observe(time.Since(began).Seconds())
	return a, nil
}

func (m *message) answerCall(ctx context.Context, c *call) answer {
	if m.settle(ctx, c); c.reply != nil {
		return answer{text: c.reply}
	}
	id, plain := c.ID, frame.PlainID(c.ID) && c.method.passage == anyNode
	if !plain {
		id = nodeID
	}
	reply, err := m.ask(ctx, c, id, plain && m.keepGzip)
	if err != nil {
		m.fail(c, err)
		return answer{text: c.reply}
	}
	if plain && reply.Result {
		m.chain.count(c.method, forwarded)
		return passOn(reply)
	}
	return (&relay{message: m, calls: []*call{c}, single: true, first: reply}).answer(ctx)
}
