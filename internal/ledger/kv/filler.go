package kv

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
)

var (
	errNotEmpty = errors.New("the destination already holds a store, and nothing was changed: " +
		"use a new directory or an empty database")
	errSuperseded = errors.New("another restore or migration has taken over the destination")
)

// filler copies records into a store over many commits, while the header keeps it from serving.
type filler struct {
	store *store
	name  string
	chunk changes
	bytes int
}

// startFilling claims a store that is empty, or that an interrupted filler left, and clears it.
func startFilling(ctx context.Context, s *store, movingIn string) (*filler, error) {
	f := &filler{store: s, name: rand.Text(), chunk: changes{}}
	err := s.Update(ctx, func(tx Tx) error {
		h, err := readHeader(tx)
		if err != nil {
			return err
		}
		if h.MovedOut != "" {
			return errNotEmpty
		}
		if h.Filler == "" {
			if err := eachRecord(tx, func(string, []byte) error { return errNotEmpty }); err != nil {
				return err
			}
		}
		return SetJSON(tx, headerKey, header{Format: formatVersion, Filler: f.name, MovingIn: movingIn})
	})
	if err != nil {
		return nil, err
	}
	return f, f.clear(ctx)
}

// update runs write unless another filler has claimed the store since.
func (f *filler) update(ctx context.Context, write func(Tx) error) error {
	return f.store.Update(ctx, func(tx Tx) error {
		h, err := readHeader(tx)
		if err != nil {
			return err
		}
		if h.Filler != f.name {
			return errSuperseded
		}
		return write(tx)
	})
}

func (f *filler) clear(ctx context.Context) error {
	const keysPerCommit = maxWeight / (entryWeight + maxKeyBytes)
	for from, deleted := "", keysPerCommit; deleted == keysPerCommit; {
		scan := Range{From: from}
		err := f.update(ctx, func(tx Tx) error {
			deleted = 0
			return tx.Scan(scan, func(key string, _ []byte) (bool, error) {
				if !strings.HasPrefix(key, ownPrefix) {
					tx.Delete(key)
					from = key
					deleted++
				}
				return deleted < keysPerCommit, nil
			})
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (f *filler) add(ctx context.Context, key string, value []byte) error {
	// Counting whole values bounds memory as well as the commit's weight.
	size := entryWeight + len(key) + len(value)
	if f.bytes+size > maxWeight {
		if err := f.flush(ctx); err != nil {
			return err
		}
	}
	f.chunk[key] = value
	f.bytes += size
	return nil
}

func (f *filler) flush(ctx context.Context) error {
	err := f.update(ctx, func(tx Tx) error {
		for key, value := range f.chunk {
			tx.Set(key, value)
		}
		return nil
	})
	f.chunk, f.bytes = changes{}, 0
	return err
}

// finish lets the store serve.
func (f *filler) finish(ctx context.Context) error {
	if err := f.flush(ctx); err != nil {
		return err
	}
	return f.update(ctx, func(tx Tx) error { return SetJSON(tx, headerKey, header{Format: formatVersion}) })
}
