package ledger

import (
	"context"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// Denials and raw transactions cost an agent nothing, so what they can add to the disk is bounded.
const (
	recordsPerDay = 5000 // of each agent; the rest are only counted
	keptItems     = 8    // calls, assets, details and warnings of one record
	keptData      = 512  // bytes of each call
)

// Deny records a denial.
func (l *Ledger) Deny(ctx context.Context, intent Intent, denial *policy.Denial) error {
	return l.record(ctx, Decision{Intent: intent, State: Denied, Limit: denial.Limit, Reason: denial.Reason})
}

// RecordRaw records a transaction that the agent signed itself, and that no policy covers.
func (l *Ledger) RecordRaw(ctx context.Context, intent Intent, hash common.Hash) error {
	return l.record(ctx, Decision{Intent: intent, State: Recorded, TxHash: hash})
}

type quota struct {
	Day  time.Time `json:"day"`
	Used int       `json:"used"`
}

func (l *Ledger) record(ctx context.Context, d Decision) error {
	d.Intent = d.abridged()
	return l.update(ctx, func(w writing) error {
		if d.State == Denied {
			w.head.Denied++
		}
		var used int
		err := change(w.tx, "quota/"+d.Agent, func(q *quota) {
			if today := w.now.Truncate(day); !q.Day.Equal(today) {
				*q = quota{Day: today}
			}
			q.Used++
			used = q.Used
		})
		if err != nil {
			return err
		}
		if dropped := used - recordsPerDay; dropped > 0 {
			if dropped&(dropped-1) != 0 {
				return nil
			}
			return audit.Append(w.tx, w.now, audit.KindDenialsDropped, map[string]any{"agent": d.Agent, "today": dropped})
		}
		w.head.LastID++
		d.ID, d.At = w.head.LastID, w.now
		if err := kv.SetJSON(w.tx, decisionKey(d.ID), d); err != nil {
			return err
		}
		return audit.Append(w.tx, w.now, audit.KindDecision, d.Report())
	})
}

func (i Intent) abridged() Intent {
	cut, oversized := len(i.Calls) > keptItems, false
	i.Calls = slices.Clone(first(i.Calls, keptItems))
	for n, call := range i.Calls {
		if !isUint256(call.Value) {
			i.Calls[n].Value, oversized = nil, true
		}
		cut = cut || len(call.Data) > keptData
		i.Calls[n].Data = first(call.Data, keptData)
	}
	i.Assets, i.Details, i.Warnings = first(i.Assets, keptItems), first(i.Details, keptItems), first(i.Warnings, keptItems)
	if cut {
		i.Warnings = append(i.Warnings, "only the start of the calldata was stored")
	}
	if oversized {
		i.Warnings = append(i.Warnings, "a value that does not fit uint256 was not stored")
	}
	return i
}

func first[S ~[]E, E any](items S, n int) S {
	return slices.Clip(items[:min(len(items), n)])
}
