package kv_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

func execSQL(t *testing.T, database, sql string) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), database)
	if assert.NoError(t, err) {
		_, err = conn.Exec(t.Context(), sql)
		assert.NoError(t, errors.Join(err, conn.Close(t.Context())))
	}
}

// verdict is what a relay does with bytes on their way to the server.
type verdict int

const (
	forward   verdict = iota
	loseReply         // forward them, and hang up once the server has answered
	holdEnd           // forward all but the final Sync, then fall silent
)

// relay stands between a store and the database, and returns the URL to use in its place.
func relay(t *testing.T, database string, judge func(sent []byte) verdict) string {
	t.Helper()
	address, err := url.Parse(database)
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	var running sync.WaitGroup
	t.Cleanup(func() { _ = listener.Close(); running.Wait() })
	serve := func(client, server net.Conn) {
		var lose atomic.Bool
		running.Go(func() {
			defer client.Close()
			for buffer := make([]byte, 1<<16); ; {
				n, err := server.Read(buffer)
				if err != nil || lose.Load() {
					return
				}
				_, _ = client.Write(buffer[:n])
			}
		})
		defer server.Close()
		for buffer := make([]byte, 1<<16); ; {
			n, err := client.Read(buffer)
			if err != nil {
				return
			}
			switch judge(buffer[:n]) {
			case loseReply:
				lose.Store(true)
			case holdEnd:
				_, _ = server.Write(buffer[:n-len("S\x00\x00\x00\x04")])
				_, _ = io.Copy(io.Discard, client)
				return
			}
			_, _ = server.Write(buffer[:n])
		}
	}
	host := address.Host
	running.Go(func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			if server, err := net.Dial("tcp", host); assert.NoError(t, err) {
				running.Go(func() { serve(client, server) })
			}
		}
	})
	address.Host = listener.Addr().String()
	return address.String()
}

func TestInstancesStartTogetherAndCountExactly(t *testing.T) {
	database := kvtest.Database(t)
	var instances sync.WaitGroup
	for range 4 {
		instances.Go(func() {
			store, err := kv.Open(t.Context(), database)
			if !assert.NoError(t, err) {
				return
			}
			defer store.Close()
			for range 50 {
				assert.NoError(t, store.Update(t.Context(), increment))
			}
		})
	}
	instances.Wait()
	require.Equal(t, "200", get(t, kvtest.Open(t, database), "count"))
}

func TestAFrozenInstanceLosesTheLockAndDoesNoHarmWhenItWakes(t *testing.T) {
	database, thaw := kvtest.Database(t), filepath.Join(t.TempDir(), "thaw")
	t.Setenv("KV_TEST_THAW", thaw)
	store := kvtest.Open(t, database)
	child, lines := startChild(t, "freeze", database)
	require.True(t, lines.Scan())
	require.Equal(t, "freezing", lines.Text())

	for range 5 {
		require.NoError(t, store.Update(t.Context(), increment))
	}
	require.NoError(t, errors.Join(os.WriteFile(thaw, nil, 0o600), child.Process.Signal(syscall.SIGCONT)))
	require.True(t, lines.Scan())
	if lines.Text() == "result: <nil>" {
		require.Equal(t, "6", get(t, store, "count"), "it ran again on the current count")
	} else {
		require.Equal(t, "5", get(t, store, "count"), lines.Text())
	}
}

func TestAnInstanceSilentInTheMiddleOfAStatementLosesTheLock(t *testing.T) {
	t.Parallel()
	database := kvtest.Database(t)
	var once sync.Once
	silent := make(chan struct{})
	stuck := kvtest.Open(t, relay(t, database, func(sent []byte) (v verdict) {
		if bytes.Contains(sent, []byte("trigger")) {
			once.Do(func() { v = holdEnd; close(silent) })
		}
		return v
	}))
	result := make(chan error, 1)
	go func() {
		result <- stuck.Update(t.Context(), func(tx kv.Tx) error {
			_, err := tx.Get("trigger")
			return errors.Join(err, increment(tx))
		})
	}()
	<-silent
	store := kvtest.Open(t, database)
	require.NoError(t, store.Update(t.Context(), increment))
	require.NoError(t, <-result)
	require.Equal(t, "2", get(t, store, "count"))
}

func TestALostCommitReplyIsUncertainAndTheNextUpdateSeesTheOutcome(t *testing.T) {
	store := kvtest.Open(t, relay(t, kvtest.Database(t), func(sent []byte) verdict {
		if bytes.Contains(sent, []byte("trigger")) {
			return loseReply
		}
		return forward
	}))
	err := store.Update(t.Context(), func(tx kv.Tx) error {
		tx.Set("key", []byte("trigger"))
		return increment(tx)
	})
	require.ErrorIs(t, err, kv.ErrUncertain)
	require.NoError(t, store.Update(t.Context(), increment))
	require.Equal(t, "2", get(t, store, "count"))
}

func TestAnUpdateOfKnownKeysTakesTwoRoundTrips(t *testing.T) {
	var trips atomic.Int64
	store := kvtest.Open(t, relay(t, kvtest.Database(t), func([]byte) verdict {
		trips.Add(1)
		return forward
	}))
	require.NoError(t, store.Update(t.Context(), increment))
	trips.Store(0)
	require.NoError(t, store.Update(t.Context(), increment))
	require.EqualValues(t, 2, trips.Load())
}

func TestAnUpdateCutOffBeforeItsCommitRunsAgain(t *testing.T) {
	database := kvtest.Database(t)
	store := kvtest.Open(t, database)
	cut := sync.OnceFunc(func() {
		execSQL(t, database, `SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
			WHERE datname = current_database() AND application_name = 'fishnet-rpc'`)
	})
	require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error {
		cut()
		_, _ = tx.Get("unknown") // Even a swallowed failure must not be committed on.
		return increment(tx)
	}))
	require.Equal(t, "1", get(t, store, "count"))
}

func TestCommitsAreSynchronousWhateverTheDatabaseDefault(t *testing.T) {
	database := kvtest.Database(t)
	store := kvtest.Open(t, database+"&synchronous_commit=off")
	execSQL(t, database, `ALTER TABLE fishnet_records ADD CHECK (current_setting('synchronous_commit') = 'on' AND key <> 'bad')`)
	require.NoError(t, store.Update(t.Context(), increment))

	err := store.Update(t.Context(), func(tx kv.Tx) error { tx.Set("bad", []byte("x")); return increment(tx) })
	require.ErrorIs(t, err, kv.ErrUnavailable, "a refusal by the server is definite")
	require.NoError(t, store.Update(t.Context(), increment))
	require.Equal(t, "2", get(t, store, "count"))
}

func TestAnOutageIsAClearErrorAndNeedsNoRestart(t *testing.T) {
	t.Parallel()
	server := kvtest.Postgres(t)
	address, err := url.Parse(server.URL())
	require.NoError(t, err)
	password, _ := address.User.Password()
	store := kvtest.Open(t, server.URL())
	require.NoError(t, store.Update(t.Context(), increment))

	server.Stop()
	server.Start()
	require.NoError(t, store.Update(t.Context(), increment), "on a connection that died unnoticed")
	require.Equal(t, "2", get(t, store, "count"))

	server.Stop()
	_, openErr := kv.Open(t.Context(), server.URL())
	for _, err := range []error{openErr, store.Update(t.Context(), increment), store.View(t.Context(), func(kv.Reader) error { return nil })} {
		require.ErrorIs(t, err, kv.ErrUnavailable)
		require.EqualError(t, err, "the store is unavailable: cannot reach PostgreSQL: connection refused")
	}
	server.Start()
	require.NoError(t, store.Update(t.Context(), increment))
	require.Equal(t, "3", get(t, store, "count"))

	address.User = url.UserPassword("fishnet", password+"x")
	_, err = kv.Open(t.Context(), address.String())
	require.ErrorContains(t, err, "refused the login")
	require.NotContains(t, err.Error(), password)
}

func TestANewerSchemaIsRefused(t *testing.T) {
	database := kvtest.Database(t)
	kvtest.Open(t, database)
	execSQL(t, database, "INSERT INTO fishnet_schema VALUES (99)")
	_, err := kv.Open(context.Background(), database)
	require.ErrorContains(t, err, "schema has format 99")
}

func TestASilentDatabaseIsAnErrorAndNotAHang(t *testing.T) {
	t.Parallel()
	const cancelRequestBytes = 16 // let through, or the driver would wait on it during clean-up
	var silent atomic.Bool
	store := kvtest.Open(t, relay(t, kvtest.Database(t), func(sent []byte) verdict {
		if silent.Load() && len(sent) != cancelRequestBytes {
			return holdEnd
		}
		return forward
	}))
	silent.Store(true)
	require.EqualError(t, store.Update(t.Context(), increment), "the store is unavailable: PostgreSQL did not answer in time")
	silent.Store(false)
	require.NoError(t, store.Update(t.Context(), increment))
	require.Equal(t, "1", get(t, store, "count"))
}
