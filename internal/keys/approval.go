package keys

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/keys/device"
	"github.com/fishnet-rpc/fishnet/internal/keys/enclave"
	"github.com/fishnet-rpc/fishnet/permits"
)

// SessionMode is the mode of an approval key that lasts only as long as the process.
const SessionMode = "p256-secure-enclave-bridge-session"

const approvalChoices = `[onchain.approval] key may be "secure-enclave:LABEL" (macOS), "tpm:PATH" (TPM 2.0), ` +
	`"pkcs11:token=LABEL;object=LABEL?module-path=PATH&pin-source=PATH", or "file:PATH" (software, the weakest)`

var errApprovalScheme = errors.New("there is no usable approval key: " + approvalChoices +
	"; then make it with: fishnet-rpc key create approval")

type approvalKey struct {
	signer  crypto.Signer
	mode    string
	release func() error // may be nil
}

func (k approvalKey) Close() error {
	if k.release == nil {
		return nil
	}
	return k.release()
}

// approvalBackend functions take what follows the scheme's colon.
type approvalBackend struct {
	open     func(ctx context.Context, rest string, env Env) (approvalKey, error)
	generate func(ctx context.Context, rest string, env Env) error
}

var approvalBackends = map[string]approvalBackend{
	"secure-enclave": {openEnclave, generateEnclave},
	"tpm":            {openTPM, generateTPM},
	"pkcs11":         {openTokenApproval, generateTokenApproval},
	"file":           {openLocalApproval, generateLocalApproval},
}

// OpenApprover returns an approver on the P-256 key that uri names, and what closes that key.
// The context covers only the opening.
func OpenApprover(ctx context.Context, uri string, ttl time.Duration, env Env) (*permits.Approver, io.Closer, error) {
	scheme, rest := splitScheme(uri)
	backend, ok := approvalBackends[scheme]
	if !ok {
		return nil, nil, errApprovalScheme
	}
	key, err := backend.open(ctx, rest, env)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; restore the key, or make a new one with: fishnet-rpc key create approval", err)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("there is no usable approval key: %w\n%s", err, approvalChoices)
	}
	approver, err := permits.NewApprover(key.signer, key.mode, ttl)
	if err != nil {
		_ = key.Close()
		return nil, nil, err
	}
	return approver, &key, nil // a pointer, so that callers can compare it
}

// GenerateApprover makes the P-256 key that uri names. It fails if there is one already.
func GenerateApprover(ctx context.Context, uri string, env Env) error {
	scheme, rest := splitScheme(uri)
	backend, ok := approvalBackends[scheme]
	if !ok {
		return errors.New("say first where the approval key goes: " + approvalChoices)
	}
	return backend.generate(ctx, rest, env)
}

// trySigning makes a key that loads but cannot sign stop the start, and not the first payment.
func trySigning(ctx context.Context, signer crypto.Signer) error {
	signature, err := patiently(ctx, func() ([]byte, error) { return signer.Sign(rand.Reader, trialDigest.Bytes(), crypto.SHA256) })
	if err != nil {
		return err
	}
	if public, ok := signer.Public().(*ecdsa.PublicKey); !ok || !ecdsa.VerifyASN1(public, trialDigest[:], signature) {
		return errors.New("its signature does not match an ECDSA public key of its own")
	}
	return nil
}

// patiently makes one blocking call to a device that nothing else is using yet.
func patiently[T any](ctx context.Context, call func() (T, error)) (T, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return device.Ask(ctx, device.NewQueue(), call, nil)
}

// openEnclave makes no trial signature, which would ask for a fingerprint.
func openEnclave(ctx context.Context, label string, _ Env) (approvalKey, error) {
	key, err := patiently(ctx, func() (enclave.Key, error) { return enclave.Open(label) })
	if err != nil {
		return approvalKey{}, err
	}
	if key.Lasting {
		return approvalKey{signer: key.Signer, mode: "p256-secure-enclave-bridge"}, nil
	}
	slog.Warn("macOS refuses this binary a lasting Secure Enclave key, so the approval key changes on every restart; "+
		"sign the binary with a keychain entitlement to keep one", "mode", SessionMode)
	return approvalKey{signer: key.Signer, mode: SessionMode}, nil
}

func generateEnclave(ctx context.Context, label string, _ Env) error {
	_, err := patiently(ctx, func() (any, error) { return nil, enclave.Generate(label) })
	return err
}
