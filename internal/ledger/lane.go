package ledger

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

var zero = decimal.New(0, 0)

// lane is one chain's unfinished work.
type lane struct {
	Open    int             `json:"open"`     // decisions
	Floor   uint64          `json:"floor"`    // no open decision has a lower id; scans skip the deleted keys below
	HeldWei decimal.Decimal `json:"held_wei"` // the most that they may cost in gas

	Relayers map[common.Address]relayer `json:"relayers,omitempty"`
}

type relayer struct {
	Next    uint64    `json:"next"`
	Busy    int       `json:"busy"` // slots that are not done
	Changed time.Time `json:"changed"`
}

// idle means that nothing of ours has been under way for so long that the chain knows the next nonce
// better than we do. That heals a count left too high by a deep reorg or a restored store.
func (r relayer) idle(now time.Time) bool {
	return r.Busy == 0 && now.Sub(r.Changed) > time.Minute
}

func laneKey(chainID uint64) string {
	return fmt.Sprintf("lane/%d", chainID)
}

func openPrefix(chainID uint64) string {
	return fmt.Sprintf("open/%d/", chainID)
}

func openKey(chainID, id uint64) string {
	return openPrefix(chainID) + ordinal(id)
}

// NextNonce returns the nonce for the relayer's next slot, given how many of its transactions the
// chain has mined, and the ledger's time. It takes nothing: Revise does, and fails with ErrNonceTaken
// for the slower of two.
func (l *Ledger) NextNonce(ctx context.Context, chainID uint64, from common.Address, mined uint64) (next uint64, now time.Time, err error) {
	err = l.view(ctx, func(r *reading) error {
		lane, err := load[lane](r, laneKey(chainID))
		next, now = mined, r.now
		if state := lane.Relayers[from]; !state.idle(r.now) {
			next = max(state.Next, mined)
		}
		return err
	})
	return next, now, err
}

func (w writing) reviseLane(old, d *Decision) error {
	lane, err := load[lane](w, laneKey(d.ChainID))
	if err != nil {
		return err
	}
	if lane.Relayers == nil {
		lane.Relayers = map[common.Address]relayer{}
	}
	for i, slot := range d.Slots {
		state := lane.Relayers[slot.From]
		switch {
		case i >= len(old.Slots):
			if slot.Nonce < state.Next && !state.idle(w.now) {
				return ErrNonceTaken
			}
			state = relayer{Next: slot.Nonce + 1, Busy: state.Busy + 1, Changed: w.now}
		case slot.Done && !old.Slots[i].Done:
			state.Busy, state.Changed = state.Busy-1, w.now
		}
		lane.Relayers[slot.From] = state
	}
	if old.Open {
		lane.HeldWei = lane.HeldWei.Sub(old.Gas.Wei)
	}
	if d.Open {
		lane.HeldWei = lane.HeldWei.Add(d.Gas.Wei)
	}
	if old.Open && !d.Open {
		lane.Open--
		w.tx.Delete(openKey(d.ChainID, d.ID))
		if d.ID == lane.Floor && lane.Open > 0 {
			err = w.scanOpen(d.ChainID, d.ID+1, func(id uint64) (bool, error) {
				lane.Floor = id
				return false, nil
			})
		}
	}
	if err != nil {
		return err
	}
	return kv.SetJSON(w.tx, laneKey(d.ChainID), lane)
}

// Open returns a chain's unfinished decisions, oldest first, and the ledger's time.
func (l *Ledger) Open(ctx context.Context, chainID uint64) (open []*Decision, now time.Time, err error) {
	err = l.view(ctx, func(r *reading) error {
		open, now = nil, r.now
		lane, err := load[lane](r, laneKey(chainID))
		if err != nil || lane.Open == 0 {
			return err
		}
		return r.scanOpen(chainID, lane.Floor, func(id uint64) (bool, error) {
			d, err := r.decision(id)
			open = append(open, d)
			return len(open) < lane.Open, err
		})
	})
	return open, now, err
}

func (r *reading) scanOpen(chainID, from uint64, visit func(id uint64) (bool, error)) error {
	prefix := openPrefix(chainID)
	return r.Scan(kv.Range{Prefix: prefix, From: openKey(chainID, from)}, func(key string, _ []byte) (bool, error) {
		id, err := strconv.ParseUint(key[len(prefix):], 16, 64)
		if err != nil {
			return false, fmt.Errorf("damaged key %q: %w", key, err)
		}
		return visit(id)
	})
}
