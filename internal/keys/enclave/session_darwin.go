//go:build cgo

package enclave

/*
#cgo LDFLAGS: -framework CoreFoundation -framework Security
#include <stdint.h>
#include <string.h>
#include <CoreFoundation/CoreFoundation.h>
#include <Security/Security.h>

// Only plain C types cross into Go. A result is a length, or a negative status.

static long failure(CFErrorRef error) {
	long code = error ? CFErrorGetCode(error) : -1;
	if (error) CFRelease(error);
	return code < 0 ? code : -1;
}

static long take(CFDataRef data, CFErrorRef error, uint8_t *out, long room) {
	if (!data) return failure(error);
	long length = CFDataGetLength(data);
	if (length <= room) memcpy(out, CFDataGetBytePtr(data), length);
	CFRelease(data);
	return length <= room ? length : -1;
}

static CFDictionaryRef dictionary(const void **names, const void **values, long count) {
	return CFDictionaryCreate(NULL, names, values, count, &kCFTypeDictionaryKeyCallBacks, &kCFTypeDictionaryValueCallBacks);
}

static long session_create(uintptr_t *handle, uint8_t *point, long room) {
	CFErrorRef error = NULL;
	SecAccessControlRef control = SecAccessControlCreateWithFlags(NULL, kSecAttrAccessibleWhenUnlockedThisDeviceOnly,
		kSecAccessControlPrivateKeyUsage | kSecAccessControlUserPresence, &error);
	if (!control) return failure(error);
	int size = 256;
	CFNumberRef bits = CFNumberCreate(NULL, kCFNumberIntType, &size);
	const void *privateNames[] = {kSecAttrIsPermanent, kSecAttrAccessControl};
	const void *privateValues[] = {kCFBooleanFalse, control};
	CFDictionaryRef privateKey = dictionary(privateNames, privateValues, 2);
	const void *names[] = {kSecAttrKeyType, kSecAttrKeySizeInBits, kSecAttrTokenID, kSecPrivateKeyAttrs};
	const void *values[] = {kSecAttrKeyTypeECSECPrimeRandom, bits, kSecAttrTokenIDSecureEnclave, privateKey};
	CFDictionaryRef request = dictionary(names, values, 4);
	SecKeyRef key = SecKeyCreateRandomKey(request, &error);
	CFRelease(request);
	CFRelease(privateKey);
	CFRelease(bits);
	CFRelease(control);
	if (!key) return failure(error);
	*handle = (uintptr_t)key;
	SecKeyRef publicKey = SecKeyCopyPublicKey(key);
	if (!publicKey) return -1;
	CFDataRef encoded = SecKeyCopyExternalRepresentation(publicKey, &error);
	CFRelease(publicKey);
	return take(encoded, error, point, room);
}

static long session_sign(uintptr_t handle, uint8_t *digest, long length, uint8_t *signature, long room) {
	CFErrorRef error = NULL;
	CFDataRef input = CFDataCreate(NULL, digest, length);
	CFDataRef output = SecKeyCreateSignature((SecKeyRef)handle, kSecKeyAlgorithmECDSASignatureDigestX962, input, &error);
	CFRelease(input);
	return take(output, error, signature, room);
}
*/
import "C"

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"fmt"
	"io"
)

// Built says whether this build can reach a Secure Enclave.
const Built = true

// sessionKey is never released: it is meant to last as long as the process.
type sessionKey struct {
	handle C.uintptr_t
	public *ecdsa.PublicKey
}

func newSessionKey() (crypto.Signer, error) {
	var handle C.uintptr_t
	point := make([]byte, 65)
	if status := C.session_create(&handle, (*C.uint8_t)(&point[0]), C.long(len(point))); status < 0 {
		return nil, fmt.Errorf("the Secure Enclave made no session key (status %d); it needs a Mac that has one, and an unlocked login session", status)
	}
	public, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), point)
	if err != nil {
		return nil, fmt.Errorf("read the Secure Enclave session key: %w", err)
	}
	return sessionKey{handle, public}, nil
}

func (k sessionKey) Public() crypto.PublicKey { return k.public }

func (k sessionKey) Sign(_ io.Reader, digest []byte, _ crypto.SignerOpts) ([]byte, error) {
	signature := make([]byte, 72) // the longest DER signature on P-256
	length := C.session_sign(k.handle, (*C.uint8_t)(&digest[0]), C.long(len(digest)), (*C.uint8_t)(&signature[0]), C.long(len(signature)))
	if length < 0 {
		return nil, fmt.Errorf("the Secure Enclave did not sign (status %d); the prompt may have been dismissed", length)
	}
	return signature[:length], nil
}
