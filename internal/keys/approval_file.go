package keys

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
)

func openLocalApproval(_ context.Context, path string, env Env) (approvalKey, error) {
	content, err := readPrivate(env.path(path))
	if err != nil {
		return approvalKey{}, err
	}
	defer clear(content)
	private := parseP256(content)
	if private == nil || private.Curve != elliptic.P256() {
		return approvalKey{}, fmt.Errorf("%s does not hold a P-256 private key, as unencrypted PEM or as 64 hex digits", env.path(path))
	}
	return approvalKey{signer: private, mode: "p256-local-bridge"}, nil
}

func generateLocalApproval(_ context.Context, path string, env Env) error {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return fmt.Errorf("generate a key: %w", err)
	}
	der, err := x509.MarshalPKCS8PrivateKey(private)
	if err != nil {
		return fmt.Errorf("encode the key: %w", err)
	}
	return writePrivate(env.path(path), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}))
}

// parseP256 returns nil if content holds no ECDSA key. The parsers' errors may quote it.
func parseP256(content []byte) *ecdsa.PrivateKey {
	if raw, ok := decodeScalar(content); ok {
		defer clear(raw)
		private, _ := ecdsa.ParseRawPrivateKey(elliptic.P256(), raw)
		return private
	}
	// `openssl ecparam -genkey` puts a block of parameters first.
	for block, rest := pem.Decode(content); block != nil; block, rest = pem.Decode(rest) {
		switch block.Type {
		case "EC PRIVATE KEY":
			private, _ := x509.ParseECPrivateKey(block.Bytes)
			return private
		case "PRIVATE KEY":
			parsed, _ := x509.ParsePKCS8PrivateKey(block.Bytes)
			private, _ := parsed.(*ecdsa.PrivateKey)
			return private
		}
	}
	return nil
}
