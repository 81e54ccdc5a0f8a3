package clients

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
)

func TestAnAgentCanPlan(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	trickster := newTrickster(w)
	small := w.AddAgent("small")
	w.Set("agents.small.limits", object{"max_tx_value_usd": 20, "daily_spend_cap_usd": 30, "cooldown_seconds": 3600})
	s := w.Serve()

	t.Run("a preview tells the cost, and leaves no trace", func(t *testing.T) {
		agent := s.With(t)
		for range 6 { // more than the day allows
			preview := agent.Ask("fishnet_preview", w.PayETH("0.04"))
			require.JSONEq(t, `[true,null,null,100,[]]`, preview.Get("[allowed,limit,reason,cost_usd,warnings]").Raw)
			require.JSONEq(t, `["ETH","0.04",2500,100]`, preview.Get("cost_detail.0.[token_symbol,outgoing_amount,price_usd,total_usd]").Raw)
		}
		batch := agent.Ask("fishnet_preview", object{"calls": []rig.Tx{w.PayETH("0.02"), w.PayUSDC("51")}})
		require.JSONEq(t, `[false,"max_tx_value_usd",101]`, batch.Get("[allowed,limit,cost_usd]").Raw)
		require.Contains(t, agent.Refused("fishnet_preview", object{"calls": 1}).Message, "cannot be a JSON number")

		reverts := agent.Ask("fishnet_preview", w.Call(trickster, nil, trickABI.PackFail([]byte{1, 2, 3, 4})))
		require.JSONEq(t, `[false,null,"execution reverted","0x01020304"]`, reverts.Get("[allowed,limit,reason,revert_data]").Raw)

		require.Empty(t, agent.Decisions())
		require.Empty(t, w.Executions())
		require.Equal(t, "0", agent.Spent())
		require.False(t, s.Alert("transaction_denied").Exists())
	})

	t.Run("a preview gives the denial that the send gets", func(t *testing.T) {
		agent := s.With(t)
		for limit, tx := range map[string]rig.Tx{
			"max_tx_value_usd":  w.PayETH("1"),
			"whitelist":         w.Call(stranger(t), nil, nil),
			"function_selector": w.Call(w.USDC, nil, rig.TokenABI.PackMint(w.Wallet, usdc("1"))),
			"calldata":          w.Call(w.USDC, nil, []byte{1}),
			"spender":           w.Call(w.USDC, nil, rig.TokenABI.PackApprove(stranger(t), usdc("1"))),
		} {
			preview := agent.Ask("fishnet_preview", tx)
			require.Equal(t, limit, preview.Get("limit").Str)
			require.Equal(t, "false", preview.Get("allowed").Raw)
			require.Equal(t, agent.Denied(tx, limit).Data.Get("reason").Str, preview.Get("reason").Str)
		}
	})

	t.Run("the budget shows the limits and the whitelist", func(t *testing.T) {
		agent := s.With(t)
		require.JSONEq(t, fmt.Sprintf(`{
			"wallet": %q, "chain_id": 1337, "enabled": true, "spent_usd": 0, "remaining_usd": 500, "daily_spend_cap_usd": 500,
			"max_tx_value_usd": 100, "require_human_above_usd": null, "spend_window": "rolling_24h", "window_ends_at": null,
			"cooldown_seconds": null, "cooldown_ends_at": null, "max_slippage_bps": 50, "typed_data": false, "max_validity_seconds": 3600,
			"whitelist": {%q: [], %q: ["0x095ea7b3", "0xa9059cbb"], %q: ["0x18178358", %q]}}`,
			strings.ToLower(w.Wallet.Hex()), w.Recipient, w.USDC, trickster, hexutil.Encode(trickABI.PackFail(nil)[:4])),
			agent.Ask("fishnet_budget").Raw)
	})

	t.Run("the budget is the one that the agent will run into", func(t *testing.T) {
		agent, limited := s.With(t), s.With(t).As(small)
		figures := func(a rig.Agent) string {
			return a.Ask("fishnet_budget").Get("[spent_usd,remaining_usd,daily_spend_cap_usd,max_tx_value_usd]").Raw
		}
		agent.Mine(w.PayUSDC("100"))
		limited.Mine(w.PayUSDC("12.5"))
		require.Equal(t, "[112.5,387.5,500,100]", figures(agent))
		require.Equal(t, "[12.5,17.5,30,20]", figures(limited))

		budget, sentAt := limited.Ask("fishnet_budget"), limited.Decisions()[0].Get("timestamp").Int()
		require.InDelta(t, sentAt+3600, budget.Get("cooldown_ends_at").Int(), 1)
		require.InDelta(t, sentAt+24*3600, budget.Get("window_ends_at").Int(), 60)
		require.Equal(t, gjson.Null, agent.Ask("fishnet_budget").Get("cooldown_ends_at").Type)
		waiting := limited.Ask("fishnet_preview", w.PayUSDC("1"))
		require.Equal(t, "cooldown", waiting.Get("limit").Str)
		require.Positive(t, waiting.Get("retry_after_seconds").Int())
		require.Equal(t, "daily_spend_cap_usd", limited.Ask("fishnet_preview", w.PayUSDC("18")).Get("limit").Str)

		for _, amount := range []string{"100", "100", "100", "80"} {
			agent.Mine(w.PayUSDC(amount))
		}
		require.Equal(t, "[492.5,7.5,500,20]", figures(limited))
	})

	t.Run("both show the operator's stop", func(t *testing.T) {
		s.Operate(http.MethodPost, "/api/stop", object{})
		require.Equal(t, "false", s.With(t).Ask("fishnet_budget").Get("enabled").Raw)
		require.Equal(t, "disabled", s.With(t).Ask("fishnet_preview", w.PayUSDC("1")).Get("limit").Str)
	})
}
