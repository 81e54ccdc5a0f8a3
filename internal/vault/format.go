package vault

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
)

const (
	currentFormat = 1
	kdfName       = "argon2id"
	cipherName    = "xsalsa20-poly1305"
	saltBytes     = 16

	// The file is read before anything in it is authenticated, so it must not be able to ask for
	// all the machine's memory or for hours of work.
	minMemoryKiB, maxMemoryKiB = 8 << 10, 1 << 20
	maxPasses, maxLanes        = 10, 8
	maxFileBytes               = 16 << 20
	maxValueBytes              = 64 << 10
)

// document is the file. Byte strings are base64.
type document struct {
	Format  int               `json:"format"`
	KDF     derivation        `json:"kdf"`
	Cipher  string            `json:"cipher"`
	Entries map[string][]byte `json:"entries"`
	Seal    []byte            `json:"seal"`
	// Checksum needs no key. Without it a flipped bit in the salt would pass for a wrong password.
	Checksum []byte `json:"checksum"`
}

// derivation says how the password becomes the key.
type derivation struct {
	Name      string `json:"name"`
	MemoryKiB uint32 `json:"memory_kib"`
	Passes    uint32 `json:"passes"`
	Lanes     uint8  `json:"lanes"`
	Salt      []byte `json:"salt"`
}

var namePattern = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.-]{0,62}$`)

// CheckName says whether name can name an entry. The error does not quote it, since it may be a
// secret typed in the wrong place; for the same reason a name is too short to be a hex key.
func CheckName(name string) error {
	if !namePattern.MatchString(name) {
		return errors.New("a vault entry's name is 1 to 63 letters, digits, '_', '.' or '-', and does not start with '.' or '-'")
	}
	return nil
}

func parseDocument(path string, content []byte) (*document, error) {
	// The version is read alone, because a later format may change every other field.
	var version struct{ Format int }
	if err := json.Unmarshal(content, &version); err != nil || version.Format < 1 {
		return nil, damaged(path, "it is not JSON with a format number")
	}
	if version.Format > currentFormat {
		return nil, fmt.Errorf("vault %s has format %d, from a newer release; this one reads up to format %d, so upgrade fishnet-rpc",
			path, version.Format, currentFormat)
	}
	var d document
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&d); err != nil {
		return nil, damaged(path, "a field is unknown or has the wrong form")
	}
	if problem := d.problem(); problem != "" {
		return nil, damaged(path, problem)
	}
	return &d, nil
}

func (d *document) problem() string {
	switch kdf := d.KDF; {
	case kdf.Name != kdfName || d.Cipher != cipherName:
		return "it does not name " + kdfName + " and " + cipherName
	case kdf.MemoryKiB < minMemoryKiB || kdf.MemoryKiB > maxMemoryKiB:
		return fmt.Sprintf("memory_kib is %d, outside %d to %d", kdf.MemoryKiB, minMemoryKiB, maxMemoryKiB)
	case kdf.Passes < 1 || kdf.Passes > maxPasses:
		return fmt.Sprintf("passes is %d, outside 1 to %d", kdf.Passes, maxPasses)
	case kdf.Lanes < 1 || kdf.Lanes > maxLanes:
		return fmt.Sprintf("lanes is %d, outside 1 to %d", kdf.Lanes, maxLanes)
	case len(kdf.Salt) != saltBytes:
		return fmt.Sprintf("the salt has %d bytes, not %d", len(kdf.Salt), saltBytes)
	case d.Entries == nil:
		return "it has no list of entries"
	case slices.ContainsFunc(d.names(), func(name string) bool { return CheckName(name) != nil }):
		return "an entry has an impossible name"
	case !bytes.Equal(d.Checksum, d.checksum()):
		return "its checksum does not match"
	}
	return ""
}

func (d *document) names() []string { return slices.Sorted(maps.Keys(d.Entries)) }

// digest covers all but the seal and the checksum, however the JSON is laid out.
func (d *document) digest() []byte {
	text := fmt.Appendf(nil, "fishnet-vault-v1|%s|%d|%d|%d|%x|%s\n",
		d.KDF.Name, d.KDF.MemoryKiB, d.KDF.Passes, d.KDF.Lanes, d.KDF.Salt, d.Cipher)
	for _, name := range d.names() {
		text = fmt.Appendf(text, "%s|%x\n", name, d.Entries[name])
	}
	sum := sha256.Sum256(text)
	return sum[:]
}

func (d *document) checksum() []byte {
	sum := sha256.Sum256(append(d.digest(), d.Seal...))
	return sum[:]
}

func damaged(path, how string) error {
	return fmt.Errorf("vault %s is %w: %s; restore it from a backup", path, errDamaged, how)
}
