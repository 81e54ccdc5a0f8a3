package oracle

import (
	"context"
	"errors"
	"math/big"
	"regexp"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
)

// viewGas is ample for a view function, and bounds what a hostile one can burn or return.
const viewGas = 500_000

// view is one read-only call and, once read, its outcome.
type view struct {
	to      common.Address
	data    []byte
	hostile bool // kept out of Multicall3, where it could starve its neighbours of gas

	answered bool // false: the node failed, so nothing is known
	reverted bool
	output   []byte
}

// word returns the i-th 32 bytes of the output, if the call gave that many.
func (v *view) word(i int) (*big.Int, bool) {
	if len(v.output) < 32*(i+1) {
		return nil, false
	}
	return new(big.Int).SetBytes(v.output[32*i : 32*(i+1)]), true
}

// absent reports that the call went through with no output, as it does where there is no code.
func (v *view) absent() bool { return v.answered && !v.reverted && len(v.output) == 0 }

// survey collects the views of one round trip. Asking twice for the same view reads it once.
type survey struct {
	views []*view
	index map[string]*view
}

func (s *survey) ask(to common.Address, data []byte) *view {
	key := string(to[:]) + string(data)
	if s.index[key] == nil {
		if s.index == nil {
			s.index = map[string]*view{}
		}
		s.index[key] = &view{to: to, data: data}
		s.views = append(s.views, s.index[key])
	}
	return s.index[key]
}

// reader fills in views, through Multicall3 where the chain has it.
type reader struct {
	node      Node
	multicall atomic.Bool
}

func newReader(node Node, expectMulticall bool) *reader {
	r := &reader{node: node}
	r.multicall.Store(expectMulticall)
	return r
}

// read fills in views and returns the time of the chain's head, which is zero when the node failed.
// The node's errors go no further: they may hold its URL.
func (r *reader) read(ctx context.Context, views []*view) time.Time {
	if !r.multicall.Load() {
		return r.readEach(ctx, views)
	}
	var together, apart []*view
	for _, v := range views {
		if v.hostile {
			apart = append(apart, v)
		} else {
			together = append(together, v)
		}
	}
	clock := clockView()
	together = append(together, clock)
	bundle := bundleViews(together)
	if !r.send(ctx, append(apart, bundle)) || !bundle.answered {
		return time.Time{}
	}
	if unbundleViews(bundle.output, together) {
		if seconds, ok := clock.word(0); ok {
			return unixTime(seconds)
		}
	}
	// There is no Multicall3, or something in it used up the gas.
	return r.readEach(ctx, views)
}

// readEach makes one call for each view, and learns in passing whether Multicall3 is there.
func (r *reader) readEach(ctx context.Context, views []*view) time.Time {
	var head struct{ Timestamp hexutil.Uint64 }
	clock := clockView()
	// The head goes last, so that no price in the batch is newer than it.
	askHead := rpc.BatchElem{Method: "eth_getBlockByNumber", Args: []any{"latest", false}, Result: &head}
	if !r.send(ctx, append([]*view{clock}, views...), askHead) || head.Timestamp == 0 {
		return time.Time{}
	}
	if clock.answered {
		r.multicall.Store(len(clock.output) == 32)
	}
	return unixTime(new(big.Int).SetUint64(uint64(head.Timestamp)))
}

func (r *reader) send(ctx context.Context, views []*view, more ...rpc.BatchElem) bool {
	outputs := make([]*hexutil.Bytes, len(views))
	batch := make([]rpc.BatchElem, len(views), len(views)+len(more))
	for i, v := range views {
		v.answered, v.reverted, v.output = false, false, nil
		call := map[string]any{"to": v.to, "data": hexutil.Bytes(v.data)}
		if v.hostile {
			call["gas"] = hexutil.Uint64(viewGas)
		}
		batch[i] = rpc.BatchElem{Method: "eth_call", Args: []any{call, "latest"}, Result: &outputs[i]}
	}
	batch = append(batch, more...)
	if r.node.BatchCallContext(ctx, batch) != nil {
		return false
	}
	for i, v := range views {
		switch err := batch[i].Error; {
		case err == nil && outputs[i] != nil:
			v.answered, v.output = true, *outputs[i]
		case failedInEVM(err):
			v.answered, v.reverted = true, true
		}
	}
	return true
}

var evmFailure = regexp.MustCompile(`(?i)revert|out of gas|invalid (opcode|jump)|stack (underflow|overflow|limit)|` +
	`return data out of bounds|gas uint64 overflow|evm error|vm execution error`)

// failedInEVM tells a contract's refusal, which is a fact, from a node's, which will pass.
func failedInEVM(err error) bool {
	var nodeErr rpc.Error
	return errors.As(err, &nodeErr) && (nodeErr.ErrorCode() == 3 || evmFailure.MatchString(nodeErr.Error()))
}

// endOfTime stands for any timestamp too large to be one.
const endOfTime = 1 << 40

func unixTime(seconds *big.Int) time.Time {
	if !seconds.IsInt64() {
		return time.Unix(endOfTime, 0)
	}
	return time.Unix(min(seconds.Int64(), endOfTime), 0)
}
