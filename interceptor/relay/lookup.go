package relay

import (
	"cmp"
	"context"
	"encoding/json"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// Object is a receipt or a transaction as a node spells it. Nil stands for null.
type Object map[string]json.RawMessage

func (o Object) set(fields map[string]any) Object {
	for name, value := range fields {
		o[name], _ = json.Marshal(value) // plain values cannot fail
	}
	return o
}

func (o Object) succeeded() bool {
	return string(o["status"]) == `"0x1"`
}

func (o Object) mined() bool {
	return o["blockNumber"] != nil && string(o["blockNumber"]) != "null"
}

// holdFor is how long a lookup waits for a burn, within the 10 s after which viem gives up. It waits
// because viem takes a mined transaction without a receipt for an error.
const holdFor = 7 * time.Second

// Receipt returns the receipt that tells what became of a decision, and which end that is, or nil
// while that is open.
// A failure is shown only once a confirmed block has the permit dead. Before that, its holder or a
// reorg could still run it, and an agent that had tried again would pay twice.
func (r *Relay) Receipt(ctx context.Context, d *ledger.Decision) (Object, ledger.State, error) {
	for deadline := time.Now().Add(holdFor); ; {
		shown, undecided, err := r.receipt(ctx, d)
		if shown.succeeded() {
			return shown, ledger.Executed, nil
		}
		if shown != nil {
			return shown, d.State, nil
		} else if !undecided || err != nil {
			return nil, "", err
		}
		for revision := d.Revision; d.Revision == revision; {
			if time.Now().After(deadline) {
				return nil, "", nil
			}
			r.hurry()
			select {
			case <-time.After(min(r.settings.Load().Poll/2, 500*time.Millisecond)):
			case <-ctx.Done():
				return nil, "", ctx.Err()
			}
			if d, err = r.ledger.Decision(ctx, d.ID); err != nil {
				return nil, "", err
			}
		}
	}
}

func (r *Relay) receipt(ctx context.Context, d *ledger.Decision) (shown Object, undecided bool, err error) {
	dead := d.State.Dead()
	if dead && d.Verdict.TxHash == (common.Hash{}) {
		return emptyReceipt(d), false, nil
	}
	found, err := r.fetch(ctx, "eth_getTransactionReceipt", d)
	switch {
	case err != nil:
		return nil, false, err
	case dead && len(found) == 0:
		return emptyReceipt(d), false, nil
	case dead:
		return found[0].set(failed), false, nil
	}
	for _, f := range found {
		if f.succeeded() && !f.cancels {
			return f.Object, false, nil
		}
	}
	return nil, len(found) > 0 && !d.State.Final(), nil
}

var failed = map[string]any{"status": "0x0", "logs": []any{}, "logsBloom": types.Bloom{}}

// emptyReceipt tells of a send that ended without a transaction that the node can show.
func emptyReceipt(d *ledger.Decision) Object {
	var from common.Address
	if len(d.Slots) > 0 {
		from = d.Slots[0].From
	}
	return Object{}.set(failed).set(map[string]any{
		"transactionHash": cmp.Or(d.TxHash, d.StandIn()), "transactionIndex": "0x0", "type": "0x2", "from": from, "to": d.Wallet,
		"blockNumber": hexutil.Uint64(d.Verdict.Block), "blockHash": d.Verdict.BlockHash, "contractAddress": nil,
		"gasUsed": "0x0", "cumulativeGasUsed": "0x0", "effectiveGasPrice": "0x0",
	})
}

// Transaction returns the transaction that stands for a decision now, under the hash that was asked
// for. When the node has none of them, or is down, it answers from the ledger.
func (r *Relay) Transaction(ctx context.Context, d *ledger.Decision, asked common.Hash) (Object, error) {
	found, _ := r.fetch(ctx, "eth_getTransactionByHash", d)
	if len(found) > 0 {
		best := max(0, slices.IndexFunc(found, func(f finding) bool { return f.mined() }))
		return found[best].set(map[string]any{"hash": asked}), nil
	}

	// What was abandoned has no transaction, but clients wait for one before they ask for a receipt.
	var from common.Address
	tx := types.NewTx(&types.DynamicFeeTx{ChainID: new(big.Int).SetUint64(d.ChainID), To: &d.Wallet, R: common.Big1, S: common.Big1})
	if attempt, ok := lastExecute(d); ok {
		var err error
		if tx, err = decodeAttempt(attempt); err != nil {
			return nil, err
		}
		from = d.Slots[0].From
	} else if d.State != ledger.Abandoned {
		return nil, nil
	}
	var own Object
	if spelled, err := tx.MarshalJSON(); err != nil {
		return nil, err
	} else if err := json.Unmarshal(spelled, &own); err != nil {
		return nil, err
	}
	own.set(map[string]any{
		"hash": asked, "from": from, "gasPrice": (*hexutil.Big)(tx.GasFeeCap()),
		"blockHash": nil, "blockNumber": nil, "transactionIndex": nil,
	})
	if v := d.Verdict; d.State.Dead() {
		own.set(map[string]any{"blockHash": v.BlockHash, "blockNumber": hexutil.Uint64(v.Block), "transactionIndex": "0x0"})
	}
	return own, nil
}

type finding struct {
	Object
	hash    common.Hash
	cancels bool
}

// fetch returns what the node has of d's transactions: the verdict's first, then by slot, newest first.
func (r *Relay) fetch(ctx context.Context, method string, d *ledger.Decision) ([]finding, error) {
	var all []finding
	if v := d.Verdict; v.TxHash != (common.Hash{}) {
		all = append(all, finding{hash: v.TxHash, cancels: v.State != ledger.Executed})
	}
	if len(all) == 0 || !d.State.Final() {
		for _, slot := range d.Slots {
			for _, attempt := range slices.Backward(slot.Attempts) {
				all = append(all, finding{hash: attempt.Hash, cancels: attempt.Cancels})
			}
		}
	}
	if len(all) == 0 {
		return nil, nil
	}
	calls := make([]rpc.BatchElem, len(all))
	for i := range all {
		calls[i] = element(&all[i].Object, method, all[i].hash)
	}
	if err := r.node.BatchCallContext(ctx, calls); err != nil {
		return nil, err
	}
	// A hash that the node could not look up, as while it builds its index, is not known to be mined.
	return slices.DeleteFunc(all, func(f finding) bool { return f.Object == nil }), nil
}

// MayMislead reports whether a node's receipt is of the relayer's and shows no permit being run.
// What such a receipt means for a send, only the ledger knows.
func (r *Relay) MayMislead(spelled json.RawMessage) bool {
	s := r.settings.Load()
	var seen struct {
		From common.Address
		Logs []eventLog
	}
	if json.Unmarshal(spelled, &seen) != nil || seen.From != s.Key.Address() {
		return false
	}
	return !slices.ContainsFunc(seen.Logs, func(log eventLog) bool {
		event := log.action(s.Wallet)
		return event != nil && !IsBurn(event)
	})
}
