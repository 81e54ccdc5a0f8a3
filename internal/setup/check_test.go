package setup

import (
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestCheckLeadsFromInitToReady(t *testing.T) {
	in := initialised(t)
	require.NotContains(t, in.check(true), "FAIL")
	report := in.check(false)
	require.Regexp(t, "FAIL wallet on 31337: .*fishnet-rpc deploy", report)
	require.Contains(t, report, "FAIL gas on 31337: the relayer has no ETH; send some to "+in.Relayer.Hex())
	require.Contains(t, report, "warn policy on 31337: the whitelist is empty")

	in.chain.Fund(in.Relayer, testchain.Ether("1"))
	_, err := in.site().Deploy(t.Context(), 0, in.owner)
	require.NoError(t, err)
	report = in.check(false)
	require.NotContains(t, report, "FAIL")
	require.Contains(t, report, "warn prices on 31337: ETH: ")

	feed := in.chain.Deploy(fixtures.TestFeedMetaData.Bin, fixtures.NewTestFeed().PackConstructor("ETH / USD", 8, big.NewInt(2500e8)))
	in.rewrite("[onchain.whitelist]", fmt.Sprintf("[onchain.pricing.feeds]\n%s = %q\n[onchain.whitelist]\n%s = []", decode.Native, feed, in.owner))
	report = in.check(false)
	require.NotRegexp(t, "(?m)^(FAIL|warn)", report)
	require.Contains(t, report, "ETH is $2500 (chainlink)")
	require.Contains(t, report, "by eth_simulateV1")
	require.Contains(t, report, in.Signer.Hex()+" (file:keys/signer.hex)")

	in.chain.Send(feed, nil, fixtures.NewTestFeed().PackDescribe("ETH / BTC", 8))
	require.Contains(t, in.check(false), "FAIL prices on 31337")
}

func TestCheckFindsAPausedWalletAndAnotherSigner(t *testing.T) {
	in := deployed(t)
	require.NoError(t, in.act(Pause(), in.ownerKey))
	require.Contains(t, in.check(false), "warn wallet on 31337: is paused")
	other, _ := in.account()
	require.NoError(t, in.act(SetSigner(other), in.ownerKey))
	require.Contains(t, in.check(false), "FAIL wallet on 31337: the wallet trusts another signer")
}

func TestCheckJudgesEachNodeWithoutShowingItsURL(t *testing.T) {
	in := deployed(t)
	good, broken := fmt.Sprintf("%q", in.chain.URL), fmt.Sprintf("%q", brokenNode(t))
	in.rewrite(good, "["+broken+", "+good+"]")
	report := in.check(false)
	require.Contains(t, report, "warn node on 31337: upstream 1")
	require.NotRegexp(t, "FAIL|PROVIDER-SECRET|http://", report)

	in.rewrite(broken, fmt.Sprintf("%q", testchain.Start(t, "--chain-id", "5").URL))
	require.Contains(t, in.check(false), "FAIL node on 31337: upstream 1: serves chain 5, not 31337")
	require.NoError(t, in.act(Pause(), in.ownerKey), "one bad URL must not keep the owner from pausing")
}

func TestOfflineCheckNeedsOnlyTheFile(t *testing.T) {
	in := &install{t: t, file: filepath.Join(t.TempDir(), "fishnet.toml")}
	require.NoError(t, os.WriteFile(in.file, []byte(`
keys.relayer = "vault:relayer"
onchain.rpc.8453 = ["${vault:node}", "${UNSET_IN_A_TEST}"]
`), 0o600))
	report := in.check(true)
	require.NotContains(t, report, "FAIL")
	require.Contains(t, report, "warn agents")
	require.Contains(t, report, "warn signer")
	require.Contains(t, report, "skip relayer")
	require.Contains(t, report, "${UNSET_IN_A_TEST}, but that variable is not set")

	signer := filepath.Join(filepath.Dir(in.file), "signer.hex")
	require.NoError(t, os.WriteFile(signer, []byte(fmt.Sprintf("%064x", 1)), 0o600))
	require.NoError(t, os.Chmod(signer, 0o644))
	in.rewrite("keys.relayer", "keys.signer = 'file:signer.hex'\nonchain.approval.enabled = true\nkeys.relayer")
	report = in.check(true)
	require.Regexp(t, "FAIL signer: .*chmod 600", report)
	require.Contains(t, report, "FAIL approval")
}
