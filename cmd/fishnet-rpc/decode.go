package main

import (
	"cmp"
	"fmt"
	"io"
	"math/big"
	"strings"
	"text/tabwriter"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/common/math"
	"github.com/shopspring/decimal"
	"github.com/spf13/cobra"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// unnamedWallet stands in when --from is not given. No real calldata holds it.
var unnamedWallet = common.BytesToAddress([]byte("the unnamed wallet.."))

type decodeFlags struct {
	chain                 uint64
	to, data, value, from string
	decoder, wrapped      string
	json                  bool
}

func decodeCommand() *cobra.Command {
	var flags decodeFlags
	cmd := &cobra.Command{
		Use:   "decode --chain ID --to ADDR --data HEX",
		Short: "Explain what a call can take from the wallet, and who is paid",
		Long: "Explain what a call can take from the wallet, and who is paid. It needs no config and no node.\n" +
			"Token amounts are in the token's smallest unit. A call that is not decoded still exits with 0.",
		Example: "  fishnet-rpc decode --chain 8453 --to 0x4200000000000000000000000000000000000006 --data 0xd0e30db0 --value 1000000000000000",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			effects, err := flags.decode()
			if err != nil {
				return usageError{err}
			}
			if flags.json {
				return printJSON(cmd, newEffectsJSON(effects))
			}
			return printEffects(cmd.OutOrStdout(), effects)
		},
	}
	set := cmd.Flags()
	set.Uint64Var(&flags.chain, "chain", 0, "chain `ID`")
	set.StringVar(&flags.to, "to", "", "the `ADDR` that is called")
	set.StringVar(&flags.data, "data", "0x", "calldata, in `HEX`")
	set.StringVar(&flags.value, "value", "0", "ETH attached, in `WEI`")
	set.StringVar(&flags.from, "from", "", "the wallet's `ADDR`; without it, the wallet is listed as a payee wherever it is named")
	set.StringVar(&flags.decoder, "decoder", "", "read the call with the decoder `NAME`, as under [onchain.decoders]")
	set.StringVar(&flags.wrapped, "wrapped-native", "", "WETH's `ADDR`, on a chain that is not built in")
	set.BoolVar(&flags.json, "json", false, "print JSON")
	// Accepted like everywhere else, so that a script can pass it to every command.
	configFlag(cmd)
	cobra.CheckErr(cmd.PersistentFlags().MarkHidden("config"))
	cobra.CheckErr(cmd.MarkFlagRequired("chain"))
	cobra.CheckErr(cmd.MarkFlagRequired("to"))
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("decoder", cobra.FixedCompletions(decode.Names(), cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

func (f decodeFlags) decode() (decode.Effects, error) {
	var problem error
	address := func(flag, text string) common.Address {
		if !common.IsHexAddress(text) {
			problem = cmp.Or(problem, fmt.Errorf("--%s %q is not an address; give 0x and 40 hex digits", flag, text))
		}
		return common.HexToAddress(text)
	}
	to := address("to", f.to)
	wallet := address("from", cmp.Or(f.from, unnamedWallet.Hex()))
	wrapped := address("wrapped-native", cmp.Or(f.wrapped, common.Address{}.Hex()))
	data, err := hexutil.Decode("0x" + strings.TrimPrefix(strings.ToLower(f.data), "0x"))
	if err != nil {
		problem = cmp.Or(problem, fmt.Errorf("--data is not calldata (%w); give an even number of hex digits", err))
	}
	value, ok := math.ParseBig256(f.value)
	if !ok || value.Sign() < 0 {
		problem = cmp.Or(problem, fmt.Errorf("--value %q is not an amount of wei; give a whole number, in decimal or with 0x", f.value))
	}
	extra := map[common.Address]string{}
	if f.decoder != "" {
		extra[to] = f.decoder
	}
	registry, err := decode.NewRegistry(f.chain, wrapped, extra)
	if err := cmp.Or(problem, err); err != nil {
		return decode.Effects{}, err
	}
	return registry.Decode(wallet, decode.Call{To: to, Value: value, Data: data}, nil), nil
}

func printEffects(out io.Writer, e decode.Effects) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	line := func(label, format string, values ...any) { fmt.Fprintf(table, label+"\t"+format+"\n", values...) }
	switch {
	case e.Malformed:
		line("Malformed", "%s", e.Reason)
	case !e.Decoded:
		line("Not decoded", "%s", e.Reason)
		line("Takes", "an unknown amount")
	default:
		line("Call", "%s %s", cmp.Or(e.Protocol, "ETH"), e.Action)
		if len(e.Outflows)+len(e.NFTs) == 0 {
			line("Takes", "nothing")
		}
	}
	for _, outflow := range e.Outflows {
		line("Takes", "up to %s", amountText(outflow))
	}
	for _, nft := range e.NFTs {
		line("Takes", "NFT %s of %s", nft.ID, nft.Token)
	}
	for _, a := range e.Approvals {
		switch {
		case a.Revokes:
			line("Revokes", "%s for %s", a.Spender, a.Token)
		case a.Unlimited || a.Raw == nil:
			line("Approves", "%s for any amount of %s", a.Spender, a.Token)
		default:
			line("Approves", "%s for %s of %s", a.Spender, a.Raw, a.Token)
		}
	}
	for _, s := range e.Swaps {
		format := "%s for at least %s"
		if s.ExactOutput {
			format = "up to %s for %s"
		}
		line("Swaps", format, amountText(s.MaxIn), amountText(s.MinOut))
	}
	for _, p := range e.Positions {
		collateral := make([]string, len(p.Collateral))
		for i, amount := range p.Collateral {
			collateral[i] = amountText(amount)
		}
		line("Position", "$%s on %s", p.SizeUSD.StringFixed(2), cmp.Or(strings.Join(collateral, " and "), "no new collateral"))
	}
	for _, payee := range e.Payees {
		if payee == (decode.Payee{}) {
			line("Pays", "anyone: funds are left where the next caller can take them")
		} else {
			line("Pays", "%s", payee.Address)
		}
	}
	for _, q := range e.Questions {
		line("Would ask", "%s: %#x", q.To, q.Data)
	}
	return table.Flush()
}

func amountText(a decode.Amount) string {
	switch a.Token {
	case decode.Native:
		return decimal.NewFromBigInt(a.Raw, -18).String() + " ETH"
	case common.Address{}:
		return a.Raw.String() + " of a token that the calldata does not name"
	}
	return fmt.Sprintf("%s of %s", a.Raw, a.Token)
}

type jsonObject = map[string]any

// newEffectsJSON writes addresses in checksum case, amounts as decimal strings, and no list as null.
func newEffectsJSON(e decode.Effects) jsonObject {
	amount := func(a decode.Amount) any { return jsonObject{"token": a.Token.Hex(), "amount": a.Raw.String()} }
	result := jsonObject{
		"decoded": e.Decoded, "malformed": e.Malformed, "protocol": e.Protocol, "action": e.Action,
		"outgoing": jsonList(e.Outflows, amount),
		"approvals": jsonList(e.Approvals, func(a decode.Approval) any {
			return jsonObject{"token": a.Token.Hex(), "spender": a.Spender.Hex(), "amount": optionalDigits(a.Raw), "unlimited": a.Unlimited, "revokes": a.Revokes}
		}),
		"payees": jsonList(e.Payees, func(p decode.Payee) any {
			return jsonObject{"address": p.Address.Hex(), "transfer": p.Transfer, "anyone": p == decode.Payee{}}
		}),
		"nfts": jsonList(e.NFTs, func(n decode.NFT) any { return jsonObject{"token": n.Token.Hex(), "id": n.ID.String()} }),
		"swaps": jsonList(e.Swaps, func(s decode.Swap) any {
			return jsonObject{
				"max_in": amount(s.MaxIn), "min_out": amount(s.MinOut), "exact_output": s.ExactOutput, "deferred": s.Deferred,
				"receivers": jsonList(s.Receivers, func(a common.Address) any { return a.Hex() }),
			}
		}),
		"positions": jsonList(e.Positions, func(p decode.Position) any {
			return jsonObject{"size_usd": p.SizeUSD.String(), "collateral": jsonList(p.Collateral, amount)}
		}),
		"questions": jsonList(e.Questions, func(q decode.Question) any {
			return jsonObject{"to": q.To.Hex(), "data": hexutil.Bytes(q.Data)}
		}),
	}
	if !e.Decoded {
		result["reason"] = e.Reason
	}
	return result
}

func jsonList[T any](items []T, convert func(T) any) []any {
	list := make([]any, len(items))
	for i, item := range items {
		list[i] = convert(item)
	}
	return list
}

func optionalDigits(n *big.Int) any {
	if n == nil {
		return nil
	}
	return n.String()
}
