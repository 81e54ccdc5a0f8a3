package decode

import (
	"math/big"
	"slices"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	u "github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

const (
	transfer     = "transfer(address,uint256)"
	transferFrom = "transferFrom(address,address,uint256)"
	approve      = "approve(address,uint256)"
)

var (
	nft   = label("NFT", "0x0000000000000000000000000000000000000721")
	isNFT = Answers{{nft, string(u.Pack("supportsInterface(bytes4)", [4]byte{0x80, 0xac, 0x58, 0xcd}))}: u.Encode("bool", true)}
)

var tokenTable = table{1, usdc, []example{
	{name: "plain ETH is its value", to: thief, value: 5, want: "takes 5 ETH"},
	{name: "transfer", data: u.Pack(transfer, thief, 7), want: "takes 7 USDC; transfers to thief"},
	{name: "ETH on a transfer counts too", value: 1, data: u.Pack(transfer, thief, 7), want: "takes 1 ETH; takes 7 USDC; transfers to thief"},
	{name: "a transfer of nothing has no outflow", data: u.Pack(transfer, thief, 0), want: "transfers to thief"},
	{name: "a short transfer is not padded with zeros", data: u.Pack(transfer, thief, 256)[:67], want: "malformed"},
	{name: "an address with upper bits is refused", data: slices.Concat(u.Pack(transfer, thief, 7)[:4], u.Encode("uint256,uint256", flagged(wallet, 200), 7)), want: "malformed"},
	{name: "the stand-in for ETH is no token", to: Native, data: u.Pack(transfer, thief, 7), want: "undecoded"},
	{name: "transferFrom the wallet", data: u.Pack(transferFrom, wallet, thief, 7), want: "takes 7 USDC; transfers to thief"},
	{name: "spending an allowance given to the wallet is spending", data: u.Pack(transferFrom, feeTo, thief, 7), want: "takes 7 USDC; transfers to thief"},
	{name: "collecting into the wallet takes nothing", data: u.Pack(transferFrom, feeTo, wallet, 7), want: ""},
	{name: "an approval is not spend", data: u.Pack(approve, thief, 7), want: "approves thief for 7 USDC"},
	{name: "the largest approval is unlimited", data: u.Pack(approve, thief, u.Max(256)), want: "approves thief for all USDC"},
	{name: "so is one just under it", data: u.Pack(approve, thief, u.Max(255)), want: "approves thief for all USDC"},
	{name: "approving 0 revokes", data: u.Pack(approve, thief, 0), want: "revokes thief for USDC"},
	{name: "increaseAllowance", data: u.Pack("increaseAllowance(address,uint256)", thief, 7), want: "approves thief for 7 USDC"},
	{name: "decreaseAllowance", data: u.Pack("decreaseAllowance(address,uint256)", thief, 7), want: "revokes thief for USDC"},
	{name: "a permit for the wallet", data: u.Pack("permit(address,address,uint256,uint256,uint8,bytes32,bytes32)", wallet, thief, 7, 0, 27, word, word), want: "approves thief for 7 USDC"},
	{name: "DAI's permit is for everything", data: u.Pack("permit(address,address,uint256,uint256,bool,uint8,bytes32,bytes32)", wallet, thief, 0, 0, true, 27, word, word), want: "approves thief for all USDC"},
	{name: "an unknown function leaves only the value", value: 1, data: u.Pack("burn(uint256)", 7), want: "undecoded; takes 1 ETH"},
	{name: "less than a selector is not plain ETH", value: 1, data: []byte{1}, want: "undecoded; takes 1 ETH"},
	{name: "withdraw means nothing outside WETH", data: u.Pack("withdraw(uint256)", 7), want: "undecoded"},

	{name: "an NFT's id is not an amount", to: nft, data: u.Pack(transferFrom, wallet, thief, 7), answers: isNFT, want: "takes NFT #7; transfers to thief"},
	{name: "NFT 0 is not nothing", to: nft, data: u.Pack(transferFrom, wallet, thief, 0), answers: isNFT, want: "takes NFT #0; transfers to thief"},
	{name: "approving NFT 0 is no revocation", to: nft, data: u.Pack(approve, thief, 0), answers: isNFT, want: "approves thief for one NFT"},
	{name: "approving nobody for an NFT is", to: nft, data: u.Pack(approve, u.ETH, 7), answers: isNFT, want: "revokes ? for NFT"},
	{name: "setApprovalForAll", to: nft, data: u.Pack("setApprovalForAll(address,bool)", thief, true), want: "approves thief for all NFT"},
	{name: "setApprovalForAll to false", to: nft, data: u.Pack("setApprovalForAll(address,bool)", thief, false), want: "revokes thief for NFT"},
	{name: "safeTransferFrom", to: nft, data: u.Pack("safeTransferFrom(address,address,uint256)", wallet, thief, 7), want: "takes NFT #7; transfers to thief"},
	{name: "safeTransferFrom with data", to: nft, data: u.Pack("safeTransferFrom(address,address,uint256,bytes)", wallet, thief, 7, noBytes), want: "takes NFT #7; transfers to thief"},
	{name: "ERC-1155", to: nft, data: u.Pack("safeTransferFrom(address,address,uint256,uint256,bytes)", wallet, thief, 7, 2, noBytes), want: "takes NFT #7; transfers to thief"},
	{name: "an ERC-1155 batch", to: nft, data: u.Pack("safeBatchTransferFrom(address,address,uint256[],uint256[],bytes)", wallet, thief, []int{7, 8}, []int{1, 1}, noBytes),
		want: "takes NFT #7; takes NFT #8; transfers to thief"},
}}

var wethTable = table{1, weth, []example{
	{name: "deposit", value: 5, data: u.Pack("deposit()"), want: "takes 5 ETH"},
	{name: "plain ETH", value: 5, want: "takes 5 ETH"},
	{name: "withdraw", data: u.Pack("withdraw(uint256)", 5), want: "takes 5 WETH"},
	{name: "it is a token too", data: u.Pack(transfer, thief, 5), want: "takes 5 WETH; transfers to thief"},
}}

const (
	permitDetails = "(address,uint160,uint48,uint48)"
	permitSingle  = "(" + permitDetails + ",address,uint256)"
	permitBatch   = "(" + permitDetails + "[],address,uint256)"
)

func allowance(token, spender common.Address, amount any) []any {
	return []any{[]any{token, amount, 0, 0}, spender, 0}
}

var twoAllowances = []any{[]any{[]any{usdc, 7, 0, 0}, []any{dai, u.Max(160), 0, 0}}, thief, 0}

var permit2Table = table{1, u.Permit2, []example{
	{name: "the token is an argument", data: u.Pack("approve(address,address,uint160,uint48)", usdc, thief, 7, 0), want: "approves thief for 7 USDC"},
	{name: "160 bits is unlimited", data: u.Pack("approve(address,address,uint160,uint48)", usdc, thief, u.Max(160), 1), want: "approves thief for all USDC"},
	{name: "transferFrom has the token last", data: u.Pack("transferFrom(address,address,uint160,address)", wallet, thief, 7, usdc), want: "takes 7 USDC; transfers to thief"},
	{name: "a batch adds up", data: u.Pack("transferFrom((address,address,uint160,address)[])", []any{[]any{wallet, thief, 7, usdc}, []any{wallet, feeTo, 1, dai}, []any{wallet, thief, 2, usdc}}),
		want: "takes 9 USDC; takes 1 DAI; transfers to thief; transfers to feeTo"},
	{name: "permit", data: u.Pack("permit(address,"+permitSingle+",bytes)", wallet, allowance(usdc, thief, 7), noBytes), want: "approves thief for 7 USDC"},
	{name: "someone else's permit", data: u.Pack("permit(address,"+permitSingle+",bytes)", feeTo, allowance(usdc, thief, 7), noBytes), want: ""},
	{name: "a batch of permits", data: u.Pack("permit(address,"+permitBatch+",bytes)", wallet, twoAllowances, noBytes), want: "approves thief for 7 USDC; approves thief for all DAI"},
	{name: "lockdown", data: u.Pack("lockdown((address,address)[])", []any{[]any{usdc, thief}, []any{dai, feeTo}}), want: "revokes thief for USDC; revokes feeTo for DAI"},
	{name: "invalidateNonces", data: u.Pack("invalidateNonces(address,address,uint48)", usdc, thief, 1), want: ""},
	{name: "invalidateUnorderedNonces", data: u.Pack("invalidateUnorderedNonces(uint256,uint256)", 0, 1), want: ""},
	{name: "it is not a token", data: u.Pack(transfer, thief, 7), want: "undecoded"},
}}

func TestTokenCalls(t *testing.T)   { tokenTable.test(t) }
func TestWETHCalls(t *testing.T)    { wethTable.test(t) }
func TestPermit2Calls(t *testing.T) { permit2Table.test(t) }
func FuzzToken(f *testing.F)        { tokenTable.fuzz(f) }
func FuzzWETH(f *testing.F)         { wethTable.fuzz(f) }
func FuzzPermit2(f *testing.F)      { permit2Table.fuzz(f) }

func TestRealContractsSayWhetherTheyAreNFTs(t *testing.T) {
	chain := testchain.Start(t)
	collection := chain.Deploy(fixtures.TestNFTMetaData.Bin, nil)
	token := chain.Deploy(fixtures.TestTokenMetaData.Bin, fixtures.NewTestToken().PackConstructor("A", "A", 18))
	registry, err := NewRegistry(chain.ID, common.Address{}, nil)
	require.NoError(t, err)
	call := Call{Value: new(big.Int), Data: u.Pack(transferFrom, wallet, thief, 7)}

	call.To = collection
	effects := decodeOn(t, chain, registry, wallet, call)
	assert.Equal(t, []NFT{{collection, big.NewInt(7)}}, effects.NFTs)
	assert.Empty(t, effects.Outflows)

	call.To = token
	effects = decodeOn(t, chain, registry, wallet, call)
	assert.Equal(t, []Amount{{token, big.NewInt(7)}}, effects.Outflows)
	assert.Empty(t, effects.NFTs)
}
