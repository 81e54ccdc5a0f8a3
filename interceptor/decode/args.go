package decode

import (
	"encoding/binary"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
)

const wordSize = 32

// args is a view of ABI-encoded values, indexed by word. It copies nothing, so offsets that overlap
// cannot multiply the memory used. Bytes after the last value are ignored, as contracts ignore them.
//
// Routers read some arguments as raw words: past the end of their input, or with the upper bits cut
// off. Anything that could be read in two ways is therefore refused, by a panic with a fault.
type args []byte

// fault is what is wrong with malformed calldata. It unwinds a decoder as far as reading.run.
type fault string

func malformed(format string, values ...any) {
	panic(fault(fmt.Sprintf(format, values...)))
}

// split separates a call's selector from its arguments. Under four bytes, the selector is 0.
func split(data []byte) (uint32, args) {
	if len(data) < 4 {
		return 0, nil
	}
	return binary.BigEndian.Uint32(data), args(data[4:])
}

func (a args) word(i int) []byte {
	if len(a) < (i+1)*wordSize {
		malformed("the arguments end after %d bytes, where %d are needed", len(a), (i+1)*wordSize)
	}
	return a[i*wordSize : (i+1)*wordSize]
}

// need checks that the arguments have at least this many words.
func (a args) need(words int) { a.word(words - 1) }

// tail returns the last size bytes of a word whose other bytes must be zero.
func (a args) tail(i, size int, kind string) []byte {
	word := a.word(i)
	for _, b := range word[:wordSize-size] {
		if b != 0 {
			malformed("%#x is not a valid %s", word, kind)
		}
	}
	return word[wordSize-size:]
}

func (a args) uint256(i int) *big.Int { return new(big.Int).SetBytes(a.word(i)) }
func (a args) uint160(i int) *big.Int { return new(big.Int).SetBytes(a.tail(i, 20, "uint160")) }
func (a args) uint128(i int) *big.Int { return new(big.Int).SetBytes(a.tail(i, 16, "uint128")) }
func (a args) uint8(i int) uint8      { return a.tail(i, 1, "uint8")[0] }

func (a args) address(i int) common.Address { return common.Address(a.tail(i, 20, "address")) }

// token reads the address of a token contract.
func (a args) token(i int) common.Address { return contractToken(a.address(i)) }

// contractToken refuses the stand-ins for ETH. Some routers take a transfer at an address with no
// code for a success, which would pass here for a movement of ETH.
func contractToken(token common.Address) common.Address {
	if token == Native || token == nobody {
		malformed("%s is not a token contract", token)
	}
	return token
}

func (a args) bool(i int) bool {
	b := a.tail(i, 1, "bool")[0]
	if b > 1 {
		malformed("%d is not a valid bool", b)
	}
	return b == 1
}

// size reads an offset or a length, which cannot be more than the data that holds it.
func (a args) size(i int) int {
	n := binary.BigEndian.Uint32(a.tail(i, 4, "offset or length"))
	if uint64(n) > uint64(len(a)) {
		malformed("offset or length %d points outside %d bytes of arguments", n, len(a))
	}
	return int(n)
}

// at follows the offset in word i, to a struct with dynamic members.
func (a args) at(i int) args { return a[a.size(i):] }

// from returns the arguments from word i on, for a struct that is encoded in place.
func (a args) from(i int) args {
	a.word(i)
	return a[i*wordSize:]
}

func (a args) bytes(i int) []byte {
	value := a.at(i)
	n := value.size(0)
	if wordSize+n > len(value) {
		malformed("a value of %d bytes runs past the end of the arguments", n)
	}
	return value[wordSize : wordSize+n]
}

// list follows the offset in word i to an array, and returns its items and their number.
func (a args) list(i int) (args, int) {
	value := a.at(i)
	n := value.size(0)
	if n > maxItems {
		malformed("an array has %d items, and the limit is %d", n, maxItems)
	}
	value.need(1 + n)
	return value[wordSize:], n
}

// tokens reads an address[] of at least the given number of token contracts.
func (a args) tokens(i, least int) []common.Address {
	items, n := a.list(i)
	if n < least {
		malformed("a path has %d tokens, and needs at least %d", n, least)
	}
	path := make([]common.Address, n)
	for j := range path {
		path[j] = items.token(j)
	}
	return path
}
