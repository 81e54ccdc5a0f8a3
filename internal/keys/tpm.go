//go:build !windows

package keys

import (
	"cmp"
	"context"
	"crypto"
	"encoding/pem"
	"errors"
	"fmt"
	"io"

	"github.com/google/go-tpm/legacy/tpm2"
	"go.step.sm/crypto/tpm/tss2"
)

const (
	tpmBuilt = true

	// defaultTPM goes through the kernel's resource manager, so other programs can use the TPM too.
	defaultTPM = "/dev/tpmrm0"
)

// tpmKeyTemplate asks for a P-256 signing key that is born in the TPM and can never leave it.
var tpmKeyTemplate = tpm2.Public{
	Type:    tpm2.AlgECC,
	NameAlg: tpm2.AlgSHA256,
	Attributes: tpm2.FlagSign | tpm2.FlagFixedTPM | tpm2.FlagFixedParent | tpm2.FlagSensitiveDataOrigin |
		tpm2.FlagUserWithAuth | tpm2.FlagNoDA,
	ECCParameters: &tpm2.ECCParams{
		Sign:    &tpm2.SigScheme{Alg: tpm2.AlgECDSA, Hash: tpm2.AlgSHA256},
		CurveID: tpm2.CurveNISTP256,
	},
}

// tpmSigner signs with a key file that only one TPM can unwrap. It holds nothing in the TPM between
// signatures, so it outlives a suspend or a restart of the TPM.
type tpmSigner struct {
	device  string
	wrapped *tss2.TPMKey
	public  crypto.PublicKey
}

func openTPM(ctx context.Context, rest string, env Env) (approvalKey, error) {
	path, device, err := locateTPM(rest, env)
	if err != nil {
		return approvalKey{}, err
	}
	content, err := readPrivate(path)
	if err != nil {
		return approvalKey{}, err
	}
	signer := tpmSigner{device: device}
	if signer.wrapped, signer.public = parseTPMKey(content); signer.public == nil {
		return approvalKey{}, fmt.Errorf("%s is not a TSS2 PRIVATE KEY file for a key that is fixed to its TPM", path)
	}
	if err := trySigning(ctx, signer); err != nil {
		return approvalKey{}, fmt.Errorf("sign with %s: %w", path, err)
	}
	return approvalKey{signer: signer, mode: "p256-tpm-bridge"}, nil
}

func generateTPM(ctx context.Context, rest string, env Env) error {
	path, device, err := locateTPM(rest, env)
	if err != nil {
		return err
	}
	content, err := patiently(ctx, func() ([]byte, error) {
		return withTPM(device, func(tpm io.ReadWriter) ([]byte, error) {
			parent, _, err := tpm2.CreatePrimary(tpm, tpm2.HandleOwner, tpm2.PCRSelection{}, "", "", tss2.ECCSRKTemplate)
			if err != nil {
				return nil, fmt.Errorf("the TPM gave no storage key: %w; its owner hierarchy must have no password", err)
			}
			defer func() { _ = tpm2.FlushContext(tpm, parent) }()
			private, public, _, _, _, err := tpm2.CreateKey(tpm, parent, tpm2.PCRSelection{}, "", "", tpmKeyTemplate)
			if err != nil {
				return nil, fmt.Errorf("the TPM did not make a P-256 key: %w", err)
			}
			return tss2.EncodeToMemory(public, private)
		})
	})
	if err != nil {
		return err
	}
	return writePrivate(path, content)
}

func locateTPM(rest string, env Env) (path, device string, err error) {
	path, found, err := splitTarget("tpm", rest, "device")
	if err == nil && path == "" {
		err = errors.New("the tpm: URI needs the path of the key's file, as in tpm:keys/approval.tss2")
	}
	return env.path(path), env.path(cmp.Or(found["device"], defaultTPM)), err
}

// parseTPMKey returns nils for anything else than a key that cannot be duplicated out of its TPM.
func parseTPMKey(content []byte) (*tss2.TPMKey, crypto.PublicKey) {
	block, _ := pem.Decode(content)
	if block == nil {
		return nil, nil
	}
	wrapped, err := tss2.ParsePrivateKey(block.Bytes)
	if err != nil || len(wrapped.PublicKey) < 2 {
		return nil, nil
	}
	area, err := tpm2.DecodePublic(wrapped.PublicKey[2:]) // after its length
	if err != nil || area.Attributes&tpm2.FlagFixedTPM == 0 {
		return nil, nil
	}
	public, err := area.Key()
	if err != nil {
		return nil, nil
	}
	return wrapped, public
}

func (s tpmSigner) Public() crypto.PublicKey { return s.public }

func (s tpmSigner) Sign(random io.Reader, digest []byte, opts crypto.SignerOpts) ([]byte, error) {
	return withTPM(s.device, func(tpm io.ReadWriter) ([]byte, error) {
		signer, err := tss2.CreateSigner(tpm, s.wrapped)
		if err != nil {
			return nil, err
		}
		signer.SetSRKTemplate(tss2.ECCSRKTemplate)
		signature, err := signer.Sign(random, digest, opts)
		if err != nil {
			return nil, fmt.Errorf("%w; the key works only on the TPM that made it, until that is cleared", err)
		}
		return signature, nil
	})
}

func withTPM(device string, use func(io.ReadWriter) ([]byte, error)) ([]byte, error) {
	tpm, err := tpm2.OpenTPM(device)
	if err != nil {
		// Not wrapped: a missing device must not pass for a missing key.
		return nil, fmt.Errorf("open the TPM: %s; check that there is one and that this user may use it (often the group tss)", err.Error())
	}
	defer tpm.Close()
	return use(tpm)
}
