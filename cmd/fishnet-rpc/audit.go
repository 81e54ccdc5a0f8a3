package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/control"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/setup"
)

// auditFlags are shared by the subcommands of audit.
type auditFlags struct{ file func() string }

func auditCommand() *cobra.Command {
	group := &cobra.Command{
		Use:   "audit",
		Short: "Export, verify and prove the audit log, and compare it with the chain",
		Long:  "Export, verify and prove the audit log, and compare it with the chain. The server may be running or stopped.",
	}
	f := auditFlags{configFlag(group)}
	group.AddCommand(f.exportCommand(), f.verifyCommand(), f.checkpointCommand(), f.keyCommand(),
		f.proveCommand(), checkProofCommand(), f.policyCommand(), f.reconcileCommand())
	return group
}

func (f auditFlags) withStore(cmd *cobra.Command, use func(*setup.Site, kv.Store) error) error {
	return withSite(cmd, f.file(), func(site *setup.Site) error {
		url, err := site.StoreURL()
		if err != nil {
			return err
		}
		store, err := control.Open(cmd.Context(), url)
		if err != nil {
			return err
		}
		return errors.Join(use(site, store), store.Close())
	})
}

// configuredKey reads the audit key. It makes none: a new key would vouch for whatever the store holds.
func (f auditFlags) configuredKey() (*audit.Key, error) {
	cfg, err := config.Load(f.file())
	if err != nil {
		return nil, err
	}
	return audit.ReadKey(cfg.Keys.Audit)
}

// signLog signs the log as it is now.
func signLog(cmd *cobra.Command, site *setup.Site, store kv.Store) (checkpoint, publicKey string, err error) {
	key, err := audit.ReadKey(site.Config.Keys.Audit)
	if err != nil {
		return "", "", err
	}
	checkpoint, err = control.Checkpoint(cmd.Context(), store, key)
	return checkpoint, key.Public(), err
}

func (f auditFlags) exportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "export",
		Short:   "Sign the log and print all of it",
		Example: "  fishnet-rpc audit export > audit.jsonl\n  fishnet-rpc audit export --format csv > audit.csv",
		Args:    cobra.NoArgs,
	}
	format := cmd.Flags().String("format", audit.JSONLines, "jsonl, which can be verified, or csv")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *format != audit.JSONLines && *format != audit.CSV {
			return usageError{fmt.Errorf("--format is %q: use %s or %s", *format, audit.JSONLines, audit.CSV)}
		}
		return f.withStore(cmd, func(site *setup.Site, store kv.Store) (unsigned error) {
			// A log that cannot be signed is still exported: it may be the evidence.
			if *format == audit.JSONLines {
				if _, _, err := signLog(cmd, site, store); err != nil {
					unsigned = fmt.Errorf("the export has no new checkpoint: %w", err)
				}
			}
			return errors.Join(audit.Export(cmd.Context(), store, cmd.OutOrStdout(), *format), unsigned)
		})
	}
	return cmd
}

func (f auditFlags) checkpointCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "checkpoint",
		Short:   "Sign the log and print the checkpoint, to be kept on another machine",
		Example: "  fishnet-rpc audit checkpoint > monday.checkpoint\n  fishnet-rpc audit verify --checkpoint monday.checkpoint",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.withStore(cmd, func(site *setup.Site, store kv.Store) error {
				checkpoint, _, err := signLog(cmd, site, store)
				if err == nil {
					_, err = fmt.Fprint(cmd.OutOrStdout(), checkpoint)
				}
				return err
			})
		},
	}
}

func (f auditFlags) keyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "key",
		Short: "Print the public key with which others check exports and proofs",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			key, err := f.configuredKey()
			if err == nil {
				_, err = fmt.Fprintln(cmd.OutOrStdout(), key.Public())
			}
			return err
		},
	}
}

func (f auditFlags) proveCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "prove INDEX",
		Short:   "Print a proof of one entry that shows nothing of the others",
		Example: "  fishnet-rpc audit prove 42 > proof.json",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			index, err := strconv.ParseInt(args[0], 10, 64)
			if err != nil || index < 0 {
				return usageError{fmt.Errorf("%q is not the index of an entry: take one from `fishnet-rpc audit export`", args[0])}
			}
			return f.withStore(cmd, func(site *setup.Site, store kv.Store) error {
				checkpoint, publicKey, err := signLog(cmd, site, store)
				if err != nil {
					return err
				}
				proof, err := audit.ProveUnder(cmd.Context(), store, checkpoint, publicKey, index)
				if err != nil {
					return err
				}
				return printJSON(cmd, proof)
			})
		},
	}
}

func (f auditFlags) policyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "policy HASH",
		Short: "Print the policy that a permit's or an event's policyHash stands for",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var hash common.Hash
			if hash.UnmarshalText([]byte(args[0])) != nil {
				return usageError{fmt.Errorf("%q is not a policy hash: give 0x and 64 hex digits", args[0])}
			}
			return f.withStore(cmd, func(_ *setup.Site, store kv.Store) error {
				policy, err := ledger.New(store).Policy(cmd.Context(), hash)
				switch {
				case err != nil:
					return err
				case policy == nil:
					return fmt.Errorf("this store has no policy with the hash %s; `fishnet-rpc audit reconcile` tells whether its permit is on record", hash)
				case crypto.Keccak256Hash(policy) != hash:
					return fmt.Errorf("the policy stored under %s has been changed: run `fishnet-rpc audit verify`, and take it from the log", hash)
				}
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n", policy)
				return err
			})
		},
	}
}
