package oracle_test

import (
	"math/big"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/math"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/oracle"
)

const (
	baseETHFeed   = "0x50015f8b17fb2C290Dde41fDc246ed0dcEE93a8b"
	baseSequencer = "0xBCF85224fc0756B9Fa45aA7892530B47e10b6433"
)

func TestBuiltInETHFeedLastsItsHeartbeatPlusAMargin(t *testing.T) {
	for _, c := range []struct {
		id                    uint64
		weth, feed, sequencer string
		limit                 time.Duration
	}{
		{1, "0xC02aaA39b223FE8D0A0e5C4F27eAD9083C756Cc2", "0x5f4eC3Df9cbd43714FE2740f5E3616155c5b8419", "", 3960},
		{8453, "0x4200000000000000000000000000000000000006", baseETHFeed, baseSequencer, 1320},
		{42161, "0x82aF49447D8a07e3bd95BD0d56f35241523fBab1", "0x639Fe6ab55C921f74e7fac1ee960C0B6293ba612", "0xFdB631F5EE196F0ed6FAa767959853A9F217697D", 1930},
		{11155111, "0xfFf9976782d46CC05630D1f6eBAb18b2324d6B14", "0x694AA1769357215DE4FAC081bf1f309aDC325306", "", 3960},
		{84532, "0x4200000000000000000000000000000000000006", "0x4aDC67696bA383F43DD60A9e78F2C97Fbbfc7cb1", "", 1320},
	} {
		w := newWorld(t, c.id)
		weth, feed := w.tokenAt(c.weth, 18), w.feedAt(c.feed, "ETH / USD", "2500")
		if c.sequencer != "" {
			w.sequencerAt(c.sequencer)
		}
		w.write(feed, "2500.12345678", c.limit*time.Second)
		requirePrice(t, w.quote(eth), "chainlink", "2500.12345678")
		requirePrice(t, w.quote(weth), "chainlink", "2500.12345678")
		w.pass(time.Second)
		requireUnpriced(t, w.quote(eth), "stale")
	}
}

func TestShortHeartbeatGetsAMinuteOfMarginAndNoneGetsAnHour(t *testing.T) {
	w := newWorld(t, 31337)
	token, feed := w.pricedToken("ARB", 18, "2")
	for heartbeat, limit := range map[time.Duration]time.Duration{255: 315, 0: 3960, 86400: 95040} {
		w.Feeds[token] = oracle.Feed{Address: feed, Heartbeat: heartbeat * time.Second}
		w.write(feed, "2", limit*time.Second)
		q := w.quote(token)
		requirePrice(t, q, "chainlink", "2")
		require.WithinDuration(t, w.Now().Add(-limit*time.Second), q.UpdatedAt, 0)
		w.pass(time.Second)
		require.True(t, w.quote(token).Stale)
	}
}

func TestExplicitStalenessIsObeyedToTheSecondAndWarnedAbout(t *testing.T) {
	w := newWorld(t, 84532)
	feed := w.feedAt("0x4aDC67696bA383F43DD60A9e78F2C97Fbbfc7cb1", "ETH / USD", "2500")
	w.tokenAt("0x4200000000000000000000000000000000000006", 18)
	w.MaxStaleness = 300 * time.Second
	w.write(feed, "2500", 300*time.Second)
	requirePrice(t, w.quote(eth), "chainlink", "2500")

	findings := w.oracle().Verify(t.Context())
	require.Len(t, findings, 1)
	require.Contains(t, findings[0].Problem, "heartbeat of 1200 s, longer than max_price_staleness_seconds = 300")
	require.False(t, findings[0].Fatal)

	w.pass(time.Second)
	requireUnpriced(t, w.quote(eth), "5m1s old, over the limit of 5m0s")
	w.MaxStaleness = 48 * time.Hour
	w.pass(47 * time.Hour)
	requirePrice(t, w.quote(eth), "chainlink", "2500")
}

func TestUnusableAnswersAreRefused(t *testing.T) {
	w := newWorld(t, 31337)
	token, feed := w.pricedToken("LINK", 18, "10")
	now, one := w.Now().Unix(), big.NewInt(1e8)
	for _, c := range []struct {
		answer, updated *big.Int
		problem         string
	}{
		{big.NewInt(0), big.NewInt(now), "zero or negative"},
		{big.NewInt(-1), big.NewInt(now), "zero or negative"},
		{one, big.NewInt(0), "no finished round"},
		{one, big.NewInt(now + 31), "future"},
		{one, big.NewInt(now * 1000), "future"},
		{one, new(big.Int).Add(math.BigPow(2, 64), big.NewInt(now)), "future"},
		{one, math.MaxBig256, "future"},
	} {
		w.Send(feed, nil, feedABI.PackSet(c.answer, c.updated))
		requireUnpriced(t, w.quote(token), c.problem)
	}
}

func TestFeedDecimalsAreReadFromTheFeed(t *testing.T) {
	w := newWorld(t, 31337)
	token, feed := w.pricedToken("SHIB", 18, "1")
	w.Send(feed, nil, feedABI.PackDescribe("SHIB / USD", 18))
	w.Send(feed, nil, feedABI.PackSet(testchain.Units("0.000012345678912345", 18), big.NewInt(w.Now().Unix())))
	requirePrice(t, w.quote(token), "chainlink", "0.000012345678912345")
}

func TestChainAheadOfTheWallClockSetsTheTime(t *testing.T) {
	for _, multicall := range []bool{false, true} {
		w := newWorld(t, 11155111)
		if multicall {
			w.installMulticall()
		}
		token, feed := w.pricedToken("LINK", 18, "10")
		w.Do(nil, "evm_increaseTime", 24*3600)
		w.Do(nil, "evm_mine")
		requireUnpriced(t, w.quote(token), "stale")

		w.Send(feed, nil, feedABI.PackSetFresh(big.NewInt(11e8)))
		requirePrice(t, w.quote(token), "chainlink", "11")
	}
}

func TestStalledNodeCannotMakeAnOldPriceLookFresh(t *testing.T) {
	w := newWorld(t, 31337)
	token, feed := w.pricedToken("LINK", 18, "10")
	w.Send(feed, nil, feedABI.PackSetFresh(big.NewInt(10e8))) // as new as the head
	w.pass(time.Hour)
	requireUnpriced(t, w.quote(token), "stale")
}

func TestWBTCOnEthereumIsItsPegTimesBTC(t *testing.T) {
	w := newWorld(t, 1)
	wbtc := w.tokenAt("0x2260FAC5E5542a773Aa44fBCfeDf7C193bc2C599", 8)
	w.feedAt("0xF4030086522a5bEEa4988F8cA5B36dbC97BeE88c", "BTC / USD", "100000")
	peg := w.feedAt("0xfdFD9C85aD200c506Cf9e21F1FD8dd01932FBB23", "WBTC / BTC", "1")
	w.write(peg, "0.998", 20*time.Hour)
	requirePrice(t, w.quote(wbtc), "chainlink", "99800")
	w.write(peg, "0.998", 27*time.Hour)
	requireUnpriced(t, w.quote(wbtc), "WBTC / BTC")
}

func TestBuiltInFeedThatIsNotWhatTheRegistrySaysIsNeverUsed(t *testing.T) {
	w := newWorld(t, 1)
	feed := w.feedAt("0x5f4eC3Df9cbd43714FE2740f5E3616155c5b8419", "eth/usd", "2500")
	require.Empty(t, w.oracle().Verify(t.Context()), "case and spaces do not matter")

	for problem, describe := range map[string][]byte{
		`description "BTC / USD"`: feedABI.PackDescribe("BTC / USD", 8),
		"18 decimals, not 8":      feedABI.PackDescribe("ETH / USD", 18),
	} {
		w.Send(feed, nil, describe)
		requireUnpriced(t, w.quote(eth), problem)
		findings := w.oracle().Verify(t.Context())
		require.Len(t, findings, 1)
		require.Contains(t, findings[0].Problem, problem)
		require.True(t, findings[0].Fatal)
	}
}

func TestConfiguredFeedMayHaveAnyDescriptionButAnotherCurrency(t *testing.T) {
	w := newWorld(t, 31337)
	token, feed := w.pricedToken("X", 18, "3")
	for _, description := range []string{"", "mock", "X/USD", "Calculated X / ETH / USD", "X / USD Exchange Rate", "v0.8/tests/MockV3Aggregator.sol"} {
		w.Send(feed, nil, feedABI.PackDescribe(description, 8))
		requirePrice(t, w.quote(token), "chainlink", "3")
	}
	for _, description := range []string{"STETH / ETH", "X/EUR", "USD / JPY", "X / USDT", "wstETH-stETH Exchange Rate", "TUSD Reserves"} {
		w.Send(feed, nil, feedABI.PackDescribe(description, 8))
		requireUnpriced(t, w.quote(token), "not a price in USD")
	}
}

func TestSequencerOutageAndGraceStopBothOracles(t *testing.T) {
	w := newWorld(t, 8453)
	w.useSupra()
	w.writePair(w.SupraContract, 19, 18, "2400", 0)
	w.feedAt(baseETHFeed, "ETH / USD", "2500")
	sequencer := w.sequencerAt(baseSequencer)
	requirePrice(t, w.quote(eth), "chainlink", "2500")

	w.Send(sequencer, nil, feedABI.PackSet(big.NewInt(0), big.NewInt(0)))
	requireUnpriced(t, w.quote(eth), "not initialised")
	w.Send(sequencer, nil, feedABI.PackSet(big.NewInt(1), big.NewInt(1)))
	requireUnpriced(t, w.quote(eth), "sequencer is down")
	require.Contains(t, w.raised()[0], "price_feed_stale")

	w.write(sequencer, "0", time.Hour)
	o := w.oracle()
	requireUnpriced(t, w.ask(o, eth), "only just come back")
	w.pass(time.Second)
	requirePrice(t, w.ask(o, eth), "chainlink", "2500")
}

func TestChainWithoutItsSequencerFeedTrustsOnlyConfiguredFeeds(t *testing.T) {
	w := newWorld(t, 8453)
	w.feedAt(baseETHFeed, "ETH / USD", "2500")
	token, _ := w.pricedToken("X", 18, "3")
	requireUnpriced(t, w.quote(eth), "sequencer uptime feed")
	requirePrice(t, w.quote(token), "chainlink", "3")
	require.Contains(t, w.oracle().Verify(t.Context())[0].Problem, "configured ones are used without it")

	w.SequencerFeed = common.Address{1}
	requireUnpriced(t, w.quote(token), "sequencer uptime feed")
}
