// Package ledger records every decision and holds the counters that limits are checked against.
//
// An approved request goes through two commits. Reserve checks the limits and charges the spend.
// Revise then moves the decision out of Reserved, and only after that may its signature leave the
// process. So a decision that is still Reserved can always be abandoned and refunded, and any other
// is refunded only when the relay has seen its permit dead on chain.
//
// The rules are written once, on kv.Store, and so are the same on Badger and on PostgreSQL.
package ledger

import (
	"context"
	"fmt"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// Ledger is safe for concurrent use, also by several processes that share a store.
type Ledger struct {
	store kv.Store
	clock clock
}

// New returns the ledger that is kept in store.
func New(store kv.Store) *Ledger {
	started := time.Now()
	return &Ledger{store: store, clock: clock{uptime: func() time.Duration { return time.Since(started) }}}
}

// head is the one record that every write updates.
type head struct {
	Clock        time.Time `json:"clock"`
	LastID       uint64    `json:"last_id"`
	LastNonce    uint64    `json:"last_nonce"`
	Signed       uint64    `json:"signed"`
	Denied       uint64    `json:"denied"`
	LastPermitAt time.Time `json:"last_permit_at,omitzero"`
	NextExpiry   time.Time `json:"next_expiry,omitzero"` // no key expires earlier; zero when none does
}

const headKey = "head"

// reading is one consistent view of the ledger at one ledger time.
type reading struct {
	kv.Reader
	head head
	now  time.Time
	wall time.Time // before now only after the clock was set back
}

// writing is a reading inside a write transaction. Changes to head are saved with it.
type writing struct {
	*reading
	tx kv.Tx
}

func (l *Ledger) view(ctx context.Context, read func(*reading) error) error {
	return l.store.View(ctx, func(r kv.Reader) error {
		state, err := l.begin(r)
		if err != nil {
			return err
		}
		return read(state)
	})
}

func (l *Ledger) update(ctx context.Context, write func(writing) error) error {
	return l.store.Update(ctx, func(tx kv.Tx) error {
		state, err := l.begin(tx)
		if err != nil {
			return err
		}
		if err := write(writing{state, tx}); err != nil {
			return err
		}
		state.head.Clock = state.now
		return kv.SetJSON(tx, headKey, state.head)
	})
}

func (l *Ledger) begin(r kv.Reader) (*reading, error) {
	state := &reading{Reader: r}
	if _, err := kv.GetJSON(r, headKey, &state.head); err != nil {
		return nil, err
	}
	wall := r.Now().UTC()
	state.now = l.clock.tell(wall, state.head.Clock)
	state.wall = earlier(state.now, wall)
	return state, nil
}

// Ping reports whether the store can be read.
func (l *Ledger) Ping(ctx context.Context) error {
	return l.view(ctx, func(*reading) error { return nil })
}

// ordinal spells a number so that keys sort by it.
func ordinal(n uint64) string {
	return fmt.Sprintf("%016x", n)
}

// load returns the record under key, or the zero value if there is none.
func load[T any](r kv.Reader, key string) (T, error) {
	var record T
	_, err := kv.GetJSON(r, key, &record)
	return record, err
}

// change applies edit to the record under key, which starts as the zero value.
func change[T any](tx kv.Tx, key string, edit func(*T)) error {
	record, err := load[T](tx, key)
	if err != nil {
		return err
	}
	edit(&record)
	return kv.SetJSON(tx, key, record)
}

// fetch is view for a reader that returns one value.
func fetch[T any](ctx context.Context, l *Ledger, read func(*reading) (T, error)) (result T, err error) {
	err = l.view(ctx, func(r *reading) (err error) {
		result, err = read(r)
		return err
	})
	return result, err
}
