package kv

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
)

// Migrate moves the store at fromURL into the empty one at toURL. At no moment can both serve: the
// old store is retired before the copy starts, and the new one opens only once the copy has been
// read back. After a failure, calling it again with the same URLs completes the move.
func Migrate(ctx context.Context, fromURL, toURL string) (_ Snapshot, err error) {
	if fromURL == toURL {
		return Snapshot{}, errors.New("the destination is the store itself: name a new directory or an empty database")
	}
	from, err := openExisting(ctx, fromURL)
	if err != nil {
		return Snapshot{}, err
	}
	defer func() { err = errors.Join(err, from.Close()) }()
	if err := from.backend.scrub(); err != nil {
		return Snapshot{}, err
	}
	to, err := open(ctx, toURL, anyHeader)
	if err != nil {
		return Snapshot{}, fmt.Errorf("open the destination: %w", err)
	}
	defer func() { err = errors.Join(err, to.Close()) }()

	move, err := nameMove(ctx, from, to)
	if err != nil {
		return Snapshot{}, err
	}
	filler, err := startFilling(ctx, to, move)
	if err != nil {
		return Snapshot{}, err
	}
	if err := retire(ctx, from, move); err != nil {
		return Snapshot{}, err
	}
	snapshot, err := copyRecords(ctx, from, filler)
	if err == nil {
		err = filler.finish(ctx)
	}
	if err != nil {
		return Snapshot{}, fmt.Errorf("%w; no record is lost, but the old store no longer serves: run the same command again", err)
	}
	return snapshot, nil
}

func (s *store) header(ctx context.Context) (h header, err error) {
	err = s.View(ctx, func(r Reader) error {
		h, err = readHeader(r)
		return err
	})
	return h, err
}

// nameMove starts a move, or resumes the one that was interrupted between these same two stores.
func nameMove(ctx context.Context, from, to *store) (string, error) {
	source, err := from.header(ctx)
	if err != nil {
		return "", err
	}
	if source.MovedOut == "" {
		return rand.Text(), nil
	}
	destination, err := to.header(ctx)
	if err != nil {
		return "", err
	}
	if destination.MovingIn != source.MovedOut {
		return "", errors.New("this store has been migrated already, and a second copy would be a second budget: " +
			"set [storage] url to the new store, or, if that one is lost, use `store backup` and `store restore`")
	}
	return source.MovedOut, nil
}

// retire also stops every instance that has the store open, at its next update.
func retire(ctx context.Context, s *store, move string) error {
	return s.Update(ctx, func(tx Tx) error {
		h, err := readHeader(tx)
		if err != nil {
			return err
		}
		if h.MovedOut != "" && h.MovedOut != move {
			return errMovedOut
		}
		h.MovedOut = move
		return SetJSON(tx, headerKey, h)
	})
}

func copyRecords(ctx context.Context, from *store, to *filler) (snapshot Snapshot, err error) {
	sent, arrived := sha256.New(), sha256.New()
	err = from.View(ctx, func(r Reader) error {
		snapshot.TakenAt = r.Now()
		return eachRecord(r, func(key string, value []byte) error {
			snapshot.Records++
			return errors.Join(writeFrames(sent, []byte(key), value), to.add(ctx, key, value))
		})
	})
	if err == nil {
		err = to.flush(ctx)
	}
	if err != nil {
		return Snapshot{}, err
	}
	err = to.store.View(ctx, func(r Reader) error {
		return eachRecord(r, func(key string, value []byte) error { return writeFrames(arrived, []byte(key), value) })
	})
	if err == nil && !bytes.Equal(sent.Sum(nil), arrived.Sum(nil)) {
		err = errors.New("the copy differs from the original")
	}
	return snapshot, err
}
