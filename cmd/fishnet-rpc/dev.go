package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/internal/devnet"
)

const devReport = `
Fishnet is running on a development chain (id %[1]d). No real money is involved.

  agent's RPC URL  %[2]s
  dashboard        %[3]s
  policy           %[4]s
  wallet           %[5]s  (starts with 10 ETH at $2500, and 10,000 USDC)
  recipient        %[6]s
  USDC             %[7]s

In another terminal, pay $10. This is approved:

  curl %[2]s -H 'content-type: application/json' \
    -d '{"jsonrpc":"2.0","id":1,"method":"eth_sendTransaction","params":[{"to":"%[6]s","value":"0xe35fa931a0000"}]}'

Then try 1 ETH. This is denied:

  curl %[2]s -H 'content-type: application/json' \
    -d '{"jsonrpc":"2.0","id":2,"method":"eth_sendTransaction","params":[{"to":"%[6]s","value":"0xde0b6b3a7640000"}]}'

For the examples in the README and in examples/:

  export RPC_URL=%[2]s RECIPIENT=%[6]s USDC=%[7]s WETH=%[8]s ROUTER=%[9]s

Ctrl-C stops it. For a real chain, start with: fishnet-rpc init --rpc URL

`

func devCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "dev",
		Short: "Run a playground with a chain, a funded wallet and the proxy",
		Args:  cobra.NoArgs,
	}
	var o devnet.Options
	flags, options := cmd.Flags(), serverFlags(cmd)
	flags.StringVar(&o.RPC, "rpc", "", "`URL` of a development node, such as anvil (default: a chain in this process)")
	flags.StringVar(&o.Dir, "dir", "", "`DIR` in which to keep the playground for the next run (default: keep nothing)")
	flags.StringVar(&o.Listen, "listen", "127.0.0.1:8645", "`ADDR` for agents; port 0 picks a free one")
	flags.StringVar(&o.AdminListen, "admin-listen", "127.0.0.1:8646", "`ADDR` of the dashboard")
	flags.BoolVar(&o.Demo, "demo", false, "first send a varied run of transactions")
	asJSON := flags.Bool("json", false, "print one line of JSON when ready")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		o.Server = options()
		o.Ready = func(p devnet.Playground) {
			if *asJSON {
				_ = printJSON(cmd, p)
				return
			}
			fmt.Fprintf(cmd.OutOrStdout(), devReport, p.ChainID, p.RPCURL, p.DashboardURL, p.Config, p.Wallet.Hex(), p.Recipient.Hex(), p.USDC.Hex(), p.WETH.Hex(), p.Router.Hex())
		}
		return devnet.Run(cmd.Context(), o)
	}
	return cmd
}
