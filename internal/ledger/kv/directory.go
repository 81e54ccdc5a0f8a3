package kv

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync/atomic"

	"golang.org/x/sys/unix"
)

// Badger writes through memory maps, where a full disk is a SIGBUS and not an error, so free space
// is checked first.
const (
	reserveBytes = 64 << 20 // kept free of new records, for flushes
	openingBytes = 16 << 20 // needed to open or close
	reserveFiles = 32
)

// compactionRoom is what must be free on top of that. A compaction writes its new tables before it
// deletes the old ones, and in a small store it may rewrite them all.
func compactionRoom(tableBytes int64) uint64 { return uint64(min(tableBytes, 1<<30)) }

// directory is a Badger directory that this process holds.
type directory struct {
	path    string
	lock    *os.File
	reserve atomic.Uint64
}

// claimDirectory creates, locks and repairs path.
func claimDirectory(path string) (*directory, error) {
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, fmt.Errorf("create the store's directory: %w", err)
	}
	lock, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("open the store's directory: %w", err)
	}
	d := &directory{path: path, lock: lock}
	d.reserve.Store(reserveBytes)
	if err := d.prepare(); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return d, nil
}

func (d *directory) prepare() error {
	err := unix.Flock(int(d.lock.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return fmt.Errorf("%w in %s: stop it first, or share a PostgreSQL store", ErrLocked, d.path)
	}
	if err != nil {
		return fmt.Errorf("lock %s: %w", d.path, err)
	}
	files, err := d.lock.Readdir(0)
	if err != nil {
		return fmt.Errorf("list the store's directory: %w", err)
	}
	var tableBytes int64
	for _, file := range files {
		if filepath.Ext(file.Name()) == ".sst" {
			tableBytes += file.Size()
		}
	}
	if err := d.writable(openingBytes + compactionRoom(tableBytes)); err != nil {
		return err
	}
	// A mounted volume may belong to another user, who then decides who can read it.
	if err := d.lock.Chmod(0o700); err != nil && !errors.Is(err, os.ErrPermission) {
		return fmt.Errorf("make the store private: %w", err)
	}
	return d.removeEmptyLogs(files)
}

// removeEmptyLogs removes what a crash leaves while Badger creates or deletes a log file. Such a
// file holds nothing, but Badger refuses to open beside it.
func (d *directory) removeEmptyLogs(files []os.FileInfo) error {
	for _, file := range files {
		if ext := filepath.Ext(file.Name()); file.Size() > 0 || ext != ".mem" && ext != ".vlog" {
			continue
		}
		if err := os.Remove(filepath.Join(d.path, file.Name())); err != nil {
			return fmt.Errorf("clean up after a crash: %w", err)
		}
	}
	return nil
}

// writable checks that the disk takes writes and has need bytes free.
func (d *directory) writable(need uint64) error {
	var disk unix.Statfs_t
	err := unix.Access(d.path, unix.W_OK)
	if err == nil {
		err = unix.Statfs(d.path, &disk)
	}
	if err != nil {
		return fmt.Errorf("%w: cannot write to %s: %w", ErrUnavailable, d.path, err)
	}
	// A file system without a fixed number of blocks or inodes reports a total of zero.
	if free := disk.Bavail * uint64(disk.Bsize); disk.Blocks > 0 && free < need {
		return fmt.Errorf("%w: the disk of %s has %d MiB free and needs %d: free some space",
			ErrUnavailable, d.path, free>>20, need>>20)
	}
	if disk.Files > 0 && disk.Ffree < reserveFiles {
		return fmt.Errorf("%w: the disk of %s is out of inodes: remove some files", ErrUnavailable, d.path)
	}
	return nil
}

// release unlocks explicitly, since a child that is being forked shares the descriptor for a moment.
func (d *directory) release() error {
	return errors.Join(unix.Flock(int(d.lock.Fd()), unix.LOCK_UN), d.lock.Close())
}
