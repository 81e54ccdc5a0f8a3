package keys

import (
	"encoding/asn1"
	"errors"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

var (
	curveOrder = crypto.S256().Params().N
	halfOrder  = new(big.Int).Rsh(curveOrder, 1)

	errWrongSignature = errors.New("the signature is not by the key that was opened, so it was discarded; " +
		"check that the key was not replaced")
)

// ethereumSignature turns a DER ECDSA signature into r ‖ s ‖ v. Devices return either of the two
// valid s and no v, while Ethereum takes only the lower s. Finding v by recovery also verifies it.
func ethereumSignature(address common.Address, digest common.Hash, der []byte) ([]byte, error) {
	var parts struct{ R, S *big.Int }
	if rest, err := asn1.Unmarshal(der, &parts); err != nil || len(rest) > 0 {
		return nil, errors.New("the answer is not a DER ECDSA signature")
	}
	r, s := parts.R, parts.S
	if !crypto.ValidateSignatureValues(0, r, s, false) {
		return nil, errWrongSignature
	}
	if s.Cmp(halfOrder) > 0 {
		s = new(big.Int).Sub(curveOrder, s)
	}
	signature := make([]byte, crypto.SignatureLength)
	r.FillBytes(signature[:32])
	s.FillBytes(signature[32:64])
	for v := range byte(2) {
		signature[64] = v
		if recoversTo(address, digest, signature) {
			signature[64] += 27
			return signature, nil
		}
	}
	return nil, errWrongSignature
}

// recoversTo takes a signature whose v is 0 or 1.
func recoversTo(address common.Address, digest common.Hash, signature []byte) bool {
	point, err := crypto.Ecrecover(digest[:], signature)
	return err == nil && common.BytesToAddress(crypto.Keccak256(point[1:])) == address
}
