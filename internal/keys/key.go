package keys

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/fishnet-rpc/fishnet/permits"
)

// Key is a secp256k1 key: the permit signer, the relayer or a wallet's owner.
type Key interface {
	permits.Signer
	Close() error
}

// Env is what a key URI may refer to.
type Env struct {
	Dir   string                            // relative paths start here
	Vault func(name string) (string, error) // nil: there is no vault
}

// Open returns the secp256k1 key that uri names.
func Open(_ context.Context, uri string, env Env) (Key, error) {
	if path, ok := strings.CutPrefix(uri, "file:"); ok {
		return openFile(env.path(path))
	}
	return nil, errors.New("a key URI starts with file:")
}

// Backends lists the kinds of key that this build can and cannot use.
func Backends() (have, lack []string) { return []string{"file"}, nil }

// OpenApprover returns an approver on the P-256 key that uri names.
func OpenApprover(context.Context, string, time.Duration, Env) (*permits.Approver, io.Closer, error) {
	return nil, nil, fmt.Errorf("this build has no approval backend")
}

