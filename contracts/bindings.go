// Code generated via abigen V2 - DO NOT EDIT.
// This file is a generated binding and any manual changes will be lost.

package contracts

import (
	"bytes"
	"errors"
	"math/big"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/accounts/abi/bind/v2"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
)

// Reference imports to suppress errors if they are not otherwise used.
var (
	_ = bytes.Equal
	_ = errors.New
	_ = big.NewInt
	_ = common.Big1
	_ = types.BloomLookup
	_ = abi.ConvertType
)

// FishnetWalletBound is an auto generated low-level Go binding around an user-defined struct.
type FishnetWalletBound struct {
	Token   common.Address
	MaxLoss *big.Int
}

// FishnetWalletCall is an auto generated low-level Go binding around an user-defined struct.
type FishnetWalletCall struct {
	Target common.Address
	Value  *big.Int
	Data   []byte
}

// FishnetWalletFishnetPermit is an auto generated low-level Go binding around an user-defined struct.
type FishnetWalletFishnetPermit struct {
	Wallet       common.Address
	ChainId      uint64
	Nonce        *big.Int
	Expiry       *big.Int
	Target       common.Address
	Value        *big.Int
	CalldataHash [32]byte
	PolicyHash   [32]byte
}

// FishnetWalletMetaData contains all meta data concerning the FishnetWallet contract.
var FishnetWalletMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[{\"internalType\":\"address\",\"name\":\"initialOwner\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"}],\"stateMutability\":\"nonpayable\",\"type\":\"constructor\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"token\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"lost\",\"type\":\"uint256\"},{\"internalType\":\"uint256\",\"name\":\"maxLoss\",\"type\":\"uint256\"}],\"name\":\"BoundExceeded\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"CalldataMismatch\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"InvalidShortString\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"InvalidSignature\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"InvalidSignatureLength\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NonceUsed\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotOwner\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"NotSelf\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"owner\",\"type\":\"address\"}],\"name\":\"OwnableInvalidOwner\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"}],\"name\":\"OwnableUnauthorizedAccount\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"OwnerRequired\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"PermitExpired\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"ReentrancyGuardReentrantCall\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"token\",\"type\":\"address\"}],\"name\":\"SafeERC20FailedOperation\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"SelfCall\",\"type\":\"error\"},{\"inputs\":[{\"internalType\":\"string\",\"name\":\"str\",\"type\":\"string\"}],\"name\":\"StringTooLong\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"TargetMismatch\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"ValueMismatch\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"WalletMismatch\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"WalletPaused\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"WrongChain\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"ZeroAddress\",\"type\":\"error\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"target\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"nonce\",\"type\":\"uint256\"},{\"indexed\":false,\"internalType\":\"bytes32\",\"name\":\"policyHash\",\"type\":\"bytes32\"}],\"name\":\"ActionExecuted\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[],\"name\":\"EIP712DomainChanged\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"target\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"}],\"name\":\"OwnerCalled\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"previousOwner\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"newOwner\",\"type\":\"address\"}],\"name\":\"OwnershipTransferStarted\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"previousOwner\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"newOwner\",\"type\":\"address\"}],\"name\":\"OwnershipTransferred\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":false,\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"}],\"name\":\"Paused\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"previous\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"current\",\"type\":\"address\"}],\"name\":\"SignerUpdated\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":false,\"internalType\":\"address\",\"name\":\"account\",\"type\":\"address\"}],\"name\":\"Unpaused\",\"type\":\"event\"},{\"anonymous\":false,\"inputs\":[{\"indexed\":true,\"internalType\":\"address\",\"name\":\"token\",\"type\":\"address\"},{\"indexed\":true,\"internalType\":\"address\",\"name\":\"to\",\"type\":\"address\"},{\"indexed\":false,\"internalType\":\"uint256\",\"name\":\"amount\",\"type\":\"uint256\"}],\"name\":\"Withdrawn\",\"type\":\"event\"},{\"inputs\":[],\"name\":\"DOMAIN_SEPARATOR\",\"outputs\":[{\"internalType\":\"bytes32\",\"name\":\"\",\"type\":\"bytes32\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"acceptOwnership\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"eip712Domain\",\"outputs\":[{\"internalType\":\"bytes1\",\"name\":\"fields\",\"type\":\"bytes1\"},{\"internalType\":\"string\",\"name\":\"name\",\"type\":\"string\"},{\"internalType\":\"string\",\"name\":\"version\",\"type\":\"string\"},{\"internalType\":\"uint256\",\"name\":\"chainId\",\"type\":\"uint256\"},{\"internalType\":\"address\",\"name\":\"verifyingContract\",\"type\":\"address\"},{\"internalType\":\"bytes32\",\"name\":\"salt\",\"type\":\"bytes32\"},{\"internalType\":\"uint256[]\",\"name\":\"extensions\",\"type\":\"uint256[]\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"target\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"},{\"internalType\":\"bytes\",\"name\":\"data\",\"type\":\"bytes\"},{\"components\":[{\"internalType\":\"address\",\"name\":\"wallet\",\"type\":\"address\"},{\"internalType\":\"uint64\",\"name\":\"chainId\",\"type\":\"uint64\"},{\"internalType\":\"uint256\",\"name\":\"nonce\",\"type\":\"uint256\"},{\"internalType\":\"uint48\",\"name\":\"expiry\",\"type\":\"uint48\"},{\"internalType\":\"address\",\"name\":\"target\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"},{\"internalType\":\"bytes32\",\"name\":\"calldataHash\",\"type\":\"bytes32\"},{\"internalType\":\"bytes32\",\"name\":\"policyHash\",\"type\":\"bytes32\"}],\"internalType\":\"structFishnetWallet.FishnetPermit\",\"name\":\"permit\",\"type\":\"tuple\"},{\"internalType\":\"bytes\",\"name\":\"signature\",\"type\":\"bytes\"}],\"name\":\"execute\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"internalType\":\"address\",\"name\":\"target\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"},{\"internalType\":\"bytes\",\"name\":\"data\",\"type\":\"bytes\"}],\"internalType\":\"structFishnetWallet.Call[]\",\"name\":\"calls\",\"type\":\"tuple[]\"},{\"components\":[{\"internalType\":\"address\",\"name\":\"token\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"maxLoss\",\"type\":\"uint256\"}],\"internalType\":\"structFishnetWallet.Bound[]\",\"name\":\"bounds\",\"type\":\"tuple[]\"}],\"name\":\"executeBatch\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"fishnetSigner\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes32\",\"name\":\"hash\",\"type\":\"bytes32\"},{\"internalType\":\"bytes\",\"name\":\"signature\",\"type\":\"bytes\"}],\"name\":\"isValidSignature\",\"outputs\":[{\"internalType\":\"bytes4\",\"name\":\"\",\"type\":\"bytes4\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"},{\"internalType\":\"uint256[]\",\"name\":\"\",\"type\":\"uint256[]\"},{\"internalType\":\"uint256[]\",\"name\":\"\",\"type\":\"uint256[]\"},{\"internalType\":\"bytes\",\"name\":\"\",\"type\":\"bytes\"}],\"name\":\"onERC1155BatchReceived\",\"outputs\":[{\"internalType\":\"bytes4\",\"name\":\"\",\"type\":\"bytes4\"}],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"},{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"},{\"internalType\":\"bytes\",\"name\":\"\",\"type\":\"bytes\"}],\"name\":\"onERC1155Received\",\"outputs\":[{\"internalType\":\"bytes4\",\"name\":\"\",\"type\":\"bytes4\"}],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"\",\"type\":\"uint256\"},{\"internalType\":\"bytes\",\"name\":\"\",\"type\":\"bytes\"}],\"name\":\"onERC721Received\",\"outputs\":[{\"internalType\":\"bytes4\",\"name\":\"\",\"type\":\"bytes4\"}],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"owner\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"target\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"},{\"internalType\":\"bytes\",\"name\":\"data\",\"type\":\"bytes\"}],\"name\":\"ownerCall\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"pause\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"paused\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"pendingOwner\",\"outputs\":[{\"internalType\":\"address\",\"name\":\"\",\"type\":\"address\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"renounceOwnership\",\"outputs\":[],\"stateMutability\":\"pure\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"signer\",\"type\":\"address\"}],\"name\":\"setSigner\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"bytes4\",\"name\":\"id\",\"type\":\"bytes4\"}],\"name\":\"supportsInterface\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"\",\"type\":\"bool\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"newOwner\",\"type\":\"address\"}],\"name\":\"transferOwnership\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[],\"name\":\"unpause\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"uint256\",\"name\":\"nonce\",\"type\":\"uint256\"}],\"name\":\"usedNonces\",\"outputs\":[{\"internalType\":\"bool\",\"name\":\"used\",\"type\":\"bool\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"address\",\"name\":\"to\",\"type\":\"address\"}],\"name\":\"withdraw\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"inputs\":[{\"internalType\":\"contractIERC20\",\"name\":\"token\",\"type\":\"address\"},{\"internalType\":\"address\",\"name\":\"to\",\"type\":\"address\"}],\"name\":\"withdrawToken\",\"outputs\":[],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"stateMutability\":\"payable\",\"type\":\"receive\"}]",
	ID:  "FishnetWallet",
	Bin: "0x610160604052348015610010575f5ffd5b506040516125df3803806125df83398101604081905261002f916102d7565b6040805180820182526007815266119a5cda1b995d60ca1b602080830191909152825180840190935260018352603160f81b9083015290836001600160a01b03811661009557604051631e4fbdf760e01b81525f60048201526024015b60405180910390fd5b61009e8161015a565b506100a88261019a565b610120526100b58161019a565b61014052815160208084019190912060e052815190820120610100524660a05261014160e05161010051604080517f8b73c3c69bb8fe3d512ecc4cf759cc79239f7b179b0ffacaa9a75d522b39400f60208201529081019290925260608201524660808201523060a08201525f9060c00160405160208183030381529060405280519060200120905090565b60805250503060c052610153816101d7565b5050610363565b306001600160a01b0382160361018e57604051631e4fbdf760e01b81526001600160a01b038216600482015260240161008c565b61019781610259565b50565b5f5f829050601f815111156101c4578260405163305a27a960e01b815260040161008c9190610308565b80516101cf8261033d565b179392505050565b6001600160a01b0381166101fe5760405163d92e233d60e01b815260040160405180910390fd5b6004546040516001600160a01b038084169216907f2d025324f0a785e8c12d0a0d91a9caa49df4ef20ff87e0df7213a1d4f3157beb905f90a3600480546001600160a01b0319166001600160a01b0392909216919091179055565b600180546001600160a01b0319169055610197815f80546001600160a01b038381166001600160a01b0319831681178455604051919092169283917f8be0079c531659141344cd1fd0a4f28419497f9722a3daafe3b4186f6b6457e09190a35050565b80516001600160a01b03811681146102d2575f5ffd5b919050565b5f5f604083850312156102e8575f5ffd5b6102f1836102bc565b91506102ff602084016102bc565b90509250929050565b602081525f82518060208401528060208501604085015e5f604082850101526040601f19601f83011684010191505092915050565b8051602080830151919081101561035d575f198160200360031b1b821691505b50919050565b60805160a05160c05160e05161010051610120516101405161222b6103b45f395f61152001525f6114f501525f6112da01525f6112b201525f61120d01525f61123701525f611261015261222b5ff3fe60806040526004361061017b575f3560e01c80636c19e783116100d15780639bc1d5f81161007c578063e30c397811610057578063e30c397814610456578063f23a6e6114610473578063f2fde38b146104b7575f5ffd5b80639bc1d5f8146103d4578063a467225c146103f3578063bc197c8114610412575f5ffd5b80638456cb59116100ac5780638456cb591461037d57806384b0196e146103915780638da5cb5b146103b8575f5ffd5b80636c19e78314610336578063715018a61461035557806379ba509714610369575f5ffd5b80633b273d7b116101315780635c975abb1161010c5780635c975abb146102b15780636066ee6d146102d15780636717e41c14610308575f5ffd5b80633b273d7b1461025f5780633f4ba83a1461027e57806351cff8d914610292575f5ffd5b80631626ba7e116101615780631626ba7e146101fd5780633644e5151461021c5780633aeac4e11461023e575f5ffd5b806301ffc9a714610186578063150b7a02146101ba575f5ffd5b3661018257005b5f5ffd5b348015610191575f5ffd5b506101a56101a036600461198c565b6104d6565b60405190151581526020015b60405180910390f35b3480156101c5575f5ffd5b506101e46101d4366004611a8f565b630a85bd0160e11b949350505050565b6040516001600160e01b031990911681526020016101b1565b348015610208575f5ffd5b506101e4610217366004611b3c565b61054f565b348015610227575f5ffd5b506102306105e3565b6040519081526020016101b1565b348015610249575f5ffd5b5061025d610258366004611b84565b6105f1565b005b34801561026a575f5ffd5b5061025d610279366004611bbb565b6106e7565b348015610289575f5ffd5b5061025d61076d565b34801561029d575f5ffd5b5061025d6102ac366004611c13565b6107b8565b3480156102bc575f5ffd5b506004546101a590600160a01b900460ff1681565b3480156102dc575f5ffd5b506004546102f0906001600160a01b031681565b6040516001600160a01b0390911681526020016101b1565b348015610313575f5ffd5b506101a5610322366004611c2e565b60056020525f908152604090205460ff1681565b348015610341575f5ffd5b5061025d610350366004611c13565b610857565b348015610360575f5ffd5b5061025d61086b565b348015610374575f5ffd5b5061025d61089d565b348015610388575f5ffd5b5061025d6108fc565b34801561039c575f5ffd5b506103a5610947565b6040516101b19796959493929190611c73565b3480156103c3575f5ffd5b505f546001600160a01b03166102f0565b3480156103df575f5ffd5b5061025d6103ee366004611d66565b6109a5565b3480156103fe575f5ffd5b5061025d61040d366004611df5565b610cd8565b34801561041d575f5ffd5b506101e461042c366004611f14565b7fbc197c810000000000000000000000000000000000000000000000000000000095945050505050565b348015610461575f5ffd5b506001546001600160a01b03166102f0565b34801561047e575f5ffd5b506101e461048d366004611fc7565b7ff23a6e610000000000000000000000000000000000000000000000000000000095945050505050565b3480156104c2575f5ffd5b5061025d6104d1366004611c13565b611097565b5f6001600160e01b031982167f9bc1d5f800000000000000000000000000000000000000000000000000000000148061051f57506001600160e01b03198216630b135d3f60e11b145b8061053a57506001600160e01b03198216630a85bd0160e11b145b80610549575061054982611114565b92915050565b6004545f908190600160a01b900460ff161580156105bc5750604080517f4101b31643e0f51df7e02ef51475c5eaf17c7e075936cda342e92f4b68dc2f6e60208201529081018690526105bc9060600160405160208183030381529060405280519060200120858561117a565b9050806105d1576001600160e01b03196105da565b630b135d3f60e11b5b95945050505050565b5f6105ec611201565b905090565b6105f961132a565b6001600160a01b0381166106205760405163d92e233d60e01b815260040160405180910390fd5b6040516370a0823160e01b81523060048201525f906001600160a01b038416906370a0823190602401602060405180830381865afa158015610664573d5f5f3e3d5ffd5b505050506040513d601f19601f82011682018060405250810190610688919061201f565b9050816001600160a01b0316836001600160a01b03167fd1c19fbcd4551a5edfb66d43d2e337c04837afda3482b42bdf569a8fccdae5fb836040516106cf91815260200190565b60405180910390a36106e283838361136f565b505050565b6106ef61132a565b306001600160a01b03851603610718576040516314d8f46160e21b815260040160405180910390fd5b836001600160a01b03167f7620a71cc58e624f4ae35203c49d01fdd056f28dbdc91eb1335bfc99c8e174fd8460405161075391815260200190565b60405180910390a2610767848484846113bd565b50505050565b61077561132a565b6004805460ff60a01b191690556040513381527f5db9ee0a495bf2e6ff9c91a7834c1ba4fdd244a5e8aa4e537bd38aeae4b073aa906020015b60405180910390a1565b6107c061132a565b6001600160a01b0381166107e75760405163d92e233d60e01b815260040160405180910390fd5b60405147808252906001600160a01b0383169073eeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeee907fd1c19fbcd4551a5edfb66d43d2e337c04837afda3482b42bdf569a8fccdae5fb9060200160405180910390a3610853828261084e5f803681612036565b6113bd565b5050565b61085f61132a565b61086881611409565b50565b6040517f3c776be100000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b60015433906001600160a01b031681146108f3576040517f118cdaa70000000000000000000000000000000000000000000000000000000081526001600160a01b03821660048201526024015b60405180910390fd5b61086881611498565b61090461132a565b6004805460ff60a01b1916600160a01b1790556040513381527f62e78cea01bee320cd4e420270b5ea74000d11b0c9f74754ebdbfc544b05a258906020016107ae565b5f6060805f5f5f60606109586114ee565b610960611519565b604080515f808252602082019092527f0f000000000000000000000000000000000000000000000000000000000000009b939a50919850469750309650945092509050565b3330146109de576040517f29c3b7ee00000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b5f8167ffffffffffffffff8111156109f8576109f86119de565b604051908082528060200260200182016040528015610a21578160200160208202803683370190505b5090505f5b82811015610a8357610a5e848483818110610a4357610a4361205d565b610a599260206040909202019081019150611c13565b611544565b828281518110610a7057610a7061205d565b6020908102919091010152600101610a26565b505f5b84811015610b7f5730868683818110610aa157610aa161205d565b9050602002810190610ab39190612071565b610ac1906020810190611c13565b6001600160a01b031603610ae8576040516314d8f46160e21b815260040160405180910390fd5b610b77868683818110610afd57610afd61205d565b9050602002810190610b0f9190612071565b610b1d906020810190611c13565b878784818110610b2f57610b2f61205d565b9050602002810190610b419190612071565b60200135888885818110610b5757610b5761205d565b9050602002810190610b699190612071565b61084e90604081019061208f565b600101610a86565b505f5b82811015610cd0575f610ba0858584818110610a4357610a4361205d565b9050828281518110610bb457610bb461205d565b602002602001015181108015610c085750848483818110610bd757610bd761205d565b9050604002016020013581848481518110610bf457610bf461205d565b6020026020010151610c0691906120d2565b115b15610cc757848483818110610c1f57610c1f61205d565b610c359260206040909202019081019150611c13565b81848481518110610c4857610c4861205d565b6020026020010151610c5a91906120d2565b868685818110610c6c57610c6c61205d565b905060400201602001356040517f0a332ce20000000000000000000000000000000000000000000000000000000081526004016108ea939291906001600160a01b039390931683526020830191909152604082015260600190565b50600101610b82565b505050505050565b610ce06115db565b600454600160a01b900460ff1615610d24576040517f4083609a00000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b610d346080840160608501612106565b65ffffffffffff16421115610d75576040517f1a15a3cc00000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b46610d866040850160208601612136565b67ffffffffffffffff1614610dc7576040517f10dfc03300000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b30610dd56020850185611c13565b6001600160a01b031614610e15576040517f31e7efa500000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b6040808401355f9081526005602052205460ff1615610e60576040517f1f6d5aef00000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b6001600160a01b038716610e7a60a0850160808601611c13565b6001600160a01b031614610eba576040517f73f3f92700000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b858360a0013514610ef7576040517fdd8e4af700000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b8484604051610f0792919061214f565b60405180910390208360c0013514610f4b576040517f25e054fb00000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b60418114610f85576040517f4be6321b00000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b610fd87fc9b0b9ae2da684ebdabf410d61b7a56935bff0fa4a926059abf894606ed0596584604051602001610fbb92919061215e565b60405160208183030381529060405280519060200120838361117a565b61100e576040517f8baa579f00000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b6040808401355f908152600560205220805460ff19166001179055611035878787876113bd565b6040805187815284820135602082015260e08501358183015290516001600160a01b038916917fb5fdc7d0939dcc6369c3c8b8fce83aa97028a2b54cb3c2ec3a4c7119eafa6962919081900360600190a261108e611610565b50505050505050565b61109f61132a565b600180546001600160a01b03831673ffffffffffffffffffffffffffffffffffffffff1990911681179091556110dc5f546001600160a01b031690565b6001600160a01b03167f38d16b8cac22d99fc7c124b9cd0de2d3fa1faef420bfe791d8c362d765e2270060405160405180910390a350565b5f6001600160e01b031982167f4e2312e000000000000000000000000000000000000000000000000000000000148061054957507f01ffc9a7000000000000000000000000000000000000000000000000000000006001600160e01b0319831614610549565b5f5f5f6111c46111898761163a565b86868080601f0160208091040260200160405190810160405280939291908181526020018383808284375f9201919091525061168192505050565b5090925090505f8160038111156111dd576111dd61220a565b1480156111f757506004546001600160a01b038381169116145b9695505050505050565b5f306001600160a01b037f00000000000000000000000000000000000000000000000000000000000000001614801561125957507f000000000000000000000000000000000000000000000000000000000000000046145b1561128357507f000000000000000000000000000000000000000000000000000000000000000090565b6105ec604080517f8b73c3c69bb8fe3d512ecc4cf759cc79239f7b179b0ffacaa9a75d522b39400f60208201527f0000000000000000000000000000000000000000000000000000000000000000918101919091527f000000000000000000000000000000000000000000000000000000000000000060608201524660808201523060a08201525f9060c00160405160208183030381529060405280519060200120905090565b5f546001600160a01b0316331461136d576040517f30cd747100000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b565b61137c83838360016116ca565b6106e2576040517f5274afe70000000000000000000000000000000000000000000000000000000081526001600160a01b03841660048201526024016108ea565b6113fd848484848080601f0160208091040260200160405190810160405280939291908181526020018383808284375f9201919091525061174592505050565b6107675761076761175a565b6001600160a01b0381166114305760405163d92e233d60e01b815260040160405180910390fd5b6004546040516001600160a01b038084169216907f2d025324f0a785e8c12d0a0d91a9caa49df4ef20ff87e0df7213a1d4f3157beb905f90a36004805473ffffffffffffffffffffffffffffffffffffffff19166001600160a01b0392909216919091179055565b306001600160a01b038216036114e5576040517f1e4fbdf70000000000000000000000000000000000000000000000000000000081526001600160a01b03821660048201526024016108ea565b61086881611765565b60606105ec7f000000000000000000000000000000000000000000000000000000000000000061178b565b60606105ec7f000000000000000000000000000000000000000000000000000000000000000061178b565b5f6001600160a01b03821673eeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeee146115d4576040516370a0823160e01b81523060048201526001600160a01b038316906370a0823190602401602060405180830381865afa1580156115ab573d5f5f3e3d5ffd5b505050506040513d601f19601f820116820180604052508101906115cf919061201f565b610549565b4792915050565b6115e36117c8565b61136d60017f9b779b17422d0df92223018b32b4d1fa46e071723d6817e2486d003becc55f005b90611821565b61136d5f7f9b779b17422d0df92223018b32b4d1fa46e071723d6817e2486d003becc55f0061160a565b5f610549611646611201565b836040517f19010000000000000000000000000000000000000000000000000000000000008152600281019290925260228201526042902090565b5f5f5f83516041036116b8576020840151604085015160608601515f1a6116aa88828585611828565b9550955095505050506116c3565b505081515f91506002905b9250925092565b6040517fa9059cbb000000000000000000000000000000000000000000000000000000005f8181526001600160a01b038616600452602485905291602083604481808b5af1925060015f5114831661173957838315161561172d573d5f823e3d81fd5b5f873b113d1516831692505b60405250949350505050565b5f5f5f83516020850186885af1949350505050565b6040513d5f823e3d81fd5b6001805473ffffffffffffffffffffffffffffffffffffffff19169055610868816118f0565b60605f6117978361194c565b6040805160208082528183019092529192505f91906020820181803683375050509182525060208101929092525090565b7f9b779b17422d0df92223018b32b4d1fa46e071723d6817e2486d003becc55f005c1561136d576040517f3ee5aeb500000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b80825d5050565b5f80807f7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a084111561186157505f915060039050826118e6565b604080515f808252602082018084528a905260ff891692820192909252606081018790526080810186905260019060a0016020604051602081039080840390855afa1580156118b2573d5f5f3e3d5ffd5b5050604051601f1901519150506001600160a01b0381166118dd57505f9250600191508290506118e6565b92505f91508190505b9450945094915050565b5f80546001600160a01b0383811673ffffffffffffffffffffffffffffffffffffffff19831681178455604051919092169283917f8be0079c531659141344cd1fd0a4f28419497f9722a3daafe3b4186f6b6457e09190a35050565b5f60ff8216601f811115610549576040517fb3512b0c00000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b5f6020828403121561199c575f5ffd5b81356001600160e01b0319811681146119b3575f5ffd5b9392505050565b6001600160a01b0381168114610868575f5ffd5b80356119d9816119ba565b919050565b634e487b7160e01b5f52604160045260245ffd5b604051601f8201601f1916810167ffffffffffffffff81118282101715611a1b57611a1b6119de565b604052919050565b5f82601f830112611a32575f5ffd5b813567ffffffffffffffff811115611a4c57611a4c6119de565b611a5f601f8201601f19166020016119f2565b818152846020838601011115611a73575f5ffd5b816020850160208301375f918101602001919091529392505050565b5f5f5f5f60808587031215611aa2575f5ffd5b8435611aad816119ba565b93506020850135611abd816119ba565b925060408501359150606085013567ffffffffffffffff811115611adf575f5ffd5b611aeb87828801611a23565b91505092959194509250565b5f5f83601f840112611b07575f5ffd5b50813567ffffffffffffffff811115611b1e575f5ffd5b602083019150836020828501011115611b35575f5ffd5b9250929050565b5f5f5f60408486031215611b4e575f5ffd5b83359250602084013567ffffffffffffffff811115611b6b575f5ffd5b611b7786828701611af7565b9497909650939450505050565b5f5f60408385031215611b95575f5ffd5b8235611ba0816119ba565b91506020830135611bb0816119ba565b809150509250929050565b5f5f5f5f60608587031215611bce575f5ffd5b8435611bd9816119ba565b935060208501359250604085013567ffffffffffffffff811115611bfb575f5ffd5b611c0787828801611af7565b95989497509550505050565b5f60208284031215611c23575f5ffd5b81356119b3816119ba565b5f60208284031215611c3e575f5ffd5b5035919050565b5f81518084528060208401602086015e5f602082860101526020601f19601f83011685010191505092915050565b7fff000000000000000000000000000000000000000000000000000000000000008816815260e060208201525f611cad60e0830189611c45565b8281036040840152611cbf8189611c45565b606084018890526001600160a01b038716608085015260a0840186905283810360c0850152845180825260208087019350909101905f5b81811015611d14578351835260209384019390920191600101611cf6565b50909b9a5050505050505050505050565b5f5f83601f840112611d35575f5ffd5b50813567ffffffffffffffff811115611d4c575f5ffd5b6020830191508360208260061b8501011115611b35575f5ffd5b5f5f5f5f60408587031215611d79575f5ffd5b843567ffffffffffffffff811115611d8f575f5ffd5b8501601f81018713611d9f575f5ffd5b803567ffffffffffffffff811115611db5575f5ffd5b8760208260051b8401011115611dc9575f5ffd5b60209182019550935085013567ffffffffffffffff811115611de9575f5ffd5b611c0787828801611d25565b5f5f5f5f5f5f5f878903610180811215611e0d575f5ffd5b8835611e18816119ba565b975060208901359650604089013567ffffffffffffffff811115611e3a575f5ffd5b611e468b828c01611af7565b909750955050610100605f1982011215611e5e575f5ffd5b5060608801925061016088013567ffffffffffffffff811115611e7f575f5ffd5b611e8b8a828b01611af7565b989b979a50959850939692959293505050565b5f82601f830112611ead575f5ffd5b813567ffffffffffffffff811115611ec757611ec76119de565b8060051b611ed7602082016119f2565b91825260208185018101929081019086841115611ef2575f5ffd5b6020860192505b838310156111f7578235825260209283019290910190611ef9565b5f5f5f5f5f60a08688031215611f28575f5ffd5b8535611f33816119ba565b94506020860135611f43816119ba565b9350604086013567ffffffffffffffff811115611f5e575f5ffd5b611f6a88828901611e9e565b935050606086013567ffffffffffffffff811115611f86575f5ffd5b611f9288828901611e9e565b925050608086013567ffffffffffffffff811115611fae575f5ffd5b611fba88828901611a23565b9150509295509295909350565b5f5f5f5f5f60a08688031215611fdb575f5ffd5b8535611fe6816119ba565b94506020860135611ff6816119ba565b93506040860135925060608601359150608086013567ffffffffffffffff811115611fae575f5ffd5b5f6020828403121561202f575f5ffd5b5051919050565b5f5f85851115612044575f5ffd5b83861115612050575f5ffd5b5050820193919092039150565b634e487b7160e01b5f52603260045260245ffd5b5f8235605e19833603018112612085575f5ffd5b9190910192915050565b5f5f8335601e198436030181126120a4575f5ffd5b83018035915067ffffffffffffffff8211156120be575f5ffd5b602001915036819003821315611b35575f5ffd5b8181038181111561054957634e487b7160e01b5f52601160045260245ffd5b803565ffffffffffff811681146119d9575f5ffd5b5f60208284031215612116575f5ffd5b6119b3826120f1565b803567ffffffffffffffff811681146119d9575f5ffd5b5f60208284031215612146575f5ffd5b6119b38261211f565b818382375f9101908152919050565b82815261012081018235612171816119ba565b6001600160a01b03811660208401525067ffffffffffffffff6121966020850161211f565b1660408301525f604084013590508060608401525065ffffffffffff6121be606085016120f1565b1660808301526121d0608084016119ce565b6001600160a01b03811660a08401525060a083013560c08381019190915283013560e0808401919091529092013561010090910152919050565b634e487b7160e01b5f52602160045260245ffdfea164736f6c6343000827000a",
}

// FishnetWallet is an auto generated Go binding around an Ethereum contract.
type FishnetWallet struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *FishnetWallet) GetABI() abi.ABI {
	return c.abi
}

// NewFishnetWallet creates a new instance of FishnetWallet.
func NewFishnetWallet() *FishnetWallet {
	parsed, err := FishnetWalletMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &FishnetWallet{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *FishnetWallet) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackConstructor is the Go binding used to pack the parameters required for
// contract deployment.
//
// Solidity: constructor(address initialOwner, address signer) returns()
func (fishnetWallet *FishnetWallet) PackConstructor(initialOwner common.Address, signer common.Address) []byte {
	enc, err := fishnetWallet.abi.Pack("", initialOwner, signer)
	if err != nil {
		panic(err)
	}
	return enc
}

// PackDOMAINSEPARATOR is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3644e515.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function DOMAIN_SEPARATOR() view returns(bytes32)
func (fishnetWallet *FishnetWallet) PackDOMAINSEPARATOR() []byte {
	enc, err := fishnetWallet.abi.Pack("DOMAIN_SEPARATOR")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackDOMAINSEPARATOR is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3644e515.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function DOMAIN_SEPARATOR() view returns(bytes32)
func (fishnetWallet *FishnetWallet) TryPackDOMAINSEPARATOR() ([]byte, error) {
	return fishnetWallet.abi.Pack("DOMAIN_SEPARATOR")
}

// UnpackDOMAINSEPARATOR is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x3644e515.
//
// Solidity: function DOMAIN_SEPARATOR() view returns(bytes32)
func (fishnetWallet *FishnetWallet) UnpackDOMAINSEPARATOR(data []byte) ([32]byte, error) {
	out, err := fishnetWallet.abi.Unpack("DOMAIN_SEPARATOR", data)
	if err != nil {
		return *new([32]byte), err
	}
	out0 := *abi.ConvertType(out[0], new([32]byte)).(*[32]byte)
	return out0, nil
}

// PackAcceptOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x79ba5097.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function acceptOwnership() returns()
func (fishnetWallet *FishnetWallet) PackAcceptOwnership() []byte {
	enc, err := fishnetWallet.abi.Pack("acceptOwnership")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackAcceptOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x79ba5097.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function acceptOwnership() returns()
func (fishnetWallet *FishnetWallet) TryPackAcceptOwnership() ([]byte, error) {
	return fishnetWallet.abi.Pack("acceptOwnership")
}

// PackEip712Domain is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x84b0196e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function eip712Domain() view returns(bytes1 fields, string name, string version, uint256 chainId, address verifyingContract, bytes32 salt, uint256[] extensions)
func (fishnetWallet *FishnetWallet) PackEip712Domain() []byte {
	enc, err := fishnetWallet.abi.Pack("eip712Domain")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackEip712Domain is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x84b0196e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function eip712Domain() view returns(bytes1 fields, string name, string version, uint256 chainId, address verifyingContract, bytes32 salt, uint256[] extensions)
func (fishnetWallet *FishnetWallet) TryPackEip712Domain() ([]byte, error) {
	return fishnetWallet.abi.Pack("eip712Domain")
}

// Eip712DomainOutput serves as a container for the return parameters of contract
// method Eip712Domain.
type Eip712DomainOutput struct {
	Fields            [1]byte
	Name              string
	Version           string
	ChainId           *big.Int
	VerifyingContract common.Address
	Salt              [32]byte
	Extensions        []*big.Int
}

// UnpackEip712Domain is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x84b0196e.
//
// Solidity: function eip712Domain() view returns(bytes1 fields, string name, string version, uint256 chainId, address verifyingContract, bytes32 salt, uint256[] extensions)
func (fishnetWallet *FishnetWallet) UnpackEip712Domain(data []byte) (Eip712DomainOutput, error) {
	out, err := fishnetWallet.abi.Unpack("eip712Domain", data)
	outstruct := new(Eip712DomainOutput)
	if err != nil {
		return *outstruct, err
	}
	outstruct.Fields = *abi.ConvertType(out[0], new([1]byte)).(*[1]byte)
	outstruct.Name = *abi.ConvertType(out[1], new(string)).(*string)
	outstruct.Version = *abi.ConvertType(out[2], new(string)).(*string)
	outstruct.ChainId = abi.ConvertType(out[3], new(big.Int)).(*big.Int)
	outstruct.VerifyingContract = *abi.ConvertType(out[4], new(common.Address)).(*common.Address)
	outstruct.Salt = *abi.ConvertType(out[5], new([32]byte)).(*[32]byte)
	outstruct.Extensions = *abi.ConvertType(out[6], new([]*big.Int)).(*[]*big.Int)
	return *outstruct, nil
}

// PackExecute is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xa467225c.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function execute(address target, uint256 value, bytes data, (address,uint64,uint256,uint48,address,uint256,bytes32,bytes32) permit, bytes signature) returns()
func (fishnetWallet *FishnetWallet) PackExecute(target common.Address, value *big.Int, data []byte, permit FishnetWalletFishnetPermit, signature []byte) []byte {
	enc, err := fishnetWallet.abi.Pack("execute", target, value, data, permit, signature)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackExecute is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xa467225c.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function execute(address target, uint256 value, bytes data, (address,uint64,uint256,uint48,address,uint256,bytes32,bytes32) permit, bytes signature) returns()
func (fishnetWallet *FishnetWallet) TryPackExecute(target common.Address, value *big.Int, data []byte, permit FishnetWalletFishnetPermit, signature []byte) ([]byte, error) {
	return fishnetWallet.abi.Pack("execute", target, value, data, permit, signature)
}

// PackExecuteBatch is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x9bc1d5f8.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function executeBatch((address,uint256,bytes)[] calls, (address,uint256)[] bounds) returns()
func (fishnetWallet *FishnetWallet) PackExecuteBatch(calls []FishnetWalletCall, bounds []FishnetWalletBound) []byte {
	enc, err := fishnetWallet.abi.Pack("executeBatch", calls, bounds)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackExecuteBatch is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x9bc1d5f8.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function executeBatch((address,uint256,bytes)[] calls, (address,uint256)[] bounds) returns()
func (fishnetWallet *FishnetWallet) TryPackExecuteBatch(calls []FishnetWalletCall, bounds []FishnetWalletBound) ([]byte, error) {
	return fishnetWallet.abi.Pack("executeBatch", calls, bounds)
}

// PackFishnetSigner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6066ee6d.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function fishnetSigner() view returns(address)
func (fishnetWallet *FishnetWallet) PackFishnetSigner() []byte {
	enc, err := fishnetWallet.abi.Pack("fishnetSigner")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackFishnetSigner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6066ee6d.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function fishnetSigner() view returns(address)
func (fishnetWallet *FishnetWallet) TryPackFishnetSigner() ([]byte, error) {
	return fishnetWallet.abi.Pack("fishnetSigner")
}

// UnpackFishnetSigner is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x6066ee6d.
//
// Solidity: function fishnetSigner() view returns(address)
func (fishnetWallet *FishnetWallet) UnpackFishnetSigner(data []byte) (common.Address, error) {
	out, err := fishnetWallet.abi.Unpack("fishnetSigner", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackIsValidSignature is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x1626ba7e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function isValidSignature(bytes32 hash, bytes signature) view returns(bytes4)
func (fishnetWallet *FishnetWallet) PackIsValidSignature(hash [32]byte, signature []byte) []byte {
	enc, err := fishnetWallet.abi.Pack("isValidSignature", hash, signature)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackIsValidSignature is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x1626ba7e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function isValidSignature(bytes32 hash, bytes signature) view returns(bytes4)
func (fishnetWallet *FishnetWallet) TryPackIsValidSignature(hash [32]byte, signature []byte) ([]byte, error) {
	return fishnetWallet.abi.Pack("isValidSignature", hash, signature)
}

// UnpackIsValidSignature is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x1626ba7e.
//
// Solidity: function isValidSignature(bytes32 hash, bytes signature) view returns(bytes4)
func (fishnetWallet *FishnetWallet) UnpackIsValidSignature(data []byte) ([4]byte, error) {
	out, err := fishnetWallet.abi.Unpack("isValidSignature", data)
	if err != nil {
		return *new([4]byte), err
	}
	out0 := *abi.ConvertType(out[0], new([4]byte)).(*[4]byte)
	return out0, nil
}

// PackOnERC1155BatchReceived is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbc197c81.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function onERC1155BatchReceived(address , address , uint256[] , uint256[] , bytes ) returns(bytes4)
func (fishnetWallet *FishnetWallet) PackOnERC1155BatchReceived(arg0 common.Address, arg1 common.Address, arg2 []*big.Int, arg3 []*big.Int, arg4 []byte) []byte {
	enc, err := fishnetWallet.abi.Pack("onERC1155BatchReceived", arg0, arg1, arg2, arg3, arg4)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackOnERC1155BatchReceived is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xbc197c81.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function onERC1155BatchReceived(address , address , uint256[] , uint256[] , bytes ) returns(bytes4)
func (fishnetWallet *FishnetWallet) TryPackOnERC1155BatchReceived(arg0 common.Address, arg1 common.Address, arg2 []*big.Int, arg3 []*big.Int, arg4 []byte) ([]byte, error) {
	return fishnetWallet.abi.Pack("onERC1155BatchReceived", arg0, arg1, arg2, arg3, arg4)
}

// UnpackOnERC1155BatchReceived is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xbc197c81.
//
// Solidity: function onERC1155BatchReceived(address , address , uint256[] , uint256[] , bytes ) returns(bytes4)
func (fishnetWallet *FishnetWallet) UnpackOnERC1155BatchReceived(data []byte) ([4]byte, error) {
	out, err := fishnetWallet.abi.Unpack("onERC1155BatchReceived", data)
	if err != nil {
		return *new([4]byte), err
	}
	out0 := *abi.ConvertType(out[0], new([4]byte)).(*[4]byte)
	return out0, nil
}

// PackOnERC1155Received is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf23a6e61.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function onERC1155Received(address , address , uint256 , uint256 , bytes ) returns(bytes4)
func (fishnetWallet *FishnetWallet) PackOnERC1155Received(arg0 common.Address, arg1 common.Address, arg2 *big.Int, arg3 *big.Int, arg4 []byte) []byte {
	enc, err := fishnetWallet.abi.Pack("onERC1155Received", arg0, arg1, arg2, arg3, arg4)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackOnERC1155Received is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf23a6e61.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function onERC1155Received(address , address , uint256 , uint256 , bytes ) returns(bytes4)
func (fishnetWallet *FishnetWallet) TryPackOnERC1155Received(arg0 common.Address, arg1 common.Address, arg2 *big.Int, arg3 *big.Int, arg4 []byte) ([]byte, error) {
	return fishnetWallet.abi.Pack("onERC1155Received", arg0, arg1, arg2, arg3, arg4)
}

// UnpackOnERC1155Received is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xf23a6e61.
//
// Solidity: function onERC1155Received(address , address , uint256 , uint256 , bytes ) returns(bytes4)
func (fishnetWallet *FishnetWallet) UnpackOnERC1155Received(data []byte) ([4]byte, error) {
	out, err := fishnetWallet.abi.Unpack("onERC1155Received", data)
	if err != nil {
		return *new([4]byte), err
	}
	out0 := *abi.ConvertType(out[0], new([4]byte)).(*[4]byte)
	return out0, nil
}

// PackOnERC721Received is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x150b7a02.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function onERC721Received(address , address , uint256 , bytes ) returns(bytes4)
func (fishnetWallet *FishnetWallet) PackOnERC721Received(arg0 common.Address, arg1 common.Address, arg2 *big.Int, arg3 []byte) []byte {
	enc, err := fishnetWallet.abi.Pack("onERC721Received", arg0, arg1, arg2, arg3)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackOnERC721Received is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x150b7a02.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function onERC721Received(address , address , uint256 , bytes ) returns(bytes4)
func (fishnetWallet *FishnetWallet) TryPackOnERC721Received(arg0 common.Address, arg1 common.Address, arg2 *big.Int, arg3 []byte) ([]byte, error) {
	return fishnetWallet.abi.Pack("onERC721Received", arg0, arg1, arg2, arg3)
}

// UnpackOnERC721Received is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x150b7a02.
//
// Solidity: function onERC721Received(address , address , uint256 , bytes ) returns(bytes4)
func (fishnetWallet *FishnetWallet) UnpackOnERC721Received(data []byte) ([4]byte, error) {
	out, err := fishnetWallet.abi.Unpack("onERC721Received", data)
	if err != nil {
		return *new([4]byte), err
	}
	out0 := *abi.ConvertType(out[0], new([4]byte)).(*[4]byte)
	return out0, nil
}

// PackOwner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8da5cb5b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function owner() view returns(address)
func (fishnetWallet *FishnetWallet) PackOwner() []byte {
	enc, err := fishnetWallet.abi.Pack("owner")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackOwner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8da5cb5b.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function owner() view returns(address)
func (fishnetWallet *FishnetWallet) TryPackOwner() ([]byte, error) {
	return fishnetWallet.abi.Pack("owner")
}

// UnpackOwner is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x8da5cb5b.
//
// Solidity: function owner() view returns(address)
func (fishnetWallet *FishnetWallet) UnpackOwner(data []byte) (common.Address, error) {
	out, err := fishnetWallet.abi.Unpack("owner", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackOwnerCall is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3b273d7b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function ownerCall(address target, uint256 value, bytes data) returns()
func (fishnetWallet *FishnetWallet) PackOwnerCall(target common.Address, value *big.Int, data []byte) []byte {
	enc, err := fishnetWallet.abi.Pack("ownerCall", target, value, data)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackOwnerCall is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3b273d7b.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function ownerCall(address target, uint256 value, bytes data) returns()
func (fishnetWallet *FishnetWallet) TryPackOwnerCall(target common.Address, value *big.Int, data []byte) ([]byte, error) {
	return fishnetWallet.abi.Pack("ownerCall", target, value, data)
}

// PackPause is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8456cb59.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function pause() returns()
func (fishnetWallet *FishnetWallet) PackPause() []byte {
	enc, err := fishnetWallet.abi.Pack("pause")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackPause is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x8456cb59.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function pause() returns()
func (fishnetWallet *FishnetWallet) TryPackPause() ([]byte, error) {
	return fishnetWallet.abi.Pack("pause")
}

// PackPaused is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x5c975abb.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function paused() view returns(bool)
func (fishnetWallet *FishnetWallet) PackPaused() []byte {
	enc, err := fishnetWallet.abi.Pack("paused")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackPaused is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x5c975abb.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function paused() view returns(bool)
func (fishnetWallet *FishnetWallet) TryPackPaused() ([]byte, error) {
	return fishnetWallet.abi.Pack("paused")
}

// UnpackPaused is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x5c975abb.
//
// Solidity: function paused() view returns(bool)
func (fishnetWallet *FishnetWallet) UnpackPaused(data []byte) (bool, error) {
	out, err := fishnetWallet.abi.Unpack("paused", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackPendingOwner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe30c3978.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function pendingOwner() view returns(address)
func (fishnetWallet *FishnetWallet) PackPendingOwner() []byte {
	enc, err := fishnetWallet.abi.Pack("pendingOwner")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackPendingOwner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xe30c3978.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function pendingOwner() view returns(address)
func (fishnetWallet *FishnetWallet) TryPackPendingOwner() ([]byte, error) {
	return fishnetWallet.abi.Pack("pendingOwner")
}

// UnpackPendingOwner is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xe30c3978.
//
// Solidity: function pendingOwner() view returns(address)
func (fishnetWallet *FishnetWallet) UnpackPendingOwner(data []byte) (common.Address, error) {
	out, err := fishnetWallet.abi.Unpack("pendingOwner", data)
	if err != nil {
		return *new(common.Address), err
	}
	out0 := *abi.ConvertType(out[0], new(common.Address)).(*common.Address)
	return out0, nil
}

// PackRenounceOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x715018a6.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function renounceOwnership() pure returns()
func (fishnetWallet *FishnetWallet) PackRenounceOwnership() []byte {
	enc, err := fishnetWallet.abi.Pack("renounceOwnership")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRenounceOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x715018a6.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function renounceOwnership() pure returns()
func (fishnetWallet *FishnetWallet) TryPackRenounceOwnership() ([]byte, error) {
	return fishnetWallet.abi.Pack("renounceOwnership")
}

// PackSetSigner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6c19e783.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function setSigner(address signer) returns()
func (fishnetWallet *FishnetWallet) PackSetSigner(signer common.Address) []byte {
	enc, err := fishnetWallet.abi.Pack("setSigner", signer)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackSetSigner is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6c19e783.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function setSigner(address signer) returns()
func (fishnetWallet *FishnetWallet) TryPackSetSigner(signer common.Address) ([]byte, error) {
	return fishnetWallet.abi.Pack("setSigner", signer)
}

// PackSupportsInterface is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x01ffc9a7.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function supportsInterface(bytes4 id) view returns(bool)
func (fishnetWallet *FishnetWallet) PackSupportsInterface(id [4]byte) []byte {
	enc, err := fishnetWallet.abi.Pack("supportsInterface", id)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackSupportsInterface is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x01ffc9a7.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function supportsInterface(bytes4 id) view returns(bool)
func (fishnetWallet *FishnetWallet) TryPackSupportsInterface(id [4]byte) ([]byte, error) {
	return fishnetWallet.abi.Pack("supportsInterface", id)
}

// UnpackSupportsInterface is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x01ffc9a7.
//
// Solidity: function supportsInterface(bytes4 id) view returns(bool)
func (fishnetWallet *FishnetWallet) UnpackSupportsInterface(data []byte) (bool, error) {
	out, err := fishnetWallet.abi.Unpack("supportsInterface", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackTransferOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf2fde38b.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function transferOwnership(address newOwner) returns()
func (fishnetWallet *FishnetWallet) PackTransferOwnership(newOwner common.Address) []byte {
	enc, err := fishnetWallet.abi.Pack("transferOwnership", newOwner)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackTransferOwnership is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xf2fde38b.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function transferOwnership(address newOwner) returns()
func (fishnetWallet *FishnetWallet) TryPackTransferOwnership(newOwner common.Address) ([]byte, error) {
	return fishnetWallet.abi.Pack("transferOwnership", newOwner)
}

// PackUnpause is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3f4ba83a.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function unpause() returns()
func (fishnetWallet *FishnetWallet) PackUnpause() []byte {
	enc, err := fishnetWallet.abi.Pack("unpause")
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackUnpause is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3f4ba83a.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function unpause() returns()
func (fishnetWallet *FishnetWallet) TryPackUnpause() ([]byte, error) {
	return fishnetWallet.abi.Pack("unpause")
}

// PackUsedNonces is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6717e41c.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function usedNonces(uint256 nonce) view returns(bool used)
func (fishnetWallet *FishnetWallet) PackUsedNonces(nonce *big.Int) []byte {
	enc, err := fishnetWallet.abi.Pack("usedNonces", nonce)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackUsedNonces is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x6717e41c.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function usedNonces(uint256 nonce) view returns(bool used)
func (fishnetWallet *FishnetWallet) TryPackUsedNonces(nonce *big.Int) ([]byte, error) {
	return fishnetWallet.abi.Pack("usedNonces", nonce)
}

// UnpackUsedNonces is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x6717e41c.
//
// Solidity: function usedNonces(uint256 nonce) view returns(bool used)
func (fishnetWallet *FishnetWallet) UnpackUsedNonces(data []byte) (bool, error) {
	out, err := fishnetWallet.abi.Unpack("usedNonces", data)
	if err != nil {
		return *new(bool), err
	}
	out0 := *abi.ConvertType(out[0], new(bool)).(*bool)
	return out0, nil
}

// PackWithdraw is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x51cff8d9.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function withdraw(address to) returns()
func (fishnetWallet *FishnetWallet) PackWithdraw(to common.Address) []byte {
	enc, err := fishnetWallet.abi.Pack("withdraw", to)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackWithdraw is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x51cff8d9.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function withdraw(address to) returns()
func (fishnetWallet *FishnetWallet) TryPackWithdraw(to common.Address) ([]byte, error) {
	return fishnetWallet.abi.Pack("withdraw", to)
}

// PackWithdrawToken is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3aeac4e1.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function withdrawToken(address token, address to) returns()
func (fishnetWallet *FishnetWallet) PackWithdrawToken(token common.Address, to common.Address) []byte {
	enc, err := fishnetWallet.abi.Pack("withdrawToken", token, to)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackWithdrawToken is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3aeac4e1.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function withdrawToken(address token, address to) returns()
func (fishnetWallet *FishnetWallet) TryPackWithdrawToken(token common.Address, to common.Address) ([]byte, error) {
	return fishnetWallet.abi.Pack("withdrawToken", token, to)
}

// FishnetWalletActionExecuted represents a ActionExecuted event raised by the FishnetWallet contract.
type FishnetWalletActionExecuted struct {
	Target     common.Address
	Value      *big.Int
	Nonce      *big.Int
	PolicyHash [32]byte
	Raw        *types.Log // Blockchain specific contextual infos
}

const FishnetWalletActionExecutedEventName = "ActionExecuted"

// ContractEventName returns the user-defined event name.
func (FishnetWalletActionExecuted) ContractEventName() string {
	return FishnetWalletActionExecutedEventName
}

// UnpackActionExecutedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event ActionExecuted(address indexed target, uint256 value, uint256 nonce, bytes32 policyHash)
func (fishnetWallet *FishnetWallet) UnpackActionExecutedEvent(log *types.Log) (*FishnetWalletActionExecuted, error) {
	event := "ActionExecuted"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != fishnetWallet.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(FishnetWalletActionExecuted)
	if len(log.Data) > 0 {
		if err := fishnetWallet.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range fishnetWallet.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// FishnetWalletEIP712DomainChanged represents a EIP712DomainChanged event raised by the FishnetWallet contract.
type FishnetWalletEIP712DomainChanged struct {
	Raw *types.Log // Blockchain specific contextual infos
}

const FishnetWalletEIP712DomainChangedEventName = "EIP712DomainChanged"

// ContractEventName returns the user-defined event name.
func (FishnetWalletEIP712DomainChanged) ContractEventName() string {
	return FishnetWalletEIP712DomainChangedEventName
}

// UnpackEIP712DomainChangedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event EIP712DomainChanged()
func (fishnetWallet *FishnetWallet) UnpackEIP712DomainChangedEvent(log *types.Log) (*FishnetWalletEIP712DomainChanged, error) {
	event := "EIP712DomainChanged"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != fishnetWallet.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(FishnetWalletEIP712DomainChanged)
	if len(log.Data) > 0 {
		if err := fishnetWallet.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range fishnetWallet.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// FishnetWalletOwnerCalled represents a OwnerCalled event raised by the FishnetWallet contract.
type FishnetWalletOwnerCalled struct {
	Target common.Address
	Value  *big.Int
	Raw    *types.Log // Blockchain specific contextual infos
}

const FishnetWalletOwnerCalledEventName = "OwnerCalled"

// ContractEventName returns the user-defined event name.
func (FishnetWalletOwnerCalled) ContractEventName() string {
	return FishnetWalletOwnerCalledEventName
}

// UnpackOwnerCalledEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event OwnerCalled(address indexed target, uint256 value)
func (fishnetWallet *FishnetWallet) UnpackOwnerCalledEvent(log *types.Log) (*FishnetWalletOwnerCalled, error) {
	event := "OwnerCalled"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != fishnetWallet.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(FishnetWalletOwnerCalled)
	if len(log.Data) > 0 {
		if err := fishnetWallet.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range fishnetWallet.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// FishnetWalletOwnershipTransferStarted represents a OwnershipTransferStarted event raised by the FishnetWallet contract.
type FishnetWalletOwnershipTransferStarted struct {
	PreviousOwner common.Address
	NewOwner      common.Address
	Raw           *types.Log // Blockchain specific contextual infos
}

const FishnetWalletOwnershipTransferStartedEventName = "OwnershipTransferStarted"

// ContractEventName returns the user-defined event name.
func (FishnetWalletOwnershipTransferStarted) ContractEventName() string {
	return FishnetWalletOwnershipTransferStartedEventName
}

// UnpackOwnershipTransferStartedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event OwnershipTransferStarted(address indexed previousOwner, address indexed newOwner)
func (fishnetWallet *FishnetWallet) UnpackOwnershipTransferStartedEvent(log *types.Log) (*FishnetWalletOwnershipTransferStarted, error) {
	event := "OwnershipTransferStarted"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != fishnetWallet.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(FishnetWalletOwnershipTransferStarted)
	if len(log.Data) > 0 {
		if err := fishnetWallet.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range fishnetWallet.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// FishnetWalletOwnershipTransferred represents a OwnershipTransferred event raised by the FishnetWallet contract.
type FishnetWalletOwnershipTransferred struct {
	PreviousOwner common.Address
	NewOwner      common.Address
	Raw           *types.Log // Blockchain specific contextual infos
}

const FishnetWalletOwnershipTransferredEventName = "OwnershipTransferred"

// ContractEventName returns the user-defined event name.
func (FishnetWalletOwnershipTransferred) ContractEventName() string {
	return FishnetWalletOwnershipTransferredEventName
}

// UnpackOwnershipTransferredEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event OwnershipTransferred(address indexed previousOwner, address indexed newOwner)
func (fishnetWallet *FishnetWallet) UnpackOwnershipTransferredEvent(log *types.Log) (*FishnetWalletOwnershipTransferred, error) {
	event := "OwnershipTransferred"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != fishnetWallet.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(FishnetWalletOwnershipTransferred)
	if len(log.Data) > 0 {
		if err := fishnetWallet.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range fishnetWallet.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// FishnetWalletPaused represents a Paused event raised by the FishnetWallet contract.
type FishnetWalletPaused struct {
	Account common.Address
	Raw     *types.Log // Blockchain specific contextual infos
}

const FishnetWalletPausedEventName = "Paused"

// ContractEventName returns the user-defined event name.
func (FishnetWalletPaused) ContractEventName() string {
	return FishnetWalletPausedEventName
}

// UnpackPausedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Paused(address account)
func (fishnetWallet *FishnetWallet) UnpackPausedEvent(log *types.Log) (*FishnetWalletPaused, error) {
	event := "Paused"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != fishnetWallet.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(FishnetWalletPaused)
	if len(log.Data) > 0 {
		if err := fishnetWallet.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range fishnetWallet.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// FishnetWalletSignerUpdated represents a SignerUpdated event raised by the FishnetWallet contract.
type FishnetWalletSignerUpdated struct {
	Previous common.Address
	Current  common.Address
	Raw      *types.Log // Blockchain specific contextual infos
}

const FishnetWalletSignerUpdatedEventName = "SignerUpdated"

// ContractEventName returns the user-defined event name.
func (FishnetWalletSignerUpdated) ContractEventName() string {
	return FishnetWalletSignerUpdatedEventName
}

// UnpackSignerUpdatedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event SignerUpdated(address indexed previous, address indexed current)
func (fishnetWallet *FishnetWallet) UnpackSignerUpdatedEvent(log *types.Log) (*FishnetWalletSignerUpdated, error) {
	event := "SignerUpdated"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != fishnetWallet.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(FishnetWalletSignerUpdated)
	if len(log.Data) > 0 {
		if err := fishnetWallet.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range fishnetWallet.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// FishnetWalletUnpaused represents a Unpaused event raised by the FishnetWallet contract.
type FishnetWalletUnpaused struct {
	Account common.Address
	Raw     *types.Log // Blockchain specific contextual infos
}

const FishnetWalletUnpausedEventName = "Unpaused"

// ContractEventName returns the user-defined event name.
func (FishnetWalletUnpaused) ContractEventName() string {
	return FishnetWalletUnpausedEventName
}

// UnpackUnpausedEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Unpaused(address account)
func (fishnetWallet *FishnetWallet) UnpackUnpausedEvent(log *types.Log) (*FishnetWalletUnpaused, error) {
	event := "Unpaused"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != fishnetWallet.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(FishnetWalletUnpaused)
	if len(log.Data) > 0 {
		if err := fishnetWallet.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range fishnetWallet.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// FishnetWalletWithdrawn represents a Withdrawn event raised by the FishnetWallet contract.
type FishnetWalletWithdrawn struct {
	Token  common.Address
	To     common.Address
	Amount *big.Int
	Raw    *types.Log // Blockchain specific contextual infos
}

const FishnetWalletWithdrawnEventName = "Withdrawn"

// ContractEventName returns the user-defined event name.
func (FishnetWalletWithdrawn) ContractEventName() string {
	return FishnetWalletWithdrawnEventName
}

// UnpackWithdrawnEvent is the Go binding that unpacks the event data emitted
// by contract.
//
// Solidity: event Withdrawn(address indexed token, address indexed to, uint256 amount)
func (fishnetWallet *FishnetWallet) UnpackWithdrawnEvent(log *types.Log) (*FishnetWalletWithdrawn, error) {
	event := "Withdrawn"
	if len(log.Topics) == 0 {
		return nil, bind.ErrNoEventSignature
	}
	if log.Topics[0] != fishnetWallet.abi.Events[event].ID {
		return nil, bind.ErrEventSignatureMismatch
	}
	out := new(FishnetWalletWithdrawn)
	if len(log.Data) > 0 {
		if err := fishnetWallet.abi.UnpackIntoInterface(out, event, log.Data); err != nil {
			return nil, err
		}
	}
	var indexed abi.Arguments
	for _, arg := range fishnetWallet.abi.Events[event].Inputs {
		if arg.Indexed {
			indexed = append(indexed, arg)
		}
	}
	if err := abi.ParseTopics(out, indexed, log.Topics[1:]); err != nil {
		return nil, err
	}
	out.Raw = log
	return out, nil
}

// UnpackError attempts to decode the provided error data using user-defined
// error definitions.
func (fishnetWallet *FishnetWallet) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["BoundExceeded"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackBoundExceededError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["CalldataMismatch"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackCalldataMismatchError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["InvalidShortString"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackInvalidShortStringError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["InvalidSignature"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackInvalidSignatureError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["InvalidSignatureLength"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackInvalidSignatureLengthError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["NonceUsed"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackNonceUsedError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["NotOwner"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackNotOwnerError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["NotSelf"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackNotSelfError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["OwnableInvalidOwner"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackOwnableInvalidOwnerError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["OwnableUnauthorizedAccount"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackOwnableUnauthorizedAccountError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["OwnerRequired"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackOwnerRequiredError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["PermitExpired"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackPermitExpiredError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["ReentrancyGuardReentrantCall"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackReentrancyGuardReentrantCallError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["SafeERC20FailedOperation"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackSafeERC20FailedOperationError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["SelfCall"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackSelfCallError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["StringTooLong"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackStringTooLongError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["TargetMismatch"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackTargetMismatchError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["ValueMismatch"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackValueMismatchError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["WalletMismatch"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackWalletMismatchError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["WalletPaused"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackWalletPausedError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["WrongChain"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackWrongChainError(raw[4:])
	}
	if bytes.Equal(raw[:4], fishnetWallet.abi.Errors["ZeroAddress"].ID.Bytes()[:4]) {
		return fishnetWallet.UnpackZeroAddressError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// FishnetWalletBoundExceeded represents a BoundExceeded error raised by the FishnetWallet contract.
type FishnetWalletBoundExceeded struct {
	Token   common.Address
	Lost    *big.Int
	MaxLoss *big.Int
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error BoundExceeded(address token, uint256 lost, uint256 maxLoss)
func FishnetWalletBoundExceededErrorID() common.Hash {
	return common.HexToHash("0x0a332ce289453dac54afe3aba15b8e317fd4626ab66eaf6fd740465e3ea60bd8")
}

// UnpackBoundExceededError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error BoundExceeded(address token, uint256 lost, uint256 maxLoss)
func (fishnetWallet *FishnetWallet) UnpackBoundExceededError(raw []byte) (*FishnetWalletBoundExceeded, error) {
	out := new(FishnetWalletBoundExceeded)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "BoundExceeded", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletCalldataMismatch represents a CalldataMismatch error raised by the FishnetWallet contract.
type FishnetWalletCalldataMismatch struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error CalldataMismatch()
func FishnetWalletCalldataMismatchErrorID() common.Hash {
	return common.HexToHash("0x25e054fbf314e12285e0ccd4f0de578a4ce3aa3fa2694da6acd35c277bb45d46")
}

// UnpackCalldataMismatchError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error CalldataMismatch()
func (fishnetWallet *FishnetWallet) UnpackCalldataMismatchError(raw []byte) (*FishnetWalletCalldataMismatch, error) {
	out := new(FishnetWalletCalldataMismatch)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "CalldataMismatch", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletInvalidShortString represents a InvalidShortString error raised by the FishnetWallet contract.
type FishnetWalletInvalidShortString struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error InvalidShortString()
func FishnetWalletInvalidShortStringErrorID() common.Hash {
	return common.HexToHash("0xb3512b0c6163e5f0bafab72bb631b9d58cd7a731b082f910338aa21c83d5c274")
}

// UnpackInvalidShortStringError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error InvalidShortString()
func (fishnetWallet *FishnetWallet) UnpackInvalidShortStringError(raw []byte) (*FishnetWalletInvalidShortString, error) {
	out := new(FishnetWalletInvalidShortString)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "InvalidShortString", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletInvalidSignature represents a InvalidSignature error raised by the FishnetWallet contract.
type FishnetWalletInvalidSignature struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error InvalidSignature()
func FishnetWalletInvalidSignatureErrorID() common.Hash {
	return common.HexToHash("0x8baa579fce362245063d36f11747a89dd489c54795634fc673cc0e0db51fedc5")
}

// UnpackInvalidSignatureError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error InvalidSignature()
func (fishnetWallet *FishnetWallet) UnpackInvalidSignatureError(raw []byte) (*FishnetWalletInvalidSignature, error) {
	out := new(FishnetWalletInvalidSignature)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "InvalidSignature", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletInvalidSignatureLength represents a InvalidSignatureLength error raised by the FishnetWallet contract.
type FishnetWalletInvalidSignatureLength struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error InvalidSignatureLength()
func FishnetWalletInvalidSignatureLengthErrorID() common.Hash {
	return common.HexToHash("0x4be6321b1c5c52e8bf12be29c94fdc79660cce8a7886a11425ece4c2331dafa7")
}

// UnpackInvalidSignatureLengthError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error InvalidSignatureLength()
func (fishnetWallet *FishnetWallet) UnpackInvalidSignatureLengthError(raw []byte) (*FishnetWalletInvalidSignatureLength, error) {
	out := new(FishnetWalletInvalidSignatureLength)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "InvalidSignatureLength", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletNonceUsed represents a NonceUsed error raised by the FishnetWallet contract.
type FishnetWalletNonceUsed struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NonceUsed()
func FishnetWalletNonceUsedErrorID() common.Hash {
	return common.HexToHash("0x1f6d5aef5a4e50674e57b82f3fc08dc6ad8892bdf4aadafb3bc99cc8cf7a4706")
}

// UnpackNonceUsedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NonceUsed()
func (fishnetWallet *FishnetWallet) UnpackNonceUsedError(raw []byte) (*FishnetWalletNonceUsed, error) {
	out := new(FishnetWalletNonceUsed)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "NonceUsed", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletNotOwner represents a NotOwner error raised by the FishnetWallet contract.
type FishnetWalletNotOwner struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotOwner()
func FishnetWalletNotOwnerErrorID() common.Hash {
	return common.HexToHash("0x30cd74712f59d478562d48e2d35de830db72c60a63dd08ae59199eec990b5bc4")
}

// UnpackNotOwnerError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotOwner()
func (fishnetWallet *FishnetWallet) UnpackNotOwnerError(raw []byte) (*FishnetWalletNotOwner, error) {
	out := new(FishnetWalletNotOwner)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "NotOwner", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletNotSelf represents a NotSelf error raised by the FishnetWallet contract.
type FishnetWalletNotSelf struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotSelf()
func FishnetWalletNotSelfErrorID() common.Hash {
	return common.HexToHash("0x29c3b7ee14a7adaa7fba7b043229509fe963f719303620e91e88c61c6b12de34")
}

// UnpackNotSelfError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotSelf()
func (fishnetWallet *FishnetWallet) UnpackNotSelfError(raw []byte) (*FishnetWalletNotSelf, error) {
	out := new(FishnetWalletNotSelf)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "NotSelf", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletOwnableInvalidOwner represents a OwnableInvalidOwner error raised by the FishnetWallet contract.
type FishnetWalletOwnableInvalidOwner struct {
	Owner common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error OwnableInvalidOwner(address owner)
func FishnetWalletOwnableInvalidOwnerErrorID() common.Hash {
	return common.HexToHash("0x1e4fbdf7f3ef8bcaa855599e3abf48b232380f183f08f6f813d9ffa5bd585188")
}

// UnpackOwnableInvalidOwnerError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error OwnableInvalidOwner(address owner)
func (fishnetWallet *FishnetWallet) UnpackOwnableInvalidOwnerError(raw []byte) (*FishnetWalletOwnableInvalidOwner, error) {
	out := new(FishnetWalletOwnableInvalidOwner)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "OwnableInvalidOwner", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletOwnableUnauthorizedAccount represents a OwnableUnauthorizedAccount error raised by the FishnetWallet contract.
type FishnetWalletOwnableUnauthorizedAccount struct {
	Account common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error OwnableUnauthorizedAccount(address account)
func FishnetWalletOwnableUnauthorizedAccountErrorID() common.Hash {
	return common.HexToHash("0x118cdaa7a341953d1887a2245fd6665d741c67c8c50581daa59e1d03373fa188")
}

// UnpackOwnableUnauthorizedAccountError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error OwnableUnauthorizedAccount(address account)
func (fishnetWallet *FishnetWallet) UnpackOwnableUnauthorizedAccountError(raw []byte) (*FishnetWalletOwnableUnauthorizedAccount, error) {
	out := new(FishnetWalletOwnableUnauthorizedAccount)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "OwnableUnauthorizedAccount", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletOwnerRequired represents a OwnerRequired error raised by the FishnetWallet contract.
type FishnetWalletOwnerRequired struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error OwnerRequired()
func FishnetWalletOwnerRequiredErrorID() common.Hash {
	return common.HexToHash("0x3c776be1520fa3f8e5a76e9b79a85d3ab5216bfba56a29566e6a0a5c410b22da")
}

// UnpackOwnerRequiredError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error OwnerRequired()
func (fishnetWallet *FishnetWallet) UnpackOwnerRequiredError(raw []byte) (*FishnetWalletOwnerRequired, error) {
	out := new(FishnetWalletOwnerRequired)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "OwnerRequired", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletPermitExpired represents a PermitExpired error raised by the FishnetWallet contract.
type FishnetWalletPermitExpired struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error PermitExpired()
func FishnetWalletPermitExpiredErrorID() common.Hash {
	return common.HexToHash("0x1a15a3cc224edbade4d933d5c6e98dd80b0bac0717489018b924d44d9f0272ea")
}

// UnpackPermitExpiredError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error PermitExpired()
func (fishnetWallet *FishnetWallet) UnpackPermitExpiredError(raw []byte) (*FishnetWalletPermitExpired, error) {
	out := new(FishnetWalletPermitExpired)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "PermitExpired", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletReentrancyGuardReentrantCall represents a ReentrancyGuardReentrantCall error raised by the FishnetWallet contract.
type FishnetWalletReentrancyGuardReentrantCall struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ReentrancyGuardReentrantCall()
func FishnetWalletReentrancyGuardReentrantCallErrorID() common.Hash {
	return common.HexToHash("0x3ee5aeb571de7fc460830b4d0017439a1ca56fb0bc39062227ade4fe4a24c1ca")
}

// UnpackReentrancyGuardReentrantCallError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ReentrancyGuardReentrantCall()
func (fishnetWallet *FishnetWallet) UnpackReentrancyGuardReentrantCallError(raw []byte) (*FishnetWalletReentrancyGuardReentrantCall, error) {
	out := new(FishnetWalletReentrancyGuardReentrantCall)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "ReentrancyGuardReentrantCall", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletSafeERC20FailedOperation represents a SafeERC20FailedOperation error raised by the FishnetWallet contract.
type FishnetWalletSafeERC20FailedOperation struct {
	Token common.Address
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error SafeERC20FailedOperation(address token)
func FishnetWalletSafeERC20FailedOperationErrorID() common.Hash {
	return common.HexToHash("0x5274afe73c98b4749fc91ffae6b7b574e7842cb2144a159e9377a5f20b32edf9")
}

// UnpackSafeERC20FailedOperationError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error SafeERC20FailedOperation(address token)
func (fishnetWallet *FishnetWallet) UnpackSafeERC20FailedOperationError(raw []byte) (*FishnetWalletSafeERC20FailedOperation, error) {
	out := new(FishnetWalletSafeERC20FailedOperation)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "SafeERC20FailedOperation", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletSelfCall represents a SelfCall error raised by the FishnetWallet contract.
type FishnetWalletSelfCall struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error SelfCall()
func FishnetWalletSelfCallErrorID() common.Hash {
	return common.HexToHash("0x5363d184461786ad65f121a0d240332acc942d280b3830fa93f04037359b4cbb")
}

// UnpackSelfCallError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error SelfCall()
func (fishnetWallet *FishnetWallet) UnpackSelfCallError(raw []byte) (*FishnetWalletSelfCall, error) {
	out := new(FishnetWalletSelfCall)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "SelfCall", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletStringTooLong represents a StringTooLong error raised by the FishnetWallet contract.
type FishnetWalletStringTooLong struct {
	Str string
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error StringTooLong(string str)
func FishnetWalletStringTooLongErrorID() common.Hash {
	return common.HexToHash("0x305a27a93f8e33b7392df0a0f91d6fc63847395853c45991eec52dbf24d72381")
}

// UnpackStringTooLongError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error StringTooLong(string str)
func (fishnetWallet *FishnetWallet) UnpackStringTooLongError(raw []byte) (*FishnetWalletStringTooLong, error) {
	out := new(FishnetWalletStringTooLong)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "StringTooLong", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletTargetMismatch represents a TargetMismatch error raised by the FishnetWallet contract.
type FishnetWalletTargetMismatch struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error TargetMismatch()
func FishnetWalletTargetMismatchErrorID() common.Hash {
	return common.HexToHash("0x73f3f927c9166b745a4007b47eefe7b47258c4ae7e0da6531dac7d1b76c6389c")
}

// UnpackTargetMismatchError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error TargetMismatch()
func (fishnetWallet *FishnetWallet) UnpackTargetMismatchError(raw []byte) (*FishnetWalletTargetMismatch, error) {
	out := new(FishnetWalletTargetMismatch)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "TargetMismatch", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletValueMismatch represents a ValueMismatch error raised by the FishnetWallet contract.
type FishnetWalletValueMismatch struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ValueMismatch()
func FishnetWalletValueMismatchErrorID() common.Hash {
	return common.HexToHash("0xdd8e4af7067ace2c9fada7fc83c4bc62563a80f9d5030a528f53f6886b813820")
}

// UnpackValueMismatchError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ValueMismatch()
func (fishnetWallet *FishnetWallet) UnpackValueMismatchError(raw []byte) (*FishnetWalletValueMismatch, error) {
	out := new(FishnetWalletValueMismatch)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "ValueMismatch", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletWalletMismatch represents a WalletMismatch error raised by the FishnetWallet contract.
type FishnetWalletWalletMismatch struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error WalletMismatch()
func FishnetWalletWalletMismatchErrorID() common.Hash {
	return common.HexToHash("0x31e7efa5332763bc96b43a2bb6cbeb162efd8d4ca202cdab7c7646cc7d2657a8")
}

// UnpackWalletMismatchError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error WalletMismatch()
func (fishnetWallet *FishnetWallet) UnpackWalletMismatchError(raw []byte) (*FishnetWalletWalletMismatch, error) {
	out := new(FishnetWalletWalletMismatch)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "WalletMismatch", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletWalletPaused represents a WalletPaused error raised by the FishnetWallet contract.
type FishnetWalletWalletPaused struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error WalletPaused()
func FishnetWalletWalletPausedErrorID() common.Hash {
	return common.HexToHash("0x4083609ac53cbe0d4272942e8b2714efd6c812b6cf9802df2dc05a60b1b7691c")
}

// UnpackWalletPausedError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error WalletPaused()
func (fishnetWallet *FishnetWallet) UnpackWalletPausedError(raw []byte) (*FishnetWalletWalletPaused, error) {
	out := new(FishnetWalletWalletPaused)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "WalletPaused", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletWrongChain represents a WrongChain error raised by the FishnetWallet contract.
type FishnetWalletWrongChain struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error WrongChain()
func FishnetWalletWrongChainErrorID() common.Hash {
	return common.HexToHash("0x10dfc0335c19295c382cb53aae6de08649b5ae251dfaadd00512a35c8db090ed")
}

// UnpackWrongChainError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error WrongChain()
func (fishnetWallet *FishnetWallet) UnpackWrongChainError(raw []byte) (*FishnetWalletWrongChain, error) {
	out := new(FishnetWalletWrongChain)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "WrongChain", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// FishnetWalletZeroAddress represents a ZeroAddress error raised by the FishnetWallet contract.
type FishnetWalletZeroAddress struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error ZeroAddress()
func FishnetWalletZeroAddressErrorID() common.Hash {
	return common.HexToHash("0xd92e233df2717d4a40030e20904abd27b68fcbeede117eaaccbbdac9618c8c73")
}

// UnpackZeroAddressError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error ZeroAddress()
func (fishnetWallet *FishnetWallet) UnpackZeroAddressError(raw []byte) (*FishnetWalletZeroAddress, error) {
	out := new(FishnetWalletZeroAddress)
	if err := fishnetWallet.abi.UnpackIntoInterface(out, "ZeroAddress", raw); err != nil {
		return nil, err
	}
	return out, nil
}
