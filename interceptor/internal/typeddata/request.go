package typeddata

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/signer/core/apitypes"
)

const domainType = "EIP712Domain"

// domainFields are all that EIP-712 defines, in its order.
var domainFields = fields("string name,string version,uint256 chainId,address verifyingContract,bytes32 salt")

// request is a payload whose values are not parsed yet.
type request struct {
	primaryType     string
	types           apitypes.Types
	domain, message json.RawMessage
}

func readRequest(payload json.RawMessage) (request, error) {
	if len(payload) > maxPayloadBytes {
		return request{}, fmt.Errorf("the payload has %d bytes, and the most is %d", len(payload), maxPayloadBytes)
	}
	if inner, err := readString(payload, "the payload"); err == nil {
		payload = json.RawMessage(inner)
	}
	if !json.Valid(payload) {
		return request{}, errors.New("the payload is not valid JSON")
	}
	top, err := readMembers(payload, "the payload", "types", "primaryType", "domain", "message")
	if err != nil {
		return request{}, err
	}
	primaryType, err := readString(top["primaryType"], "primaryType")
	if err != nil {
		return request{}, err
	}
	types, err := readTypes(top["types"])
	return request{primaryType, types, top["domain"], top["message"]}, err
}

func readTypes(raw json.RawMessage) (apitypes.Types, error) {
	definitions, err := readObject(raw, "types")
	if err != nil {
		return nil, err
	}
	types := make(apitypes.Types, len(definitions))
	for _, name := range sortedKeys(definitions) {
		path := fmt.Sprintf("types.%.40s", name)
		entries, err := readArray(definitions[name], path)
		if err != nil {
			return nil, err
		}
		types[name] = make([]apitypes.Type, len(entries))
		for i, entry := range entries {
			if types[name][i], err = readField(entry, fmt.Sprintf("%s[%d]", path, i)); err != nil {
				return nil, err
			}
		}
	}
	return types, nil
}

func readField(raw json.RawMessage, path string) (field apitypes.Type, err error) {
	members, err := readMembers(raw, path, "name", "type")
	if err != nil {
		return field, err
	}
	if field.Name, err = readString(members["name"], path+".name"); err != nil {
		return field, err
	}
	field.Type, err = readString(members["type"], path+".type")
	return field, err
}

type domain struct {
	chainID   uint64
	contract  common.Address
	separator []byte
}

// readDomain insists that the chain id and the contract are hashed. Shown in the domain but left
// out of its type, they would pass the policy while the signature was good somewhere else.
func readDomain(raw json.RawMessage, types apitypes.Types) (domain, error) {
	given, err := readObject(raw, "domain")
	if err != nil {
		return domain{}, err
	}
	hashed, declared := types[domainType]
	if !declared {
		hashed = slices.DeleteFunc(slices.Clone(domainFields), func(field apitypes.Type) bool { return given[field.Name] == nil })
	}
	for i, field := range hashed {
		if !slices.Contains(domainFields, field) || slices.Contains(hashed[:i], field) {
			return domain{}, fmt.Errorf("types.%s has %.60q, which is repeated or is no field of an EIP-712 domain", domainType, field.Type+" "+field.Name)
		}
	}
	for _, name := range []string{"chainId", "verifyingContract"} {
		if !slices.Contains(namesOf(hashed), name) {
			return domain{}, fmt.Errorf("the hashed domain has no %s; give it in domain, and in types.%s if that is sent", name, domainType)
		}
	}

	schema := apitypes.Types{domainType: hashed}
	values, err := readStruct(raw, domainType, schema, "domain")
	if err != nil {
		return domain{}, err
	}
	chainID := number(values, "chainId")
	if !chainID.IsUint64() {
		return domain{}, fmt.Errorf("domain.chainId %s is too large to be a chain id", chainID)
	}
	separator, err := hashStruct(domainType, schema, values)
	return domain{chainID.Uint64(), address(values, "verifyingContract"), separator}, err
}
