package vault

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const lockPatience = 30 * time.Second

func readDocument(path string) (*document, error) {
	content, err := readAtMost(path, maxFileBytes+1)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no vault at %s; create it with: fishnet-rpc vault init", path)
	case err != nil:
		return nil, fmt.Errorf("read the vault: %w", err)
	case len(content) > maxFileBytes:
		return nil, damaged(path, fmt.Sprintf("it is over %d MiB", maxFileBytes>>20))
	}
	return parseDocument(path, content)
}

func readAtMost(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limit))
}

// writeDocument replaces the file in one step, so a crash leaves the old vault or the new one.
func writeDocument(path string, d *document) error {
	content, err := json.MarshalIndent(d, "", "  ")
	if err != nil {
		return fmt.Errorf("encode the vault: %w", err)
	}
	if len(content) >= maxFileBytes {
		return fmt.Errorf("vault %s would grow past %d MiB; remove some entries first", path, maxFileBytes>>20)
	}
	path = realPath(path)
	draft, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return fmt.Errorf("write the vault: %w", err)
	}
	if previous, err := os.Stat(path); err == nil {
		keepOwner(draft, previous)
	}
	_, err = draft.Write(append(content, '\n'))
	if err = errors.Join(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
		return fmt.Errorf("write the vault: %w; nothing was changed", err)
	}
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync() // not every file system can sync a directory
		_ = dir.Close()
	}
	return nil
}

// whileLocked keeps other writers out, so that two edits at once do not lose one.
func whileLocked(path string, edit func() error) error {
	// The empty lock file is readable by all, so one left by root does not stop the vault's owner.
	lock := flock.New(realPath(path)+".lock", flock.SetPermissions(0o644))
	ctx, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	if _, err := lock.TryLockContext(ctx, 10*time.Millisecond); errors.Is(err, context.DeadlineExceeded) {
		return fmt.Errorf("another process has been editing vault %s for %s; try again when it has finished", path, lockPatience)
	} else if err != nil {
		return fmt.Errorf("lock the vault: %w", err)
	}
	defer func() { _ = lock.Unlock() }()
	return edit()
}

// realPath gives one name to a vault however it is reached, and keeps a rename from replacing a symlink.
func realPath(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return path
}
