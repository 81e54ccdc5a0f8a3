package uniswap

import (
	"fmt"
	"math/big"
	"reflect"

	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/crypto"
)

// Pack builds a call from a function's signature. A struct is a []any, an array is any slice, and
// a number is an int or a *big.Int. It panics if the values do not fit the signature.
func Pack(signature string, values ...any) []byte {
	function, err := abi.ParseSelector(signature)
	check(signature, err)
	if len(values) != len(function.Inputs) {
		check(signature, fmt.Errorf("got %d values", len(values)))
	}
	arguments, converted := make(abi.Arguments, len(values)), make([]any, len(values))
	for i, input := range function.Inputs {
		arguments[i].Type, err = abi.NewType(input.Type, input.InternalType, input.Components)
		check(signature, err)
		converted[i] = convert(arguments[i].Type, values[i]).Interface()
	}
	data, err := arguments.Pack(converted...)
	check(signature, err)
	return append(crypto.Keccak256([]byte(signature))[:4:4], data...)
}

// Encode is Pack with no selector, for types such as "address,uint256".
func Encode(types string, values ...any) []byte {
	return Pack("f("+types+")", values...)[4:]
}

// Max returns the largest unsigned integer of so many bits.
func Max(bits uint) *big.Int {
	n := new(big.Int).Lsh(big.NewInt(1), bits)
	return n.Sub(n, big.NewInt(1))
}

// convert turns a value into the Go type that the abi package wants.
func convert(t abi.Type, value any) reflect.Value {
	given, wanted := reflect.ValueOf(value), reflect.New(t.GetType()).Elem()
	switch n, isInt := value.(int); {
	case t.T == abi.TupleTy:
		if given.Len() != len(t.TupleElems) {
			check(t.String(), fmt.Errorf("got %d fields", given.Len()))
		}
		for i, field := range t.TupleElems {
			wanted.Field(i).Set(convert(*field, given.Index(i).Interface()))
		}
	case t.T == abi.SliceTy:
		for i := range given.Len() {
			wanted = reflect.Append(wanted, convert(*t.Elem, given.Index(i).Interface()))
		}
	case isInt && wanted.Kind() == reflect.Pointer:
		return reflect.ValueOf(big.NewInt(int64(n)))
	default:
		return given.Convert(wanted.Type())
	}
	return wanted
}

func check(what string, err error) {
	if err != nil {
		panic(fmt.Sprintf("packing %s: %v", what, err))
	}
}
