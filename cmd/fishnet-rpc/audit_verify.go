package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/setup"
)

func (f auditFlags) verifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify [EXPORT]",
		Short: "Find an edited, removed or reordered entry in the store, or in an export",
		Long: "Find an edited, removed or reordered entry in the store, or in an export. It changes nothing.\n" +
			"A log that was put back to an older state is found only with --checkpoint.\n" +
			"With EXPORT and --key it needs no config and no store.",
		Args: cobra.MaximumNArgs(1),
	}
	keys := cmd.Flags().StringArray("key", nil, "public `KEY` to trust, from `audit key`; may be repeated (default: that of keys.audit)")
	saved := cmd.Flags().StringArray("checkpoint", nil, "`FILE` from `audit checkpoint` that the log must extend; may be repeated")
	asJSON := cmd.Flags().Bool("json", false, "print entries, signed and root as JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		trust, err := f.trust(*keys, *saved)
		if err != nil {
			return err
		}
		var report audit.Report
		if len(args) == 1 {
			report, err = verifyExport(args[0], trust)
		} else {
			err = f.withStore(cmd, func(_ *setup.Site, store kv.Store) (err error) {
				report, err = audit.Verify(cmd.Context(), store, trust)
				return err
			})
		}
		if err != nil {
			return err
		}
		if report.Signed < report.Entries {
			fmt.Fprintf(cmd.ErrOrStderr(), "Warning: no checkpoint vouches for the entries from %d on.\n", report.Signed)
		}
		if *asJSON {
			return printJSON(cmd, report)
		}
		fmt.Fprintf(cmd.OutOrStdout(), "The audit log verifies: %d entries, %d of them signed.\n", report.Entries, report.Signed)
		return nil
	}
	return cmd
}

func (f auditFlags) trust(publicKeys, checkpointFiles []string) (audit.Trust, error) {
	trust := audit.Trust{PublicKeys: publicKeys}
	if len(publicKeys) == 0 {
		key, err := f.configuredKey()
		if err != nil {
			return trust, fmt.Errorf("%w; or give the public key with --key", err)
		}
		trust.PublicKeys = []string{key.Public()}
	}
	for _, file := range checkpointFiles {
		text, err := os.ReadFile(file)
		if err != nil {
			return trust, err
		}
		trust.Saved = append(trust.Saved, string(text))
	}
	return trust, nil
}

func verifyExport(path string, trust audit.Trust) (audit.Report, error) {
	file, err := os.Open(path)
	if err != nil {
		return audit.Report{}, err
	}
	defer file.Close()
	return audit.VerifyExport(file, trust)
}

func checkProofCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check-proof FILE --key KEY",
		Short: "Check a proof from `audit prove` and print its entry; needs no config, store or network",
		Args:  cobra.ExactArgs(1),
	}
	key := cmd.Flags().String("key", "", "the operator's public `KEY`, obtained apart from the proof")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *key == "" {
			return usageError{errors.New("give --key: the operator prints it with `fishnet-rpc audit key`")}
		}
		content, err := os.ReadFile(args[0])
		if err != nil {
			return err
		}
		var proof audit.Proof
		if json.Unmarshal(content, &proof) != nil || proof.Entry == "" {
			return fmt.Errorf("%s is not a file that `fishnet-rpc audit prove` wrote", args[0])
		}
		entry, err := proof.Check(*key)
		if err != nil {
			return err
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "The proof holds: entry %d is in the log that this key signed.\n", entry.Index)
		return entry.Print(cmd.OutOrStdout())
	}
	return cmd
}
