package control

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

type server struct {
	Options
	stop func()
}

func serve(t *testing.T, url string) server {
	t.Helper()
	key, err := audit.OpenKey(filepath.Join(t.TempDir(), "audit.key"))
	require.NoError(t, err)
	s := server{Options: Options{StorageURL: url, Store: kvtest.Open(t, url), AuditKey: key}}
	ctx, cancel := context.WithCancel(t.Context())
	var serving sync.WaitGroup
	serving.Go(func() { assert.NoError(t, Serve(ctx, s.Options)) })
	s.stop = func() {
		cancel()
		serving.Wait()
		assert.NoError(t, s.Store.Close())
	}
	t.Cleanup(s.stop)
	return s
}

func open(t *testing.T, url string) kv.Store {
	t.Helper()
	store, err := Open(t.Context(), url)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	return store
}

func put(t *testing.T, store kv.Store, key, value string) {
	t.Helper()
	require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error {
		tx.Set(key, []byte(value))
		return nil
	}))
}

func get(t *testing.T, store kv.Store, key string) (value []byte) {
	t.Helper()
	require.NoError(t, store.View(t.Context(), func(r kv.Reader) (err error) {
		value, err = r.Get(key)
		return err
	}))
	return value
}

func TestScansThroughTheSocketEqualTheStoresOwn(t *testing.T) {
	s := serve(t, kvtest.Dir(t))
	require.NoError(t, s.Store.Update(t.Context(), func(tx kv.Tx) error {
		for i := range 1500 {
			tx.Set(fmt.Sprintf("n/%04d", i), fmt.Appendf(nil, "value %d", i))
		}
		return nil
	}))
	for i := range 3 {
		put(t, s.Store, fmt.Sprintf("big/%d", i), strings.Repeat("x", maxPageBytes+i))
	}
	scan := func(store kv.Store, keys kv.Range, most int) (found []record) {
		require.NoError(t, store.View(t.Context(), func(r kv.Reader) error {
			return r.Scan(keys, func(key string, value []byte) (bool, error) {
				found = append(found, record{key, value})
				return len(found) < most, nil
			})
		}))
		return found
	}
	client := open(t, s.StorageURL)
	for _, keys := range []kv.Range{{}, {Reverse: true}, {Prefix: "n/", From: "n/0700"}, {Prefix: "n/", From: "n/0700", Reverse: true}, {Prefix: "none"}} {
		for _, most := range []int{1, firstPage, firstPage + 1, 9999} {
			require.True(t, assert.ObjectsAreEqual(scan(s.Store, keys, most), scan(client, keys, most)), "%+v, at most %d", keys, most)
		}
	}
	require.Nil(t, get(t, client, "missing"))
}

func TestAViewThroughTheSocketIsOneSnapshotAndCannotWrite(t *testing.T) {
	s := serve(t, kvtest.Dir(t))
	put(t, s.Store, "key", "before")
	client := open(t, s.StorageURL)
	require.NoError(t, client.View(t.Context(), func(r kv.Reader) error {
		put(t, s.Store, "key", "after")
		value, err := r.Get("key")
		require.Equal(t, "before", string(value))
		return err
	}))
	require.Equal(t, "after", string(get(t, client, "key")))
	require.ErrorContains(t, client.Update(t.Context(), func(kv.Tx) error { return nil }), "read-only")
}

func TestCheckpointsAndBackupsWorkWhileTheServerRunsAndOnceItHasStopped(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		s := serve(t, url)
		for entries := range int64(2) {
			require.NoError(t, s.Store.Update(t.Context(), func(tx kv.Tx) error { return audit.Append(tx, tx.Now(), audit.KindOperator, "x") }))
			if entries == 1 {
				s.stop()
			}
			client := open(t, url)
			checkpoint, err := Checkpoint(t.Context(), client, s.AuditKey)
			require.NoError(t, err)
			require.NoError(t, client.Close())

			var backup bytes.Buffer
			taken, err := Backup(t.Context(), url, &backup)
			require.NoError(t, err)
			restored := kvtest.Dir(t)
			read, err := kv.Restore(t.Context(), restored, bytes.NewReader(backup.Bytes()))
			require.NoError(t, err)
			require.Equal(t, taken.Records, read.Records)
			report, err := audit.Verify(t.Context(), kvtest.Open(t, restored), audit.Trust{PublicKeys: []string{s.AuditKey.Public()}, Saved: []string{checkpoint}})
			require.NoError(t, err)
			require.Equal(t, entries+1, report.Signed)
		}
	})
}

func TestTheSocketIsPrivateAndWorksInADeepDirectory(t *testing.T) {
	dir := filepath.Join(t.TempDir(), strings.Repeat("deep/", 50), "data")
	s := serve(t, dir)
	put(t, s.Store, "key", "value")
	require.Equal(t, "value", string(get(t, open(t, dir), "key")))
	socket, err := os.Stat(filepath.Join(dir, socketName))
	require.NoError(t, err)
	require.Equal(t, os.ModeSocket|0o600, socket.Mode())
	s.stop()
	require.NoFileExists(t, filepath.Join(dir, socketName))
}

func TestASocketLeftByAKilledServerStopsNeitherACommandNorTheNextServer(t *testing.T) {
	dir := kvtest.Dir(t)
	store := kvtest.Open(t, dir)
	put(t, store, "key", "value")
	listener, err := listen(dir)
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	require.NoError(t, store.Close())
	require.FileExists(t, filepath.Join(dir, socketName))

	direct := open(t, dir)
	require.Equal(t, "value", string(get(t, direct, "key")))
	require.NoError(t, direct.Close())
	serve(t, dir)
	require.IsType(t, remote{}, open(t, dir))
}

func TestAnIdleCommandDoesNotKeepTheServerFromStopping(t *testing.T) {
	s := serve(t, kvtest.Dir(t))
	err := open(t, s.StorageURL).View(t.Context(), func(r kv.Reader) error {
		s.stop()
		_, err := r.Get("key")
		return err
	})
	require.ErrorContains(t, err, "the server stopped answering")
}

func TestACommandWaitsForALockedStoreAndCreatesNoMissingOne(t *testing.T) {
	dir := kvtest.Dir(t)
	_, err := Open(t.Context(), dir)
	require.ErrorContains(t, err, "there is no store in")
	require.NoDirExists(t, dir)

	kvtest.Open(t, dir)
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	_, err = Open(ctx, dir)
	require.ErrorIs(t, err, context.DeadlineExceeded)
}

func TestACommandOfAnotherReleaseIsToldSo(t *testing.T) {
	s := serve(t, kvtest.Dir(t))
	open(t, s.StorageURL) // returns once the socket answers
	w, err := dial(t.Context(), s.StorageURL)
	require.NoError(t, err)
	defer w.close()
	require.NoError(t, w.out.Encode(request{Protocol: protocol + 1, Op: opView}))
	_, err = w.await()
	require.ErrorContains(t, err, "another release")
}
