package relay

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
)

// ancestors returns blocks of tip's own chain. Any request may reach a node that lags or is on
// another fork, so the same batch asks for tip's number, and must show tip there.
func (f *follower) ancestors(ctx context.Context, tip header, numbers ...hexutil.Uint64) ([]header, error) {
	numbers = append(slices.Clip(numbers), tip.Number)
	blocks, calls := make([]header, len(numbers)), make([]rpc.BatchElem, len(numbers))
	for i, number := range numbers {
		calls[i] = element(&blocks[i], "eth_getBlockByNumber", number, false)
	}
	if err := f.node.BatchCallContext(ctx, calls); err != nil {
		return nil, err
	}
	for i, call := range calls {
		if call.Error != nil {
			return nil, fmt.Errorf("block %d: %w", numbers[i], call.Error)
		} else if blocks[i].GasLimit == 0 {
			return nil, fmt.Errorf("the node does not have block %d", numbers[i])
		}
	}
	if blocks[len(blocks)-1].Hash != tip.Hash {
		return nil, fmt.Errorf("the node no longer has block %s at height %d", tip.Hash, tip.Number)
	}
	return blocks[:len(blocks)-1], nil
}

const maxAncestors = 50 // in one batch, which must not be split

// dropOrphans forgets the receipts and events at confirmed heights that are not shown to be of the
// head's chain. Unlike state, they cannot be asked for at a block's hash.
func (f *follower) dropOrphans(ctx context.Context) {
	s, confirmed := f.sight, f.sight.blocks[atConfirmed]
	unknown := map[hexutil.Uint64]bool{}
	need := func(number hexutil.Uint64) {
		if _, known := s.hashes[number]; !known && number < confirmed.Number {
			unknown[number] = true
		}
	}
	for _, r := range s.receipts {
		if r != nil {
			need(r.Block)
		}
	}
	for _, r := range s.runs {
		if r != nil {
			need(r.Block)
		}
	}
	for numbers := range slices.Chunk(slices.Sorted(maps.Keys(unknown)), maxAncestors) {
		blocks, err := f.ancestors(ctx, confirmed, numbers...)
		if err != nil {
			f.complain("cannot check the blocks of receipts", err)
			break
		}
		for _, block := range blocks {
			s.hashes[block.Number] = block.Hash
		}
	}

	for tx, r := range s.receipts {
		if r == nil || r.Block > confirmed.Number {
			continue
		}
		if hash, known := s.hashes[r.Block]; !known {
			delete(s.receipts, tx)
		} else if hash != r.BlockHash {
			s.receipts[tx] = nil
		}
	}
	maps.DeleteFunc(s.runs, func(_ uint64, r *run) bool {
		return r != nil && r.Block <= confirmed.Number && s.hashes[r.Block] != r.BlockHash
	})
}
