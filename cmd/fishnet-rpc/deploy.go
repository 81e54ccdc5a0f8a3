package main

import (
	"errors"
	"fmt"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/setup"
)

func deployCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "deploy --owner ADDRESS",
		Short: "Deploy the wallet and record it in the config",
		Long: "Deploy the wallet, paid by the relayer, and record it in the config.\n" +
			"The owner can pause it, replace its signer and take everything out, so keep that key away from Fishnet.",
		Args: cobra.NoArgs,
	}
	file := configFlag(cmd)
	ownerText := cmd.Flags().String("owner", "", "`ADDRESS` that will own the wallet")
	chainID := cmd.Flags().Uint64("chain", 0, "chain `ID` (default the first of chain_ids)")
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	_ = cmd.MarkFlagRequired("owner")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		owner, err := addressArgument("--owner", *ownerText)
		if err != nil {
			return err
		}
		return withSite(cmd, file(), func(site *setup.Site) error {
			deployed, err := site.Deploy(cmd.Context(), *chainID, owner)
			if deployed.Wallet == (common.Address{}) {
				return err
			}
			if *asJSON {
				return errors.Join(err, printJSON(cmd, map[string]any{"wallet": deployed.Wallet.Hex(), "tx_hash": deployed.TxHash, "chain_id": deployed.ChainID}))
			}
			out := cmd.OutOrStdout()
			fmt.Fprintf(out, "Deployed wallet %s on chain %d in transaction %s.\n", deployed.Wallet, deployed.ChainID, deployed.TxHash)
			if err == nil {
				fmt.Fprintf(out, "Next: fund it, list what agents may call under [onchain.whitelist], and run `fishnet-rpc check%s`.\n", configOption(file()))
			}
			return err
		})
	}
	return cmd
}

// withSite runs a command's work on the loaded configuration.
func withSite(cmd *cobra.Command, file string, work func(*setup.Site) error) error {
	site, err := setup.Open(file)
	if err != nil {
		return err
	}
	defer site.Close()
	site.Sent = func(hash common.Hash) { cmd.PrintErrf("Sent %s; waiting for it to be mined.\n", hash) }
	return work(site)
}

func addressArgument(name, text string) (common.Address, error) {
	address, err := config.ParseAddress(text)
	if err != nil {
		return address, usageError{fmt.Errorf("%s: %w", name, err)}
	}
	return address, nil
}
