package alerts

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// These tests span hours, so they run on synctest's clock, which real disks and sockets cannot join.

type memoryStore struct {
	mu      sync.Mutex
	records memoryTx
	down    atomic.Bool // for writes
	updates atomic.Int64
}

type memoryTx map[string][]byte

func (m memoryTx) Get(key string) ([]byte, error) { return m[key], nil }
func (m memoryTx) Set(key string, value []byte)   { m[key] = value }
func (m memoryTx) Delete(key string)              { delete(m, key) }
func (m memoryTx) Now() time.Time                 { return time.Now() }

func (m memoryTx) Scan(r kv.Range, visit func(string, []byte) (bool, error)) error {
	for _, key := range slices.Sorted(maps.Keys(m)) {
		if strings.HasPrefix(key, r.Prefix) {
			if more, err := visit(key, m[key]); !more || err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *memoryStore) Close() error { return nil }

func (s *memoryStore) View(_ context.Context, read func(kv.Reader) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return read(s.records)
}

func (s *memoryStore) Update(_ context.Context, write func(kv.Tx) error) error {
	if s.down.Load() {
		return kv.ErrUnavailable
	}
	s.updates.Add(1)
	s.mu.Lock()
	defer s.mu.Unlock()
	return write(s.records)
}

type post struct {
	at   time.Time
	body gjson.Result
}

// world is a running Board and the webhooks that it posts to, each known by its path.
type world struct {
	*Board
	store *memoryStore
	logs  bytes.Buffer
	stop  func()

	mu      sync.Mutex
	posts   map[string][]post
	replies map[string][]int // statuses to give in turn, then 200; 0 is a failed connection
}

func hook(name string, kinds ...string) Webhook {
	return Webhook{Name: name, URL: "http://127.0.0.1/" + name + "?token=hunter2", Alerts: kinds}
}

func newWorld(t *testing.T, replies map[string][]int, hooks ...Webhook) *world {
	w := &world{store: &memoryStore{records: memoryTx{}}, posts: map[string][]post{}, replies: replies}
	w.Board = New(w.store, slog.New(slog.NewTextHandler(&w.logs, nil)))
	w.post.transport = w
	w.SetWebhooks(hooks)
	w.stop = run(t, w.Board)
	return w
}

func (w *world) RoundTrip(r *http.Request) (*http.Response, error) {
	body, err := io.ReadAll(r.Body)
	w.mu.Lock()
	defer w.mu.Unlock()
	name, status := r.URL.Path[1:], http.StatusOK
	w.posts[name] = append(w.posts[name], post{time.Now(), gjson.ParseBytes(body)})
	if replies := w.replies[name]; len(replies) > 0 {
		status, w.replies[name] = replies[0], replies[1:]
	}
	if status == 0 {
		return nil, errors.New("cannot reach " + r.URL.String())
	}
	reply := &http.Response{StatusCode: status, Body: http.NoBody, Header: http.Header{}}
	if status == http.StatusTooManyRequests {
		reply.Header.Set("Retry-After", "30")
	}
	return reply, err
}

func (w *world) after(d time.Duration, name string) []post {
	time.Sleep(d)
	synctest.Wait()
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.posts[name])
}

func TestRepeatsAreSentOnceAnHourOrAfterADismissal(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, nil, hook("all"), hook("some", UnknownExecution))
		for range 59 {
			w.Raise(RelayerBalanceLow, "8453", "low")
			require.Len(t, w.after(time.Minute, "all"), 1)
		}
		time.Sleep(2 * time.Minute)
		w.Raise(RelayerBalanceLow, "8453", "still low")
		require.EqualValues(t, 60, w.after(time.Minute, "all")[1].body.Get("alert.count").Int())

		require.NoError(t, w.Dismiss(t.Context(), list(t, w.Board)[0].ID))
		w.Raise(RelayerBalanceLow, "8453", "low again")
		require.Len(t, w.after(time.Minute, "all"), 3)
		require.Empty(t, w.after(0, "some"))
	})
}

func TestDeliveryBacksOffAndNeverLogsTheURL(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, map[string][]int{"flaky": {0, 500, 429, 503}, "gone": {404}, "dead": make([]int, 100)},
			hook("flaky"), hook("gone"), hook("dead"), Webhook{Name: "mistyped", URL: "http://hunter2\x7f"})
		w.Raise(TransactionStuck, "0xabc", "stuck")
		posts := w.after(time.Hour, "flaky")
		require.Len(t, posts, 5)
		for i, seconds := range []time.Duration{1, 2, 30, 8} {
			require.Equal(t, seconds*time.Second, posts[i+1].at.Sub(posts[i].at))
			require.Equal(t, posts[0].body.Get("delivery").Str, posts[i+1].body.Get("delivery").Str)
		}
		require.Len(t, w.after(0, "gone"), 1)
		require.Len(t, w.after(0, "dead"), 12)
		w.stop()
		require.Contains(t, w.logs.String(), "webhook=dead")
		require.Contains(t, w.logs.String(), "webhook=mistyped")
		require.NotContains(t, w.logs.String(), "hunter2")
	})
}

func TestAStoreOutageLosesNothingAndSilencesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, nil, hook("all"))
		w.store.down.Store(true)
		for range 10 {
			w.Raise(UnknownExecution, "0xabc", "stolen")
			require.Len(t, w.after(5*time.Second, "all"), 1)
		}
		require.EqualValues(t, 10, list(t, w.Board)[0].Count)

		w.store.down.Store(false)
		require.Len(t, w.after(time.Minute, "all"), 1)
		require.EqualValues(t, 10, list(t, New(w.store, quiet))[0].Count)
	})
}

func TestAFloodCostsOneWriteASecondAndACriticalAlertOvertakesIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, map[string][]int{"all": {429}}, hook("all"))
		for i := range 1000 {
			w.Raise(TransactionDenied, fmt.Sprint(i), "denied")
			time.Sleep(10 * time.Millisecond)
		}
		require.LessOrEqual(t, w.store.updates.Load(), int64(10))
		w.Raise(UnknownExecution, "0xabc", "stolen")
		posts := w.after(time.Hour, "all")
		require.Len(t, posts, 1+1+20)
		require.Equal(t, UnknownExecution, posts[1].body.Get("alert.kind").Str)
	})
}

func TestAReloadKeepsTheQueueOfAKeptWebhookAndStopsARemovedOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, map[string][]int{"kept": {429}, "removed": {429}}, hook("kept"), hook("removed"))
		w.Raise(TransactionStuck, "first", "stuck")
		time.Sleep(5 * time.Second)
		w.SetWebhooks([]Webhook{hook("kept"), hook("added")})
		w.Raise(TransactionStuck, "second", "stuck")
		require.Len(t, w.after(time.Hour, "kept"), 3)
		require.Len(t, w.after(0, "removed"), 1)
		require.Len(t, w.after(0, "added"), 1)
	})
}

func TestStoppingStoresAndSendsWhatIsLeft(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, map[string][]int{"dead": make([]int, 100)}, hook("all"), hook("dead"))
		w.Raise(ConfigInvalid, "fishnet.toml", "line 3")
		began := time.Now()
		w.stop()
		require.LessOrEqual(t, time.Since(began), 2*time.Second)
		require.Len(t, w.after(0, "all"), 1)
		require.Len(t, list(t, New(w.store, quiet)), 1)
	})
}
