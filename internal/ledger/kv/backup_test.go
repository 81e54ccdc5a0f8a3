package kv_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

// populate stores enough for a copy to take several commits, and closes the store.
func populate(t *testing.T, url string) map[string]string {
	t.Helper()
	store := kvtest.Open(t, url)
	want := map[string]string{"\xff\x00": "binary", "big": strings.Repeat("b", 2<<20)}
	for i := range 2000 {
		want[fmt.Sprint("a/", i)] = fmt.Sprint("value ", i)
	}
	require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error {
		for key, value := range want {
			tx.Set(key, []byte(value))
		}
		return nil
	}))
	require.NoError(t, store.Close())
	return want
}

func backupOf(t *testing.T, url string) []byte {
	t.Helper()
	var backup bytes.Buffer
	_, err := kv.BackupURL(t.Context(), url, &backup)
	require.NoError(t, err)
	return backup.Bytes()
}

func requireHolds(t *testing.T, url string, want map[string]string) {
	t.Helper()
	store := kvtest.Open(t, url)
	require.True(t, maps.Equal(want, contents(t, store)), "the records differ")
	require.NoError(t, store.Close())
}

func TestABackupRestoresOnEitherBackend(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, from string) {
		want := populate(t, from)
		backup := backupOf(t, from)
		kvtest.Each(t, func(t *testing.T, to string) {
			snapshot, err := kv.Restore(t.Context(), to, bytes.NewReader(backup))
			require.NoError(t, err)
			require.EqualValues(t, len(want), snapshot.Records)
			requireHolds(t, to, want)

			_, err = kv.Restore(t.Context(), to, bytes.NewReader(backup))
			require.ErrorContains(t, err, "already holds a store")
			requireHolds(t, to, want)
		})
	})
}

func TestABadBackupIsRefusedBeforeTheStoreIsTouched(t *testing.T) {
	from := kvtest.Dir(t)
	populate(t, from)
	good := backupOf(t, from)
	magic, packed, _ := bytes.Cut(good, []byte("\n"))
	edited := func(old, replacement string) []byte {
		unpacked, err := gzip.NewReader(bytes.NewReader(packed))
		require.NoError(t, err)
		frames, err := io.ReadAll(unpacked)
		require.NoError(t, err)
		out := bytes.NewBufferString(string(magic) + "\n")
		w := gzip.NewWriter(out)
		_, err = w.Write(bytes.Replace(frames, []byte(old), []byte(replacement), 1))
		require.NoError(t, errors.Join(err, w.Close()))
		return out.Bytes()
	}
	for name, c := range map[string]struct {
		file []byte
		want string
	}{
		"empty":          {nil, "not a file that"},
		"something else": {[]byte("[server]\n"), "not a file that"},
		"cut in half":    {good[:len(good)/2], "cut short"},
		"one byte short": {good[:len(good)-1], "cut short"},
		"two in one":     {bytes.Repeat(good, 2), "damaged"},
		"edited":         {edited("value 7", "value 8"), "checksum does not match"},
		"newer backup":   {append([]byte("fishnet-rpc backup 2\n"), packed...), "the backup has format 2"},
		"newer store":    {edited(`"format":1`, `"format":2`), "upgrade fishnet-rpc"},
	} {
		to := kvtest.Dir(t)
		_, err := kv.Restore(t.Context(), to, bytes.NewReader(c.file))
		require.ErrorContains(t, err, c.want, name)
		require.NoDirExists(t, to, name)
	}
}

// failsLater reads well once, and then only as far as rest allows.
type failsLater struct {
	io.Reader
	rest io.Reader
}

func (f *failsLater) Seek(int64, int) (int64, error) {
	f.Reader = io.MultiReader(f.rest, iotest.ErrReader(errRefused))
	return 0, nil
}

func TestAnInterruptedRestoreDoesNotServeAndCanBeReplaced(t *testing.T) {
	from, other := kvtest.Dir(t), kvtest.Dir(t)
	populate(t, from)
	backup := backupOf(t, from)
	small := kvtest.Open(t, other)
	set(t, small, "only", "this")
	require.NoError(t, small.Close())
	kvtest.Each(t, func(t *testing.T, to string) {
		_, err := kv.Restore(t.Context(), to, &failsLater{bytes.NewReader(backup), bytes.NewReader(backup[:len(backup)-1])})
		require.ErrorIs(t, err, errRefused)
		_, err = kv.Open(t.Context(), to)
		require.ErrorContains(t, err, "has not finished")
		_, err = kv.BackupURL(t.Context(), to, io.Discard)
		require.ErrorContains(t, err, "has not finished")

		_, err = kv.Restore(t.Context(), to, bytes.NewReader(backupOf(t, other)))
		require.NoError(t, err)
		requireHolds(t, to, map[string]string{"only": "this"})
	})
}

func TestABackupFileIsPrivateWholeAndNeverReplacesAnother(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "backup")
	require.ErrorContains(t, kv.SaveBackup(path, func(w io.Writer) error {
		_, err := kv.BackupURL(t.Context(), filepath.Join(dir, "mistyped"), w)
		return err
	}), "there is no store in")
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Empty(t, files)

	write := func(w io.Writer) error { _, err := io.WriteString(w, "content"); return err }
	require.NoError(t, kv.SaveBackup(path, write))
	info, err := os.Stat(path)
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o600), info.Mode())
	require.ErrorContains(t, kv.SaveBackup(path, write), "already exists")
}

func TestAMigratedStoreServesOnlyInItsNewPlace(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, from string) {
		want, to := populate(t, from), kvtest.Database(t)
		snapshot, err := kv.Migrate(t.Context(), from, to)
		require.NoError(t, err)
		require.EqualValues(t, len(want), snapshot.Records)
		requireHolds(t, to, want)

		_, err = kv.Open(t.Context(), from)
		require.ErrorContains(t, err, "was migrated")
		for _, again := range []string{to, kvtest.Dir(t)} {
			_, err = kv.Migrate(t.Context(), from, again)
			require.ErrorContains(t, err, "migrated already")
		}

		rescued := kvtest.Dir(t)
		_, err = kv.Restore(t.Context(), rescued, bytes.NewReader(backupOf(t, from)))
		require.NoError(t, err)
		requireHolds(t, rescued, want)
	})
}

func TestMigratingStopsInstancesThatStillRun(t *testing.T) {
	from := kvtest.Database(t)
	running := kvtest.Open(t, from)
	require.NoError(t, running.Update(t.Context(), increment))
	_, err := kv.Migrate(t.Context(), from, kvtest.Dir(t))
	require.NoError(t, err)
	require.ErrorContains(t, running.Update(t.Context(), increment), "was migrated")
}

func TestMigratingIntoAUsedStoreChangesNeither(t *testing.T) {
	from, to := kvtest.Dir(t), kvtest.Database(t)
	want := populate(t, from)
	set(t, kvtest.Open(t, to), "theirs", "x")
	_, err := kv.Migrate(t.Context(), from, to)
	require.ErrorContains(t, err, "already holds a store")
	requireHolds(t, from, want)
	requireHolds(t, to, map[string]string{"theirs": "x"})
}

// endsAfter is a context that ends once it has been asked a number of times.
type endsAfter struct {
	context.Context
	checks int
}

func (c *endsAfter) Err() error {
	if c.checks--; c.checks < 0 {
		return context.Canceled
	}
	return nil
}

func TestAMigrationInterruptedAnywhereLeavesAtMostOneBudgetAndResumes(t *testing.T) {
	retiredMidway := false
	for checks := 0; ; checks++ {
		from, to := kvtest.Dir(t), kvtest.Dir(t)
		store := kvtest.Open(t, from)
		set(t, store, "spent", "500")
		require.NoError(t, store.Close())
		if _, err := kv.Migrate(&endsAfter{t.Context(), checks}, from, to); err == nil {
			break
		}

		old, oldErr := kv.Open(t.Context(), from)
		if oldErr == nil {
			require.NoError(t, old.Close())
		}
		retiredMidway = retiredMidway || oldErr != nil
		if fresh, err := kv.Open(t.Context(), to); err == nil {
			require.NoError(t, oldErr, "once the old store is retired, the new one must not open half filled")
			require.Empty(t, contents(t, fresh))
			require.NoError(t, fresh.Close())
		}

		_, err := kv.Migrate(t.Context(), from, to)
		require.NoError(t, err, "after %d checks", checks)
		requireHolds(t, to, map[string]string{"spent": "500"})
	}
	require.True(t, retiredMidway)
}
