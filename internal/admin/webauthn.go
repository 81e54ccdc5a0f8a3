package admin

import (
	"encoding/base64"
	"encoding/json"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

var errNoPasskey = refuse(http.StatusConflict, "no_passkey", "Approving needs a passkey. Add one on the Approvals page first.")

// passkeyOrigin is the one origin at which passkeys work. It never comes from a request's headers:
// a passkey for localhost also answers a page that an agent serves on another port.
func (s *server) passkeyOrigin(r *http.Request) *url.URL {
	origin := &url.URL{Scheme: "http", Host: "localhost"}
	if public, err := url.Parse(s.State().Config.Admin.PublicURL); err == nil && public.Host != "" {
		origin.Scheme, origin.Host = public.Scheme, strings.ToLower(public.Host)
	} else if local, ok := r.Context().Value(http.LocalAddrContextKey).(net.Addr); ok {
		if _, port, err := net.SplitHostPort(local.String()); err == nil {
			origin.Host += ":" + port
		}
		if r.TLS != nil {
			origin.Scheme = "https"
		}
	}
	origin.Host = strings.TrimSuffix(origin.Host, map[string]string{"http": ":80", "https": ":443"}[origin.Scheme])
	return origin
}

func (s *server) relyingParty(r *http.Request) (*webauthn.WebAuthn, error) {
	origin := s.passkeyOrigin(r)
	party, err := webauthn.New(&webauthn.Config{
		RPID: origin.Hostname(), RPDisplayName: "Fishnet RPC", RPOrigins: []string{origin.String()},
		AuthenticatorSelection: protocol.AuthenticatorSelection{
			UserVerification: protocol.VerificationRequired, ResidentKey: protocol.ResidentKeyRequirementPreferred,
		},
	})
	if err != nil {
		return nil, refuse(http.StatusConflict, "no_domain",
			"Passkeys need a domain name, and %s is none. Set admin.public_url to localhost or to an https name.", origin.Hostname())
	}
	return party, nil
}

// evidence lets a reader of the audit log check a passkey's signature again.
type evidence struct {
	Passkey   string          `json:"passkey"`
	PublicKey []byte          `json:"public_key_cose"`
	Assertion json.RawMessage `json:"assertion"`
}

// confirm checks that a passkey in ring signed challenge. Without an assertion, its error carries
// the options with which the browser gets one.
func (s *server) confirm(r *http.Request, ring *keyring, challenge []byte, assertion json.RawMessage) (*evidence, error) {
	party, err := s.relyingParty(r)
	switch {
	case err != nil:
		return nil, err
	case len(ring.Keys) == 0:
		return nil, errNoPasskey
	case !slices.ContainsFunc(ring.Keys, func(p passkey) bool { return p.Domain == party.Config.RPID }):
		return nil, refuse(http.StatusConflict, "no_passkey",
			"The passkeys were made for %s, not %s. Restore admin.public_url, or change the operator token to start afresh.",
			ring.Keys[0].Domain, party.Config.RPID)
	}
	options, ceremony, err := party.BeginLogin(ring, webauthn.WithChallenge(challenge))
	if err != nil {
		return nil, err
	}
	if len(assertion) == 0 {
		asked := refuse(http.StatusForbidden, "passkey_required", "This needs a passkey's signature. Do it on the dashboard.")
		asked.options = options.Response
		return nil, asked
	}

	parsed, err := protocol.ParseCredentialRequestResponseBytes(assertion)
	if err != nil {
		return nil, passkeyRefused(err)
	}
	credential, err := party.ValidateLogin(ring, *ceremony, parsed)
	if err != nil {
		return nil, passkeyRefused(err)
	}
	if credential.Authenticator.CloneWarning {
		return nil, refuse(http.StatusForbidden, "passkey_refused", "The passkey's counter did not rise, so it may have been copied.")
	}
	id := base64.RawURLEncoding.EncodeToString(credential.ID)
	err = s.editKeyring(r.Context(), ring, func(ring *keyring, tx kv.Tx) error {
		key := &ring.Keys[ring.index(id)]
		key.Credential, key.Used = *credential, tx.Now()
		return nil
	})
	return &evidence{id, credential.PublicKey, assertion}, err
}

func passkeyRefused(cause error) error {
	return refuse(http.StatusForbidden, "passkey_refused", "The passkey's answer was refused: %s.", plain(cause.Error()))
}
