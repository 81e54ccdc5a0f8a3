package main

import (
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/app"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the proxy and the dashboard",
		Long: "Run the proxy and the dashboard. It refuses to start if the chain, the wallet or its signer are not\n" +
			"what the config says. Edits to the config, or SIGHUP, reload the policy and the agents.",
		Args: cobra.NoArgs,
	}
	file, options := configFlag(cmd), serverFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return app.Run(cmd.Context(), file(), options())
	}
	return cmd
}

// serverFlags adds the flags that serve and dev share, and returns a function that applies them.
func serverFlags(cmd *cobra.Command) func() app.Options {
	verbose := cmd.Flags().Bool("verbose", false, "also log each broadcast, outcome and failed readiness check")
	return func() app.Options {
		level := slog.LevelInfo
		if *verbose {
			level = slog.LevelDebug
		}
		reload := make(chan os.Signal, 1)
		signal.Notify(reload, syscall.SIGHUP)
		return app.Options{Log: slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: level})), Reload: reload}
	}
}
