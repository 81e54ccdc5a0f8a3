package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// ErrNotFound means that no decision has the id that was asked for.
var ErrNotFound = errors.New("no such decision")

func (r *reading) decision(id uint64) (*Decision, error) {
	return readDecision(r, id)
}

func readDecision(r kv.Reader, id uint64) (*Decision, error) {
	d, err := load[*Decision](r, decisionKey(id))
	if err == nil && d == nil {
		err = fmt.Errorf("%w: %d", ErrNotFound, id)
	}
	return d, err
}

// Decision returns one decision by its id.
func (l *Ledger) Decision(ctx context.Context, id uint64) (*Decision, error) {
	return fetch(ctx, l, func(r *reading) (*Decision, error) { return r.decision(id) })
}

// ByHash returns the decision for which the relayer signed a transaction, or nil.
func (l *Ledger) ByHash(ctx context.Context, chainID uint64, hash common.Hash) (*Decision, error) {
	if isStandIn(hash) {
		return l.byStandIn(ctx, chainID, hash)
	}
	return l.indexed(ctx, hashKey(chainID, hash))
}

// ByNonce returns the decision whose permit has this nonce, or nil.
func (l *Ledger) ByNonce(ctx context.Context, chainID uint64, wallet common.Address, nonce uint64) (*Decision, error) {
	return l.indexed(ctx, nonceKey(chainID, wallet, nonce))
}

func (l *Ledger) indexed(ctx context.Context, key string) (d *Decision, err error) {
	err = l.store.View(ctx, func(r kv.Reader) error {
		id, err := load[uint64](r, key)
		if err == nil && id != 0 {
			d, err = readDecision(r, id)
		}
		return err
	})
	return d, err
}

// Query selects decisions, newest first.
type Query struct {
	Before uint64 // only ids below this; 0 starts at the newest
	Since  time.Time
	Match  func(*Decision) bool // nil matches all
	Limit  int                  // 0 is as many as one page can scan
}

// maxScanned bounds the work of one page when few decisions match.
const maxScanned = 20000

// List returns one page, and the Before of the next, which is 0 at the end. A page may be short.
func (l *Ledger) List(ctx context.Context, q Query) (page []*Decision, next uint64, err error) {
	keys := kv.Range{Prefix: "decision/", Reverse: true}
	if q.Before > 0 {
		keys.From = decisionKey(q.Before - 1)
	}
	err = l.store.View(ctx, func(r kv.Reader) error {
		page, next = nil, 0
		scanned := 0
		return r.Scan(keys, func(_ string, value []byte) (bool, error) {
			d := new(Decision)
			if err := json.Unmarshal(value, d); err != nil || d.At.Before(q.Since) {
				return false, err
			}
			matches := q.Match == nil || q.Match(d)
			if scanned++; scanned > maxScanned || matches && q.Limit > 0 && len(page) == q.Limit {
				next = d.ID + 1
				return false, nil
			}
			if matches {
				page = append(page, d)
			}
			return true, nil
		})
	})
	return page, next, err
}

// Budget is the use of the current window.
type Budget struct {
	Now      time.Time
	All, Own policy.Usage // of everyone, and of one agent
}

// Budget returns what everyone, and the named agent, have used.
func (l *Ledger) Budget(ctx context.Context, agent string, allRolling, ownRolling bool) (Budget, error) {
	return fetch(ctx, l, func(r *reading) (b Budget, err error) {
		b.Now = r.now
		if b.All, err = r.usage(everyone, allRolling); err == nil {
			b.Own, err = r.usage(agentScope(agent), allRolling || ownRolling)
		}
		return b, err
	})
}

// Stats counts all that the ledger has seen.
type Stats struct {
	Signed, Denied uint64
	LastPermitAt   time.Time
}

// Stats returns the totals.
func (l *Ledger) Stats(ctx context.Context) (Stats, error) {
	return fetch(ctx, l, func(r *reading) (Stats, error) {
		return Stats{r.head.Signed, r.head.Denied, r.head.LastPermitAt}, nil
	})
}

// Days returns the last n UTC days, today last.
func (l *Ledger) Days(ctx context.Context, n int) ([]Day, error) {
	return fetch(ctx, l, func(r *reading) ([]Day, error) {
		days := make([]Day, max(n, 0))
		for i := range days {
			days[i].Date = r.now.Truncate(day).AddDate(0, 0, i+1-n)
			if _, err := kv.GetJSON(r, tallyKey(days[i].Date), &days[i]); err != nil {
				return nil, err
			}
		}
		return days, nil
	})
}
