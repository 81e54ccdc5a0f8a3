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
	private, err := crypto.GenerateKey()
	if err != nil {
		return common.Address{}, fmt.Errorf("generate a key: %w", err)
	}
	text := fmt.Appendf(nil, "%x\n", crypto.FromECDSA(private))
	defer clear(text)
	if err := writePrivate(path, text); err != nil {
		return common.Address{}, err
	}
	return crypto.PubkeyToAddress(private.PublicKey), nil
}

func openFile(path string) (Key, error) {
	text, err := readPrivate(path)
	if err != nil {
		return nil, err
	}
	defer clear(text)
	return parseHexKey(text, path)
}

// parseHexKey drops the parsers' own errors, which quote from their input.
func parseHexKey(text []byte, source string) (Key, error) {
	digits := bytes.TrimPrefix(bytes.TrimSpace(trimBOM(text)), []byte("0x"))
	raw, err := hex.AppendDecode(nil, digits)
	defer clear(raw)
	if err != nil || len(raw) != 32 {
		return nil, fmt.Errorf("%s does not hold a key: it must be 64 hex digits, with or without 0x", source)
	}
	private, err := crypto.ToECDSA(raw)
	if err != nil {
		return nil, fmt.Errorf("%s does not hold a key: the number is outside the range of secp256k1", source)
	}
	return newSoftwareKey(private), nil
}

func trimBOM(text []byte) []byte { return bytes.TrimPrefix(text, []byte("\xef\xbb\xbf")) }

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
