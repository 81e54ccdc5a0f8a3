// Package kvtest gives tests real stores: a Badger directory, and a PostgreSQL server that runs
// from a temporary directory and ends with the test process at the latest.
package kvtest

import (
	"crypto/rand"
	"errors"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// Each runs test as the subtests "badger" and "postgres", each with the URL of an empty store.
func Each(t *testing.T, test func(t *testing.T, url string)) {
	t.Helper()
	t.Run("badger", func(t *testing.T) { test(t, Dir(t)) })
	t.Run("postgres", func(t *testing.T) { test(t, Database(t)) })
}

// Dir returns the URL of an empty Badger store.
func Dir(t testing.TB) string { return filepath.Join(t.TempDir(), "data") }

// Database returns the URL of a new database on a server that all tests of the process share.
func Database(t testing.TB) string {
	t.Helper()
	needPostgres(t)
	server, err := sharedServer()
	require.NoError(t, err)
	name := "test_" + strings.ToLower(rand.Text())
	conn, err := pgx.Connect(t.Context(), server.URL())
	require.NoError(t, err)
	_, err = conn.Exec(t.Context(), "CREATE DATABASE "+name+" TEMPLATE template0")
	require.NoError(t, errors.Join(err, conn.Close(t.Context())))
	return server.url(name)
}

var sharedServer = sync.OnceValues(newServer)

// Open opens the store at url and closes it when the test ends. Closing it earlier is fine.
func Open(t testing.TB, url string) kv.Store {
	t.Helper()
	store, err := kv.Open(t.Context(), url)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, store.Close()) })
	return store
}
