// Package kv is the ordered, transactional key-value store under the ledger. Badger and PostgreSQL
// both implement it, so every rule about money is written once, above it.
//
// One goroutine per process runs all updates (writer.go). It runs the queued ones in turn on an
// overlay (overlay.go) and hands their changes to the backend as one synced commit. A backend only
// has to give a snapshot to read and to apply a set of changes atomically. Keys under "store/"
// belong to this package: they hold the format version and say whether the store may serve.
package kv

import (
	"context"
	"errors"
	"time"
)

var (
	// ErrUncertain wraps a failed commit that may have taken effect all the same. The next Update
	// that succeeds sees which it was: the commit cannot land after that.
	ErrUncertain = errors.New("the store did not confirm the write")
	// ErrUnavailable wraps a failure of the disk or the database. Nothing was written.
	ErrUnavailable = errors.New("the store is unavailable")
	// ErrLocked means that another process has the Badger directory open.
	ErrLocked = errors.New("another process is using the store")
	// ErrTooBig means that one update wrote more than about 1 MiB, counting at most 64 KiB of each
	// value, or a value over 8 MiB.
	ErrTooBig = errors.New("the update is too big for the store")
	// ErrClosed means that Close has been called.
	ErrClosed = errors.New("the store is closed")
)

// Reader reads one consistent state of the store.
type Reader interface {
	// Get returns nil for a missing key. The caller must not change the value.
	Get(key string) ([]byte, error)
	// Scan visits keys in order until visit returns false. Visit may call Get, but not Scan.
	Scan(r Range, visit func(key string, value []byte) (more bool, err error)) error
	// Now is the store's wall clock: the same for every instance that shares the store.
	Now() time.Time
}

// Range selects the keys under Prefix, starting at From (a whole key, inclusive) if it is set.
type Range struct {
	Prefix  string
	From    string
	Reverse bool
}

// Tx is a write transaction, which reads its own writes. Values are never empty.
type Tx interface {
	Reader
	Set(key string, value []byte)
	Delete(key string)
}

// Store is safe for concurrent use.
type Store interface {
	View(ctx context.Context, read func(Reader) error) error
	// Update runs write alone among all writers of all instances, and returns once its changes
	// are on disk. Parallel updates share a commit. If write returns an error, nothing of it is
	// kept. Write may run more than once, must be quick, and must not use the Store. Any error
	// other than ErrUncertain means that nothing was written, also when ctx ended.
	Update(ctx context.Context, write func(Tx) error) error
	Close() error
}
