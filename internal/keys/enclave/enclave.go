// Package enclave holds a P-256 key in a Mac's Secure Enclave. Each signature needs the user present,
// and the key works on that Mac only.
//
// A lasting key is kept in the keychain, through go.step.sm/crypto/kms. macOS allows that only to a
// binary signed with a keychain entitlement. Any other binary gets a session key, which is in the
// Secure Enclave too but is stored nowhere, so it ends with the process. The library can make only
// stored keys, so session keys are made by session_darwin.go.
package enclave

import (
	"cmp"
	"context"
	"crypto"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"go.step.sm/crypto/kms/apiv1"
	_ "go.step.sm/crypto/kms/mackms" // registers apiv1.MacKMS
)

const defaultLabel = "fishnet-approval"

var labelPattern = regexp.MustCompile(`^[\w.-]{1,64}$`)

// Key is a key in the Secure Enclave.
type Key struct {
	Signer  crypto.Signer
	Lasting bool // false: a session key
}

// Open returns the key with this label, or a session key if macOS refuses lasting keys. Where a
// lasting key could exist and does not, the error wraps fs.ErrNotExist.
func Open(label string) (Key, error) {
	keychain, err := openKeychain()
	if err != nil {
		return Key{}, err
	}
	return open(keychain, newSessionKey, label)
}

// Generate makes a lasting key, unless the label has one.
func Generate(label string) error {
	keychain, err := openKeychain()
	if err != nil {
		return err
	}
	return generate(keychain, label)
}

func openKeychain() (apiv1.KeyManager, error) {
	newKeychain, registered := apiv1.LoadKeyManagerNewFunc(apiv1.MacKMS)
	if !Built || !registered {
		return nil, errors.New("this build of fishnet-rpc has no secure-enclave: backend; that needs macOS and CGO_ENABLED=1")
	}
	return newKeychain(context.Background(), apiv1.Options{Type: apiv1.MacKMS})
}

func open(keychain apiv1.KeyManager, newSession func() (crypto.Signer, error), label string) (Key, error) {
	name, err := keyName(label)
	if err != nil {
		return Key{}, err
	}
	signer, err := keychain.CreateSigner(&apiv1.CreateSignerRequest{SigningKey: name})
	missing := errors.Is(err, apiv1.NotFoundError{})
	switch {
	case err == nil:
		return Key{Signer: signer, Lasting: true}, nil
	case refused(err), missing && refusesLastingKeys(keychain):
		signer, err := newSession()
		return Key{Signer: signer}, err
	case missing:
		return Key{}, fmt.Errorf("the Secure Enclave key %s: %w", cmp.Or(label, defaultLabel), fs.ErrNotExist)
	default:
		return Key{}, fmt.Errorf("open the Secure Enclave key: %w", err)
	}
}

func generate(keychain apiv1.KeyManager, label string) error {
	name, err := keyName(label)
	if err != nil {
		return err
	}
	// The keychain would take a second key under the same label, and then return either.
	_, err = keychain.GetPublicKey(&apiv1.GetPublicKeyRequest{Name: name})
	if err == nil {
		return fmt.Errorf("the Secure Enclave key %s: %w; use it, or choose another label", cmp.Or(label, defaultLabel), fs.ErrExist)
	}
	if errors.Is(err, apiv1.NotFoundError{}) {
		_, err = keychain.CreateKey(&apiv1.CreateKeyRequest{Name: name + ";bio=true", SignatureAlgorithm: apiv1.ECDSAWithSHA256})
	}
	switch {
	case refused(err):
		return errors.New("macOS refuses this binary a lasting Secure Enclave key; sign it with a keychain entitlement, " +
			"or just run serve, which then uses a key that changes on every restart")
	case err != nil:
		return fmt.Errorf("make the Secure Enclave key, which needs Touch ID set up: %w", err)
	}
	return nil
}

// refusesLastingKeys tells a lost key from one that could never be stored, since a search may answer
// "not found" for both. It stores a throwaway key to see.
func refusesLastingKeys(keychain apiv1.KeyManager) bool {
	name, _ := keyName("fishnet-probe-" + rand.Text())
	_, err := keychain.CreateKey(&apiv1.CreateKeyRequest{Name: name, SignatureAlgorithm: apiv1.ECDSAWithSHA256})
	if deleter, ok := keychain.(apiv1.KeyDeleter); ok && err == nil {
		_ = deleter.DeleteKey(&apiv1.DeleteKeyRequest{Name: name})
	}
	return refused(err)
}

// refused spots errSecMissingEntitlement. The library keeps the code private, and prints it.
func refused(err error) bool { return err != nil && strings.Contains(err.Error(), " -34018:") }

// keyName sets a tag, because without one the library also accepts other programs' untagged keys.
func keyName(label string) (string, error) {
	label = cmp.Or(label, defaultLabel)
	if !labelPattern.MatchString(label) {
		return "", errors.New("a secure-enclave: label is up to 64 letters, digits, '_', '.' or '-'")
	}
	return "mackms:label=" + label + ";tag=fishnet-rpc;se=true", nil
}
