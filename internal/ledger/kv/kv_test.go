package kv_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

var errRefused = errors.New("refused by the test")

func TestMain(m *testing.M) {
	runChild()
	goleak.VerifyTestMain(m)
}

func set(t testing.TB, store kv.Store, key, value string) {
	t.Helper()
	require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error {
		tx.Set(key, []byte(value))
		return nil
	}))
}

func get(t testing.TB, store kv.Store, key string) (value string) {
	t.Helper()
	require.NoError(t, store.View(t.Context(), func(r kv.Reader) error {
		found, err := r.Get(key)
		value = string(found)
		return err
	}))
	return value
}

// contents is every record but the store's own.
func contents(t testing.TB, store kv.Store) map[string]string {
	t.Helper()
	all := map[string]string{}
	require.NoError(t, store.View(t.Context(), func(r kv.Reader) error {
		return r.Scan(kv.Range{}, func(key string, value []byte) (bool, error) {
			all[key] = string(value)
			return true, nil
		})
	}))
	delete(all, "store/header")
	return all
}

func increment(tx kv.Tx) error {
	var n int
	if _, err := kv.GetJSON(tx, "count", &n); err != nil {
		return err
	}
	return kv.SetJSON(tx, "count", n+1)
}

// together runs writes, in order, in what would be one batch, and returns their results.
func together(t *testing.T, store kv.Store, writes ...func(kv.Tx) error) []error {
	t.Helper()
	release := holdWriter(t, store)
	results := make([]error, len(writes))
	var callers sync.WaitGroup
	for i, write := range writes {
		callers.Go(func() { results[i] = store.Update(t.Context(), write) })
		require.Eventually(t, func() bool { return kv.Queued(store) == i+1 }, time.Minute, time.Millisecond)
	}
	release()
	callers.Wait()
	return results
}

// holdWriter keeps the writer inside an update until release is called.
func holdWriter(t *testing.T, store kv.Store) (release func()) {
	t.Helper()
	entered, leave, left := make(chan struct{}), make(chan struct{}), make(chan error)
	enter := sync.OnceFunc(func() { close(entered) })
	go func() {
		left <- store.Update(t.Context(), func(kv.Tx) error { enter(); <-leave; return nil })
	}()
	<-entered
	return func() { close(leave); require.NoError(t, <-left) }
}

func TestRecordsSurviveReopening(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		want := map[string]string{"plain": "1", "\x00\xff binary": "\x00", "big": strings.Repeat("x", 3<<20)}
		store := kvtest.Open(t, url)
		for key, value := range want {
			set(t, store, key, value)
		}
		require.NoError(t, store.Close())
		require.ErrorIs(t, store.Update(t.Context(), increment), kv.ErrClosed)
		require.ErrorIs(t, store.View(t.Context(), func(kv.Reader) error { return nil }), kv.ErrClosed)
		require.True(t, maps.Equal(want, contents(t, kvtest.Open(t, url))))
	})
}

func TestReadsAgreeWithASortedMap(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store, random := kvtest.Open(t, url), rand.New(rand.NewPCG(1, 2))
		text := func(least, most int) (s string) {
			for range least + random.IntN(most-least+1) {
				s += []string{"\x00", "a", "b", "\xff"}[random.IntN(4)]
			}
			return s
		}
		model := map[string]string{"store/header": get(t, store, "store/header")}
		compare := func(r kv.Reader, model map[string]string) error {
			scan := kv.Range{Prefix: text(0, 2), From: text(0, 3), Reverse: random.IntN(2) == 0}
			most := 1 + random.IntN(200)
			var want, got []string
			for _, key := range slices.Sorted(maps.Keys(model)) {
				reached := scan.From == "" || key == scan.From || (key < scan.From) == scan.Reverse
				if strings.HasPrefix(key, scan.Prefix) && reached {
					want = append(want, key+"="+model[key])
				}
			}
			if scan.Reverse {
				slices.Reverse(want)
			}
			err := r.Scan(scan, func(key string, value []byte) (bool, error) {
				got = append(got, key+"="+string(value))
				return len(got) < most, nil
			})
			assert.Equal(t, want[:min(most, len(want))], got, "%#v", scan)
			key := text(1, 4)
			value, getErr := r.Get(key)
			assert.Equal(t, model[key], string(value))
			return errors.Join(err, getErr)
		}
		write := func(tx kv.Tx) error {
			changed := maps.Clone(model)
			for range random.IntN(12) {
				if key := text(1, 4); random.IntN(3) == 0 {
					tx.Delete(key)
					delete(changed, key)
				} else {
					changed[key] = text(1, 5)
					tx.Set(key, []byte(changed[key]))
				}
				assert.NoError(t, compare(tx, changed))
			}
			if random.IntN(5) == 0 {
				return errRefused
			}
			model = changed
			return nil
		}
		for range 40 {
			together(t, store, write, write, write)
			require.NoError(t, store.View(t.Context(), func(r kv.Reader) error { return compare(r, model) }))
		}
		require.Greater(t, len(model), 80, "scans should span several pages")
	})
}

func TestAScanMayDeleteWhatItVisits(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store := kvtest.Open(t, url)
		set(t, store, "old/1", "x")
		set(t, store, "old/3", "x")
		require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error {
			tx.Set("old/2", []byte("x"))
			return tx.Scan(kv.Range{Prefix: "old/"}, func(key string, _ []byte) (bool, error) {
				tx.Delete(key)
				return true, increment(tx)
			})
		}))
		require.Equal(t, map[string]string{"count": "3"}, contents(t, store))
	})
}

func TestAFailedUpdateIsRolledBackAloneAndTheRestShareACommit(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store := kvtest.Open(t, url)
		commits := kv.CountCommits(store)
		results := together(t, store,
			increment,
			func(tx kv.Tx) error { return errors.Join(increment(tx), errRefused) },
			func(tx kv.Tx) error { panic(fmt.Sprint("on purpose ", increment(tx))) },
			func(tx kv.Tx) error { tx.Set("empty", nil); return increment(tx) },
			func(tx kv.Tx) error { tx.Set("", []byte("x")); return increment(tx) },
			increment, increment, increment, increment)
		require.NoError(t, errors.Join(results[0], errors.Join(results[5:]...)))
		require.ErrorIs(t, results[1], errRefused)
		require.ErrorContains(t, results[2], "panicked")
		require.ErrorContains(t, results[3], "empty value")
		require.ErrorContains(t, results[4], "must have 1 to 1024 bytes")
		require.Equal(t, map[string]string{"count": "5"}, contents(t, store))
		require.Less(t, commits.Load(), int64(5)) // 1, unless the machine stalls and a batch ends early
	})
}

func TestAnUpdateThatWritesNothingIsNotCommitted(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store := kvtest.Open(t, url)
		commits := kv.CountCommits(store)
		require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error { _, err := tx.Get("count"); return err }))
		require.Zero(t, commits.Load())
		require.NoError(t, store.Update(t.Context(), increment))
		require.EqualValues(t, 1, commits.Load())
	})
}

func TestABatchTooBigForOneCommitIsSplit(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store := kvtest.Open(t, url)
		fill := func(name string, keys, size int) func(kv.Tx) error {
			return func(tx kv.Tx) error {
				for i := range keys {
					tx.Set(fmt.Sprint(name, i), bytes.Repeat([]byte("x"), size))
				}
				return increment(tx)
			}
		}
		results := together(t, store, fill("a", 16, 60_000), fill("b", 16, 60_000), fill("c", 40, 60_000), fill("d", 9000, 1))
		require.NoError(t, errors.Join(results[0], results[1], results[3]))
		require.ErrorIs(t, results[2], kv.ErrTooBig)
		require.Len(t, contents(t, store), 16+16+9000+1)
		require.Equal(t, "3", get(t, store, "count"))
	})
}

func TestACallerWhoGivesUpLearnsWhatHappened(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store := kvtest.Open(t, url)

		release := holdWriter(t, store)
		ctx, cancel := context.WithCancel(t.Context())
		result := make(chan error)
		go func() { result <- store.Update(ctx, increment) }()
		require.Eventually(t, func() bool { return kv.Queued(store) == 1 }, time.Minute, time.Millisecond)
		cancel()
		require.ErrorIs(t, <-result, context.Canceled, "while queued")
		release()

		ctx, cancel = context.WithCancel(t.Context())
		defer cancel()
		require.NoError(t, store.Update(ctx, func(tx kv.Tx) error { cancel(); return increment(tx) }), "once running")
		require.Equal(t, "1", get(t, store, "count"))
	})
}

func TestAViewSeesOneCommittedState(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store := kvtest.Open(t, url)
		require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error {
			tx.Set("key", []byte("first"))
			assert.Empty(t, get(t, store, "key"))
			return nil
		}))
		require.NoError(t, store.View(t.Context(), func(r kv.Reader) error {
			set(t, store, "key", "second")
			value, err := r.Get("key")
			require.Equal(t, "first", string(value))
			require.WithinDuration(t, time.Now(), r.Now(), time.Minute)
			return err
		}))
	})
}

func TestParallelUpdatesLoseNothing(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store := kvtest.Open(t, url)
		var callers sync.WaitGroup
		for range 500 {
			callers.Go(func() { assert.NoError(t, store.Update(t.Context(), increment)) })
		}
		callers.Wait()
		require.Equal(t, "500", get(t, store, "count"))
	})
}

func TestANewerFormatIsRefused(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store := kvtest.Open(t, url)
		require.JSONEq(t, `{"format":1}`, get(t, store, "store/header"))
		set(t, store, "store/header", `{"format":2}`)
		require.ErrorContains(t, store.Update(t.Context(), increment), "upgrade fishnet-rpc", "by a running instance")
		require.NoError(t, store.Close())
		_, err := kv.Open(t.Context(), url)
		require.ErrorContains(t, err, "the store has format 2")
	})
}

func TestABadURLIsRefusedWithoutBeingEchoed(t *testing.T) {
	for _, url := range []string{"", "postgress://u:hunter2@127.0.0.1/db", "user=u password=hunter2", "postgres://u:hunter2@127.0.0.1:port/db"} {
		_, err := kv.Open(t.Context(), url)
		require.ErrorContains(t, err, "postgres://")
		require.NotContains(t, err.Error(), "hunter2")
	}
}
