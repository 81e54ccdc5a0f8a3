// Package uniswap puts Uniswap's published bytecode on a test chain, and builds calldata for it.
//
//	chain := testchain.Start(t)
//	u := uniswap.Deploy(t, chain)
//	u.Fund(wallet)
//	u.Approve(wallet)
//	data := uniswap.ExactInputSingle(u.USDC, u.WETH, wallet, amountIn, minOut) // for u.SwapRouter02
//
// Every pair of WETH, USDC and DAI has a V2 pair, a V3 pool and a V4 pool, and V4 also trades ETH
// itself. All are priced at 2500 dollars for one ETH, with 250 million dollars on each side. The
// bytecode is read from node_modules, since its licences keep it out of this repository.
package uniswap

import (
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// Permit2 has this address on every chain.
var Permit2 = common.HexToAddress("0x000000000022D473030F116dDEE9F6B43aC78BA3")

var (
	pairCodeHash = common.HexToHash("0x96e8ac4277198ff8b6f785478aa9a39f403cb768dd02cbee326c3e7da348845f")
	poolCodeHash = common.HexToHash("0xe34f199b19b2b4f47f68442619d555527d244f78a3297ea89325f843f87b8b54")
)

// Tokens are the tokens that have pools. USDC has 6 decimals and DAI 18; both have an open mint.
type Tokens struct{ WETH, USDC, DAI common.Address }

// Deployment is Uniswap on one chain.
type Deployment struct {
	Tokens
	V2Factory, V3Factory, PoolManager      common.Address
	V2Router, SwapRouter, SwapRouter02     common.Address
	Universal12, Universal20, Universal210 common.Address

	t                      testing.TB
	chain                  *testchain.Chain
	positions, v4Liquidity common.Address
}

// Deploy creates the tokens, the pools and the routers.
func Deploy(t testing.TB, chain *testchain.Chain) *Deployment {
	t.Helper()
	return DeployWith(t, chain, Tokens{})
}

// DeployWith is Deploy around tokens that exist already. It creates those that are left zero.
func DeployWith(t testing.TB, chain *testchain.Chain, tokens Tokens) *Deployment {
	t.Helper()
	chain = chain.With(t)
	create := func(artifact, inputs string, args ...any) common.Address {
		return chain.Deploy(bytecode(t, artifact), Encode(inputs, args...))
	}
	hardhat := func(name string) string { return "/artifacts/contracts/" + name + ".sol/" + name + ".json" }
	owner := chain.Accounts[0]

	d := &Deployment{Tokens: tokens, t: t, chain: chain}
	if d.WETH == ETH {
		d.WETH = create("@uniswap/v2-periphery/build/WETH9.json", "")
	}
	if d.USDC == ETH {
		d.USDC = chain.Deploy(fixtures.TestTokenMetaData.Bin, fixtures.NewTestToken().PackConstructor("USD Coin", "USDC", 6))
	}
	if d.DAI == ETH {
		d.DAI = chain.Deploy(fixtures.TestTokenMetaData.Bin, fixtures.NewTestToken().PackConstructor("Dai", "DAI", 18))
	}
	source := installed(t, "@uniswap/v4-periphery/lib/permit2/test/utils/DeployPermit2.sol")
	chain.Do(nil, "anvil_setCode", Permit2, "0x"+string(regexp.MustCompile(`hex"(\w+)"`).FindSubmatch(source)[1]))

	d.V2Factory = create("@uniswap/v2-core/build/UniswapV2Factory.json", "address", owner)
	d.V2Router = create("@uniswap/v2-periphery/build/UniswapV2Router02.json", addresses(2), d.V2Factory, d.WETH)
	d.V3Factory = create("@uniswap/v3-core"+hardhat("UniswapV3Factory"), "")
	d.positions = create("@uniswap/v3-periphery"+hardhat("NonfungiblePositionManager"), addresses(3), d.V3Factory, d.WETH, owner)
	d.SwapRouter = create("@uniswap/v3-periphery"+hardhat("SwapRouter"), addresses(2), d.V3Factory, d.WETH)
	d.SwapRouter02 = create("@uniswap/swap-router-contracts"+hardhat("SwapRouter02"), addresses(4), d.V2Factory, d.V3Factory, d.positions, d.WETH)
	d.PoolManager = create("@uniswap/v4-core/out/PoolManager.sol/PoolManager.json", "address", owner)
	d.v4Liquidity = create("@uniswap/v4-core/out/PoolModifyLiquidityTest.sol/PoolModifyLiquidityTest.json", "address", d.PoolManager)

	const pools = "address,address,bytes32,bytes32"
	d.Universal12 = create("universal-router-1.2"+hardhat("UniversalRouter"), "address,address,bytes32[14],"+pools,
		Permit2, d.WETH, [14][32]byte{} /* NFT markets */, d.V2Factory, d.V3Factory, pairCodeHash, poolCodeHash)
	shared := []any{Permit2, d.WETH, d.V2Factory, d.V3Factory, pairCodeHash, poolCodeHash, d.PoolManager, d.positions, ETH}
	d.Universal20 = create("universal-router-2.0"+hardhat("UniversalRouter"), "address,address,"+pools+","+addresses(3), shared...)
	d.Universal210 = create("universal-router-2.1.0"+hardhat("UniversalRouter"), "address,address,"+pools+","+addresses(4), append(shared, ETH)...)

	d.addLiquidity()
	return d
}

// Decoders returns the entries for [onchain.decoders].
func (d *Deployment) Decoders() map[common.Address]string {
	return map[common.Address]string{
		d.V2Router:     "uniswap-v2",
		d.SwapRouter:   "uniswap-swaprouter",
		d.SwapRouter02: "uniswap-swaprouter02",
		d.Universal12:  "universal-router-1.2",
		d.Universal20:  "universal-router-2.0",
		d.Universal210: "universal-router-2.1.0",
	}
}

// Fund gives an account 100 WETH and 250,000 each of USDC and DAI, and sets its ETH to 100.
func (d *Deployment) Fund(account common.Address) {
	d.chain.Fund(account, testchain.Ether("100"))
	d.chain.Send(d.WETH, nil, Pack("transfer(address,uint256)", account, testchain.Ether("100")))
	for _, token := range []common.Address{d.USDC, d.DAI} {
		d.chain.Send(token, nil, Pack("mint(address,uint256)", account, d.Dollars(token, 250_000)))
	}
}

// Approve lets every router spend all of an account's tokens. The account may be a contract, and
// its ETH is left as it was.
func (d *Deployment) Approve(account common.Address) {
	balance := d.chain.Balance(account)
	d.chain.Fund(account, testchain.Ether("100"))
	d.chain.Do(nil, "anvil_impersonateAccount", account)
	for _, token := range []common.Address{d.WETH, d.USDC, d.DAI} {
		for _, spender := range []common.Address{d.V2Router, d.SwapRouter, d.SwapRouter02, Permit2} {
			d.chain.SendFrom(account, token, nil, Pack("approve(address,uint256)", spender, Max(256)))
		}
		for _, router := range []common.Address{d.Universal12, d.Universal20, d.Universal210} {
			d.chain.SendFrom(account, Permit2, nil, Pack("approve(address,address,uint160,uint48)", token, router, Max(160), Max(48)))
		}
	}
	d.chain.Do(nil, "anvil_stopImpersonatingAccount", account)
	d.chain.Fund(account, balance)
}

// Send mines a successful call with ample gas. An estimate will not do for V2 and V3 pools, which
// write their price history only if the next block falls in a new second.
func (d *Deployment) Send(from, to common.Address, value *big.Int, data []byte) {
	d.t.Helper()
	var hash common.Hash
	d.chain.Do(&hash, "eth_sendTransaction", map[string]any{
		"from": from, "to": to, "gas": hexutil.Uint64(3_000_000), "value": (*hexutil.Big)(value), "data": hexutil.Bytes(data),
	})
	require.Equal(d.t, types.ReceiptStatusSuccessful, d.chain.Receipt(hash).Status, "the transaction reverted")
}

// Dollars returns the amount of a token, or of ETH, that is worth so many dollars.
func (d *Deployment) Dollars(token common.Address, dollars int64) *big.Int {
	perDollar := int64(1e18 / 2500)
	switch token {
	case d.USDC:
		perDollar = 1e6
	case d.DAI:
		perDollar = 1e18
	}
	return new(big.Int).Mul(big.NewInt(dollars), big.NewInt(perDollar))
}

// V2Pair asks the factory for the pair of two tokens.
func (d *Deployment) V2Pair(a, b common.Address) common.Address {
	return common.BytesToAddress(d.chain.Call(d.V2Factory, Pack("getPair(address,address)", a, b)))
}

func addresses(n int) string { return strings.TrimPrefix(strings.Repeat(",address", n), ",") }

func installed(t testing.TB, path string) []byte {
	content, err := os.ReadFile(filepath.Join(testchain.Root(), "node_modules", path))
	require.NoError(t, err, "run `npm ci`")
	return content
}

func bytecode(t testing.TB, artifact string) string {
	code := gjson.GetBytes(installed(t, artifact), "bytecode")
	if code.IsObject() { // Foundry's layout
		code = code.Get("object")
	}
	return code.String()
}
