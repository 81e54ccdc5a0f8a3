package clients

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/signer/core/apitypes"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

const (
	eip3009     = "(address from,address to,uint256 value,uint256 validAfter,uint256 validBefore,bytes32 nonce)"
	eip2612     = "Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)"
	details     = "PermitDetails(address token,uint160 amount,uint48 expiration,uint48 nonce)"
	permissions = "TokenPermissions(address token,uint256 amount)"
)

// typed builds a payload from its type as EIP-712 encodes it, the primary type first.
func typed(encoded string, domain, message object) object {
	types := object{}
	for definition := range strings.SplitSeq(strings.TrimSuffix(encoded, ")"), ")") {
		name, list, _ := strings.Cut(definition, "(")
		types[name] = fieldsOf(list)
	}
	return object{"types": types, "primaryType": encoded[:strings.Index(encoded, "(")], "domain": domain, "message": message}
}

func fieldsOf(list string) (fields []apitypes.Type) {
	for field := range strings.SplitSeq(list, ",") {
		kind, name, _ := strings.Cut(field, " ")
		fields = append(fields, apitypes.Type{Name: name, Type: kind})
	}
	return fields
}

func tokenDomain(w *rig.World) object {
	return object{"name": "USDC", "version": "2", "chainId": w.Chain.ID, "verifyingContract": w.USDC}
}

func permit2Domain(w *rig.World) object {
	return object{"name": "Permit2", "chainId": w.Chain.ID, "verifyingContract": uniswap.Permit2}
}

func in(d time.Duration) string { return fmt.Sprint(time.Now().Add(d).Unix()) }

// authorization is an EIP-3009 payment with a new nonce, valid for half an hour.
func authorization(w *rig.World, to common.Address, dollars string) object {
	return typed("TransferWithAuthorization"+eip3009, tokenDomain(w), object{
		"from": w.Wallet, "to": to, "value": usdc(dollars).String(), "validAfter": "0", "validBefore": in(30 * time.Minute),
		"nonce": crypto.Keccak256Hash([]byte(rand.Text())),
	})
}

// changing returns a payload with other values in its "domain" or "message".
func changing(payload object, part string, fields object) object {
	return with(payload, object{part: with(payload[part].(object), fields)})
}

func numberIn(payload object, field string) *big.Int {
	n, _ := new(big.Int).SetString(payload["message"].(object)[field].(string), 10)
	return n
}

func signed(agent rig.Agent, w *rig.World, payload object) []byte {
	return common.FromHex(agent.Ask("eth_signTypedData_v4", w.Wallet, payload).Str)
}

// redeem returns the call with which anyone can use an authorization.
func redeem(payload object, signature []byte) []byte {
	m := payload["message"].(object)
	return uniswap.Pack("transferWithAuthorization(address,address,uint256,uint256,uint256,bytes32,bytes)",
		m["from"], m["to"], numberIn(payload, "value"), 0, numberIn(payload, "validBefore"), m["nonce"], signature)
}

// walletAccepts asks the wallet about go-ethereum's hash of a payload on the token.
func walletAccepts(t *testing.T, w *rig.World, payload object, signature []byte) bool {
	var data apitypes.TypedData
	text, err := json.Marshal(payload)
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &data))
	data.Types["EIP712Domain"] = fieldsOf("string name,string version,uint256 chainId,address verifyingContract")
	hash, _, err := apitypes.TypedDataAndHash(data)
	require.NoError(t, err)
	answer := w.Chain.With(t).Call(w.Wallet, rig.WalletABI.PackIsValidSignature([32]byte(hash), signature))
	return [4]byte(answer) == [4]byte{0x16, 0x26, 0xba, 0x7e}
}
