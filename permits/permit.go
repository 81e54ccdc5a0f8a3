package permits

import (
	"context"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/holiman/uint256"
)

const maxExpiry = 1<<48 - 1

var (
	domainType  = keccak("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)")
	permitType  = keccak("FishnetPermit(address wallet,uint64 chainId,uint256 nonce,uint48 expiry,address target,uint256 value,bytes32 calldataHash,bytes32 policyHash)")
	messageType = keccak("FishnetMessage(bytes32 hash)")

	domainName, domainVersion = keccak("Fishnet"), keccak("1")
)

// Permit allows one call by one wallet. Once signed, anyone who holds it can execute it until it expires.
type Permit struct {
	Wallet       common.Address
	ChainID      uint64
	Nonce        *big.Int
	Expiry       uint64 // the last Unix second at which it can execute
	Target       common.Address
	Value        *big.Int    // wei
	CalldataHash common.Hash // keccak256 of the call's data
	PolicyHash   common.Hash // of the policy that allowed it, or zero
}

// Signer holds the secp256k1 key that a wallet trusts.
type Signer interface {
	Address() common.Address

	// SignDigest returns r ‖ s ‖ v with low s and v 27 or 28, already checked against Address.
	// It may be called concurrently, and returns when ctx ends even if the backend hangs.
	SignDigest(ctx context.Context, digest common.Hash) ([]byte, error)
}

// Digest returns the EIP-712 hash to sign. A field that does not fit its Solidity type is an error:
// cutting it to size would authorise something other than what was decided.
func (p Permit) Digest() (common.Hash, error) {
	if err := p.checkRanges(); err != nil {
		return common.Hash{}, err
	}
	return typedHash(p.Wallet, p.ChainID, hashWords(
		permitType,
		addressWord(p.Wallet),
		numberWord(p.ChainID),
		common.BigToHash(p.Nonce),
		numberWord(p.Expiry),
		addressWord(p.Target),
		common.BigToHash(p.Value),
		p.CalldataHash,
		p.PolicyHash,
	)), nil
}

// MessageDigest returns what the signer must sign for the wallet's isValidSignature to accept hash:
// FishnetMessage(bytes32 hash) in the wallet's domain. The wrapping keeps such a signature from
// counting as a permit, or for another wallet with the same signer.
func MessageDigest(wallet common.Address, chainID uint64, hash common.Hash) common.Hash {
	return typedHash(wallet, chainID, hashWords(messageType, hash))
}

func (p Permit) checkRanges() error {
	if p.Expiry > maxExpiry {
		return fmt.Errorf("permit expiry %d does not fit uint48: give Unix seconds, at most %d", p.Expiry, uint64(maxExpiry))
	}
	if err := checkUint256("nonce", p.Nonce); err != nil {
		return err
	}
	return checkUint256("value", p.Value)
}

func checkUint256(field string, n *big.Int) error {
	switch {
	case n == nil:
		return fmt.Errorf("permit %s is missing: give a number, which may be 0", field)
	case n.BitLen() > 256:
		return fmt.Errorf("permit %s has %d bits and does not fit uint256", field, n.BitLen())
	case n.Sign() < 0:
		return fmt.Errorf("permit %s %s is negative and does not fit uint256", field, n)
	}
	return nil
}

func typedHash(wallet common.Address, chainID uint64, structHash common.Hash) common.Hash {
	domain := hashWords(domainType, domainName, domainVersion, numberWord(chainID), addressWord(wallet))
	return crypto.Keccak256Hash([]byte{0x19, 0x01}, domain[:], structHash[:])
}

func hashWords(words ...common.Hash) common.Hash {
	encoded := make([]byte, 0, len(words)*common.HashLength)
	for _, word := range words {
		encoded = append(encoded, word[:]...)
	}
	return crypto.Keccak256Hash(encoded)
}

func addressWord(a common.Address) common.Hash { return common.BytesToHash(a[:]) }

func numberWord(n uint64) common.Hash { return uint256.NewInt(n).Bytes32() }

func keccak(text string) common.Hash { return crypto.Keccak256Hash([]byte(text)) }
