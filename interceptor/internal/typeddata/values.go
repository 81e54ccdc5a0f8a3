package typeddata

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/signer/core/apitypes"
)

// record is a parsed struct in the shape that apitypes hashes. An address is a checksummed string,
// an integer a *big.Int, a bytes32 a []byte and an array a []any. The accessors below may be used
// only for fields of the type that the record was read as.
type record = map[string]any

func address(r record, name string) common.Address { return common.HexToAddress(r[name].(string)) }

// number returns a copy, so that nothing done with it changes what is hashed.
func number(r record, name string) *big.Int { return new(big.Int).Set(r[name].(*big.Int)) }

// records returns the entries of an array of structs, or a single struct as one entry.
func records(r record, name string) []record {
	array, isArray := r[name].([]any)
	if !isArray {
		return []record{r[name].(record)}
	}
	entries := make([]record, len(array))
	for i, entry := range array {
		entries[i] = entry.(record)
	}
	return entries
}

var (
	integerBits = map[string]int{"uint48": 48, "uint160": 160, "uint256": 256}

	integerPattern = regexp.MustCompile(`^([0-9]{1,100}|0x[0-9a-fA-F]{1,100})$`)
	addressPattern = regexp.MustCompile(`^0x[0-9a-fA-F]{40}$`)
	wordPattern    = regexp.MustCompile(`^0x[0-9a-fA-F]{64}$`)
)

// readStruct follows types, which are ours and not the agent's, so its depth is bounded.
func readStruct(raw json.RawMessage, name string, types apitypes.Types, path string) (record, error) {
	members, err := readMembers(raw, path, namesOf(types[name])...)
	if err != nil {
		return nil, err
	}
	values := make(record, len(members))
	for _, field := range types[name] {
		if values[field.Name], err = readValue(members[field.Name], field.Type, types, path+"."+field.Name); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func readValue(raw json.RawMessage, kind string, types apitypes.Types, path string) (any, error) {
	if element, isArray := strings.CutSuffix(kind, "[]"); isArray {
		return readEntries(raw, element, types, path)
	}
	switch kind {
	case "string":
		return readString(raw, path)
	case "address":
		return readAddress(raw, path)
	case "bytes32":
		text, _ := readString(raw, path)
		if !wordPattern.MatchString(text) {
			return nil, mismatch(raw, path, "0x and 64 hex digits")
		}
		return common.FromHex(text), nil
	}
	if bits, isInteger := integerBits[kind]; isInteger {
		return readInteger(raw, bits, path)
	}
	return readStruct(raw, kind, types, path)
}

func readEntries(raw json.RawMessage, kind string, types apitypes.Types, path string) ([]any, error) {
	entries, err := readArray(raw, path)
	if err != nil {
		return nil, err
	}
	if len(entries) == 0 || len(entries) > maxBatchEntries {
		return nil, fmt.Errorf("%s has %d entries; give 1 to %d", path, len(entries), maxBatchEntries)
	}
	values := make([]any, len(entries))
	for i, entry := range entries {
		if values[i], err = readValue(entry, kind, types, fmt.Sprintf("%s[%d]", path, i)); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// readInteger takes a bare JSON number by its digits, never through a float.
func readInteger(raw json.RawMessage, bits int, path string) (*big.Int, error) {
	text, err := readString(raw, path)
	if err != nil {
		text = string(raw)
	}
	if !integerPattern.MatchString(text) {
		return nil, mismatch(raw, path, "a whole number, not negative, in decimal digits or 0x hex")
	}
	value := new(big.Int)
	if digits, isHex := strings.CutPrefix(text, "0x"); isHex {
		value.SetString(digits, 16)
	} else {
		value.SetString(text, 10)
	}
	if value.BitLen() > bits {
		return nil, mismatch(raw, path, fmt.Sprintf("a number that fits in uint%d", bits))
	}
	return value, nil
}

func readAddress(raw json.RawMessage, path string) (string, error) {
	text, _ := readString(raw, path)
	if !addressPattern.MatchString(text) {
		return "", mismatch(raw, path, "an address: 0x and 40 hex digits")
	}
	digits, checksummed := text[2:], common.HexToAddress(text).Hex()
	if text != checksummed && digits != strings.ToLower(digits) && digits != strings.ToUpper(digits) {
		return "", mismatch(raw, path, "an address with a correct checksum; check it for a typo")
	}
	return checksummed, nil
}

func readString(raw json.RawMessage, path string) (string, error) {
	var text *string
	if json.Unmarshal(raw, &text) != nil || text == nil {
		return "", mismatch(raw, path, "a string")
	}
	return *text, nil
}

func readArray(raw json.RawMessage, path string) ([]json.RawMessage, error) {
	var entries []json.RawMessage
	if json.Unmarshal(raw, &entries) != nil || entries == nil {
		return nil, mismatch(raw, path, "an array")
	}
	return entries, nil
}

// readObject refuses a repeated key, which one reader takes first and another last.
func readObject(raw json.RawMessage, path string) (map[string]json.RawMessage, error) {
	decoder := json.NewDecoder(bytes.NewReader(raw))
	if open, err := decoder.Token(); err != nil || open != json.Delim('{') {
		return nil, mismatch(raw, path, "an object")
	}
	members := map[string]json.RawMessage{}
	for decoder.More() {
		token, err := decoder.Token()
		key, isKey := token.(string)
		var value json.RawMessage
		if err != nil || !isKey || decoder.Decode(&value) != nil {
			return nil, mismatch(raw, path, "an object")
		}
		if members[key] != nil {
			return nil, fmt.Errorf("%s has %.40q twice", path, key)
		}
		members[key] = value
	}
	return members, nil
}

// readMembers reads an object that has exactly the given keys.
func readMembers(raw json.RawMessage, path string, names ...string) (map[string]json.RawMessage, error) {
	members, err := readObject(raw, path)
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if members[name] == nil {
			return nil, fmt.Errorf("%s has no %q", path, name)
		}
	}
	for _, key := range sortedKeys(members) {
		if !slices.Contains(names, key) {
			return nil, fmt.Errorf("%s has %.40q, which would not be signed; remove it", path, key)
		}
	}
	return members, nil
}

func sortedKeys(members map[string]json.RawMessage) []string {
	return slices.Sorted(maps.Keys(members))
}

func mismatch(raw json.RawMessage, path, want string) error {
	return fmt.Errorf("%s is %.90s, but must be %s", path, []byte(raw), want)
}
