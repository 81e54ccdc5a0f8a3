package enclave

// These tests run the choice between a lasting key, a session key and an error against a stand-in
// for the keychain. They say nothing about how a Mac behaves.

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"errors"
	"io/fs"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.step.sm/crypto/kms/apiv1"
)

// Worded as the library words them.
var (
	errSearchRefused = errors.New("mackms CreateSigner failed: macOS SecItemCopyMatching failed: OSStatus -34018: A required entitlement isn't present.") //nolint:staticcheck // Quoted.
	errCreateRefused = errors.New("mackms CreateKey failed: macOS SecKeyCreateRandomKey failed: CFError -34018: unknown error")
)

type standIn struct {
	apiv1.KeyManager
	keys                 map[string]crypto.Signer
	created              []string
	searchErr, createErr error
}

func newKey() (crypto.Signer, error) { return ecdsa.GenerateKey(elliptic.P256(), rand.Reader) }

func (s *standIn) CreateSigner(r *apiv1.CreateSignerRequest) (crypto.Signer, error) {
	if s.searchErr != nil {
		return nil, s.searchErr
	}
	if key, ok := s.keys[r.SigningKey]; ok {
		return key, nil
	}
	return nil, apiv1.NotFoundError{Message: "no such item"}
}

func (s *standIn) GetPublicKey(r *apiv1.GetPublicKeyRequest) (crypto.PublicKey, error) {
	key, err := s.CreateSigner(&apiv1.CreateSignerRequest{SigningKey: r.Name})
	if err != nil {
		return nil, err
	}
	return key.Public(), nil
}

func (s *standIn) CreateKey(r *apiv1.CreateKeyRequest) (*apiv1.CreateKeyResponse, error) {
	if s.createErr != nil {
		return nil, s.createErr
	}
	key, err := newKey()
	s.keys[strings.TrimSuffix(r.Name, ";bio=true")] = key
	s.created = append(s.created, r.Name)
	return &apiv1.CreateKeyResponse{}, err
}

func (s *standIn) DeleteKey(r *apiv1.DeleteKeyRequest) error {
	delete(s.keys, r.Name)
	return nil
}

func TestALastingKeyIsMadeOnceInTheEnclaveBehindBiometrics(t *testing.T) {
	keychain := &standIn{keys: map[string]crypto.Signer{}}
	require.NoError(t, generate(keychain, ""))
	require.ErrorIs(t, generate(keychain, ""), fs.ErrExist)
	require.Equal(t, []string{"mackms:label=fishnet-approval;tag=fishnet-rpc;se=true;bio=true"}, keychain.created)

	key, err := open(keychain, newKey, "")
	require.NoError(t, err)
	require.True(t, key.Lasting)
}

func TestALostKeyIsAnErrorWhereLastingKeysAreAllowed(t *testing.T) {
	keychain := &standIn{keys: map[string]crypto.Signer{}}
	_, err := open(keychain, newKey, "prod")
	require.ErrorIs(t, err, fs.ErrNotExist)
	require.Empty(t, keychain.keys, "the probe is gone, and no key took the lost one's place")
}

func TestOnlyAMissingEntitlementLeadsToASessionKey(t *testing.T) {
	for _, keychain := range []*standIn{{searchErr: errSearchRefused}, {createErr: errCreateRefused}} {
		key, err := open(keychain, newKey, "prod")
		require.NoError(t, err)
		require.NotNil(t, key.Signer)
		require.False(t, key.Lasting)
		require.ErrorContains(t, generate(keychain, "prod"), "changes on every restart")
	}
	locked := errors.New("OSStatus -25308: user interaction is not allowed")
	for _, keychain := range []*standIn{{searchErr: locked}, {createErr: locked}} {
		_, err := open(keychain, newKey, "prod")
		require.Error(t, err)
	}
}

func TestALabelCannotSwitchTheEnclaveOff(t *testing.T) {
	_, err := open(&standIn{}, newKey, "prod;se=false")
	require.ErrorContains(t, err, "label is up to 64")
}
