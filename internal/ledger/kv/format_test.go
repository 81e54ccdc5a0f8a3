package kv_test

import (
	"bytes"
	"log/slog"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

// testdata/format1 was written by the first release. Never edit it: every later release must read it.

func TestADirectoryOfFormat1Opens(t *testing.T) {
	dir := kvtest.Dir(t)
	require.NoError(t, os.CopyFS(dir, os.DirFS("testdata/format1/badger")))
	requireFormat1Sample(t, kvtest.Open(t, dir))
}

func TestABackupOfFormat1Restores(t *testing.T) {
	backup, err := os.ReadFile("testdata/format1/backup")
	require.NoError(t, err)
	kvtest.Each(t, func(t *testing.T, url string) {
		_, err := kv.Restore(t.Context(), url, bytes.NewReader(backup))
		require.NoError(t, err)
		requireFormat1Sample(t, kvtest.Open(t, url))
	})
}

func requireFormat1Sample(t *testing.T, store kv.Store) {
	t.Helper()
	require.Equal(t, "value", get(t, store, "sample/plain"))

	public, err := os.ReadFile("testdata/format1/audit.pub")
	require.NoError(t, err)
	require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error { return audit.Append(tx, tx.Now(), audit.KindOperator, "new") }))
	report, err := audit.Verify(t.Context(), store, audit.Trust{PublicKeys: []string{string(public)}})
	require.NoError(t, err)
	require.EqualValues(t, 4, report.Entries)
	require.EqualValues(t, 3, report.Signed)

	raised, err := alerts.New(store, slog.Default()).List(t.Context())
	require.NoError(t, err)
	require.Len(t, raised, 1)
	require.Equal(t, "The relayer is low on ETH.", raised[0].Message)
}
