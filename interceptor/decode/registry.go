package decode

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ethereum/go-ethereum/common"
)

// decoder reads the calls of one kind of contract. It keeps no state between calls.
type decoder interface {
	decode(r *reading)
}

// decoders holds every decoder, by its name under [onchain.decoders].
var decoders = map[string]decoder{
	"1inch-v5":               oneInchV5{},
	"1inch-v6":               oneInchV6{},
	"gmx-v1":                 gmxV1{},
	"gmx-v2":                 gmxV2{},
	"permit2":                permit2{},
	"uniswap-swapproxy":      swapProxy{},
	"uniswap-swaprouter":     swapRouter{},
	"uniswap-swaprouter02":   swapRouter{is02: true},
	"uniswap-v2":             uniswapV2{},
	"universal-router-1.0":   universal10,
	"universal-router-1.2":   universal12,
	"universal-router-2.0":   universal20,
	"universal-router-2.1.0": universal210,
	"universal-router-2.1.1": universal211,
	"universal-router-2.2":   universal211,
	"universal-router-2.2.0": universal211,
	"weth":                   wrappedNative{},
}

// Names returns the decoder names that are valid under [onchain.decoders], sorted.
func Names() []string {
	return slices.Sorted(maps.Keys(decoders))
}

// Registry knows which contract is at which address on one chain. It is safe for concurrent use.
type Registry struct {
	chainID   uint64
	wrapped   common.Address // nobody when it is not known
	contracts map[common.Address]decoder
}

// NewRegistry returns the chain's built-in deployments with extra, a map from address to decoder
// name, laid over them. A zero wrapped address stands for the chain's usual WETH, if one is known.
func NewRegistry(chainID uint64, wrapped common.Address, extra map[common.Address]string) (*Registry, error) {
	chain := chains[chainID]
	if wrapped == nobody {
		wrapped = common.HexToAddress(chain.wrapped)
	}
	r := &Registry{chainID: chainID, wrapped: wrapped, contracts: map[common.Address]decoder{permit2Address: permit2{}}}
	for address, name := range chain.contracts {
		r.contracts[common.HexToAddress(address)] = decoders[name]
	}
	if wrapped != nobody {
		r.contracts[wrapped] = wrappedNative{}
	}
	for address, name := range extra {
		d, ok := decoders[name]
		if !ok {
			return nil, fmt.Errorf("there is no decoder %q for %s; use one of %s", name, address, strings.Join(Names(), ", "))
		}
		r.contracts[address] = d
	}
	return r, nil
}

// Decode says what call can do when wallet makes it. Answers may be nil.
func (r *Registry) Decode(wallet common.Address, call Call, answers Answers) Effects {
	in := &reading{Call: call, registry: r, wallet: wallet, answers: answers}
	in.spend(Native, call.Value)
	d, known := r.contracts[call.To]
	switch {
	case len(call.Data) == 0 && d != (wrappedNative{}):
		in.describe("", "transfer")
	case known:
		in.run(d)
	default:
		in.run(anyToken{})
	}
	return in.result()
}

// IsPermit2 reports whether address is a Permit2 contract.
func (r *Registry) IsPermit2(address common.Address) bool {
	return r.contracts[address] == permit2{}
}

// v2Factory returns the Uniswap V2 factory that a built-in router was deployed with, or nobody.
func (r *Registry) v2Factory(router common.Address) common.Address {
	chain := chains[r.chainID]
	if _, builtIn := chain.contracts[router.Hex()]; !builtIn {
		return nobody
	}
	return common.HexToAddress(chain.v2Factory)
}
