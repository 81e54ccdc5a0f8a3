package pricing

import (
	"math/big"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestUndecodedCalldataFollowsTheSetting(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	target := w.trickster()
	w.asOwner(w.USDC, rig.TokenABI.PackApprove(target, unlimited))
	take := func(value *big.Int, amount string) rig.Tx {
		return w.Call(target, value, tricksterABI.PackTake(w.USDC, usdc(amount)))
	}
	s := w.Serve()

	// floor is the default.
	s.Mine(take(testchain.Ether("0.004"), "5"))
	require.Contains(t, requireCharge(t, s, "15", "estimated").Get("warnings").Raw, "calldata was not decoded")
	require.Contains(t, s.Denied(take(nil, "5"), "pricing").Message, `undecoded = "floor"`)
	require.Equal(t, "5000.000001", s.Denied(take(oneWei, "5000"), "max_tx_value_usd").Data.Get("cost_usd").Raw)
	require.Equal(t, "max_tx_value_usd", w.submit(s, take(oneWei, "5000")).Get("limit").Str)
	require.Equal(t, "max_tx_value_usd", s.Refused("wallet_sendCalls", w.batch(w.PayUSDC("60"), take(oneWei, "60"))).Limit())

	w.Set("onchain.pricing.undecoded", "simulate")
	s.Reload()
	s.Mine(take(nil, "7"))
	requireCharge(t, s, "7", "simulated")
	s.Denied(take(nil, "101"), "max_tx_value_usd")
	require.Contains(t, w.submit(s, take(nil, "7")).Get("reason").Str, "needs the on-chain bound")

	w.Set("onchain.pricing.undecoded", "deny")
	s.Reload()
	require.Contains(t, s.Denied(take(oneWei, "0"), "pricing").Message, `undecoded = "deny"`)
	s.Mine(w.PayUSDC("1"))

	require.Equal(t, usdc("12"), w.Chain.TokenBalance(w.USDC, target))
	require.Equal(t, "23", s.Spent())
}

func TestWhatOnlyTheSimulationShowsIsJudgedOnAnyNode(t *testing.T) {
	t.Parallel()
	type filter = func(request string, pass func(string) string) (int, string)
	const method = `"eth_simulateV1"`
	// Anvil's own answer to a method that it lacks, under the given status.
	lacking := func(status int) filter {
		return func(request string, pass func(string) string) (int, string) {
			if !strings.Contains(request, method) {
				return http.StatusOK, pass(request)
			}
			return status, pass(strings.ReplaceAll(request, method, `"eth_absent"`))
		}
	}
	// One error for the whole batch.
	refusing := func(status int, problem string) filter {
		return func(request string, pass func(string) string) (int, string) {
			if !strings.Contains(request, method) {
				return http.StatusOK, pass(request)
			}
			return status, `{"jsonrpc":"2.0","id":null,"error":` + problem + `}`
		}
	}
	for name, node := range map[string]filter{
		"with eth_simulateV1": nil,
		"without it":          lacking(http.StatusOK),
		"403 for that call":   lacking(http.StatusForbidden),
		"403 for the batch":   refusing(http.StatusForbidden, `{"code":-32001,"message":"rpc method is not whitelisted"}`),
		"405 for the batch":   refusing(http.StatusMethodNotAllowed, `{"code":-32601,"message":"no"}`),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w, inUse := newWorld(t), "eth_simulateV1"
			if node != nil {
				w.behind(node)
				inUse = "eth_call"
			}
			target, nft := w.trickster(), w.nft()
			w.Set("onchain.pricing.undecoded", "simulate")
			w.Allow(w.USDC, "grant(address,uint256)", "transfer(address,uint256)")
			s := w.Serve()
			require.Contains(t, s.Log(), "simulation="+inUse)

			require.Contains(t, s.Denied(w.Call(w.USDC, nil, rig.TokenABI.PackGrant(stranger, oneWei)), "spender").Message, "the simulation shows an approval")
			require.Contains(t, s.Denied(w.Call(nft, nil, nftABI.PackGive(stranger, big.NewInt(7))), "pricing").Message, "id 7: an NFT has no price")

			s.Mine(w.Call(w.USDC, nil, rig.TokenABI.PackGrant(target, unlimited)))
			require.Contains(t, s.AwaitAlert("unlimited_approval"), target.Hex())
			s.Denied(w.Call(target, oneWei, tricksterABI.PackTake(w.USDC, usdc("5000"))), "max_tx_value_usd")
			s.Mine(w.Call(target, nil, tricksterABI.PackTake(w.USDC, usdc("5"))))
			s.Mine(w.PayETH("0.004"))
			s.Mine(w.PayUSDC("1"))
			require.Equal(t, "16", s.Spent())

			revert := s.Refused("eth_sendTransaction", w.Call(target, nil, tricksterABI.PackTake(w.USDC, usdc("1000000"))))
			require.EqualValues(t, 3, revert.Code, revert.Message)
		})
	}
}
