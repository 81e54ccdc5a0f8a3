package rpcproxy

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"strconv"

	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/upstream"
)

const (
	// maxHeld is the size up to which a reply is held back for its turn. A larger one is streamed.
	maxHeld = 64 << 10
	// maxBesideSend bounds the replies in a batch with a send. Those are never streamed: a stream can
	// only fail by dropping the connection, which would lose the send's hash.
	maxBesideSend = 16 << 20
)

var errTooLargeToHold = errors.New("too large to hold")

// relay gets the missing replies of a message from the nodes, up to 100 at a time, puts the client's
// ids back, and writes all replies in the order of their calls.
type relay struct {
	*message
	calls  []*call
	single bool            // the client sent no array
	first  *upstream.Reply // for the first group, if it has been fetched

	groupSize int   // fixed at the first group, so that grouping again gives the same one
	asked     int   // calls before this index have been put in a group
	outage    error // spares later groups the same wait
	held      int   // bytes collected, when not streaming
	out       *bufio.Writer
	flushed   int // calls before this index have been written
	opened    bool
}

// answer collects the replies if they are known to be small, and otherwise returns a stream.
func (r *relay) answer(ctx context.Context) answer {
	if r.hasSend {
		r.collect(ctx)
	} else if group := r.nextGroup(); group != nil {
		reply := r.fetch(ctx, group)
		if reply != nil && reply.Rest != nil || r.nextGroup() != nil {
			r.asked, r.first = 0, reply
			return answer{length: -1, reply: reply, stream: func(w io.Writer) error { return r.stream(ctx, w) }}
		}
		_ = r.distribute(reply, group) // fails only on a stream
	}
	if r.single {
		return answer{text: r.calls[0].reply}
	}
	text := []byte{'['}
	for _, c := range r.calls {
		text = append(append(text, c.reply...), ',')
	}
	text[len(text)-1] = ']'
	return answer{text: text}
}

// collect gives every call its reply in memory.
func (r *relay) collect(ctx context.Context) {
	for group := r.nextGroup(); group != nil; group = r.nextGroup() {
		_ = r.distribute(r.fetch(ctx, group), group) // fails only on a stream
	}
}

func (r *relay) stream(ctx context.Context, w io.Writer) error {
	r.out = bufio.NewWriterSize(w, maxHeld)
	for group := r.nextGroup(); group != nil; group = r.nextGroup() {
		if err := r.distribute(r.fetch(ctx, group), group); err != nil {
			return err
		}
	}
	_ = r.flush() // Flush reports the error
	if !r.single {
		_ = r.out.WriteByte(']') // Flush reports the error
	}
	return r.out.Flush()
}

// nextGroup returns the next calls that can go to a node together. A filter's call goes alone.
func (r *relay) nextGroup() (group []*call) {
	r.groupSize = cmp.Or(r.groupSize, r.chain.nodes.BatchSize())
	for ; r.asked < len(r.calls) && len(group) < r.groupSize; r.asked++ {
		c := r.calls[r.asked]
		if c.reply != nil {
			continue
		}
		if len(group) > 0 && (c.method.passage == usesFilter || group[0].method.passage == usesFilter) {
			break
		}
		group = append(group, c)
	}
	return group
}

// fetch asks a node, numbering the calls from 1. If none answers, it fails them and returns nil.
func (r *relay) fetch(ctx context.Context, group []*call) (reply *upstream.Reply) {
	err := r.outage
	switch {
	case r.first != nil:
		reply, r.first = r.first, nil
	case err != nil:
	case len(group) == 1:
		reply, err = r.ask(ctx, group[0], nodeID, false)
	default:
		body := []byte{'['}
		for i, c := range group {
			body = append(frame.AppendRequest(body, []byte(strconv.Itoa(i+1)), c.method.name, c.Params), ',')
		}
		body[len(body)-1] = ']'
		reply, err = r.chain.nodes.Exchange(ctx, upstream.Request{Body: body})
		r.outage = err
	}
	if reply == nil {
		for _, c := range group {
			r.fail(c, err)
		}
	}
	return reply
}

// distribute hands a node's replies to their calls, and an error to each call that is left over.
// It fails if the client is gone, or the node broke off a reply that the client has begun to get.
func (r *relay) distribute(reply *upstream.Reply, group []*call) error {
	if reply == nil {
		return nil
	}
	defer reply.Close()
	leftOver := errorf(codeUnavailable, "the node left this call unanswered")
	replies := frame.NewReplies(reply.Head, reply.Rest)
	for {
		e := element{relay: r, group: group}
		more, err := replies.Next()
		if more {
			err = replies.Copy(&e, e.rename)
		}
		if e.streaming && (err != nil || e.call == nil) {
			return errors.Join(err, frame.ErrBadReply)
		}
		if errors.Is(err, errTooLargeToHold) {
			leftOver = errorf(codeUnavailable, "the reply is too large to share a batch with a send; make this call on its own")
		} else if err != nil {
			leftOver = upstreamError(r.chain.nodes.Broken(reply, err), r.hasSend)
		}
		if err != nil || !more {
			break
		}
		if stray := e.finish(reply); stray != nil {
			leftOver = stray
		}
		if err := r.flush(); err != nil {
			return err
		}
	}
	for _, c := range group {
		if c.reply == nil {
			r.finish(c, failed, leftOver.reply(c.ID))
		}
	}
	return nil
}

// flush writes the replies whose turn has come, when streaming.
func (r *relay) flush() (err error) {
	for ; r.out != nil && r.flushed < len(r.calls) && r.calls[r.flushed].reply != nil; r.flushed++ {
		if c := r.calls[r.flushed]; !c.written {
			r.separate()
			_, err = r.out.Write(c.reply)
			c.reply, c.written = []byte{}, true
		}
	}
	return err
}

func (r *relay) separate() {
	switch {
	case r.single:
	case r.opened:
		_ = r.out.WriteByte(',') // the next Write reports the error
	default:
		_ = r.out.WriteByte('[')
	}
	r.opened = true
}

// element receives one of a node's replies. It holds it, until it grows too large for that.
type element struct {
	*relay
	group     []*call
	call      *call // known once the id has gone by
	text      []byte
	streaming bool
}

func (e *element) rename(id []byte) []byte {
	n, err := strconv.Atoi(string(bytes.Trim(id, `"`)))
	if len(e.group) == 1 {
		n, err = 1, nil
	}
	if err != nil || n < 1 || n > len(e.group) || e.group[n-1].reply != nil {
		return frame.Null
	}
	e.call = e.group[n-1]
	return e.call.ID
}

func (e *element) Write(p []byte) (int, error) {
	if e.streaming {
		return e.out.Write(p)
	}
	e.text = append(e.text, p...)
	if e.out == nil {
		if e.held += len(p); e.hasSend && e.held > maxBesideSend {
			return 0, errTooLargeToHold
		}
	} else if len(e.text) > maxHeld {
		_ = e.flush() // the Write below reports the error
		e.separate()
		e.streaming = true
		return e.out.Write(e.text)
	}
	return len(p), nil
}

// finish completes the element's call. An error that names no call is returned: it is the node's
// word on the whole batch.
func (e *element) finish(from *upstream.Reply) *Error {
	if e.streaming {
		e.call.reply, e.call.written = []byte{}, true
		e.chain.count(e.call.method, forwarded)
		return nil
	}
	from.Mask(e.text)
	if e.call != nil {
		e.message.finish(e.call, forwarded, e.text)
	} else if problem := gjson.GetBytes(e.text, "error"); problem.IsObject() {
		return &Error{Code: int(problem.Get("code").Int()), Message: problem.Get("message").Str}
	}
	return nil
}
