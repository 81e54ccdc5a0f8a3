package admin

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/protocol/webauthncose"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const (
	maxPasskeys  = 10
	maxNameRunes = 40
)

// registration derives the ceremony from the keyring, so that any instance can finish it.
func registration(party *webauthn.WebAuthn, ring *keyring) (*protocol.CredentialCreation, *webauthn.SessionData, error) {
	return party.BeginRegistration(ring,
		webauthn.WithCredentialParameters([]protocol.CredentialParameter{{Type: protocol.PublicKeyCredentialType, Algorithm: webauthncose.AlgES256}}),
		webauthn.WithExclusions(webauthn.Credentials(ring.WebAuthnCredentials()).CredentialDescriptors()),
		func(options *protocol.PublicKeyCredentialCreationOptions) error {
			options.Challenge = ring.challenge("create")
			return nil
		})
}

func (s *server) beginPasskey(_ http.ResponseWriter, r *http.Request) (any, error) {
	party, err := s.relyingParty(r)
	if err != nil {
		return nil, err
	}
	var ring *keyring
	operator := s.State().Config.Admin.TokenSHA256
	err = s.Store.Update(r.Context(), func(tx kv.Tx) error {
		if ring, err = readKeyring(tx, operator); err != nil {
			return err
		}
		if len(ring.Keys) >= maxPasskeys {
			return invalid("There are %d passkeys already. Remove one first.", len(ring.Keys))
		}
		return kv.SetJSON(tx, keyringKey, ring) // the first time, this fixes its salt
	})
	if err != nil {
		return nil, err
	}
	options, _, err := registration(party, ring)
	if err != nil {
		return nil, err
	}
	return object{"options": options.Response}, nil
}

// addPasskey takes the first passkey on the operator token alone. Each later one must be signed for
// by an earlier one, or the token would be enough to approve anything.
func (s *server) addPasskey(_ http.ResponseWriter, r *http.Request) (any, error) {
	var body struct {
		Name       string          `json:"name"`
		Credential json.RawMessage `json:"credential"`
		Assertion  json.RawMessage `json:"assertion"`
	}
	if err := readJSON(r, &body); err != nil {
		return nil, err
	}
	name := strings.TrimSpace(plain(body.Name))
	if name == "" || utf8.RuneCountInString(name) > maxNameRunes {
		return nil, invalid("Give the passkey a name of 1 to %d characters.", maxNameRunes)
	}
	ring, err := s.keyring(r.Context())
	if err != nil {
		return nil, err
	}
	key, err := s.checkCreation(r, ring, body.Credential)
	if err != nil {
		return nil, err
	}
	key.Name = name
	var proof *evidence
	if len(ring.Keys) > 0 {
		change := fmt.Sprintf("add|%s|%x", key.ID(), key.Credential.PublicKey)
		if proof, err = s.confirm(r, ring, ring.challenge(change), body.Assertion); err != nil {
			return nil, err
		}
	}
	return object{"added": key.ID()}, s.changePasskeys(r, ring, "added", key, proof, func(ring *keyring, tx kv.Tx) {
		key.Added = tx.Now()
		ring.Keys = append(ring.Keys, key)
	})
}

func (s *server) checkCreation(r *http.Request, ring *keyring, response []byte) (key passkey, err error) {
	party, err := s.relyingParty(r)
	if err != nil {
		return key, err
	}
	_, ceremony, err := registration(party, ring)
	if err != nil {
		return key, err
	}
	parsed, err := protocol.ParseCredentialCreationResponseBytes(response)
	if err != nil {
		return key, passkeyRefused(err)
	}
	credential, err := party.CreateCredential(ring, *ceremony, parsed)
	if err != nil {
		return key, passkeyRefused(err)
	}
	key = passkey{Domain: party.Config.RPID, Credential: *credential}
	if ring.index(key.ID()) >= 0 || len(ring.Keys) >= maxPasskeys {
		return key, invalid("This passkey is registered already, or there are %d.", maxPasskeys)
	}
	return key, nil
}

func (s *server) removePasskey(_ http.ResponseWriter, r *http.Request) (any, error) {
	var body struct {
		Assertion json.RawMessage `json:"assertion"`
	}
	if err := readJSON(r, &body); err != nil {
		return nil, err
	}
	ring, err := s.keyring(r.Context())
	if err != nil {
		return nil, err
	}
	at := ring.index(r.PathValue("id"))
	if at < 0 {
		return nil, notFound("There is no such passkey.")
	}
	key := ring.Keys[at]
	proof, err := s.confirm(r, ring, ring.challenge("remove|"+key.ID()), body.Assertion)
	if err != nil {
		return nil, err
	}
	return object{"removed": key.ID()}, s.changePasskeys(r, ring, "removed", key, proof, func(ring *keyring, _ kv.Tx) {
		ring.Keys = slices.Delete(ring.Keys, at, at+1)
	})
}

func (s *server) changePasskeys(r *http.Request, seen *keyring, verb string, key passkey, proof *evidence, edit func(*keyring, kv.Tx)) error {
	err := s.editKeyring(r.Context(), seen, func(ring *keyring, tx kv.Tx) error {
		edit(ring, tx)
		ring.Salt = rand.Text()
		return audit.Append(tx, tx.Now(), audit.KindOperator, object{
			"action": "passkey_" + verb, "passkey": key.ID(), "name": key.Name, "public_key_cose": key.Credential.PublicKey, "evidence": proof,
		})
	})
	if err == nil {
		s.Alerts.Raise(alerts.PasskeyChanged, verb+"/"+key.ID(),
			fmt.Sprintf("The passkey %q was %s. If you did not do this, change the operator token.", key.Name, verb))
	}
	return err
}
