package vault

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/zalando/go-keyring"
)

// realCost is kept for the few tests that need it. The rest derive as cheaply as a file may.
var realCost = standardCost

func TestMain(m *testing.M) {
	standardCost.MemoryKiB, standardCost.Passes = minMemoryKiB, 1
	keyring.MockInit()
	_ = os.Unsetenv(passwordFileVariable)
	_ = os.Unsetenv(newPasswordFileVariable)
	m.Run()
}

func given(password string) Password { return func() ([]byte, error) { return []byte(password), nil } }

func unasked(t *testing.T) Password {
	return func() ([]byte, error) {
		t.Error("the password was asked for")
		return nil, errNoTerminal
	}
}

// newVault holds rpc and hook, under the password "right".
func newVault(t *testing.T) *Vault {
	v, err := Create(filepath.Join(t.TempDir(), "new", "vault.json"), given("right"))
	require.NoError(t, err)
	t.Cleanup(func() { _ = v.Close() })
	require.NoError(t, v.Set("rpc", []byte("https://node.example/secret-one")))
	require.NoError(t, v.Set("hook", []byte("secret-two")))
	return v
}

func mustOpen(t *testing.T, path string, password Password, keychain bool) *Vault {
	t.Helper()
	v, err := Open(path, password, keychain)
	require.NoError(t, err)
	t.Cleanup(func() { _ = v.Close() })
	return v
}

func requireEntry(t *testing.T, get func(string) (string, error), name, want string) {
	t.Helper()
	value, err := get(name)
	require.NoError(t, err)
	require.Equal(t, want, value)
}

func contents(t *testing.T, path string) []byte {
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}

// rewrite edits the file as someone without the password can: the checksum is made right again.
func rewrite(t *testing.T, path string, edit func(*document)) {
	var d document
	require.NoError(t, json.Unmarshal(contents(t, path), &d))
	edit(&d)
	d.Checksum = d.checksum()
	require.NoError(t, writeDocument(path, &d))
}

// The sample must never be made again: it stands for the vaults that users already have.
func TestTheFormat1SampleOpensAndArgon2GivesItsMemoryBack(t *testing.T) {
	const path = "testdata/format-1.json"
	v := mustOpen(t, path, given("correct horse battery staple"), false)
	requireEntry(t, v.Get, "rpc_key", "sample-api-key")
	requireEntry(t, v.Get, "notes", "two\nlines, é")

	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	require.Less(t, memory.HeapSys-memory.HeapReleased, uint64(128<<20))
}

func TestNewPasswordsCost256MiBAnd3Passes(t *testing.T) {
	require.Equal(t, derivation{Name: "argon2id", MemoryKiB: 262144, Passes: 3, Lanes: 1}, realCost)
}

func TestSecretsLastAndAreNotInTheFile(t *testing.T) {
	v := newVault(t)
	require.NoError(t, v.Set("hook", []byte("secret\x00|\xff\n")))
	require.NoError(t, v.Remove("rpc"))
	require.NoError(t, v.Set("db", []byte("secret-three")))

	again := mustOpen(t, v.path, given("right"), false)
	names, err := again.Names()
	require.NoError(t, err)
	require.Equal(t, []string{"db", "hook"}, names)
	requireEntry(t, again.Get, "hook", "secret\x00|\xff\n")
	_, err = again.Get("rpc")
	require.ErrorContains(t, err, "fishnet-rpc vault set rpc")

	d, err := readDocument(v.path)
	require.NoError(t, err)
	require.NotContains(t, string(d.Entries["db"]), "secret")
	stat, err := os.Stat(v.path)
	require.NoError(t, err)
	require.Equal(t, fs.FileMode(0o600), stat.Mode())
	files, err := filepath.Glob(filepath.Join(filepath.Dir(v.path), "*"))
	require.NoError(t, err)
	require.Equal(t, []string{v.path, v.path + ".lock"}, files, "no draft is left behind")
}

func TestARefusedRequestChangesNothing(t *testing.T) {
	v := newVault(t)
	before := contents(t, v.path)

	_, err := Open(v.path, given("wrong"), false)
	require.ErrorIs(t, err, errWrongPassword)
	_, err = Create(v.path, unasked(t))
	require.ErrorContains(t, err, "already exists")
	require.ErrorContains(t, v.ChangePassword(given("")), "empty")
	require.ErrorContains(t, v.Remove("absent"), "has no entry absent")
	require.ErrorContains(t, v.Set("rpc", nil), "between 1 byte and 64 KiB")
	require.ErrorContains(t, v.Set("rpc", make([]byte, 64<<10+1)), "between 1 byte and 64 KiB")
	for _, name := range []string{"", "a|b", "a b", "a}", "-x", "rpc\n", strings.Repeat("a", 64)} {
		require.ErrorContains(t, v.Set(name, []byte("x")), "name is 1 to 63")
	}
	require.Equal(t, before, contents(t, v.path))
	requireEntry(t, v.Get, "hook", "secret-two")
}

func TestEditsWithoutThePasswordAreNoticed(t *testing.T) {
	for name, edit := range map[string]func(d, older *document){
		"swapped":     func(d, _ *document) { d.Entries["rpc"], d.Entries["hook"] = d.Entries["hook"], d.Entries["rpc"] },
		"copied":      func(d, _ *document) { d.Entries["other"] = d.Entries["rpc"] },
		"dropped":     func(d, _ *document) { delete(d.Entries, "rpc") },
		"cut":         func(d, _ *document) { d.Entries["rpc"] = d.Entries["rpc"][:5] },
		"rolled back": func(d, older *document) { d.Entries["hook"] = older.Entries["hook"] },
	} {
		t.Run(name, func(t *testing.T) {
			v := newVault(t)
			older, err := readDocument(v.path)
			require.NoError(t, err)
			require.NoError(t, v.Set("hook", []byte("rotated")))
			rewrite(t, v.path, func(d *document) { edit(d, older) })
			before := contents(t, v.path)

			_, err = Open(v.path, given("right"), false)
			require.ErrorIs(t, err, errDamaged)
			_, err = v.Get("hook")
			require.ErrorIs(t, err, errDamaged)
			require.ErrorIs(t, v.Set("more", []byte("x")), errDamaged, "a write would seal the tampering in")
			require.Equal(t, before, contents(t, v.path))
		})
	}
}

func TestAnEntryOpensOnlyUnderItsOwnNameEvenIfTheSealAgrees(t *testing.T) {
	v := newVault(t)
	require.NoError(t, v.edit(func(d *document) error { d.Entries["rpc"] = d.Entries["hook"]; return nil }))
	_, err := v.Get("rpc")
	require.ErrorContains(t, err, "not sealed under that name")
}

func TestAnyFlippedOrMissingByteIsDamageAndNotAWrongPassword(t *testing.T) {
	content := bytes.TrimSpace(contents(t, newVault(t).path))
	original, err := parseDocument("vault.json", content)
	require.NoError(t, err)
	for i := range content {
		_, err := parseDocument("vault.json", content[:i])
		require.ErrorIs(t, err, errDamaged)

		flipped := bytes.Clone(content)
		flipped[i] ^= 1
		if d, err := parseDocument("vault.json", flipped); err == nil {
			require.Equal(t, original, d, "byte %d: only base64's spare bits may differ", i)
		} else {
			require.ErrorIs(t, err, errDamaged)
		}
	}
}

func TestParametersAreBoundedBeforeAnyWork(t *testing.T) {
	for want, edit := range map[string]func(*derivation){
		"memory_kib is 4294967295": func(d *derivation) { d.MemoryKiB = 1<<32 - 1 },
		"memory_kib is 8,":         func(d *derivation) { d.MemoryKiB = 8 },
		"passes is 0":              func(d *derivation) { d.Passes = 0 },
		"passes is 1000000":        func(d *derivation) { d.Passes = 1e6 },
		"lanes is 0":               func(d *derivation) { d.Lanes = 0 },
		"lanes is 255":             func(d *derivation) { d.Lanes = 255 },
		"salt has 0 bytes":         func(d *derivation) { d.Salt = nil },
		"does not name argon2id":   func(d *derivation) { d.Name = "argon2i" },
	} {
		path := newVault(t).path
		rewrite(t, path, func(d *document) { edit(&d.KDF) })
		_, err := Open(path, unasked(t), false)
		require.ErrorContains(t, err, want)
	}
}

func TestANewerFormatIsRefusedAsSuch(t *testing.T) {
	path := filepath.Join(t.TempDir(), "vault.json")
	require.NoError(t, os.WriteFile(path, []byte(`{"format": 2, "kdf": "something else", "shares": []}`), 0o600))
	_, err := Open(path, unasked(t), false)
	require.ErrorContains(t, err, "has format 2, from a newer release")
	require.ErrorContains(t, err, "upgrade")
}

func TestChangingThePasswordKeepsEveryEntryAndShutsOutTheOldOne(t *testing.T) {
	v := newVault(t)
	stale := mustOpen(t, v.path, given("right"), false)
	require.NoError(t, v.ChangePassword(given("newer")))
	require.NoError(t, v.Set("db", []byte("secret-three")))

	_, err := Open(v.path, given("right"), false)
	require.ErrorIs(t, err, errWrongPassword)
	require.ErrorIs(t, stale.Set("late", []byte("x")), errRekeyed)
	again := mustOpen(t, v.path, given("newer"), false)
	requireEntry(t, again.Get, "hook", "secret-two")
	requireEntry(t, again.Get, "db", "secret-three")
}

func TestParallelWritersLoseNothingAndReadersSeeNoHalfFile(t *testing.T) {
	v := newVault(t)
	var group sync.WaitGroup
	for writer := range 4 {
		own := mustOpen(t, v.path, given("right"), false)
		group.Go(func() {
			for i := range 5 {
				assert.NoError(t, own.Set(fmt.Sprintf("w%d.%d", writer, i), []byte("x")))
			}
		})
	}
	group.Go(func() {
		for range 200 {
			_, err := v.Get("hook")
			assert.NoError(t, err)
		}
	})
	group.Wait()
	names, err := v.Names()
	require.NoError(t, err)
	require.Len(t, names, 22)
}

func TestAnEditThroughASymlinkReachesTheRealFile(t *testing.T) {
	v, link := newVault(t), filepath.Join(t.TempDir(), "link.json")
	require.NoError(t, os.Symlink(v.path, link))
	require.NoError(t, mustOpen(t, link, given("right"), false).Set("db", []byte("secret-three")))
	requireEntry(t, v.Get, "db", "secret-three")
}

func TestCloseWipesTheKey(t *testing.T) {
	v := newVault(t)
	held, release := v.key.bytes, v.key.release
	v.key.release = func() {} // keeps the page readable
	defer release()
	require.NotZero(t, *held)
	require.NoError(t, v.Close())
	require.Zero(t, *held)
	_, err := v.Get("hook")
	require.ErrorIs(t, err, errClosed)
}

func TestReadSecretDropsOnlyWhatEditorsAdd(t *testing.T) {
	for input, want := range map[string]string{"a": "a", "a\n": "a", "\ufeffa\r\n": "a", " a \n\n": " a \n", "a\r": "a\r"} {
		got, err := ReadSecret(strings.NewReader(input))
		require.NoError(t, err)
		require.Equal(t, want, string(got))
	}
	_, err := ReadSecret(strings.NewReader("\n"))
	require.ErrorContains(t, err, "empty")
	_, err = ReadSecret(strings.NewReader(strings.Repeat("a", 1<<20)))
	require.ErrorContains(t, err, "over 64 KiB")
}

func BenchmarkUnlock(b *testing.B) {
	for b.Loop() {
		realCost.withNewSalt().derive([]byte("right")).wipe()
	}
}
