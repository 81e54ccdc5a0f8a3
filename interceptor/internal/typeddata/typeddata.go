// Package typeddata reads an eth_signTypedData_v4 payload and says what a signature over it lets
// others do to the wallet.
//
// A type is recognised only when its whole definition, and so its EIP-712 type hash, equals one in
// forms.go. Each value is then parsed once, strictly, and the same parsed values are both hashed
// and turned into effects, so what the policy judges is what is signed. The package is pure: the
// caller checks the chain, the whitelist and the expiry.
package typeddata

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/signer/core/apitypes"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/policy"
)

const (
	maxPayloadBytes = 32 << 10
	maxBatchEntries = 32
)

// Never is the Expiry of whatever is valid for longer still. It is millions of years away, and
// unlike the largest uint64 it converts to a time.Time.
const Never = 1<<48 - 1

// Authorization is what one signature allows.
type Authorization struct {
	Type     string      // the primary type's name
	Digest   common.Hash // the EIP-712 hash that the verifying contract will ask the wallet about
	ChainID  uint64
	Contract common.Address // the verifying contract
	Effects  decode.Effects
	Expiry   uint64 // the last Unix second at which the signature can be used

	// Spends means that the signature itself moves tokens. Bit UsedBit of the word that Contract
	// returns for UsedCall is then set once it has been used or cancelled.
	Spends   bool
	UsedCall []byte
	UsedBit  uint
}

// Parse reads a payload, given as a JSON object or as a string that holds one. The text of an
// error is fit to be a denial's reason.
func Parse(payload json.RawMessage, wallet common.Address, isPermit2 func(common.Address) bool) (Authorization, error) {
	authorization, err := parse(payload, wallet, isPermit2)
	if err != nil {
		return Authorization{}, errors.New(policy.Harmless("typed data: " + err.Error()))
	}
	return authorization, nil
}

func parse(payload json.RawMessage, wallet common.Address, isPermit2 func(common.Address) bool) (Authorization, error) {
	request, err := readRequest(payload)
	if err != nil {
		return Authorization{}, err
	}
	form, err := recognise(request.primaryType, request.types)
	if err != nil {
		return Authorization{}, err
	}
	domain, err := readDomain(request.domain, request.types)
	if err != nil {
		return Authorization{}, err
	}
	switch onPermit2 := isPermit2(domain.contract); {
	case domain.contract == wallet:
		return Authorization{}, errors.New("domain.verifyingContract is the wallet itself, for which nothing is signed on request")
	case form.permit2 && !onPermit2:
		return Authorization{}, fmt.Errorf("%s is a Permit2 type, but verifying contract %s is not Permit2", form.name, domain.contract)
	case !form.permit2 && onPermit2:
		return Authorization{}, fmt.Errorf("%s is a token's type, but verifying contract %s is Permit2", form.name, domain.contract)
	}
	message, err := readStruct(request.message, form.name, form.types, "message")
	if err != nil {
		return Authorization{}, err
	}

	authorization := Authorization{Type: form.name, ChainID: domain.chainID, Contract: domain.contract}
	authorization.Effects = decode.Effects{Decoded: true, Protocol: "ERC-20"}
	if form.permit2 {
		authorization.Effects.Protocol = "Permit2"
	}
	if err := form.read(&authorization, message, wallet); err != nil {
		return Authorization{}, err
	}
	messageHash, err := hashStruct(form.name, form.types, message)
	if err != nil {
		return Authorization{}, err
	}
	authorization.Digest = crypto.Keccak256Hash([]byte{0x19, 0x01}, domain.separator, messageHash)
	return authorization, nil
}

func hashStruct(name string, types apitypes.Types, values record) ([]byte, error) {
	// HashStruct insists on a Domain that is not empty, and makes no other use of it.
	hasher := apitypes.TypedData{Types: types, Domain: apitypes.TypedDataDomain{Name: "unused"}}
	hash, err := hasher.HashStruct(name, values)
	if err != nil {
		return nil, fmt.Errorf("hash %s: %w", name, err)
	}
	return hash, nil
}
