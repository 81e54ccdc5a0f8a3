package keys

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/fishnet-rpc/fishnet/internal/vault"
)

var errNoVault = errors.New("the key's URI refers to the vault, and this command has none; use another kind of key")

// Env is what a key URI may refer to.
type Env struct {
	Dir        string                                // relative paths start here
	Vault      func(name string) (string, error)     // nil: there is no vault
	AddToVault func(name string, value []byte) error // only for generating a vault: key; must not overwrite
}

func (e Env) path(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(e.Dir, name)
}

func (e Env) fromVault(name string) (string, error) {
	if e.Vault == nil {
		return "", errNoVault
	}
	if err := vault.CheckName(name); err != nil {
		return "", err
	}
	return e.Vault(name)
}

// fromFile reads a password or PIN. Errors name the URI's attribute and not the path, which may be
// the secret itself in the wrong attribute.
func (e Env) fromFile(attribute, name string) (string, error) {
	file, err := os.Open(e.path(name))
	if err != nil {
		return "", fmt.Errorf("open the file that %s names: %s (a relative path starts at %s)",
			attribute, errors.Unwrap(err).Error(), cmp.Or(e.Dir, "the working directory"))
	}
	defer file.Close()
	secret, err := vault.ReadSecret(file)
	if err != nil {
		return "", fmt.Errorf("the file that %s names: %w", attribute, err)
	}
	defer clear(secret)
	return string(secret), nil
}
