package kv_test

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

func TestEveryConfirmedUpdateSurvivesAKill(t *testing.T) {
	dir := kvtest.Dir(t)
	for _, updates := range []int{1, 7, 250, 30} {
		child, lines := startChild(t, "write", dir)
		confirmed := 0
		for seen := 1; lines.Scan(); seen++ {
			var err error
			confirmed, err = strconv.Atoi(lines.Text())
			require.NoError(t, err)
			if seen == updates {
				_, err := kv.Open(t.Context(), dir)
				require.ErrorIs(t, err, kv.ErrLocked)
				require.NoError(t, child.Process.Kill())
			}
		}
		require.ErrorContains(t, child.Wait(), "killed")

		// What a kill leaves if it falls between creating a log file and sizing it.
		require.NoError(t, os.WriteFile(filepath.Join(dir, "09999.mem"), nil, 0o600))
		require.NoError(t, os.WriteFile(filepath.Join(dir, "009999.vlog"), nil, 0o600))

		store := kvtest.Open(t, dir)
		count, err := strconv.Atoi(get(t, store, "count"))
		require.NoError(t, err)
		require.Contains(t, []int{confirmed, confirmed + 1}, count)
		require.Equal(t, count+1, len(contents(t, store)), "each update is there whole or not at all")
		require.NoError(t, store.Close())
	}
}

func TestTheDirectoryIsPrivate(t *testing.T) {
	dir := kvtest.Dir(t)
	require.NoError(t, os.Mkdir(dir, 0o755))
	kvtest.Open(t, dir)
	info, err := os.Stat(dir)
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o700), info.Mode().Perm())
}

func TestAFullDiskRefusesWritesUntilThereIsRoom(t *testing.T) {
	store := kvtest.Open(t, kvtest.Dir(t))
	require.NoError(t, store.Update(t.Context(), increment))

	kv.SetReserve(store, 1<<62)
	err := store.Update(t.Context(), increment)
	require.ErrorIs(t, err, kv.ErrUnavailable)
	require.ErrorContains(t, err, "free some space")
	require.Equal(t, "1", get(t, store, "count"))

	kv.SetReserve(store, 0)
	require.NoError(t, store.Update(t.Context(), increment))
	require.Equal(t, "2", get(t, store, "count"))
}

func TestADirectoryThatTakesNoWritesIsAnErrorAndNotACrash(t *testing.T) {
	dir := kvtest.Dir(t)
	store := kvtest.Open(t, dir)
	require.NoError(t, os.Rename(dir, dir+".away")) // Unlike a file mode, this also stops root.
	require.ErrorIs(t, store.Update(t.Context(), increment), kv.ErrUnavailable)
	require.NoError(t, os.Rename(dir+".away", dir))
	require.NoError(t, store.Update(t.Context(), increment))
	require.Equal(t, "1", get(t, store, "count"))
}

func TestADamagedTableIsRefusedRatherThanReadAsMissingKeys(t *testing.T) {
	dir := kvtest.Dir(t)
	store := kvtest.Open(t, dir)
	for i := range 10 {
		set(t, store, strconv.Itoa(i), strings.Repeat(rand.Text(), 1000))
	}
	require.NoError(t, store.Close())
	tables, err := filepath.Glob(filepath.Join(dir, "*.sst"))
	require.NoError(t, err)
	table, err := os.ReadFile(tables[0])
	require.NoError(t, err)
	table[len(table)/3] ^= 0xff
	require.NoError(t, os.WriteFile(tables[0], table, 0o600))

	_, err = kv.Open(t.Context(), dir)
	require.ErrorContains(t, err, "is damaged")
}
