package config

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ethereum/go-ethereum/common"
)

var addressPattern = regexp.MustCompile(`^0[xX][0-9a-fA-F]{40}$`)

// ParseAddress reads an address in lower case, in upper case, or in mixed case with a right EIP-55
// checksum.
func ParseAddress(text string) (common.Address, error) {
	text = strings.TrimSpace(text)
	if !addressPattern.MatchString(text) {
		return common.Address{}, fmt.Errorf("%s is not an address, which is 0x and 40 hex digits", quote(text))
	}
	address, digits := common.HexToAddress(text), text[2:]
	if digits != strings.ToLower(digits) && digits != strings.ToUpper(digits) && digits != address.Hex()[2:] {
		// The corrected spelling is not offered: it would bless a mistyped digit.
		return common.Address{}, fmt.Errorf("%s has a wrong checksum, so it is probably mistyped; copy it again from its source", text)
	}
	return address, nil
}

func (v value) parseAddress() (common.Address, bool) {
	text, ok := v.text()
	if !ok {
		return common.Address{}, false
	}
	address, err := ParseAddress(text)
	if err != nil {
		v.fail("%v", err)
	}
	return address, err == nil
}

// address reads an optional address, which "" unsets.
func (v value) address(target *common.Address) {
	if text, ok := v.text(); ok && text == "" {
		*target = common.Address{}
	} else if address, ok := v.parseAddress(); ok {
		*target = address
	}
}

// addresses reads a list, and sorts it.
func (v value) addresses(target *[]common.Address) {
	if !v.given() {
		return
	}
	var list []common.Address
	for _, item := range v.items() {
		if address, ok := item.parseAddress(); ok {
			list = append(list, address)
		}
	}
	slices.SortFunc(list, func(a, b common.Address) int { return bytes.Compare(a[:], b[:]) })
	for i := 1; i < len(list); i++ {
		if list[i] == list[i-1] {
			v.fail("%s is listed twice; keep one", list[i])
		}
	}
	*target = list
}

// byAddress reads a table whose keys are addresses. A given table replaces the target whole.
func byAddress[T any](v value, target *map[common.Address]T, read func(value) T) {
	if !v.given() {
		return
	}
	table := map[common.Address]T{}
	first := map[common.Address]value{}
	for _, entry := range v.entries() {
		address, err := ParseAddress(entry.name())
		if err != nil {
			entry.fail("%v", err)
		} else if other, twice := first[address]; twice {
			entry.fail("is listed twice, also as %s; join the two entries", v.reader.locate(other.path))
		} else {
			first[address], table[address] = entry, read(entry)
		}
	}
	*target = table
}
