package reconcile

import (
	"context"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"

	"github.com/fishnet-rpc/fishnet/contracts"
)

// Node is one chain's JSON-RPC.
type Node interface {
	CallContext(ctx context.Context, result any, method string, args ...any) error
}

var (
	walletABI, _ = contracts.FishnetWalletMetaData.ParseABI() // the bindings are generated from it
	binding      = contracts.NewFishnetWallet()
	executed     = walletABI.Events["ActionExecuted"].ID
)

// execution is one ActionExecuted event.
type execution struct {
	*contracts.FishnetWalletActionExecuted
	eventLog
}

type eventLog struct {
	Wallet    common.Address `json:"address"`
	Topics    []common.Hash  `json:"topics"`
	Data      hexutil.Bytes  `json:"data"`
	TxHash    common.Hash    `json:"transactionHash"`
	TxIndex   hexutil.Uint64 `json:"transactionIndex"`
	Block     hexutil.Uint64 `json:"blockNumber"`
	BlockHash common.Hash    `json:"blockHash"`
	Removed   bool           `json:"removed"`
}

// Providers limit eth_getLogs by blocks or by results, and each words its refusal differently. So any
// error halves the page, and a run of accepted pages doubles it again.
const (
	firstPage = 2000
	maxPage   = 128_000
	growAfter = 32 // pages, once one has been refused
	minTries  = 3
	maxPause  = 2 * time.Second
)

// pager reads events in pages of a size that the node accepts.
type pager struct {
	node  Node
	size  uint64 // in blocks
	wait  int    // pages until the size doubles
	pause time.Duration
}

func newPager(node Node) *pager {
	return &pager{node: node, size: firstPage, pause: 10 * time.Millisecond}
}

// page is the wallet's events in a run of blocks.
type page struct {
	executions []execution
	others     []eventLog
	last       uint64 // block
}

// each visits the events of the blocks from..to in order.
func (p *pager) each(ctx context.Context, wallet common.Address, from, to uint64, visit func(page) error) error {
	for from <= to {
		logs, last, err := p.next(ctx, wallet, from, to)
		if err != nil {
			return err
		}
		events, err := unpack(logs, wallet)
		if err != nil {
			return err
		}
		events.last = last
		if err := visit(events); err != nil {
			return err
		}
		from = last + 1
	}
	return nil
}

func (p *pager) next(ctx context.Context, wallet common.Address, from, to uint64) (logs []eventLog, last uint64, err error) {
	// The pause grows as well, in case the refusal was a rate limit.
	for tries, size, pause := 1, p.size, p.pause; ; tries, pause = tries+1, min(2*pause, maxPause) {
		blocks := min(size, to-from+1)
		last = from + blocks - 1
		err = p.node.CallContext(ctx, &logs, "eth_getLogs", map[string]any{
			"address": wallet, "fromBlock": hexutil.Uint64(from), "toBlock": hexutil.Uint64(last),
		})
		switch {
		case err == nil:
			p.learn(size, blocks)
			return logs, last, nil
		case blocks == 1 && tries >= minTries:
			return nil, 0, fmt.Errorf("the node does not give the wallet's events in block %d: %w", from, err)
		}
		size = max(blocks/2, 1)
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil, 0, fmt.Errorf("%w while reading the wallet's events: %w", ctx.Err(), err)
		}
	}
}

// learn notes that a page of blocks was accepted, when size were allowed.
func (p *pager) learn(size, blocks uint64) {
	switch {
	case size < p.size:
		p.size, p.wait = size, growAfter
	case p.wait > 0:
		p.wait--
	case blocks == size || size < firstPage:
		p.size = min(2*size, maxPage)
	}
}

func unpack(logs []eventLog, wallet common.Address) (events page, err error) {
	for _, log := range logs {
		if log.Removed || log.Wallet != wallet || len(log.Topics) == 0 {
			continue
		}
		if log.Topics[0] != executed {
			events.others = append(events.others, log)
			continue
		}
		event, err := binding.UnpackActionExecutedEvent(&types.Log{Topics: log.Topics, Data: log.Data})
		if err != nil || event.Nonce == nil {
			return page{}, fmt.Errorf("the node gave a malformed event for transaction %s: try another node", log.TxHash)
		}
		events.executions = append(events.executions, execution{event, log})
	}
	return events, nil
}

func head(ctx context.Context, node Node) (uint64, error) {
	var number hexutil.Uint64
	if err := node.CallContext(ctx, &number, "eth_blockNumber"); err != nil {
		return 0, fmt.Errorf("read the newest block: %w", err)
	}
	return uint64(number), nil
}
