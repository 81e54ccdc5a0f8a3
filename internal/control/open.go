package control

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// patience covers a server that is starting or stopping, and another command that holds the directory.
const patience = 10 * time.Second

// Open returns the store at url for reading: through its server if one runs there, else directly.
func Open(ctx context.Context, url string) (store kv.Store, err error) {
	err = reach(ctx, url,
		func(server remote) error {
			store = server
			return nil
		},
		func() (err error) {
			store, err = kv.OpenExisting(ctx, url)
			return err
		})
	return store, err
}

// Checkpoint signs the audit log of a store from [Open]. A running server signs with its own key,
// which remembers what it signed before.
func Checkpoint(ctx context.Context, store kv.Store, key *audit.Key) (string, error) {
	server, running := store.(remote)
	if !running {
		return key.Checkpoint(ctx, store)
	}
	w, answer, err := server.start(ctx, opCheckpoint)
	if err != nil {
		return "", err
	}
	w.close()
	return string(answer.Value), nil
}

// Backup writes a backup of the store at url, whether or not a server runs there.
func Backup(ctx context.Context, url string, out io.Writer) (snapshot kv.Snapshot, err error) {
	err = reach(ctx, url,
		func(server remote) (err error) {
			snapshot, err = server.backup(ctx, out)
			return err
		},
		func() (err error) {
			snapshot, err = kv.BackupURL(ctx, url, out)
			return err
		})
	return snapshot, err
}

// backup leaves the work to the server, which alone can check Badger's tables first.
func (r remote) backup(ctx context.Context, out io.Writer) (kv.Snapshot, error) {
	w, part, err := r.start(ctx, opBackup)
	if err != nil {
		return kv.Snapshot{}, err
	}
	defer w.close()
	for part.Snapshot == nil {
		if _, err := out.Write(part.Value); err != nil {
			return kv.Snapshot{}, err
		}
		if part, err = w.await(); err != nil {
			return kv.Snapshot{}, err
		}
	}
	return *part.Snapshot, nil
}

// reach calls served if a server answers for the store at url, and otherwise direct.
func reach(ctx context.Context, url string, served func(remote) error, direct func() error) error {
	if kv.IsPostgres(url) {
		return direct()
	}
	for deadline := time.Now().Add(patience); ; {
		w, silence := dial(ctx, url)
		if silence == nil {
			w.close()
			return served(remote{url})
		}
		if err := direct(); !errors.Is(err, kv.ErrLocked) {
			return err
		}
		if time.Now().After(deadline) {
			return fmt.Errorf("%w in %s, and does not answer on its control socket (%w): wait for it to finish, or stop it",
				kv.ErrLocked, url, silence)
		}
		select {
		case <-time.After(100 * time.Millisecond):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
