package upstream

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

// NodeError is a node's JSON-RPC error. It implements rpc.Error and rpc.DataError.
type NodeError struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
	Data    any    `json:"data,omitempty"`
}

func (e *NodeError) Error() string { return e.Message }

// ErrorCode returns the node's code.
func (e *NodeError) ErrorCode() int { return e.Code }

// ErrorData returns the node's data as encoding/json decodes it: revert data is a hex string.
func (e *NodeError) ErrorData() any { return e.Data }

type decodedReply struct {
	ID, Result []byte
	Error      *NodeError
}

// decodeReplies leaves each result as text, which points into text.
func decodeReplies(text []byte) (replies []decodedReply, batch bool, err error) {
	envelopes, batch, err := frame.Open(text)
	replies = make([]decodedReply, len(envelopes))
	for i, e := range envelopes {
		replies[i].ID, replies[i].Result = e.ID, e.Result
		if e.Error != nil && json.Unmarshal(e.Error, &replies[i].Error) != nil {
			err = frame.ErrBadReply
		}
	}
	return replies, batch, err
}

func (d *decodedReply) into(result any) error {
	switch {
	case d.Error != nil:
		return d.Error
	case len(d.Result) == 0:
		return rpc.ErrNoResult
	case result == nil:
		return nil
	}
	return json.Unmarshal(d.Result, result)
}

func appendCall(dst []byte, id int, method string, args []any) ([]byte, error) {
	if args == nil {
		args = []any{}
	}
	params, err := json.Marshal(args)
	if err != nil {
		return nil, fmt.Errorf("encoding the parameters of %s: %w", method, err)
	}
	quoted, _ := json.Marshal(method)
	return frame.AppendRequest(dst, strconv.AppendInt(nil, int64(id), 10), string(quoted[1:len(quoted)-1]), params), nil
}

// CallContext works like go-ethereum's rpc.Client.CallContext.
func (p *Pool) CallContext(ctx context.Context, result any, method string, args ...any) error {
	body, err := appendCall(nil, 1, method, args)
	if err != nil {
		return err
	}
	_, err = p.call(ctx, result, body, p.order)
	return err
}

// call decodes the answer to one encoded call, and says which node gave it.
func (p *Pool) call(ctx context.Context, result any, body []byte, nodes []*node) (*node, error) {
	reply, err := p.exchange(ctx, Request{Body: body, Whole: true}, nodes)
	if err != nil {
		return nil, err
	}
	defer reply.Close()
	decoded, batch, err := decodeReplies(reply.Head)
	if err != nil || batch {
		return nil, p.Broken(reply, frame.ErrBadReply)
	}
	return reply.from, decoded[0].into(result)
}

// Broken reports a reply that failed after Exchange had returned it.
func (p *Pool) Broken(reply *Reply, cause error) *Outage {
	outage := &Outage{ChainID: p.chainID}
	outage.add(reply.from, failed, describe(cause))
	reply.from.record(failed, describe(cause), 0)
	return outage
}
