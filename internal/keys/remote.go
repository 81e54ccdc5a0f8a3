package keys

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

// patience bounds each wait for a device or service, for callers whose context has no deadline.
const patience = 30 * time.Second

// remoteKey is a key that is held elsewhere and signs on request.
type remoteKey struct {
	name    string // for errors
	address common.Address
	sign    func(ctx context.Context, digest []byte) (der []byte, err error)
	release func() error
	closed  atomic.Bool
}

// newRemoteKey takes over release, which it calls even when it fails. It asks for one signature,
// which authorises nothing and is dropped: a missing permission or a mismatched key pair should stop
// the start and not the first payment.
func newRemoteKey(ctx context.Context, name string, point []byte,
	sign func(context.Context, []byte) ([]byte, error), release func() error,
) (Key, error) {
	key := &remoteKey{name: name, sign: sign, release: sync.OnceValue(release)}
	public, err := crypto.UnmarshalPubkey(point)
	if err != nil {
		_ = key.Close()
		return nil, fmt.Errorf("%s: its public key is not an uncompressed point on secp256k1", name)
	}
	key.address = crypto.PubkeyToAddress(*public)
	if _, err := key.SignDigest(ctx, trialDigest); err != nil {
		_ = key.Close()
		return nil, err
	}
	return key, nil
}

// trialDigest is the hash of plain text, so it is no transaction, permit or intent.
var trialDigest = crypto.Keccak256Hash([]byte("fishnet: does this key sign?"))

func (k *remoteKey) Address() common.Address { return k.address }

func (k *remoteKey) SignDigest(ctx context.Context, digest common.Hash) ([]byte, error) {
	if k.closed.Load() {
		return nil, errClosed
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	der, err := k.sign(ctx, digest.Bytes())
	if err != nil {
		return nil, fmt.Errorf("%s did not sign: %w", k.name, err)
	}
	signature, err := ethereumSignature(k.address, digest, der)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", k.name, err)
	}
	return signature, nil
}

func (k *remoteKey) Close() error {
	k.closed.Store(true)
	return k.release()
}
