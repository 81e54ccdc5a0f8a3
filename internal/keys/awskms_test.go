package keys

import (
	"context"
	"crypto/ecdsa"
	"encoding/json"
	"io"
	"math/big"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

const (
	kmsARN = "arn:aws:kms:eu-west-1:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab"
	kmsURI = "awskms:alias/signer?region=eu-west-1"

	// spkiPrefix is what OpenSSL puts before an uncompressed secp256k1 point.
	spkiPrefix = "3056301006072a8648ce3d020106052b8104000a034200"
)

// localKMS answers GetPublicKey and Sign in the JSON 1.1 protocol of the AWS KMS API.
type localKMS struct {
	t      *testing.T
	server *httptest.Server

	mu      sync.Mutex
	key     *ecdsa.PrivateKey
	spec    string
	refuse  map[string]string // by operation, the error type
	hanging chan struct{}     // if set, Sign reports here and never answers
}

// startKMS cuts the SDK off from the machine's own AWS settings and from the metadata service, and
// points it at loopback.
func startKMS(t *testing.T) *localKMS {
	key, err := crypto.HexToECDSA(knownKey)
	require.NoError(t, err)
	k := &localKMS{t: t, key: key, spec: "ECC_SECG_P256K1", refuse: map[string]string{}}
	k.server = httptest.NewServer(k)
	t.Cleanup(k.server.Close)
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	for name, value := range map[string]string{
		"AWS_EC2_METADATA_DISABLED":   "true",
		"AWS_CONFIG_FILE":             os.DevNull,
		"AWS_SHARED_CREDENTIALS_FILE": os.DevNull,
		"AWS_ENDPOINT_URL":            k.server.URL,
		"AWS_ACCESS_KEY_ID":           "TESTKEYID",
		"AWS_SECRET_ACCESS_KEY":       "test-secret",
		"AWS_SESSION_TOKEN":           "test-session-token",
		"AWS_MAX_ATTEMPTS":            "1",
	} {
		t.Setenv(name, value)
	}
	return k
}

func (k *localKMS) change(edit func()) {
	k.mu.Lock()
	defer k.mu.Unlock()
	edit()
}

func (k *localKMS) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	assert.Equal(k.t, "application/x-amz-json-1.1", r.Header.Get("Content-Type"))
	assert.Regexp(k.t, `^AWS4-HMAC-SHA256 Credential=TESTKEYID/\d{8}/eu-west-1/kms/aws4_request`, r.Header.Get("Authorization"))
	var request struct {
		KeyID, MessageType, SigningAlgorithm string
		Message                              []byte
	}
	body, _ := io.ReadAll(r.Body)
	assert.NoError(k.t, json.Unmarshal(body, &request))
	operation := strings.TrimPrefix(r.Header.Get("X-Amz-Target"), "TrentService.")

	k.mu.Lock()
	key, spec, refusal, hanging := k.key, k.spec, k.refuse[operation], k.hanging
	k.mu.Unlock()
	w.Header().Set("Content-Type", "application/x-amz-json-1.1")
	reply := map[string]any{"KeyId": kmsARN}
	switch {
	case refusal != "":
		w.WriteHeader(http.StatusBadRequest)
		reply = map[string]any{"__type": refusal, "message": "your request had " + r.Header.Get("X-Amz-Security-Token")}
	case hanging != nil:
		hanging <- struct{}{}
		<-r.Context().Done()
	case operation == "GetPublicKey":
		reply["KeySpec"], reply["KeyUsage"] = spec, "SIGN_VERIFY"
		reply["PublicKey"] = append(common.FromHex(spkiPrefix), crypto.FromECDSAPub(&key.PublicKey)...)
	case assert.Equal(k.t, "Sign", operation):
		assert.Equal(k.t, []string{kmsARN, "DIGEST", "ECDSA_SHA_256"}, []string{request.KeyID, request.MessageType, request.SigningAlgorithm})
		signature, err := crypto.Sign(request.Message, key)
		assert.NoError(k.t, err)
		s := new(big.Int).SetBytes(signature[32:64])
		if request.Message[0]%2 == 0 { // KMS does not normalise s
			s.Sub(key.Params().N, s)
		}
		reply["Signature"] = derSignature(new(big.Int).SetBytes(signature[:32]), s)
	}
	_ = json.NewEncoder(w).Encode(reply)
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
		require.Equal(t, knownAddress, mustOpen(t, kmsURI+"&endpoint="+kms.server.URL, Env{}).Address())
	})
}

func TestAKMSKeyThatCannotWorkIsRefusedAtOpening(t *testing.T) {
	for want, spoil := range map[string]func(*localKMS){
		"needs ECC_SECG_P256K1":               func(k *localKMS) { k.spec = "ECC_NIST_P256" },
		"check the key's id and region":       func(k *localKMS) { k.refuse["GetPublicKey"] = "NotFoundException" },
		"allow kms:GetPublicKey and kms:Sign": func(k *localKMS) { k.refuse["Sign"] = "AccessDeniedException" },
		"KeyUnavailableException":             func(k *localKMS) { k.refuse["Sign"] = "KeyUnavailableException" },
		"cannot be reached":                   func(k *localKMS) { k.server.Close() },
		"no usable AWS credentials":           func(k *localKMS) { k.t.Setenv("AWS_ACCESS_KEY_ID", "") },
	} {
		t.Run(want, func(t *testing.T) {
			kms := startKMS(t)
			kms.change(func() { spoil(kms) })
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
	kms.change(func() { kms.key, _ = testchain.NewKey(t) })
	signature, err := key.SignDigest(t.Context(), trialDigest)
	require.ErrorIs(t, err, errWrongSignature)
	require.Nil(t, signature)
}

func TestAHungKMSIsLeftAndUsedAgainLater(t *testing.T) {
	kms := startKMS(t)
	key := mustOpen(t, kmsURI, Env{})
	reached := make(chan struct{})
	kms.change(func() { kms.hanging = reached })
	ctx, cancel := context.WithCancel(t.Context())
	go func() { <-reached; cancel() }()
	_, err := key.SignDigest(ctx, trialDigest)
	require.ErrorIs(t, err, context.Canceled)

	kms.change(func() { kms.hanging = nil })
	requireSigns(t, key)
}
