//go:build !unix

package vault

import (
	"io/fs"
	"os"
)

// Harden does nothing here: this system has no limit on core dumps to lower.
func Harden() {}

func protectedMemory() (memory *[keyBytes]byte, release func()) {
	return new([keyBytes]byte), func() {}
}

func keepOwner(*os.File, fs.FileInfo) {}
