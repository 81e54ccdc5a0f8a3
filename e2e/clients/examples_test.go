package clients

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func example(t *testing.T, p *rig.Playground, name string, args ...string) string {
	return rig.Node(t, "examples/"+name+".mjs", append(p.Env(), "WETH="+p.WETH.Hex(), "ROUTER="+p.Router.Hex()), args...)
}

func TestTheExamplesRunOnThePlayground(t *testing.T) {
	t.Parallel()
	p := playground(t)
	const tooMuch = "tx value $2500.00 exceeds limit $100.00 (1 ETH @ $2500.00)\n"

	require.Equal(t, "$500 left, and at most $100 at once\nskipped: "+tooMuch+"paid $10\n", example(t, p, "plan"))
	require.Equal(t, "max_tx_value_usd: "+tooMuch+"waiting will not help\n", example(t, p, "denial"))

	hashes := strings.Fields(example(t, p, "retry"))
	require.Equal(t, []string{hashes[0], hashes[0]}, hashes)
	p.Receipt(common.HexToHash(hashes[0]))
	require.Equal(t, testchain.Ether("0.008").String(), etherOf(p.Agent, p.Recipient))

	require.Equal(t, "success\n", example(t, p, "batch"))
	require.Equal(t, testchain.Ether("0.009995").String(), tokensOf(p.Agent, p.WETH, p.Wallet))
	require.Equal(t, "45", p.Spent())
}

func TestAnX402PaymentLowersTheBudgetByItsPrice(t *testing.T) {
	t.Parallel()
	chain := testchain.Start(t) // the seller settles from one of anvil's accounts
	p, shop := playground(t, "--rpc", chain.URL), stranger(t)
	seller, err := drive("seller", chain.URL, "sell", p.USDC, shop)
	require.NoError(t, err)
	keepMining(t, chain)

	require.Equal(t, "200 the paid page\n", example(t, p, "x402", seller.Str+"/250000"))
	require.Equal(t, usdc("0.25"), chain.TokenBalance(p.USDC, shop))
	require.Equal(t, `["typed_data","executed",0.25]`, p.Settled()[0].Get("[route,state,cost_usd]").Raw)
	require.Equal(t, "499.75", p.Ask("fishnet_budget").Get("remaining_usd").Raw)
}

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(filepath.Join(testchain.Root(), path))
	require.NoError(t, err)
	return string(text)
}

func TestTheDocsShowTheExamplesAsTheyAre(t *testing.T) {
	docs := read(t, "docs/agents.md") + read(t, "docs/rpc.md")
	blocks := regexp.MustCompile("(?s)\\]\\(\\.\\./(examples/\\w+\\.mjs)\\):\n\n```js\n(.*?)```").FindAllStringSubmatch(docs, -1)
	require.Len(t, blocks, strings.Count(docs, "```js\n"), "each block follows a link to its file")
	var shown []string
	for _, block := range blocks {
		require.Equal(t, read(t, block[1]), block[2], block[1])
		shown = append(shown, strings.TrimSuffix(filepath.Base(block[1]), ".mjs"))
	}
	require.ElementsMatch(t, []string{"plan", "denial", "retry", "batch", "x402"}, shown)
}

func TestTheReferenceHasEveryMethodAndLimit(t *testing.T) {
	reference := read(t, "docs/rpc.md")
	for source, pattern := range map[string]string{
		"interceptor/methods.go":       `"(\w+)": +\{`,
		"interceptor/policy/denial.go": `Limit\w+ += "(\w+)"`,
	} {
		names := regexp.MustCompile(pattern).FindAllStringSubmatch(read(t, source), -1)
		require.NotEmpty(t, names)
		for _, name := range names {
			require.Contains(t, reference, "`"+name[1]+"`")
		}
	}
}
