package kv

import (
	"sync/atomic"
)

// Queued is the number of updates that the writer has not yet picked up.
func Queued(s Store) int {
	inner := s.(*store)
	inner.mu.Lock()
	defer inner.mu.Unlock()
	return len(inner.queue)
}

// CountCommits must be called while the store is idle.
func CountCommits(s Store) *atomic.Int64 {
	inner := s.(*store)
	inner.mu.Lock()
	defer inner.mu.Unlock()
	counter := &countingBackend{backend: inner.backend}
	inner.backend = counter
	return &counter.commits
}

type countingBackend struct {
	backend
	commits atomic.Int64
}

func (b *countingBackend) begin() (session, error) {
	s, err := b.backend.begin()
	return countingSession{s, &b.commits}, err
}

type countingSession struct {
	session
	commits *atomic.Int64
}

func (s countingSession) commit(c changes) error {
	s.commits.Add(1)
	return s.session.commit(c)
}

// SetReserve sets how much of the disk a Badger store leaves free.
func SetReserve(s Store, bytes uint64) {
	s.(*store).backend.(*badgerBackend).dir.reserve.Store(bytes)
}
