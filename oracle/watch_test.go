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

func stableWorld(t *testing.T) (w *world, usdc, feed common.Address) {
	w = newWorld(t, 1)
	usdc = w.tokenAt("0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48", 6)
	return w, usdc, w.feedAt("0x8fFfFfd4AfB6115b954Bd326cbe7B4BA576818f6", "USDC / USD", "1")
}

func run(t *testing.T, o *oracle.Oracle) {
	ctx, stop := context.WithCancel(t.Context())
	var done sync.WaitGroup
	done.Go(func() { o.Run(ctx) })
	t.Cleanup(func() {
		stop()
		done.Wait()
	})
}

func TestStablecoinsAreKnownByAddressAndCostNoOracleCall(t *testing.T) {
	w, usdc, feed := stableWorld(t)
	w.write(feed, "0.5", 0)
	w.CacheTTL = 0
	w.node.down.Store(true)
	o := w.oracle()
	requireUnpriced(t, w.ask(o, usdc), "decimals are not known")

	w.node.down.Store(false)
	requirePrice(t, w.ask(o, usdc), "stablecoin", "1")
	w.node.trips.Store(0)
	require.EqualValues(t, 6, w.ask(o, usdc).Decimals)
	require.Zero(t, w.node.trips.Load())

	lookalike := w.token("USDC", 6)
	requireUnpriced(t, w.quote(lookalike), "no price source")
	w.Stablecoins = []common.Address{lookalike}
	requirePrice(t, w.quote(lookalike), "stablecoin", "1")
}

func TestPegHoldsWithinTwoPercentEitherWay(t *testing.T) {
	w, usdc, feed := stableWorld(t)
	o := w.oracle()
	for _, step := range []struct {
		feed, source, price string
		alerts              int
	}{
		{"0.98", "stablecoin", "1", 0},
		{"1.02", "stablecoin", "1", 0},
		{"0.97999999", "chainlink", "0.97999999", 1},
		{"0.9", "chainlink", "0.9", 1},
		{"0.999", "stablecoin", "1", 1},
		{"1.02000001", "chainlink", "1.02000001", 2},
	} {
		w.write(feed, step.feed, 18*time.Hour) // a healthy age for this feed
		o.Verify(t.Context())
		requirePrice(t, w.ask(o, usdc), step.source, step.price)
		require.Len(t, w.raised(), step.alerts)
	}
	require.Regexp(t, `^stablecoin_depeg: .*`+usdc.Hex()+`.*\$0\.97999999`, w.raised()[0])
}

func TestSilenceAfterADepegNeverLowersTheCharge(t *testing.T) {
	w, usdc, feed := stableWorld(t)
	for _, c := range []struct{ seen, manual, source, counted string }{
		{"0.1", "0", "stablecoin", "1"},
		{"0.1", "0.2", "stablecoin", "1"},
		{"1.3", "0", "stablecoin", "1.3"},
		{"1.3", "1.5", "manual", "1.5"},
	} {
		w.Manual[usdc] = manual(c.manual, 6)
		o := w.oracle()
		w.write(feed, c.seen, 0)
		o.Verify(t.Context())
		requirePrice(t, w.ask(o, usdc), "chainlink", c.seen)

		w.pass(w.CacheTTL)
		w.node.down.Store(true)
		requirePrice(t, w.ask(o, usdc), c.source, c.counted)
		w.node.down.Store(false)

		w.pass(48 * time.Hour)
		o.Verify(t.Context())
		requirePrice(t, w.ask(o, usdc), c.source, c.counted)
		require.True(t, w.ask(o, usdc).Stale)
	}
}

func TestStaleFeedIsReportedOnceAnHourAndAfreshAfterRecovery(t *testing.T) {
	w := newWorld(t, 31337)
	token, feed := w.pricedToken("LINK", 18, "10")
	o := w.oracle()
	after := func(d time.Duration) int {
		w.pass(d)
		w.ask(o, token)
		return len(w.raised())
	}
	require.Equal(t, 0, after(0))
	require.Equal(t, 1, after(2*time.Hour))
	require.Equal(t, 1, after(time.Minute))
	require.Equal(t, 2, after(time.Hour))
	w.write(feed, "10", time.Hour)
	require.Equal(t, 2, after(time.Minute))
	require.Equal(t, 3, after(10*time.Minute))
	require.Regexp(t, `^price_feed_stale: LINK .*`+feed.Hex(), w.raised()[0])
}

func TestRunFindsADepegAndKeepsPricesWarm(t *testing.T) {
	w, usdc, usdcFeed := stableWorld(t)
	token, feed := w.pricedToken("X", 18, "10")
	w.Warm, w.CacheTTL = []common.Address{token}, 200*time.Millisecond
	o := w.oracle()
	o.Verify(t.Context())
	run(t, o)

	// The wall clock stands still, so nothing expires: only Run can bring in the new prices.
	w.write(feed, "20", 0)
	w.write(usdcFeed, "0.9", 0)
	require.Eventually(t, func() bool {
		return w.ask(o, token).PriceUSD.String() == "20" && w.ask(o, usdc).PriceUSD.String() == "0.9"
	}, time.Minute, 5*time.Millisecond)
}
