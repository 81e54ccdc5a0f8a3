package admin

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/go-webauthn/webauthn/protocol/webauthncbor"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

var b64 = base64.RawURLEncoding.EncodeToString

// authenticator gives the answers that a browser would never pass on. Chromium's own are tested end to end.
type authenticator struct {
	t       *testing.T
	key     *ecdsa.PrivateKey
	id      []byte
	origin  string
	flags   byte
	counter uint32
}

const userPresent, userVerified, hasCredential = 0x01, 0x04, 0x40

func newAuthenticator(t *testing.T) *authenticator {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	return &authenticator{t: t, key: key, id: []byte(rand.Text()), origin: origin, flags: userPresent | userVerified}
}

func (a *authenticator) data(kind, challenge string, flags byte) (client, own []byte) {
	client, _ = json.Marshal(object{"type": kind, "challenge": challenge, "origin": a.origin})
	domain := sha256.Sum256([]byte("localhost"))
	a.counter++
	return client, binary.BigEndian.AppendUint32(append(domain[:], a.flags|flags), a.counter)
}

func (a *authenticator) credential(response object) object {
	return object{"id": b64(a.id), "rawId": b64(a.id), "type": "public-key", "response": response}
}

func (a *authenticator) create(s *site) object {
	options := s.ok(s.operate("POST", "/api/passkeys/options", nil)).get("options")
	require.JSONEq(a.t, `[{"type":"public-key","alg":-7}]`, options.Get("pubKeyCredParams").Raw, "only P-256 is offered")
	client, own := a.data("webauthn.create", options.Get("challenge").Str, hasCredential)
	point, _ := a.key.PublicKey.Bytes()
	cose, _ := webauthncbor.Marshal(map[int]any{1: 2, 3: -7, -1: 1, -2: point[1:33], -3: point[33:]})
	own = slices.Concat(own, make([]byte, 16), []byte{0, byte(len(a.id))}, a.id, cose)
	attestation, _ := webauthncbor.Marshal(object{"fmt": "none", "attStmt": object{}, "authData": own})
	return a.credential(object{"clientDataJSON": b64(client), "attestationObject": b64(attestation)})
}

func (a *authenticator) sign(challenge []byte) object {
	client, own := a.data("webauthn.get", b64(challenge), 0)
	clientHash := sha256.Sum256(client)
	hash := sha256.Sum256(slices.Concat(own, clientHash[:]))
	signature, err := ecdsa.SignASN1(rand.Reader, a.key, hash[:])
	require.NoError(a.t, err)
	return a.credential(object{"clientDataJSON": b64(client), "authenticatorData": b64(own), "signature": b64(signature)})
}

// answer signs what a refusal asks for.
func (a *authenticator) answer(asked reply) object {
	require.Equal(a.t, "passkey_required", asked.get("error").Str, asked.text())
	challenge, err := base64.RawURLEncoding.DecodeString(asked.get("options.challenge").Str)
	require.NoError(a.t, err)
	return a.sign(challenge)
}

func (s *site) firstPasskey() *authenticator {
	key := newAuthenticator(s.t)
	s.ok(s.operate("POST", "/api/passkeys", object{"name": "First", "credential": key.create(s)}))
	return key
}

func (s *site) approve(hold ledger.Hold, assertion object) reply {
	body := object{"salt": hold.Salt}
	if assertion != nil {
		body["assertion"] = assertion
	}
	return s.operate("POST", "/api/holds/"+hold.ID+"/approve", body)
}

func TestOnlyAVerifiedSignatureOverThatHoldApprovesIt(t *testing.T) {
	s := newSite(t)
	hold, other := s.hold(payment(40)), s.hold(payment(41))
	s.refused(s.approve(hold, nil), "no_passkey")
	key := s.firstPasskey()
	s.refused(s.approve(hold, nil), "passkey_required")
	s.refused(s.approve(hold, key.sign(other.Challenge())), "passkey_refused")

	for _, spoil := range []func(*authenticator){
		func(a *authenticator) { a.flags = userPresent },
		func(a *authenticator) { a.origin = "http://localhost:3000" },
		func(a *authenticator) { a.key = newAuthenticator(t).key },
		func(a *authenticator) { a.counter = 0 },
	} {
		bad := *key
		spoil(&bad)
		s.refused(s.approve(hold, bad.sign(hold.Challenge())), "passkey_refused")
	}
	key.origin = "http://localhost:3000" // a Host header does not move the origin
	s.refused(s.do("POST", "/api/holds/"+hold.ID+"/approve", object{"salt": hold.Salt, "assertion": key.sign(hold.Challenge())},
		"Authorization", "Bearer "+operatorToken, "Host", "localhost:3000"), "passkey_refused")
	require.Equal(t, ledger.HoldWaiting, s.hold(payment(40)).State)

	key.origin = origin
	signed := key.answer(s.approve(hold, nil))
	s.ok(s.approve(hold, signed))
	require.NoError(t, s.reserve(payment(40), ledger.Human{AboveUSD: payment(1).CostUSD, TTL: time.Hour}))
	require.Contains(t, s.page("/api/audit/export"), signed["response"].(object)["signature"])

	again := s.hold(payment(40))
	s.refused(s.approve(hold, signed), "gone")
	s.refused(s.approve(again, signed), "passkey_refused")
}

func TestOnceThereIsAPasskeyTheTokenAloneAddsAndRemovesNone(t *testing.T) {
	s := newSite(t)
	early := object{"name": "Early", "credential": newAuthenticator(t).create(s)}
	first, second, thief := s.firstPasskey(), newAuthenticator(t), newAuthenticator(t)
	s.refused(s.operate("POST", "/api/passkeys", early), "passkey_refused")

	wanted := object{"name": "Second", "credential": second.create(s)}
	stolen := object{"name": "Thief", "credential": thief.create(s)}
	stolen["assertion"] = thief.answer(s.operate("POST", "/api/passkeys", stolen))
	s.refused(s.operate("POST", "/api/passkeys", stolen), "passkey_refused")
	wanted["assertion"] = first.answer(s.operate("POST", "/api/passkeys", wanted))
	stolen["assertion"] = wanted["assertion"]
	s.refused(s.operate("POST", "/api/passkeys", stolen), "passkey_refused")
	s.ok(s.operate("POST", "/api/passkeys", wanted))

	removal := object{"assertion": second.answer(s.operate("DELETE", "/api/passkeys/"+b64(first.id), nil))}
	s.refused(s.operate("DELETE", "/api/passkeys/"+b64(second.id), removal), "passkey_refused")
	s.ok(s.operate("DELETE", "/api/passkeys/"+b64(first.id), removal))

	hold := s.hold(payment(40))
	s.refused(s.approve(hold, first.sign(hold.Challenge())), "passkey_refused")
	s.ok(s.approve(hold, second.sign(hold.Challenge())))
}

func TestAnotherDomainKeepsThePasskeysAndAnotherTokenDropsThem(t *testing.T) {
	s := newSite(t)
	key, hold := s.firstPasskey(), s.hold(payment(40))
	s.config.Admin.PublicURL = "https://ops.example"
	require.Contains(t, s.approve(hold, nil).text(), "made for localhost")
	s.config.Admin.PublicURL = "http://192.0.2.1:8646"
	s.refused(s.approve(hold, nil), "no_domain")
	s.config.Admin.PublicURL = ""
	require.Contains(t, s.do("GET", "/approvals", nil, "Authorization", "Bearer "+operatorToken, "Host", "127.0.0.1:8646").text(),
		`href="http://localhost:8646/approvals"`)

	s.config.Admin.TokenSHA256 = digest("fno_new")
	s.refused(s.do("POST", "/api/holds/"+hold.ID+"/approve", object{"salt": hold.Salt, "assertion": key.sign(hold.Challenge())},
		"Authorization", "Bearer fno_new"), "no_passkey")
}
