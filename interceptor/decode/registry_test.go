package decode

import (
	"math/big"
	"slices"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

func newRegistry(t testing.TB, chainID uint64, extra map[common.Address]string) *Registry {
	registry, err := NewRegistry(chainID, common.Address{}, extra)
	require.NoError(t, err)
	return registry
}

func free(to common.Address, data []byte) Call { return Call{to, new(big.Int), data} }

func TestBuiltInAddressesHaveValidChecksumsAndDecoders(t *testing.T) {
	for _, chain := range chains {
		assert.Equal(t, common.HexToAddress(chain.wrapped).Hex(), chain.wrapped)
		if chain.v2Factory != "" {
			assert.Equal(t, common.HexToAddress(chain.v2Factory).Hex(), chain.v2Factory)
		}
		for address, name := range chain.contracts {
			assert.Equal(t, common.HexToAddress(address).Hex(), address)
			assert.Contains(t, Names(), name)
		}
	}
}

func TestOneAddressIsDifferentContractsOnDifferentChains(t *testing.T) {
	decoded := func(chainID uint64, call Call) bool {
		return newRegistry(t, chainID, nil).Decode(wallet, call, nil).Decoded
	}
	assert.True(t, decoded(1, free(ur10, u.Execute(sell))))
	assert.False(t, decoded(42161, free(ur10, u.Execute(sell))))

	v2 := free(common.HexToAddress("0x4752ba5DBc23f44D87826276BF6Fd6b1C372aD24"), u.SwapExactTokensForTokens(wallet, 100, 90, usdc, dai))
	assert.True(t, decoded(8453, v2))
	assert.False(t, decoded(84532, v2))
}

func TestANamedDecoderReplacesABuiltInOne(t *testing.T) {
	registry := newRegistry(t, 1, map[common.Address]string{ur20: "uniswap-swaprouter02", thief: "permit2"})
	assert.Equal(t, sold, describe(registry.Decode(wallet, free(ur20, u.ExactInput(wallet, 100, 90, usdc, dai)), nil)))
	assert.False(t, registry.Decode(wallet, free(ur20, u.Execute(sell)), nil).Decoded)
	assert.True(t, registry.IsPermit2(thief))
	assert.True(t, registry.IsPermit2(u.Permit2))
	assert.False(t, registry.IsPermit2(ur20))
}

func TestAnUnknownDecoderNameIsRefusedWithTheValidOnes(t *testing.T) {
	_, err := NewRegistry(1, common.Address{}, map[common.Address]string{thief: "sushi"})
	assert.ErrorContains(t, err, `no decoder "sushi" for `+thief.Hex())
	assert.ErrorContains(t, err, "uniswap-swaprouter02")
}

func TestWithNoKnownWETHAnUnwrapIsNotTrustedToEmptyTheRouter(t *testing.T) {
	registry := newRegistry(t, 31337, map[common.Address]string{ur20: "universal-router-2.0"})
	effects := registry.Decode(wallet, free(ur20, u.Execute(sellAndOwn, u.Unwrap(wallet, 90))), nil)
	assert.Equal(t, "takes 100 USDC; sells 100 USDC for 0 WETH to ?; pays anyone", describe(effects))
}

func nest(levels int, data []byte, wrap func([]byte) []byte) []byte {
	for range levels {
		data = wrap(data)
	}
	return data
}

func multicallOf(call []byte) []byte { return u.Multicall(call) }

// sharedMulticall points all n offsets at one inner call, so that its work grows as n to the depth.
func sharedMulticall(n int, inner []byte) []byte {
	one := u.Multicall(inner)
	return slices.Concat(one[:36], u.Encode("uint256", n), slices.Repeat(u.Encode("uint256", 32*n), n), one[100:])
}

func TestCallsPastALimitAreRefusedWithThatLimit(t *testing.T) {
	registry := newRegistry(t, 1, nil)
	plans := sell
	for range 8 {
		plans = u.SubPlan(plans)
	}
	refunds := func(n int) []byte { return u.Multicall(slices.Repeat([][]byte{u.RefundETH()}, n)...) }
	for name, c := range map[string]struct {
		call Call
		want string
	}{
		"multicalls":     {free(router02, nest(9, u.RefundETH(), multicallOf)), "limit of 8 levels"},
		"sub-plans":      {free(ur20, u.Execute(plans)), "limit of 8 levels"},
		"permitAndCall":  {free(v6Router, nest(9, plainV6, func(call []byte) []byte { return permitAndCall(nil, call) })), "limit of 8 levels"},
		"steps":          {free(router02, u.Multicall(refunds(200), refunds(200))), "limit of 256 inner calls"},
		"shared offsets": {free(router02, nest(7, u.RefundETH(), func(call []byte) []byte { return sharedMulticall(200, call) })), "limit of 256 inner calls"},
		"items":          {free(router02, refunds(257)), "the limit is 256"},
		"hops":           {free(router02, u.ExactInput(wallet, 1, 1, slices.Repeat(path(usdc, dai), 129)...)), "limit of 256 tokens"},
		"size":           {free(usdc, common.RightPadBytes(u.Pack(transfer, thief, 7), 128<<10+1)), "the limit is 131072"},
		"a huge length":  {free(router02, slices.Concat(refunds(1)[:4], withWord(refunds(1)[4:], 1, bit(31)))), "points outside"},
		"a negative one": {free(router02, slices.Concat(refunds(1)[:4], withWord(refunds(1)[4:], 0, u.Max(256)))), "not a valid offset"},
	} {
		effects := registry.Decode(wallet, c.call, nil)
		assert.True(t, effects.Malformed, name)
		assert.Contains(t, effects.Reason, c.want, name)
	}
	assert.True(t, registry.Decode(wallet, free(router02, nest(8, u.RefundETH(), multicallOf)), nil).Decoded)
	assert.True(t, registry.Decode(wallet, free(router02, refunds(256)), nil).Decoded)
}

func BenchmarkDecode(b *testing.B) {
	// The most work that the limits allow: many legs in one pot, split again and again.
	var tangle []u.Step
	for i := range 85 {
		tangle = slices.Insert(tangle, 0, sellAndOwn)
		tangle = append(tangle, u.SubPlan(u.PayPortion(weth, common.Address{0: 1, 1: byte(i)}, 2000)).Optional())
	}
	registry := newRegistry(b, 1, nil)
	for name, call := range map[string]Call{
		"transfer":  free(usdc, u.Pack(transfer, thief, 7)),
		"swap":      free(router02, ethForUSDC),
		"universal": free(ur20, u.Execute(sellAndOwn, sellAndOwn, u.PayPortion(weth, feeTo, 25), u.Unwrap(u.Sender, 90))),
		"tangle":    free(ur20, u.Execute(tangle...)),
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				require.True(b, registry.Decode(wallet, call, nil).Decoded)
			}
		})
	}
}
