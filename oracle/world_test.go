package oracle_test

import (
	"context"
	"errors"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/oracle"
)

var (
	eth        = common.HexToAddress("0xEeeeeEeeeEeEeeEeEeEeeEEEeeeeEeeeeeeeEEeE")
	multicall3 = common.HexToAddress("0xcA11bde05977b3631167028862bE2a173976CA11")

	feedABI  = fixtures.NewTestFeed()
	tokenABI = fixtures.NewTestToken()
)

// world is an anvil chain, the settings of an oracle on it, and a wall clock that moves only when told.
// The wall clock starts an hour ahead of the chain, as it is of any idle node, so that the time a
// test takes cannot matter.
type world struct {
	*testchain.Chain
	oracle.Settings
	t    testing.TB
	node *tap

	mu     sync.Mutex
	wall   time.Time
	alerts []string // each a kind and a message
}

func newWorld(t testing.TB, chainID uint64) *world {
	chain := testchain.Start(t, "--chain-id", strconv.FormatUint(chainID, 10))
	w := &world{Chain: chain, t: t, node: &tap{client: chain.RPC}, wall: time.Now().Add(time.Hour).Truncate(time.Second)}
	w.Settings = oracle.Settings{
		ChainID: chainID, CacheTTL: 30 * time.Second, SequencerGrace: time.Hour,
		Feeds:      map[common.Address]oracle.Feed{},
		SupraPairs: map[common.Address]oracle.SupraPair{},
		Manual:     map[common.Address]oracle.ManualPrice{},
		Now: func() time.Time {
			w.mu.Lock()
			defer w.mu.Unlock()
			return w.wall
		},
		Alert: func(kind, _, message string) {
			w.mu.Lock()
			defer w.mu.Unlock()
			w.alerts = append(w.alerts, kind+": "+message)
		},
	}
	return w
}

func (w *world) oracle() *oracle.Oracle { return oracle.New(w.node, w.Settings) }

func (w *world) pass(d time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.wall = w.wall.Add(d)
}

func (w *world) raised() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.alerts)
}

func (w *world) ask(o *oracle.Oracle, token common.Address) oracle.Quote {
	return o.Quotes(w.t.Context(), []common.Address{token})[token]
}

// quote asks a new oracle, which has nothing cached.
func (w *world) quote(token common.Address) oracle.Quote { return w.ask(w.oracle(), token) }

func (w *world) copyCode(from, to common.Address) {
	var code hexutil.Bytes
	w.Do(&code, "eth_getCode", from, "latest")
	w.Do(nil, "anvil_setCode", to, code)
}

func (w *world) token(symbol string, decimals uint8) common.Address {
	return w.Deploy(fixtures.TestTokenMetaData.Bin, tokenABI.PackConstructor("Test", symbol, decimals))
}

func (w *world) tokenAt(address string, decimals uint8) common.Address {
	w.copyCode(w.token("", decimals), common.HexToAddress(address))
	return common.HexToAddress(address)
}

// feed deploys an 8-decimal feed that was written just now.
func (w *world) feed(description, usd string) common.Address {
	feed := w.Deploy(fixtures.TestFeedMetaData.Bin, feedABI.PackConstructor(description, 8, new(big.Int)))
	w.write(feed, usd, 0)
	return feed
}

func (w *world) feedAt(address, description, usd string) common.Address {
	feed := common.HexToAddress(address)
	w.copyCode(w.feed("", "0"), feed)
	w.Send(feed, nil, feedABI.PackDescribe(description, 8))
	w.write(feed, usd, 0)
	return feed
}

func (w *world) write(feed common.Address, usd string, age time.Duration) {
	w.Send(feed, nil, feedABI.PackSet(testchain.Units(usd, 8), big.NewInt(w.Now().Add(-age).Unix())))
}

// sequencerAt places an uptime feed that has said "up" for 103 days.
func (w *world) sequencerAt(address string) common.Address {
	feed := w.feedAt(address, "L2 Sequencer Uptime Status Feed", "0")
	w.write(feed, "0", 103*24*time.Hour)
	return feed
}

// pricedToken deploys a token and a feed, and configures one with the other.
func (w *world) pricedToken(symbol string, decimals uint8, usd string) (token, feed common.Address) {
	token, feed = w.token(symbol, decimals), w.feed(symbol+" / USD", usd)
	w.Feeds[token] = oracle.Feed{Address: feed}
	return token, feed
}

func (w *world) useSupra() {
	w.Fallback, w.SupraContract = "supra", w.Deploy(fixtures.TestSupraMetaData.Bin, nil)
}

func (w *world) writePair(storage common.Address, index int64, decimals int32, usd string, age time.Duration) {
	millis := big.NewInt(w.Now().Add(-age).UnixMilli())
	w.Send(storage, nil, fixtures.NewTestSupra().PackSet(big.NewInt(index), big.NewInt(int64(decimals)), millis, testchain.Units(usd, decimals)))
}

// installMulticall puts the real Multicall3, as viem ships it, at its usual address.
func (w *world) installMulticall() {
	source, err := os.ReadFile(filepath.Join(testchain.Root(), "node_modules/viem/constants/contracts.ts"))
	require.NoError(w.t, err)
	code := regexp.MustCompile(`multicall3Bytecode =\s+'(0x[0-9a-f]+)'`).FindSubmatch(source)
	w.copyCode(w.Deploy(string(code[1]), nil), multicall3)
}

func manual(usd string, decimals uint8) oracle.ManualPrice {
	return oracle.ManualPrice{PriceUSD: decimal.RequireFromString(usd), Decimals: decimals}
}

func requirePrice(t testing.TB, q oracle.Quote, source, usd string) {
	t.Helper()
	require.Equal(t, source+" "+usd, q.Source+" "+q.PriceUSD.String(), q.Problem)
}

func requireUnpriced(t testing.TB, q oracle.Quote, problem string) {
	t.Helper()
	requirePrice(t, q, "unavailable", "0")
	require.Contains(t, q.Problem, problem)
}

// tap counts what goes to the node, and can make the node fail.
type tap struct {
	client       *rpc.Client
	trips, calls atomic.Int64
	down         atomic.Bool
	before       func(context.Context)
	after        func([]rpc.BatchElem)
}

func (n *tap) BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error {
	n.trips.Add(1)
	n.calls.Add(int64(len(batch)))
	if n.before != nil {
		n.before(ctx)
	}
	if n.down.Load() {
		return errors.New(`Post "https://node.invalid/SECRET": connection refused`)
	}
	err := n.client.BatchCallContext(ctx, batch)
	if n.after != nil {
		n.after(batch)
	}
	return err
}

type rateLimited struct{}

func (rateLimited) Error() string  { return "over rate limit" }
func (rateLimited) ErrorCode() int { return -32016 }
