package vault

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/zalando/go-keyring"

	"github.com/fishnet-rpc/fishnet/internal/keys/device"
)

const (
	keychainService  = "fishnet-rpc vault"
	cachePrefix      = "derived_hex:v1:"
	keychainPatience = 30 * time.Second // it may put up a dialog that nobody sees
)

// keychainQueue is shared because the OS has one keychain.
var keychainQueue = device.NewQueue()

// Remember caches the derived key, never the password, in the OS keychain.
func (v *Vault) Remember() error {
	if v.key == nil {
		return errClosed
	}
	account, cached := realPath(v.path), cachePrefix+hex.EncodeToString(v.key.bytes[:])
	_, err := askKeychain(func() (string, error) {
		if current, err := keyring.Get(keychainService, account); err == nil && current == cached {
			return "", nil
		}
		return "", keyring.Set(keychainService, account, cached)
	})
	if err != nil {
		return fmt.Errorf("the OS keychain did not take the vault's key, so the password is still needed: %w", err)
	}
	return nil
}

// Forget removes a vault's key from the OS keychain, if it is there.
func Forget(path string) error {
	_, err := askKeychain(func() (string, error) { return "", keyring.Delete(keychainService, realPath(path)) })
	if err != nil && !errors.Is(err, keyring.ErrNotFound) {
		return fmt.Errorf("remove the vault's key from the OS keychain: %w", err)
	}
	return nil
}

// recall returns the cached key, which may be stale, or nil.
func recall(path string) *key {
	cached, err := askKeychain(func() (string, error) { return keyring.Get(keychainService, realPath(path)) })
	digits, ok := strings.CutPrefix(cached, cachePrefix)
	if err != nil || !ok {
		return nil
	}
	raw, err := hex.DecodeString(digits)
	if err != nil || len(raw) != keyBytes {
		return nil
	}
	return newKey(raw)
}

func askKeychain(call func() (string, error)) (string, error) {
	ctx, cancel := context.WithTimeout(context.Background(), keychainPatience)
	defer cancel()
	return device.Ask(ctx, keychainQueue, call, nil)
}
