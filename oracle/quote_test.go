package oracle_test

import (
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/vm"
	"github.com/ethereum/go-ethereum/core/vm/program"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/oracle"
)

func TestSourcesAreTriedInOrder(t *testing.T) {
	w := newWorld(t, 31337)
	w.useSupra()
	token, feed := w.pricedToken("X", 18, "10")
	w.SupraPairs[token], w.Manual[token] = oracle.SupraPair{Index: 19}, manual("12", 18)
	w.writePair(w.SupraContract, 19, 18, "11", 0)
	requirePrice(t, w.quote(token), "chainlink", "10")
	require.Empty(t, w.quote(token).Problem)

	w.Primary, w.Fallback = "supra", "chainlink"
	requirePrice(t, w.quote(token), "supra", "11")
	w.Primary, w.Fallback = "chainlink", "supra"

	w.write(feed, "10", 2*time.Hour)
	q := w.quote(token)
	requirePrice(t, q, "supra", "11")
	require.True(t, q.Stale)
	require.Contains(t, q.Problem, feed.Hex())

	w.pass(2 * time.Hour)
	requirePrice(t, w.quote(token), "manual", "12")
	w.Manual[token] = manual("0", 18)
	requireUnpriced(t, w.quote(token), "Supra pair 19 is stale")
}

func TestETHAndItsWrapperShareWhicheverIsConfigured(t *testing.T) {
	w := newWorld(t, 31337)
	w.useSupra()
	w.WrappedNative = w.token("WETH", 18)
	feed := w.feed("ETH / USD", "2500")
	w.writePair(w.SupraContract, 19, 18, "2400", 0)
	for configured, other := range map[common.Address]common.Address{eth: w.WrappedNative, w.WrappedNative: eth} {
		w.Manual[configured] = manual("2300", 18)
		requirePrice(t, w.quote(other), "manual", "2300")
		w.SupraPairs[configured] = oracle.SupraPair{Index: 19}
		requirePrice(t, w.quote(other), "supra", "2400")
		w.Feeds[configured] = oracle.Feed{Address: feed}
		requirePrice(t, w.quote(other), "chainlink", "2500")
		clear(w.Manual)
		clear(w.SupraPairs)
		clear(w.Feeds)
	}
}

func TestConfiguredFeedReplacesTheBuiltInOneForBothTwins(t *testing.T) {
	w := newWorld(t, 1)
	w.feedAt("0x5f4eC3Df9cbd43714FE2740f5E3616155c5b8419", "ETH / USD", "2500")
	w.Feeds[w.tokenAt("0xC02aaA39b223FE8D0A0e5C4F27eAD9083C756Cc2", 18)] = oracle.Feed{Address: w.feed("mine", "2600")}
	requirePrice(t, w.quote(eth), "chainlink", "2600")
}

func TestManualEditsApplyAtOnceWithoutARead(t *testing.T) {
	w := newWorld(t, 31337)
	token := w.token("X", 9)
	w.Manual[token] = manual("1.5", 9)
	o := w.oracle()
	requirePrice(t, w.ask(o, token), "manual", "1.5")
	o.SetManual(map[common.Address]oracle.ManualPrice{token: manual("2.5", 9)})
	requirePrice(t, w.ask(o, token), "manual", "2.5")
	o.SetManual(nil)
	requirePrice(t, w.ask(o, token), "manual", "1.5")
	require.EqualValues(t, 1, w.node.trips.Load())
}

func TestManualDecimalsServeOnlyATokenThatHasNone(t *testing.T) {
	w := newWorld(t, 31337)
	six, bare := w.token("SIX", 6), w.Deploy(fixtures.OddTokenMetaData.Bin, nil)
	w.Feeds[bare] = oracle.Feed{Address: w.feed("", "4")}
	requireUnpriced(t, w.quote(bare), "no decimals()")

	w.Manual[six], w.Manual[bare] = manual("1", 18), manual("1", 2)
	requirePrice(t, w.quote(bare), "chainlink", "4")
	require.EqualValues(t, 2, w.quote(bare).Decimals)
	require.True(t, w.quote(bare).ManualDecimals)
	require.False(t, w.quote(six).ManualDecimals)

	const disagreement = "the manual price gives 18 decimals but the token has 6"
	requireUnpriced(t, w.quote(six), disagreement)
	require.Contains(t, w.oracle().Verify(t.Context()), oracle.Finding{Token: six, Problem: disagreement + "; correct the entry", Fatal: true})
}

func TestNodeFailureIsNotTakenForAMissingToken(t *testing.T) {
	w := newWorld(t, 31337)
	token := w.token("SIX", 6)
	w.Warm, w.Manual[token] = []common.Address{token}, manual("1", 18)
	o := w.oracle()

	w.node.down.Store(true)
	requireUnpriced(t, w.ask(o, token), "the node did not answer")
	require.NotContains(t, w.ask(o, token).Problem, "SECRET")
	w.node.down.Store(false)

	w.node.after = func(batch []rpc.BatchElem) {
		for i := range batch[:len(batch)-1] {
			batch[i].Error = rateLimited{}
		}
	}
	require.False(t, w.ask(o, token).HasDecimals)
	w.node.after = nil
	require.EqualValues(t, 6, w.ask(o, token).Decimals)
}

func TestTokensLeavesOutWhatIsKnownNotToBeAnERC20(t *testing.T) {
	w := newWorld(t, 31337)
	token, bare := w.token("X", 18), w.Deploy(fixtures.OddTokenMetaData.Bin, nil)
	nft, late := w.Deploy(fixtures.TestNFTMetaData.Bin, nil), common.Address{7}
	w.Warm = []common.Address{token, nft, bare, late}
	o := w.oracle()
	w.node.down.Store(true)
	require.Equal(t, "prices could not be checked: the node did not answer", o.Verify(t.Context())[0].Problem)
	require.Equal(t, []common.Address{eth, token, nft, bare, late}, o.Tokens())

	w.node.down.Store(false)
	o.Verify(t.Context())
	require.Equal(t, []common.Address{eth, token, bare}, o.Tokens())

	w.copyCode(token, late)
	w.pass(time.Minute)
	o.Verify(t.Context())
	require.Equal(t, []common.Address{eth, token, bare, late}, o.Tokens())
}

func TestSymbolsAreBoundedAndCleaned(t *testing.T) {
	w := newWorld(t, 31337)
	for symbol, want := range map[string]string{
		"USDC.e":                  "USDC.e",
		"<b>\x1b[2J\n@here\u202e": "b2Jhere",
		"USD\u0421":               "USD",
		strings.Repeat("A", 900):  strings.Repeat("A", 16),
	} {
		require.Equal(t, want, w.quote(w.token(symbol, 18)).Symbol)
	}

	// Answers every call with bytes32("MKR"), which is far too large to be decimals.
	mkr := common.Address{9}
	w.Do(nil, "anvil_setCode", mkr, hexutil.Bytes(program.New().ReturnData(common.RightPadBytes([]byte("MKR"), 32)).Bytes()))
	q := w.quote(mkr)
	require.Equal(t, "MKR", q.Symbol)
	require.False(t, q.HasDecimals)
}

func TestHostileTokenDoesNotSpoilOtherPrices(t *testing.T) {
	w := newWorld(t, 11155111)
	w.installMulticall()
	token, _ := w.pricedToken("X", 18, "3")
	burner, flooder := common.Address{1}, common.Address{2}
	w.Do(nil, "anvil_setCode", burner, hexutil.Bytes{byte(vm.INVALID)})
	w.Do(nil, "anvil_setCode", flooder, hexutil.Bytes(program.New().Return(0, 2_000_000).Bytes()))

	quotes := w.oracle().Quotes(t.Context(), []common.Address{burner, flooder, token})
	requirePrice(t, quotes[token], "chainlink", "3")
	requireUnpriced(t, quotes[burner], "no decimals()")
	requireUnpriced(t, quotes[flooder], "no decimals()")
	require.EqualValues(t, 1, w.node.trips.Load())
}

func TestVerifyTellsWrongSettingsFromPassingTrouble(t *testing.T) {
	w := newWorld(t, 31337)
	typo, unpriced, payee := w.token("A", 18), w.token("B", 18), w.Accounts[1]
	stale, feed := w.pricedToken("C", 18, "1")
	w.write(feed, "1", 2*time.Hour)
	w.Feeds[typo] = oracle.Feed{Address: common.Address{1}}
	w.Warm = []common.Address{typo, unpriced, stale, payee}

	fatal := map[common.Address]bool{}
	for _, f := range w.oracle().Verify(t.Context()) {
		fatal[f.Token] = f.Fatal
	}
	require.Equal(t, map[common.Address]bool{eth: false, typo: true, unpriced: false, stale: false}, fatal)
}
