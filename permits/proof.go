package permits

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
)

const (
	intentPrefix = "fishnet-bridge-approval-v1|"
	replayPrefix = "fishnet-bridge-replay-v1|"
)

// Proof shows that an approval key agreed to one permit or message, for a time. The signed text is
//
//	fishnet-bridge-approval-v1|Subject|Mode|IssuedAt|ExpiresAt
type Proof struct {
	Mode       string        `json:"mode"`        // where the key lives, such as "p256-tpm-bridge"
	Subject    string        `json:"subject"`     // every field of what was approved, joined by "|"
	IssuedAt   int64         `json:"issued_at"`   // Unix seconds
	ExpiresAt  int64         `json:"expires_at"`  // the last Unix second at which it counts
	IntentHash common.Hash   `json:"intent_hash"` // SHA-256 of the signed text
	PublicKey  hexutil.Bytes `json:"public_key"`  // DER SubjectPublicKeyInfo
	Signature  hexutil.Bytes `json:"signature"`   // DER ECDSA signature over IntentHash
}

// ReplayKey names what was approved. It is the same whenever, and by whichever key, that is approved.
func (p Proof) ReplayKey() common.Hash {
	return sha256.Sum256([]byte(replayPrefix + p.Subject))
}

// Expired reports whether the proof is too old to sign on.
func (p Proof) Expired(now time.Time) bool { return now.Unix() > p.ExpiresAt }

// VerifyPermit checks that the holder of publicKey approved permit. Take publicKey from the operator,
// not from the proof. An expired proof still verifies, so that old records can be audited.
func (p Proof) VerifyPermit(publicKey []byte, permit Permit) error {
	subject, err := permitSubject(permit)
	if err != nil {
		return err
	}
	return p.verify(publicKey, subject)
}

// VerifyMessage is VerifyPermit for the arguments of [MessageDigest].
func (p Proof) VerifyMessage(publicKey []byte, wallet common.Address, chainID uint64, hash common.Hash) error {
	return p.verify(publicKey, messageSubject(wallet, chainID, hash))
}

func (p Proof) verify(publicKey []byte, subject string) error {
	switch {
	case p.Subject != subject:
		return errors.New("the approval proof is for another permit or message")
	case !bytes.Equal(p.PublicKey, publicKey):
		return errors.New("the approval proof was made by another key")
	case p.IntentHash != p.hashIntent():
		return errors.New("the approval proof's intent hash does not match its fields")
	}
	parsed, err := x509.ParsePKIXPublicKey(publicKey)
	key, ok := parsed.(*ecdsa.PublicKey)
	if err != nil || !ok || key.Curve != elliptic.P256() {
		return errors.New("the approval public key is not a P-256 key in DER SubjectPublicKeyInfo form")
	}
	if !ecdsa.VerifyASN1(key, p.IntentHash[:], p.Signature) {
		return errors.New("the approval signature does not verify against the approval public key")
	}
	return nil
}

func (p Proof) hashIntent() common.Hash {
	return sha256.Sum256(fmt.Appendf(nil, "%s%s|%s|%d|%d", intentPrefix, p.Subject, p.Mode, p.IssuedAt, p.ExpiresAt))
}

func permitSubject(p Permit) (string, error) {
	if err := p.checkRanges(); err != nil {
		return "", err
	}
	return fmt.Sprintf("permit|%#x|%d|%d|%d|%#x|%d|%#x|%#x",
		p.Wallet[:], p.ChainID, p.Nonce, p.Expiry, p.Target[:], p.Value, p.CalldataHash[:], p.PolicyHash[:]), nil
}

func messageSubject(wallet common.Address, chainID uint64, hash common.Hash) string {
	return fmt.Sprintf("message|%#x|%d|%#x", wallet[:], chainID, hash[:])
}
