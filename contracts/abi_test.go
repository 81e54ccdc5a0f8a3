package contracts_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/contracts"
)

const permitTuple = "(address,uint64,uint256,uint48,address,uint256,bytes32,bytes32)"

// members spells each member of the ABI on one line.
func members(t *testing.T) (all []string) {
	parsed, err := contracts.FishnetWalletMetaData.ParseABI()
	require.NoError(t, err)
	for _, method := range parsed.Methods {
		line := method.Sig + " " + method.StateMutability
		for _, output := range method.Outputs {
			line += " " + output.Type.String()
		}
		all = append(all, line)
	}
	for _, event := range parsed.Events {
		all = append(all, event.String())
	}
	for _, failure := range parsed.Errors {
		all = append(all, "error "+failure.Sig)
	}
	return all
}

func TestTheABIHasAllThatOtherFishnetWalletsHave(t *testing.T) {
	require.Subset(t, members(t), []string{
		"execute(address,uint256,bytes," + permitTuple + ",bytes) nonpayable",
		"owner() view address", "fishnetSigner() view address", "paused() view bool",
		"usedNonces(uint256) view bool", "DOMAIN_SEPARATOR() view bytes32",
		"setSigner(address) nonpayable", "pause() nonpayable", "unpause() nonpayable", "withdraw(address) nonpayable",
		"event ActionExecuted(address indexed target, uint256 value, uint256 nonce, bytes32 policyHash)",
		"error PermitExpired()", "error WrongChain()", "error NonceUsed()", "error TargetMismatch()",
		"error ValueMismatch()", "error CalldataMismatch()", "error WalletMismatch()", "error InvalidSignature()",
		"error InvalidSignatureLength()", "error WalletPaused()", "error NotOwner()",
	})

	parsed, err := contracts.FishnetWalletMetaData.ParseABI()
	require.NoError(t, err)
	inputs := parsed.Methods["execute"].Inputs
	permit := inputs[slices.IndexFunc(inputs, func(a abi.Argument) bool { return a.Name == "permit" })]
	require.Equal(t, strings.Fields("wallet chainId nonce expiry target value calldataHash policyHash"), permit.Type.TupleRawNames)
}

func TestNoFunctionChangesStateButTheKnownOnes(t *testing.T) {
	var writers []string
	for _, member := range members(t) {
		if name, _, _ := strings.Cut(member, "("); strings.Contains(member, "payable") {
			writers = append(writers, name)
		}
	}
	require.ElementsMatch(t, strings.Fields(`execute executeBatch setSigner pause unpause withdraw withdrawToken ownerCall
		transferOwnership acceptOwnership onERC721Received onERC1155Received onERC1155BatchReceived`), writers)
}

func TestTheWalletAnnouncesWhatItSupports(t *testing.T) {
	w := deploy(t)
	batches := crypto.Keccak256([]byte("executeBatch((address,uint256,bytes)[],(address,uint256)[])"))[:4]
	for id, want := range map[string]int64{
		"01ffc9a7":                1, // ERC-165
		"1626ba7e":                1, // ERC-1271
		"150b7a02":                1, // ERC-721 receiver
		"4e2312e0":                1, // ERC-1155 receiver
		common.Bytes2Hex(batches): 1,
		"ffffffff":                0,
		"80ac58cd":                0, // ERC-721
	} {
		require.Equal(t, want, w.number(w.at, walletABI.PackSupportsInterface([4]byte(common.FromHex(id)))), id)
	}
}
