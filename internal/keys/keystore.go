package keys

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/ethereum/go-ethereum/accounts/keystore"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/google/uuid"

	"github.com/fishnet-rpc/fishnet/internal/keys/device"
)

// maxScryptBytes is four times what go-ethereum's standard setting takes. Running out of memory
// cannot be recovered from, so a file that asks for more is not tried.
const maxScryptBytes = 1 << 30

func openKeystore(ctx context.Context, rest string, env Env) (Key, error) {
	path, password, err := locateKeystore(rest, env)
	if err != nil {
		return nil, err
	}
	content, err := readPrivate(path)
	if err != nil {
		return nil, err
	}
	if !plausibleKeystore(content) {
		return nil, fmt.Errorf("%s is not a go-ethereum keystore file that takes at most 1 GiB to open; for a hex key use file:PATH", path)
	}
	// The library panics on some damaged files, and cannot be interrupted.
	decrypted, err := device.Ask(ctx, device.NewQueue(), func() (*keystore.Key, error) {
		defer debug.FreeOSMemory()
		return keystore.DecryptKey(content, password)
	}, nil)
	switch {
	case err == nil:
		return newSoftwareKey(decrypted.PrivateKey), nil
	case errors.Is(err, keystore.ErrDecrypt):
		return nil, fmt.Errorf("wrong password for keystore %s, or the file is damaged", path)
	case ctx.Err() != nil:
		return nil, fmt.Errorf("decrypt keystore %s: %w", path, err)
	default:
		return nil, fmt.Errorf("keystore %s is damaged, or of an unknown version or cipher; restore it from a backup", path)
	}
}

func generateKeystore(_ context.Context, rest string, env Env) error {
	path, password, err := locateKeystore(rest, env)
	if err != nil {
		return err
	}
	private, err := crypto.GenerateKey()
	if err != nil {
		return fmt.Errorf("generate a key: %w", err)
	}
	key := &keystore.Key{Id: uuid.New(), Address: crypto.PubkeyToAddress(private.PublicKey), PrivateKey: private}
	content, err := keystore.EncryptKey(key, password, keystore.StandardScryptN, keystore.StandardScryptP)
	if err != nil {
		return fmt.Errorf("encrypt the key: %w", err)
	}
	return writePrivate(path, content)
}

func locateKeystore(rest string, env Env) (path, password string, err error) {
	path, found, err := splitTarget("keystore", rest, "password-file", "password-vault")
	if err != nil {
		return "", "", err
	}
	switch source, err := found.oneOf("keystore", "password-file", "password-vault"); {
	case err != nil:
		return "", "", fmt.Errorf("%w, as in keystore:PATH?password-file=PATH", err)
	case source == "password-file":
		password, err = env.fromFile(source, found[source])
		return env.path(path), password, err
	default:
		password, err = env.fromVault(found[source])
		return env.path(path), password, err
	}
}

func plausibleKeystore(content []byte) bool {
	var file struct {
		Crypto struct {
			KDF       string
			KDFParams struct{ N, R, P, DKLen uint32 }
		}
	}
	if json.Unmarshal(content, &file) != nil || file.Crypto.KDF == "" {
		return false
	}
	cost := file.Crypto.KDFParams
	return uint64(max(cost.N, cost.P))*uint64(cost.R) <= maxScryptBytes/128 && cost.DKLen <= 1024
}
