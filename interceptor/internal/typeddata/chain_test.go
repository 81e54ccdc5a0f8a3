package typeddata

import (
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/math"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

const permitTransferFromABI = `[{"type": "function", "name": "permitTransferFrom", "inputs": [
	{"type": "tuple", "components": [
		{"name": "token", "type": "address"}, {"name": "amount", "type": "uint256"},
		{"name": "nonce", "type": "uint256"}, {"name": "deadline", "type": "uint256"}]},
	{"type": "tuple", "components": [{"name": "to", "type": "address"}, {"name": "amount", "type": "uint256"}]},
	{"type": "address"}, {"type": "bytes"}]}]`

// placePermit2 installs the runtime code that Uniswap ships for its own tests. On chain 31337 that
// code uses a cached domain separator which is not the one of Permit2's address.
func placePermit2(t *testing.T, chain *testchain.Chain) {
	source, err := os.ReadFile(filepath.Join(testchain.Root(), "node_modules/@uniswap/v4-periphery/lib/permit2/test/utils/DeployPermit2.sol"))
	require.NoError(t, err)
	code := regexp.MustCompile(`hex"([0-9a-f]+)"`).FindSubmatch(source)
	require.NotNil(t, code)
	chain.Do(nil, "anvil_setCode", permit2, "0x"+string(code[1]))
}

// Spend is given back on the strength of Expiry and UsedBit, so the contracts must agree with both.
func TestContractsHonourASignatureUntilItsExpiryAndThenShowItUsed(t *testing.T) {
	chain := testchain.Start(t, "--chain-id", "1337")
	placePermit2(t, chain)
	key, owner := testchain.NewKey(t)
	spender, erc20 := chain.Accounts[0], fixtures.NewTestToken()
	usdc := chain.Deploy(fixtures.TestTokenMetaData.Bin, erc20.PackConstructor("USD Coin", "USDC", 6))
	chain.Send(usdc, nil, erc20.PackMint(owner, big.NewInt(1e6)))
	chain.Fund(owner, testchain.Ether("1"))
	chain.Do(nil, "anvil_impersonateAccount", owner)
	chain.SendFrom(owner, usdc, nil, erc20.PackApprove(permit2, math.MaxBig256))
	permit2ABI, err := abi.JSON(strings.NewReader(permitTransferFromABI))
	require.NoError(t, err)
	amount, deadline := big.NewInt(5000), big.NewInt(4000000000)

	for _, c := range []struct {
		payload string
		redeem  func(signature []byte) []byte
	}{
		{payment, func(signature []byte) []byte {
			return erc20.PackTransferWithAuthorization(owner, spender, amount, new(big.Int), deadline, common.HexToHash("0xab"), signature)
		}},
		{transfer, func(signature []byte) []byte {
			data, err := permit2ABI.Pack("permitTransferFrom", struct {
				Token                   common.Address
				Amount, Nonce, Deadline *big.Int
			}{usdc, amount, big.NewInt(777), deadline}, struct {
				To     common.Address
				Amount *big.Int
			}{spender, amount}, owner, signature)
			require.NoError(t, err)
			// The ABI above flattens a static tuple, which changes the selector but not the arguments.
			copy(data, crypto.Keccak256([]byte("permitTransferFrom(((address,uint256),uint256,uint256),(address,uint256),address,bytes)"))[:4])
			return data
		}},
	} {
		payload := strings.NewReplacer("31337", "1337", "$WALLET", quoted(owner), "$TOKEN", quoted(usdc), "$OTHER", quoted(spender)).Replace(c.payload)
		got, err := Parse(fill(payload), owner, isPermit2)
		require.NoError(t, err)
		signature, err := crypto.Sign(got.Digest[:], key)
		require.NoError(t, err)
		signature[64] += 27
		used := func() uint {
			return new(big.Int).SetBytes(chain.Call(got.Contract, got.UsedCall)).Bit(int(got.UsedBit))
		}
		tryAt := func(second uint64) error {
			call := map[string]any{"from": spender, "to": got.Contract, "data": "0x" + common.Bytes2Hex(c.redeem(signature))}
			return chain.RPC.Call(nil, "eth_call", call, "latest", struct{}{}, map[string]any{"time": math.HexOrDecimal64(second)})
		}

		assert.NoError(t, tryAt(got.Expiry), got.Type)
		assert.Error(t, tryAt(got.Expiry+1), got.Type)
		assert.Zero(t, used(), got.Type)
		before := chain.TokenBalance(usdc, owner)
		chain.Send(got.Contract, nil, c.redeem(signature))
		assert.EqualValues(t, 1, used(), got.Type)
		assert.Equal(t, got.Effects.Outflows[0].Raw, before.Sub(before, chain.TokenBalance(usdc, owner)), got.Type)
	}
}
