package keys

import (
	"context"
	"errors"
	"fmt"
	"io/fs"

	"github.com/fishnet-rpc/fishnet/internal/keys/enclave"
	"github.com/fishnet-rpc/fishnet/internal/keys/token"
	"github.com/fishnet-rpc/fishnet/permits"
)

// Key is a secp256k1 key: the permit signer, the relayer or a wallet's owner.
type Key interface {
	permits.Signer
	Close() error
}

// keyBackend functions take what follows the scheme's colon.
type keyBackend struct {
	open     func(ctx context.Context, rest string, env Env) (Key, error)
	generate func(ctx context.Context, rest string, env Env) error
}

var keyBackends = map[string]keyBackend{
	"file":     {openFile, generateFile},
	"keystore": {openKeystore, generateKeystore},
	"vault":    {openVaultKey, generateVaultKey},
	"pkcs11":   {openTokenKey, generateTokenKey},
	"awskms":   {openKMS, generateKMS},
}

var errKeyScheme = errors.New("the key is not named by a known URI; use file:PATH, keystore:PATH?password-file=PATH, " +
	"vault:NAME, pkcs11:token=LABEL;object=LABEL?module-path=PATH&pin-source=PATH or awskms:KEY")

// Open returns the secp256k1 key that uri names. The context covers only the opening.
func Open(ctx context.Context, uri string, env Env) (Key, error) {
	scheme, rest := splitScheme(uri)
	backend, ok := keyBackends[scheme]
	if !ok {
		return nil, errKeyScheme
	}
	key, err := backend.open(ctx, rest, env)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; restore the key, or make a new one with: fishnet-rpc key create signer|relayer", err)
	}
	return key, err
}

// Generate makes the secp256k1 key that uri names. It fails if there is one already.
func Generate(ctx context.Context, uri string, env Env) error {
	scheme, rest := splitScheme(uri)
	backend, ok := keyBackends[scheme]
	if !ok {
		return errKeyScheme
	}
	return backend.generate(ctx, rest, env)
}

// Backends lists the URI schemes, for keys of either kind, that this build has and lacks.
func Backends() (have, lack []string) {
	have = []string{"file", "keystore", "vault", "awskms"}
	for _, backend := range []struct {
		scheme string
		built  bool
	}{{"tpm", tpmBuilt}, {"pkcs11", token.Built}, {"secure-enclave", enclave.Built}} {
		if backend.built {
			have = append(have, backend.scheme)
		} else {
			lack = append(lack, backend.scheme)
		}
	}
	return have, lack
}
