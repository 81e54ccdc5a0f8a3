package simulate

import (
	"context"
	"errors"
	"math/big"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
)

const (
	// nextBlockIn is how soon, in seconds, the next block is taken to come.
	nextBlockIn = 2
	// maxEarly is how many seconds past that a simulated block may be before it is run again.
	maxEarly = 30
)

// header is the part of a block that places it in time.
type header struct {
	Number    hexutil.Uint64
	Timestamp hexutil.Uint64
}

// clock predicts the next block's time, so that the head need not be fetched in a round trip of its
// own. A node's default will not do: it follows the head, which on an idle chain is long past.
type clock struct {
	lead atomic.Uint64 // seconds by which the head was last ahead of this machine
	// repeatsHead is set for a node that gives its first simulated block the head's number, as anvil does.
	repeatsHead atomic.Bool
}

func wallSeconds() uint64 { return uint64(max(0, time.Now().Unix())) }

func (c *clock) next() uint64 {
	lead := c.lead.Load()
	// A chain that is ahead is being mined faster than time passes, so leave it room.
	return wallSeconds() + lead + nextBlockIn + min(lead, 10)
}

// fits learns from the head, and reports whether a block simulated at the given time could follow it.
func (c *clock) fits(at uint64, head header) bool {
	now, headTime := wallSeconds(), uint64(head.Timestamp)
	c.lead.Store(max(headTime, now) - now)
	return at > headTime && at <= max(headTime, now)+maxEarly
}

// atNextBlock sends the request that build makes for the next block's time, along with a read of the
// head. If the head shows that the time was wrong it goes again, pinned to that head.
func (s *Simulator) atNextBlock(ctx context.Context, base *big.Int, build func(tag string, at hexutil.Uint64) rpc.BatchElem) (header, error) {
	tag := blockTag(base)
	var head header
	at := s.clock.next()
	batch := []rpc.BatchElem{
		{Method: "eth_getBlockByNumber", Args: []any{tag, false}, Result: &head},
		build(tag, hexutil.Uint64(at)),
	}
	method := batch[1].Method
	if err := s.node.BatchCallContext(ctx, batch); err != nil {
		return head, nodeError(method, err)
	}
	err := batch[1].Error
	switch {
	case lacksMethod(err):
	case batch[0].Error != nil:
		// Not wrapped, lest it be taken for the simulation's own error.
		return head, errors.New("the node did not return the block to simulate on")
	case !s.clock.fits(at, head):
		again := build(head.Number.String(), hexutil.Uint64(max(uint64(head.Timestamp), wallSeconds())+nextBlockIn))
		err = s.node.CallContext(ctx, again.Result, again.Method, again.Args...)
	}
	if err != nil {
		return head, nodeError(method, err)
	}
	return head, nil
}

func blockTag(number *big.Int) string {
	if number == nil {
		return "latest"
	}
	return hexutil.EncodeBig(number)
}
