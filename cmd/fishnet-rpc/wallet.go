package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/internal/setup"
)

// walletFlags are shared by the wallet's subcommands.
type walletFlags struct {
	file    func() string
	chainID *uint64
	asJSON  *bool
}

func walletCommand() *cobra.Command {
	group := &cobra.Command{
		Use:   "wallet",
		Short: "See the wallet, and act as its owner",
		Long: "See the wallet, and act as its owner. With --owner-key an action is signed and sent.\n" +
			"Without it the call is only printed, for a hardware wallet or a multisig.",
	}
	f := walletFlags{
		file:    configFlag(group),
		chainID: group.PersistentFlags().Uint64("chain", 0, "chain `ID`, needed for an action when there are several"),
		asJSON:  group.PersistentFlags().Bool("json", false, "print JSON"),
	}
	plain := func(action func() setup.Action) ownerAction {
		return func([]string) (setup.Action, error) { return action(), nil }
	}
	addressed := func(action func(common.Address) setup.Action) ownerAction {
		return func(args []string) (setup.Action, error) {
			address, err := addressArgument("ADDRESS", args[0])
			return action(address), err
		}
	}
	group.AddCommand(
		f.statusCommand(),
		f.withdrawCommand(),
		f.actionCommand("pause", "Stop every permit and signature on chain", plain(setup.Pause),
			"Allowances that the wallet has granted stay in force. `fishnet-rpc wallet unpause` resumes."),
		f.actionCommand("unpause", "Let permits and signatures work again", plain(setup.Unpause),
			"Permits that have not expired can now be executed."),
		f.actionCommand("set-signer ADDRESS", "Trust another signer, which voids the old one's permits", addressed(setup.SetSigner),
			"Point keys.signer at the new key, then run `fishnet-rpc check`."),
		f.actionCommand("transfer-ownership ADDRESS", "Offer the wallet to a new owner", addressed(setup.TransferOwnership),
			"Nothing changes until the new owner runs `fishnet-rpc wallet accept-ownership`."),
		f.actionCommand("accept-ownership", "Take over the wallet, as its new owner", plain(setup.AcceptOwnership),
			"`fishnet-rpc wallet status` shows the owner."),
	)
	return group
}

type ownerAction func(args []string) (setup.Action, error)

func (f walletFlags) withdrawCommand() *cobra.Command {
	var toText, tokenText string
	var cmd *cobra.Command
	cmd = f.actionCommand("withdraw", "Take out all ETH, or all of one token", func([]string) (setup.Action, error) {
		to, err := addressArgument("--to", toText)
		if err != nil || !cmd.Flags().Changed("token") {
			return setup.Withdraw(to), err
		}
		token, err := addressArgument("--token", tokenText)
		if token == decode.Native {
			return setup.Withdraw(to), err
		}
		return setup.WithdrawToken(token, to), err
	}, "ETH and each token are withdrawn separately; name a token with --token.")
	cmd.Use += " --to ADDRESS"
	cmd.Flags().StringVar(&toText, "to", "", "`ADDRESS` that receives the funds")
	cmd.Flags().StringVar(&tokenText, "token", "", "`ADDRESS` of an ERC-20 token (default ETH)")
	_ = cmd.MarkFlagRequired("to")
	return cmd
}

func (f walletFlags) actionCommand(use, short string, choose ownerAction, next string) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Args: cobra.ExactArgs(strings.Count(use, " "))}
	ownerKey := cmd.Flags().String("owner-key", "", "`URI` of the owner's key, such as file:owner.hex (default: only print the call)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		action, err := choose(args)
		if err != nil {
			return err
		}
		if cmd.Flags().Changed("owner-key") && *ownerKey == "" {
			return usageError{errors.New("--owner-key is empty; give a URI such as file:owner.hex")}
		}
		return withSite(cmd, f.file(), func(site *setup.Site) error {
			call, err := site.Act(cmd.Context(), *f.chainID, action, *ownerKey)
			if err != nil {
				return err
			}
			if call.Untried != nil {
				cmd.PrintErrf("Warning: the call was not tried against the wallet: %v\n", call.Untried)
			}
			if *f.asJSON {
				return printJSON(cmd, callJSON(call))
			}
			printCall(cmd.OutOrStdout(), action, call, next)
			return nil
		})
	}
	return cmd
}

func callJSON(call setup.OwnerCall) map[string]any {
	fields := map[string]any{"chain_id": call.ChainID, "to": call.To.Hex(), "value": "0", "data": hexutil.Bytes(call.Data)}
	if call.Untried == nil {
		fields["from"] = call.From.Hex()
	}
	if call.TxHash != (common.Hash{}) {
		fields["tx_hash"] = call.TxHash
	}
	return fields
}

func printCall(out io.Writer, action setup.Action, call setup.OwnerCall, next string) {
	if call.TxHash != (common.Hash{}) {
		fmt.Fprintf(out, "Done: %s on wallet %s, in transaction %s.\n%s\n", action, call.To, call.TxHash, next)
		return
	}
	from := call.From.Hex()
	if call.Untried != nil {
		from = "the owner"
	}
	fmt.Fprintf(out, "Nothing was sent. To call %s, send this from %s, or add --owner-key URI:\n\n"+
		"  chain  %d\n  to     %s\n  value  0\n  data   %s\n\nOnce it is mined:\n  %s\n",
		action, from, call.ChainID, call.To, hexutil.Encode(call.Data), next)
}

func (f walletFlags) statusCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "status", Short: "Show each chain's wallet: owner, signer, pause and balance", Args: cobra.NoArgs}
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return withSite(cmd, f.file(), func(site *setup.Site) error {
			ids := []uint64{*f.chainID}
			if *f.chainID == 0 {
				ids = nil
				for _, chain := range site.Config.Chains {
					ids = append(ids, chain.ID)
				}
			}
			var failures []error
			for _, id := range ids {
				if status, err := site.Status(cmd.Context(), id); err != nil {
					failures = append(failures, fmt.Errorf("chain %d: %w", id, err))
				} else if *f.asJSON {
					failures = append(failures, printJSON(cmd, statusJSON(status)))
				} else {
					printStatus(cmd.OutOrStdout(), status)
				}
			}
			return errors.Join(failures...)
		})
	}
	return cmd
}

func statusJSON(s setup.Status) map[string]any {
	fields := map[string]any{
		"chain_id": s.ChainID, "wallet": s.Address.Hex(), "owner": s.Owner.Hex(), "signer": s.Signer.Hex(), "paused": s.Paused,
		"balance_eth": s.BalanceETH.String(), "batches": s.Batches, "signatures": s.Signatures,
	}
	if s.PendingOwner != (common.Address{}) {
		fields["pending_owner"] = s.PendingOwner.Hex()
	}
	return fields
}

func printStatus(out io.Writer, s setup.Status) {
	fmt.Fprintf(out, "Wallet %s on chain %d\n  balance     %s ETH\n  owner       %s\n  signer      %s\n  paused      %t\n  batches     %t\n  signatures  %t\n",
		s.Address, s.ChainID, s.BalanceETH, s.Owner, s.Signer, s.Paused, s.Batches, s.Signatures)
	if s.Paused {
		fmt.Fprintln(out, "Nothing executes until the owner runs `fishnet-rpc wallet unpause`.")
	}
	if s.PendingOwner != (common.Address{}) {
		fmt.Fprintf(out, "%s becomes the owner by running `fishnet-rpc wallet accept-ownership`.\n", s.PendingOwner)
	}
}
