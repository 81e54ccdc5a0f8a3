//go:build cgo

package keys

import (
	"encoding/asn1"
	"io/fs"
	"net/url"
	"testing"

	"github.com/miekg/pkcs11"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/keys/keystest"
	"github.com/fishnet-rpc/fishnet/internal/keys/token"
)

const testPIN = "s3cret;&%pin"

type softHSM struct {
	module string
	env    Env
}

// startSoftHSM makes an empty token. Tests that use it cannot run in parallel: a process has one
// SoftHSM2, configured by a variable.
func startSoftHSM(t *testing.T) softHSM {
	module, conf := keystest.SoftHSM(t, testPIN)
	t.Setenv("SOFTHSM2_CONF", conf)
	env := newEnv(t, map[string]string{"pin": testPIN})
	write(t, env, "pin", testPIN+"\n")
	return softHSM{module, env}
}

func (h softHSM) uri(key, pin string) string {
	return "pkcs11:token=my%20token;" + key + "?module-path=" + h.module + "&" + pin
}

// join opens a session of the test's own beside those of a key that is open and logged in.
func (h softHSM) join(t *testing.T) (module *pkcs11.Ctx, slot uint, session pkcs11.SessionHandle) {
	module = pkcs11.New(h.module)
	t.Cleanup(module.Destroy)
	slots, err := module.GetSlotList(true)
	require.NoError(t, err)
	session, err = module.OpenSession(slots[0], pkcs11.CKF_SERIAL_SESSION|pkcs11.CKF_RW_SESSION)
	require.NoError(t, err)
	return module, slots[0], session
}

func (h softHSM) newSigner(t *testing.T) Key {
	require.NoError(t, Generate(t.Context(), h.uri("object=signer", "pin-source=pin"), h.env))
	return mustOpen(t, h.uri("object=signer", "pin-source=pin"), h.env)
}

func TestATokenKeySignsForEthereumWhereverItsPINIs(t *testing.T) {
	hsm := startSoftHSM(t)
	require.NoError(t, Generate(t.Context(), hsm.uri("object=signer;id=%00%01", "pin-source=pin"), hsm.env))
	require.ErrorIs(t, Generate(t.Context(), hsm.uri("object=signer", "pin-source=pin"), hsm.env), fs.ErrExist)

	addresses := map[string]bool{}
	for _, uri := range []string{
		hsm.uri("object=signer", "pin-source=file:"+hsm.env.path("pin")),
		hsm.uri("id=%00%01;type=private", "pin-vault=pin"),
		hsm.uri("object=signer", "pin-value="+url.QueryEscape(testPIN)),
	} {
		key := mustOpen(t, uri, hsm.env)
		requireSigns(t, key)
		addresses[key.Address().Hex()] = true
		require.NoError(t, key.Close()) // so that the next must log in itself
		_, err := key.SignDigest(t.Context(), trialDigest)
		require.ErrorIs(t, err, errClosed)
	}
	require.Len(t, addresses, 1)
}

func TestAGeneratedTokenKeyCannotBeReadOut(t *testing.T) {
	hsm := startSoftHSM(t)
	hsm.newSigner(t)
	module, _, session := hsm.join(t)
	require.NoError(t, module.FindObjectsInit(session, []*pkcs11.Attribute{pkcs11.NewAttribute(pkcs11.CKA_CLASS, pkcs11.CKO_PRIVATE_KEY)}))
	found, _, err := module.FindObjects(session, 2)
	require.NoError(t, err)
	require.Len(t, found, 1)

	_, err = module.GetAttributeValue(session, found[0], []*pkcs11.Attribute{pkcs11.NewAttribute(pkcs11.CKA_VALUE, nil)})
	require.Equal(t, pkcs11.Error(pkcs11.CKR_ATTRIBUTE_SENSITIVE), err)
	never, err := module.GetAttributeValue(session, found[0], []*pkcs11.Attribute{pkcs11.NewAttribute(pkcs11.CKA_NEVER_EXTRACTABLE, nil)})
	require.NoError(t, err)
	require.Equal(t, []byte{1}, never[0].Value)
}

func TestATokenKeyThatIsNotSafeToUseIsRefused(t *testing.T) {
	hsm := startSoftHSM(t)
	hsm.newSigner(t)
	module, _, session := hsm.join(t)
	curve, err := asn1.Marshal(token.Secp256k1.OID)
	require.NoError(t, err)
	makePair := func(public, private string, extractable bool) {
		set := pkcs11.NewAttribute
		_, _, err := module.GenerateKeyPair(session, []*pkcs11.Mechanism{pkcs11.NewMechanism(pkcs11.CKM_EC_KEY_PAIR_GEN, nil)},
			[]*pkcs11.Attribute{set(pkcs11.CKA_LABEL, public), set(pkcs11.CKA_EC_PARAMS, curve)},
			[]*pkcs11.Attribute{set(pkcs11.CKA_LABEL, private), set(pkcs11.CKA_SIGN, true), set(pkcs11.CKA_EXTRACTABLE, extractable)})
		require.NoError(t, err)
	}
	makePair("loose", "loose", true)
	makePair("twin", "twin", false)
	makePair("twin", "twin", false)
	makePair("crossed", "half", false)
	makePair("spare", "crossed", false)
	require.NoError(t, GenerateApprover(t.Context(), hsm.uri("object=approval", "pin-source=pin"), hsm.env))

	for label, want := range map[string]string{
		"loose":    "can be extracted",
		"twin":     "several keys",
		"half":     "no public key object",
		"crossed":  "not by the key that was opened",
		"approval": "not on the curve secp256k1",
		"absent":   "fishnet-rpc key create",
	} {
		_, err := Open(t.Context(), hsm.uri("object="+label, "pin-source=pin"), hsm.env)
		require.ErrorContains(t, err, want)
		require.NotContains(t, err.Error(), "s3cret")
	}
}

func TestAWrongPINOrTokenIsExplained(t *testing.T) {
	hsm := startSoftHSM(t)
	_, err := Open(t.Context(), hsm.uri("object=signer", "pin-value=hunter2"), hsm.env)
	require.ErrorContains(t, err, "refused the PIN")
	require.NotContains(t, err.Error(), "hunter2")

	_, err = Open(t.Context(), "pkcs11:token=other;object=signer?pin-source=pin&module-path="+hsm.module, hsm.env)
	require.ErrorContains(t, err, `labelled ["my token"]`)
}

func TestATokenKeyReconnectsButDoesNotRepeatARefusedPIN(t *testing.T) {
	hsm := startSoftHSM(t)
	key := hsm.newSigner(t)
	module, slot, _ := hsm.join(t)
	require.NoError(t, module.CloseAllSessions(slot))
	requireSigns(t, key)

	changePIN := func(from, to string) {
		_, _, session := hsm.join(t)
		require.NoError(t, module.SetPIN(session, from, to))
		require.NoError(t, module.CloseAllSessions(slot))
	}
	changePIN(testPIN, "another")
	_, err := key.SignDigest(t.Context(), trialDigest)
	require.ErrorContains(t, err, "refused the PIN")
	changePIN("another", testPIN)
	_, err = key.SignDigest(t.Context(), trialDigest)
	require.ErrorContains(t, err, "refused the PIN", "offering the PIN again would have succeeded")
}

func TestSignerAndApproverShareATokenAndCloseApart(t *testing.T) {
	hsm := startSoftHSM(t)
	key := hsm.newSigner(t)
	approver := requireLifeCycle(t, hsm.uri("object=approval", "pin-source=pin"), "p256-pkcs11-bridge", hsm.env)
	requireSigns(t, key)
	require.NoError(t, key.Close())
	requireApproves(t, approver, "p256-pkcs11-bridge")
}
