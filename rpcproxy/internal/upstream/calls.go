package upstream

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"

	"github.com/ethereum/go-ethereum/rpc"
	"golang.org/x/sync/errgroup"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

// MaxBatch is the most calls sent to a node at once; providers refuse larger batches.
const MaxBatch = 100

const parallelBatches = 4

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
	ID     json.RawMessage `json:"id"`
	Result json.RawMessage `json:"result"`
	Error  *NodeError      `json:"error"`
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
	var decoded decodedReply
	if json.Unmarshal(reply.Head, &decoded) != nil {
		return nil, p.Broken(reply, frame.ErrBadReply)
	}
	return reply.from, decoded.into(result)
}

// Broken reports a reply that failed after Exchange had returned it.
func (p *Pool) Broken(reply *Reply, cause error) *Outage {
	outage := &Outage{ChainID: p.chainID}
	outage.add(reply.from, failed, describe(cause))
	reply.from.record(failed, describe(cause), 0)
	return outage
}

// BatchCallContext works like go-ethereum's rpc.Client.BatchCallContext, for a batch of any size.
func (p *Pool) BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error {
	if len(batch) <= MaxBatch {
		return p.callBatch(ctx, batch)
	}
	var group errgroup.Group
	group.SetLimit(parallelBatches)
	for part := range slices.Chunk(batch, MaxBatch) {
		group.Go(func() error { return p.callBatch(ctx, part) })
	}
	return group.Wait()
}

func (p *Pool) callBatch(ctx context.Context, batch []rpc.BatchElem) error {
	if len(batch) == 0 {
		return nil
	}
	body := []byte{'['}
	for i, call := range batch {
		var err error
		if body, err = appendCall(body, i+1, call.Method, call.Args); err != nil {
			return err
		}
		body = append(body, ',')
	}
	body[len(body)-1] = ']'
	reply, err := p.Exchange(ctx, Request{Body: body, Whole: true})
	if err != nil {
		return err
	}
	defer reply.Close()

	var refusal decodedReply
	if bytes.TrimSpace(reply.Head)[0] == '{' && json.Unmarshal(reply.Head, &refusal) == nil && refusal.Error != nil {
		return refusal.Error
	}
	var replies []decodedReply
	if json.Unmarshal(reply.Head, &replies) != nil {
		return p.Broken(reply, frame.ErrBadReply)
	}
	for i := range batch {
		batch[i].Error = rpc.ErrMissingBatchResponse
	}
	for _, decoded := range replies {
		if id, err := strconv.Atoi(string(decoded.ID)); err == nil && id >= 1 && id <= len(batch) {
			batch[id-1].Error = decoded.into(batch[id-1].Result)
		}
	}
	return nil
}
