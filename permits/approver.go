package permits

import (
	"bytes"
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/keys/device"
)

// Approver signs intents with a P-256 key. It is safe for concurrent use, and asks the key for one
// signature at a time.
type Approver struct {
	key       crypto.Signer
	publicKey []byte
	mode      string
	ttl       time.Duration
	queue     *device.Queue
}

// NewApprover returns an Approver whose proofs last ttl. The mode names where the key lives, and is
// part of what is signed.
func NewApprover(key crypto.Signer, mode string, ttl time.Duration) (*Approver, error) {
	switch {
	case key == nil:
		return nil, errors.New("approval needs a P-256 key, and none was given")
	case mode == "" || strings.Contains(mode, "|"):
		return nil, fmt.Errorf(`approval mode %q must be a name without "|"`, mode)
	case ttl < time.Second:
		return nil, fmt.Errorf("approval lifetime %s is too short: give at least one second", ttl)
	}
	public, ok := key.Public().(*ecdsa.PublicKey)
	if !ok || public.Curve != elliptic.P256() {
		return nil, errors.New("the approval key is of another kind than ECDSA P-256")
	}
	encoded, err := x509.MarshalPKIXPublicKey(public)
	if err != nil {
		return nil, fmt.Errorf("encode the approval public key: %w", err)
	}
	return &Approver{key: key, publicKey: encoded, mode: mode, ttl: ttl, queue: device.NewQueue()}, nil
}

// Mode names where the key lives.
func (a *Approver) Mode() string { return a.mode }

// PublicKey returns the key that verifies this Approver's proofs, as DER SubjectPublicKeyInfo.
func (a *Approver) PublicKey() []byte { return bytes.Clone(a.publicKey) }

// ApprovePermit returns a verified proof for p. If the key hangs, it returns when ctx ends or the
// proof's lifetime has passed.
//
// The proof's lifetime starts at now, and a key that waits for a person can outlast it, so check
// [Proof.Expired] against a fresh time before signing.
func (a *Approver) ApprovePermit(ctx context.Context, p Permit, now time.Time) (Proof, error) {
	subject, err := permitSubject(p)
	if err != nil {
		return Proof{}, err
	}
	return a.approve(ctx, subject, now)
}

// ApproveMessage is ApprovePermit for the arguments of [MessageDigest].
func (a *Approver) ApproveMessage(ctx context.Context, wallet common.Address, chainID uint64, hash common.Hash, now time.Time) (Proof, error) {
	return a.approve(ctx, messageSubject(wallet, chainID, hash), now)
}

func (a *Approver) approve(ctx context.Context, subject string, now time.Time) (Proof, error) {
	proof := Proof{
		Mode:      a.mode,
		Subject:   subject,
		IssuedAt:  now.Unix(),
		ExpiresAt: now.Add(a.ttl).Unix(),
		PublicKey: a.PublicKey(),
	}
	intent := proof.hashIntent()
	// A later answer would be of no use: the proof would have expired.
	ctx, cancel := context.WithTimeout(ctx, a.ttl+time.Second)
	defer cancel()
	signature, err := device.Ask(ctx, a.queue, func() ([]byte, error) {
		return a.key.Sign(rand.Reader, intent[:], crypto.SHA256)
	}, nil)
	if err != nil {
		return Proof{}, fmt.Errorf("the approval key (%s) did not sign: %w", a.mode, err)
	}
	proof.IntentHash, proof.Signature = proof.hashIntent(), signature
	if err := proof.verify(a.publicKey, subject); err != nil {
		return Proof{}, fmt.Errorf("the approval key (%s) is faulty or was replaced: %w", a.mode, err)
	}
	return proof, nil
}
