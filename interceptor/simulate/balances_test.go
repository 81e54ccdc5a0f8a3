package simulate_test

import (
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/vm"
	"github.com/ethereum/go-ethereum/core/vm/program"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
)

// The moods of OddToken.
const (
	reverts = iota + 1
	burnsGas
	floods
)

func TestNetChangesAreMeasuredInOneRoundTrip(t *testing.T) {
	w := newWorld(t)
	w.everywhere(func(r rig) {
		result := r.run(simulate.Request{
			Calls: list(
				pay(stranger, 7),
				call(w.trickster, tricksterABI.PackTake(w.usdc, n(300))),
				call(w.usdc, tokenABI.PackMint(w.wallet, n(100))),
				call(w.odd, oddABI.PackMint(w.wallet, n(5))),
			),
			Tokens:    list(w.usdc, w.odd, w.usdc, decode.Native, w.trickster, stranger),
			Receivers: list(stranger, w.trickster, stranger, w.wallet),
		})
		require.Equal(r, list(amount(decode.Native, 7), amount(w.usdc, 200)), result.Lost)
		require.Equal(r, list(amount(w.odd, 5)), result.Gained)
		require.Equal(r, list(amount(decode.Native, 7), amount(w.usdc, 300)), result.Received)
		require.Equal(r, list(decode.Native, w.usdc, w.odd), result.Touched, "what is no token is absent")
		require.Empty(r, result.Approvals)
		require.Equal(r, 1, r.node.trips)
	})
}

// calling returns code that makes one call, ignores its outcome, and stops.
func calling(to common.Address, value int, data []byte) []byte {
	return program.New().Mstore(data, 0).Call(nil, to, value, 0, len(data), 0, 0).Bytes()
}

func TestUnwatchedTokenIsFoundInCalldataOrLogs(t *testing.T) {
	w := newWorld(t)
	thief := w.place(calling(w.usdc, 0, tokenABI.PackTransferFrom(w.wallet, stranger, n(40))))
	w.asWallet(call(w.usdc, tokenABI.PackApprove(thief, n(40))))
	w.everywhere(func(r rig) {
		require.Equal(r, list(amount(w.usdc, 9)), r.ok(call(w.trickster, tricksterABI.PackTake(w.usdc, n(9)))).Lost)
		require.Equal(r, list(amount(w.usdc, 40)), r.run(simulate.Request{Calls: list(pay(thief, 0)), Tokens: list(w.usdc)}).Lost)
		require.Equal(r, 2, r.node.trips)
		if r.logs {
			result := r.ok(pay(thief, 1))
			require.Equal(r, list(amount(decode.Native, 1), amount(w.usdc, 40)), result.Lost)
			require.Equal(r, list(decode.Native, w.usdc), result.Touched)
			require.Equal(r, 4, r.node.trips)
		}
	})
}

func TestETHIsMeasuredByBalanceWhereTransferLogsMislead(t *testing.T) {
	w := newWorld(t)
	// Pays the wallet 50 wei and then reverts, inside a caller that carries on.
	undone := w.place(append(calling(w.wallet, 50, nil), program.New().Push(0).Push(0).Op(vm.REVERT).Bytes()...))
	catcher := w.place(calling(undone, 50, nil))
	selfDestructs := w.place(program.New().Selfdestruct(w.wallet).Bytes())
	w.Fund(selfDestructs, n(30))
	w.everywhere(func(r rig) {
		require.Equal(r, list(amount(decode.Native, 50)), r.ok(pay(catcher, 50)).Lost)
		require.Equal(r, list(amount(decode.Native, 30)), r.ok(pay(selfDestructs, 10)).Gained)
	})
}

func TestWETHWrapsAndUnwrapsThroughTheGasStipend(t *testing.T) {
	w := newWorld(t)
	weth := w.Deploy(w.fromNPM("@uniswap/v2-periphery/build/WETH9.json", `"bytecode": "([0-9a-f]+)"`), nil)
	w.asWallet(decode.Call{To: weth, Value: n(100), Data: encode("deposit()")})
	w.everywhere(func(r rig) {
		wrap := r.ok(decode.Call{To: weth, Value: n(5), Data: encode("deposit()")})
		require.Equal(r, list(amount(decode.Native, 5)), wrap.Lost)
		require.Equal(r, list(amount(weth, 5)), wrap.Gained)
		unwrap := r.ok(call(weth, encode("withdraw(uint256)", []byte{60})))
		require.Equal(r, list(amount(weth, 60)), unwrap.Lost)
		require.Equal(r, list(amount(decode.Native, 60)), unwrap.Gained)
	})
}

func TestBalanceThatStopsBeingReadableIsWhollyLost(t *testing.T) {
	w := newWorld(t)
	w.everywhere(func(r rig) {
		for _, mood := range []uint8{reverts, burnsGas} {
			require.Equal(r, list(amount(w.odd, 1000)), r.ok(call(w.odd, oddABI.PackSetMood(mood))).Lost)
		}
	})
}

func TestUnreadableTokenIsChargedByItsLogs(t *testing.T) {
	w := newWorld(t)
	w.Send(w.odd, nil, oddABI.PackSetMood(reverts))
	w.everywhere(func(r rig) {
		result := r.ok(call(w.trickster, tricksterABI.PackTake(w.odd, n(70))))
		require.Equal(r, list(decode.Native), result.Touched)
		if r.logs {
			require.Equal(r, list(amount(w.odd, 70)), result.Lost)
		}
	})
}

func TestHostileTokensCannotHideAnotherTokensLoss(t *testing.T) {
	w := newWorld(t)
	var hostile []common.Address
	for _, mood := range []uint8{burnsGas, burnsGas, floods, floods} {
		token := w.Deploy(fixtures.OddTokenMetaData.Bin, nil)
		w.Send(token, nil, oddABI.PackSetMood(mood))
		hostile = append(hostile, token)
	}
	var swarm []common.Address
	for range 200 {
		swarm = append(swarm, w.place([]byte{byte(vm.INVALID)}))
	}
	take := list(call(w.trickster, tricksterABI.PackTake(w.usdc, n(300))))
	w.everywhere(func(r rig) {
		require.Equal(r, list(amount(w.usdc, 300)), r.run(simulate.Request{Calls: take, Tokens: append(hostile, w.usdc)}).Lost)

		_, err := r.Simulator.Run(r.Context(), simulate.Request{Wallet: w.wallet, Calls: take, Tokens: append(swarm, w.usdc)})
		require.Error(r, err, "when the gas runs out there is no result at all")
	})
}

func TestTooManyDecoysAreAnErrorAndNotIgnored(t *testing.T) {
	w := newWorld(t)
	transferLog := program.New().Push(1).Push(0).Op(vm.MSTORE).Push(stranger).Push(w.wallet).
		Push(crypto.Keccak256([]byte("Transfer(address,address,uint256)"))).Push(32).Push(0).Op(vm.LOG3).Bytes()
	var code []byte
	var decoys [][]byte
	for range 60 {
		decoy := w.place(transferLog)
		code, decoys = append(code, calling(decoy, 0, nil)...), append(decoys, decoy[:])
	}
	noisy := call(w.place(code), encode("noise()", decoys...))
	w.everywhere(func(r rig) {
		_, err := r.Simulator.Run(r.Context(), simulate.Request{Wallet: w.wallet, Calls: list(noisy)})
		require.ErrorContains(r, err, "more than 48")
	})
}

func TestCallsBehindRunFirstAndMayFail(t *testing.T) {
	w := newWorld(t)
	burner := w.place([]byte{byte(vm.INVALID)})
	take := call(w.trickster, tricksterABI.PackTake(w.usdc, n(800)))
	behind := list(
		pay(stranger, 600),
		call(w.trickster, tricksterABI.PackFail([]byte("no"))),
		pay(burner, 0),
		pay(stranger, 600), // more than is left
		call(w.usdc, tokenABI.PackApprove(w.trickster, n(800))),
	)
	w.everywhere(func(r rig) {
		require.True(r, r.run(simulate.Request{Calls: list(take)}).Reverted)

		result := r.run(simulate.Request{Behind: behind, Calls: list(take, pay(stranger, 400))})
		require.Equal(r, list(amount(decode.Native, 400), amount(w.usdc, 800)), result.Lost)
		require.Empty(r, result.Approvals)

		require.Contains(r, r.run(simulate.Request{Behind: behind, Calls: list(pay(stranger, 401))}).RevertReason, "balance")
	})
}

func TestRequestCanNameAnEarlierBlock(t *testing.T) {
	w := newWorld(t)
	var before hexutil.Big
	w.Do(&before, "eth_blockNumber")
	spendAll := call(w.usdc, tokenABI.PackTransfer(stranger, n(1000)))
	w.asWallet(spendAll)
	for _, old := range []bool{false, true} {
		r := rig{T: t, Simulator: simulate.New(&tap{Client: w.RPC, old: old}), wallet: w.wallet, logs: !old}
		require.True(t, r.run(simulate.Request{Calls: list(spendAll)}).Reverted)
		require.Equal(t, list(amount(w.usdc, 1000)), r.run(simulate.Request{Calls: list(spendAll), Block: before.ToInt()}).Lost)
	}
}

func BenchmarkRun(b *testing.B) {
	w := newWorld(b)
	req := simulate.Request{Wallet: w.wallet, Calls: list(call(w.usdc, tokenABI.PackTransfer(stranger, n(1)))), Tokens: list(w.usdc, w.odd)}
	for name, old := range map[string]bool{"eth_simulateV1": false, "eth_call": true} {
		b.Run(name, func(b *testing.B) {
			s := simulate.New(&tap{Client: w.RPC, old: old})
			for b.Loop() {
				_, err := s.Run(b.Context(), req)
				require.NoError(b, err)
			}
		})
	}
}
