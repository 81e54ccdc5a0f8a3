package kv

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

const (
	// scrubOnOpenBytes is the largest store that can be checked in full without slowing start-up.
	scrubOnOpenBytes = 32 << 20

	tidyInterval = 5 * time.Second
	busyUses     = 1000 // in one tidyInterval
)

// badgerBackend keeps the store in a directory that one process holds.
type badgerBackend struct {
	db  *badger.DB
	dir *directory

	// failure is set for good by a failed commit. Badger may then show data that is not on disk,
	// or end the process on the next write, so only reopening it is safe.
	failure atomic.Pointer[error]
	uses    atomic.Uint64 // records written or scanned, by which tidy tells how busy the store is

	stop    chan struct{}
	tidying sync.WaitGroup
}

// BadgerOptions trade the defaults' hundreds of MB for a process that stays small. The benchmark
// builds its large store with them.
func BadgerOptions(path string) badger.Options {
	defaults := badger.DefaultOptions(path)
	defaults.TableSizeMultiplier = 1 // a table is built in memory, so deeper ones must not be larger
	return defaults.
		WithSyncWrites(true).
		WithMemTableSize(8 << 20). // a transaction may take 15 % of this, which must exceed maxWeight
		WithNumMemtables(2).
		WithCompression(options.None). // blocks are then read in place, from the page cache
		WithBlockCacheSize(0).
		WithBlockSize(16 << 10).
		WithBaseTableSize(32 << 20). // each table adds to the time that opening takes
		WithNumCompactors(2).
		WithValueThreshold(bigValueBytes). // ordinary records skip the value log and its second sync
		WithValueLogFileSize(2 * maxValueBytes).
		WithVerifyValueChecksum(true).
		WithChecksumVerificationMode(options.OnBlockRead).
		WithDetectConflicts(false). // there is one writer
		WithBypassLockGuard(true).  // directory holds the same lock, from before its repairs
		WithMetricsEnabled(false).
		WithLogger(nil)
}

func openBadger(path string) (backend, error) {
	dir, err := claimDirectory(path)
	if err != nil {
		return nil, err
	}
	db, err := badger.Open(BadgerOptions(path))
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open the store in %s: %w", path, err), dir.release())
	}
	b := &badgerBackend{db: db, dir: dir, stop: make(chan struct{})}
	if b.tableBytes() <= scrubOnOpenBytes {
		if err := b.scrub(); err != nil {
			return nil, errors.Join(err, b.close())
		}
	}
	b.tidying.Go(b.tidy)
	return b, nil
}

func (b *badgerBackend) tableBytes() (total int64) {
	for _, level := range b.db.Levels() {
		total += level.Size
	}
	return total
}

// reserve is how much of the disk new records must leave free.
func (b *badgerBackend) reserve() uint64 {
	return b.dir.reserve.Load() + compactionRoom(b.tableBytes())
}

func (b *badgerBackend) failed() error {
	if failure := b.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// snapshot waits for a commit in progress, so it holds only what has been synced.
func (b *badgerBackend) snapshot(ctx context.Context) (*badgerSession, error) {
	txn := b.db.NewTransaction(false)
	if err := b.failed(); err != nil {
		txn.Discard()
		return nil, err
	}
	return &badgerSession{backend: b, txn: txn, cancelled: ctx.Err}, nil
}

func (b *badgerBackend) view(ctx context.Context, read func(Reader) error) error {
	s, err := b.snapshot(ctx)
	if err != nil {
		return err
	}
	defer s.abort()
	if err := read(s); err != nil {
		return err
	}
	return b.failed() // The commit that the snapshot waited for may have failed.
}

func (b *badgerBackend) begin() (session, error) { return b.snapshot(context.Background()) }

// scrub is needed because Badger reads a block that fails its checksum as if it held no keys.
func (b *badgerBackend) scrub() (err error) {
	defer func() {
		// Badger panics while it words the error for a block that it cannot read.
		if recover() != nil || err != nil {
			err = fmt.Errorf("the store in %s is damaged: a table fails its checksum; restore a backup into a new directory", b.dir.path)
		}
	}()
	return b.db.VerifyChecksum()
}

// tidy collects the value log once a minute, and hands memory back after opening and after each
// busy spell. It does that more than once, since Badger compacts and frees its buffers at leisure.
func (b *badgerBackend) tidy() {
	ticker := time.NewTicker(tidyInterval)
	defer ticker.Stop()
	var seen, released uint64
	for tick, sinceBusy := 1, 0; ; tick++ {
		select {
		case <-b.stop:
			return
		case <-ticker.C:
		}
		uses := b.uses.Load()
		if sinceBusy++; uses-seen > busyUses {
			sinceBusy = 0
		}
		seen = uses
		minute := tick%int(time.Minute/tidyInterval) == 0
		if minute {
			b.collectValueLog()
		}
		if sinceBusy == 1 || sinceBusy == 3 || sinceBusy == 6 || minute && uses-released > busyUses {
			releaseMemory(b.dir.path)
			released = uses
		}
	}
}

func (b *badgerBackend) collectValueLog() {
	// Each round rewrites one file. The usual error is that none is worth it.
	for b.failed() == nil && b.dir.writable(b.reserve()) == nil && b.db.RunValueLogGC(0.5) == nil {
		select {
		case <-b.stop:
			return
		default:
		}
	}
}

func (b *badgerBackend) close() error {
	close(b.stop)
	b.tidying.Wait()
	// Closing flushes a table, and Badger retries that for ever. Every commit is in its log already,
	// so it is left open, and the directory locked, until the process ends.
	if err := b.dir.writable(openingBytes); err != nil {
		return err
	}
	return errors.Join(b.db.Close(), b.dir.release())
}
