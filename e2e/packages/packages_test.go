// Package packages tests each way of installing Fishnet, outside the checkout.
package packages

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// build runs a command that may have to compile everything, and so has no deadline of its own.
func build(t *testing.T, dir string, env []string, program string, args ...string) {
	t.Helper()
	output, err := rig.Command(t.Context(), dir, env, program, args...).CombinedOutput()
	require.NoError(t, err, "%s", output)
}

func run(t *testing.T, binary string, args ...string) string {
	t.Helper()
	return rig.Finish(t, rig.Command(t.Context(), t.TempDir(), nil, binary, args...)).OK(t)
}

func requirePays(t *testing.T, binary string) {
	t.Helper()
	const tenDollars = "0xe35fa931a0000"
	p := rig.Dev(t, binary)
	p.Mine(rig.Tx{"to": p.Recipient, "value": tenDollars})
	require.Equal(t, tenDollars, p.Ask("eth_getBalance", p.Recipient, "latest").Str)
	p.Stop()
}

func TestTheArchivePaysThroughDev(t *testing.T) {
	dist := t.TempDir()
	build(t, testchain.Root(), nil, "make", "dist", "VERSION=v1.2.3", "DIST="+dist, "PLATFORMS="+runtime.GOOS+"/"+runtime.GOARCH)
	name := fmt.Sprintf("fishnet-rpc_v1.2.3_%s_%s", runtime.GOOS, runtime.GOARCH)
	read := func(path ...string) []byte {
		content, err := os.ReadFile(filepath.Join(dist, filepath.Join(path...)))
		require.NoError(t, err)
		return content
	}
	require.Equal(t, fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(read(name+".tar.gz")), name), string(read("SHA256SUMS")))

	build(t, dist, nil, "tar", "-xzf", name+".tar.gz")
	binary := filepath.Join(dist, name, "fishnet-rpc")
	require.Regexp(t, `^fishnet-rpc v1\.2\.3 .*\n.*awskms.* lacks .*pkcs11`, run(t, binary, "version"))
	require.Contains(t, run(t, binary, "completion", "bash"), "complete -o default")
	require.Contains(t, run(t, binary, "__complete", "wal"), "wallet")
	require.Regexp(t, `go-ethereum v\S+: COPYING.LESSER`, string(read(name, "THIRD-PARTY-LICENSES")))
	requirePays(t, binary)
}

func TestACloneInstallsAndPaysThroughDev(t *testing.T) {
	testchain.Need(t, exec.Command("git", "-C", testchain.Root(), "rev-parse", "HEAD").Run() == nil, "a git checkout", "git clone")
	clone := t.TempDir()
	build(t, clone, nil, "git", "clone", "--quiet", "file://"+testchain.Root(), ".")
	for _, install := range [][]string{{"make", "install"}, {"go", "install", "./cmd/fishnet-rpc"}} {
		bin := t.TempDir()
		build(t, clone, []string{"GOBIN=" + bin, "GOFLAGS=-buildvcs=auto"}, install[0], install[1:]...)
		binary := filepath.Join(bin, "fishnet-rpc")
		require.Regexp(t, `^fishnet-rpc \w\S{5,} `, run(t, binary, "version"))
		requirePays(t, binary)
	}
}
