package oracle_test

import (
	"math/big"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/oracle"
)

func supraWorld(t *testing.T, pair oracle.SupraPair) (*world, common.Address) {
	w := newWorld(t, 31337)
	w.useSupra()
	token := w.token("X", 6)
	w.SupraPairs[token] = pair
	return w, token
}

func TestSupraReadsAPublishedSample(t *testing.T) {
	w, token := supraWorld(t, oracle.SupraPair{Index: 500})
	w.Send(w.SupraContract, nil, fixtures.NewTestSupra().PackSet(big.NewInt(500), big.NewInt(18), big.NewInt(1749550216058), big.NewInt(4130000000000000)))
	requireUnpriced(t, w.quote(token), "stale")

	w.MaxStaleness = 100 * 365 * 24 * time.Hour
	q := w.quote(token)
	requirePrice(t, q, "supra", "0.00413")
	require.Equal(t, "2025-06-10T10:10:16.058Z", q.UpdatedAt.UTC().Format(time.RFC3339Nano))
	require.EqualValues(t, 6, q.Decimals, "the pair's decimals are not the token's")
}

func TestSupraRefusesUnsetOldAndFuturePairs(t *testing.T) {
	w, token := supraWorld(t, oracle.SupraPair{Index: 18})
	requireUnpriced(t, w.quote(token), "Supra pair 18 has no price")
	w.writePair(w.SupraContract, 18, 8, "97000", 3960*time.Second)
	requirePrice(t, w.quote(token), "supra", "97000")
	w.pass(time.Millisecond)
	requireUnpriced(t, w.quote(token), "stale")
	w.writePair(w.SupraContract, 18, 8, "97000", -time.Minute)
	requireUnpriced(t, w.quote(token), "future")
	w.writePair(w.SupraContract, 18, 1<<20, "0", 0)
	requireUnpriced(t, w.quote(token), "Supra pair 18")
}

func TestSupraConvertsUSDTPairsAndChecksBothTimes(t *testing.T) {
	for _, pair := range []oracle.SupraPair{{Index: 0, QuotedUSDT: true}, {Index: 7, QuotedUSDT: true}} {
		w, token := supraWorld(t, pair)
		w.writePair(w.SupraContract, int64(pair.Index), 18, "100000", 0)
		requireUnpriced(t, w.quote(token), "Supra pair 48 has no price")
		w.writePair(w.SupraContract, 48, 8, "1.001", time.Minute)
		requirePrice(t, w.quote(token), "supra", "100100")
		w.writePair(w.SupraContract, 48, 8, "1.001", 2*time.Hour)
		requireUnpriced(t, w.quote(token), "Supra pair 48 is stale")
	}
}

func TestTokenWithoutAPairIsNotPricedAsPairZero(t *testing.T) {
	w, _ := supraWorld(t, oracle.SupraPair{Index: 0})
	w.writePair(w.SupraContract, 0, 18, "100000", 0)
	w.writePair(w.SupraContract, 48, 8, "1", 0)
	requireUnpriced(t, w.quote(w.token("Y", 18)), "no price source")
}

func TestSupraIsBuiltInButOffUntilNamed(t *testing.T) {
	w := newWorld(t, 1)
	storage := common.HexToAddress("0xD02cc7a670047b6b012556A88e275c685d25e0c9")
	w.copyCode(w.Deploy(fixtures.TestSupraMetaData.Bin, nil), storage)
	w.writePair(storage, 19, 18, "2400", 0)
	requireUnpriced(t, w.quote(eth), "does not exist on this chain")
	w.Fallback = "supra"
	requirePrice(t, w.quote(eth), "supra", "2400")
}
