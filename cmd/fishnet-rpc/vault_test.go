package main

import (
	"bytes"
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/vault"
)

// vaultDesk is a directory in which the vault and key commands are run.
type vaultDesk struct {
	t   *testing.T
	ctx context.Context
	dir string
}

func newVaultDesk(t *testing.T) vaultDesk {
	d := vaultDesk{t, t.Context(), t.TempDir()}
	t.Setenv("FISHNET_VAULT_PASSWORD_FILE", d.write("password", "first\n"))
	return d
}

func (d vaultDesk) write(name, content string) string {
	path := filepath.Join(d.dir, name)
	require.NoError(d.t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func (d vaultDesk) configure(more string) {
	d.write("fishnet.toml", "[onchain]\nchain_ids = [8453]\n[onchain.rpc]\n8453 = \"http://127.0.0.1:8545\"\n"+more)
}

func (d vaultDesk) try(stdin string, args ...string) (string, error) {
	root := &cobra.Command{SilenceErrors: true, SilenceUsage: true}
	root.AddCommand(vaultCommand(), keyCommand())
	var out bytes.Buffer
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(new(bytes.Buffer))
	root.SetArgs(append(args, "--config", filepath.Join(d.dir, "fishnet.toml")))
	err := root.ExecuteContext(d.ctx)
	return out.String(), err
}

func (d vaultDesk) run(stdin string, args ...string) string {
	d.t.Helper()
	out, err := d.try(stdin, args...)
	require.NoError(d.t, err)
	return out
}

// One story, because each step is a full Argon2 run.
func TestVaultCommandsKeepASecretFromBeforeThereIsAConfig(t *testing.T) {
	d := newVaultDesk(t)
	path := filepath.Join(d.dir, "vault.json")
	require.Contains(t, d.run("", "vault", "init"), path)
	require.NotContains(t, d.run("api-key\n", "vault", "set", "rpc"), "api-key")

	d.configure("")
	d.run("second\n", "vault", "change-password")
	_, err := d.try("", "vault", "remove", "rpc")
	require.ErrorContains(t, err, "wrong password")

	d.write("password", "second")
	require.Equal(t, "rpc\n", d.run("", "vault", "list"))
	reader := vault.NewLazy(path, false)
	defer reader.Close()
	value, err := reader.Get("rpc")
	require.NoError(t, err)
	require.Equal(t, "api-key", value)

	interrupted := d
	ctx, cancel := context.WithCancel(t.Context())
	interrupted.ctx = ctx
	cancel()
	_, err = interrupted.try("half a k", "vault", "set", "rpc")
	require.ErrorContains(t, err, "interrupted; nothing was changed")

	d.run("", "vault", "remove", "rpc")
	_, err = reader.Get("rpc")
	require.ErrorContains(t, err, "has no entry rpc")
}

func TestVaultCommandsUseTheConfiguredPathAndDoNotGuessPastABadConfig(t *testing.T) {
	d := newVaultDesk(t)
	d.configure("[vault]\npath = \"secrets/v.json\"\n")
	_, err := d.try("", "vault", "list")
	require.ErrorContains(t, err, "no vault at "+filepath.Join(d.dir, "secrets", "v.json"))

	d.configure("[vault]\npth = \"secrets/v.json\"\n")
	_, err = d.try("", "vault", "init")
	require.ErrorContains(t, err, "pth")
	require.NoFileExists(t, filepath.Join(d.dir, "vault.json"))
}

func TestVaultSetTakesTheValueOnlyFromStandardInput(t *testing.T) {
	d := newVaultDesk(t)
	for want, args := range map[string][]string{
		"visible to other users": {"rpc", "hunter2"},
		"name is 1 to 63":        {"rpc=hunter2"},
		"it is empty":            {"rpc"},
	} {
		_, err := d.try("", append([]string{"vault", "set"}, args...)...)
		require.ErrorContains(t, err, want)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestKeyCreateMakesEachKeyOnceAndShowFindsIt(t *testing.T) {
	d := newVaultDesk(t)
	d.configure("[onchain.approval]\nenabled = true\nkey = \"file:keys/approval.pem\"\n")
	seen := map[string]bool{}
	for role, shape := range map[string]string{
		"signer": `^0x\w{40}\n$`, "relayer": `^0x\w{40}\n$`, "approval": `^p256-local-bridge 0x3059\w+\n$`,
	} {
		_, err := d.try("", "key", "show", role)
		require.ErrorContains(t, err, "fishnet-rpc key create")
		made := d.run("", "key", "create", role)
		require.Regexp(t, shape, made)
		_, err = d.try("", "key", "create", role)
		require.ErrorIs(t, err, fs.ErrExist)
		require.Equal(t, made, d.run("", "key", "show", role))
		seen[made] = true
	}
	require.Len(t, seen, 3)
}
