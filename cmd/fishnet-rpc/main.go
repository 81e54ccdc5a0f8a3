// Command fishnet-rpc is a JSON-RPC wallet proxy that holds an agent to its owner's dollar limits.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

func commands() []*cobra.Command {
	return []*cobra.Command{
		devCommand(),
		serveCommand(),
		keyCommand(),
		vaultCommand(),
		auditCommand(),
		storeCommand(),
		decodeCommand(),
		initCommand(),
		deployCommand(),
		checkCommand(),
		agentCommand(),
		walletCommand(),
		versionCommand(),
	}
}

func main() {
	os.Exit(run())
}

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)

	root := &cobra.Command{
		Use:           "fishnet-rpc",
		Short:         "A JSON-RPC wallet proxy that holds an agent to its owner's dollar limits",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(commands()...)
	started := false
	noteStart(root, &started)

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "fishnet-rpc:", err)
	if !started || errors.As(err, new(usageError)) {
		fmt.Fprintf(os.Stderr, "Run `%s --help` for usage.\n", cmd.CommandPath())
		return 2
	}
	return 1
}

// noteStart tells cobra's own errors, which are all about usage, from those of a running command.
func noteStart(cmd *cobra.Command, started *bool) {
	for _, sub := range cmd.Commands() {
		noteStart(sub, started)
	}
	action := cmd.RunE
	if action == nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf("unknown command %q for %q", args[0], cmd.CommandPath())
			}
			cmd.Print(cmd.UsageString())
			return errors.New("name a command")
		}
		return
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		*started = true
		return action(cmd, args)
	}
}
