package decode

import (
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

var (
	positionRouter = label("positionRouter", "0xb87a436B93fFE9D75c5cFA7bAcFff96430b09868")
	gmxRouter      = label("gmxRouter", "0xaBBc5F99639c9B6bCb58544ddf04EFA6802F4064")
	exchangeRouter = label("exchangeRouter", "0x1C3fa76e6E1088bCE750f23a5BFcffa1efEF6A41")
	orderVault     = label("orderVault", "0x31eF83a530Fde1B38EE9A18093A333D8Bbbc40D5")
	depositVault   = label("depositVault", "0xF89e77e8Dc11691C9e8757e84aaFbCD8A67d7A55")
	arbWETH        = label("WETH", "0x82aF49447D8a07e3bd95BD0d56f35241523fBab1")
	market         = label("market", "0x000000000000000000000000000000000000006d")
	dataStore      = label("dataStore", "0x00000000000000000000000000000000000000da")
)

func usd(dollars string) *big.Int { return testchain.Units(dollars, 30) }

func increaseV1(amountIn int) []byte {
	return u.Pack("createIncreasePosition(address[],address,uint256,uint256,uint256,bool,uint256,uint256,bytes32,address)",
		path(usdc, arbWETH), dai, amountIn, 0, usd("250.5"), true, 1, 3, word, u.ETH)
}

var gmxV1Table = table{42161, positionRouter, []example{
	{name: "an increase spends the path's first token and not its size", value: 3, data: increaseV1(100), want: "takes 3 ETH; takes 100 USDC; opens $250.5 on 100 USDC"},
	{name: "a position can grow on nothing", value: 3, data: increaseV1(0), want: "takes 3 ETH; opens $250.5"},
	{name: "the fee is not collateral", value: 103, want: "takes 103 ETH; opens $250 on 100 ETH",
		data: u.Pack("createIncreasePositionETH(address[],address,uint256,uint256,bool,uint256,uint256,bytes32,address)", path(arbWETH), dai, 0, usd("250"), true, 1, 3, word, u.ETH)},
	{name: "a decrease can pay anyone", value: 3, want: "takes 3 ETH; pays thief",
		data: u.Pack("createDecreasePosition(address[],address,uint256,uint256,bool,address,uint256,uint256,uint256,bool,address)", path(usdc), dai, 9, usd("250"), true, thief, 1, 0, 3, false, u.ETH)},
	{name: "swap", to: gmxRouter, data: u.Pack("swap(address[],uint256,uint256,address)", path(usdc, dai), 100, 90, thief), want: sold + " to thief; pays thief"},
	{name: "swapTokensToETH", to: gmxRouter, data: u.Pack("swapTokensToETH(address[],uint256,uint256,address)", path(usdc, arbWETH), 100, 90, wallet), want: "takes 100 USDC; sells 100 USDC for 90 ETH"},
	{name: "swapETHToTokens", to: gmxRouter, value: 5, data: u.Pack("swapETHToTokens(address[],uint256,address)", path(arbWETH, usdc), 90, wallet), want: "takes 5 ETH; sells 5 ETH for 90 USDC"},
	{name: "a plugin is a spender", to: gmxRouter, data: u.Pack("approvePlugin(address)", thief), want: "approves thief for all gmxRouter"},
	{name: "denyPlugin", to: gmxRouter, data: u.Pack("denyPlugin(address)", thief), want: "revokes thief for gmxRouter"},
	{name: "an unknown function", to: gmxRouter, data: u.Pack("directPoolDeposit(address,uint256)", usdc, 7), want: "undecoded"},
}}

// gmxOrder is for $250, with an execution fee of 3, a minimum output of 90, and a stated
// collateral of 999 that must never be believed.
type gmxOrder struct {
	kind                                  int
	token                                 common.Address
	receiver, onCancel, callback, uiFeeTo common.Address
}

func (o gmxOrder) tuple(layout byte) (string, []any) {
	if o.receiver == u.ETH {
		o.receiver = wallet
	}
	addresses := []any{o.receiver, o.onCancel, o.callback, o.uiFeeTo, market, o.token, path(market)}
	numbers := []any{usd("250"), 999, 0, 0, 3, 0, 90, 0}
	types, rest := "uint8,uint8,bool,bool,bool,bytes32", []any{o.kind, 0, true, false, false, word}
	switch layout {
	case 'A':
		addresses, numbers = slices.Delete(addresses, 1, 2), numbers[:7]
		types, rest = "uint8,uint8,bool,bool,bytes32", slices.Delete(rest, 4, 5)
	case 'B':
		numbers = numbers[:7]
	case 'D':
		types, rest = types+",bytes32[]", append(rest, []any{})
	}
	return "((" + strings.Repeat("address,", len(addresses)-1) + "address[]),(" + strings.Repeat("uint256,", len(numbers)-1) + "uint256)," + types + ")",
		append([]any{addresses, numbers}, rest...)
}

func (o gmxOrder) create(layout byte) []byte {
	types, values := o.tuple(layout)
	return u.Pack("createOrder("+types+")", values)
}

func (o gmxOrder) twap(parts int) []byte {
	types, values := o.tuple('D')
	return u.Pack("createTwapOrder("+types+",uint256,uint256)", values, parts, 60)
}

func sendWnt(to common.Address, amount int) []byte {
	return u.Pack("sendWnt(address,uint256)", to, amount)
}

func sendUSDC(to common.Address) []byte {
	return u.Pack("sendTokens(address,address,uint256)", usdc, to, 100)
}

func funded(calls ...[]byte) []byte {
	return u.Multicall(append([][]byte{sendWnt(orderVault, 3), sendUSDC(orderVault)}, calls...)...)
}

func marketToken(side string) []byte {
	return u.Pack("getAddress(bytes32)", crypto.Keccak256Hash(u.Encode("address,bytes32", market, crypto.Keccak256Hash(u.Encode("string", side)))))
}

const (
	paid   = "takes 3 ETH; takes 100 USDC"
	opened = paid + "; opens $250 on 100 USDC"
)

var (
	long    = gmxOrder{kind: 2, token: usdc}
	markets = Answers{}.told(exchangeRouter, u.Pack("dataStore()"), dataStore).
		told(dataStore, marketToken("LONG_TOKEN"), arbWETH).told(dataStore, marketToken("SHORT_TOKEN"), usdc)
)

var gmxV2Table = table{42161, exchangeRouter, []example{
	{name: "layout A", value: 3, data: funded(long.create('A')), want: opened},
	{name: "layout B", value: 3, data: funded(long.create('B')), want: opened},
	{name: "layout C", value: 3, data: funded(long.create('C')), want: opened},
	{name: "layout D", value: 3, data: funded(long.create('D')), want: opened},
	{name: "a limit increase", value: 3, data: funded(gmxOrder{kind: 3, token: usdc}.create('D')), want: opened},
	{name: "a stop increase", value: 3, data: funded(gmxOrder{kind: 8, token: usdc}.create('D')), want: opened},
	{name: "a TWAP's size may be per part", value: 3, data: funded(long.twap(4)), want: paid + "; opens $1000 on 100 USDC"},
	{name: "the fee comes out of ETH collateral", value: 103, data: u.Multicall(sendWnt(orderVault, 103), gmxOrder{kind: 2, token: arbWETH}.create('D')), want: "takes 103 ETH; opens $250 on 100 ETH"},
	{name: "a second order does not share the collateral", value: 6, data: funded(long.create('D'), sendWnt(orderVault, 3), long.create('D')), want: "takes 6 ETH; takes 100 USDC; opens $250 on 100 USDC; opens $250"},
	{name: "an increase with a stop loss", value: 6, data: funded(long.create('D'), sendWnt(orderVault, 3), gmxOrder{kind: 6, token: usdc}.create('D')), want: "takes 6 ETH; takes 100 USDC; opens $250 on 100 USDC"},
	{name: "another token in the vault is not collateral", value: 3, data: funded(gmxOrder{kind: 2, token: dai}.create('D')), want: paid + "; opens $250; pays anyone"},
	{name: "a decrease takes only its fee", value: 3, data: u.Multicall(sendWnt(orderVault, 3), gmxOrder{kind: 4, token: usdc}.create('D')), want: "takes 3 ETH"},
	{name: "and claims no tokens", value: 3, data: funded(gmxOrder{kind: 5, token: usdc}.create('D')), want: paid + "; pays anyone"},
	{name: "a swap's path holds markets and not tokens", value: 3, data: funded(gmxOrder{token: usdc}.create('D')), want: paid + "; sells 100 USDC for 90 ? later"},
	{name: "the data store names their tokens", value: 3, data: funded(gmxOrder{kind: 1, token: usdc}.create('A')), answers: markets, want: paid + "; sells 100 USDC for 90 WETH later"},
	{name: "funds with no order go to the next caller", value: 3, data: funded(), want: paid + "; pays anyone"},
	{name: "as do funds sent after the order", data: u.Multicall(long.create('D'), sendUSDC(orderVault)), want: "takes 100 USDC; opens $250; pays anyone"},
	{name: "and funds in another vault", data: sendUSDC(depositVault), want: "takes 100 USDC; pays anyone"},
	{name: "and ETH that is never sent on", value: 4, data: funded(long.create('D')), want: "takes 4 ETH; takes 100 USDC; opens $250 on 100 USDC; pays anyone"},
	{name: "sendTokens can pay anyone", data: sendUSDC(thief), want: "takes 100 USDC; pays thief"},
	{name: "so can the value, counted once", value: 5, data: u.Multicall(sendWnt(thief, 3), u.Pack("sendNativeToken(address,uint256)", feeTo, 2)), want: "takes 5 ETH; pays thief; pays feeTo"},
	{name: "receiver", value: 3, data: funded(gmxOrder{kind: 2, token: usdc, receiver: thief}.create('A')), want: opened + "; pays thief"},
	{name: "cancellation receiver", value: 3, data: funded(gmxOrder{kind: 2, token: usdc, onCancel: thief}.create('B')), want: opened + "; pays thief"},
	{name: "callback and interface fee", value: 3, data: funded(gmxOrder{kind: 2, token: usdc, callback: thief, uiFeeTo: feeTo}.create('C')), want: opened + "; pays thief; pays feeTo"},
	{name: "an update can enlarge an order on nothing", value: 3, want: "takes 3 ETH; opens $900",
		data: u.Multicall(sendWnt(orderVault, 3), u.Pack("updateOrder(bytes32,uint256,uint256,uint256,uint256,uint256,bool)", word, usd("900"), 0, 0, 0, 0, false))},
	{name: "cancelOrder", data: u.Pack("cancelOrder(bytes32)", word), want: ""},
	{name: "a liquidation is not a user's order", value: 3, data: u.Multicall(sendWnt(orderVault, 3), gmxOrder{kind: 7}.create('D')), want: "undecoded; takes 3 ETH"},
	{name: "external calls do not hide an order", value: 3, want: "undecoded; takes 3 ETH; opens $250 on 100 USDC; pays thief",
		data: funded(u.Pack("makeExternalCalls(address[],bytes[],address[],address[])", path(), []any{}, path(usdc), path(thief)), long.create('D'))},
	{name: "Uniswap's calls mean nothing in its multicall", data: u.Multicall(u.Pull(usdc, 7)), want: "undecoded"},
}}

func TestGMXV1Calls(t *testing.T) { gmxV1Table.test(t) }
func TestGMXV2Calls(t *testing.T) { gmxV2Table.test(t) }
func FuzzGMXV1(f *testing.F)      { gmxV1Table.fuzz(f) }
func FuzzGMXV2(f *testing.F)      { gmxV2Table.fuzz(f) }

func TestGMXOnAnotherChainIsAskedForItsVault(t *testing.T) {
	registry, err := NewRegistry(43114, arbWETH, map[common.Address]string{exchangeRouter: "gmx-v2"})
	require.NoError(t, err)
	answers := Answers{}.told(exchangeRouter, u.Pack("orderHandler()"), market).told(market, u.Pack("orderVault()"), dataStore)
	order := func(vault common.Address) string {
		return describe(registry.Decode(wallet, Call{exchangeRouter, new(big.Int), u.Multicall(sendUSDC(vault), long.create('D'))}, answers))
	}
	assert.Equal(t, "takes 100 USDC; opens $250 on 100 USDC", order(dataStore))
	assert.Equal(t, "takes 100 USDC; opens $250; pays orderVault", order(orderVault))
}
