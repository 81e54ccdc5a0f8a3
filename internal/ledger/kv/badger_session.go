package kv

import (
	"errors"
	"fmt"
	"time"

	"github.com/dgraph-io/badger/v4"
)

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
	need := b.reserve()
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
