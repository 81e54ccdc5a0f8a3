package vault

import (
	"errors"
	"fmt"
	"log/slog"
	"sync"
)

// Lazy reads secrets from a vault that it unlocks on first use, so a configuration that names none
// needs no vault. It is safe for concurrent use.
type Lazy struct {
	path     string
	keychain bool
	prompt   Password

	mu      sync.Mutex
	vault   *Vault // nil until unlocked
	refusal error  // once set, the terminal is not asked again, and this is why
	closed  bool
}

// NewLazy does no I/O. With keychain set, the derived key is cached in the OS keychain.
func NewLazy(path string, keychain bool) *Lazy {
	return &Lazy{path: path, keychain: keychain, prompt: CurrentPassword}
}

// Get returns a secret as the file holds it now. It prompts at most once in the life of l: a running
// server must not stop to ask. After a change of password it tries the keychain and the password file.
func (l *Lazy) Get(name string) (value string, err error) {
	err = l.use(name, func(v *Vault) error {
		value, err = v.Get(name)
		return err
	})
	return value, err
}

// StopPrompting leaves only the keychain and the password file to unlock the vault from now on.
func (l *Lazy) StopPrompting() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.refusal == nil {
		l.refusal = fmt.Errorf("vault %s is locked, and a running server does not ask for its password; restart to enter it", l.path)
	}
}

// Add stores a secret under a name that is not in use.
func (l *Lazy) Add(name string, value []byte) error {
	return l.use(name, func(v *Vault) error { return v.put(name, value, false) })
}

func (l *Lazy) use(name string, act func(*Vault) error) error {
	if err := CheckName(name); err != nil { // before anyone types a password
		return err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed {
		return errClosed
	}
	if l.vault != nil {
		if err := act(l.vault); !errors.Is(err, errRekeyed) {
			return err
		}
	}
	if err := l.unlock(); err != nil {
		return err
	}
	return act(l.vault)
}

func (l *Lazy) unlock() error {
	prompted := false
	opened, err := Open(l.path, fileOr(func() ([]byte, error) {
		if l.refusal != nil {
			return nil, l.refusal
		}
		prompted = true
		return l.prompt()
	}), l.keychain)
	if err != nil {
		if prompted {
			l.refusal = err
		}
		return err
	}
	if l.vault != nil {
		_ = l.vault.Close()
	}
	l.vault = opened
	l.refusal = fmt.Errorf("vault %s %w; restart to enter the new one", l.path, errRekeyed)
	if l.keychain {
		if err := opened.Remember(); err != nil {
			slog.Warn(err.Error())
		}
	}
	return nil
}

// Close wipes the key. Later calls to Get fail.
func (l *Lazy) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.closed = true
	if l.vault == nil {
		return nil
	}
	return l.vault.Close()
}
