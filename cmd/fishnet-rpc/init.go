package main

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/setup"
)

const initReport = `Wrote %[1]s for chain %[2]d, and two keys in keys/ beside it. Back the keys up.

  signer           %[3]s
  relayer          %[4]s

The tokens are shown only this once; the file has just their hashes.

  agent token      %[5]s
  agent's RPC URL  %[6]s
  dashboard token  %[7]s

Next:
  1. Send the relayer a little ETH for gas.
  2. fishnet-rpc deploy --owner YOUR_ADDRESS%[8]s
  3. List what the agent may call under [onchain.whitelist], and fund the wallet.
  4. fishnet-rpc check%[8]s
  5. fishnet-rpc serve%[8]s
`

func initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init --rpc URL",
		Short: "Create keys, tokens and a commented config",
		Long: "Create keys, tokens and a commented config for the chain of a node. Nothing is overwritten.\n" +
			"To keep a provider's key out of the file, quote a variable: --rpc 'https://node.example/${API_KEY}'.",
		Args: cobra.NoArgs,
	}
	rpcURL := cmd.Flags().String("rpc", "", "`URL` of a node")
	dir := cmd.Flags().String("dir", ".", "`DIR` to write to")
	_ = cmd.MarkFlagRequired("rpc")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		fresh, err := setup.Init(cmd.Context(), *dir, *rpcURL)
		if err != nil {
			return err
		}
		file, chainID := filepath.Join(*dir, "fishnet.toml"), fresh.Config.Chains[0].ID
		_, err = fmt.Fprintf(cmd.OutOrStdout(), initReport, file, chainID, fresh.Signer, fresh.Relayer,
			fresh.AgentToken, setup.AgentURL(fresh.Config, chainID, fresh.AgentToken), fresh.OperatorToken, configOption(file))
		return err
	}
	return cmd
}

var shellSafe = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// configOption is what a suggested command needs in order to find the same file.
func configOption(file string) string {
	if file == "fishnet.toml" {
		return ""
	}
	if !shellSafe.MatchString(file) {
		file = "'" + strings.ReplaceAll(file, "'", `'\''`) + "'"
	}
	return " --config " + file
}
