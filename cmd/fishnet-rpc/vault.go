package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/vault"
)

func vaultCommand() *cobra.Command {
	group := &cobra.Command{
		Use:   "vault",
		Short: "Keep secrets under a password, for ${vault:NAME} in the config",
		Long: "Keep secrets under a password, for ${vault:NAME} in the config.\n\n" +
			"The password comes from the file named by FISHNET_VAULT_PASSWORD_FILE, or else from a prompt.",
	}
	configPath := configFlag(group)
	add := func(use, short string, args cobra.PositionalArgs, run func(*cobra.Command, config.Vault, []string) error) {
		group.AddCommand(&cobra.Command{Use: use, Short: short, Args: args, RunE: func(cmd *cobra.Command, args []string) error {
			vault.Harden()
			settings, err := locateVault(configPath())
			if err != nil {
				return err
			}
			return run(cmd, settings, args)
		}})
	}
	add("init", "Create an empty vault", cobra.NoArgs, vaultInit)
	add("set NAME", "Store the secret on standard input under NAME", oneVaultName, vaultSet)
	add("list", "List the names of the secrets", cobra.NoArgs, vaultList)
	add("remove NAME", "Delete a secret", oneVaultName, vaultRemove)
	add("change-password", "Take a new password from FISHNET_VAULT_NEW_PASSWORD_FILE, a prompt or standard input", cobra.NoArgs, vaultChangePassword)
	add("forget", "Remove the vault's key from the OS keychain", cobra.NoArgs, vaultForget)
	return group
}

// locateVault lets the vault be filled before there is a config. A config that is there but invalid
// is an error, since it may name another vault.
func locateVault(configPath string) (config.Vault, error) {
	cfg, err := config.Load(configPath)
	if errors.Is(err, fs.ErrNotExist) {
		path := cmp.Or(os.Getenv("FISHNET_VAULT_PATH"), "vault.json")
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(configPath), path)
		}
		return config.Vault{Path: path}, nil
	} else if err != nil {
		return config.Vault{}, err
	}
	return cfg.Vault, nil
}

func oneVaultName(_ *cobra.Command, args []string) error {
	if len(args) != 1 {
		return errors.New("give one NAME; a secret is read from standard input, since arguments are visible to other users")
	}
	return vault.CheckName(args[0])
}

func vaultInit(cmd *cobra.Command, settings config.Vault, _ []string) error {
	created, err := vault.Create(settings.Path, vault.FirstPassword)
	if err != nil {
		return err
	}
	defer created.Close()
	rememberVault(cmd, settings, created)
	fmt.Fprintf(cmd.OutOrStdout(), "Created %s. Its password cannot be recovered.\nNext: fishnet-rpc vault set NAME\n", settings.Path)
	return nil
}

func vaultSet(cmd *cobra.Command, settings config.Vault, args []string) error {
	name := args[0]
	value, err := vault.ReadValue(cmd.InOrStdin(), name)
	if err != nil {
		return err
	}
	defer clear(value)
	if err := withVault(cmd, settings, func(v *vault.Vault) error { return v.Set(name, value) }); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Stored %s. In the config, write ${vault:%s}\n", name, name)
	return nil
}

func vaultList(cmd *cobra.Command, settings config.Vault, _ []string) error {
	return withVault(cmd, settings, func(v *vault.Vault) error {
		names, err := v.Names()
		for _, name := range names {
			fmt.Fprintln(cmd.OutOrStdout(), name)
		}
		return err
	})
}

func vaultRemove(cmd *cobra.Command, settings config.Vault, args []string) error {
	if err := withVault(cmd, settings, func(v *vault.Vault) error { return v.Remove(args[0]) }); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Removed %s.\n", args[0])
	return nil
}

func vaultChangePassword(cmd *cobra.Command, settings config.Vault, _ []string) error {
	// The keychain is not asked: an unlocked desktop should not be enough to lock the owner out.
	return withVault(cmd, config.Vault{Path: settings.Path}, func(v *vault.Vault) error {
		if err := v.ChangePassword(vault.NextPassword(cmd.InOrStdin())); err != nil {
			return err
		}
		rememberVault(cmd, settings, v)
		fmt.Fprintln(cmd.OutOrStdout(), "Changed the password. Update any password file. Backups still open with the old one.")
		return nil
	})
}

func vaultForget(cmd *cobra.Command, settings config.Vault, _ []string) error {
	if err := vault.Forget(settings.Path); err != nil {
		return err
	}
	fmt.Fprintln(cmd.OutOrStdout(), "The OS keychain no longer holds the vault's key. With [vault] keychain = true, the next unlock stores it again.")
	return nil
}

func withVault(cmd *cobra.Command, settings config.Vault, use func(*vault.Vault) error) error {
	opened, err := vault.Open(settings.Path, vault.CurrentPassword, settings.Keychain)
	if err != nil {
		return err
	}
	defer opened.Close()
	// Ctrl-C also ends whatever was piping a secret in, so what was read may be only its start.
	if cmd.Context().Err() != nil {
		return errors.New("interrupted; nothing was changed")
	}
	rememberVault(cmd, settings, opened)
	return use(opened)
}

func rememberVault(cmd *cobra.Command, settings config.Vault, v *vault.Vault) {
	if !settings.Keychain {
		return
	}
	if err := v.Remember(); err != nil {
		cmd.PrintErrln("warning:", err)
	}
}
