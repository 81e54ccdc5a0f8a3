package decode

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

// The tables run on Ethereum's addresses, and GMX's on Arbitrum's.
var (
	labels = map[common.Address]string{Native: "ETH", {}: "?"}

	wallet = label("wallet", "0x00000000000000000000000000000000000a11ce")
	thief  = label("thief", "0x0000000000000000000000000000000000000bad")
	feeTo  = label("feeTo", "0x0000000000000000000000000000000000000fee")
	weth   = label("WETH", "0xC02aaA39b223FE8D0A0e5C4F27eAD9083C756Cc2")
	usdc   = label("USDC", "0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48")
	dai    = label("DAI", "0x6B175474E89094C44Da98b954EedeAC495271d0F")
	// Uniswap V2's USDC/WETH pair on Ethereum.
	pair = label("pair", "0xB4e16d0168e52d35CaCD2c6185b44281Ec28C9Dc")

	word    common.Hash
	noBytes = []byte{}
)

func label(name, hex string) common.Address {
	labels[common.HexToAddress(hex)] = name
	return common.HexToAddress(hex)
}

func name(address common.Address) string {
	if name, ok := labels[address]; ok {
		return name
	}
	return address.Hex()
}

func path(tokens ...common.Address) []common.Address { return tokens }

// example is a call, and its effects as describe words them.
type example struct {
	name    string
	to      common.Address // the table's own contract if zero
	value   int64
	data    []byte
	answers Answers
	want    string
}

type table struct {
	chain    uint64
	to       common.Address
	examples []example
}

func (tb table) registry(t testing.TB) *Registry {
	registry, err := NewRegistry(tb.chain, common.Address{}, map[common.Address]string{ur210: "universal-router-2.1.0"})
	require.NoError(t, err)
	return registry
}

func (tb table) call(e example) Call {
	if e.to == (common.Address{}) {
		e.to = tb.to
	}
	return Call{To: e.to, Value: big.NewInt(e.value), Data: e.data}
}

func (tb table) test(t *testing.T) {
	registry := tb.registry(t)
	for _, e := range tb.examples {
		t.Run(e.name, func(t *testing.T) {
			call := tb.call(e)
			effects := registry.Decode(wallet, call, e.answers)
			assert.Equal(t, e.want, describe(effects), effects.Reason)
			checkShape(t, call, effects)
			if !effects.Decoded || len(e.data) == 0 {
				return
			}
			call.Data = slices.Concat(e.data, []byte{0xde, 0xad, 0xbe, 0xef, 0x01})
			assert.Equal(t, e.want, describe(registry.Decode(wallet, call, e.answers)), "with bytes after the arguments")
			for cut := range e.data {
				call.Data = e.data[:cut]
				if short := registry.Decode(wallet, call, e.answers); short.Decoded && cut > 0 {
					require.Equal(t, e.want, describe(short), "cut to %d bytes, it is read as something else", cut)
				}
			}
		})
	}
}

// fuzz starts from the table's calls, and gives every question the same answer.
func (tb table) fuzz(f *testing.F) {
	registry := tb.registry(f)
	var targets []common.Address
	for _, e := range tb.examples {
		targets = appendNew(targets, tb.call(e).To)
		f.Add(uint8(slices.Index(targets, tb.call(e).To)), uint64(e.value), e.data, u.Encode("address", usdc))
	}
	f.Fuzz(func(t *testing.T, target uint8, value uint64, data, answer []byte) {
		call := Call{To: targets[int(target)%len(targets)], Value: new(big.Int).SetUint64(value), Data: data}
		answers := Answers{}
		for range 3 {
			effects := registry.Decode(wallet, call, answers)
			checkShape(t, call, effects)
			require.Equal(t, effects, registry.Decode(wallet, call, answers), "decoding is not repeatable")
			for _, question := range effects.Questions {
				require.NotContains(t, answers, question, "it asks again what was answered")
				answers[question] = answer
			}
		}
	})
}

// checkShape checks what Effects promises of any call.
func checkShape(t *testing.T, call Call, e Effects) {
	require.Equal(t, e.Decoded, e.Reason == "")
	require.False(t, e.Decoded && e.Malformed)
	require.LessOrEqual(t, len(e.Questions), maxQuestions)
	require.GreaterOrEqual(t, amountOf(e.Outflows, Native).Cmp(call.Value), 0, "the value is not counted")
	seen := map[common.Address]bool{}
	for _, outflow := range e.Outflows {
		require.False(t, seen[outflow.Token], "a token is listed twice")
		seen[outflow.Token] = true
		require.True(t, outflow.Raw.Sign() > 0 && outflow.Raw.BitLen() <= 256)
		require.True(t, e.Decoded || outflow.Token == Native)
	}
	for _, swap := range e.Swaps {
		require.True(t, swap.MaxIn.Raw.Sign() >= 0 && swap.MinOut.Raw.Sign() >= 0)
		for _, receiver := range swap.Receivers {
			require.Contains(t, e.Payees, Payee{Address: receiver})
		}
	}
	for _, payee := range e.Payees {
		require.NotEqual(t, wallet, payee.Address)
	}
}

func describe(e Effects) string {
	if e.Malformed {
		return "malformed"
	}
	var parts []string
	say := func(format string, values ...any) { parts = append(parts, fmt.Sprintf(format, values...)) }
	amount := func(a Amount) string { return a.Raw.String() + " " + name(a.Token) }
	if !e.Decoded {
		say("undecoded")
	}
	for _, outflow := range e.Outflows {
		say("takes %s", amount(outflow))
	}
	for _, nft := range e.NFTs {
		say("takes %s #%s", name(nft.Token), nft.ID)
	}
	for _, a := range e.Approvals {
		switch {
		case a.Revokes:
			say("revokes %s for %s", name(a.Spender), name(a.Token))
		case a.Unlimited:
			say("approves %s for all %s", name(a.Spender), name(a.Token))
		case a.Raw == nil:
			say("approves %s for one %s", name(a.Spender), name(a.Token))
		default:
			say("approves %s for %s", name(a.Spender), amount(Amount{a.Token, a.Raw}))
		}
	}
	for _, s := range e.Swaps {
		text := map[bool]string{false: "sells %s for %s", true: "pays up to %s for %s"}[s.ExactOutput]
		if s.Deferred {
			text += " later"
		}
		for _, receiver := range s.Receivers {
			text += " to " + name(receiver)
		}
		say(text, amount(s.MaxIn), amount(s.MinOut))
	}
	for _, p := range e.Positions {
		text := "opens $" + p.SizeUSD.String()
		for _, collateral := range p.Collateral {
			text += " on " + amount(collateral)
		}
		say("%s", text)
	}
	for _, payee := range e.Payees {
		switch {
		case payee.Transfer:
			say("transfers to %s", name(payee.Address))
		case payee == Payee{}:
			say("pays anyone")
		default:
			say("pays %s", name(payee.Address))
		}
	}
	return strings.Join(parts, "; ")
}

// told adds the answer that a view function returns an address.
func (a Answers) told(contract common.Address, call []byte, answer common.Address) Answers {
	a[Question{contract, string(call)}] = u.Encode("address", answer)
	return a
}

// withWord returns ABI data, with no selector, that has another value in one word.
func withWord(data []byte, i int, value *big.Int) []byte {
	data = slices.Clone(data)
	value.FillBytes(data[32*i : 32*i+32])
	return data
}

func bit(n uint) *big.Int { return new(big.Int).Lsh(big.NewInt(1), n) }

// flagged returns an address with bits set above it.
func flagged(address common.Address, bits ...int) *big.Int {
	n := address.Big()
	for _, b := range bits {
		n.SetBit(n, b, 1)
	}
	return n
}
