package setup

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func hashOf(token string) common.Hash { return sha256.Sum256([]byte(token)) }

func TestInitWritesPrivateFilesForTheNodesChain(t *testing.T) {
	chain := testchain.Start(t, "--chain-id", "84532")
	t.Setenv("NODE_URL", chain.URL)
	dir := filepath.Join(t.TempDir(), "new", "place")
	fresh, err := Init(t.Context(), dir, "${NODE_URL}")
	require.NoError(t, err)

	file := filepath.Join(dir, "fishnet.toml")
	c, text := open(t, file).Config, read(t, file)
	require.EqualValues(t, 84532, c.Chains[0].ID)
	require.Equal(t, hashOf(fresh.AgentToken), c.Agents["default"].TokenSHA256)
	require.Equal(t, hashOf(fresh.OperatorToken), c.Admin.TokenSHA256)
	for _, secret := range []string{fresh.AgentToken, fresh.OperatorToken, chain.URL} {
		require.NotContains(t, text, secret)
	}
	for name, address := range map[string]common.Address{"signer": fresh.Signer, "relayer": fresh.Relayer} {
		key, err := crypto.LoadECDSA(filepath.Join(dir, "keys", name+".hex"))
		require.NoError(t, err)
		require.Equal(t, address, crypto.PubkeyToAddress(key.PublicKey))
	}
	for _, name := range []string{"fishnet.toml", "keys/signer.hex", "keys/relayer.hex"} {
		stat, err := os.Stat(filepath.Join(dir, name))
		require.NoError(t, err)
		require.EqualValues(t, 0o600, stat.Mode().Perm(), name)
	}

	_, err = Init(t.Context(), dir, chain.URL)
	require.ErrorContains(t, err, "overwrites nothing")
	require.Equal(t, text, read(t, file))
	require.NoError(t, os.Remove(file))
	_, err = Init(t.Context(), dir, chain.URL)
	require.ErrorContains(t, err, "signer.hex exists")
}

func TestAFailedInitLeavesNothing(t *testing.T) {
	parent := t.TempDir()
	for url, want := range map[string]string{
		brokenNode(t):                "did not give its chain id",
		"PROVIDER-SECRET":            "must be a node's URL",
		"${FISHNET_UNSET_IN_A_TEST}": "is not set",
	} {
		_, err := Init(t.Context(), filepath.Join(parent, "new"), url)
		require.ErrorContains(t, err, want)
		require.NotContains(t, err.Error(), "PROVIDER-SECRET")
	}
	// This fails only after a directory has been made.
	_, err := Init(t.Context(), filepath.Join(parent, "new", strings.Repeat("n", 300)), testchain.Start(t).URL)
	require.ErrorContains(t, err, "too long")
	left, err := os.ReadDir(parent)
	require.NoError(t, err)
	require.Empty(t, left)
}

const bareConfig = "# mine\r\n[onchain.rpc]\r\n8453 = 'https://base.example' # kept\r\n"

func TestAgentsComeAndGoWithoutATrace(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "real.toml"), filepath.Join(dir, "fishnet.toml")
	require.NoError(t, os.WriteFile(target, []byte(bareConfig), 0o600))
	require.NoError(t, os.Chmod(target, 0o640))
	require.NoError(t, os.Symlink(target, link))
	site := open(t, link)

	token, err := site.AddAgent("bot")
	require.NoError(t, err)
	require.Equal(t, hashOf(token), open(t, target).Config.Agents["bot"].TokenSHA256)
	_, err = site.AddAgent("bot")
	require.ErrorContains(t, err, "agent bot exists")
	_, err = site.AddAgent("Bot")
	require.ErrorContains(t, err, "too like")
	_, err = site.AddAgent("bot.limits")
	require.ErrorContains(t, err, "letters, digits")
	require.ErrorContains(t, site.RevokeAgent("bto"), "the agents are [bot]")

	require.NoError(t, site.RevokeAgent("bot"))
	require.Equal(t, bareConfig, read(t, target))
	stat, err := os.Stat(target)
	require.NoError(t, err)
	require.EqualValues(t, 0o640, stat.Mode().Perm())
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	require.Len(t, files, 2)
}

func TestParallelEditsAreAllKept(t *testing.T) {
	file := filepath.Join(t.TempDir(), "fishnet.toml")
	require.NoError(t, os.WriteFile(file, []byte(bareConfig), 0o600))
	site := open(t, file)
	var edits errgroup.Group
	for i := range 12 {
		edits.Go(func() error {
			_, err := site.AddAgent(fmt.Sprint("bot", i))
			return err
		})
	}
	require.NoError(t, edits.Wait())
	require.Len(t, open(t, file).Config.Agents, 12)
}
