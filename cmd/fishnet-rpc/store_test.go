package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

// runStore runs a store command with a config in dir whose store is at url.
func runStore(t *testing.T, dir, url string, args ...string) (stdout, stderr string, err error) {
	t.Helper()
	path := filepath.Join(dir, "fishnet.toml")
	text := fmt.Sprintf("[storage]\nurl = %q\n[onchain]\nchain_ids = [8453]\n[onchain.rpc]\n8453 = \"http://127.0.0.1:8545\"\n", url)
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	cmd := storeCommand()
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	var out, errOut bytes.Buffer
	cmd.SetOut(&out)
	cmd.SetErr(&errOut)
	cmd.SetArgs(append(args, "--config", path))
	err = cmd.ExecuteContext(t.Context())
	return out.String(), errOut.String(), err
}

// signedStore opens the store "data" in dir, with one signed audit entry.
func signedStore(t *testing.T, dir string) kv.Store {
	t.Helper()
	store := kvtest.Open(t, filepath.Join(dir, "data"))
	require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error { return audit.Append(tx, tx.Now(), audit.KindDecision, "paid") }))
	key, err := audit.OpenKey(filepath.Join(dir, "keys", "audit.key"))
	require.NoError(t, err)
	_, err = key.Checkpoint(t.Context(), store)
	require.NoError(t, err)
	return store
}

func TestStoreCommandsCarryTheAuditLogThroughABackupIntoPostgreSQL(t *testing.T) {
	dir := t.TempDir()
	file := filepath.Join(dir, "backup")
	require.NoError(t, signedStore(t, dir).Close())
	_, _, err := runStore(t, dir, "data", "backup", file)
	require.NoError(t, err)

	_, _, err = runStore(t, dir, "data", "restore", file)
	require.ErrorContains(t, err, "already holds a store")
	stdout, stderr, err := runStore(t, dir, "restored", "restore", file)
	require.NoError(t, err)
	require.Contains(t, stdout, "verifies: 1 entries, 1 of them signed")
	require.Contains(t, stderr, "Spend since then does not count")

	_, stderr, err = runStore(t, t.TempDir(), "data", "restore", file)
	require.NoError(t, err)
	require.Contains(t, stderr, "no checkpoint is signed by the key at", "on a machine without the key")

	_, _, err = runStore(t, dir, "restored", "migrate")
	require.ErrorAs(t, err, new(usageError))
	t.Setenv("NEW_STORE", kvtest.Database(t))
	stdout, stderr, err = runStore(t, dir, "restored", "migrate", "--to", "${NEW_STORE}")
	require.NoError(t, err)
	require.Contains(t, stdout, "verifies: 2 entries, 1 of them signed", "the restore is on record")
	require.NotContains(t, stdout+stderr, "postgres://")
}

func TestStoreMigrateFailsOnAnEditedAuditLog(t *testing.T) {
	dir := t.TempDir()
	store := signedStore(t, dir)
	require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error {
		tx.Set("audit/entry/0000000000000000", []byte(`{"index":0,"body":"never paid"}`))
		return nil
	}))
	require.NoError(t, store.Close())
	_, _, err := runStore(t, dir, "data", "migrate", "--to", kvtest.Dir(t))
	require.ErrorIs(t, err, audit.ErrTampered)
}
