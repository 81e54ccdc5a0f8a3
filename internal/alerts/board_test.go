package alerts

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var quiet = slog.New(slog.DiscardHandler)

func list(t *testing.T, b *Board) []Alert {
	t.Helper()
	alerts, err := b.List(t.Context())
	require.NoError(t, err)
	return alerts
}

// run starts b, and returns a function that stops it and waits.
func run(t *testing.T, b *Board) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() { b.Run(ctx); close(stopped) }()
	stop = func() { cancel(); <-stopped }
	t.Cleanup(stop)
	return stop
}

func TestRepeatsFoldAcrossBoardsAndADismissedAlertReturns(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		store := kvtest.Open(t, url)
		first, second := New(store, quiet), New(store, quiet)
		first.Raise(PriceFeedStale, "ETH", "1 hour old")
		before := list(t, first)[0]
		second.Raise(PriceFeedStale, "ETH", "2 hours old")
		second.Raise(PriceFeedStale, "ETH", "3 hours old")
		second.Raise(TransactionDenied, "ETH", "another kind")
		second.Raise(UnknownExecution, "0xabc", "not in the log")

		alerts := list(t, second)
		require.Len(t, alerts, 3)
		require.Equal(t, []Severity{Critical, Warning, Info}, []Severity{alerts[0].Severity, alerts[1].Severity, alerts[2].Severity})
		stale := alerts[1]
		require.EqualValues(t, 3, stale.Count)
		require.Equal(t, "3 hours old", stale.Message)
		require.Equal(t, before.FirstSeen, stale.FirstSeen)

		require.NoError(t, first.Dismiss(t.Context(), stale.ID))
		require.Len(t, list(t, second), 2)
		require.ErrorIs(t, first.Dismiss(t.Context(), stale.ID), ErrNotFound)
		first.Raise(PriceFeedStale, "ETH", "again")
		require.EqualValues(t, 1, list(t, first)[1].Count)
	})
}

func TestAFloodIsBoundedAndPushesOutNoOtherKind(t *testing.T) {
	b := New(kvtest.Open(t, kvtest.Dir(t)), quiet)
	b.Raise(UnknownExecution, "0xabc", "the oldest of all")
	for round := range 5 {
		for i := range 1000 {
			b.Raise(TransactionDenied, fmt.Sprint(round, "/", i), strings.Repeat("<", 600))
		}
		require.NoError(t, b.flush(t.Context()))
	}
	alerts := list(t, b)
	require.Len(t, alerts, 101)
	require.Equal(t, UnknownExecution, alerts[0].Kind)
	require.Equal(t, "(others)", alerts[1].Subject)
	require.EqualValues(t, 5*950, alerts[1].Count)
}

func TestHostileTextIsStoredAsOneBoundedLine(t *testing.T) {
	b := New(kvtest.Open(t, kvtest.Dir(t)), quiet)
	b.Raise("from_a_later_release", "a\x1b[2J\nb\u202e", strings.Repeat("é", 1<<20))
	alert := list(t, b)[0]
	require.Equal(t, "a [2J b ", alert.Subject)
	require.Equal(t, strings.Repeat("é", 500)+"…", alert.Message)
	require.Equal(t, Warning, alert.Severity)
}
