package setup

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
)

// Prefixes tell the two kinds of token apart, for people and for secret scanners.
const (
	AgentPrefix    = "fna_"
	OperatorPrefix = "fno_"
)

// NewToken returns a token of 256 random bits that is safe in a URL, and its value for token_sha256.
func NewToken(prefix string) (token, sha256Hex string) {
	var secret [32]byte
	_, _ = rand.Read(secret[:]) // never fails
	token = prefix + hex.EncodeToString(secret[:])
	hash := sha256.Sum256([]byte(token))
	return token, hex.EncodeToString(hash[:])
}
