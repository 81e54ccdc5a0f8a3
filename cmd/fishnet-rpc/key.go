package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/keys"
	"github.com/fishnet-rpc/fishnet/internal/vault"
)

func keyCommand() *cobra.Command {
	group := &cobra.Command{Use: "key", Short: "Make and show the keys that the config names"}
	configPath := configFlag(group)
	add := func(verb, short string, create bool) {
		group.AddCommand(&cobra.Command{
			Use:       verb + " signer|relayer|approval",
			Short:     short,
			ValidArgs: []string{"signer", "relayer", "approval"},
			Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
			RunE: func(cmd *cobra.Command, args []string) error {
				vault.Harden()
				cfg, err := config.Load(configPath())
				if err != nil {
					return err
				}
				return keyCreateOrShow(cmd, cfg, args[0], create)
			},
		})
	}
	add("create", "Make a key where the config says that it is; overwrites nothing", true)
	add("show", "Print a key's address, or the approval key's mode and public key", false)
	return group
}

func keyCreateOrShow(cmd *cobra.Command, cfg *config.Config, role string, create bool) error {
	secrets := vault.NewLazy(cfg.Vault.Path, cfg.Vault.Keychain)
	defer secrets.Close()
	env := keys.Env{Dir: cfg.Dir(), Vault: secrets.Get, AddToVault: secrets.Add}
	uri, err := map[string]config.Secret{"signer": cfg.Keys.Signer, "relayer": cfg.Keys.Relayer, "approval": cfg.Approval.Key}[role].Reveal(secrets.Get)
	if err != nil {
		return err
	}
	ctx, out := cmd.Context(), cmd.OutOrStdout()

	if role == "approval" {
		if create {
			if err := keys.GenerateApprover(ctx, uri, env); err != nil {
				return err
			}
		}
		approver, key, err := keys.OpenApprover(ctx, uri, cfg.Approval.TTL, env)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "%s %#x\n", approver.Mode(), approver.PublicKey())
		return key.Close()
	}

	if create {
		if err := keys.Generate(ctx, uri, env); err != nil {
			return err
		}
	}
	key, err := keys.Open(ctx, uri, env)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, key.Address())
	if create {
		cmd.PrintErrln(map[string]string{
			"signer":  "Next: fishnet-rpc deploy, or for a wallet that exists, fishnet-rpc wallet set-signer.",
			"relayer": "Next: send this address ETH for gas.",
		}[role])
	}
	return key.Close()
}
