package pricing

import (
	"math/big"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func (w world) ageETHFeed(age time.Duration) {
	w.Chain.Send(w.ETHFeed, nil, rig.FeedABI.PackSet(testchain.Units("2500", 8), big.NewInt(time.Now().Add(-age).Unix())))
}

func TestAStaleFeedStopsItsOwnTokenUntilItMovesAgain(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.Set("onchain.limits.daily_gas_cap_usd", 50)
	w.Set("onchain.pricing.max_price_staleness_seconds", 3000)
	w.Set("onchain.pricing.feeds."+w.USDC.Hex(), map[string]any{"address": w.USDCFeed, "heartbeat_seconds": 86400})
	s := w.Serve()
	require.Contains(t, s.Log(), "heartbeat of 86400 s, longer than max_price_staleness_seconds = 3000")

	w.ageETHFeed(3001 * time.Second)
	denial := s.Denied(w.PayETH("0.004"), "pricing")
	require.Contains(t, denial.Message, "unable to price outgoing asset ETH")
	require.Equal(t, "null", denial.Data.Get("cost_usd").Raw)
	require.Contains(t, s.AwaitAlert("price_feed_stale"), "ETH")
	require.Contains(t, s.AwaitAlert("unpriced_transaction_denied"), "unable to price outgoing asset")
	require.Zero(t, w.Chain.Balance(w.Recipient).Sign())

	s.Mine(w.PayUSDC("5"))
	require.Contains(t, requireCharge(t, s, "5", "exact").Get("warnings").Raw, "gas is charged at its last one")

	w.ageETHFeed(0)
	s.Mine(w.PayETH("0.004"))
	require.Equal(t, "15", s.Spent())
}

func TestPricesComeFromChainlinkThenSupraThenTheOperator(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	supra := w.Chain.Deploy(fixtures.TestSupraMetaData.Bin, nil)
	setSupra := func(age time.Duration) {
		written := big.NewInt(time.Now().Add(-age).UnixMilli())
		w.Chain.Send(supra, nil, fixtures.NewTestSupra().PackSet(big.NewInt(19), big.NewInt(18), written, testchain.Ether("3000")))
	}
	setSupra(0)
	w.Set("onchain.pricing.fallback_oracle", "supra")
	w.Set("onchain.pricing.supra", map[string]any{"contract": supra, "pairs": map[string]any{rig.Native: 19}})
	w.Set("onchain.pricing.manual."+rig.Native, map[string]any{"price_usd": 4000, "decimals": 18})
	s := w.Serve()
	pay := func(usd, source string) {
		t.Helper()
		s.Mine(w.PayETH("0.01"))
		require.Equal(t, source, requireCharge(t, s, usd, "exact").Get("cost_detail.0.price_source").Str)
	}

	pay("25", "chainlink")
	w.ageETHFeed(48 * time.Hour)
	pay("30", "supra")
	require.Contains(t, s.Denied(w.PayETH("0.04"), "max_tx_value_usd").Message, "$120.00 exceeds limit $100.00 (0.04 ETH @ $3000.00)")
	setSupra(48 * time.Hour)
	pay("40", "manual")
	require.Equal(t, "95", s.Spent())
}

func TestATokenWithNoFeedNeedsAManualPriceOrTheOperatorsLeave(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	meme := w.NewToken("MEME", 9, "1000000")
	w.Allow(meme, "transfer(address,uint256)")
	pay := func(amount string) rig.Tx {
		return w.Call(meme, nil, rig.TokenABI.PackTransfer(w.Recipient, testchain.Units(amount, 9)))
	}
	s := w.Serve()
	require.Contains(t, s.Denied(pay("1"), "pricing").Message, "unable to price outgoing asset MEME")

	w.Set("onchain.pricing.deny_on_price_failure", false)
	s.Reload()
	s.Mine(pay("500000"))
	record := requireCharge(t, s, "null", "unpriced")
	require.Contains(t, record.Get("warnings").Raw, "unable to price outgoing asset")
	require.Equal(t, []string{"500000", "null", "unavailable"}, []string{
		record.Get("cost_detail.0.outgoing_amount").Str, record.Get("cost_detail.0.total_usd").Raw, record.Get("cost_detail.0.price_source").Str,
	})
	require.Equal(t, "max_tx_value_usd", s.Refused("wallet_sendCalls", w.batch(pay("1"), w.PayUSDC("101"))).Limit(), "what has a price still counts")

	w.Set("onchain.pricing.manual."+meme.Hex(), map[string]any{"price_usd": 0.001, "decimals": 9})
	s.Reload()
	s.Denied(pay("100001"), "max_tx_value_usd")
	s.Mine(pay("12500"))
	require.Equal(t, "manual", requireCharge(t, s, "12.5", "exact").Get("cost_detail.0.price_source").Str)
	require.Equal(t, testchain.Units("512500", 9), w.Chain.TokenBalance(meme, w.Recipient))
}

func TestAStablecoinOffItsPegIsChargedAtTheOraclesPrice(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	setPrice := func(usd string) { w.Chain.Send(w.USDCFeed, nil, rig.FeedABI.PackSetFresh(testchain.Units(usd, 8))) }
	setPrice("1.019")
	s := w.Serve()
	s.Mine(w.PayUSDC("100"))
	require.Equal(t, "stablecoin", requireCharge(t, s, "100", "exact").Get("cost_detail.0.price_source").Str)

	setPrice("1.25")
	require.Contains(t, s.AwaitAlert("stablecoin_depeg"), "$1.25")
	s.Denied(w.PayUSDC("100"), "max_tx_value_usd")
	s.Mine(w.PayUSDC("40"))
	require.Equal(t, "chainlink", requireCharge(t, s, "50", "exact").Get("cost_detail.0.price_source").Str)

	setPrice("1")
	rig.Until(t, "the peg is back", func() bool {
		return s.Ask("fishnet_preview", w.PayUSDC("1")).Get("cost_detail.0.price_source").Str == "stablecoin"
	})
}
