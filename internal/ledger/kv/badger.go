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

const tidyInterval = 5 * time.Second

// badgerBackend keeps the store in a directory that one process holds.
type badgerBackend struct {
	db  *badger.DB
	dir *directory

	// failure is set for good by a failed commit. Badger may then show data that is not on disk,
	// or end the process on the next write, so only reopening it is safe.
	failure atomic.Pointer[error]
	uses    atomic.Uint64 // commits and scans, by which tidy tells when the store is quiet

	stop    chan struct{}
	tidying sync.WaitGroup
}

// badgerOptions trade the defaults' hundreds of MB for a process that stays small.
func badgerOptions(path string) badger.Options {
	return badger.DefaultOptions(path).
		WithSyncWrites(true).
		WithMemTableSize(8 << 20). // a transaction may take 15 % of this, which must exceed maxWeight
		WithNumMemtables(2).
		WithBlockCacheSize(4 << 20).
		WithBlockSize(16 << 10).
		WithBaseTableSize(4 << 20).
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
	db, err := badger.Open(badgerOptions(path))
	if err != nil {
		return nil, errors.Join(fmt.Errorf("open the store in %s: %w", path, err), dir.release())
	}
	b := &badgerBackend{db: db, dir: dir, stop: make(chan struct{})}
	b.tidying.Go(b.tidy)
	return b, nil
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

// tidy collects the value log and hands memory back whenever a busy spell has ended.
func (b *badgerBackend) tidy() {
	ticker := time.NewTicker(tidyInterval)
	defer ticker.Stop()
	var seen, tidied uint64
	for tick := 0; ; tick++ {
		select {
		case <-b.stop:
			return
		case <-ticker.C:
		}
		if tick%12 == 0 {
			b.collectValueLog()
		}
		uses := b.uses.Load()
		if quiet := uses-seen < quietUses; quiet && (tick == 0 || uses-tidied >= busyUses) {
			releaseMemory(b.dir.path)
			tidied = uses
		}
		seen = uses
	}
}

// Thresholds of badgerBackend.uses, which counts records written or scanned.
const (
	quietUses = 500  // fewer in one tidyInterval is quiet
	busyUses  = 2000 // more since the last release makes another worthwhile
)

func (b *badgerBackend) collectValueLog() {
	// Each round rewrites one file. The usual error is that none is worth it.
	for b.failed() == nil && b.dir.writable(b.dir.reserve.Load()) == nil && b.db.RunValueLogGC(0.5) == nil {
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

// badgerSession is a snapshot, for a View or under a batch.
type badgerSession struct {
	backend   *badgerBackend
	txn       *badger.Txn
	cancelled func() error
	failure   error
}

func (s *badgerSession) Now() time.Time { return time.Now().UTC() }
func (s *badgerSession) broken() error  { return s.failure }
func (s *badgerSession) abort()         { s.txn.Discard() }

func (s *badgerSession) fail(err error) error {
	s.failure = fmt.Errorf("%w: reading %s: %w", ErrUnavailable, s.backend.dir.path, err)
	return s.failure
}

func (s *badgerSession) Get(key string) ([]byte, error) {
	item, err := s.txn.Get([]byte(key))
	if errors.Is(err, badger.ErrKeyNotFound) || errors.Is(err, badger.ErrEmptyKey) {
		return nil, nil
	}
	if err != nil {
		return nil, s.fail(err)
	}
	return s.value(item)
}

func (s *badgerSession) value(item *badger.Item) ([]byte, error) {
	value, err := item.ValueCopy(nil)
	if err == nil && len(value) == 0 {
		// Badger reports a value that it cannot read from its value log as empty.
		err = fmt.Errorf("the value of %.80q is damaged", item.Key())
	}
	if err != nil {
		return nil, s.fail(err)
	}
	return value, nil
}

func (s *badgerSession) Scan(r Range, visit func(string, []byte) (bool, error)) error {
	low, high := r.bounds()
	opts, start := badger.IteratorOptions{Prefix: []byte(r.Prefix)}, low
	if r.Reverse {
		// Without a Prefix, since the seek may land on high itself, which is outside it.
		opts, start = badger.IteratorOptions{Reverse: true}, high
	}
	it := s.txn.NewIterator(opts)
	defer it.Close()
	for it.Seek([]byte(start)); it.Valid(); it.Next() {
		key := string(it.Item().Key())
		if key < low {
			break
		}
		if key >= high {
			continue
		}
		if err := s.cancelled(); err != nil {
			return err
		}
		s.backend.uses.Add(1)
		value, err := s.value(it.Item())
		if err != nil {
			return err
		}
		if more, err := visit(key, value); !more || err != nil {
			return err
		}
	}
	return nil
}

func (s *badgerSession) commit(c changes) error {
	s.abort()
	b := s.backend
	txn := b.db.NewTransaction(true)
	defer txn.Discard()
	need := b.dir.reserve.Load()
	for key, value := range c {
		need += uint64(len(value))
		if err := stage(txn, key, value); err != nil {
			return fmt.Errorf("write %.80q: %w", key, err)
		}
	}
	if err := b.dir.writable(need); err != nil {
		return err
	}
	b.uses.Add(uint64(len(c)))
	if err := txn.Commit(); err != nil {
		failure := fmt.Errorf("%w: a write to %s failed (%w): check the disk and restart", ErrUnavailable, b.dir.path, err)
		b.failure.Store(&failure)
		return fmt.Errorf("%w: %w", ErrUncertain, err)
	}
	return nil
}

func stage(txn *badger.Txn, key string, value []byte) error {
	if value == nil {
		return txn.Delete([]byte(key))
	}
	return txn.Set([]byte(key), value)
}
