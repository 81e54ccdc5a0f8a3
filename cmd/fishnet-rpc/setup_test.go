package main

import (
	"bytes"
	"io"
	"regexp"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/spf13/cobra"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestTheCommandsLeadFromANodeToAWallet(t *testing.T) {
	chain := testchain.Start(t)
	owner := chain.Accounts[0].Hex()
	t.Chdir(t.TempDir())
	try := func(args ...string) (string, error) {
		var out bytes.Buffer
		root := &cobra.Command{SilenceUsage: true}
		root.AddCommand(commands()...)
		root.SetArgs(args)
		root.SetOut(&out)
		root.SetErr(io.Discard)
		err := root.ExecuteContext(t.Context())
		return out.String(), err
	}
	must := func(args ...string) string {
		out, err := try(args...)
		require.NoError(t, err, out)
		return out
	}

	relayer := regexp.MustCompile(`relayer +(0x\w+)`).FindStringSubmatch(must("init", "--rpc", chain.URL))[1]
	settings := must("check", "--offline", "--json")
	require.True(t, gjson.Valid(settings))
	require.Equal(t, "100", gjson.Get(settings, "onchain.limits.max_tx_value_usd").Raw)
	_, err := try("check")
	require.ErrorContains(t, err, "2 of the checks failed")
	_, err = try("deploy", "--owner", "0x12")
	require.ErrorAs(t, err, new(usageError))

	chain.Fund(common.HexToAddress(relayer), testchain.Ether("1"))
	deployed := gjson.Parse(must("deploy", "--owner", owner, "--json"))
	wallet := chain.Receipt(common.HexToHash(deployed.Get("tx_hash").Str)).ContractAddress
	require.Equal(t, wallet.Hex(), deployed.Get("wallet").Str)
	require.Contains(t, must("check"), "Next: `fishnet-rpc serve`")

	require.Regexp(t, `http://127.0.0.1:8645/rpc/31337/\w{64,}`, must("agent", "add", "bot"))
	must("agent", "revoke", "default")
	require.Regexp(t, `^bot .*\n$`, must("agent", "list"))

	// The printed calls work when the owner sends them by other means.
	_, safe := testchain.NewKey(t)
	chain.Fund(wallet, testchain.Ether("3"))
	for _, args := range [][]string{{"wallet", "pause"}, {"wallet", "withdraw", "--to", safe.Hex()}} {
		call := gjson.Parse(must(append(args, "--json")...))
		chain.Send(common.HexToAddress(call.Get("to").Str), nil, common.FromHex(call.Get("data").Str))
	}
	require.Equal(t, testchain.Ether("3"), chain.Balance(safe))
	require.True(t, gjson.Get(must("wallet", "status", "--json"), "paused").Bool())
}
