package setup

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/fishnet-rpc/fishnet/internal/config"
)

// Set gives one key of a configuration file a new string value, and keeps the file's comments.
func Set(file, key, value string) error {
	return edit(file, func(*config.Config) (config.Change, error) { return config.Change{Key: key, Value: value}, nil })
}

// edit makes the change that plan chooses for the file as it is now. Edits queue on a lock, so none
// is lost, and a running server sees either the whole old file or the whole new one.
func edit(file string, plan func(*config.Config) (config.Change, error)) error {
	// Through a symbolic link, the file is replaced and the link stays.
	target, err := filepath.EvalSymlinks(file)
	if err != nil {
		return fmt.Errorf("find the configuration: %w", err)
	}
	locked, stat, err := lock(target)
	if err != nil {
		return fmt.Errorf("open the configuration for editing: %w", err)
	}
	defer locked.Close()
	raw, err := io.ReadAll(locked)
	if err != nil {
		return fmt.Errorf("read the configuration: %w", err)
	}
	current, err := config.Parse(file, raw, os.Environ())
	if err != nil {
		return err
	}
	change, err := plan(current)
	if err != nil {
		return err
	}
	if raw, err = current.Apply(raw, os.Environ(), change); err != nil {
		return err
	}
	if err := replace(target, raw, stat); err != nil {
		return fmt.Errorf("write %s: %w", file, err)
	}
	return nil
}

// lock opens the file for writing, though it is never written in place, so that a read-only file stays so.
func lock(file string) (*os.File, fs.FileInfo, error) {
	for {
		f, err := os.OpenFile(file, os.O_RDWR, 0)
		if err != nil {
			return nil, nil, err
		}
		lockErr := syscall.Flock(int(f.Fd()), syscall.LOCK_EX)
		held, heldErr := f.Stat()
		named, namedErr := os.Stat(file)
		err = errors.Join(lockErr, heldErr, namedErr)
		if err == nil && os.SameFile(held, named) {
			return f, held, nil
		}
		// Without an error, the edit before ours replaced the file while we waited.
		if _ = f.Close(); err != nil && !errors.Is(err, syscall.EINTR) {
			return nil, nil, err
		}
	}
}

func replace(file string, content []byte, old fs.FileInfo) error {
	draft, err := os.CreateTemp(filepath.Dir(file), "."+filepath.Base(file)+".*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if owner, ok := old.Sys().(*syscall.Stat_t); ok {
		// When root edits, the server's user must still be able to read. Others may only keep the group.
		if draft.Chown(int(owner.Uid), int(owner.Gid)) != nil {
			_ = draft.Chown(-1, int(owner.Gid))
		}
	}
	_, err = draft.Write(content)
	if err := errors.Join(err, draft.Chmod(old.Mode().Perm()), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), file); err != nil {
		return err
	}
	if dir, err := os.Open(filepath.Dir(file)); err == nil {
		_ = dir.Sync() // not every file system can sync a directory
		_ = dir.Close()
	}
	return nil
}
