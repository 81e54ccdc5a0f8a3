package keys

import (
	"context"
	"io/fs"
	"math/big"
	"net"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/keys/keystest"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/permits"
)

const testTTL = time.Minute

var testPermit = permits.Permit{ChainID: 8453, Nonce: big.NewInt(1), Value: big.NewInt(2)}

func mustOpenApprover(t *testing.T, uri string, env Env) *permits.Approver {
	t.Helper()
	approver, key, err := OpenApprover(t.Context(), uri, testTTL, env)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, key.Close()) })
	return approver
}

func requireApproves(t *testing.T, approver *permits.Approver, mode string) {
	t.Helper()
	for range 5 { // more than a TPM has room for, should a handle leak
		proof, err := approver.ApprovePermit(t.Context(), testPermit, time.Now())
		require.NoError(t, err)
		require.Equal(t, mode, proof.Mode)
		require.NoError(t, proof.VerifyPermit(approver.PublicKey(), testPermit))
	}
}

// requireLifeCycle takes a key from absent, through made, to the same after a second attempt to make it.
func requireLifeCycle(t *testing.T, uri, mode string, env Env) *permits.Approver {
	t.Helper()
	_, _, err := OpenApprover(t.Context(), uri, testTTL, env)
	require.ErrorContains(t, err, "fishnet-rpc key create approval")

	require.NoError(t, GenerateApprover(t.Context(), uri, env))
	approver := mustOpenApprover(t, uri, env)
	requireApproves(t, approver, mode)

	require.ErrorIs(t, GenerateApprover(t.Context(), uri, env), fs.ErrExist)
	require.Equal(t, approver.PublicKey(), mustOpenApprover(t, uri, env).PublicKey())
	return approver
}

func TestWithNoUsableApprovalKeyTheErrorNamesTheChoices(t *testing.T) {
	env := newEnv(t, map[string]string{"key": knownKey})
	write(t, env, "words", "hunter2")
	for _, uri := range []string{"", "vault:key", "hunter2", "file:absent", "file:words", "tpm:", "tpm:words?device=absent", "pkcs11:pin-value=hunter2"} {
		approver, _, err := OpenApprover(t.Context(), uri, testTTL, env)
		require.Nil(t, approver)
		require.Regexp(t, `secure-enclave:LABEL.*tpm:PATH.*pkcs11:token.*file:PATH`, err, uri)
		require.NotContains(t, err.Error(), "hunter2")
	}
}

func TestASoftwareApprovalKeyLasts(t *testing.T) {
	env := newEnv(t, nil)
	requireLifeCycle(t, "file:keys/approval.pem", "p256-local-bridge", env)

	require.NoError(t, os.Chmod(env.path("keys/approval.pem"), 0o644))
	_, _, err := OpenApprover(t.Context(), "file:keys/approval.pem", testTTL, env)
	require.ErrorContains(t, err, "chmod 600")

	write(t, env, "approval.hex", knownKey+"\n")
	requireApproves(t, mustOpenApprover(t, "file:approval.hex", env), "p256-local-bridge")
}

func TestAnApprovalKeyFromOpenSSLOpensIfItIsP256(t *testing.T) {
	_, err := exec.LookPath("openssl")
	testchain.Need(t, err == nil, "OpenSSL", "apt-get install openssl")
	openssl := func(args ...string) string {
		output, err := exec.Command("openssl", args...).Output()
		require.NoError(t, err)
		return string(output)
	}
	env := newEnv(t, nil)
	path := write(t, env, "p256.pem", openssl("ecparam", "-genkey", "-name", "prime256v1"))
	require.EqualValues(t, openssl("ec", "-in", path, "-pubout", "-outform", "DER"), mustOpenApprover(t, "file:p256.pem", env).PublicKey())

	write(t, env, "p384.pem", openssl("ecparam", "-genkey", "-name", "secp384r1"))
	_, _, err = OpenApprover(t.Context(), "file:p384.pem", testTTL, env)
	require.ErrorContains(t, err, "does not hold a P-256 private key")
}

func TestATPMKeyWorksOnlyOnItsOwnTPM(t *testing.T) {
	t.Parallel()
	env, socket := newEnv(t, nil), keystest.SocketPath(t)
	stop := keystest.StartTPM(t, socket)
	uri := "tpm:approval.tss2?device=" + socket
	approver := requireLifeCycle(t, uri, "p256-tpm-bridge", env)

	stop()
	_, err := approver.ApprovePermit(t.Context(), testPermit, time.Now())
	require.ErrorContains(t, err, "open the TPM")
	require.NoError(t, os.Remove(socket))
	_, _, err = OpenApprover(t.Context(), uri, testTTL, env)
	require.ErrorContains(t, err, "open the TPM")
	require.NotContains(t, err.Error(), "key create", "the key is not what is missing")

	keystest.StartTPM(t, socket)
	requireApproves(t, approver, "p256-tpm-bridge")

	other := keystest.SocketPath(t)
	keystest.StartTPM(t, other)
	_, _, err = OpenApprover(t.Context(), "tpm:approval.tss2?device="+other, testTTL, env)
	require.ErrorContains(t, err, "only on the TPM that made it")
}

func TestATPMThatNeverAnswersIsLeft(t *testing.T) {
	env, socket := newEnv(t, nil), keystest.SocketPath(t)
	silent, err := net.Listen("unix", socket)
	require.NoError(t, err)
	defer silent.Close()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		if conn, err := silent.Accept(); err == nil {
			cancel()
			<-t.Context().Done()
			_ = conn.Close()
		}
	}()
	require.ErrorIs(t, GenerateApprover(ctx, "tpm:approval.tss2?device="+socket, env), context.Canceled)
	require.NoFileExists(t, env.path("approval.tss2"))
}
