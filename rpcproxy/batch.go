package rpcproxy

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

const (
	parallelReads = 16
	// readsBesideSend is how long reads may hold back the hash of a send in the same batch.
	// viem gives up after 10 s.
	readsBesideSend = 6 * time.Second
)

// answerBatch runs the sends in order, then the reads.
func (m *message) answerBatch(ctx context.Context, parsed []frame.Call) answer {
	calls := make([]*call, 0, len(parsed))
	for i, p := range parsed {
		if p.ID != nil {
			calls = append(calls, new(m.newCall(p, i)))
		}
	}
	if len(calls) == 0 {
		return answer{}
	}
	for _, c := range calls {
		if c.sends() {
			m.settle(ctx, c)
		}
	}
	if m.hasSend {
		// Cancelled, not timed out: a node is not to blame for this haste.
		var cancel context.CancelFunc
		ctx, cancel = context.WithCancel(ctx)
		defer cancel()
		defer time.AfterFunc(readsBesideSend, cancel).Stop()
	}

	var reads errgroup.Group
	reads.SetLimit(parallelReads)
	for _, c := range calls {
		switch {
		case c.sends():
		case c.role == Read || c.method.passage == makesFilter:
			reads.Go(func() error { m.settle(ctx, c); return nil })
		default:
			m.settle(ctx, c)
		}
	}
	_ = reads.Wait()
	return (&relay{message: m, calls: calls}).answer(ctx)
}
