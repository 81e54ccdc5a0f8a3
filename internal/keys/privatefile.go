package keys

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
)

const maxFileBytes = 64 << 10

// readPrivate reads a file that only its owner may see.
func readPrivate(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fileError(path, err)
	}
	defer file.Close()
	stat, err := file.Stat()
	switch {
	case err != nil:
		return nil, fileError(path, err)
	case stat.IsDir():
		return nil, fmt.Errorf("%s is a directory: name the file in it", path)
	case stat.Mode().IsRegular() && stat.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows":
		return nil, fmt.Errorf("%s has mode %04o, which is open to other users; run: chmod 600 %s",
			path, stat.Mode().Perm(), shellWord(path))
	}
	content, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, fileError(path, err)
	}
	if len(content) > maxFileBytes {
		return nil, fmt.Errorf("%s is over %d KiB, too large for a key or password: check the path", path, maxFileBytes>>10)
	}
	return content, nil
}

// writePrivate makes a new file of mode 0600, and its directory. It fails with fs.ErrExist rather
// than overwrite. The file is on disk when it returns, since funds may follow at once.
func writePrivate(path string, content []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return fmt.Errorf("make the key's directory: %w", err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s: %w, and a key is never overwritten; use it, or choose another path", path, fs.ErrExist)
	}
	if err != nil {
		return fmt.Errorf("create the key file: %w", err)
	}
	_, err = file.Write(content)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		_ = os.Remove(path)
		return fmt.Errorf("write the key file: %w", err)
	}
	if dir, err := os.Open(filepath.Dir(path)); err == nil {
		_ = dir.Sync() // not every file system can sync a directory
		_ = dir.Close()
	}
	return nil
}

var (
	keyLike   = regexp.MustCompile(`[0-9a-fA-F]{64}`)
	shellSafe = regexp.MustCompile(`^[\w@%+=:,./-]+$`)
)

func fileError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("read %s: %w", hideKeys(path), err)
}

// hideKeys covers a private key that was pasted where a path or a name belongs.
func hideKeys(text string) string { return keyLike.ReplaceAllString(text, "[64 hex digits]") }

func shellWord(text string) string {
	if shellSafe.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
