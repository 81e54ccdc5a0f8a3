package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/setup"
)

func checkCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Check the config, node, wallet, keys, gas and price feeds",
		Long:  "Check the config, node, wallet, keys, gas and price feeds. Nothing is changed. It exits with 1 if a check fails.",
		Args:  cobra.NoArgs,
	}
	file := configFlag(cmd)
	offline := cmd.Flags().Bool("offline", false, "reach no node, vault or key device")
	asJSON := cmd.Flags().Bool("json", false, "print the settings in force, and the findings to standard error")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return withSite(cmd, file(), func(site *setup.Site) error {
			out := cmd.OutOrStdout()
			if *asJSON {
				out = cmd.ErrOrStderr()
				if err := printJSON(cmd, site.Config.Settings()); err != nil {
					return err
				}
			}
			failures := 0
			site.Check(cmd.Context(), *offline, func(f setup.Finding) {
				fmt.Fprintf(out, "%-4s  %-20s %s\n", f.Verdict, f.Subject, f.Text)
				if f.Verdict == setup.Fail {
					failures++
				}
			})
			if failures > 0 {
				return fmt.Errorf("%d of the checks failed; mend the lines marked %s and check again", failures, setup.Fail)
			}
			next := "serve"
			if *offline {
				next = "check"
			}
			fmt.Fprintf(out, "\nNothing failed. Next: `fishnet-rpc %s%s`.\n", next, configOption(file()))
			return nil
		})
	}
	return cmd
}
