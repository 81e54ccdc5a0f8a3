package kv

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"runtime/debug"
	"sync/atomic"
	"time"
)

const (
	// maxBatchTime is when a batch stops taking updates, so that other instances get their turn.
	maxBatchTime = 100 * time.Millisecond
	// maxBatchTries bounds how often updates run again after their connection was lost.
	maxBatchTries = 3
)

// update is one call of Store.Update.
type update struct {
	write func(Tx) error
	done  chan error
	taken atomic.Bool // by whichever comes first: the writer to run it, or the caller to withdraw it

	// Only the writer touches these.
	started bool
	tries   int
	result  error
}

func (u *update) withdraw() bool { return u.taken.CompareAndSwap(false, true) }

func (u *update) start() bool {
	u.started = u.started || u.taken.CompareAndSwap(false, true)
	return u.started
}

// run calls the update on an overlay of its own, so that a failure leaves no trace.
func (u *update) run(batch Reader) (written changes, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Error("a store update panicked", "cause", cause, "stack", string(debug.Stack()))
			written, err = nil, fmt.Errorf("a store update panicked and was rolled back: %v", cause)
		}
	}()
	tx := newOverlay(batch)
	if err := u.write(tx); err != nil {
		return nil, err
	}
	if tx.misuse != nil {
		return nil, tx.misuse
	}
	if weight := tx.changes.weight(); weight > maxWeight {
		return nil, fmt.Errorf("%w: %d keys weigh %d bytes, over %d", ErrTooBig, len(tx.changes), weight, maxWeight)
	}
	return tx.changes, nil
}

// write is the writer goroutine. It ends once the store is closed and the queue is empty.
func (s *store) write() {
	var waiting []*update
	for {
		var closed bool
		waiting, closed = s.takeQueue(waiting)
		switch {
		case len(waiting) > 0:
			waiting = s.writeBatch(waiting)
		case closed:
			return
		default:
			<-s.wake
		}
	}
}

func (s *store) takeQueue(waiting []*update) (_ []*update, closed bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	waiting = append(waiting, s.queue...)
	s.queue = nil
	return waiting, s.closed
}

// writeBatch runs as many updates as fit in one commit, and returns those still to be run.
func (s *store) writeBatch(waiting []*update) []*update {
	session, err := s.begin()
	// Updates that arrived during the wait for the lock share its outcome.
	waiting, _ = s.takeQueue(waiting)
	if err != nil {
		for _, u := range waiting {
			u.done <- err
		}
		return nil
	}

	batch := newOverlay(session)
	ran, waiting := fill(batch, session, waiting)
	if err = session.broken(); err != nil || len(batch.changes) == 0 {
		session.abort()
	} else {
		err = session.commit(batch.changes)
	}
	return append(answer(ran, err), waiting...)
}

// begin starts a session, unless the store has been migrated or upgraded since it was opened.
func (s *store) begin() (session, error) {
	session, err := s.backend.begin()
	if err != nil {
		return nil, err
	}
	if _, err := s.checkHeader(session); err != nil {
		session.abort()
		return nil, err
	}
	return session, nil
}

// fill runs updates in order and lays their changes on batch.
func fill(batch *overlay, session session, waiting []*update) (ran, rest []*update) {
	began, weight := time.Now(), 0
	for i, u := range waiting {
		if len(ran) > 0 && (session.broken() != nil || time.Since(began) > maxBatchTime) {
			return ran, waiting[i:]
		}
		if !u.start() {
			continue
		}
		var written changes
		written, u.result = u.run(batch)
		if weight += written.weight(); weight > maxWeight {
			return ran, waiting[i:] // It runs again, at the head of the next batch.
		}
		maps.Copy(batch.changes, written)
		ran = append(ran, u)
	}
	return ran, nil
}

// answer tells the updates of a batch how it ended, and returns those that should run again. If
// the batch failed, no update's own result stands: it may rest on writes that were not kept.
func answer(ran []*update, failure error) (again []*update) {
	for _, u := range ran {
		u.tries++
		switch {
		case failure == nil:
			u.done <- u.result
		case errors.Is(failure, errConnectionLost) && u.tries < maxBatchTries:
			again = append(again, u)
		case errors.Is(failure, ErrUncertain) && u.result != nil:
			u.done <- fmt.Errorf("%w: a write that this one depended on was not confirmed", ErrUnavailable)
		default:
			u.done <- failure
		}
	}
	return again
}
