package typeddata

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/signer/core/apitypes"
)

// form is one EIP-712 type whose effects are known.
type form struct {
	name    string
	types   apitypes.Types // the primary type and those it refers to
	permit2 bool           // Permit2 verifies it; otherwise the token does
	read    reader
}

// reader fills in an authorization's effects and expiry from a parsed message.
type reader func(a *Authorization, message record, wallet common.Address) error

const (
	eip3009Fields    = "(address from,address to,uint256 value,uint256 validAfter,uint256 validBefore,bytes32 nonce)"
	permitDetails    = "PermitDetails(address token,uint160 amount,uint48 expiration,uint48 nonce)"
	tokenPermissions = "TokenPermissions(address token,uint256 amount)"
	witnessTransfer  = "PermitWitnessTransferFrom(TokenPermissions permitted,address spender,uint256 nonce,uint256 deadline,Witness witness)" + tokenPermissions
)

// forms lists each type by the string whose keccak256 is its type hash.
var forms = []form{
	onToken("TransferWithAuthorization"+eip3009Fields, readEIP3009),
	onToken("ReceiveWithAuthorization"+eip3009Fields, readEIP3009),
	onToken("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)", readEIP2612),
	onPermit2("PermitSingle(PermitDetails details,address spender,uint256 sigDeadline)"+permitDetails, readAllowance),
	onPermit2("PermitBatch(PermitDetails[] details,address spender,uint256 sigDeadline)"+permitDetails, readAllowance),
	onPermit2("PermitTransferFrom(TokenPermissions permitted,address spender,uint256 nonce,uint256 deadline)"+tokenPermissions, readSignatureTransfer),
	onPermit2("PermitBatchTransferFrom(TokenPermissions[] permitted,address spender,uint256 nonce,uint256 deadline)"+tokenPermissions, readSignatureTransfer),
	onPermit2(witnessTransfer+"Witness(address to,uint256 validAfter)", readX402(x402ExactProxy)),
	onPermit2(witnessTransfer+"Witness(address to,address facilitator,uint256 validAfter)", readX402(x402UptoProxy)),
}

func onToken(encoded string, read reader) form {
	f := form{name: encoded[:strings.Index(encoded, "(")], types: apitypes.Types{}, read: read}
	for definition := range strings.SplitSeq(strings.TrimSuffix(encoded, ")"), ")") {
		name, list, _ := strings.Cut(definition, "(")
		f.types[name] = fields(list)
	}
	return f
}

func onPermit2(encoded string, read reader) form {
	f := onToken(encoded, read)
	f.permit2 = true
	return f
}

// fields parses a list such as "address to,uint256 value".
func fields(list string) []apitypes.Type {
	var parsed []apitypes.Type
	for field := range strings.SplitSeq(list, ",") {
		kind, name, _ := strings.Cut(field, " ")
		parsed = append(parsed, apitypes.Type{Name: name, Type: kind})
	}
	return parsed
}

func namesOf(fields []apitypes.Type) []string {
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i] = field.Name
	}
	return names
}

// matches compares field by field. That is stricter than comparing type hashes, under which one
// field named "from,address to" would pass for two. Types that nothing refers to are not hashed.
func (f form) matches(types apitypes.Types) bool {
	for name, fields := range f.types {
		if !slices.Equal(types[name], fields) {
			return false
		}
	}
	return true
}

func recognise(primaryType string, types apitypes.Types) (form, error) {
	var names []string
	for _, f := range forms {
		if f.name == primaryType && f.matches(types) {
			return f, nil
		}
		names = append(names, f.name)
	}
	switch {
	case primaryType == "FishnetPermit":
		return form{}, errors.New("a FishnetPermit is never signed on request; send the call with eth_sendTransaction")
	case slices.Contains(names, primaryType):
		return form{}, fmt.Errorf("this %s has other fields than the type of that name that Fishnet can value", primaryType)
	}
	return form{}, fmt.Errorf("type %.40q cannot be valued; Fishnet signs only %s", primaryType, strings.Join(slices.Compact(names), ", "))
}
