package core

import (
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
)

func TestAnEditSwapsThePolicyAndAnInvalidOneDoesNot(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	s := w.Serve()
	s.Mine(w.PayUSDC("60"))

	posted := make(chan string, 100)
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		posted <- string(body)
	}))
	t.Cleanup(hook.Close)
	w.Set("webhooks.ops", map[string]any{"url": hook.URL, "alerts": []string{"config_invalid"}})
	w.Set("onchain.limits.max_tx_value_usd", 50)
	w.Set("onchain.pricing.feeds."+rig.Native, w.NewFeed("ETH", "5000"))
	s.Reload()
	s.Denied(w.PayUSDC("60"), "max_tx_value_usd")
	s.Mine(w.PayETH("0.001"))
	require.Equal(t, "65", s.Spent())

	w.Set("onchain.limits.max_tx_value_usd", 1000)
	w.Set("onchain.limits.cooldown_secs", 5)
	w.Save()
	require.Contains(t, s.AwaitAlert("config_invalid"), "cooldown_seconds")
	rig.Until(t, "the webhook has the alert", func() bool { return len(posted) > 0 })
	require.Equal(t, "config_invalid", gjson.Get(<-posted, "alert.kind").Str)
	s.Denied(w.PayUSDC("60"), "max_tx_value_usd")

	require.NoError(t, os.Remove(w.ConfigFile()))
	rig.Until(t, "the missing file is reported", func() bool { return strings.Contains(s.Log(), "does not exist") })
	s.Denied(w.PayUSDC("60"), "max_tx_value_usd")

	w.Set("onchain.limits.cooldown_secs", nil)
	s.Reload()
	s.Mine(w.PayUSDC("200"))
}

func TestSIGHUPReloadsAFileThatLooksUnchanged(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	w.Set("onchain.limits.max_tx_value_usd", 11)
	s := w.Serve()
	before, err := os.Stat(w.ConfigFile())
	require.NoError(t, err)
	text, err := os.ReadFile(w.ConfigFile())
	require.NoError(t, err)

	s.Signal(syscall.SIGSTOP)
	edited := strings.Replace(string(text), "max_tx_value_usd = 11", "max_tx_value_usd = 22", 1)
	require.NoError(t, os.WriteFile(w.ConfigFile(), []byte(edited), 0o600))
	require.NoError(t, os.Chtimes(w.ConfigFile(), before.ModTime(), before.ModTime()))
	s.Signal(syscall.SIGCONT)
	s.Signal(syscall.SIGHUP)
	rig.Until(t, "the new limit holds", func() bool { return s.Ask("fishnet_budget").Get("max_tx_value_usd").Int() == 22 })
}

// Under one policy the target is unlisted, and under the other the amount is too high.
func TestNoRequestSeesHalfOfAReload(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	w.Set("onchain.limits.max_tx_value_usd", 5)
	s := w.Serve()
	stop, errs := make(chan struct{}), make([][]error, 2)
	var agents sync.WaitGroup
	for i := range errs {
		agents.Go(func() {
			for {
				select {
				case <-stop:
					return
				default:
					_, err := s.Send(w.PayETH("0.004"))
					errs[i] = append(errs[i], err)
				}
			}
		})
	}
	for range 2 {
		w.Set("onchain.limits.max_tx_value_usd", 100)
		w.Set("onchain.whitelist."+w.Recipient.Hex(), nil)
		s.Reload()
		s.Denied(w.PayETH("0.004"), "whitelist")
		w.Set("onchain.limits.max_tx_value_usd", 5)
		w.Allow(w.Recipient)
		s.Reload()
		s.Denied(w.PayETH("0.004"), "max_tx_value_usd")
	}
	close(stop)
	agents.Wait()
	for _, err := range append(errs[0], errs[1]...) {
		require.ErrorContains(t, err, "fishnet denied")
	}
}

func TestAgentsAreAddedAndRevokedWhileItRuns(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	s := w.Serve()
	// An edit that needs a restart must not hold up the others.
	w.Set("server.max_batch_calls", 5)
	s.Reload()
	require.Contains(t, s.AwaitAlert("config_invalid"), "[server]")

	added := s.As(gjson.Get(w.Run("agent", "add", "second", "--json").OK(t), "token").Str)
	accepted := func(a rig.Agent) bool {
		_, err := a.Call("eth_accounts")
		return err == nil
	}
	rig.Until(t, "the new token works", func() bool { return accepted(added) })
	w.Run("agent", "revoke", "default").OK(t)
	rig.Until(t, "the old token is refused", func() bool { return !accepted(s.Agent) })
	added.Mine(w.PayETH("0.004"))
}

func TestAChangeOfTokensIsAuditedAlsoWhenMadeWhileStopped(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	s := w.Serve()
	w.AddAgent("second")
	w.AddAgent("third")
	s.Reload()
	s.Stop()
	w.AddAgent("second")
	w.Set("agents.third", nil)
	w.Save()
	s.Start()

	var changes []string
	for line := range strings.Lines(w.Run("audit", "export").OK(t)) {
		if body := gjson.Get(line, "body"); body.Get("holder").Exists() {
			changes = append(changes, body.Get("action").Str+": "+body.Get("holder").Str)
		}
	}
	require.Equal(t, []string{
		"token_added: agent second", "token_added: agent third", "token_replaced: agent second", "token_revoked: agent third",
	}, changes)
}

func TestOwnerPausesRotatesTheSignerAndWithdraws(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	s := w.Serve()
	owner := func(args ...string) {
		w.Run(append([]string{"wallet", "--owner-key", "file:" + w.KeyFile("owner")}, args...)...).OK(t)
	}
	owner("pause")
	require.Contains(t, s.Denied(w.PayETH("0.004"), "disabled").Message, "paused")
	owner("unpause")
	s.Mine(w.PayETH("0.004"))

	// First the new key takes the old one's place, and then the config points at another.
	for _, point := range []func(){
		func() { require.NoError(t, os.Rename(w.KeyFile("next"), w.KeyFile("signer"))) },
		func() { w.Set("keys.signer", "file:keys/next.hex"); w.Save() },
	} {
		owner("set-signer", w.NewKey("next").Hex())
		spent := s.Spent()
		require.Contains(t, s.Refused("eth_sendTransaction", w.PayETH("0.004")).Message, "must configure the new key")
		require.Equal(t, spent, s.Spent())
		rig.Until(t, "it is not ready", func() bool { return !s.Ready() })
		point()
		s.AwaitReady()
		s.Mine(w.PayETH("0.004"))
	}

	s.Stop()
	owner("withdraw", "--to", w.Recipient.Hex())
	owner("withdraw", "--to", w.Recipient.Hex(), "--token", w.USDC.Hex())
	requireUnits(t, "100", 18, w.Chain.Balance(w.Recipient))
	requireUnits(t, "100000", 6, w.Chain.TokenBalance(w.USDC, w.Recipient))

	s.Start()
	var logged []string
	rig.Until(t, "the withdrawals are logged", func() bool {
		logged = nil
		for line := range strings.Lines(w.Run("audit", "export").OK(t)) {
			if body := gjson.Get(line, "body"); body.Get("event").Exists() {
				logged = append(logged, body.Get("action").Str+" "+body.Get("event.amount").Str)
			}
		}
		return slices.Contains(logged, "wallet_withdrawn 100000000000")
	})
	require.Equal(t, []string{
		"wallet_paused ", "wallet_unpaused ", "signer_changed ", "signer_changed ",
		"wallet_withdrawn 99988000000000000000", "wallet_withdrawn 100000000000",
	}, logged)
}

func TestMetricsFollowDecisionsAndStayOffTheAgentPort(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	s := w.Serve()
	s.Mine(w.PayETH("0.004"))
	s.Denied(w.PayETH("1"), "max_tx_value_usd")
	s.Settled()

	_, metrics, err := rig.Fetch(http.MethodGet, s.Admin+"/metrics", "", nil)
	require.NoError(t, err)
	require.Subset(t, strings.Split(metrics, "\n"), []string{
		`fishnet_decisions_total{chain="1337",limit="",result="approved",route="send"} 1`,
		`fishnet_decisions_total{chain="1337",limit="max_tx_value_usd",result="denied",route="send"} 1`,
		`fishnet_decision_seconds_count{chain="1337"} 2`, `fishnet_alerts{kind="transaction_denied"} 1`,
		"fishnet_spent_usd 10", "fishnet_daily_spend_cap_usd 500", `fishnet_pending{chain="1337"} 0`, "fishnet_stopped 0", "fishnet_ledger_up 1",
	})
	require.Contains(t, metrics, `fishnet_relayer_balance_eth{chain="1337"} `)
	status, _, err := rig.Fetch(http.MethodGet, s.Base+"/metrics", w.Token, nil)
	require.NoError(t, err)
	require.Equal(t, http.StatusNotFound, status)
}
