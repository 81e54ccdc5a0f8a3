package main

import (
	"cmp"
	"encoding/json"
	"os"

	"github.com/spf13/cobra"
)

// usageError makes the process exit with 2.
type usageError struct{ error }

// configFlag adds --config to cmd and its subcommands, and returns a function that gives the path.
func configFlag(cmd *cobra.Command) func() string {
	path := cmd.PersistentFlags().String("config", "", "config `FILE` (default $FISHNET_CONFIG, or fishnet.toml)")
	return func() string { return cmp.Or(*path, os.Getenv("FISHNET_CONFIG"), "fishnet.toml") }
}

// printJSON writes v to standard output as one line.
func printJSON(cmd *cobra.Command, v any) error {
	out := json.NewEncoder(cmd.OutOrStdout())
	out.SetEscapeHTML(false)
	return out.Encode(v)
}
