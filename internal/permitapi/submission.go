package permitapi

import (
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"math/big"
	"strconv"
	"strings"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

var submissionFields = []string{"target", "calldata", "value", "chain_id"}

// maxValueDigits is the length of the largest uint256. Parsing a longer number could take seconds.
const maxValueDigits = 78

// readSubmission reads the body of POST /onchain/submit. Its errors never repeat the agent's text.
func readSubmission(body io.Reader) (call decode.Call, chainID uint64, err error) {
	fields, err := readObject(body)
	if err != nil {
		return call, 0, err
	}

	target, _ := text(fields["target"])
	if !common.IsHexAddress(target) {
		return call, 0, invalid("target", "target must be an address: a string of 0x and 40 hex digits")
	}
	call.To = common.HexToAddress(target)

	calldata, given := text(fields["calldata"])
	if call.Data, err = hex.DecodeString(strings.TrimPrefix(calldata, "0x")); err != nil || !given {
		return call, 0, invalid("calldata", `calldata must be a string with an even number of hex digits; send "0x" for none`)
	}

	value, _ := text(fields["value"])
	if len(value) <= maxValueDigits && strings.Trim(value, "0123456789") == "" {
		call.Value, _ = new(big.Int).SetString(value, 10)
	}
	if call.Value == nil || call.Value.BitLen() > 256 {
		return call, 0, invalid("value", `value must be wei below 2^256, as a string of decimal digits; send "0" for none`)
	}

	if chainID, err = strconv.ParseUint(string(fields["chain_id"]), 10, 64); err != nil || chainID == 0 {
		return call, 0, invalid("request", "chain_id must be a whole number above 0, without quotes")
	}
	return call, chainID, nil
}

func text(field json.RawMessage) (s string, ok bool) {
	ok = len(field) > 0 && field[0] == '"' && json.Unmarshal(field, &s) == nil
	return s, ok
}

// readObject returns the known fields. It refuses a body that two JSON parsers could read differently,
// so that nothing in front of Fishnet is shown one call while another is signed.
func readObject(body io.Reader) (map[string]json.RawMessage, error) {
	malformed := invalid("request", "the body must be one JSON object with target, calldata, value and chain_id")
	in := json.NewDecoder(body)
	if start, err := in.Token(); err != nil || start != json.Delim('{') {
		return nil, malformed
	}
	fields := map[string]json.RawMessage{}
	for in.More() {
		token, err := in.Token()
		key, _ := token.(string)
		var value json.RawMessage
		if err != nil || in.Decode(&value) != nil {
			return nil, malformed
		}
		for _, name := range submissionFields {
			switch {
			case !strings.EqualFold(key, name):
			case key != name:
				return nil, invalid("request", "the key %s must be spelled in lower case", name)
			case fields[name] != nil:
				return nil, invalid("request", "the key %s is given twice; give it once", name)
			default:
				fields[name] = value
			}
		}
	}
	if _, err := in.Token(); err != nil {
		return nil, malformed
	}
	if _, err := in.Token(); !errors.Is(err, io.EOF) {
		return nil, malformed
	}
	return fields, nil
}
