package keys

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"errors"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/keys/device"
	"github.com/fishnet-rpc/fishnet/internal/keys/token"
)

// closePatience is short so that a hung token cannot hold up a shutdown.
const closePatience = 3 * time.Second

// tokenKey is a key on a PKCS#11 token, with the queue that every call to it goes through.
type tokenKey struct {
	key   *token.Key
	queue *device.Queue
}

func openTokenKey(ctx context.Context, rest string, env Env) (Key, error) {
	held, err := reachToken(ctx, rest, env, token.Secp256k1, token.Open)
	if err != nil {
		return nil, err
	}
	return newRemoteKey(ctx, "the PKCS#11 key", held.key.Point(), held.sign, held.Close)
}

func generateTokenKey(ctx context.Context, rest string, env Env) error {
	return generateOnToken(ctx, rest, env, token.Secp256k1)
}

func openTokenApproval(ctx context.Context, rest string, env Env) (approvalKey, error) {
	held, err := reachToken(ctx, rest, env, token.P256, token.Open)
	if err != nil {
		return approvalKey{}, err
	}
	public, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), held.key.Point())
	if err != nil {
		err = errors.New("the PKCS#11 key's public key is not an uncompressed point on P-256")
	} else {
		err = trySigning(ctx, tokenSigner{held, public})
	}
	if err != nil {
		_ = held.Close()
		return approvalKey{}, err
	}
	return approvalKey{tokenSigner{held, public}, "p256-pkcs11-bridge", sync.OnceValue(held.Close)}, nil
}

func generateTokenApproval(ctx context.Context, rest string, env Env) error {
	return generateOnToken(ctx, rest, env, token.P256)
}

func generateOnToken(ctx context.Context, rest string, env Env, curve token.Curve) error {
	held, err := reachToken(ctx, rest, env, curve, token.Generate)
	if err != nil {
		return err
	}
	return held.Close()
}

func reachToken(ctx context.Context, rest string, env Env, curve token.Curve,
	reach func(token.Location, token.Curve) (*token.Key, error),
) (tokenKey, error) {
	if !token.Built {
		return tokenKey{}, token.ErrNotBuilt // before the vault asks for its password
	}
	location, err := locateToken(rest, env)
	if err != nil {
		return tokenKey{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	queue := device.NewQueue()
	key, err := device.Ask(ctx, queue, func() (*token.Key, error) { return reach(location, curve) }, (*token.Key).Close)
	if err != nil {
		return tokenKey{}, fmt.Errorf("PKCS#11: %w", err)
	}
	return tokenKey{key, queue}, nil
}

// locateToken reads the attributes of an RFC 7512 URI that Fishnet uses, and its own pin-vault.
func locateToken(rest string, env Env) (token.Location, error) {
	found, err := parseAttributes("pkcs11", rest,
		"token", "serial", "manufacturer", "model", "object", "id", "type", "module-path", "pin-source", "pin-vault", "pin-value")
	if err != nil {
		return token.Location{}, err
	}
	switch {
	case found["module-path"] == "":
		return token.Location{}, errors.New("the pkcs11: URI needs module-path, the token's driver, such as /usr/lib/softhsm/libsofthsm2.so")
	case found["token"] == "" && found["serial"] == "":
		return token.Location{}, errors.New("the pkcs11: URI needs token=LABEL or serial=NUMBER to pick a token")
	case found["object"] == "" && found["id"] == "":
		return token.Location{}, errors.New("the pkcs11: URI needs object=LABEL or id=%01%02 to pick a key")
	case found["type"] != "" && found["type"] != "private":
		return token.Location{}, errors.New("the pkcs11: URI must name a private key: drop its type, or make that type=private")
	}
	location := token.Location{
		Module: env.path(found["module-path"]),
		Token:  found["token"], Serial: found["serial"], Manufacturer: found["manufacturer"], Model: found["model"],
		Label: found["object"], ID: []byte(found["id"]),
	}
	source, err := found.oneOf("pkcs11", "pin-source", "pin-vault", "pin-value")
	switch source {
	case "pin-source":
		location.PIN, err = env.fromFile(source, strings.TrimPrefix(found[source], "file:"))
	case "pin-vault":
		location.PIN, err = env.fromVault(found[source])
	case "pin-value":
		location.PIN = found[source]
	}
	return location, err
}

func (t tokenKey) sign(ctx context.Context, digest []byte) ([]byte, error) {
	return device.Ask(ctx, t.queue, func() ([]byte, error) { return t.key.Sign(digest) }, nil)
}

func (t tokenKey) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), closePatience)
	defer cancel()
	_, err := device.Ask(ctx, t.queue, func() (any, error) { t.key.Close(); return nil, nil }, nil)
	if err != nil {
		return fmt.Errorf("close the PKCS#11 key: %w", err)
	}
	return nil
}

// tokenSigner is a P-256 tokenKey as a crypto.Signer.
type tokenSigner struct {
	tokenKey
	public *ecdsa.PublicKey
}

func (s tokenSigner) Public() crypto.PublicKey { return s.public }

func (s tokenSigner) Sign(_ io.Reader, digest []byte, _ crypto.SignerOpts) ([]byte, error) {
	return s.sign(context.Background(), digest) // the Approver does the waiting
}
