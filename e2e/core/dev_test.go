package core

import (
	"bufio"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func payment(p *rig.Playground, eth string) rig.Tx {
	return rig.Tx{"to": p.Recipient, "value": (*hexutil.Big)(testchain.Ether(eth))}
}

func TestDevLetsFiveSendsThroughAndGoesOnInTheSameDirectory(t *testing.T) {
	t.Parallel()
	for _, chain := range []string{"its own chain", "anvil"} {
		t.Run(chain, func(t *testing.T) {
			t.Parallel()
			dir := filepath.Join(t.TempDir(), "new")
			args := []string{"--dir", dir}
			if chain == "anvil" {
				args = append(args, "--rpc", testchain.Start(t).URL)
			}
			p := rig.Dev(t, rig.Binary(t), args...)
			var sends sync.WaitGroup
			errs := make([]error, 5)
			for i := range errs {
				sends.Go(func() { _, errs[i] = p.Send(payment(p, "0.004")) })
			}
			sends.Wait()
			require.Equal(t, make([]error, 5), errs)
			p.Denied(payment(p, "1"), "max_tx_value_usd")
			p.Settled()
			requireUnits(t, "0.02", 18, hexutil.MustDecodeBig(p.Ask("eth_getBalance", p.Recipient, "latest").Str))
			status, _, err := rig.Fetch(http.MethodGet, p.DashboardURL, "", nil)
			require.NoError(t, err)
			require.Equal(t, http.StatusOK, status)
			require.NotContains(t, rig.Fishnet(t, dir, "check").OK(t), "warn")
			p.Stop()

			again := rig.Dev(t, rig.Binary(t), args...)
			require.Equal(t, p.Token, again.Token)
			again.Mine(payment(p, "0.004"))
			require.Equal(t, "60", again.Spent())
			requireUnits(t, "0.024", 18, hexutil.MustDecodeBig(again.Ask("eth_getBalance", p.Recipient, "latest").Str))
			again.Stop()

			elsewhere := rig.Fishnet(t, dir, "dev", "--dir", dir, "--rpc", testchain.Start(t).URL)
			require.Equal(t, 1, elsewhere.Code)
			require.Contains(t, elsewhere.Stderr, "not on this chain")
		})
	}
}

func TestDevLeavesARealSetupAlone(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	got := w.Run("dev", "--dir", ".")
	require.Equal(t, 1, got.Code)
	require.Contains(t, got.Stderr, "overwrites nothing")
	files, err := filepath.Glob(filepath.Join(w.Dir, "keys", "*"))
	require.NoError(t, err)
	require.Len(t, files, 3)
}

// codeBlocks returns a page's fenced blocks in one language.
func codeBlocks(t *testing.T, page, language string) (blocks []string) {
	text, err := os.ReadFile(filepath.Join(testchain.Root(), page))
	require.NoError(t, err)
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(string(text), -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func shell(t *testing.T, dir string, env []string, script string) string {
	path := strings.Join([]string{filepath.Dir(rig.Binary(t)), filepath.Dir(testchain.Foundry(t, "cast")), os.Getenv("PATH")}, ":")
	return rig.Finish(t, rig.Command(t.Context(), dir, append(env, "PATH="+path), "sh", "-ec", script)).OK(t)
}

func TestWhatDevPrintsAndTheReadmeShowsWorks(t *testing.T) {
	t.Parallel()
	_, err := exec.LookPath("curl")
	testchain.Need(t, err == nil, "curl", "apt-get install curl")
	dev := rig.Command(t.Context(), t.TempDir(), nil, rig.Binary(t), "dev", "--dir", ".", "--listen", "127.0.0.1:0", "--admin-listen", "127.0.0.1:0")
	stdout, err := dev.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, dev.Start())
	t.Cleanup(func() { _ = dev.Wait() })
	var printed string
	for lines := bufio.NewScanner(stdout); !strings.Contains(printed, "Ctrl-C") && lines.Scan(); {
		printed += lines.Text() + "\n"
	}

	root := testchain.Root()
	pasted := regexp.MustCompile(`curl .*\n.*`).FindAllString(printed, -1)
	require.Len(t, pasted, 2, printed)
	require.Contains(t, shell(t, root, nil, pasted[0]), `"result":"0x`)
	require.Contains(t, shell(t, root, nil, pasted[1]), "fishnet denied")

	exports := regexp.MustCompile(`export .*\n`).FindString(printed)
	scripts := codeBlocks(t, "README.md", "js")
	require.Len(t, scripts, 2)
	for _, script := range scripts {
		var promised string
		for _, comment := range regexp.MustCompile(`// (.*\n)`).FindAllStringSubmatch(script, -1) {
			promised += comment[1]
		}
		require.Equal(t, promised, shell(t, root, []string{"SCRIPT=" + script, "NO_COLOR=1"}, exports+`node --input-type=module -e "$SCRIPT"`))
	}
	require.Regexp(t, `status +1 \(success\)`, shell(t, root, nil, exports+codeBlocks(t, "README.md", "sh")[1]))
	paid := shell(t, root, nil, exports+`cast balance "$RECIPIENT" --ether --rpc-url "$RPC_URL"`)
	require.Equal(t, "0.012000000000000000\n", paid)
}
