// Package device makes calls that cannot be cancelled safe to wait for.
//
// A PKCS#11 module, a TPM or the OS keychain takes no context and may never answer. Callers must
// still get on, and must not leave a stuck thread behind each. So calls to one device go through one
// [Queue]: one runs at a time, and whoever tires of waiting leaves.
package device

import (
	"context"
	"fmt"
)

// Queue owns the one goroutine that may be inside a device. That goroutine cannot be stopped; it
// ends when the device answers, and until then no other is started.
type Queue struct{ turn chan struct{} }

// NewQueue returns an idle queue.
func NewQueue() *Queue { return &Queue{turn: make(chan struct{}, 1)} }

// Ask runs call in its turn and returns its result, or an error wrapping ctx.Err() once ctx ends.
// A call whose turn has not come by then never runs. If call succeeds after the caller has left,
// its result goes to discard, which may be nil.
func Ask[T any](ctx context.Context, q *Queue, call func() (T, error), discard func(T)) (T, error) {
	var none T
	if err := ctx.Err(); err != nil {
		return none, err
	}
	select {
	case q.turn <- struct{}{}:
	case <-ctx.Done():
		return none, fmt.Errorf("still busy with an earlier request: %w", ctx.Err())
	}

	type answer struct {
		value T
		err   error
	}
	answered := make(chan answer)
	go func() {
		defer func() { <-q.turn }()
		value, err := contain(call)
		select {
		case answered <- answer{value, err}:
		case <-ctx.Done():
			if err == nil && discard != nil {
				discard(value)
			}
		}
	}()
	select {
	case a := <-answered:
		return a.value, a.err
	case <-ctx.Done():
		return none, fmt.Errorf("no answer in time: %w", ctx.Err())
	}
}

// contain turns a driver's panic into an error. On this goroutine nobody else could recover it.
func contain[T any](call func() (T, error)) (value T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the driver crashed: %v", cause)
		}
	}()
	return call()
}
