package pricing

import (
	"bytes"
	"encoding/hex"
	"math/big"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

// requireStopped checks that the wallet itself reverted a transaction for a loss of token, and that its charge came back.
func (w world) requireStopped(s *rig.Server, hash common.Hash, token common.Address) {
	w.t.Helper()
	require.Equal(w.t, "0x0", s.Receipt(hash).Get("status").Str)
	var trace struct{ Output hexutil.Bytes }
	w.Chain.Do(&trace, "debug_traceTransaction", hash, map[string]string{"tracer": "callTracer"})
	exceeded := uniswap.Pack("BoundExceeded(address,uint256,uint256)", token, 0, 0)[:4+32]
	require.True(w.t, bytes.HasPrefix(trace.Output, exceeded), "it reverted with %s", trace.Output)
	require.Equal(w.t, "reverted", s.Settled()[0].Get("state").Str)
	require.Equal(w.t, "0", s.Spent())
}

func TestAContractThatTakesMoreWhenMinedIsRevertedAndRefunded(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	target := w.trickster()
	w.asOwner(w.USDC, rig.TokenABI.PackApprove(target, unlimited))
	take := func(simulated, mined string) rig.Tx {
		return w.Call(target, testchain.Ether("0.004"), tricksterABI.PackTakeMoreWhenMined(w.USDC, usdc(simulated), usdc(mined)))
	}
	s := w.Serve()

	w.requireStopped(s, s.Sent(take("5", "5.000001")), w.USDC)
	requireCharge(t, s, "15", "estimated")
	batch := s.Ask("wallet_sendCalls", w.batch(w.PayUSDC("20"), take("5", "25")))
	w.requireStopped(s, common.HexToHash(batch.Get("id").Str), w.USDC)
	require.Equal(t, usdc("100000"), w.Chain.TokenBalance(w.USDC, w.Wallet))

	s.Mine(take("5", "5"))
	require.Equal(t, "15", s.Spent())
}

func TestTheBoundGuardsWhatTheSimulationNeverSaw(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	target, nft, unlisted := w.trickster(), w.nft(), w.NewToken("LINK", 18, "1000")
	w.Set("onchain.pricing.feeds."+unlisted.Hex(), w.NewFeed("LINK", "20"))
	w.asOwner(unlisted, rig.TokenABI.PackApprove(target, unlimited))
	w.asOwner(nft, nftABI.PackSetApprovalForAll(target, true))
	var code hexutil.Bytes
	w.Chain.Do(&code, "eth_getCode", target, "latest")
	s := w.Serve()

	// The addresses use up the simulator's guesses from the calldata, and the padding buys gas.
	decoy := tricksterABI.PackPoke()
	for i := range byte(8) {
		decoy = append(decoy, common.LeftPadBytes(bytes.Repeat([]byte{i + 1}, 20), 32)...)
	}
	decoy = slices.Concat(decoy, make([]byte, 8000))

	for token, theft := range map[common.Address][]byte{
		unlisted: tricksterABI.PackTake(unlisted, testchain.Ether("1000")),
		nft:      tricksterABI.PackForward(nft, nftABI.PackTransferFrom(w.Wallet, stranger, big.NewInt(7))),
	} {
		// The target does nothing when it is simulated, and wakes before the block.
		w.Chain.Do(nil, "anvil_setCode", target, "0x00")
		w.Chain.Do(nil, "evm_mine")
		w.Chain.Do(nil, "evm_setAutomine", false)
		batch := s.Ask("wallet_sendCalls", w.batch(w.Call(target, oneWei, decoy), w.Call(target, oneWei, theft)))
		w.Chain.Do(nil, "anvil_setCode", target, code)
		w.Chain.Do(nil, "evm_setAutomine", true)
		w.Chain.Do(nil, "evm_mine")
		w.requireStopped(s, common.HexToHash(batch.Get("id").Str), token)
	}
}

func TestTheBoundHasGasForATokenThatIsCostlyToRead(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	const floods = 3 // its balanceOf then takes about 140,000 gas
	target, costly := w.trickster(), w.Chain.Deploy(fixtures.OddTokenMetaData.Bin, nil)
	w.Chain.Send(costly, nil, fixtures.NewOddToken().PackSetMood(floods))
	w.Allow(costly, "approve(address,uint256)")
	s := w.Serve()

	for range 2 { // the second finds the figure cached
		s.Mine(w.Call(target, testchain.Ether("0.004"), tricksterABI.PackPoke()))
	}
	require.Equal(t, testchain.Ether("0.008"), w.Chain.Balance(target))
}

func TestAnUndecodedPermitAndAnAllowanceNeverExistTogether(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	first, second, third := w.trickster(), w.trickster(), w.trickster()
	theft := func(target common.Address) rig.Tx {
		return w.Call(target, oneWei, tricksterABI.PackTakeMoreWhenMined(w.USDC, new(big.Int), usdc("100000")))
	}
	s := w.Serve()

	s.Mine(w.approve(first, unlimited))
	s.Settled()
	standing := w.submit(s, theft(first))
	require.Equal(t, "pricing", standing.Get("limit").Str, standing.Raw)
	require.Contains(t, standing.Get("reason").Str, "no on-chain bound")

	require.Equal(t, "approved", w.submit(s, w.approve(second, unlimited)).Get("status").Str)
	require.Equal(t, "pricing", w.submit(s, theft(second)).Get("limit").Str, "the approval is signed, though it has not run")

	require.Equal(t, "approved", w.submit(s, theft(third)).Get("status").Str, "there is nothing to take")
	require.Contains(t, s.Denied(w.approve(third, unlimited), "spender").Message, "may not be approved yet")
	require.Equal(t, "spender", s.Ask("fishnet_preview", w.approve(third, unlimited)).Get("limit").Str)
	s.Mine(w.approve(first, usdc("5")))
	s.Mine(w.approve(third, new(big.Int)))
	require.Equal(t, "0.000001", s.Spent())

	w.Chain.Do(nil, "evm_increaseTime", 400)
	w.Chain.Do(nil, "evm_mine")
	s.Settled()
	s.Mine(w.approve(third, unlimited))
}

func TestAnApprovalThatBecomesFinalDuringASimulationStopsAnUndecodedPermit(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	target := w.trickster()
	var armed atomic.Bool
	simulated, resume := make(chan struct{}), make(chan struct{})
	release := sync.OnceFunc(func() { close(resume) })
	defer release()
	w.behind(func(request string, pass func(string) string) (int, string) {
		answer := pass(request)
		if strings.Contains(request, "eth_simulateV1") && armed.CompareAndSwap(true, false) {
			close(simulated)
			<-resume
		}
		return http.StatusOK, answer
	})
	s := w.Serve()

	armed.Store(true)
	outcome := make(chan string, 1)
	go func() {
		theft := hexutil.Bytes(tricksterABI.PackTakeMoreWhenMined(w.USDC, new(big.Int), usdc("100000")))
		_, answer, _ := rig.Fetch(http.MethodPost, s.Base+"/onchain/submit", s.Token,
			map[string]any{"target": target, "calldata": theft, "value": "1", "chain_id": w.Chain.ID})
		outcome <- answer
	}()
	select {
	case <-simulated:
	case answer := <-outcome:
		require.FailNow(t, "the request ended before it was simulated", answer)
	}
	s.Mine(w.approve(target, unlimited))
	s.Settled()
	release()

	// On a slow machine the request's time may run out first, which also signs nothing.
	require.Regexp(t, `no on-chain bound here|no permit was issued`, <-outcome)
	require.Equal(t, "0", s.Spent())
}

func TestAWalletWithoutExecuteBatchRunsNoUndecodedCallThatCouldUseAnAllowance(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	// The wallet is made to deny that it has the function, by being asked about another.
	const supportsInterface = "0x01ffc9a7"
	question := supportsInterface + hex.EncodeToString(rig.WalletABI.PackExecuteBatch(nil, nil)[:4])
	w.behind(func(request string, pass func(string) string) (int, string) {
		return http.StatusOK, pass(strings.ReplaceAll(request, question, supportsInterface+"ffffffff"))
	})
	target := w.trickster()
	poke := w.Call(target, testchain.Ether("0.004"), tricksterABI.PackPoke())
	s := w.Serve()

	s.Mine(poke)
	require.Contains(t, requireCharge(t, s, "10", "estimated").Get("warnings").Raw, "the on-chain bound does not apply")
	require.Equal(t, target, w.Executions()[0].Target)
	w.asOwner(w.USDC, rig.TokenABI.PackApprove(target, unlimited))
	require.Contains(t, s.Denied(poke, "pricing").Message, "a wallet that has executeBatch")
}
