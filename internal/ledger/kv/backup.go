package kv

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Backup writes one consistent state of a store that may be in use. Either backend can restore it.
func Backup(ctx context.Context, from Store, w io.Writer) (snapshot Snapshot, err error) {
	if s, ours := from.(*store); ours {
		if err := s.backend.scrub(); err != nil {
			return Snapshot{}, err
		}
	}
	err = from.View(ctx, func(r Reader) (err error) {
		snapshot, err = writeDump(w, r)
		return err
	})
	return snapshot, err
}

// BackupURL is Backup of the store at url. That may be one that was migrated and no longer serves.
func BackupURL(ctx context.Context, url string, w io.Writer) (_ Snapshot, err error) {
	from, err := openExisting(ctx, url)
	if err != nil {
		return Snapshot{}, err
	}
	defer func() { err = errors.Join(err, from.Close()) }()
	return Backup(ctx, from, w)
}

// openExisting opens a store to be copied.
func openExisting(ctx context.Context, url string) (*store, error) {
	if err := checkExists(url); err != nil {
		return nil, err
	}
	return open(ctx, url, header.whole)
}

// checkExists keeps a mistyped directory from passing for an empty store.
func checkExists(url string) error {
	if err := checkURL(url); err != nil || IsPostgres(url) {
		return err
	}
	if _, err := os.Stat(filepath.Join(url, "MANIFEST")); errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no store in %s: check [storage] url", url)
	}
	return nil
}

// SaveBackup puts what write produces at path, with mode 0600. The file appears complete or not at
// all, and never replaces another.
func SaveBackup(path string, write func(io.Writer) error) error {
	taken := fmt.Errorf("%s already exists: name a new file", path)
	if _, err := os.Lstat(path); err == nil {
		return taken
	}
	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".partial-*")
	if err != nil {
		return fmt.Errorf("create the backup: %w", err)
	}
	defer os.Remove(file.Name())
	if err := errors.Join(write(file), file.Sync(), file.Close()); err != nil {
		return err
	}
	// Not a hard link, which the file systems of removable drives and buckets lack.
	if _, err := os.Lstat(path); err == nil {
		return taken
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// Restore fills the empty store at url from a backup, which it checks in full first. If it is
// interrupted, the store refuses to serve until a Restore has finished.
func Restore(ctx context.Context, url string, backup io.ReadSeeker) (_ Snapshot, err error) {
	if _, err := readDump(backup, func(string, []byte) error { return ctx.Err() }); err != nil {
		return Snapshot{}, err
	}
	if _, err := backup.Seek(0, io.SeekStart); err != nil {
		return Snapshot{}, fmt.Errorf("the backup must be a regular file: %w", err)
	}
	to, err := open(ctx, url, anyHeader)
	if err != nil {
		return Snapshot{}, err
	}
	defer func() { err = errors.Join(err, to.Close()) }()
	filler, err := startFilling(ctx, to, "")
	if err != nil {
		return Snapshot{}, err
	}
	snapshot, err := readDump(backup, func(key string, value []byte) error { return filler.add(ctx, key, value) })
	if err != nil {
		return Snapshot{}, err
	}
	return snapshot, filler.finish(ctx)
}
