package relay

import (
	"context"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// receipt is the part of a receipt that every chain spells alike.
type receipt struct {
	TxHash    common.Hash    `json:"transactionHash"`
	Status    hexutil.Uint64 `json:"status"`
	Block     hexutil.Uint64 `json:"blockNumber"`
	BlockHash common.Hash    `json:"blockHash"`
	GasUsed   hexutil.Uint64 `json:"gasUsed"`
	GasPrice  *hexutil.Big   `json:"effectiveGasPrice"`
	L1Fee     *hexutil.Big   `json:"l1Fee"`
	Logs      []eventLog     `json:"logs"`
}

func (r *receipt) paid() *big.Int {
	wei := new(big.Int).Mul(new(big.Int).SetUint64(uint64(r.GasUsed)), ledger.Wei(r.GasPrice))
	return wei.Add(wei, ledger.Wei(r.L1Fee))
}

// depth tells the newest block from the newest confirmed one.
type depth int

const (
	atHead depth = iota
	atConfirmed
)

// sight is what one head shows of the open decisions. It is kept until the head moves. Whatever the
// node did not answer is absent, and nothing is concluded from an absence.
type sight struct {
	blocks   [2]header
	counts   [2]map[common.Address]uint64
	used     [2]map[uint64]bool             // by decision
	receipts map[common.Hash]*receipt       // nil: the node said that it has none
	runs     map[uint64]*run                // by decision
	hashes   map[hexutil.Uint64]common.Hash // of confirmed blocks on the head's own chain
}

// look brings the sight up to date for the open decisions that are due, and returns those.
func (f *follower) look(ctx context.Context, c *Conditions, open []*ledger.Decision) (due []*ledger.Decision, err error) {
	if f.sight == nil || f.sight.blocks[atHead].Hash != c.head.Hash {
		if f.sight, err = f.newSight(ctx, c); err != nil {
			return nil, err
		}
	}
	s := f.sight
	if err := f.ask(ctx, open, s.askCounts); err != nil {
		return nil, err
	}
	due = f.choose(open)
	if err := f.ask(ctx, due, s.askReceipts); err != nil {
		return nil, err
	}
	f.dropOrphans(ctx)
	for _, at := range []depth{atHead, atConfirmed} {
		if err := f.ask(ctx, due, func(q *questions, d *ledger.Decision) { f.askUsed(q, d, at) }); err != nil {
			return nil, err
		}
	}
	f.findRuns(ctx, due)
	f.dropOrphans(ctx)
	return due, nil
}

func (f *follower) newSight(ctx context.Context, c *Conditions) (*sight, error) {
	s := &sight{
		blocks: [2]header{c.head, c.head}, counts: [2]map[common.Address]uint64{{}, {}}, used: [2]map[uint64]bool{{}, {}},
		receipts: map[common.Hash]*receipt{}, runs: map[uint64]*run{},
	}
	if behind := min(max(c.settings.Confirmations, 1)-1, c.Block); behind > 0 {
		blocks, err := f.ancestors(ctx, c.head, hexutil.Uint64(c.Block-behind))
		if err != nil {
			return nil, err
		}
		s.blocks[atConfirmed] = blocks[0]
	} else {
		s.counts[atConfirmed], s.used[atConfirmed] = s.counts[atHead], s.used[atHead]
	}
	s.hashes = map[hexutil.Uint64]common.Hash{s.blocks[atConfirmed].Number: s.blocks[atConfirmed].Hash}
	return s, nil
}

// questions is a batch of calls, each with what to do when it is answered.
type questions struct {
	calls    []rpc.BatchElem
	answered []func()
	asked    map[any]bool
}

func (q *questions) add(key any, call rpc.BatchElem, answered func()) {
	if q.asked == nil {
		q.asked = map[any]bool{}
	}
	if !q.asked[key] {
		q.asked[key], call.Error = true, rpc.ErrMissingBatchResponse
		q.calls, q.answered = append(q.calls, call), append(q.answered, answered)
	}
}

// ask fails only if nothing was answered: a bad answer, or a part of the batch that a provider
// throttled, must not hold up the other decisions.
func (f *follower) ask(ctx context.Context, about []*ledger.Decision, pose func(*questions, *ledger.Decision)) error {
	var q questions
	for _, d := range about {
		pose(&q, d)
	}
	if len(q.calls) == 0 {
		return nil
	}
	err := f.node.BatchCallContext(ctx, q.calls)
	var problem error
	answers := 0
	for i, call := range q.calls {
		if call.Error == nil {
			q.answered[i]()
			answers++
		} else {
			problem = fmt.Errorf("%s: %w", call.Method, call.Error)
		}
	}
	if answers == 0 && err != nil {
		return err
	} else if answers == 0 {
		f.complain("the node does not answer about pending transactions", problem)
	}
	return nil
}

func (s *sight) askCounts(q *questions, d *ledger.Decision) {
	for _, slot := range d.Slots {
		for at, block := range s.blocks {
			if _, known := s.counts[at][slot.From]; !known {
				var count hexutil.Uint64
				q.add([2]any{block.Hash, slot.From}, element(&count, "eth_getTransactionCount", slot.From, block.pin()),
					func() { s.counts[at][slot.From] = uint64(count) })
			}
		}
	}
}

// passed reports whether the slot's nonce is known to be used, by us or by anyone.
func (s *sight) passed(slot ledger.Slot, at depth) bool {
	return slot.Done || slot.Nonce < s.counts[at][slot.From]
}

func (s *sight) askReceipts(q *questions, d *ledger.Decision) {
	for _, slot := range d.Slots {
		if mined, _ := s.mined(slot); mined != nil || !s.passed(slot, atHead) {
			continue
		}
		for _, attempt := range slot.Attempts {
			var r *receipt
			q.add(attempt.Hash, element(&r, "eth_getTransactionReceipt", attempt.Hash), func() {
				// Base hands out receipts for blocks that are still being built.
				if r == nil || r.BlockHash != (common.Hash{}) {
					s.receipts[attempt.Hash] = r
				}
			})
		}
	}
}

// mined returns the receipt of the slot's attempt that was mined, if any.
func (s *sight) mined(slot ledger.Slot) (r *receipt, cancels bool) {
	for _, attempt := range slot.Attempts {
		if r := s.receipts[attempt.Hash]; r != nil {
			return r, attempt.Cancels
		}
	}
	return nil, false
}

// disowned reports whether the node has denied having a receipt for each attempt.
func (s *sight) disowned(slot ledger.Slot) bool {
	for _, attempt := range slot.Attempts {
		if r, answered := s.receipts[attempt.Hash]; r != nil || !answered {
			return false
		}
	}
	return true
}

// askUsed asks about the permit itself, unless our own transaction has run it or is about to.
func (f *follower) askUsed(q *questions, d *ledger.Decision, at depth) {
	s := f.sight
	if r, _ := s.ownSuccess(d); r != nil || d.State.Final() {
		return
	}
	if d.State == ledger.Pending && !s.passed(d.Slots[0], atHead) && f.now.Sub(d.At) < f.settings.Load().patience() {
		return
	}
	probe, block := d.Grant.Used, s.blocks[at]
	if _, known := s.used[at][d.ID]; known || uint64(block.Number) < d.Grant.FromBlock || at == atConfirmed && s.alive(d) {
		return
	}
	var result hexutil.Bytes
	q.add(d.ID, element(&result, "eth_call", view(probe.To, probe.Data), block.pin()), func() {
		if len(result) == common.HashLength {
			s.used[at][d.ID] = new(big.Int).SetBytes(result).Bit(int(probe.Bit)) == 1
		}
	})
}
