package kv

import (
	"fmt"
	"slices"
	"time"
)

// Badger limits the size of a transaction. PostgreSQL is held to the same limits, so that whatever
// works on one backend works on the other.
const (
	maxWeight     = 1 << 20  // of one commit
	entryWeight   = 100      // Badger's overhead for an entry, rounded up
	bigValueBytes = 64 << 10 // from here on a value goes to the value log and weighs no more
	maxValueBytes = 8 << 20
)

// changes maps keys to their new values, and deleted keys to nil.
type changes map[string][]byte

func weigh(key string, value []byte) int {
	return entryWeight + len(key) + min(len(value), bigValueBytes)
}

func (c changes) weight() (total int) {
	for key, value := range c {
		total += weigh(key, value)
	}
	return total
}

// overlay is a Tx that keeps its writes in memory, on top of a Reader.
type overlay struct {
	under   Reader
	changes changes
	misuse  error // the first bad write; Set has no result to report it with
}

func newOverlay(under Reader) *overlay { return &overlay{under: under, changes: changes{}} }

func (o *overlay) Now() time.Time { return o.under.Now() }

func (o *overlay) Get(key string) ([]byte, error) {
	if value, changed := o.changes[key]; changed {
		return value, nil
	}
	return o.under.Get(key)
}

func (o *overlay) Set(key string, value []byte) {
	switch {
	case len(value) == 0:
		o.refuse(fmt.Errorf("empty value for key %.80q: delete the key instead", key))
	case len(value) > maxValueBytes:
		o.refuse(fmt.Errorf("%w: key %.80q has a value of %d bytes", ErrTooBig, key, len(value)))
	default:
		o.change(key, slices.Clone(value))
	}
}

func (o *overlay) Delete(key string) { o.change(key, nil) }

func (o *overlay) change(key string, value []byte) {
	// Badger keeps keys that start with "!badger!" for itself.
	if key == "" || len(key) > maxKeyBytes || key[0] == '!' {
		o.refuse(fmt.Errorf("key %.80q must have 1 to %d bytes and not start with '!'", key, maxKeyBytes))
		return
	}
	o.changes[key] = value
}

func (o *overlay) refuse(err error) {
	if o.misuse == nil {
		o.misuse = err
	}
}

// Scan merges the changed keys into the scan underneath. Visit may change and delete keys; one
// that it adds is not visited.
func (o *overlay) Scan(r Range, visit func(string, []byte) (bool, error)) error {
	changed := o.changedKeys(r)
	stopped := false
	offer := func(key string, value []byte) (bool, error) {
		if newer, ok := o.changes[key]; ok {
			value = newer
		}
		if value == nil {
			return true, nil
		}
		more, err := visit(key, value)
		stopped = !more
		return more, err
	}
	err := o.under.Scan(r, func(key string, value []byte) (bool, error) {
		for len(changed) > 0 && (changed[0] == key || (changed[0] < key) != r.Reverse) {
			next := changed[0]
			changed = changed[1:]
			if next == key {
				break
			}
			if more, err := offer(next, nil); !more || err != nil {
				return false, err
			}
		}
		return offer(key, value)
	})
	for ; err == nil && !stopped && len(changed) > 0; changed = changed[1:] {
		_, err = offer(changed[0], nil)
	}
	return err
}

// changedKeys lists the changed keys of r in the order of the scan.
func (o *overlay) changedKeys(r Range) []string {
	low, high := r.bounds()
	var keys []string
	for key := range o.changes {
		if low <= key && key < high {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	if r.Reverse {
		slices.Reverse(keys)
	}
	return keys
}
