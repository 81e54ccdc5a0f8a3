// Code generated via abigen V2 - DO NOT EDIT.
// This file is a generated binding and any manual changes will be lost.

package probe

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

// BalanceProbeCall is an auto generated low-level Go binding around an user-defined struct.
type BalanceProbeCall struct {
	To       common.Address
	Value    *big.Int
	GasLimit *big.Int
	Data     []byte
}

// BalanceProbeHolding is an auto generated low-level Go binding around an user-defined struct.
type BalanceProbeHolding struct {
	Kind     uint8
	Balance  *big.Int
	Received []*big.Int
	Rights   []*big.Int
	Items    []*big.Int
}

// BalanceProbeReport is an auto generated low-level Go binding around an user-defined struct.
type BalanceProbeReport struct {
	Failed       bool
	Unaffordable bool
	RevertData   []byte
	BehindRan    []bool
	GasUsed      []*big.Int
	Earlier      []BalanceProbeHolding
	Later        []BalanceProbeHolding
}

// BalanceProbeWatch is an auto generated low-level Go binding around an user-defined struct.
type BalanceProbeWatch struct {
	Wallet    common.Address
	Tokens    []common.Address
	Receivers []common.Address
	Spenders  []common.Address
	Ids       []*big.Int
}

// BalanceProbeMetaData contains all meta data concerning the BalanceProbe contract.
var BalanceProbeMetaData = bind.MetaData{
	ABI: "[{\"inputs\":[],\"name\":\"NotTheSimulator\",\"type\":\"error\"},{\"inputs\":[],\"name\":\"TooLittleGasToRead\",\"type\":\"error\"},{\"stateMutability\":\"payable\",\"type\":\"fallback\"},{\"inputs\":[{\"components\":[{\"internalType\":\"address\",\"name\":\"wallet\",\"type\":\"address\"},{\"internalType\":\"address[]\",\"name\":\"tokens\",\"type\":\"address[]\"},{\"internalType\":\"address[]\",\"name\":\"receivers\",\"type\":\"address[]\"},{\"internalType\":\"address[]\",\"name\":\"spenders\",\"type\":\"address[]\"},{\"internalType\":\"uint256[]\",\"name\":\"ids\",\"type\":\"uint256[]\"}],\"internalType\":\"structBalanceProbe.Watch\",\"name\":\"watch\",\"type\":\"tuple\"}],\"name\":\"read\",\"outputs\":[{\"components\":[{\"internalType\":\"enumBalanceProbe.Kind\",\"name\":\"kind\",\"type\":\"uint8\"},{\"internalType\":\"uint256\",\"name\":\"balance\",\"type\":\"uint256\"},{\"internalType\":\"uint256[]\",\"name\":\"received\",\"type\":\"uint256[]\"},{\"internalType\":\"uint256[]\",\"name\":\"rights\",\"type\":\"uint256[]\"},{\"internalType\":\"uint256[]\",\"name\":\"items\",\"type\":\"uint256[]\"}],\"internalType\":\"structBalanceProbe.Holding[]\",\"name\":\"holdings\",\"type\":\"tuple[]\"}],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"internalType\":\"address\",\"name\":\"wallet\",\"type\":\"address\"},{\"internalType\":\"address[]\",\"name\":\"tokens\",\"type\":\"address[]\"},{\"internalType\":\"address[]\",\"name\":\"receivers\",\"type\":\"address[]\"},{\"internalType\":\"address[]\",\"name\":\"spenders\",\"type\":\"address[]\"},{\"internalType\":\"uint256[]\",\"name\":\"ids\",\"type\":\"uint256[]\"}],\"internalType\":\"structBalanceProbe.Watch\",\"name\":\"watch\",\"type\":\"tuple\"}],\"name\":\"readAndRevert\",\"outputs\":[],\"stateMutability\":\"view\",\"type\":\"function\"},{\"inputs\":[{\"components\":[{\"internalType\":\"address\",\"name\":\"wallet\",\"type\":\"address\"},{\"internalType\":\"address[]\",\"name\":\"tokens\",\"type\":\"address[]\"},{\"internalType\":\"address[]\",\"name\":\"receivers\",\"type\":\"address[]\"},{\"internalType\":\"address[]\",\"name\":\"spenders\",\"type\":\"address[]\"},{\"internalType\":\"uint256[]\",\"name\":\"ids\",\"type\":\"uint256[]\"}],\"internalType\":\"structBalanceProbe.Watch\",\"name\":\"watch\",\"type\":\"tuple\"},{\"components\":[{\"internalType\":\"address\",\"name\":\"to\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"},{\"internalType\":\"uint256\",\"name\":\"gasLimit\",\"type\":\"uint256\"},{\"internalType\":\"bytes\",\"name\":\"data\",\"type\":\"bytes\"}],\"internalType\":\"structBalanceProbe.Call[]\",\"name\":\"behind\",\"type\":\"tuple[]\"},{\"components\":[{\"internalType\":\"address\",\"name\":\"to\",\"type\":\"address\"},{\"internalType\":\"uint256\",\"name\":\"value\",\"type\":\"uint256\"},{\"internalType\":\"uint256\",\"name\":\"gasLimit\",\"type\":\"uint256\"},{\"internalType\":\"bytes\",\"name\":\"data\",\"type\":\"bytes\"}],\"internalType\":\"structBalanceProbe.Call[]\",\"name\":\"calls\",\"type\":\"tuple[]\"}],\"name\":\"run\",\"outputs\":[{\"components\":[{\"internalType\":\"bool\",\"name\":\"failed\",\"type\":\"bool\"},{\"internalType\":\"bool\",\"name\":\"unaffordable\",\"type\":\"bool\"},{\"internalType\":\"bytes\",\"name\":\"revertData\",\"type\":\"bytes\"},{\"internalType\":\"bool[]\",\"name\":\"behindRan\",\"type\":\"bool[]\"},{\"internalType\":\"uint256[]\",\"name\":\"gasUsed\",\"type\":\"uint256[]\"},{\"components\":[{\"internalType\":\"enumBalanceProbe.Kind\",\"name\":\"kind\",\"type\":\"uint8\"},{\"internalType\":\"uint256\",\"name\":\"balance\",\"type\":\"uint256\"},{\"internalType\":\"uint256[]\",\"name\":\"received\",\"type\":\"uint256[]\"},{\"internalType\":\"uint256[]\",\"name\":\"rights\",\"type\":\"uint256[]\"},{\"internalType\":\"uint256[]\",\"name\":\"items\",\"type\":\"uint256[]\"}],\"internalType\":\"structBalanceProbe.Holding[]\",\"name\":\"earlier\",\"type\":\"tuple[]\"},{\"components\":[{\"internalType\":\"enumBalanceProbe.Kind\",\"name\":\"kind\",\"type\":\"uint8\"},{\"internalType\":\"uint256\",\"name\":\"balance\",\"type\":\"uint256\"},{\"internalType\":\"uint256[]\",\"name\":\"received\",\"type\":\"uint256[]\"},{\"internalType\":\"uint256[]\",\"name\":\"rights\",\"type\":\"uint256[]\"},{\"internalType\":\"uint256[]\",\"name\":\"items\",\"type\":\"uint256[]\"}],\"internalType\":\"structBalanceProbe.Holding[]\",\"name\":\"later\",\"type\":\"tuple[]\"}],\"internalType\":\"structBalanceProbe.Report\",\"name\":\"report\",\"type\":\"tuple\"}],\"stateMutability\":\"nonpayable\",\"type\":\"function\"},{\"stateMutability\":\"payable\",\"type\":\"receive\"}]",
	ID:  "BalanceProbe",
	Bin: "0x6080604052348015600e575f5ffd5b506117378061001c5f395ff3fe608060405260043610610037575f3560e01c80632a3abb8e1461004e5780633f56b18f1461006d578063ef92da61146100a257610046565b36610046576100446100ce565b005b6100446100ce565b348015610059575f5ffd5b50610044610068366004610df2565b610105565b348015610078575f5ffd5b5061008c610087366004610df2565b610138565b6040516100999190610e72565b60405180910390f35b3480156100ad575f5ffd5b506100c16100bc366004610f89565b610272565b6040516100999190611150565b604051737e99d59770f2b0c91d9536c588b2a6456164344f90365f82375f5f3683855af43d5f833e8015610100573d82f35b503d81fd5b5f61010f82610138565b60405160200161011f9190610e72565b6040516020818303038152906040529050805160208201fd5b60606101476020830183611203565b905067ffffffffffffffff81111561016157610161611249565b6040519080825280602002602001820160405280156101c357816020015b6101b06040805160a08101909152805f81526020015f81526020016060815260200160608152602001606081525090565b81526020019060019003908161017f5790505b5090505f5b815181101561026c575f6101df6020850185611203565b838181106101ef576101ef61125d565b9050602002016020810190610204919061128c565b90506001600160a01b03811673eeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeee148061023a57505f816001600160a01b03163b115b156102635761026384828585815181106102565761025661125d565b60200260200101516104e2565b506001016101c8565b50919050565b6102b46040518060e001604052805f151581526020015f1515815260200160608152602001606081526020016060815260200160608152602001606081525090565b337354b16f803cdb4e810c0226ae108627d01bbd4cfa1415806102ea5750737e99d59770f2b0c91d9536c588b2a6456164344f3b155b15610321576040517f4582555b00000000000000000000000000000000000000000000000000000000815260040160405180910390fd5b8367ffffffffffffffff81111561033a5761033a611249565b604051908082528060200260200182016040528015610363578160200160208202803683370190505b5060608201525f5b848110156103ce5761039f8686838181106103885761038861125d565b905060200281019061039a91906112a5565b61067b565b50826060015182815181106103b6576103b661125d565b9115156020928302919091019091015260010161036b565b506103d886610702565b60a08201525f8267ffffffffffffffff8111156103f7576103f7611249565b604051908082528060200260200182016040528015610420578160200160208202803683370190505b508260800181905290505f5b838110156104c8575f478686848181106104485761044861125d565b905060200281019061045a91906112a5565b602090810135919091119085015261047d8686848181106103885761038861125d565b84848151811061048f5761048f61125d565b60209081029190910101529050806104bf5760016104ab6107fb565b6040860152151584525060010190526104d9565b5060010161042c565b506104d287610138565b60c0830152505b95945050505050565b5f6104f9836104f4602087018761128c565b610862565b602084015290506001600160a01b03831673eeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeee146105575761052d836108ee565b8290600381111561054057610540610e24565b9081600381111561055357610553610e24565b9052505b80801561057557505f8251600381111561057357610573610e24565b145b1561057f57600182525b5f8251600381111561059357610593610e24565b0361059e5750505050565b6001825160038111156105b3576105b3610e24565b036105cc576105c284846109bf565b60408301526105e0565b6105da8484845f0151610a97565b60808301525b6001600160a01b03831673eeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeee146106755761066f848460018551600381111561061e5761061e610e24565b14610649577fe985e9c5c6636c6879256001057b28ccac7718ef0ac56553ff9b926452cab8a3610c32565b7fdd62ed3e90e97b3d417db9c0c7522647811bafca5afc6694f143588d255fdfb4610c32565b60608301525b50505050565b5f808080808061068e602088018861128c565b602088013560408901356106a560608b018b6112c3565b8080601f0160208091040260200160405190810160405280939291908181526020018383808284375f9201919091525095995093975091955093505050505a94505f5f825160208401868887f195505a8503945050505050915091565b60605f306001600160a01b0316306001600160a01b0316632a3abb8e8560405160240161072f9190611387565b60408051601f198184030181529181526020820180517bffffffffffffffffffffffffffffffffffffffffffffffffffffffff1660e09490941b93909317909252905161077c9250611479565b5f60405180830381855afa9150503d805f81146107b4576040519150601f19603f3d011682016040523d82523d5f602084013e6107b9565b606091505b509150506040815110156107e057604051631e6b96ab60e11b815260040160405180910390fd5b808060200190518101906107f49190611584565b9392505050565b60603d612000811061080f57612000610811565b805b67ffffffffffffffff81111561082957610829611249565b6040519080825280601f01601f191660200182016040528015610853576020820181803683370190505b50915081515f602084013e5090565b5f807fffffffffffffffffffffffff11111111111111111111111111111111111111126001600160a01b038516016108a95750600190506001600160a01b038216316108e7565b6108e284620493e07f70a08231b98ef4ca268c9cc3f6b4590e4bfec28280db06bb5d45e689f2a360be866001600160a01b03165f610d2a565b915091505b9250929050565b5f808061091b847fffffffff00000000000000000000000000000000000000000000000000000000610d8f565b9150915081158061092b57508015155b1561093957505f9392505050565b610963847f80ac58cd00000000000000000000000000000000000000000000000000000000610d8f565b9150506001819003610979575060029392505050565b6109a3847fd9b67a2600000000000000000000000000000000000000000000000000000000610d8f565b915050600181146109b4575f6109b7565b60035b949350505050565b60606109ce6040840184611203565b905067ffffffffffffffff8111156109e8576109e8611249565b604051908082528060200260200182016040528015610a11578160200160208202803683370190505b50905060015f5b818015610a255750825181105b15610a8f57610a6084610a3b6040880188611203565b84818110610a4b57610a4b61125d565b90506020020160208101906104f4919061128c565b848381518110610a7257610a7261125d565b60209081029190910101529150610a88816116f9565b9050610a18565b505092915050565b6060610aa66080850185611203565b905067ffffffffffffffff811115610ac057610ac0611249565b604051908082528060200260200182016040528015610ae9578160200160208202803683370190505b5090505f610afa602086018661128c565b6001600160a01b031690505f5b8251811015610c29576003846003811115610b2457610b24610e24565b03610ba057610b7b85620138807efdd58ea0325fd79f486f8008ad3fad17dcb1cd2ee8474215c114771d87863e85610b5f60808c018c611203565b87818110610b6f57610b6f61125d565b90506020020135610d2a565b9050838281518110610b8f57610b8f61125d565b602002602001018181525050610c21565b5f610bf486620138807f6352211e6566aa027e75ac9dbf2423197fbd9b82b9d981a3ab367d355866aa1c610bd760808c018c611203565b87818110610be757610be761125d565b905060200201355f610d2a565b915050828103610c1f576001848381518110610c1257610c1261125d565b6020026020010181815250505b505b600101610b07565b50509392505050565b6060610c4084820185611203565b905067ffffffffffffffff811115610c5a57610c5a611249565b604051908082528060200260200182016040528015610c83578160200160208202803683370190505b50905060015f5b818015610c975750825181105b15610c2957610cfb856201388086610cb260208b018b61128c565b6001600160a01b0316610cc860608c018c611203565b87818110610cd857610cd861125d565b9050602002016020810190610ced919061128c565b6001600160a01b0316610d2a565b848381518110610d0d57610d0d61125d565b60209081029190910101529150610d23816116f9565b9050610c8a565b5f80610d3886614e20611711565b5a1015610d5857604051631e6b96ab60e11b815260040160405180910390fd5b60405185815284600482015283602482015260205f6044838b8bfa601f3d11169250508115610d8557505f515b9550959350505050565b5f806108e2846175307f01ffc9a7a5cef8baa21ed3c5c0d7e23accb804b619e9333b597f47a0d84076e27fffffffff00000000000000000000000000000000000000000000000000000000871685610d2a565b5f60a0828403121561026c575f5ffd5b5f60208284031215610e02575f5ffd5b813567ffffffffffffffff811115610e18575f5ffd5b6109b784828501610de2565b634e487b7160e01b5f52602160045260245ffd5b5f8151808452602084019350602083015f5b82811015610e68578151865260209586019590910190600101610e4a565b5093949350505050565b5f602082016020835280845180835260408501915060408160051b8601019250602086015f5b82811015610f3c57868503603f190184528151805160048110610ec957634e487b7160e01b5f52602160045260245ffd5b8087525060208101516020870152604081015160a06040880152610ef060a0880182610e38565b905060608201518782036060890152610f098282610e38565b915050608082015191508681036080880152610f258183610e38565b965050506020938401939190910190600101610e98565b50929695505050505050565b5f5f83601f840112610f58575f5ffd5b50813567ffffffffffffffff811115610f6f575f5ffd5b6020830191508360208260051b85010111156108e7575f5ffd5b5f5f5f5f5f60608688031215610f9d575f5ffd5b853567ffffffffffffffff811115610fb3575f5ffd5b610fbf88828901610de2565b955050602086013567ffffffffffffffff811115610fdb575f5ffd5b610fe788828901610f48565b909550935050604086013567ffffffffffffffff811115611006575f5ffd5b61101288828901610f48565b969995985093965092949392505050565b5f81518084528060208401602086015e5f602082860101526020601f19601f83011685010191505092915050565b5f8151808452602084019350602083015f5b82811015610e685781511515865260209586019590910190600101611063565b5f82825180855260208501945060208160051b830101602085015f5b8381101561114457848303601f1901885281518051600481106110d057634e487b7160e01b5f52602160045260245ffd5b8085525060208101516020850152604081015160a060408601526110f760a0860182610e38565b9050606082015185820360608701526111108282610e38565b91505060808201519150848103608086015261112c8183610e38565b60209a8b019a9095509390930192505060010161109f565b50909695505050505050565b602081528151151560208201525f6020830151611171604084018215159052565b50604083015160e0606084015261118c610100840182611023565b90506060840151601f198483030160808501526111a98282611051565b9150506080840151601f198483030160a08501526111c78282610e38565b91505060a0840151601f198483030160c08501526111e58282611083565b91505060c0840151601f198483030160e08501526104d98282611083565b5f5f8335601e19843603018112611218575f5ffd5b83018035915067ffffffffffffffff821115611232575f5ffd5b6020019150600581901b36038213156108e7575f5ffd5b634e487b7160e01b5f52604160045260245ffd5b634e487b7160e01b5f52603260045260245ffd5b80356001600160a01b0381168114611287575f5ffd5b919050565b5f6020828403121561129c575f5ffd5b6107f482611271565b5f8235607e198336030181126112b9575f5ffd5b9190910192915050565b5f5f8335601e198436030181126112d8575f5ffd5b83018035915067ffffffffffffffff8211156112f2575f5ffd5b6020019150368190038213156108e7575f5ffd5b5f5f8335601e1984360301811261131b575f5ffd5b830160208101925035905067ffffffffffffffff81111561133a575f5ffd5b8060051b36038213156108e7575f5ffd5b8183526020830192505f815f5b84811015610e68576001600160a01b0361137183611271565b1686526020958601959190910190600101611358565b602081526001600160a01b0361139c83611271565b1660208201525f6113b06020840184611306565b60a060408501526113c560c08501828461134b565b9150506113d56040850185611306565b848303601f190160608601526113ec83828461134b565b925050506113fd6060850185611306565b848303601f1901608086015261141483828461134b565b925050506114256080850185611306565b848303601f190160a08601528083527f07ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff811115611460575f5ffd5b60051b8082602085013791909101602001949350505050565b5f82518060208501845e5f920191825250919050565b60405160a0810167ffffffffffffffff811182821017156114b2576114b2611249565b60405290565b604051601f8201601f1916810167ffffffffffffffff811182821017156114e1576114e1611249565b604052919050565b5f67ffffffffffffffff82111561150257611502611249565b5060051b60200190565b805160048110611287575f5ffd5b5f82601f830112611529575f5ffd5b815161153c611537826114e9565b6114b8565b8082825260208201915060208360051b86010192508583111561155d575f5ffd5b602085015b8381101561157a578051835260209283019201611562565b5095945050505050565b5f60208284031215611594575f5ffd5b815167ffffffffffffffff8111156115aa575f5ffd5b8201601f810184136115ba575f5ffd5b80516115c8611537826114e9565b8082825260208201915060208360051b8501019250868311156115e9575f5ffd5b602084015b838110156116da57805167ffffffffffffffff81111561160c575f5ffd5b850160a0818a03601f19011215611621575f5ffd5b61162961148f565b6116356020830161150c565b815260408201516020820152606082015167ffffffffffffffff81111561165a575f5ffd5b6116698b60208386010161151a565b604083015250608082015167ffffffffffffffff811115611688575f5ffd5b6116978b60208386010161151a565b60608301525060a082015167ffffffffffffffff8111156116b6575f5ffd5b6116c58b60208386010161151a565b608083015250845250602092830192016115ee565b509695505050505050565b634e487b7160e01b5f52601160045260245ffd5b5f6001820161170a5761170a6116e5565b5060010190565b80820180821115611724576117246116e5565b9291505056fea164736f6c6343000827000a",
}

// BalanceProbe is an auto generated Go binding around an Ethereum contract.
type BalanceProbe struct {
	abi abi.ABI
}

// GetABI returns the ABI associated with this contract binding.
func (c *BalanceProbe) GetABI() abi.ABI {
	return c.abi
}

// NewBalanceProbe creates a new instance of BalanceProbe.
func NewBalanceProbe() *BalanceProbe {
	parsed, err := BalanceProbeMetaData.ParseABI()
	if err != nil {
		panic(errors.New("invalid ABI: " + err.Error()))
	}
	return &BalanceProbe{abi: *parsed}
}

// Instance creates a wrapper for a deployed contract instance at the given address.
// Use this to create the instance object passed to abigen v2 library functions Call, Transact, etc.
func (c *BalanceProbe) Instance(backend bind.ContractBackend, addr common.Address) *bind.BoundContract {
	return bind.NewBoundContract(addr, c.abi, backend, backend, backend)
}

// PackRead is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3f56b18f.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function read((address,address[],address[],address[],uint256[]) watch) view returns((uint8,uint256,uint256[],uint256[],uint256[])[] holdings)
func (balanceProbe *BalanceProbe) PackRead(watch BalanceProbeWatch) []byte {
	enc, err := balanceProbe.abi.Pack("read", watch)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRead is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x3f56b18f.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function read((address,address[],address[],address[],uint256[]) watch) view returns((uint8,uint256,uint256[],uint256[],uint256[])[] holdings)
func (balanceProbe *BalanceProbe) TryPackRead(watch BalanceProbeWatch) ([]byte, error) {
	return balanceProbe.abi.Pack("read", watch)
}

// UnpackRead is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0x3f56b18f.
//
// Solidity: function read((address,address[],address[],address[],uint256[]) watch) view returns((uint8,uint256,uint256[],uint256[],uint256[])[] holdings)
func (balanceProbe *BalanceProbe) UnpackRead(data []byte) ([]BalanceProbeHolding, error) {
	out, err := balanceProbe.abi.Unpack("read", data)
	if err != nil {
		return *new([]BalanceProbeHolding), err
	}
	out0 := *abi.ConvertType(out[0], new([]BalanceProbeHolding)).(*[]BalanceProbeHolding)
	return out0, nil
}

// PackReadAndRevert is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2a3abb8e.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function readAndRevert((address,address[],address[],address[],uint256[]) watch) view returns()
func (balanceProbe *BalanceProbe) PackReadAndRevert(watch BalanceProbeWatch) []byte {
	enc, err := balanceProbe.abi.Pack("readAndRevert", watch)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackReadAndRevert is the Go binding used to pack the parameters required for calling
// the contract method with ID 0x2a3abb8e.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function readAndRevert((address,address[],address[],address[],uint256[]) watch) view returns()
func (balanceProbe *BalanceProbe) TryPackReadAndRevert(watch BalanceProbeWatch) ([]byte, error) {
	return balanceProbe.abi.Pack("readAndRevert", watch)
}

// PackRun is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xef92da61.  This method will panic if any
// invalid/nil inputs are passed.
//
// Solidity: function run((address,address[],address[],address[],uint256[]) watch, (address,uint256,uint256,bytes)[] behind, (address,uint256,uint256,bytes)[] calls) returns((bool,bool,bytes,bool[],uint256[],(uint8,uint256,uint256[],uint256[],uint256[])[],(uint8,uint256,uint256[],uint256[],uint256[])[]) report)
func (balanceProbe *BalanceProbe) PackRun(watch BalanceProbeWatch, behind []BalanceProbeCall, calls []BalanceProbeCall) []byte {
	enc, err := balanceProbe.abi.Pack("run", watch, behind, calls)
	if err != nil {
		panic(err)
	}
	return enc
}

// TryPackRun is the Go binding used to pack the parameters required for calling
// the contract method with ID 0xef92da61.  This method will return an error
// if any inputs are invalid/nil.
//
// Solidity: function run((address,address[],address[],address[],uint256[]) watch, (address,uint256,uint256,bytes)[] behind, (address,uint256,uint256,bytes)[] calls) returns((bool,bool,bytes,bool[],uint256[],(uint8,uint256,uint256[],uint256[],uint256[])[],(uint8,uint256,uint256[],uint256[],uint256[])[]) report)
func (balanceProbe *BalanceProbe) TryPackRun(watch BalanceProbeWatch, behind []BalanceProbeCall, calls []BalanceProbeCall) ([]byte, error) {
	return balanceProbe.abi.Pack("run", watch, behind, calls)
}

// UnpackRun is the Go binding that unpacks the parameters returned
// from invoking the contract method with ID 0xef92da61.
//
// Solidity: function run((address,address[],address[],address[],uint256[]) watch, (address,uint256,uint256,bytes)[] behind, (address,uint256,uint256,bytes)[] calls) returns((bool,bool,bytes,bool[],uint256[],(uint8,uint256,uint256[],uint256[],uint256[])[],(uint8,uint256,uint256[],uint256[],uint256[])[]) report)
func (balanceProbe *BalanceProbe) UnpackRun(data []byte) (BalanceProbeReport, error) {
	out, err := balanceProbe.abi.Unpack("run", data)
	if err != nil {
		return *new(BalanceProbeReport), err
	}
	out0 := *abi.ConvertType(out[0], new(BalanceProbeReport)).(*BalanceProbeReport)
	return out0, nil
}

// UnpackError attempts to decode the provided error data using user-defined
// error definitions.
func (balanceProbe *BalanceProbe) UnpackError(raw []byte) (any, error) {
	if bytes.Equal(raw[:4], balanceProbe.abi.Errors["NotTheSimulator"].ID.Bytes()[:4]) {
		return balanceProbe.UnpackNotTheSimulatorError(raw[4:])
	}
	if bytes.Equal(raw[:4], balanceProbe.abi.Errors["TooLittleGasToRead"].ID.Bytes()[:4]) {
		return balanceProbe.UnpackTooLittleGasToReadError(raw[4:])
	}
	return nil, errors.New("Unknown error")
}

// BalanceProbeNotTheSimulator represents a NotTheSimulator error raised by the BalanceProbe contract.
type BalanceProbeNotTheSimulator struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error NotTheSimulator()
func BalanceProbeNotTheSimulatorErrorID() common.Hash {
	return common.HexToHash("0x4582555b0c3058aea839cc35a7de435007400846d0a4349117a25b3fbce87c5e")
}

// UnpackNotTheSimulatorError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error NotTheSimulator()
func (balanceProbe *BalanceProbe) UnpackNotTheSimulatorError(raw []byte) (*BalanceProbeNotTheSimulator, error) {
	out := new(BalanceProbeNotTheSimulator)
	if err := balanceProbe.abi.UnpackIntoInterface(out, "NotTheSimulator", raw); err != nil {
		return nil, err
	}
	return out, nil
}

// BalanceProbeTooLittleGasToRead represents a TooLittleGasToRead error raised by the BalanceProbe contract.
type BalanceProbeTooLittleGasToRead struct {
}

// ErrorID returns the hash of canonical representation of the error's signature.
//
// Solidity: error TooLittleGasToRead()
func BalanceProbeTooLittleGasToReadErrorID() common.Hash {
	return common.HexToHash("0x3cd72d56415bbb87555dbbfc6f26acaf84e1b7e2377cd2381f9cf1db4f1a59eb")
}

// UnpackTooLittleGasToReadError is the Go binding used to decode the provided
// error data into the corresponding Go error struct.
//
// Solidity: error TooLittleGasToRead()
func (balanceProbe *BalanceProbe) UnpackTooLittleGasToReadError(raw []byte) (*BalanceProbeTooLittleGasToRead, error) {
	out := new(BalanceProbeTooLittleGasToRead)
	if err := balanceProbe.abi.UnpackIntoInterface(out, "TooLittleGasToRead", raw); err != nil {
		return nil, err
	}
	return out, nil
}
