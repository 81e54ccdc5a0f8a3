package oracle_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/oracle"
)

func TestColdQuotesTakeOneRoundTripAndWarmOnesNone(t *testing.T) {
	for _, multicall := range []bool{false, true} {
		w := newWorld(t, 31337)
		if multicall {
			w.installMulticall()
		}
		a, _ := w.pricedToken("A", 6, "1.5")
		b, _ := w.pricedToken("B", 8, "2.5")
		o := w.oracle()
		check := func(trips int) {
			quotes := o.Quotes(t.Context(), []common.Address{a, b, a, eth})
			require.Len(t, quotes, 3)
			requirePrice(t, quotes[a], "chainlink", "1.5")
			requirePrice(t, quotes[b], "chainlink", "2.5")
			require.EqualValues(t, trips, w.node.trips.Swap(0))
		}
		check(1)
		check(0)
		w.pass(w.CacheTTL)
		w.node.calls.Store(0)
		check(1)
		require.Equal(t, multicall, w.node.calls.Load() == 1, "one call with Multicall3, a batch without")
	}
}

func TestCacheShowsAChangeWithinItsTTL(t *testing.T) {
	w := newWorld(t, 31337)
	token, feed := w.pricedToken("X", 18, "10")
	o := w.oracle()
	w.ask(o, token)
	w.write(feed, "20", 0)
	w.pass(w.CacheTTL - time.Second)
	requirePrice(t, w.ask(o, token), "chainlink", "10")
	w.pass(time.Second)
	requirePrice(t, w.ask(o, token), "chainlink", "20")

	w.write(feed, "-1", 0)
	w.pass(w.CacheTTL)
	requireUnpriced(t, w.ask(o, token), "negative")
	last, ok := o.LastGood(token)
	require.True(t, ok)
	requirePrice(t, last, "chainlink", "20")
}

func TestZeroTTLReadsEveryTime(t *testing.T) {
	w := newWorld(t, 31337)
	token, feed := w.pricedToken("X", 18, "10")
	w.CacheTTL = 0
	o := w.oracle()
	requirePrice(t, w.ask(o, token), "chainlink", "10")
	w.write(feed, "20", 0)
	requirePrice(t, w.ask(o, token), "chainlink", "20")
}

func TestCachedPriceNeverOutlivesTheStalenessLimit(t *testing.T) {
	w := newWorld(t, 31337)
	token, feed := w.pricedToken("X", 18, "10")
	w.CacheTTL, w.MaxStaleness = time.Hour, time.Minute
	o := w.oracle()
	requirePrice(t, w.ask(o, token), "chainlink", "10")

	w.pass(61 * time.Second)
	w.write(feed, "11", 0)
	requirePrice(t, w.ask(o, token), "chainlink", "11")
	w.pass(61 * time.Second)
	requireUnpriced(t, w.ask(o, token), "stale")
}

func TestOutageServesTheCacheUntilItsTTLAndIsNotCached(t *testing.T) {
	w := newWorld(t, 31337)
	token, _ := w.pricedToken("X", 18, "10")
	o := w.oracle()
	o.Verify(t.Context())
	w.node.down.Store(true)
	o.Verify(t.Context())
	requirePrice(t, w.ask(o, token), "chainlink", "10")
	w.pass(w.CacheTTL)
	requireUnpriced(t, w.ask(o, token), "the node did not answer")
	w.node.down.Store(false)
	requirePrice(t, w.ask(o, token), "chainlink", "10")
}

func TestParallelMissesShareOneRead(t *testing.T) {
	w := newWorld(t, 31337)
	token, _ := w.pricedToken("X", 18, "10")
	o := w.oracle()
	quotes := make([]oracle.Quote, 50)
	var started, done sync.WaitGroup
	started.Add(len(quotes))
	w.node.before = func(context.Context) { started.Wait() }
	for i := range quotes {
		done.Go(func() {
			started.Done()
			quotes[i] = w.ask(o, token)
		})
	}
	done.Wait()
	for _, q := range quotes {
		requirePrice(t, q, "chainlink", "10")
	}
	require.EqualValues(t, 1, w.node.trips.Load())
}

// waiting is a context that says when its holder starts to wait on it.
type waiting struct {
	context.Context
	signal func()
}

func (c waiting) Done() <-chan struct{} {
	c.signal()
	return c.Context.Done()
}

func TestCallerThatGivesUpFailsOnlyItself(t *testing.T) {
	w := newWorld(t, 31337)
	token, _ := w.pricedToken("X", 18, "10")
	w.Manual[token] = manual("1", 18)
	o, tokens := w.oracle(), []common.Address{token}

	first, giveUp := context.WithCancel(t.Context())
	reading := make(chan struct{})
	w.node.before = func(ctx context.Context) {
		if ctx == first {
			close(reading)
			<-ctx.Done()
		}
	}
	var done sync.WaitGroup
	defer done.Wait()
	defer giveUp()
	done.Go(func() { o.Quotes(first, tokens) })
	<-reading

	gone, cancel := context.WithCancel(t.Context())
	cancel()
	requireUnpriced(t, o.Quotes(gone, tokens)[token], "did not answer")
	requirePrice(t, o.Quotes(waiting{t.Context(), giveUp}, tokens)[token], "chainlink", "10")
}
