//go:build unix

package vault

import (
	"io/fs"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// Harden turns core dumps off for this process. On Linux it also keeps other processes of the same
// user from reading its memory. Call it before any secret is loaded.
func Harden() {
	_ = unix.Setrlimit(unix.RLIMIT_CORE, &unix.Rlimit{}) // lowering a limit is always allowed
	forbidInspection()
}

// protectedMemory returns room for a key on a page of its own, which is never swapped out unless
// the limit on locked memory forbids locking it.
func protectedMemory() (memory *[keyBytes]byte, release func()) {
	page, err := unix.Mmap(-1, 0, os.Getpagesize(), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return new([keyBytes]byte), func() {}
	}
	_ = unix.Mlock(page)
	return (*[keyBytes]byte)(page), func() { _ = unix.Munmap(page) }
}

// keepOwner stops an edit made under sudo from locking the service's user out of its vault.
func keepOwner(file *os.File, previous fs.FileInfo) {
	if stat, ok := previous.Sys().(*syscall.Stat_t); ok {
		_ = file.Chown(int(stat.Uid), int(stat.Gid)) // only root may, and only root needs to
	}
}
