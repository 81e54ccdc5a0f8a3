package pricing

import (
	"math/big"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
)

func TestRulesApplyInTheirOrder(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.Set("onchain.limits.daily_spend_cap_usd", 120)
	w.Set("onchain.limits.cooldown_seconds", 3600)
	s := w.Serve()
	s.Mine(w.PayUSDC("90"))

	// Each call breaks its own rule and all that follow.
	mint := rig.TokenABI.PackMint(stranger, oneWei)
	worst := w.Call(stranger, usdc("1000000000000"), mint)
	s.Denied(w.PayUSDC("1"), "cooldown")
	s.Denied(w.PayUSDC("31"), "daily_spend_cap_usd")
	s.Denied(w.PayUSDC("101"), "max_tx_value_usd")
	s.Denied(w.Call(w.USDC, usdc("1000000000000"), mint), "function_selector")
	s.Denied(worst, "whitelist")
	worst["chainId"] = "0x1"
	s.Denied(worst, "chain_id")
	w.Set("onchain.enabled", false)
	s.Reload()
	s.Denied(worst, "disabled")
	require.Len(t, w.Executions(), 1)
}

func TestOnlyKnownSpendersAreApprovedAndRevokingAlwaysPasses(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	contract, nft := w.trickster(), w.nft()
	w.Set("onchain.counterparties.spenders", []string{w.Owner.Hex()})
	w.Set("onchain.limits.daily_spend_cap_usd", 100)
	s := w.Serve()

	s.Denied(w.approve(stranger, oneWei), "spender")
	s.Denied(w.approve(w.Recipient, oneWei), "spender")
	s.Denied(w.Call(nft, nil, nftABI.PackSetApprovalForAll(stranger, true)), "spender")
	s.Denied(w.Call(nft, nil, nftABI.PackTransferFrom(w.Wallet, stranger, big.NewInt(7))), "pricing")
	require.Equal(t, "spender", s.Refused("wallet_sendCalls", w.batch(w.PayUSDC("1"), w.approve(stranger, oneWei), w.approve(stranger, new(big.Int)))).Limit())
	require.Equal(t, "spender", w.submit(s, w.approve(stranger, oneWei)).Get("limit").Str)

	s.Mine(w.approve(w.Owner, usdc("5000")))
	s.Mine(w.approve(contract, unlimited))
	require.Contains(t, requireCharge(t, s, "0", "exact").Get("warnings").Raw, "unlimited approval")
	require.Contains(t, s.AwaitAlert("unlimited_approval"), contract.Hex())

	s.Mine(w.PayUSDC("80"))
	s.Mine(w.PayUSDC("20"))
	require.Contains(t, s.AwaitAlert("high_value_transaction"), "$100.00 of the $100.00 cap")
	require.EqualValues(t, 1, s.Alert("high_value_transaction").Get("count").Int(), "80 % itself is not above it")

	// The cap is used up, the cooldown runs, and the spender is a stranger.
	w.asOwner(w.USDC, rig.TokenABI.PackApprove(stranger, unlimited))
	w.Set("onchain.limits.cooldown_seconds", 3600)
	s.Reload()
	s.Denied(w.approve(contract, oneWei), "cooldown")
	s.Mine(w.approve(stranger, new(big.Int)))
	s.Mine(w.Call(nft, nil, nftABI.PackSetApprovalForAll(stranger, false)))
	require.Equal(t, make([]byte, 32), w.Chain.Call(w.USDC, rig.TokenABI.PackAllowance(w.Wallet, stranger)))
}

func TestEachAgentHasItsOwnLimitsInsideARollingWindow(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.Set("onchain.limits.daily_spend_cap_usd", 150)
	tight, greedy := w.AddAgent("tight"), w.AddAgent("greedy")
	w.Set("agents.tight.limits", map[string]any{"max_tx_value_usd": 20, "daily_spend_cap_usd": 30})
	w.Set("agents.greedy.limits", map[string]any{"max_tx_value_usd": 1000, "daily_spend_cap_usd": 1000})
	s := w.Serve()

	began := time.Now()
	s.As(tight).Denied(w.PayUSDC("21"), "max_tx_value_usd")
	s.As(tight).Mine(w.PayUSDC("20"))
	require.Contains(t, s.As(tight).Denied(w.PayUSDC("11"), "daily_spend_cap_usd").Message, "for agent tight")
	s.As(greedy).Denied(w.PayUSDC("101"), "max_tx_value_usd")
	s.As(greedy).Mine(w.PayUSDC("100"))
	s.Mine(w.PayUSDC("25"))

	s.Kill()
	s.Start()
	denial := s.As(tight).Denied(w.PayUSDC("6"), "daily_spend_cap_usd")
	require.Contains(t, denial.Message, "$145.00 spent in the last 24 hours")
	// Room comes back a day after the first payment, whenever midnight is.
	wait := time.Duration(denial.Data.Get("retry_after_seconds").Int()) * time.Second
	require.WithinRange(t, time.Now().Add(wait), began.Add(24*time.Hour), time.Now().Add(24*time.Hour+5*time.Minute))
	s.As(tight).Mine(w.PayUSDC("5"))
	require.Equal(t, usdc("150"), w.Chain.TokenBalance(w.USDC, w.Recipient))
}

func TestARequestUnderWayIsHeldToAPolicyThatArrivesMeanwhile(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	var armed atomic.Bool
	simulating, resume := make(chan struct{}), make(chan struct{})
	release := sync.OnceFunc(func() { close(resume) })
	defer release()
	w.behind(func(request string, pass func(string) string) (int, string) {
		if strings.Contains(request, "eth_simulateV1") && armed.CompareAndSwap(true, false) {
			close(simulating)
			<-resume
		}
		return http.StatusOK, pass(request)
	})
	s := w.Serve()

	armed.Store(true)
	outcome := make(chan error, 1)
	go func() {
		_, err := s.Send(w.PayUSDC("90"))
		outcome <- err
	}()
	select {
	case <-simulating:
	case err := <-outcome:
		require.FailNow(t, "the send ended before it was simulated", "%v", err)
	}
	w.Set("onchain.limits.max_tx_value_usd", 10)
	s.Reload()
	release()

	// On a slow machine the request's time may run out first, which also sends nothing.
	require.Regexp(t, `exceeds limit \$10.00|fishnet did not send this`, <-outcome)
	require.Equal(t, "0", s.Spent())
}
