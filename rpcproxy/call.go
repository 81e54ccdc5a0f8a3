package rpcproxy

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"runtime/debug"
	"strconv"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/upstream"
)

// nodeID stands in for a client's id that a node might not echo exactly.
var nodeID = []byte("1")

// call is one call on its way to a reply.
type call struct {
	frame.Call
	index  int // in its batch; -1 outside one
	method *method
	role   Role

	reply   []byte // nil while a node has yet to answer
	written bool
}

func (m *message) newCall(parsed frame.Call, index int) call {
	c := call{Call: parsed, index: index, method: m.chain.unknown}
	if c.Problem == "" {
		c.method, c.role = m.chain.lookUp(c.Method)
	}
	m.hasSend = m.hasSend || c.sends()
	return c
}

func (c *call) sends() bool { return c.role == Send || c.method.passage == broadcast }

// settle does all for a call but pass on a read. If that is what is left, c.reply is still nil.
func (m *message) settle(ctx context.Context, c *call) {
	if c.Problem != "" {
		m.reject(c, errorf(codeInvalidRequest, "invalid request: %s", c.Problem))
		return
	}
	if c.sends() {
		ctx = context.WithoutCancel(ctx)
	}
	if c.role != Unhandled {
		if m.handle(ctx, c); c.reply != nil {
			return
		}
	}
	switch way := c.method.passage; {
	case way == closed:
		m.reject(c, noMethod(c.Method))
	case way == subscribes || way == unsubscribes:
		m.manageSubscription(ctx, c)
	case way == makesFilter:
		if id, err := m.chain.nodes.NewFilter(ctx, c.method.name, c.Params); err != nil {
			m.fail(c, err)
		} else {
			m.finish(c, forwarded, frame.Reply(c.ID, "result", id))
		}
	case c.sends():
		(&relay{message: m, calls: []*call{c}}).collect(ctx)
	}
}

func noMethod(name []byte) *Error {
	if len(name) > 64 || !methodName.Match(name) {
		return errorf(codeNoMethod, "the method does not exist/is not available")
	}
	if forbidden(string(name)) {
		return errorf(codeNoMethod, "the method %s does not exist/is not available", name)
	}
	return errorf(codeNoMethod, "the method %s does not exist/is not available; the operator can allow a read under extra_methods", name)
}

// handle asks the Handler, and leaves c.reply nil if that says to forward.
func (m *message) handle(ctx context.Context, c *call) {
	if frame.HasDuplicateKey(c.Params) {
		m.reject(c, errorf(codeInvalidParams, "an object in the params has the same key twice, perhaps in another letter case; give each key once"))
		return
	}
	request := Request{Agent: m.agent, Method: c.method.name, Params: bytes.Clone(c.Params), IdempotencyKey: m.idempotencyKey}
	if c.index >= 0 && request.IdempotencyKey != "" {
		request.IdempotencyKey += "#" + strconv.Itoa(c.index)
	}
	var reply Reply
	if c.role == Send && m.socket != nil {
		reply = m.handleOnce(ctx, c, request)
	} else {
		reply = m.invoke(ctx, c, request)
	}

	switch {
	case reply.Err != nil:
		m.reject(c, reply.Err)
	case reply.Forward && reply.Params == nil:
	case reply.Forward && json.Valid(reply.Params):
		c.Params = reply.Params
	case reply.Forward:
		m.reject(c, m.internalFault(c, "the handler's params are not JSON"))
	default:
		if result, err := encodeResult(reply.Result); err != nil {
			m.reject(c, m.internalFault(c, err.Error()))
		} else {
			m.finish(c, handled, frame.Reply(c.ID, "result", result))
		}
	}
}

func (m *message) invoke(ctx context.Context, c *call, request Request) (reply Reply) {
	defer func() {
		if cause := recover(); cause != nil {
			reply = Reply{Err: m.internalFault(c, fmt.Sprintf("panic: %v\n%s", cause, debug.Stack()))}
		}
	}()
	return m.chain.handler.Handle(ctx, request)
}

func (m *message) internalFault(c *call, cause string) *Error {
	m.server.options.Log.Error("a call could not be answered", "method", c.method.name, "cause", cause)
	if c.sends() {
		return errorf(codeRejected, "internal fault; ask the operator whether this was sent before you repeat it")
	}
	return errorf(codeInternal, "internal fault; the operator's log has the cause")
}

// encodeResult leaves JSON that came from a node as it is.
func encodeResult(result any) ([]byte, error) {
	if raw, ok := result.(json.RawMessage); ok && json.Valid(raw) {
		return raw, nil
	}
	return json.Marshal(result)
}

// ask passes one call to a node.
func (m *message) ask(ctx context.Context, c *call, id []byte, keepGzip bool) (*upstream.Reply, error) {
	if c.method.passage == usesFilter {
		return m.chain.nodes.UseFilter(ctx, c.method.name, c.Params)
	}
	body := frame.AppendRequest(make([]byte, 0, len(c.Params)+128), id, c.method.name, c.Params)
	return m.chain.nodes.Exchange(ctx, upstream.Request{Body: body, KeepGzip: keepGzip})
}

func (m *message) reject(c *call, e *Error) { m.finish(c, refused, e.reply(c.ID)) }

func (m *message) fail(c *call, err error) {
	m.finish(c, failed, upstreamError(err, m.hasSend).reply(c.ID))
}

func (m *message) finish(c *call, o outcome, reply []byte) {
	// What a Handler says of a lone send stands: it knows whether anything was signed.
	if m.hasSend && (c.role != Send || c.index >= 0 || o == forwarded || o == failed) {
		reply = withoutRetry(c.ID, reply)
	}
	c.reply = reply
	m.chain.count(c.method, o)
}
