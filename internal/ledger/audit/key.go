package audit

import (
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

const keyName = "fishnet-rpc"

// Key signs checkpoints. It is safe for concurrent use, and belongs to one log.
type Key struct {
	signer note.Signer
	public string

	mu sync.Mutex
	// signed is the last tree that this process signed. The store cannot make it forget that.
	signed tlog.Tree
}

// OpenKey reads the key file at path, and creates it, with mode 0600, if there is none.
func OpenKey(path string) (*Key, error) {
	key, err := ReadKey(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return key, err
	}
	if err := createKey(path); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("create the audit key: %w", err)
	}
	return ReadKey(path)
}

// ReadKey is OpenKey for a caller that only verifies: a missing file is fs.ErrNotExist.
func ReadKey(path string) (*Key, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("read the audit key: %w", err)
	}
	private := strings.TrimSpace(string(content))
	signer, err := note.NewSigner(private)
	if err != nil {
		return nil, fmt.Errorf("%s is not an audit key: put back the original file", path)
	}
	// NewSigner has checked the form: PRIVATE+KEY+name+hash+base64(algorithm, seed).
	seed, _ := base64.StdEncoding.DecodeString(strings.SplitN(private, "+", 5)[4])
	public, _ := ed25519.NewKeyFromSeed(seed[1:]).Public().(ed25519.PublicKey)
	key := &Key{signer: signer}
	key.public, err = note.NewEd25519VerifierKey(signer.Name(), public)
	return key, err
}

// Public is the key that verifies checkpoints and proofs, as one line of text. It is no secret.
func (k *Key) Public() string { return k.public }

// createKey links a finished file into place, so that it never replaces a key or shows half of one.
func createKey(path string) error {
	private, _, err := note.GenerateKey(rand.Reader, keyName)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".audit-key-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	_, err = file.WriteString(private + "\n")
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Link(file.Name(), path); err != nil {
		return err
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}
