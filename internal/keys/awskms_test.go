package keys

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/keys/keystest"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

const kmsARN, kmsURI = keystest.KMSARN, keystest.KMSURI

func startKMS(t *testing.T) *keystest.KMS {
	key, err := crypto.HexToECDSA(knownKey)
	require.NoError(t, err)
	kms := keystest.StartKMS(t, key)
	for _, variable := range kms.Env() {
		name, value, _ := strings.Cut(variable, "=")
		t.Setenv(name, value)
	}
	return kms
}

func TestAKMSKeySignsForEthereum(t *testing.T) {
	kms := startKMS(t)
	key := mustOpen(t, kmsURI, Env{})
	require.Equal(t, knownAddress, key.Address())
	requireSigns(t, key)

	t.Run("by ARN, which gives the region", func(t *testing.T) {
		require.Equal(t, knownAddress, mustOpen(t, "awskms:"+kmsARN, Env{}).Address())
	})
	t.Run("at the URI's endpoint", func(t *testing.T) {
		other := httptest.NewServer(http.NotFoundHandler())
		defer other.Close()
		t.Setenv("AWS_ENDPOINT_URL", other.URL)
		require.Equal(t, knownAddress, mustOpen(t, kmsURI+"&endpoint="+kms.Server.URL, Env{}).Address())
	})
}

func TestAKMSKeyThatCannotWorkIsRefusedAtOpening(t *testing.T) {
	edit := func(change func(*keystest.KMSState)) func(*testing.T, *keystest.KMS) {
		return func(_ *testing.T, k *keystest.KMS) { k.Change(change) }
	}
	for want, spoil := range map[string]func(*testing.T, *keystest.KMS){
		"needs ECC_SECG_P256K1":               edit(func(s *keystest.KMSState) { s.Spec = "ECC_NIST_P256" }),
		"check the key's id and region":       edit(func(s *keystest.KMSState) { s.Refuse["GetPublicKey"] = "NotFoundException" }),
		"allow kms:GetPublicKey and kms:Sign": edit(func(s *keystest.KMSState) { s.Refuse["Sign"] = "AccessDeniedException" }),
		"KeyUnavailableException":             edit(func(s *keystest.KMSState) { s.Refuse["Sign"] = "KeyUnavailableException" }),
		"cannot be reached":                   func(_ *testing.T, k *keystest.KMS) { k.Server.Close() },
		"no usable AWS credentials":           func(t *testing.T, _ *keystest.KMS) { t.Setenv("AWS_ACCESS_KEY_ID", "") },
	} {
		t.Run(want, func(t *testing.T) {
			spoil(t, startKMS(t))
			_, err := Open(t.Context(), kmsURI, Env{})
			require.ErrorContains(t, err, want)
			require.NotRegexp(t, `test-se|127\.0\.0\.1`, err.Error())
		})
	}
	startKMS(t)
	_, err := Open(t.Context(), "awskms:alias/signer", Env{})
	require.ErrorContains(t, err, "has no region")
}

func TestASignatureByAnotherKMSKeyIsDiscarded(t *testing.T) {
	kms := startKMS(t)
	key := mustOpen(t, kmsURI, Env{})
	kms.Change(func(s *keystest.KMSState) { s.Key, _ = testchain.NewKey(t) })
	signature, err := key.SignDigest(t.Context(), trialDigest)
	require.ErrorIs(t, err, errWrongSignature)
	require.Nil(t, signature)
}

func TestAHungKMSIsLeftAndUsedAgainLater(t *testing.T) {
	kms := startKMS(t)
	key := mustOpen(t, kmsURI, Env{})
	reached := make(chan struct{})
	kms.Change(func(s *keystest.KMSState) { s.Hanging = reached })
	ctx, cancel := context.WithCancel(t.Context())
	go func() { <-reached; cancel() }()
	_, err := key.SignDigest(ctx, trialDigest)
	require.ErrorIs(t, err, context.Canceled)

	kms.Change(func(s *keystest.KMSState) { s.Hanging = nil })
	requireSigns(t, key)
}
