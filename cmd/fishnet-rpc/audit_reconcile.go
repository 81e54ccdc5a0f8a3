package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/reconcile"
	"github.com/fishnet-rpc/fishnet/internal/setup"
)

func (f auditFlags) reconcileCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reconcile",
		Short: "Compare the records with the wallet's events, to find a stolen key",
		Long:  "Compare the records with the wallet's events, to find a stolen key. It changes nothing, and exits with 1 if they differ.",
		Args:  cobra.NoArgs,
	}
	chainID := cmd.Flags().Uint64("chain", 0, "chain `ID` (default: every chain)")
	address := cmd.Flags().String("wallet", "", "`ADDRESS` of an earlier wallet (default: the configured one)")
	from := cmd.Flags().Uint64("from-block", 0, "first `BLOCK` (default: the wallet's deployment)")
	to := cmd.Flags().Uint64("to-block", 0, "last `BLOCK` (default: the newest)")
	asJSON := cmd.Flags().Bool("json", false, "print one line of JSON for each chain")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		var span reconcile.Span
		if cmd.Flags().Changed("from-block") {
			span.From = from
		}
		if cmd.Flags().Changed("to-block") {
			span.To = to
		}
		var wallet common.Address
		if *address != "" {
			if wallet, err = addressArgument("--wallet", *address); err != nil {
				return err
			}
		}
		return f.withStore(cmd, func(site *setup.Site, store kv.Store) error {
			chains := []uint64{*chainID}
			if *chainID == 0 {
				chains = nil
				for _, chain := range site.Config.Chains {
					chains = append(chains, chain.ID)
				}
			}
			if len(chains) > 1 && (span != reconcile.Span{} || *address != "") {
				return usageError{errors.New("blocks and wallets belong to one chain: name it with --chain")}
			}
			// One chain's dead node must not hide a theft on the next.
			var failures []error
			for _, id := range chains {
				report, err := site.Reconcile(cmd.Context(), store, id, wallet, span)
				if err == nil && *asJSON {
					err = printJSON(cmd, report)
				} else if err == nil {
					printReconciliation(cmd.OutOrStdout(), report)
				}
				failures = append(failures, err, report.Err())
			}
			return errors.Join(failures...)
		})
	}
	return cmd
}

func printReconciliation(out io.Writer, r reconcile.Report) {
	fmt.Fprintf(out, "Chain %d, wallet %s, blocks %d to %d: %d executions, %d of them as recorded.\n",
		r.ChainID, r.Wallet, r.FromBlock, r.ToBlock, r.Executions, r.Matched)
	if r.SinceLedger {
		fmt.Fprintln(out, "The node cannot date the wallet, so this starts where the records do. --from-block goes further back.")
	}
	for _, finding := range r.Findings {
		fmt.Fprintf(out, "  %-9s  block %d: %s\n", finding.Kind, finding.Block, finding.Detail)
	}
}
