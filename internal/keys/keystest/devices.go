package keystest

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// SoftHSM makes an empty token labelled "my token". It returns the module's path, and the value of
// SOFTHSM2_CONF under which the module finds that token.
func SoftHSM(t testing.TB, pin string) (module, conf string) {
	t.Helper()
	modules := []string{
		"/usr/lib/softhsm/libsofthsm2.so", "/usr/lib64/pkcs11/libsofthsm2.so",
		"/usr/local/lib/softhsm/libsofthsm2.so", "/opt/homebrew/lib/softhsm/libsofthsm2.so",
	}
	i := slices.IndexFunc(modules, func(path string) bool { _, err := os.Stat(path); return err == nil })
	testchain.Need(t, i >= 0, "SoftHSM2", "apt-get install softhsm2")
	conf = filepath.Join(t.TempDir(), "softhsm2.conf")
	require.NoError(t, os.WriteFile(conf, []byte("directories.tokendir = "+t.TempDir()+"\nlog.level = ERROR\n"), 0o600))
	cmd := exec.Command("softhsm2-util", "--init-token", "--free", "--label", "my token", "--pin", pin, "--so-pin", "officer")
	cmd.Env = append(os.Environ(), "SOFTHSM2_CONF="+conf)
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return modules[i], conf
}

// SocketPath is short, since a Unix socket's path is limited to about 100 bytes.
func SocketPath(t testing.TB) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "tpm")
	require.NoError(t, err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	return filepath.Join(dir, "socket")
}

// StartTPM runs swtpm with its state beside the socket, so that the same TPM can be started again.
func StartTPM(t testing.TB, socket string) (stop func()) {
	t.Helper()
	_, err := exec.LookPath("swtpm")
	testchain.Need(t, err == nil, "swtpm", "apt-get install swtpm")
	_ = os.Remove(socket)
	swtpm := exec.Command("swtpm", "socket", "--tpm2", "--tpmstate", "dir="+filepath.Dir(socket),
		"--server", "type=unixio,path="+socket, "--flags", "not-need-init,startup-clear")
	testchain.DieWithParent(swtpm)
	require.NoError(t, swtpm.Start())
	stop = func() {
		_ = swtpm.Process.Kill()
		_ = swtpm.Wait()
	}
	t.Cleanup(stop)
	require.Eventually(t, func() bool {
		conn, err := net.Dial("unix", socket)
		return err == nil && conn.Close() == nil
	}, time.Minute, 5*time.Millisecond)
	return stop
}
