// Package keystest starts stand-ins for the places where keys live: AWS KMS, a PKCS#11 token and a TPM.
// Each ends with its test.
package keystest

import (
	"crypto/ecdsa"
	"encoding/asn1"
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
)

// The one key that a KMS holds.
const (
	KMSARN = "arn:aws:kms:eu-west-1:111122223333:key/1234abcd-12ab-34cd-56ef-1234567890ab"
	KMSURI = "awskms:alias/signer?region=eu-west-1"
)

// spkiPrefix is what OpenSSL puts before an uncompressed secp256k1 point.
const spkiPrefix = "3056301006072a8648ce3d020106052b8104000a034200"

// KMS answers GetPublicKey and Sign in the JSON 1.1 protocol of the AWS KMS API.
type KMS struct {
	Server *httptest.Server

	t          testing.TB
	mu         sync.Mutex
	state      KMSState
	signatures int
}

// KMSState is how a KMS behaves.
type KMSState struct {
	Key     *ecdsa.PrivateKey
	Spec    string
	Refuse  map[string]string // by operation, the error type
	Hanging chan struct{}     // if set, each request reports here and is never answered
}

// StartKMS serves a key on loopback.
func StartKMS(t testing.TB, key *ecdsa.PrivateKey) *KMS {
	k := &KMS{t: t, state: KMSState{Key: key, Spec: "ECC_SECG_P256K1", Refuse: map[string]string{}}}
	k.Server = httptest.NewServer(http.HandlerFunc(k.serve))
	t.Cleanup(k.Server.Close)
	return k
}

// URI names the key together with this server.
func (k *KMS) URI() string { return KMSURI + "&endpoint=" + k.Server.URL }

// Env returns the variables that cut the SDK off from the machine's own AWS settings and from the
// metadata service, and point it at this server. Of two with one name, the later counts.
func (k *KMS) Env() (env []string) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			env = append(env, name+"=")
		}
	}
	return append(env, "AWS_EC2_METADATA_DISABLED=true", "AWS_CONFIG_FILE="+os.DevNull, "AWS_SHARED_CREDENTIALS_FILE="+os.DevNull,
		"AWS_ENDPOINT_URL="+k.Server.URL, "AWS_MAX_ATTEMPTS=1",
		"AWS_ACCESS_KEY_ID=TESTKEYID", "AWS_SECRET_ACCESS_KEY=test-secret", "AWS_SESSION_TOKEN=test-session-token")
}

// Change edits the behaviour for later requests.
func (k *KMS) Change(edit func(*KMSState)) {
	k.mu.Lock()
	defer k.mu.Unlock()
	edit(&k.state)
}

// Signatures counts those made so far.
func (k *KMS) Signatures() int {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.signatures
}

func (k *KMS) serve(w http.ResponseWriter, r *http.Request) {
	assert.Equal(k.t, "application/x-amz-json-1.1", r.Header.Get("Content-Type"))
	assert.Regexp(k.t, `^AWS4-HMAC-SHA256 Credential=TESTKEYID/\d{8}/eu-west-1/kms/aws4_request`, r.Header.Get("Authorization"))
	var request struct {
		KeyID, MessageType, SigningAlgorithm string
		Message                              []byte
	}
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return
	}
	assert.NoError(k.t, json.Unmarshal(body, &request))
	operation := strings.TrimPrefix(r.Header.Get("X-Amz-Target"), "TrentService.")

	k.mu.Lock()
	state, refusal := k.state, k.state.Refuse[operation]
	k.mu.Unlock()
	w.Header().Set("Content-Type", "application/x-amz-json-1.1")
	reply := map[string]any{"KeyId": KMSARN}
	switch {
	case refusal != "":
		w.WriteHeader(http.StatusBadRequest)
		reply = map[string]any{"__type": refusal, "message": "your request had " + r.Header.Get("X-Amz-Security-Token")}
	case state.Hanging != nil:
		select {
		case state.Hanging <- struct{}{}:
		case <-r.Context().Done():
		}
		<-r.Context().Done()
	case operation == "GetPublicKey":
		reply["KeySpec"], reply["KeyUsage"] = state.Spec, "SIGN_VERIFY"
		reply["PublicKey"] = append(common.FromHex(spkiPrefix), crypto.FromECDSAPub(&state.Key.PublicKey)...)
	case assert.Equal(k.t, "Sign", operation):
		assert.Equal(k.t, []string{KMSARN, "DIGEST", "ECDSA_SHA_256"}, []string{request.KeyID, request.MessageType, request.SigningAlgorithm})
		reply["Signature"] = k.sign(request.Message, state.Key)
	}
	_ = json.NewEncoder(w).Encode(reply)
}

func (k *KMS) sign(digest []byte, key *ecdsa.PrivateKey) []byte {
	k.mu.Lock()
	k.signatures++
	k.mu.Unlock()
	signature, err := crypto.Sign(digest, key)
	assert.NoError(k.t, err)
	r, s := new(big.Int).SetBytes(signature[:32]), new(big.Int).SetBytes(signature[32:64])
	if digest[0]%2 == 0 { // KMS does not normalise s
		s.Sub(key.Params().N, s)
	}
	der, _ := asn1.Marshal(struct{ R, S *big.Int }{r, s})
	return der
}
