package relay

import (
	"context"
	"errors"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

var actionExecuted = crypto.Keccak256Hash([]byte("ActionExecuted(address,uint256,uint256,bytes32)"))

// Most providers take this many blocks in one eth_getLogs. For those that do not, the range shrinks.
const maxLogPage, minLogPage = 512, 8

type eventLog struct {
	Address   common.Address `json:"address"`
	Topics    []common.Hash  `json:"topics"`
	Data      hexutil.Bytes  `json:"data"`
	TxHash    common.Hash    `json:"transactionHash"`
	Block     hexutil.Uint64 `json:"blockNumber"`
	BlockHash common.Hash    `json:"blockHash"`
	Removed   bool           `json:"removed"`
}

// run is the event that used a permit's nonce.
type run struct {
	eventLog
	burn bool
}

// action returns the log as an ActionExecuted event of the wallet, or nil.
func (l eventLog) action(from common.Address) *contracts.FishnetWalletActionExecuted {
	if l.Removed || l.Address != from || len(l.Topics) != 2 || l.Topics[0] != actionExecuted {
		return nil
	}
	event, err := wallet.UnpackActionExecutedEvent(&types.Log{Topics: l.Topics, Data: l.Data})
	if err != nil || event.Nonce == nil {
		return nil
	}
	return event
}

func runAmong(logs []eventLog, d *ledger.Decision) *run {
	for _, log := range logs {
		if event := log.action(d.Wallet); event != nil && event.Nonce.IsUint64() && event.Nonce.Uint64() == d.Grant.Nonce {
			return &run{log, IsBurn(event)}
		}
	}
	return nil
}

// findRuns finds out who used each permit whose nonce is gone: our no-op, or someone else.
func (f *follower) findRuns(ctx context.Context, open []*ledger.Decision) {
	s, logPage := f.sight, f.logPage
	pages := map[[2]any][]eventLog{}
	for _, d := range open {
		if !s.used[atHead][d.ID] || d.Grant.Nonce == 0 || s.runs[d.ID] != nil {
			continue
		}
		for _, slot := range d.Slots {
			if r, _ := s.mined(slot); r != nil && s.runs[d.ID] == nil {
				s.runs[d.ID] = runAmong(r.Logs, d)
			}
		}
		// A reorg can move it to just before the block at which it was signed.
		head := uint64(s.blocks[atHead].Number)
		from := d.Grant.FromBlock - min(d.Grant.FromBlock, f.settings.Load().Confirmations)
		for from -= from % logPage; s.runs[d.ID] == nil && from <= head; from += logPage {
			key := [2]any{d.Wallet, from}
			logs, known := pages[key]
			if !known {
				err := f.node.CallContext(ctx, &logs, "eth_getLogs", map[string]any{
					"address": d.Wallet, "topics": []any{actionExecuted},
					"fromBlock": hexutil.Uint64(from), "toBlock": hexutil.Uint64(min(from+logPage-1, head)),
				})
				if errors.As(err, new(rpc.Error)) {
					f.logPage = max(logPage/4, minLogPage)
				}
				if err != nil {
					f.complain("cannot read the wallet's events", err)
					return
				}
				pages[key] = logs
			}
			s.runs[d.ID] = runAmong(logs, d)
		}
	}
}
