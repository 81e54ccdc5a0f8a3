package core

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestGoingLiveAsTheManualSays(t *testing.T) {
	t.Parallel()
	chain, dir, listen := testchain.Start(t), t.TempDir(), rig.ReservePort(t)
	env := []string{"NODE_URL=" + chain.URL, "OWNER=" + chain.Accounts[1].Hex()}
	steps := codeBlocks(t, "docs/going-live.md", "sh")
	find := func(text, pattern string) string {
		match := regexp.MustCompile(pattern).FindStringSubmatch(text)
		require.NotNil(t, match, text)
		return match[1]
	}

	fresh := shell(t, dir, env, steps[0])
	chain.Fund(common.HexToAddress(find(fresh, `relayer +(0x\w+)`)), testchain.Ether("1"))
	wallet := common.HexToAddress(find(shell(t, dir, env, steps[1]), `(0x[0-9a-fA-F]{40})\b`))
	chain.Fund(wallet, testchain.Ether("1"))
	require.Equal(t, chain.Accounts[1], common.BytesToAddress(chain.Call(wallet, rig.WalletABI.PackOwner())))

	// The starter ends with the whitelist. Anvil has no built-in feed, so one is added.
	_, payee := testchain.NewKey(t)
	feed := chain.Deploy(fixtures.TestFeedMetaData.Bin, rig.FeedABI.PackConstructor("ETH / USD", 8, testchain.Units("2500", 8)))
	config, err := os.OpenFile(filepath.Join(dir, "fishnet.toml"), os.O_APPEND|os.O_WRONLY, 0)
	require.NoError(t, err)
	_, err = fmt.Fprintf(config, "%q = []\n[onchain.pricing.feeds]\n%q = %q\n", payee.Hex(), rig.Native, feed.Hex())
	require.NoError(t, err)
	require.NoError(t, config.Close())

	check, serve, _ := strings.Cut(steps[2], "\n")
	require.Contains(t, shell(t, dir, env, check), "ETH is $2500")
	env = append(env, "FISHNET_SERVER_LISTEN="+listen, "FISHNET_SERVER_ADMIN_LISTEN=127.0.0.1:0")
	running, stop := context.WithCancel(t.Context())
	server := rig.Command(running, dir, env, rig.Binary(t), strings.Fields(serve)[1:]...)
	require.NoError(t, server.Start())
	defer func() { stop(); _ = server.Wait() }()

	agent := rig.Agent{Base: "http://" + listen, ChainID: chain.ID, Token: path.Base(find(fresh, `RPC URL +(\S+)`))}.With(t)
	rig.Until(t, "it is ready", func() bool {
		status, _, _ := rig.Fetch(http.MethodGet, agent.Base+"/readyz", "", nil)
		return status == http.StatusOK
	})
	pay := rig.Tx{"to": payee, "value": (*hexutil.Big)(testchain.Ether("0.004"))}
	agent.Mine(pay)
	agent.Denied(pay, "cooldown")
	requireUnits(t, "0.004", 18, chain.Balance(payee))
	require.Equal(t, gjson.True, gjson.Get(shell(t, dir, env, "fishnet-rpc check --json"), "onchain.enabled").Type)
}

func TestEveryLinkInTheManualLeadsSomewhere(t *testing.T) {
	t.Parallel()
	pages, err := filepath.Glob(filepath.Join(testchain.Root(), "docs", "*.md"))
	require.NoError(t, err)
	link, heading, dropped := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`(?m)^#+ (.*)`), regexp.MustCompile(`[^\w -]`)
	for _, page := range append(pages, filepath.Join(testchain.Root(), "README.md")) {
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		for _, match := range link.FindAllStringSubmatch(string(text), -1) {
			target := page
			if match[1] != "" {
				target = filepath.Join(filepath.Dir(page), match[1])
			}
			_, err := os.Stat(target)
			require.NoError(t, err, page)
			content, _ := os.ReadFile(target)
			anchors := []string{""}
			for _, title := range heading.FindAllStringSubmatch(string(content), -1) {
				anchors = append(anchors, strings.ReplaceAll(dropped.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
			}
			require.Contains(t, anchors, match[2], "%s links to %s", page, target)
		}
	}
}
