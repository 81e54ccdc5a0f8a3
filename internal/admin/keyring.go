package admin

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const keyringKey = "admin/passkeys"

var errKeyringChanged = refuse(http.StatusConflict, "conflict", "The passkeys changed meanwhile. Reload the page and try again.")

// keyring holds the operator's passkeys. It belongs to one operator token, so changing the token
// recovers from a lost passkey and evicts one that a thief of the token added.
type keyring struct {
	Operator common.Hash `json:"operator"`
	User     string      `json:"user"`
	Salt     string      `json:"salt"` // new after each change, so that a signature makes one change only
	Keys     []passkey   `json:"keys"`
}

type passkey struct {
	Name       string              `json:"name"`
	Domain     string              `json:"domain"`
	Added      time.Time           `json:"added"`
	Used       time.Time           `json:"used,omitzero"`
	Credential webauthn.Credential `json:"credential"`
}

// ID names the passkey in URLs and in the audit log.
func (p passkey) ID() string { return base64.RawURLEncoding.EncodeToString(p.Credential.ID) }

func (k *keyring) WebAuthnID() []byte          { return []byte(k.User) }
func (k *keyring) WebAuthnName() string        { return "Fishnet operator" }
func (k *keyring) WebAuthnDisplayName() string { return k.WebAuthnName() }

func (k *keyring) WebAuthnCredentials() (all []webauthn.Credential) {
	for _, key := range k.Keys {
		all = append(all, key.Credential)
	}
	return all
}

func (k *keyring) index(id string) int {
	return slices.IndexFunc(k.Keys, func(p passkey) bool { return p.ID() == id })
}

// challenge is what a passkey signs to make one change to the keyring as it is now.
func (k *keyring) challenge(change string) []byte {
	sum := sha256.Sum256(fmt.Appendf(nil, "fishnet-passkey-change-v1|%s|%s", k.Salt, change))
	return sum[:]
}

func readKeyring(r kv.Reader, operator common.Hash) (*keyring, error) {
	ring := new(keyring)
	if _, err := kv.GetJSON(r, keyringKey, ring); err != nil || ring.Operator == operator {
		return ring, err
	}
	return &keyring{Operator: operator, User: rand.Text(), Salt: rand.Text()}, nil
}

func (s *server) keyring(ctx context.Context) (ring *keyring, err error) {
	operator := s.State().Config.Admin.TokenSHA256
	err = s.Store.View(ctx, func(r kv.Reader) error {
		ring, err = readKeyring(r, operator)
		return err
	})
	return ring, err
}

// editKeyring applies edit, unless a passkey has been added or removed since seen was read.
func (s *server) editKeyring(ctx context.Context, seen *keyring, edit func(*keyring, kv.Tx) error) error {
	return s.Store.Update(ctx, func(tx kv.Tx) error {
		ring, err := readKeyring(tx, seen.Operator)
		if err != nil {
			return err
		}
		if ring.Salt != seen.Salt {
			return errKeyringChanged
		}
		if err := edit(ring, tx); err != nil {
			return err
		}
		return kv.SetJSON(tx, keyringKey, ring)
	})
}
