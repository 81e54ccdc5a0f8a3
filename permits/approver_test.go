package permits

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"io"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

var issued = time.Unix(1800000000, 0)

// These are written out from docs/keys.md.
const (
	sampleSubject = "permit|0x00000000000000000000000000000000000000aa|8453|7|1800000300" +
		"|0x00000000000000000000000000000000000000bb|1000" +
		"|0x00000000000000000000000000000000000000000000000000000000000000cc" +
		"|0x00000000000000000000000000000000000000000000000000000000000000dd"
	sampleIntent = "fishnet-bridge-approval-v1|" + sampleSubject + "|p256-local-bridge|1800000000|1800000060"
)

func newP256(t testing.TB) *ecdsa.PrivateKey {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	return key
}

func newTestApprover(t testing.TB, key crypto.Signer) *Approver {
	approver, err := NewApprover(key, "p256-local-bridge", time.Minute)
	require.NoError(t, err)
	return approver
}

func approve(t *testing.T, approver *Approver, p Permit, now time.Time) Proof {
	proof, err := approver.ApprovePermit(t.Context(), p, now)
	require.NoError(t, err)
	return proof
}

// wayward shows one key and signs as it likes.
type wayward struct {
	crypto.Signer
	sign func(digest []byte) ([]byte, error)
}

func (w wayward) Sign(_ io.Reader, digest []byte, _ crypto.SignerOpts) ([]byte, error) {
	return w.sign(digest)
}

func TestIntentAndReplayKeyHashTheDocumentedText(t *testing.T) {
	proof := approve(t, newTestApprover(t, newP256(t)), samplePermit(), issued)
	require.EqualValues(t, sha256.Sum256([]byte(sampleIntent)), proof.IntentHash)
	require.EqualValues(t, sha256.Sum256([]byte("fishnet-bridge-replay-v1|"+sampleSubject)), proof.ReplayKey())
}

func TestOpenSSLVerifiesAProof(t *testing.T) {
	_, err := exec.LookPath("openssl")
	testchain.Need(t, err == nil, "OpenSSL", "apt-get install openssl")
	proof := approve(t, newTestApprover(t, newP256(t)), samplePermit(), issued)
	dir := t.TempDir()
	for name, content := range map[string][]byte{"key.der": proof.PublicKey, "signature.der": proof.Signature, "intent": []byte(sampleIntent)} {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	openssl := exec.Command("openssl", "dgst", "-sha256", "-keyform", "DER", "-verify", "key.der", "-signature", "signature.der", "intent")
	openssl.Dir = dir
	output, err := openssl.CombinedOutput()
	require.NoError(t, err, "%s", output)
	require.Contains(t, string(output), "Verified OK")
}

func TestAProofVerifiesAfterTravellingAsJSON(t *testing.T) {
	approver := newTestApprover(t, newP256(t))
	proof := approve(t, approver, samplePermit(), issued)
	encoded, err := json.Marshal(proof)
	require.NoError(t, err)
	var received Proof
	require.NoError(t, json.Unmarshal(encoded, &received))
	require.NoError(t, received.VerifyPermit(approver.PublicKey(), samplePermit()))
	require.Equal(t, proof.ReplayKey(), received.ReplayKey())
}

func TestEveryPermitFieldIsCovered(t *testing.T) {
	approver := newTestApprover(t, newP256(t))
	proof := approve(t, approver, samplePermit(), issued)
	for field, change := range map[string]func(*Permit){
		"wallet":       func(p *Permit) { p.Wallet[0]++ },
		"chainId":      func(p *Permit) { p.ChainID++ },
		"nonce":        func(p *Permit) { p.Nonce = big.NewInt(8) },
		"expiry":       func(p *Permit) { p.Expiry++ },
		"target":       func(p *Permit) { p.Target[0]++ },
		"value":        func(p *Permit) { p.Value = big.NewInt(1001) },
		"calldataHash": func(p *Permit) { p.CalldataHash[0]++ },
		"policyHash":   func(p *Permit) { p.PolicyHash[0]++ },
	} {
		other := samplePermit()
		change(&other)
		require.ErrorContains(t, proof.VerifyPermit(approver.PublicKey(), other), "another permit", field)
		otherProof := approve(t, approver, other, issued)
		require.NotEqual(t, proof.IntentHash, otherProof.IntentHash, field)
		require.NotEqual(t, proof.ReplayKey(), otherProof.ReplayKey(), field)
	}
}

func TestAnEditedProofDoesNotVerify(t *testing.T) {
	approver := newTestApprover(t, newP256(t))
	for field, edit := range map[string]func(*Proof){
		"mode":       func(p *Proof) { p.Mode = "p256-tpm-bridge" },
		"issued_at":  func(p *Proof) { p.IssuedAt-- },
		"expires_at": func(p *Proof) { p.ExpiresAt++ },
		"signature":  func(p *Proof) { p.Signature[10]++ },
	} {
		proof := approve(t, approver, samplePermit(), issued)
		edit(&proof)
		require.Error(t, proof.VerifyPermit(approver.PublicKey(), samplePermit()), field)
		proof.IntentHash = proof.hashIntent()
		require.ErrorContains(t, proof.VerifyPermit(approver.PublicKey(), samplePermit()), "does not verify", field)
	}

	foreign := approve(t, newTestApprover(t, newP256(t)), samplePermit(), issued)
	require.ErrorContains(t, foreign.VerifyPermit(approver.PublicKey(), samplePermit()), "another key")
}

func TestReplayKeyIgnoresTheTimeAndTheKey(t *testing.T) {
	first := approve(t, newTestApprover(t, newP256(t)), samplePermit(), issued)
	later := approve(t, newTestApprover(t, newP256(t)), samplePermit(), issued.Add(time.Hour))
	require.NotEqual(t, first.IntentHash, later.IntentHash)
	require.Equal(t, first.ReplayKey(), later.ReplayKey())
}

func TestAProofLastsThroughItsLastSecond(t *testing.T) {
	proof := approve(t, newTestApprover(t, newP256(t)), samplePermit(), issued)
	require.False(t, proof.Expired(issued.Add(60*time.Second)))
	require.True(t, proof.Expired(issued.Add(61*time.Second)))
	require.True(t, Proof{}.Expired(issued))
}

func TestAMessageProofIsForOneWalletChainAndHash(t *testing.T) {
	approver, p := newTestApprover(t, newP256(t)), samplePermit()
	proof, err := approver.ApproveMessage(t.Context(), p.Wallet, 8453, p.CalldataHash, issued)
	require.NoError(t, err)
	require.Equal(t, "message|0x00000000000000000000000000000000000000aa|8453|"+p.CalldataHash.Hex(), proof.Subject)
	key := approver.PublicKey()
	require.NoError(t, proof.VerifyMessage(key, p.Wallet, 8453, p.CalldataHash))
	require.Error(t, proof.VerifyMessage(key, p.Target, 8453, p.CalldataHash))
	require.Error(t, proof.VerifyMessage(key, p.Wallet, 1, p.CalldataHash))
	require.Error(t, proof.VerifyMessage(key, p.Wallet, 8453, common.Hash{}))
	require.Error(t, proof.VerifyPermit(key, p))
}

func TestAFaultyKeyGivesNoProof(t *testing.T) {
	other := newP256(t)
	for want, sign := range map[string]func([]byte) ([]byte, error){
		"faulty or was replaced": func(digest []byte) ([]byte, error) { return ecdsa.SignASN1(rand.Reader, other, digest) },
		"does not verify":        func([]byte) ([]byte, error) { return nil, nil },
		"unplugged":              func([]byte) ([]byte, error) { return nil, errors.New("unplugged") },
		"crashed":                func([]byte) ([]byte, error) { panic("bad pointer") },
	} {
		proof, err := newTestApprover(t, wayward{newP256(t), sign}).ApprovePermit(t.Context(), samplePermit(), issued)
		require.ErrorContains(t, err, want)
		require.Zero(t, proof)
	}
}

func TestAHungKeyIsLeftAndWorksAgainOnceItAnswers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		key, wake := newP256(t), make(chan struct{})
		approver := newTestApprover(t, wayward{key, func(digest []byte) ([]byte, error) {
			<-wake
			return ecdsa.SignASN1(rand.Reader, key, digest)
		}})
		start := time.Now()
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
		defer cancel()
		_, err := approver.ApprovePermit(ctx, samplePermit(), issued)
		require.ErrorIs(t, err, context.DeadlineExceeded)
		require.Equal(t, 5*time.Second, time.Since(start))

		_, err = approver.ApprovePermit(t.Context(), samplePermit(), issued)
		require.ErrorIs(t, err, context.DeadlineExceeded, "with no deadline, the proof's lifetime is the limit")

		close(wake)
		approve(t, approver, samplePermit(), issued)
	})
}

func TestNewApproverRefusesWhatCannotWork(t *testing.T) {
	p384, err := ecdsa.GenerateKey(elliptic.P384(), rand.Reader)
	require.NoError(t, err)
	_, err = NewApprover(p384, "mode", time.Minute)
	require.ErrorContains(t, err, "P-256")
	_, err = NewApprover(nil, "mode", time.Minute)
	require.ErrorContains(t, err, "none was given")
	_, err = NewApprover(newP256(t), "a|b", time.Minute)
	require.ErrorContains(t, err, `without "|"`)
	_, err = NewApprover(newP256(t), "mode", 0)
	require.ErrorContains(t, err, "at least one second")
}

func BenchmarkApprovePermit(b *testing.B) {
	approver, p := newTestApprover(b, newP256(b)), samplePermit()
	for b.Loop() {
		_, _ = approver.ApprovePermit(b.Context(), p, issued)
	}
}
