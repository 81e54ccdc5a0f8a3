package reconcile

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const (
	defaultPoll = 15 * time.Second
	// overlap is how many blocks are read again, for a reorg or a node whose logs lag its head.
	overlap   = 32
	saveEvery = time.Minute
)

// Options name one wallet on one chain. Run uses neither Poll, Alert nor Log.
type Options struct {
	Node    Node
	Ledger  *ledger.Ledger
	Store   kv.Store // the ledger's
	ChainID uint64
	Wallet  func() common.Address // zero while there is none
	Poll    time.Duration
	Alert   func(kind, subject, message string)
	Log     *slog.Logger
}

// cursor is how far one wallet has been watched.
type cursor struct {
	Start uint64 `json:"start"` // the head when watching began
	Next  uint64 `json:"next"`
	// Reported holds the blocks of findings that may be read again, so that each is raised once.
	Reported map[string]uint64 `json:"reported,omitempty"`
}

func cursorKey(chainID uint64, wallet common.Address) string {
	return fmt.Sprintf("watch/%d/%x", chainID, wallet)
}

type watcher struct {
	Options
	pager  *pager
	wallet common.Address // that at belongs to
	at     cursor
	agreed map[string]uint64 // like at.Reported, for events that the ledger accounts for

	// The stored cursor trails by one saveEvery. An alert takes a moment to reach the store, and after
	// a crash in that moment it must be raised again.
	trailing cursor
	saved    time.Time
}

// Watch raises unknown_execution for each new event that the ledger does not account for, and logs
// what the owner does, until ctx ends. It goes on from where it last stopped, and on a new store from
// the head. A poll costs one eth_blockNumber, and one eth_getLogs if there are new blocks.
func Watch(ctx context.Context, o Options) {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	w := &watcher{Options: o, pager: newPager(o.Node)}
	defer w.leave(ctx)
	for failing := false; ; {
		err := w.round(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			o.Log.Warn("cannot watch the wallet's events; they will be read once that works again", "chain", o.ChainID, "err", err)
		}
		failing = err != nil
		select {
		case <-time.After(cmp.Or(o.Poll, defaultPoll)):
		case <-ctx.Done():
			return
		}
	}
}

func (w *watcher) round(ctx context.Context) error {
	wallet := w.Wallet()
	if wallet == (common.Address{}) {
		return nil
	}
	newest, err := head(ctx, w.Node)
	if err != nil {
		return err
	}
	if wallet != w.wallet {
		if err := w.turnTo(ctx, wallet, newest); err != nil {
			return err
		}
	} else if newest+1 == w.at.Next {
		return w.trail(ctx)
	}
	// A head below the cursor is a reorg to a shorter chain, or a node that lags.
	next := min(w.at.Next, newest+1)
	from := max(w.at.Start, next-min(next, overlap, w.pager.size/2))
	return w.pager.each(ctx, wallet, from, newest, func(events page) error {
		for _, e := range events.executions {
			if err := w.inspect(ctx, e); err != nil {
				return err
			}
		}
		for _, log := range events.others {
			if err := w.noteOwner(ctx, log); err != nil {
				return err
			}
		}
		w.at.Next = max(next, events.last+1)
		for _, known := range []map[string]uint64{w.at.Reported, w.agreed} {
			maps.DeleteFunc(known, func(_ string, block uint64) bool { return block+2*overlap < w.at.Next })
		}
		return w.trail(ctx)
	})
}

func (w *watcher) inspect(ctx context.Context, e execution) error {
	id := fmt.Sprintf("%x/%s", e.TxHash, e.Nonce)
	if w.agreed[id] != 0 || w.at.Reported[id] != 0 {
		return nil
	}
	finding, err := judge(ctx, w.Node, w.Ledger, w.ChainID, e)
	switch {
	case err != nil:
		return err
	case finding == nil:
		w.agreed[id] = uint64(e.Block)
		return nil
	case finding.Foreign():
		w.Log.Error("the wallet executed what the ledger does not know", "chain", w.ChainID, "detail", finding.Detail)
		w.Alert(alerts.UnknownExecution, fmt.Sprintf("%d/%s", w.ChainID, e.TxHash), fmt.Sprintf(
			"The signer's key may be stolen: pause the wallet, and run `fishnet-rpc audit reconcile`. On chain %d, %s.", w.ChainID, finding.Detail))
	default:
		w.Log.Warn("cannot check the calldata of an execution", "chain", w.ChainID, "detail", finding.Detail)
	}
	w.at.Reported[id] = uint64(e.Block)
	return nil
}

// turnTo loads a wallet's cursor, or stores a first one.
func (w *watcher) turnTo(ctx context.Context, wallet common.Address, newest uint64) error {
	w.leave(ctx)
	var at cursor
	err := w.Store.Update(ctx, func(tx kv.Tx) error {
		at = cursor{Start: newest, Next: newest, Reported: map[string]uint64{}}
		if found, err := kv.GetJSON(tx, cursorKey(w.ChainID, wallet), &at); found || err != nil {
			return err
		}
		return kv.SetJSON(tx, cursorKey(w.ChainID, wallet), at)
	})
	if err == nil {
		w.wallet, w.at, w.agreed = wallet, at, map[string]uint64{}
		w.trailing, w.saved = cursor{}, time.Now()
	}
	return err
}

func (w *watcher) trail(ctx context.Context) error {
	if time.Since(w.saved) < saveEvery {
		return nil
	}
	due := w.trailing
	w.trailing, w.saved = cursor{w.at.Start, w.at.Next, maps.Clone(w.at.Reported)}, time.Now()
	return w.save(ctx, due)
}

func (w *watcher) leave(ctx context.Context) {
	if w.wallet == (common.Address{}) {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	if err := w.save(ctx, w.at); err != nil {
		w.Log.Warn("cannot store how far the wallet was watched; some blocks will be read again", "chain", w.ChainID, "err", err)
	}
}

// save only moves the stored cursor forward, since every instance watches for itself.
func (w *watcher) save(ctx context.Context, at cursor) error {
	key := cursorKey(w.ChainID, w.wallet)
	return w.Store.Update(ctx, func(tx kv.Tx) error {
		var stored cursor
		if _, err := kv.GetJSON(tx, key, &stored); err != nil || stored.Next >= at.Next {
			return err
		}
		return kv.SetJSON(tx, key, at)
	})
}
