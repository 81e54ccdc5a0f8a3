package decode

import (
	"errors"
	"flag"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

var (
	proofSeed  = flag.Uint64("proof.seed", 1, "seed of the calls generated for real routers")
	proofCalls = flag.Int("proof.calls", 150, "how many calls to generate for each router")
)

// decodeOn decodes a call with a chain to answer its questions.
func decodeOn(t *testing.T, chain *testchain.Chain, registry *Registry, from common.Address, call Call) Effects {
	answers := Answers{}
	for range 3 {
		effects := registry.Decode(from, call, answers)
		if len(effects.Questions) == 0 {
			return effects
		}
		for _, q := range effects.Questions {
			var answer hexutil.Bytes
			err := chain.RPC.Call(&answer, "eth_call", map[string]any{"to": q.To, "data": hexutil.Bytes(q.Data)}, "latest")
			require.True(t, err == nil || errors.As(err, new(rpc.Error)), err)
			answers[q] = answer
		}
	}
	require.FailNow(t, "questions are open after three passes")
	return Effects{}
}

// testMarket holds real Uniswap, and a wallet that has approved all of it.
type testMarket struct {
	*u.Deployment
	chain    *testchain.Chain
	registry *Registry
	assets   []common.Address
}

// ethReader stands in for an ERC-20 of ETH: balanceOf(a) returns a's balance.
var ethReader = map[common.Address]any{Native: map[string]string{"code": "0x600435315f5260205ff3"}}

func newMarket(t *testing.T) testMarket {
	chain := testchain.Start(t)
	d := u.Deploy(t, chain)
	d.AddThinPools()
	d.Fund(wallet)
	d.Approve(wallet)
	registry, err := NewRegistry(chain.ID, d.WETH, d.Decoders())
	require.NoError(t, err)
	return testMarket{d, chain, registry, path(Native, d.WETH, d.USDC, d.DAI)}
}

// execute runs a call on the latest block without keeping it, and returns how the balances of the
// holders changed. It is nil if the call reverted.
func (m testMarket) execute(call Call, holders ...common.Address) map[spot]*big.Int {
	var spots []spot
	var reads []any
	for _, holder := range holders {
		for _, asset := range m.assets {
			spots = append(spots, spot{holder, asset})
			reads = append(reads, map[string]any{"to": asset, "gas": "0x10000", "data": hexutil.Bytes(u.Pack("balanceOf(address)", holder))})
		}
	}
	send := map[string]any{"from": wallet, "to": call.To, "gas": "0x800000", "value": (*hexutil.Big)(call.Value), "data": hexutil.Bytes(call.Data)}
	var blocks []struct {
		Calls []struct {
			Status     hexutil.Uint64
			ReturnData hexutil.Bytes
		}
	}
	block := map[string]any{"stateOverrides": ethReader, "calls": slices.Concat(reads, []any{send}, reads)}
	m.chain.Do(&blocks, "eth_simulateV1", map[string]any{"blockStateCalls": []any{block}}, "latest")
	results := blocks[0].Calls
	if results[len(reads)].Status != 1 {
		return nil
	}
	changes := map[spot]*big.Int{}
	for i, at := range spots {
		changes[at] = sub(args(results[len(reads)+1+i].ReturnData).uint256(0), args(results[i].ReturnData).uint256(0))
	}
	return changes
}

func TestTheWalletNeverLosesMoreThanTheDecoderSaid(t *testing.T) {
	m := newMarket(t)
	for i, router := range []struct {
		name     string
		address  common.Address
		generate func(*generator) []byte
	}{
		{"V2 router", m.V2Router, (*generator).v2RouterCall},
		{"SwapRouter", m.SwapRouter, (*generator).swapRouterCall},
		{"SwapRouter02", m.SwapRouter02, (*generator).swapRouter02Call},
		{"Universal Router 1.2", m.Universal12, (*generator).universalCall},
		{"Universal Router 2.0", m.Universal20, (*generator).universalCall},
		{"Universal Router 2.1.0", m.Universal210, (*generator).universalCall},
	} {
		t.Run(router.name, func(t *testing.T) {
			m := m
			m.chain = m.chain.With(t)
			g := newGenerator(m.Deployment, router.address, rand.New(rand.NewPCG(*proofSeed, uint64(i))))
			var proved, promised, clean int
			for n := range *proofCalls {
				g.value, g.thin, g.skips = new(big.Int), false, false
				data := router.generate(g)
				call := Call{router.address, g.value, data}
				effects := decodeOn(t, m.chain, m.registry, wallet, call)
				require.False(t, effects.Malformed, "call %d: %s", n, effects.Reason)
				if !effects.Decoded {
					continue
				}
				changes := m.execute(call, wallet, thief, router.address)
				if changes == nil {
					continue
				}
				m.check(t, call, effects, changes, g)
				proved++
				if slices.ContainsFunc(effects.Swaps, func(s Swap) bool { return s.MinOut.Raw.Sign() > 0 }) {
					promised++
				}
				if len(effects.Payees) == 0 {
					clean++
				}
			}
			t.Logf("%d of %d calls ran: %d with a minimum output, %d with no payee", proved, *proofCalls, promised, clean)
			assert.Greater(t, proved, *proofCalls/2, "too few calls ran to prove anything")
			assert.Greater(t, promised, proved/4)
			assert.Greater(t, clean, proved/10)
		})
	}
}

// check holds the decoder to what really happened.
func (m testMarket) check(t *testing.T, call Call, effects Effects, changes map[spot]*big.Int, g *generator) {
	for _, asset := range m.assets {
		must := func(ok bool, what string) {
			if !ok {
				t.Fatalf("%s, in %s: wallet %+d, thief %+d, router %+d\ndecoded: %s\nvalue: %s\ndata: %x", what, asset,
					changes[spot{wallet, asset}], changes[spot{thief, asset}], changes[spot{call.To, asset}], describe(effects), call.Value, call.Data)
			}
		}
		spare := add(changes[spot{wallet, asset}], amountOf(effects.Outflows, asset))
		stolen, left := changes[spot{thief, asset}], changes[spot{call.To, asset}]
		must(spare.Sign() >= 0, "the wallet lost more than was decoded")
		must(stolen.Sign() == 0 || slices.Contains(effects.Payees, Payee{Address: thief}), "a stranger was paid and not named")
		if g.thin {
			continue // a pool that runs dry can strand input, and fall short of an exact output
		}
		// A V2 exact output can overshoot by what one unit of its input buys.
		must(left.Cmp(new(big.Int).Quo(m.Dollars(asset, 1), big.NewInt(1000))) <= 0 || slices.Contains(effects.Payees, Payee{}), "funds were left in the router unnoticed")

		promised := zero
		for _, swap := range effects.Swaps {
			if swap.MinOut.Token == asset {
				promised = add(promised, swap.MinOut.Raw)
			}
		}
		// Output that ends in a V2 pair cannot be told from the pair's own trading.
		if !g.skips && !slices.ContainsFunc(effects.Payees, func(p Payee) bool { return p.Address != thief && p.Address != nobody }) {
			must(promised.Cmp(add(spare, add(stolen, left))) <= 0, "less was paid out than the swaps' minimums")
		}
	}
}

// Each call sells 1000 USDC, or its worth in ETH, for its worth in another token, less 0.5 %.
func TestOrdinaryTrafficIsOneSwapWithNoPayees(t *testing.T) {
	m := newMarket(t)
	weth, usdc, dai, dollars := m.WETH, m.USDC, m.DAI, m.Dollars
	eth := dollars(weth, 1000)
	sells := func(in, out common.Address) Swap {
		return Swap{MaxIn: Amount{in, dollars(in, 1000)}, MinOut: Amount{out, dollars(out, 995)}}
	}
	buys := sells(Native, dai)
	buys.ExactOutput = true
	minDAI, minETH := dollars(dai, 995), dollars(weth, 995)

	for name, c := range map[string]struct {
		router common.Address
		data   []byte
		want   Swap
	}{
		"split, then unwrap": {m.SwapRouter02, u.Multicall(u.ExactInput(u.Router, dollars(usdc, 600), 0, usdc, weth),
			u.ExactInput(u.Router, dollars(usdc, 400), 0, usdc, dai, weth), u.UnwrapWETH9(wallet, minETH)), sells(usdc, Native)},
		"ETH in with a refund": {m.SwapRouter02, u.Multicall(u.ExactOutput(u.Sender, minDAI, eth, weth, usdc, dai), u.RefundETH()), buys},
		"V3 into a V2 pair": {m.Universal12, u.Execute(u.V3ExactIn(m.V2Pair(weth, dai), dollars(usdc, 1000), 0, true, usdc, weth),
			u.V2ExactIn(u.Sender, u.ContractBalance, minDAI, false, weth, dai)), sells(usdc, dai)},
		"wrap, buy, unwrap the change": {m.Universal12, u.Execute(u.Wrap(u.Router, eth), u.V2ExactOut(u.Sender, minDAI, eth, false, weth, dai), u.Unwrap(u.Sender, 0)), buys},
		"V4 in ETH with a sweep": {m.Universal20, u.Execute(
			u.V4Swap(on20.ExactOut(minDAI, eth, u.ETH, usdc, dai), u.Settle(u.ETH, 0, false), u.Take(dai, u.Sender, 0)), u.Sweep(u.ETH, u.Sender, 0)), buys},
		"split over V4 and V3": {m.Universal210, u.Execute(
			u.V4Swap(on21.ExactIn(dollars(usdc, 500), 0, usdc, u.ETH), u.Settle(usdc, 0, true), u.Take(u.ETH, u.Router, 0)),
			u.V3ExactIn(u.Router, dollars(usdc, 500), 0, true, usdc, weth), u.Unwrap(u.Router, 0), u.Sweep(u.ETH, u.Sender, minETH)), sells(usdc, Native)},
	} {
		call := Call{c.router, amountOf([]Amount{c.want.MaxIn}, Native), c.data}
		effects := decodeOn(t, m.chain, m.registry, wallet, call)
		assert.Equal(t, describe(Effects{Decoded: true, Outflows: []Amount{c.want.MaxIn}, Swaps: []Swap{c.want}}), describe(effects), name)
		changes := m.execute(call, wallet, c.router)
		require.NotNil(t, changes, name)
		assert.GreaterOrEqual(t, changes[spot{wallet, c.want.MinOut.Token}].Cmp(c.want.MinOut.Raw), 0, name)
		for _, asset := range m.assets {
			assert.Zero(t, changes[spot{c.router, asset}].Sign(), name)
		}
	}
}

// The tables claim that these calls take more than they seem to. The real routers agree.
func TestTrapsReallyTakeTheTokenThatTheDecoderNames(t *testing.T) {
	m := newMarket(t)
	weth, usdc, dai := m.WETH, m.USDC, m.DAI
	eth := testchain.Ether("1")
	sellETH := u.ExactInput(wallet, eth, 0, weth, usdc)
	for name, c := range map[string]struct {
		call  Call
		token common.Address
	}{
		"one wei short":            {Call{m.SwapRouter02, sub(eth, common.Big1), sellETH}, weth},
		"WETH in the middle":       {Call{m.SwapRouter02, eth, u.Multicall(u.ExactInput(wallet, m.Dollars(dai, 9), 0, dai, weth, usdc), sellETH)}, weth},
		"0x40 on 2.0":              {free(m.Universal20, u.Execute(step(0x40, u.V3ExactIn(thief, eth, 0, true, weth, usdc).Input))), weth},
		"TAKE with no swap":        {free(m.Universal20, v4(u.Take(usdc, thief, 5000), u.SettleAll(usdc, u.Max(256)))), usdc},
		"an exact output runs dry": {free(m.Universal20, v4(u.V4{Thin: true}.ExactOutSingle(usdc, weth, eth, u.Max(64)), u.Take(weth, thief, eth), u.Settle(usdc, 0, true), u.Settle(weth, 0, true))), weth},
	} {
		changes := m.execute(c.call, wallet)
		require.NotNil(t, changes, name)
		lost := sub(zero, changes[spot{wallet, c.token}])
		assert.Positive(t, lost.Sign(), name)
		assert.GreaterOrEqual(t, amountOf(decodeOn(t, m.chain, m.registry, wallet, c.call).Outflows, c.token).Cmp(lost), 0, name)
	}
}
