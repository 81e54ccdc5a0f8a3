//go:build cgo

package token

import (
	"bytes"
	"crypto/rand"
	"encoding/asn1"
	"errors"
	"fmt"
	"io/fs"
	"math/big"

	"github.com/miekg/pkcs11"
)

const pointBytes = 65

var errPIN = errors.New("the token refused the PIN; correct it before trying again, since tokens lock after a few tries")

// Key is a private key that cannot leave its token.
type Key struct {
	at     Location
	curve  Curve
	module *module // nil once closed
	point  []byte

	connected  bool
	session    pkcs11.SessionHandle
	private    pkcs11.ObjectHandle
	pinRefused bool // a PIN is not offered twice: retries would lock the token
}

// Open finds a key pair. The error wraps fs.ErrNotExist if the token has none.
func Open(at Location, curve Curve) (*Key, error) {
	return newKey(at, curve, func(*Key) error { return nil })
}

// Generate makes a key pair on the token. The error wraps fs.ErrExist if there is one already.
func Generate(at Location, curve Curve) (*Key, error) { return newKey(at, curve, (*Key).generate) }

func newKey(at Location, curve Curve, prepare func(*Key) error) (*Key, error) {
	loaded, err := loadModule(at.Module)
	if err != nil {
		return nil, err
	}
	k := &Key{at: at, curve: curve, module: loaded}
	for _, step := range []func(*Key) error{prepare, (*Key).connect, (*Key).readPoint} {
		if err := step(k); err != nil {
			k.Close()
			return nil, err
		}
	}
	return k, nil
}

// Point returns the public key as the token gave it, which should be uncompressed.
func (k *Key) Point() []byte { return k.point }

// Sign returns a DER signature. A session dies when a token is replugged or a network HSM restarts,
// so after a failure it tries once more on a new one.
func (k *Key) Sign(digest []byte) ([]byte, error) {
	if k.module == nil {
		return nil, errors.New("the key is closed")
	}
	if k.connected {
		if signature, err := k.signOnce(digest); err == nil {
			return signature, nil
		}
	}
	if err := k.connect(); err != nil {
		k.disconnect()
		return nil, err
	}
	return k.signOnce(digest)
}

// Close ends the session. The token logs out when its last session ends.
func (k *Key) Close() {
	if k.module != nil {
		k.disconnect()
		k.module.release()
		k.module, k.at.PIN = nil, ""
	}
}

func (k *Key) signOnce(digest []byte) ([]byte, error) {
	if err := k.module.SignInit(k.session, mechanism(pkcs11.CKM_ECDSA), k.private); err != nil {
		return nil, err
	}
	raw, err := k.module.Sign(k.session, digest)
	if err != nil {
		return nil, err
	}
	half := len(raw) / 2
	return asn1.Marshal(struct{ R, S *big.Int }{new(big.Int).SetBytes(raw[:half]), new(big.Int).SetBytes(raw[half:])})
}

func (k *Key) logIn(flags uint) error {
	k.disconnect()
	if k.pinRefused {
		return errPIN
	}
	slot, err := k.module.findSlot(k.at)
	if err != nil {
		return err
	}
	if k.session, err = k.module.OpenSession(slot, pkcs11.CKF_SERIAL_SESSION|flags); err != nil {
		return fmt.Errorf("open a session: %w", err)
	}
	k.connected = true
	err = k.module.Login(k.session, pkcs11.CKU_USER, k.at.PIN)
	switch code, _ := errors.AsType[pkcs11.Error](err); {
	case err == nil, code == pkcs11.CKR_USER_ALREADY_LOGGED_IN: // a login covers all of a process's sessions
		return nil
	case code == pkcs11.CKR_PIN_INCORRECT, code == pkcs11.CKR_PIN_INVALID, code == pkcs11.CKR_PIN_LEN_RANGE:
		k.pinRefused = true
		return errPIN
	default:
		return fmt.Errorf("log in: %w", err)
	}
}

func (k *Key) disconnect() {
	if k.connected {
		_ = k.module.CloseSession(k.session)
		k.connected, k.private = false, 0
	}
}

func (k *Key) connect() error {
	if err := k.logIn(0); err != nil {
		return err
	}
	private, err := k.find(pkcs11.CKO_PRIVATE_KEY)
	if err != nil {
		return err
	}
	if parameters, err := k.attribute(private, pkcs11.CKA_EC_PARAMS); err != nil || !bytes.Equal(parameters, k.parameters()) {
		return fmt.Errorf("key %s is not on the curve %s", k.at, k.curve.Name)
	}
	if extractable, err := k.attribute(private, pkcs11.CKA_EXTRACTABLE); err != nil || !bytes.Equal(extractable, []byte{0}) {
		return fmt.Errorf("key %s can be extracted from the token; clear its CKA_EXTRACTABLE, or make another", k.at)
	}
	k.private = private
	return nil
}

func (k *Key) readPoint() error {
	public, err := k.find(pkcs11.CKO_PUBLIC_KEY)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("key %s has no public key object with the same label and id; write one to the token", k.at)
	} else if err != nil {
		return err
	}
	if k.point, err = k.attribute(public, pkcs11.CKA_EC_POINT); err != nil {
		return fmt.Errorf("read the public key: %w", err)
	}
	// The standard wraps the point in a DER OCTET STRING. Some modules do not.
	if len(k.point) == pointBytes+2 {
		k.point = k.point[2:]
	}
	return nil
}

func (k *Key) generate() error {
	if err := k.logIn(pkcs11.CKF_RW_SESSION); err != nil {
		return err
	}
	for _, class := range []uint{pkcs11.CKO_PRIVATE_KEY, pkcs11.CKO_PUBLIC_KEY} {
		if _, err := k.find(class); err == nil {
			return presenceError{fmt.Sprintf("the token already has a key %s; use it, or choose another label", k.at), fs.ErrExist}
		} else if !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	id := k.at.ID
	if len(id) == 0 { // other tools pair the two halves by id
		id = make([]byte, 16)
		_, _ = rand.Read(id)
	}
	set := pkcs11.NewAttribute
	both := func(more ...*pkcs11.Attribute) []*pkcs11.Attribute {
		return append(more, set(pkcs11.CKA_TOKEN, true), set(pkcs11.CKA_LABEL, k.at.Label), set(pkcs11.CKA_ID, id))
	}
	_, _, err := k.module.GenerateKeyPair(k.session, mechanism(pkcs11.CKM_EC_KEY_PAIR_GEN),
		both(set(pkcs11.CKA_EC_PARAMS, k.parameters()), set(pkcs11.CKA_VERIFY, true)),
		both(set(pkcs11.CKA_SIGN, true), set(pkcs11.CKA_PRIVATE, true), set(pkcs11.CKA_SENSITIVE, true), set(pkcs11.CKA_EXTRACTABLE, false)))
	if err != nil {
		return fmt.Errorf("the token did not make a %s key: %w", k.curve.Name, err)
	}
	return nil
}

func (k *Key) find(class uint) (pkcs11.ObjectHandle, error) {
	template := []*pkcs11.Attribute{pkcs11.NewAttribute(pkcs11.CKA_CLASS, class)}
	if k.at.Label != "" {
		template = append(template, pkcs11.NewAttribute(pkcs11.CKA_LABEL, k.at.Label))
	}
	if len(k.at.ID) > 0 {
		template = append(template, pkcs11.NewAttribute(pkcs11.CKA_ID, k.at.ID))
	}
	if err := k.module.FindObjectsInit(k.session, template); err != nil {
		return 0, fmt.Errorf("search the token: %w", err)
	}
	found, _, err := k.module.FindObjects(k.session, 2)
	switch err = errors.Join(err, k.module.FindObjectsFinal(k.session)); {
	case err != nil:
		return 0, fmt.Errorf("search the token: %w", err)
	case len(found) == 0:
		return 0, presenceError{fmt.Sprintf("the token has no key %s", k.at), fs.ErrNotExist}
	case len(found) > 1:
		return 0, fmt.Errorf("the token has several keys %s; give both object and id", k.at)
	}
	return found[0], nil
}

func (k *Key) attribute(object pkcs11.ObjectHandle, kind uint) ([]byte, error) {
	values, err := k.module.GetAttributeValue(k.session, object, []*pkcs11.Attribute{pkcs11.NewAttribute(kind, nil)})
	if err != nil {
		return nil, err
	}
	return values[0].Value, nil
}

func (k *Key) parameters() []byte {
	encoded, _ := asn1.Marshal(k.curve.OID) // the OIDs are constants
	return encoded
}

func mechanism(kind uint) []*pkcs11.Mechanism {
	return []*pkcs11.Mechanism{pkcs11.NewMechanism(kind, nil)}
}

// presenceError is fs.ErrExist or fs.ErrNotExist without the word "file".
type presenceError struct {
	message string
	kind    error
}

func (e presenceError) Error() string { return e.message }
func (e presenceError) Unwrap() error { return e.kind }
