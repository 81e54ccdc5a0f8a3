package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/control"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/vault"
)

const restoreWarning = `Warning: this store knows nothing after %s.
  Spend since then does not count against the caps, and permits signed since then work until they expire.
  Idempotency keys, approvals, manual prices and the stop switch are as they were then.
  Permit nonces follow the clock, so none is reused.
  Before serving, make sure that the old store is out of use, and lower the caps by the missing spend.
`

func storeCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "store", Short: "Back up, restore or move the ledger, audit log and alerts"}
	configPath := configFlag(cmd)
	cmd.AddCommand(storeBackupCommand(configPath), storeRestoreCommand(configPath), storeMigrateCommand(configPath))
	return cmd
}

func storeBackupCommand(configPath func() string) *cobra.Command {
	return &cobra.Command{
		Use:   "backup FILE",
		Short: "Write the whole store to a new file; the server may be running",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			site, err := locateStore(configPath(), "")
			if err != nil {
				return err
			}
			var snapshot kv.Snapshot
			err = kv.SaveBackup(args[0], func(w io.Writer) (err error) {
				snapshot, err = control.Backup(cmd.Context(), site.url, w)
				return err
			})
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %d records to %s. It holds no keys: back those up too.\n", snapshot.Records, args[0])
			return nil
		},
	}
}

func storeRestoreCommand(configPath func() string) *cobra.Command {
	return &cobra.Command{
		Use:   "restore FILE",
		Short: "Fill the configured store, which must be empty, from a backup",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			site, err := locateStore(configPath(), "")
			if err != nil {
				return err
			}
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			snapshot, err := kv.Restore(cmd.Context(), site.url, file)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Restored %d records from %s.\n", snapshot.Records, args[0])
			fmt.Fprintf(cmd.ErrOrStderr(), restoreWarning, snapshot.TakenAt.Format(time.RFC3339))
			return auditStoreCopy(cmd, site.url, site.auditKey, "store_restore", snapshot)
		},
	}
}

func storeMigrateCommand(configPath func() string) *cobra.Command {
	var to string
	cmd := &cobra.Command{
		Use:     "migrate --to URL",
		Short:   "Move the configured store into an empty one, and retire the old one",
		Example: `  fishnet-rpc store migrate --to 'postgres://fishnet:${DB_PASSWORD}@db.internal/fishnet'`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if to == "" {
				return usageError{errors.New("name the new store with --to")}
			}
			site, err := locateStore(configPath(), config.Secret(to))
			if err != nil {
				return err
			}
			snapshot, err := kv.Migrate(cmd.Context(), site.url, site.destination)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Moved %d records. The old store no longer serves: set [storage] url in %s to the new one.\n",
				snapshot.Records, configPath())
			return auditStoreCopy(cmd, site.destination, site.auditKey, "store_migrate", snapshot)
		},
	}
	cmd.Flags().StringVar(&to, "to", "", "postgres:// `URL` or directory of the new store; ${VAR} and ${vault:NAME} are expanded")
	return cmd
}

// storeSite is what the store commands need from the config, with secrets revealed.
type storeSite struct{ url, destination, auditKey string }

func locateStore(configPath string, destination config.Secret) (site storeSite, err error) {
	cfg, err := config.Load(configPath)
	if err != nil {
		return site, err
	}
	secrets := vault.NewLazy(cfg.Vault.Path, cfg.Vault.Keychain)
	defer secrets.Close()
	if site.destination, err = destination.Reveal(secrets.Get); err != nil {
		return site, fmt.Errorf("--to: %w", err)
	}
	site.auditKey = cfg.Keys.Audit
	site.url, err = cfg.StorageURL(secrets.Get)
	return site, err
}

// auditStoreCopy verifies the audit log of a store that was just filled, and notes the action in it.
func auditStoreCopy(cmd *cobra.Command, url, keyPath, action string, snapshot kv.Snapshot) (err error) {
	var trust audit.Trust
	if key, err := audit.ReadKey(keyPath); err == nil {
		trust.PublicKeys = []string{key.Public()}
	} else if !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("the copy is complete, but its audit log was not verified: %w", err)
	}
	store, err := kv.Open(cmd.Context(), url)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Close()) }()

	switch report, err := audit.Verify(cmd.Context(), store, trust); {
	case errors.Is(err, audit.ErrUnsigned):
		fmt.Fprintf(cmd.ErrOrStderr(), "Warning: the audit log's %d entries match their hashes, but no checkpoint is signed by the key at %s.\n",
			report.Entries, keyPath)
	case err != nil:
		return fmt.Errorf("the copy is complete, but its audit log does not verify: %w", err)
	default:
		fmt.Fprintf(cmd.OutOrStdout(), "The audit log verifies: %d entries, %d of them signed.\n", report.Entries, report.Signed)
	}
	return store.Update(cmd.Context(), func(tx kv.Tx) error {
		return audit.Append(tx, tx.Now(), audit.KindOperator, map[string]any{"action": action, "snapshot": snapshot})
	})
}
