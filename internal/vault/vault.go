package vault

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

var (
	errClosed  = errors.New("the vault is closed")
	errRekeyed = errors.New("was given a new password after it was unlocked")
)

// Vault is an unlocked vault file. It is not safe for concurrent use; any number may share one file.
type Vault struct {
	path string
	salt []byte // tells a new password from tampering
	key  *key   // nil once closed
}

// Create makes an empty vault. It never overwrites one.
func Create(path string, password Password) (*Vault, error) {
	if err := checkAbsent(path); err != nil { // before anyone types a password
		return nil, err
	}
	d, k, err := newDocument(password)
	if err != nil {
		return nil, err
	}
	k.seal(d)
	if err = os.MkdirAll(filepath.Dir(path), 0o700); err == nil {
		err = whileLocked(path, func() error {
			if err := checkAbsent(path); err != nil {
				return err
			}
			return writeDocument(path, d)
		})
	}
	if err != nil {
		k.wipe()
		return nil, err
	}
	return &Vault{path: path, salt: d.KDF.Salt, key: k}, nil
}

// Open unlocks a vault. With keychain set, it first tries the key that [Vault.Remember] cached.
func Open(path string, password Password, keychain bool) (*Vault, error) {
	d, err := readDocument(path)
	if err != nil {
		return nil, err
	}
	if keychain {
		if k := recall(path); k != nil {
			if k.authenticate(path, d) == nil {
				return &Vault{path: path, salt: d.KDF.Salt, key: k}, nil
			}
			k.wipe()
		}
	}
	secret, err := password()
	if err != nil {
		return nil, err
	}
	defer clear(secret)
	k := d.KDF.derive(secret)
	if err := k.authenticate(path, d); err != nil {
		k.wipe()
		return nil, err
	}
	return &Vault{path: path, salt: d.KDF.Salt, key: k}, nil
}

// Get returns one secret.
func (v *Vault) Get(name string) (string, error) {
	if err := CheckName(name); err != nil {
		return "", err
	}
	d, err := v.read()
	if err != nil {
		return "", err
	}
	value, err := v.key.entry(v.path, d, name)
	defer clear(value)
	return string(value), err
}

// Names lists the entries in order.
func (v *Vault) Names() ([]string, error) {
	d, err := v.read()
	if err != nil {
		return nil, err
	}
	return d.names(), nil
}

// Set stores a secret, replacing any of that name.
func (v *Vault) Set(name string, value []byte) error { return v.put(name, value, true) }

func (v *Vault) put(name string, value []byte, replace bool) error {
	if err := CheckName(name); err != nil {
		return err
	}
	if len(value) == 0 || len(value) > maxValueBytes {
		return fmt.Errorf("the value for %s must have between 1 byte and %d KiB; nothing was changed", name, maxValueBytes>>10)
	}
	return v.edit(func(d *document) error {
		if _, found := d.Entries[name]; found && !replace {
			return fmt.Errorf("vault %s already has an entry %s; use it, or choose another name", v.path, name)
		}
		d.Entries[name] = v.key.box(entryLabel(name), value)
		return nil
	})
}

// Remove deletes a secret.
func (v *Vault) Remove(name string) error {
	if err := CheckName(name); err != nil {
		return err
	}
	return v.edit(func(d *document) error {
		if _, found := d.Entries[name]; !found {
			return fmt.Errorf("vault %s has no entry %s; see the names with: fishnet-rpc vault list", v.path, name)
		}
		delete(d.Entries, name)
		return nil
	})
}

// ChangePassword seals every entry again under a new password and salt.
func (v *Vault) ChangePassword(password Password) error {
	next, k, err := newDocument(password)
	if err != nil {
		return err
	}
	err = whileLocked(v.path, func() error {
		d, err := v.read()
		if err != nil {
			return err
		}
		for name := range d.Entries {
			value, err := v.key.entry(v.path, d, name)
			if err != nil {
				return err
			}
			next.Entries[name] = k.box(entryLabel(name), value)
			clear(value)
		}
		k.seal(next)
		return writeDocument(v.path, next)
	})
	if err != nil {
		k.wipe()
		return err
	}
	v.key.wipe()
	v.key, v.salt = k, next.KDF.Salt
	return nil
}

// Close wipes the key.
func (v *Vault) Close() error {
	if v.key != nil {
		v.key.wipe()
		v.key = nil
	}
	return nil
}

func (v *Vault) read() (*document, error) {
	if v.key == nil {
		return nil, errClosed
	}
	d, err := readDocument(v.path)
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(d.KDF.Salt, v.salt) {
		return nil, fmt.Errorf("vault %s %w; start again with the new one", v.path, errRekeyed)
	}
	if v.key.authenticate(v.path, d) != nil {
		return nil, damaged(v.path, "it was changed without the password")
	}
	return d, nil
}

func (v *Vault) edit(change func(*document) error) error {
	return whileLocked(v.path, func() error {
		d, err := v.read()
		if err != nil {
			return err
		}
		if err := change(d); err != nil {
			return err
		}
		v.key.seal(d)
		return writeDocument(v.path, d)
	})
}

func newDocument(password Password) (*document, *key, error) {
	secret, err := password()
	if err != nil {
		return nil, nil, err
	}
	defer clear(secret)
	if len(secret) == 0 {
		return nil, nil, errors.New("the new password is empty; choose a long one")
	}
	d := &document{Format: currentFormat, KDF: standardCost.withNewSalt(), Cipher: cipherName, Entries: map[string][]byte{}}
	return d, d.KDF.derive(secret), nil
}

func checkAbsent(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s already exists and was left alone; add to it with: fishnet-rpc vault set NAME", path)
	}
	return nil
}
