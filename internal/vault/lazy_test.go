package vault

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/zalando/go-keyring"
	"golang.org/x/crypto/argon2"
)

// newLazy has a person at the terminal who types password, and counts how often.
func newLazy(t *testing.T, path, password string, keychain bool) (lazy *Lazy, prompts *int) {
	lazy, prompts = NewLazy(path, keychain), new(int)
	lazy.prompt = func() ([]byte, error) { *prompts++; return []byte(password), nil }
	t.Cleanup(func() { _ = lazy.Close() })
	return lazy, prompts
}

func usePasswordFile(t *testing.T, content string) {
	path := filepath.Join(t.TempDir(), "password")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	t.Setenv(passwordFileVariable, path)
}

func TestLazyUnlocksOnceAndSeesLaterEdits(t *testing.T) {
	v := newVault(t)
	lazy, prompts := newLazy(t, v.path, "right", false)
	require.Zero(t, *prompts)
	var readers sync.WaitGroup
	for range 8 {
		readers.Go(func() {
			_, err := lazy.Get("hook")
			assert.NoError(t, err)
		})
	}
	readers.Wait()
	require.NoError(t, v.Set("hook", []byte("rotated")))
	requireEntry(t, lazy.Get, "hook", "rotated")
	require.Equal(t, 1, *prompts)

	require.NoError(t, lazy.Close())
	_, err := lazy.Get("hook")
	require.ErrorIs(t, err, errClosed)
}

func TestLazyAddsButNeverReplaces(t *testing.T) {
	v := newVault(t)
	lazy, _ := newLazy(t, v.path, "right", false)
	require.NoError(t, lazy.Add("signer", []byte("first")))
	require.ErrorContains(t, lazy.Add("signer", []byte("second")), "already has an entry signer")
	requireEntry(t, v.Get, "signer", "first")
}

func TestLazyWithoutAVaultSaysHowToMakeOne(t *testing.T) {
	lazy, prompts := newLazy(t, filepath.Join(t.TempDir(), "vault.json"), "right", false)
	_, err := lazy.Get("hook")
	require.ErrorContains(t, err, "fishnet-rpc vault init")
	require.Zero(t, *prompts)
}

func TestAMistypedPasswordIsNotAskedForAgainForEachSecret(t *testing.T) {
	lazy, prompts := newLazy(t, newVault(t).path, "wrong", false)
	for _, name := range []string{"rpc", "hook"} {
		_, err := lazy.Get(name)
		require.ErrorIs(t, err, errWrongPassword)
	}
	require.Equal(t, 1, *prompts)
}

func TestOncePromptsHaveStoppedOnlyThePasswordFileUnlocks(t *testing.T) {
	lazy, prompts := newLazy(t, newVault(t).path, "right", false)
	lazy.StopPrompting()
	_, err := lazy.Get("hook")
	require.ErrorContains(t, err, "restart")

	usePasswordFile(t, "right\n")
	requireEntry(t, lazy.Get, "hook", "secret-two")
	require.Zero(t, *prompts)
}

func TestAfterAPasswordChangeLazyFollowsThePasswordFileAndNeverPrompts(t *testing.T) {
	v := newVault(t)
	lazy, prompts := newLazy(t, v.path, "right", false)
	requireEntry(t, lazy.Get, "hook", "secret-two")
	require.NoError(t, v.ChangePassword(given("newer")))
	_, err := lazy.Get("hook")
	require.ErrorContains(t, err, "restart")

	usePasswordFile(t, "right\n")
	_, err = lazy.Get("hook")
	require.ErrorIs(t, err, errWrongPassword)
	usePasswordFile(t, "newer\n")
	requireEntry(t, lazy.Get, "hook", "secret-two")
	require.Equal(t, 1, *prompts)
}

func TestAPasswordGivenAsThePathIsNotShown(t *testing.T) {
	t.Setenv(passwordFileVariable, filepath.Join(t.TempDir(), "hunter2"))
	_, err := CurrentPassword()
	require.ErrorContains(t, err, "give the path of a file")
	require.NotContains(t, err.Error(), "hunter2")
}

func TestTheKeychainIsUsedOnlyOnRequestAndHoldsTheDerivedKey(t *testing.T) {
	path := newVault(t).path
	lazy, _ := newLazy(t, path, "right", false)
	requireEntry(t, lazy.Get, "hook", "secret-two")
	_, err := keyring.Get(keychainService, realPath(path))
	require.ErrorIs(t, err, keyring.ErrNotFound)

	lazy, _ = newLazy(t, path, "right", true)
	requireEntry(t, lazy.Get, "hook", "secret-two")
	d, err := readDocument(path)
	require.NoError(t, err)
	cached, err := keyring.Get(keychainService, realPath(path))
	require.NoError(t, err)
	require.Equal(t, fmt.Sprintf("derived_hex:v1:%x", argon2.IDKey([]byte("right"), d.KDF.Salt, 1, 8192, 1, 32)), cached)
	requireEntry(t, mustOpen(t, path, unasked(t), true).Get, "hook", "secret-two")
	_, err = Open(path, given("wrong"), false)
	require.ErrorIs(t, err, errWrongPassword)

	require.NoError(t, Forget(path))
	require.NoError(t, Forget(path))
	_, err = Open(path, given("wrong"), true)
	require.ErrorIs(t, err, errWrongPassword)
}

func TestAStaleCacheFallsBackToThePasswordAndIsRenewed(t *testing.T) {
	path := newVault(t).path
	zeros := strings.Repeat("00", 32)
	for _, stale := range []string{"derived_hex:v1:" + zeros, "derived_hex:v2:" + zeros, "derived_hex:v1:00", "derived_hex:v1:zz", ""} {
		require.NoError(t, keyring.Set(keychainService, realPath(path), stale))
		lazy, prompts := newLazy(t, path, "right", true)
		requireEntry(t, lazy.Get, "hook", "secret-two")
		require.Equal(t, 1, *prompts)
		mustOpen(t, path, unasked(t), true)
	}
}

func TestABrokenKeychainFallsBackToThePassword(t *testing.T) {
	keyring.MockInitWithError(errors.New("no secret service"))
	t.Cleanup(keyring.MockInit)
	v := newVault(t)
	lazy, _ := newLazy(t, v.path, "right", true)
	requireEntry(t, lazy.Get, "hook", "secret-two")
	require.ErrorContains(t, v.Remember(), "password is still needed")
}
