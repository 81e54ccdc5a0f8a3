// Package probe holds the compiled contracts/BalanceProbe.sol. `make generate` writes its other files.
package probe

import (
	_ "embed"
	"encoding/json"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
)

// Addresses that nobody has a key to. The contract has the same two.
var (
	// Sender is who calls the probe.
	Sender = common.BytesToAddress(crypto.Keccak256([]byte("fishnet.probe.sender")))
	// Spare holds the probe or, while the probe is in the wallet's place, the wallet's code.
	Spare = common.BytesToAddress(crypto.Keccak256([]byte("fishnet.probe.spare")))
)

// The values of BalanceProbeHolding.Kind.
const (
	Other uint8 = iota
	Fungible
	ERC721
	ERC1155
)

//go:embed BalanceProbe.json
var artifact []byte

// Code is the probe's runtime code.
var Code = func() hexutil.Bytes {
	var compiled struct{ DeployedBytecode hexutil.Bytes }
	if err := json.Unmarshal(artifact, &compiled); err != nil {
		panic(err)
	}
	return compiled.DeployedBytecode
}()
