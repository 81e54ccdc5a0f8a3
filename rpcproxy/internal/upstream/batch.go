package upstream

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/ethereum/go-ethereum/rpc"
	"golang.org/x/sync/errgroup"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

const maxBatch, parallelBatches = 100, 8

// BatchSize is the most calls to send at once: 100, or fewer once a node has refused that many.
func (p *Pool) BatchSize() int { return int(p.batchSize.Load()) }

// BatchCallContext works like go-ethereum's rpc.Client.BatchCallContext, for a batch of any size.
func (p *Pool) BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error {
	size := p.BatchSize()
	if len(batch) <= size {
		return p.callBatch(ctx, batch)
	}
	var group errgroup.Group
	group.SetLimit(parallelBatches)
	for part := range slices.Chunk(batch, size) {
		group.Go(func() error { return p.callBatch(ctx, part) })
	}
	return group.Wait()
}

func (p *Pool) callBatch(ctx context.Context, batch []rpc.BatchElem) error {
	switch len(batch) {
	case 0:
		return nil
	case 1:
		return p.callAlone(ctx, &batch[0])
	}
	replies, err := p.exchangeBatch(ctx, batch)
	if err != nil {
		return err
	}
	if len(replies) == 1 && replies[0].Error != nil { // one error stands for the whole batch
		if !strings.Contains(strings.ToLower(replies[0].Error.Message), "batch") {
			return replies[0].Error
		}
		p.batchSize.Store(int64(min(len(batch)/2, p.BatchSize())))
		return p.BatchCallContext(ctx, batch)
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

// callAlone sends no array, which some nodes refuse whatever its size.
func (p *Pool) callAlone(ctx context.Context, call *rpc.BatchElem) error {
	err := p.CallContext(ctx, call.Result, call.Method, call.Args...)
	if _, outage := errors.AsType[*Outage](err); outage || err != nil && ctx.Err() != nil {
		return err
	}
	call.Error = err
	return nil
}

func (p *Pool) exchangeBatch(ctx context.Context, batch []rpc.BatchElem) ([]decodedReply, error) {
	body := []byte{'['}
	for i, call := range batch {
		var err error
		if body, err = appendCall(body, i+1, call.Method, call.Args); err != nil {
			return nil, err
		}
		body = append(body, ',')
	}
	body[len(body)-1] = ']'
	reply, err := p.Exchange(ctx, Request{Body: body, Whole: true})
	if err != nil {
		return nil, err
	}
	defer reply.Close()
	replies, isArray, err := decodeReplies(bytes.Clone(reply.Head)) // Close hands Head's buffer on
	if err == nil && (isArray || replies[0].Error != nil) {
		return replies, nil
	}
	return nil, p.Broken(reply, frame.ErrBadReply)
}
