package keys

import (
	"crypto/ecdsa"
	"crypto/sha256"
	"crypto/x509"
	"fmt"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/keys/keystest"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// auditor checks proofs as docs/keys.md describes, with none of Fishnet's code.
type auditor struct {
	mode string
	key  *ecdsa.PublicKey
}

// requireApproval turns approval on, and has the binary make the key.
func (w world) requireApproval(uri string) auditor {
	w.t.Helper()
	w.Set("onchain.approval", map[string]any{"enabled": true, "key": uri})
	mode, public, _ := strings.Cut(strings.TrimSpace(w.Run("key", "create", "approval").OK(w.t)), " ")
	key, err := x509.ParsePKIXPublicKey(common.FromHex(public))
	require.NoError(w.t, err)
	return auditor{mode, key.(*ecdsa.PublicKey)}
}

// verify returns what the proof approves.
func (a auditor) verify(t *testing.T, proof gjson.Result) string {
	t.Helper()
	subject, issued := proof.Get("subject").Str, proof.Get("issued_at").Int()
	intent := sha256.Sum256(fmt.Appendf(nil, "fishnet-bridge-approval-v1|%s|%s|%d|%d", subject, a.mode, issued, issued+60))
	require.True(t, ecdsa.VerifyASN1(a.key, intent[:], common.FromHex(proof.Get("signature").Str)), "proof: %s", proof.Raw)
	return subject
}

func TestTheSignerSignsNothingThatTheTPMHasNotApproved(t *testing.T) {
	t.Parallel()
	w, socket := newWorld(t), keystest.SocketPath(t)
	signer, stopTPM := w.moveToKMS("signer"), keystest.StartTPM(t, socket)
	approvals := w.requireApproval("tpm:keys/approval.tss2?device=" + socket)
	require.Equal(t, "p256-tpm-bridge", approvals.mode)
	require.Contains(t, w.Run("check").Stdout, "p256-tpm-bridge")
	fickle := w.Chain.Deploy(fixtures.TricksterMetaData.Bin, nil)
	w.Allow(fickle, "poke()")
	s := w.Serve()

	w.pay(s)
	s.Receipt(common.HexToHash(s.Ask("wallet_sendCalls", w.batch()).Get("id").Str))
	s.Ask(signTypedData, w.Wallet, w.authorization())
	issued := w.submit(s)
	require.Equal(t, fmt.Sprintf("permit|%#x|%d|%s|%s|%#x|4000000000000000|%s|%s", w.Wallet[:], w.Chain.ID, issued.Get("permit.nonce").Raw,
		issued.Get("permit.expiry").Raw, w.Recipient[:], crypto.Keccak256Hash(), issued.Get("permit.policyHash").Str), approvals.verify(t, issued.Get("approval")))

	log := w.Run("audit", "export").OK(t)
	for _, d := range s.Decisions() {
		want := fmt.Sprintf("permit|%#x|%d|%s|%s|", w.Wallet[:], w.Chain.ID, d.Get("nonce").Raw, d.Get("expiry").Raw)
		if d.Get("route").Str == "typed_data" {
			want = fmt.Sprintf("message|%#x|%d|%s", w.Wallet[:], w.Chain.ID, d.Get("calls.0.data").Str)
		}
		require.Contains(t, approvals.verify(t, d.Get("approval")), want)
		require.Contains(t, log, d.Get("approval.signature").Str)
	}
	require.Equal(t, "25", s.Spent())

	// This one will revert, and its permit then needs a burn, which the TPM is not there to approve.
	w.Chain.Do(nil, "evm_setAutomine", false)
	doomed := s.Sent(w.Call(fickle, testchain.Ether("0.004"), fixtures.NewTrickster().PackPoke()))
	stopTPM()
	signatures := signer.Signatures()
	w.Chain.Do(nil, "anvil_setStorageAt", fickle, "0x1", common.Hash{31: 1}) // broken
	w.Chain.Do(nil, "evm_mine")
	w.Chain.Do(nil, "evm_setAutomine", true)
	rig.Until(t, "the burn is refused", func() bool { return strings.Contains(s.Log(), "signing the no-op permit") })

	s.Denied(w.PayETH("0.004"), "approval")
	require.Equal(t, "approval", s.Refused("wallet_sendCalls", w.batch()).Limit())
	require.Equal(t, "approval", s.Refused(signTypedData, w.Wallet, w.authorization()).Limit())
	require.Equal(t, "approval", w.submit(s).Get("limit").Str)
	require.Equal(t, signatures, signer.Signatures())
	require.Equal(t, "35", s.Spent(), "the reverted permit is still alive")

	keystest.StartTPM(t, socket)
	rig.Until(t, "the permit is burned", func() bool { return s.Spent() == "25" })
	for _, d := range s.Decisions() {
		if d.Get("tx_hash").Str == doomed.Hex() {
			require.Regexp(t, `\|`+d.Get("nonce").Raw+`\|\d+\|0x0+dead\|0\|`, approvals.verify(t, d.Get("burn_approval")))
			return
		}
	}
	t.Fatal("the reverted send has no record")
}

func TestAnApprovalIsSpentOnceAcrossRestartsUnlessSigningFailed(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	signer := w.moveToKMS("signer")
	require.Equal(t, "p256-local-bridge", w.requireApproval("file:keys/approval.pem").mode)
	other := w.AddAgent("other") // the agent that asked first would just get its signature again
	s, message := w.Serve(), w.authorization()

	signer.Change(func(k *keystest.KMSState) { k.Refuse["Sign"] = "KeyUnavailableException" })
	require.Contains(t, s.Refused(signTypedData, w.Wallet, message).Message, "did not sign")
	require.Equal(t, "0", s.Spent())
	signer.Change(func(k *keystest.KMSState) { clear(k.Refuse) })
	s.Ask(signTypedData, w.Wallet, message)

	s.Kill()
	s.Start()
	signatures := signer.Signatures()
	for range 2 { // a refusal must not roll back the record that caused it
		require.Contains(t, s.As(other).Refused(signTypedData, w.Wallet, message).Message, "approved and signed before")
	}
	require.Equal(t, signatures, signer.Signatures())
	require.Equal(t, "3", s.Spent())
}

func TestServeDoesNotStartWithApprovalOnAndNoUsableKey(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.Set("onchain.approval.enabled", true)
	s := w.NewServer()
	for _, key := range []any{nil, "file:keys/absent.pem", "tpm:keys/approval.tss2?device=" + keystest.SocketPath(t)} {
		w.Set("onchain.approval.key", key)
		before := len(s.Log())
		s.Launch()
		require.Equal(t, 1, s.AwaitExit())
		for _, choice := range []string{"secure-enclave:", "tpm:", "pkcs11:", "file:"} {
			require.Contains(t, s.Log()[before:], choice)
		}
	}
	require.NoFileExists(t, w.Dir+"/keys/absent.pem")
}

func TestApprovalThatIsTurnedOnWhileServingGatesTheNextSend(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	approvals := w.requireApproval("file:keys/approval.pem")
	w.Set("onchain.approval.enabled", false)
	s := w.Serve()
	require.False(t, w.submit(s).Get("approval").Exists())

	w.Set("onchain.approval.enabled", true)
	s.Reload()
	approvals.verify(t, w.submit(s).Get("approval"))
	w.Set("onchain.limits.max_tx_value_usd", 50)
	s.Reload()
	approvals.verify(t, w.submit(s).Get("approval"))
}
