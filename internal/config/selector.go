package config

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

// selectors reads one whitelist entry, sorted and without repeats.
func (v value) selectors() [][4]byte {
	list := [][4]byte{}
	for _, item := range v.items() {
		text, ok := item.text()
		if !ok {
			continue
		}
		selector, err := parseSelector(text)
		if err != nil {
			v.fail("%s: %v", quote(text), err)
		}
		list = append(list, selector)
	}
	slices.SortFunc(list, func(a, b [4]byte) int { return bytes.Compare(a[:], b[:]) })
	return slices.Compact(list)
}

const maxSignatureLength = 4096

var (
	hexSelector = regexp.MustCompile(`^(0[xX])?[0-9a-fA-F]{8}$`)
	function    = regexp.MustCompile(`(?s)^(?:function\s+)?([A-Za-z_$][\w$]*)\s*(\(.*)$`)
	modifiers   = regexp.MustCompile(`(?s)^(\s*(external|public|payable|nonpayable|view|pure|virtual|override)\b)*\s*(returns\s*\([^;]*\))?\s*;?$`)
	elementary  = regexp.MustCompile(`^([a-z]+)([1-9]\d*)?\b`)
	// What may follow a type: array brackets, then a location and a name, which are dropped.
	typeSuffix = regexp.MustCompile(`^((?:\s*\[\s*(?:[1-9]\d*)?\s*\])*)(?:\s+payable\b)?(?:\s+(?:calldata|memory)\b)?\s*([A-Za-z_$][\w$]*)?$`)
	tupleStart = regexp.MustCompile(`^(tuple\s*)?\(`)
)

// parseSelector reads 4 bytes of hex, or a signature as Solidity source or an ABI would spell it.
func parseSelector(text string) ([4]byte, error) {
	if hexSelector.MatchString(text) {
		return [4]byte(common.FromHex(text)), nil
	}
	match := function.FindStringSubmatch(text)
	if match == nil || len(text) > maxSignatureLength {
		return [4]byte{}, errors.New(`this is neither a selector, such as "0xa9059cbb", nor a signature, such as "transfer(address,uint256)"`)
	}
	parameters, rest, err := canonicalTuple(match[2])
	if err != nil {
		return [4]byte{}, err
	}
	if !modifiers.MatchString(rest) {
		return [4]byte{}, fmt.Errorf("%s follows the parameters; give each signature its own quotes", quote(rest))
	}
	return [4]byte(crypto.Keccak256([]byte(match[1] + parameters))), nil
}

// canonicalTuple reads the parenthesised list at the start of text.
func canonicalTuple(text string) (tuple, rest string, err error) {
	depth := 0
	end := strings.IndexFunc(text, func(r rune) bool {
		depth += nesting(r)
		return depth == 0
	})
	if end < 0 {
		return "", "", errors.New("a closing parenthesis is missing")
	}
	types := splitList(text[1:end])
	for i, parameter := range types {
		if types[i], err = canonicalType(parameter); err != nil {
			return "", "", err
		}
	}
	return "(" + strings.Join(types, ",") + ")", text[end+1:], nil
}

func canonicalType(parameter string) (string, error) {
	var base, rest string
	if start := tupleStart.FindString(parameter); start != "" {
		var err error
		if base, rest, err = canonicalTuple(parameter[len(start)-1:]); err != nil {
			return "", err
		}
	} else if match := elementary.FindStringSubmatch(parameter); match != nil {
		base, rest = elementaryType(match[1], match[2]), parameter[len(match[0]):]
	}
	suffix := typeSuffix.FindStringSubmatch(rest)
	if base == "" || suffix == nil {
		return "", fmt.Errorf("%s is not an ABI type; write a struct as (its,fields), a contract as address and an enum as uint8", quote(parameter))
	}
	if name := elementary.FindStringSubmatch(suffix[2]); name != nil && elementaryType(name[1], name[2]) != "" {
		return "", fmt.Errorf("a comma is missing in %s", quote(parameter))
	}
	return base + strings.Join(strings.Fields(suffix[1]), ""), nil
}

// elementaryType returns the canonical name of a type, or "" if there is no such type.
func elementaryType(kind, digits string) string {
	size, _ := strconv.Atoi(digits)
	switch kind {
	case "uint", "int":
		if digits == "" {
			return kind + "256"
		}
		if size%8 == 0 && size <= 256 {
			return kind + digits
		}
	case "bytes":
		if size <= 32 {
			return kind + digits
		}
	case "address", "bool", "string", "function":
		if digits == "" {
			return kind
		}
	}
	return ""
}

// splitList cuts text at the commas that are outside parentheses, and trims the pieces.
func splitList(text string) []string {
	if strings.TrimSpace(text) == "" {
		return nil
	}
	var items []string
	depth, start := 0, 0
	for i, r := range text {
		if depth += nesting(r); r == ',' && depth == 0 {
			items, start = append(items, strings.TrimSpace(text[start:i])), i+1
		}
	}
	return append(items, strings.TrimSpace(text[start:]))
}

func nesting(r rune) int {
	switch r {
	case '(':
		return 1
	case ')':
		return -1
	}
	return 0
}
