package main

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/setup"
)

func agentCommand() *cobra.Command {
	group := &cobra.Command{Use: "agent", Short: "Add, list and revoke agents' tokens"}
	file := configFlag(group)
	group.AddCommand(agentAddCommand(file), agentListCommand(file), agentRevokeCommand(file))
	return group
}

func agentAddCommand(file func() string) *cobra.Command {
	cmd := &cobra.Command{Use: "add NAME", Short: "Add an agent and print its token, once", Args: cobra.ExactArgs(1)}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return withSite(cmd, file(), func(site *setup.Site) error {
			name, c := args[0], site.Config
			token, err := site.AddAgent(name)
			if err != nil {
				return err
			}
			if *asJSON {
				return printJSON(cmd, map[string]string{"name": name, "token": token, "rpc_url": setup.AgentURL(c, c.Chains[0].ID, token)})
			}
			out := cmd.OutOrStdout()
			fmt.Fprintf(out, "Added agent %s. Its token is shown only this once.\n\n  token    %s\n", name, token)
			for _, chain := range c.Chains {
				fmt.Fprintf(out, "  RPC URL  %s\n", setup.AgentURL(c, chain.ID, token))
			}
			fmt.Fprintf(out, "\nGive the agent the URL; a running server accepts it within moments.\nTo tighten its limits, add [agents.%s.limits] to %s.\n", name, file())
			return nil
		})
	}
	return cmd
}

func agentListCommand(file func() string) *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the agents and their limits", Args: cobra.NoArgs}
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		return withSite(cmd, file(), func(site *setup.Site) error {
			c := site.Config
			if *asJSON {
				return printJSON(cmd, map[string]any{"agents": c.AgentSettings()})
			}
			if len(c.Agents) == 0 {
				cmd.PrintErrf("There are no agents. Add one with `fishnet-rpc agent add NAME%s`.\n", configOption(file()))
			}
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, name := range setup.AgentNames(c) {
				fmt.Fprintf(table, "%s\t%s\n", name, setup.DescribeLimits(c.Agents[name].Limits.Within(c.Limits)))
			}
			return table.Flush()
		})
	}
	return cmd
}

func agentRevokeCommand(file func() string) *cobra.Command {
	return &cobra.Command{
		Use:   "revoke NAME",
		Short: "Remove an agent, so that its token stops working",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return withSite(cmd, file(), func(site *setup.Site) error {
				if err := site.RevokeAgent(args[0]); err != nil {
					return err
				}
				fmt.Fprintf(cmd.OutOrStdout(), "Revoked agent %s. A running server refuses its token within moments.\n"+
					"Permits that it already holds work until they expire; `fishnet-rpc wallet pause%s` stops those too.\n", args[0], configOption(file()))
				return nil
			})
		},
	}
}
