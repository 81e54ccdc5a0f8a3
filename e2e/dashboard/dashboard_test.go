// Package dashboard drives the dashboard of the built binary in headless Chromium.
//
// With SCREENSHOTS=DIR, the pages are also saved there as images.
package dashboard

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/admin"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

type given = map[string]any

// browse runs testdata/NAME.mjs, which asserts on what the pages show.
func browse(t *testing.T, name string, facts given) {
	t.Helper()
	for _, program := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(program); err == nil && facts["chromium"] == nil {
			facts["chromium"] = path
		}
	}
	testchain.Need(t, facts["chromium"] != nil, "Chromium", "apt-get install chromium")
	text, err := json.Marshal(facts)
	require.NoError(t, err)
	rig.Node(t, filepath.Join("e2e", "dashboard", "testdata", name+".mjs"), []string{"GIVEN=" + string(text)})
}

func login(w *rig.World, s *rig.Server) string {
	return admin.LoginURL(strings.Replace(s.Admin, "127.0.0.1", "localhost", 1), w.OperatorToken)
}

func TestThePagesShowWhatTheDemoDid(t *testing.T) {
	t.Parallel()
	p := rig.Dev(t, rig.Binary(t), "--demo")
	p.Settled()
	export := filepath.Join(t.TempDir(), "audit.jsonl")
	browse(t, "tour", given{"login": p.DashboardURL, "rpc": p.RPCURL, "recipient": p.Recipient, "export": export})

	rig.Fishnet(t, filepath.Dir(p.Config), "audit", "verify", export).OK(t)
}

func TestAPasskeyLetsAHeldSendThroughOnce(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	w.Set("onchain.approval.require_human_above_usd", 20)
	other := w.AddAgent("other")
	s := w.Serve()
	browse(t, "passkeys", given{
		"login": login(w, s), "rpc": s.URL(), "otherRPC": s.As(other).URL(), "recipient": w.Recipient.Hex(),
		"approved": w.PayUSDC("40"), "rejected": w.PayETH("0.02"),
	})

	s.Settled()
	require.Len(t, w.Executions(), 1)
	require.Equal(t, "40", s.Spent())
	require.Contains(t, s.AwaitAlert("passkey_changed"), "If you did not do this")
}

func TestTheStopSwitchAndAPriceEditApplyAtOnceAndSurviveARestart(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	token := w.NewToken(`<img src=x onerror=a()>`, 18, "1000")
	w.Allow(token, "transfer(address,uint256)")
	w.Set("onchain.chains.1337.explorer_url", "https://explorer.example")
	stale, feed := w.NewToken("OLD", 18, "1"), w.NewFeed("OLD", "3")
	w.Chain.Send(feed, nil, rig.FeedABI.PackSet(testchain.Units("3", 8), testchain.Units("1000", 0)))
	w.Allow(stale, "transfer(address,uint256)")
	w.Set("onchain.pricing.feeds."+stale.Hex(), feed)
	w.Save()
	written, err := os.ReadFile(w.ConfigFile())
	require.NoError(t, err)
	written = append([]byte("# The operator's own comment.\n"), written...)
	require.NoError(t, os.WriteFile(w.ConfigFile(), written, 0o600))

	s := w.Serve()
	pay := w.Call(token, nil, rig.TokenABI.PackTransfer(w.Recipient, testchain.Ether("100")))
	browse(t, "controls", given{"login": login(w, s), "rpc": s.URL(), "token": token.Hex(), "pay": pay})
	s.Settled()
	s.Kill()
	s.Start()

	require.Contains(t, s.Denied(pay, "disabled").Message, "the operator has stopped all signing")
	s.Operate(http.MethodPost, "/api/resume", nil)
	s.Mine(pay)
	require.Equal(t, "50", s.Spent(), "twice 100 tokens at the $0.25 that was entered")
	after, err := os.ReadFile(w.ConfigFile())
	require.NoError(t, err)
	require.Equal(t, string(written), string(after))

	s.Operate(http.MethodDelete, "/api/prices/1337/"+token.Hex(), nil)
	require.Contains(t, s.Denied(pay, "pricing").Message, "no price source")
}
