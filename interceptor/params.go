package interceptor

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// positional decodes params into args, of which the first `required` must be there and not null.
func positional(params json.RawMessage, required int, args ...any) error {
	var given []json.RawMessage
	if len(params) > 0 && json.Unmarshal(params, &given) != nil {
		return invalid("params must be an array")
	}
	for n, arg := range args {
		if n >= len(given) || isNull(given[n]) {
			if n < required {
				return invalid("parameter %d is missing", n+1)
			}
		} else if err := json.Unmarshal(given[n], arg); err != nil {
			return invalid("parameter %d: %v", n+1, plainJSONError(err))
		}
	}
	return nil
}

func plainJSONError(err error) error {
	if wrong := (*json.UnmarshalTypeError)(nil); errors.As(err, &wrong) {
		return fmt.Errorf("%s cannot be a JSON %s", strings.TrimSpace("the value "+wrong.Field), wrong.Value)
	}
	return err
}

func isNull(value json.RawMessage) bool {
	return len(value) == 0 || string(value) == "null"
}

// transaction is what a client sends. Its gas, fees and nonce are about a transaction that is never
// made, so they are not read.
type transaction struct {
	From, To, Value, Data, Input, ChainID, Type json.RawMessage

	AuthorizationList, BlobVersionedHashes, Blobs []json.RawMessage
	MaxFeePerBlobGas                              json.RawMessage
}

// call checks the transaction, and returns its call with the chain that it names, or 0.
func (t transaction) call(wallet common.Address) (call decode.Call, chainID uint64, err error) {
	from, kind, chain := wallet, new(big.Int), new(big.Int)
	var data, input hexutil.Bytes
	call.Value = new(big.Int)
	err = errors.Join(
		field("from", t.From, "an address", &from),
		field("to", t.To, "an address", &call.To),
		field("value", t.Value, "a hex quantity", (*quantity)(call.Value)),
		field("data", t.Data, "hex bytes", &data),
		field("input", t.Input, "hex bytes", &input),
		field("chainId", t.ChainID, "a hex quantity", (*quantity)(chain)),
		field("type", t.Type, "a hex quantity", (*quantity)(kind)),
	)
	if call.Data = data; isNull(t.Data) {
		call.Data = input
	}
	switch {
	case err != nil:
	case !isNull(t.Data) && !isNull(t.Input) && !bytes.Equal(data, input):
		err = coded(codeRejected, "data and input differ; send one of them, or the same bytes in both")
	case isNull(t.To):
		err = coded(codeRejected, "the transaction has no `to`, and the wallet cannot deploy contracts")
	case from != wallet:
		err = coded(codeRejected, "from is %s, but the only account here is the wallet %s", from, wallet)
	case len(t.Blobs)+len(t.BlobVersionedHashes) > 0 || !isNull(t.MaxFeePerBlobGas) || kind.Cmp(big.NewInt(3)) == 0:
		err = coded(codeRejected, "the wallet is a contract, and cannot send blobs")
	case len(t.AuthorizationList) > 0 || kind.Cmp(big.NewInt(4)) == 0:
		err = coded(codeRejected, "the wallet is a contract, and cannot send an authorizationList (EIP-7702)")
	case !isNull(t.ChainID) && (!chain.IsUint64() || chain.Sign() == 0):
		err = invalid("chainId %s is no chain's id", chain)
	}
	return call, chain.Uint64(), err
}

func field(name string, value json.RawMessage, want string, into any) error {
	if isNull(value) || json.Unmarshal(value, into) == nil {
		return nil
	}
	return invalid("%s must be %s, not %.80s", name, want, value)
}

// quantity is a uint256 as a hex string, leading zeros allowed, or as a JSON integer. A string
// without 0x is refused: it could be meant as decimal or as hex.
type quantity big.Int

func (q *quantity) UnmarshalJSON(value []byte) error {
	digits, base := string(value), 10
	if hex, ok := strings.CutPrefix(digits, `"0x`); ok {
		digits, base = strings.TrimSuffix(hex, `"`), 16
	}
	if len(digits) > 80 || strings.ContainsAny(digits, "+-") {
		return errors.New("not a uint256")
	}
	if n, ok := (*big.Int)(q).SetString(digits, base); !ok || n.BitLen() > 256 {
		return errors.New("not a uint256")
	}
	return nil
}
