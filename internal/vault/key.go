package vault

import (
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"runtime/debug"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/nacl/secretbox"
)

const (
	keyBytes   = 32
	nonceBytes = 24
	sealLabel  = "seal|"
)

var (
	errWrongPassword = errors.New("wrong password")
	errDamaged       = errors.New("damaged")
)

// standardCost is what every new password is derived with.
var standardCost = derivation{Name: kdfName, MemoryKiB: 256 << 10, Passes: 3, Lanes: 1}

// key is a derived key, held outside the Go heap where the OS allows.
type key struct {
	bytes   *[keyBytes]byte
	release func()
}

// newKey moves raw into protected memory, wiping the original.
func newKey(raw []byte) *key {
	memory, release := protectedMemory()
	copy(memory[:], raw)
	clear(raw)
	return &key{bytes: memory, release: release}
}

func (d derivation) derive(password []byte) *key {
	// Argon2's 256 MiB would otherwise stay with an idle server for minutes.
	defer debug.FreeOSMemory()
	return newKey(argon2.IDKey(password, d.Salt, d.Passes, d.MemoryKiB, d.Lanes, keyBytes))
}

func (d derivation) withNewSalt() derivation {
	d.Salt = randomBytes(saltBytes)
	return d
}

func (k *key) wipe() {
	clear(k.bytes[:])
	k.release()
	k.bytes = nil
}

// box returns nonce ‖ secretbox(label ‖ value). Secretbox has no associated data, so the label goes inside.
func (k *key) box(label string, value []byte) []byte {
	nonce := [nonceBytes]byte(randomBytes(nonceBytes))
	plain := append([]byte(label), value...)
	defer clear(plain)
	return secretbox.Seal(nonce[:], plain, &nonce, k.bytes)
}

func (k *key) unbox(label string, box []byte) ([]byte, bool) {
	if len(box) < nonceBytes {
		return nil, false
	}
	plain, ok := secretbox.Open(nil, box[nonceBytes:], (*[nonceBytes]byte)(box), k.bytes)
	if !ok || !bytes.HasPrefix(plain, []byte(label)) {
		clear(plain)
		return nil, false
	}
	return plain[len(label):], true
}

func (k *key) seal(d *document) {
	d.Seal = k.box(sealLabel, d.digest())
	d.Checksum = d.checksum()
}

// authenticate checks that k is the document's key, and that nobody without it changed the document.
func (k *key) authenticate(path string, d *document) error {
	digest, ok := k.unbox(sealLabel, d.Seal)
	if !ok {
		return fmt.Errorf("%w for vault %s; nothing was changed", errWrongPassword, path)
	}
	if !bytes.Equal(digest, d.digest()) {
		return damaged(path, "its entries were changed without the password")
	}
	return nil
}

func (k *key) entry(path string, d *document, name string) ([]byte, error) {
	box, found := d.Entries[name]
	if !found {
		return nil, fmt.Errorf("vault %s has no entry %s; add it with: fishnet-rpc vault set %s", path, name, name)
	}
	value, ok := k.unbox(entryLabel(name), box)
	if !ok {
		return nil, damaged(path, "the entry "+name+" was not sealed under that name")
	}
	return value, nil
}

func entryLabel(name string) string { return "entry|" + name + "|" }

func randomBytes(n int) []byte {
	random := make([]byte, n)
	_, _ = rand.Read(random) // never fails
	return random
}
