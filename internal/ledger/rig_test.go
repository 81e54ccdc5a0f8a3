package ledger_test

import (
	"context"
	"crypto/rand"
	"errors"
	"math/big"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

const (
	chainID = 8453
	day     = 24 * time.Hour
)

var (
	noon                          = time.Date(2027, time.March, 10, 12, 0, 0, 0, time.UTC)
	wallet, payee, relayer, token = common.Address{1}, common.Address{2}, common.Address{3}, common.Address{4}

	ctx = context.Background()
)

// clock is a wall clock and a monotonic one, which move only when told.
type clock struct{ wall, uptime atomic.Int64 }

func (c *clock) now() time.Time { return time.UnixMicro(c.wall.Load()).UTC() }

// set moves the wall clock alone.
func (c *clock) set(t time.Time) { c.wall.Store(t.UnixMicro()) }

func (c *clock) wait(d time.Duration) {
	c.wall.Add(d.Microseconds())
	c.uptime.Add(int64(d))
}

// clocked is a store that reads its time from a clock.
type clocked struct {
	kv.Store
	clock *clock
}

type clockedReader struct {
	kv.Reader
	clock *clock
}

type clockedTx struct {
	kv.Tx
	clock *clock
}

func (r clockedReader) Now() time.Time { return r.clock.now() }
func (tx clockedTx) Now() time.Time    { return tx.clock.now() }

func (s clocked) View(ctx context.Context, read func(kv.Reader) error) error {
	return s.Store.View(ctx, func(r kv.Reader) error { return read(clockedReader{r, s.clock}) })
}

func (s clocked) Update(ctx context.Context, write func(kv.Tx) error) error {
	return s.Store.Update(ctx, func(tx kv.Tx) error { return write(clockedTx{tx, s.clock}) })
}

// rig is a ledger on a real store. Its methods fail the test on what they do not expect.
type rig struct {
	*ledger.Ledger
	*clock
	t     require.TestingT
	url   string
	store kv.Store

	limits policy.Limits // of every claim
}

// each runs test on Badger and on PostgreSQL, from noon.
func each(t *testing.T, test func(t *testing.T, r *rig)) {
	t.Parallel()
	kvtest.Each(t, func(t *testing.T, url string) { test(t, openRig(t, url)) })
}

func openRig(t *testing.T, url string) *rig {
	r := newRig(t, kvtest.Open(t, url))
	r.url = url
	return r
}

func newRig(t require.TestingT, store kv.Store) *rig {
	r := &rig{t: t, clock: new(clock)}
	r.set(noon)
	r.use(store)
	return r
}

// use starts a new Ledger on store.
func (r *rig) use(store kv.Store) {
	r.store, r.Ledger = store, ledger.New(clocked{store, r.clock})
	r.SetUptime(func() time.Duration { return time.Duration(r.uptime.Load()) })
}

func (r *rig) restart(t *testing.T) {
	require.NoError(t, r.store.Close())
	r.use(kvtest.Open(t, r.url))
}

// instance returns another Ledger on the same data. Badger lets only one process in.
func (r *rig) instance(t *testing.T) *rig {
	other, store := *r, r.store
	if strings.HasPrefix(r.url, "postgres") {
		store = kvtest.Open(t, r.url)
	}
	other.use(store)
	return &other
}

func usd(amount string) decimal.Decimal { return decimal.RequireFromString(amount) }

func (r *rig) claim(agent, dollars string) ledger.Claim {
	cost := usd(dollars)
	assets := []policy.Asset{{Token: token, Symbol: "USDC", TotalUSD: decimal.NewNullDecimal(cost)}}
	return ledger.Claim{
		Intent: ledger.Intent{
			Agent: agent, Route: ledger.RouteSend, ChainID: chainID, Wallet: wallet, CostUSD: cost, Priced: true, Assets: assets,
			Calls: []ledger.Call{{To: payee, Value: (*hexutil.Big)(cost.Shift(6).BigInt())}},
		},
		Cost: policy.Cost{USD: cost, Assets: assets}, Limits: r.limits,
	}
}

// wei is what so many dollars of gas cost, at $1000 an ETH.
func wei(dollars string) decimal.Decimal { return usd(dollars).Shift(15) }

func (r *rig) gasClaim(agent, dollars string) ledger.Claim {
	c := r.claim(agent, "0")
	c.Gas = ledger.Gas{Wei: wei(dollars), EthUSD: usd("1000")}
	return c
}

func (r *rig) reserve(c ledger.Claim) *ledger.Decision {
	reservation, err := r.Reserve(ctx, c)
	require.NoError(r.t, err)
	require.False(r.t, reservation.Repeat)
	return reservation.Decision
}

func (r *rig) spend(dollars string) *ledger.Decision { return r.reserve(r.claim("a", dollars)) }

// refused returns the error that a claim gets, after seeing that it was foretold and cost nothing.
func (r *rig) refused(c ledger.Claim) error {
	before, foretold := r.budget(c.Agent, true), r.Check(ctx, c)
	reservation, err := r.Reserve(ctx, c)
	require.Error(r.t, err)
	require.EqualError(r.t, foretold, err.Error())
	require.Zero(r.t, reservation)
	require.Equal(r.t, before, r.budget(c.Agent, true))
	return err
}

func (r *rig) denied(limit string, c ledger.Claim) policy.Denial {
	var denial *policy.Denial
	require.ErrorAs(r.t, r.refused(c), &denial)
	require.Equal(r.t, limit, denial.Limit)
	return *denial
}

// move takes a decision through states.
func (r *rig) move(d *ledger.Decision, states ...ledger.State) *ledger.Decision {
	for _, state := range states {
		d.State, d.Open = state, !state.Final()
		require.NoError(r.t, r.Revise(ctx, d))
	}
	return d
}

func (r *rig) abandon(d *ledger.Decision) *ledger.Decision {
	d, err := r.Abandon(ctx, d.ID, "the signer failed", common.Hash{})
	require.NoError(r.t, err)
	return d
}

// signed returns a copy of d with one more transaction, in its slot for this nonce.
func signed(d *ledger.Decision, nonce uint64) *ledger.Decision {
	d = d.Clone()
	if len(d.Slots) == 0 || d.Slots[len(d.Slots)-1].Nonce != nonce {
		d.Slots = append(d.Slots, ledger.Slot{From: relayer, Nonce: nonce})
	}
	slot := &d.Slots[len(d.Slots)-1]
	slot.Attempts = append(slot.Attempts, ledger.Attempt{Hash: common.BytesToHash([]byte(rand.Text())), Raw: []byte{2}, At: d.At})
	if d.State == ledger.Reserved {
		d.State, d.TxHash = ledger.Pending, slot.Latest().Hash
	}
	return d
}

func (r *rig) relay(d *ledger.Decision, nonce uint64) *ledger.Decision {
	d = signed(d, nonce)
	require.NoError(r.t, r.Revise(ctx, d))
	return d
}

func (r *rig) stored(d *ledger.Decision) *ledger.Decision {
	return must(r.Decision(ctx, d.ID))
}

func (r *rig) budget(agent string, rolling bool) ledger.Budget {
	return must(r.Budget(ctx, agent, rolling, rolling))
}

// spent is everyone's spend in the rig's window.
func (r *rig) spent() string { return r.budget("", r.limits.Rolling).All.SpentUSD.String() }
func (r *rig) gas() string   { return r.budget("", r.limits.Rolling).All.GasUSD.String() }

func (r *rig) count(prefix string) (keys int) {
	require.NoError(r.t, r.store.View(ctx, func(reader kv.Reader) error {
		return reader.Scan(kv.Range{Prefix: prefix}, func(string, []byte) (bool, error) {
			keys++
			return true, nil
		})
	}))
	return keys
}

// logged lists the kinds of the audit log's entries.
func (r *rig) logged() (kinds []string) {
	require.NoError(r.t, audit.Entries(ctx, r.store, audit.Query{}, func(e audit.Entry) (bool, error) {
		kinds = append(kinds, e.Kind)
		return true, nil
	}))
	return kinds
}

// race runs n attempts at once, and counts those that pass. The others must fail with an E.
func race[E error](t *testing.T, n int, attempt func(i int) error) (passed int) {
	results := make([]error, n)
	var all sync.WaitGroup
	for i := range results {
		all.Go(func() { results[i] = attempt(i) })
	}
	all.Wait()
	for _, err := range results {
		if err == nil {
			passed++
		} else if _, expected := errors.AsType[E](err); !expected {
			require.NoError(t, err)
		}
	}
	return passed
}

func (r *rig) try(c ledger.Claim) error {
	_, err := r.Reserve(ctx, c)
	return err
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func ids(decisions []*ledger.Decision) (all []uint64) {
	for _, d := range decisions {
		all = append(all, d.ID)
	}
	return all
}

func tooBig() *hexutil.Big { return (*hexutil.Big)(new(big.Int).Lsh(common.Big1, 256)) }
