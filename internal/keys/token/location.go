// Package token signs with an elliptic-curve key on a PKCS#11 token.
//
// It speaks to the module directly, for both curves. The higher-level libraries lack secp256k1, and
// two libraries in one process would finalise the same module under each other.
//
// Every call may block for as long as the module likes, and a [Key] takes one call at a time.
package token

import (
	"encoding/asn1"
	"errors"
	"fmt"
)

// ErrNotBuilt is what a build without cgo answers.
var ErrNotBuilt = errors.New("this build of fishnet-rpc has no pkcs11: backend; build it with CGO_ENABLED=1 and a C compiler")

// Location finds one key pair. An empty field matches anything.
type Location struct {
	Module                             string // path of the shared library
	Token, Serial, Manufacturer, Model string
	Label                              string
	ID                                 []byte
	PIN                                string
}

// String names the key, and keeps the PIN out of anything that prints a Location.
func (l Location) String() string {
	if l.Label == "" {
		return fmt.Sprintf("with id %x", l.ID)
	}
	return fmt.Sprintf("%q", l.Label)
}

// Curve is a curve with 32-byte coordinates.
type Curve struct {
	Name string
	OID  asn1.ObjectIdentifier
}

// The curves of Ethereum and of approvals.
var (
	Secp256k1 = Curve{"secp256k1", asn1.ObjectIdentifier{1, 3, 132, 0, 10}}
	P256      = Curve{"P-256", asn1.ObjectIdentifier{1, 2, 840, 10045, 3, 1, 7}}
)
