package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/setup"
)

// version is set by the Makefile.
var version string

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Name this build",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			name := version
			if build, ok := debug.ReadBuildInfo(); ok && name == "" {
				name = build.Main.Version
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "fishnet-rpc %s (%s, %s/%s)\nkey backends: %s\n",
				name, runtime.Version(), runtime.GOOS, runtime.GOARCH, setup.KeyBackends())
			return err
		},
	}
}
