package control

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
)

const (
	socketName = "control.sock"
	// maxSocketPath is the limit of macOS; Linux allows 107 bytes.
	maxSocketPath = 103
)

// listen puts a socket with mode 0600 into dir, in place of any that a killed server left. The caller
// holds the store's lock, so no live server is displaced.
func listen(dir string) (listener *net.UnixListener, err error) {
	// It is made in a private directory, so that nobody can connect before its mode is set.
	nursery, err := os.MkdirTemp(dir, ".sock")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(nursery)
	err = byShortPath(nursery, func(path string) (err error) {
		listener, err = net.ListenUnix("unix", &net.UnixAddr{Name: path, Net: "unix"})
		return err
	})
	if err != nil {
		return nil, err
	}
	listener.SetUnlinkOnClose(false)
	socket := filepath.Join(nursery, socketName)
	if err = os.Chmod(socket, 0o600); err == nil {
		err = os.Rename(socket, filepath.Join(dir, socketName))
	}
	if err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return listener, nil
}

func dial(ctx context.Context, dir string) (w *wire, err error) {
	err = byShortPath(dir, func(path string) error {
		conn, err := new(net.Dialer).DialContext(ctx, "unix", path)
		if err == nil {
			w = newWire(ctx, conn)
		}
		return err
	})
	return w, err
}

// byShortPath calls use with a path to the socket in dir that fits a socket address. For a deep
// directory that leads through a temporary link.
func byShortPath(dir string, use func(path string) error) error {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	if path := filepath.Join(dir, socketName); len(path) <= maxSocketPath {
		return use(path)
	}
	parent := os.TempDir()
	if len(parent) > maxSocketPath-len("/fishnet4294967295/d/"+socketName) {
		parent = "/tmp"
	}
	private, err := os.MkdirTemp(parent, "fishnet")
	if err != nil {
		return fmt.Errorf("%s is too long a path for a socket, and no link to it can be made: %w", dir, err)
	}
	defer os.RemoveAll(private)
	link := filepath.Join(private, "d")
	if err := os.Symlink(dir, link); err != nil {
		return err
	}
	return use(filepath.Join(link, socketName))
}
