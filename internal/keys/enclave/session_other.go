//go:build !darwin || !cgo

package enclave

import (
	"crypto"
	"errors"
)

// Built says whether this build can reach a Secure Enclave.
const Built = false

func newSessionKey() (crypto.Signer, error) { return nil, errors.ErrUnsupported }
