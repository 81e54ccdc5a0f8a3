package kv

import (
	"context"
	"errors"
	"fmt"
)

// formatVersion covers the layout of keys and records, whichever package writes them.
const formatVersion = 1

const (
	ownPrefix = "store/"
	headerKey = ownPrefix + "header"
)

// header says what a store holds and whether it may serve.
type header struct {
	Format int `json:"format"`
	// Filler names the restore or migration that is filling the store, until it has finished.
	Filler string `json:"filler,omitempty"`
	// MovedOut names the migration that took the records elsewhere.
	MovedOut string `json:"moved_out,omitempty"`
	// MovingIn is the MovedOut of the store that is being copied into this one.
	MovingIn string `json:"moving_in,omitempty"`
}

var (
	errHalfFilled = errors.New("a restore or migration into this store has not finished: " +
		"run the same `fishnet-rpc store` command again")
	errMovedOut = errors.New("this store was migrated and no longer serves, so that the budget exists only once: " +
		"set [storage] url to the new store, or run `fishnet-rpc store migrate` again if it was interrupted")
)

func (h header) serves() error {
	if h.MovedOut != "" {
		return errMovedOut
	}
	return h.whole()
}

func (h header) whole() error {
	if h.Filler != "" {
		return errHalfFilled
	}
	return nil
}

func anyHeader(header) error { return nil }

func newerFormat(what string, version, known int) error {
	return fmt.Errorf("%s has format %d, and this fishnet-rpc knows formats up to %d: upgrade fishnet-rpc",
		what, version, known)
}

func readHeader(r Reader) (header, error) {
	var h header
	if _, err := GetJSON(r, headerKey, &h); err != nil {
		return h, err
	}
	if h.Format > formatVersion {
		return h, newerFormat("the store", h.Format, formatVersion)
	}
	return h, nil
}

func (s *store) checkHeader(r Reader) (header, error) {
	h, err := readHeader(r)
	if err != nil {
		return h, err
	}
	return h, s.admit(h)
}

// ensureHeader checks the header, and writes one into a new store.
func (s *store) ensureHeader(ctx context.Context) error {
	var h header
	err := s.View(ctx, func(r Reader) (err error) {
		h, err = s.checkHeader(r)
		return err
	})
	if err != nil || h.Format != 0 {
		return err
	}
	return s.Update(ctx, func(tx Tx) error {
		if h, err := readHeader(tx); err != nil || h.Format != 0 {
			return err // Another instance came first.
		}
		return SetJSON(tx, headerKey, header{Format: formatVersion})
	})
}
