package simulate_test

import (
	"bytes"
	"errors"
	"math/big"
	"net/url"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/vm"
	"github.com/ethereum/go-ethereum/core/vm/program"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestFailuresAreResultsThatSayWhy(t *testing.T) {
	w := newWorld(t)
	burner := w.place([]byte{byte(vm.INVALID)})
	flooder := w.place(program.New().Push(500_000).Push(0).Op(vm.REVERT).Bytes())
	refusal := decode.Call{To: w.trickster, Value: n(5), Data: tricksterABI.PackFail([]byte("because"))}
	w.everywhere(func(r rig) {
		fails := func(calls ...decode.Call) simulate.Result {
			result := r.run(simulate.Request{Calls: calls})
			require.True(r, result.Reverted)
			require.Empty(r, result.Lost)
			return result
		}
		require.Equal(r, []byte("because"), fails(pay(stranger, 1), refusal, pay(stranger, 1)).RevertData)
		require.Contains(r, fails(call(w.trickster, tricksterABI.PackFail(nil))).RevertReason, "without a reason")
		require.Contains(r, fails(pay(burner, 0)).RevertReason, "out of gas")
		require.Contains(r, fails(pay(burner, 0), pay(burner, 0)).RevertReason, "out of gas")
		require.Contains(r, fails(pay(stranger, 1001)).RevertReason, "balance is too low")
		require.Contains(r, fails(pay(stranger, 600), pay(stranger, 600)).RevertReason, "balance is too low")
		require.Len(r, fails(pay(flooder, 0)).RevertData, 8192)

		require.Equal(r, list(amount(decode.Native, 1000)), r.ok(pay(stranger, 1000)).Lost, "no fee is taken")
	})
}

func TestGasUsedIsCloseToATransactions(t *testing.T) {
	w := newWorld(t)
	transfer := call(w.usdc, tokenABI.PackTransfer(stranger, n(1)))
	bulky := call(stranger, bytes.Repeat([]byte{1}, 120_000))
	w.everywhere(func(r rig) {
		for _, c := range list(transfer, bulky, call(w.trickster, tricksterABI.PackTake(w.usdc, n(1)))) {
			var needed hexutil.Uint64
			require.NoError(r, r.node.Call(&needed, "eth_estimateGas", map[string]any{"from": w.wallet, "to": c.To, "data": hexutil.Bytes(c.Data)}))
			got := r.run(simulate.Request{Calls: list(c), Tokens: list(w.usdc)}).GasUsed
			require.InEpsilon(r, uint64(needed), got, 0.06)
		}
		// The second transfer finds its slots warm in the probe, but would not in a transaction of its own.
		require.GreaterOrEqual(r, r.run(simulate.Request{Behind: list(transfer), Calls: list(transfer)}).GasUsed, uint64(34_000))
	})
}

func TestLongBatchFitsInTheBlock(t *testing.T) {
	w := newWorld(t)
	var calls []decode.Call
	for range 40 {
		calls = append(calls, call(w.usdc, tokenABI.PackTransfer(stranger, n(2))))
	}
	w.everywhere(func(r rig) {
		require.Equal(r, list(amount(w.usdc, 80)), r.run(simulate.Request{Behind: calls, Calls: calls}).Lost)
	})
}

// tellsTime reverts with the block's time and number.
var tellsTime = program.New().Op(vm.TIMESTAMP).Push(0).Op(vm.MSTORE, vm.NUMBER).Push(32).Op(vm.MSTORE).Push(64).Push(0).Op(vm.REVERT).Bytes()

func (r rig) requireNextBlock(teller common.Address) {
	r.Helper()
	var head struct{ Number, Timestamp hexutil.Uint64 }
	require.NoError(r, r.node.Call(&head, "eth_getBlockByNumber", "latest", false))
	earliest := max(int64(head.Timestamp)+1, time.Now().Unix())
	told := r.run(simulate.Request{Calls: list(pay(teller, 0))}).RevertData
	at := new(big.Int).SetBytes(told[:32]).Int64()
	require.GreaterOrEqual(r, at, earliest)
	require.LessOrEqual(r, at, max(earliest, time.Now().Unix())+31)
	if r.logs {
		require.EqualValues(r, head.Number+1, new(big.Int).SetBytes(told[32:]).Uint64())
	}
}

func TestCallsRunInTheNextBlock(t *testing.T) {
	w := newWorld(t)
	teller := w.place(tellsTime)
	w.everywhere(func(r rig) { r.requireNextBlock(teller) }) // go-ethereum's head is from 1970
}

func TestTimeFollowsAChainThatJumpsAheadAndBack(t *testing.T) {
	for _, old := range []bool{false, true} {
		w := &world{Chain: testchain.Start(t), t: t}
		teller, node := w.place(tellsTime), &tap{Client: w.RPC, old: old}
		r := rig{t, simulate.New(node), node, stranger, !old}
		r.requireNextBlock(teller)

		var snapshot string
		w.Do(&snapshot, "evm_snapshot")
		w.Do(nil, "evm_increaseTime", 86400)
		w.Do(nil, "evm_mine")
		r.requireNextBlock(teller)
		w.Do(nil, "evm_revert", snapshot)
		r.requireNextBlock(teller)
	}
}

func TestMissingMethodIsRememberedButAnOutageIsNot(t *testing.T) {
	w := newWorld(t)
	node := &tap{Client: w.RPC}
	s := simulate.New(node)
	for _, node.failure = range []error{
		errors.New("connection reset"),
		nodeSays{-32005, "method eth_simulateV1 rate limit exceeded"},
		nodeSays{-32000, "historical state is not available"},
		rpc.HTTPError{StatusCode: 503, Body: []byte("method not available")},
		&url.Error{Op: "Post", URL: "https://node.invalid/SECRET", Err: errors.New("EOF")},
	} {
		_, err := s.Method(t.Context(), w.wallet)
		require.Error(t, err)
		require.NotContains(t, err.Error(), "SECRET")
	}
	node.failure = nil
	method, err := s.Method(t.Context(), w.wallet)
	require.NoError(t, err)
	require.Equal(t, "eth_simulateV1", method)

	for _, refusal := range []error{
		nodeSays{-32601, "no"},
		nodeSays{-32600, "Unsupported method: eth_simulateV1"},
		nodeSays{-32001, "rpc method is not whitelisted"},
		rpc.HTTPError{StatusCode: 403, Body: []byte(`{"error":"method eth_simulateV1 not allowed"}`)},
	} {
		node := &tap{Client: w.RPC, failure: refusal}
		s := simulate.New(node)
		_, _ = s.Method(t.Context(), w.wallet)
		node.failure = nil
		method, err := s.Method(t.Context(), w.wallet)
		require.NoError(t, err)
		require.Equal(t, "eth_call", method)
		require.Equal(t, 1, node.asks)
	}
}

func TestNodeWithoutBlockOverridesStillSimulates(t *testing.T) {
	w := newWorld(t)
	node := &tap{Client: w.RPC, old: true, ancient: true}
	r := rig{t, simulate.New(node), node, w.wallet, false}
	require.Equal(t, list(amount(decode.Native, 3)), r.ok(pay(stranger, 3)).Lost)
	node.trips = 0
	r.ok(pay(stranger, 3))
	require.Equal(t, 1, node.trips)
}
