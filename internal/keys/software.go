package keys

import (
	"bytes"
	"context"
	"crypto/ecdsa"
	"encoding/hex"
	"errors"
	"fmt"
	"sync"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

var errClosed = errors.New("the key is closed")

// softwareKey is a key in this process's memory, from a file, a keystore or the vault.
type softwareKey struct {
	address common.Address

	mu      sync.RWMutex
	private *ecdsa.PrivateKey // nil once closed
}

func newSoftwareKey(private *ecdsa.PrivateKey) *softwareKey {
	return &softwareKey{address: crypto.PubkeyToAddress(private.PublicKey), private: private}
}

// Create writes a new key to path, as hex with mode 0600, making the directory if need be.
// If the file exists it is left alone, and the error is fs.ErrExist.
func Create(path string) (common.Address, error) {
	return newHexKey(func(digits []byte) error { return writePrivate(path, append(digits, '\n')) })
}

func generateFile(_ context.Context, path string, env Env) error {
	_, err := Create(env.path(path))
	return err
}

func openFile(_ context.Context, path string, env Env) (Key, error) {
	text, err := readPrivate(env.path(path))
	if err != nil {
		return nil, err
	}
	defer clear(text)
	return parseHexKey(text, env.path(path))
}

func generateVaultKey(_ context.Context, name string, env Env) error {
	if env.AddToVault == nil {
		return errNoVault
	}
	_, err := newHexKey(func(digits []byte) error { return env.AddToVault(name, digits) })
	return err
}

func openVaultKey(_ context.Context, name string, env Env) (Key, error) {
	text, err := env.fromVault(name)
	if err != nil {
		return nil, err
	}
	return parseHexKey([]byte(text), "the vault entry "+name)
}

func newHexKey(store func(digits []byte) error) (common.Address, error) {
	private, err := crypto.GenerateKey()
	if err != nil {
		return common.Address{}, fmt.Errorf("generate a key: %w", err)
	}
	digits := hex.AppendEncode(make([]byte, 0, 65), crypto.FromECDSA(private))
	defer clear(digits)
	if err := store(digits); err != nil {
		return common.Address{}, err
	}
	return crypto.PubkeyToAddress(private.PublicKey), nil
}

func parseHexKey(text []byte, source string) (Key, error) {
	raw, ok := decodeScalar(text)
	defer clear(raw)
	if !ok {
		return nil, fmt.Errorf("%s does not hold a key: it must be 64 hex digits, with or without 0x", source)
	}
	private, err := crypto.ToECDSA(raw)
	if err != nil {
		return nil, fmt.Errorf("%s does not hold a key: the number is outside the range of secp256k1", source)
	}
	return newSoftwareKey(private), nil
}

// decodeScalar reads 64 hex digits as editors save them. It drops hex's error, which quotes its input.
func decodeScalar(text []byte) ([]byte, bool) {
	digits := bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\xef\xbb\xbf")))
	raw, err := hex.AppendDecode(nil, bytes.TrimPrefix(digits, []byte("0x")))
	return raw, err == nil && len(raw) == 32
}

func (k *softwareKey) Address() common.Address { return k.address }

func (k *softwareKey) SignDigest(ctx context.Context, digest common.Hash) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	k.mu.RLock()
	defer k.mu.RUnlock()
	if k.private == nil {
		return nil, errClosed
	}
	signature, err := crypto.Sign(digest[:], k.private)
	if err != nil {
		return nil, fmt.Errorf("sign: %w", err)
	}
	if !recoversTo(k.address, digest, signature) {
		return nil, errWrongSignature
	}
	signature[64] += 27
	return signature, nil
}

func (k *softwareKey) Close() error {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.private != nil {
		clear(k.private.D.Bits()) //nolint:staticcheck // D is the only handle on a secp256k1 key's memory.
		k.private = nil
	}
	return nil
}
