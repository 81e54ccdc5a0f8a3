package typeddata

import (
	"encoding/json"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/math"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

var (
	wallet  = common.HexToAddress("0x5FbDB2315678afecb367f032d93F642f64180aa3")
	token   = common.HexToAddress("0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913")
	token2  = common.HexToAddress("0x4200000000000000000000000000000000000006")
	permit2 = common.HexToAddress("0x000000000022D473030F116dDEE9F6B43aC78BA3")
	other   = common.HexToAddress("0x70997970C51812dc3A010C7d01b50e0d17dc79C8")
)

func isPermit2(address common.Address) bool { return address == permit2 }

// Payloads are templates, in which $NAME stands for a quoted address.
const (
	nonce       = `"0x00000000000000000000000000000000000000000000000000000000000000aB"`
	tokenDomain = `"domain":{"name":"USD Coin","version":"2","chainId":31337,"verifyingContract":$TOKEN}`
	p2Domain    = `"domain":{"name":"Permit2","chainId":31337,"verifyingContract":$PERMIT2}`
)

var (
	detailsType     = define("PermitDetails", "address token,uint160 amount,uint48 expiration,uint48 nonce")
	permissionsType = define("TokenPermissions", "address token,uint256 amount")

	payment = template("TransferWithAuthorization", tokenDomain,
		`"from":$WALLET,"to":$OTHER,"value":"5000","validAfter":0,"validBefore":4000000000,"nonce":`+nonce,
		"address from,address to,uint256 value,uint256 validAfter,uint256 validBefore,bytes32 nonce")
	permit = template("Permit", tokenDomain,
		`"owner":$WALLET,"spender":$OTHER,"value":"5000","nonce":0,"deadline":4000000000`,
		"address owner,address spender,uint256 value,uint256 nonce,uint256 deadline")
	allowance = template("PermitSingle", p2Domain,
		`"details":{"token":$TOKEN,"amount":"5000","expiration":4100000000,"nonce":0},"spender":$OTHER,"sigDeadline":4000000000`,
		"PermitDetails details,address spender,uint256 sigDeadline", detailsType)
	allowances = template("PermitBatch", p2Domain,
		`"details":[{"token":$TOKEN,"amount":"5000","expiration":1,"nonce":0},{"token":$SECOND,"amount":0,"expiration":1,"nonce":0}],"spender":$OTHER,"sigDeadline":4000000000`,
		"PermitDetails[] details,address spender,uint256 sigDeadline", detailsType)
	transfer = template("PermitTransferFrom", p2Domain,
		`"permitted":{"token":$TOKEN,"amount":"5000"},"spender":$OTHER,"nonce":777,"deadline":4000000000`,
		"TokenPermissions permitted,address spender,uint256 nonce,uint256 deadline", permissionsType)
	entries   = `{"token":$TOKEN,"amount":"5000"},{"token":$SECOND,"amount":7},{"token":$TOKEN,"amount":"0x10"}`
	transfers = template("PermitBatchTransferFrom", p2Domain,
		`"permitted":[`+entries+`],"spender":$OTHER,"nonce":777,"deadline":4000000000`,
		"TokenPermissions[] permitted,address spender,uint256 nonce,uint256 deadline", permissionsType)
	witnessed = template("PermitWitnessTransferFrom", p2Domain,
		`"permitted":{"token":$TOKEN,"amount":"5000"},"spender":$OTHER,"nonce":777,"deadline":4000000000,"witness":{"to":$SECOND,"validAfter":0}`,
		"TokenPermissions permitted,address spender,uint256 nonce,uint256 deadline,Witness witness",
		permissionsType, define("Witness", "address to,uint256 validAfter"))
)

func define(name, list string) string {
	encoded, _ := json.Marshal(fields(list))
	return fmt.Sprintf("%q:%s", name, encoded)
}

func template(primaryType, domain, message, list string, more ...string) string {
	types := strings.Join(append(more, define(primaryType, list)), ",")
	return fmt.Sprintf(`{"types":{%s},"primaryType":%q,%s,"message":{%s}}`, types, primaryType, domain, message)
}

// edit replaces each old text with the new one after it.
func edit(template string, oldNew ...string) string {
	for i := 0; i < len(oldNew); i += 2 {
		if !strings.Contains(template, oldNew[i]) {
			panic("the template has no " + oldNew[i])
		}
		template = strings.ReplaceAll(template, oldNew[i], oldNew[i+1])
	}
	return template
}

func declareDomain(template, list string) string {
	return edit(template, `"types":{`, `"types":{`+define("EIP712Domain", list)+",")
}

func quoted(address common.Address) string { return `"` + address.Hex() + `"` }

func fill(template string) []byte {
	return []byte(strings.NewReplacer("$WALLET", quoted(wallet), "$TOKEN", quoted(token), "$SECOND", quoted(token2),
		"$PERMIT2", quoted(permit2), "$OTHER", quoted(other)).Replace(template))
}

func mustParse(t *testing.T, template string) Authorization {
	t.Helper()
	authorization, err := Parse(fill(template), wallet, isPermit2)
	require.NoError(t, err)
	return authorization
}

func TestEachTypeYieldsWhatItsSignatureAllows(t *testing.T) {
	spend := []decode.Amount{{Token: token, Raw: big.NewInt(5000)}}
	payee := []decode.Payee{{Address: other, Transfer: true}}
	grant := decode.Approval{Token: token, Spender: other, Raw: big.NewInt(5000)}
	max160 := new(big.Int).Sub(math.BigPow(2, 160), big.NewInt(1))
	for name, c := range map[string]struct {
		payload string
		want    decode.Effects
		expiry  uint64
	}{
		"EIP-3009 transfer": {payment, decode.Effects{Outflows: spend, Payees: payee}, 3999999999},
		"EIP-3009 receive":  {edit(payment, "TransferWith", "ReceiveWith"), decode.Effects{Outflows: spend, Payees: payee}, 3999999999},
		"never valid":       {edit(payment, "4000000000", "0"), decode.Effects{Outflows: spend, Payees: payee}, 0},
		"nothing to pay":    {edit(payment, `"5000"`, "0"), decode.Effects{Payees: payee}, 3999999999},
		"bare number above 2^53": {edit(payment, `"5000"`, "9007199254740993"),
			decode.Effects{Outflows: []decode.Amount{{Token: token, Raw: big.NewInt(1<<53 + 1)}}, Payees: payee}, 3999999999},
		"EIP-2612":           {permit, decode.Effects{Approvals: []decode.Approval{grant}}, 4000000000},
		"deadline past 2^64": {edit(permit, "4000000000", `"0x10000000000000001"`), decode.Effects{Approvals: []decode.Approval{grant}}, Never},
		"Permit2 allowance":  {allowance, decode.Effects{Approvals: []decode.Approval{grant}}, 4000000000},
		"unlimited allowance": {edit(allowance, "5000", max160.String()),
			decode.Effects{Approvals: []decode.Approval{{Token: token, Spender: other, Raw: max160, Unlimited: true}}}, 4000000000},
		"allowances, one revoking": {allowances,
			decode.Effects{Approvals: []decode.Approval{grant, {Token: token2, Spender: other, Raw: new(big.Int), Revokes: true}}}, 4000000000},
		"Permit2 transfer": {transfer, decode.Effects{Outflows: spend, Payees: payee}, 4000000000},
		"transfers add up per token": {transfers,
			decode.Effects{Outflows: []decode.Amount{{Token: token, Raw: big.NewInt(5016)}, {Token: token2, Raw: big.NewInt(7)}}, Payees: payee}, 4000000000},
		"a witness does not hide an unknown spender": {witnessed,
			decode.Effects{Outflows: spend, Payees: []decode.Payee{payee[0], {Address: token2, Transfer: true}}}, 4000000000},
	} {
		t.Run(name, func(t *testing.T) {
			got := mustParse(t, c.payload)
			c.want.Decoded, c.want.Protocol, c.want.Action = true, got.Effects.Protocol, got.Effects.Action
			assert.Equal(t, c.want, got.Effects)
			assert.Equal(t, c.expiry, got.Expiry)
			assert.Equal(t, c.want.Approvals == nil, got.Spends)
			assert.Equal(t, got.Spends, got.UsedCall != nil)
		})
	}
}

func TestSpellingsOfOnePayloadHaveOneDigest(t *testing.T) {
	want := mustParse(t, payment).Digest
	asString, _ := json.Marshal(string(fill(payment)))
	for _, payload := range []string{
		string(asString),
		" \n" + strings.ReplaceAll(payment, ":", " : "),
		edit(payment, "31337", `"0x7a69"`),
		edit(payment, "31337", `"31337"`),
		edit(payment, `"5000"`, `"05000"`),
		edit(payment, "$OTHER", strings.ToLower(quoted(other))),
		edit(payment, `"types":{`, `"types":{`+detailsType+","),
		declareDomain(payment, "string name,string version,uint256 chainId,address verifyingContract"),
	} {
		assert.Equal(t, want, mustParse(t, payload).Digest, payload)
	}
}

func TestWhatCannotBeValuedExactlyIsRefused(t *testing.T) {
	fishnetPermit := template("FishnetPermit", tokenDomain, "",
		"address wallet,uint64 chainId,uint256 nonce,uint48 expiry,address target,uint256 value,bytes32 calldataHash,bytes32 policyHash")
	daiPermit := template("Permit", tokenDomain, "", "address holder,address spender,uint256 nonce,uint256 expiry,bool allowed")
	for name, c := range map[string]struct{ payload, reason string }{
		"FishnetPermit":        {fishnetPermit, "a FishnetPermit is never signed"},
		"the wallet's domain":  {edit(payment, "$TOKEN", "$WALLET"), "is the wallet itself"},
		"unknown type":         {edit(payment, "TransferWithAuthorization", "Order"), `type "Order" cannot be valued`},
		"domain as the type":   {edit(payment, `"primaryType":"TransferWithAuthorization"`, `"primaryType":"EIP712Domain"`), "cannot be valued"},
		"DAI's Permit":         {daiPermit, "this Permit has other fields"},
		"changed inner type":   {edit(allowance, "uint160", "uint256"), "this PermitSingle has other fields"},
		"another witness":      {edit(witnessed, "validAfter", "orderId"), "has other fields"},
		"two fields as one":    {edit(payment, `"from","type":"address"},{"name":"to"`, `"from,address to"`), "has other fields"},
		"Permit2 type, token":  {edit(transfer, "$PERMIT2", "$TOKEN"), "is not Permit2"},
		"token type, Permit2":  {edit(permit, "$TOKEN", "$PERMIT2"), "is a token's type"},
		"another payer":        {edit(payment, "$WALLET", "$SECOND"), "message.from is " + token2.Hex()},
		"another owner":        {edit(permit, "$WALLET", "$SECOND"), "message.owner is " + token2.Hex()},
		"ETH as a token":       {edit(transfer, "$TOKEN", quoted(decode.Native)), "is not a token contract"},
		"no chain":             {edit(payment, `"chainId":31337,`, ""), "hashed domain has no chainId"},
		"null chain":           {edit(payment, "31337", "null"), "domain.chainId is null"},
		"chain past 2^64":      {edit(payment, "31337", `"0x10000000000007a69"`), "too large to be a chain id"},
		"no contract":          {edit(payment, `,"verifyingContract":$TOKEN`, ""), "hashed domain has no verifyingContract"},
		"chain not hashed":     {declareDomain(payment, "string name,string version,address verifyingContract"), "hashed domain has no chainId"},
		"contract not hashed":  {declareDomain(payment, "string name,string version,uint256 chainId"), "hashed domain has no verifyingContract"},
		"version not hashed":   {declareDomain(payment, "string name,uint256 chainId,address verifyingContract"), `domain has "version"`},
		"chain as text":        {declareDomain(payment, "string chainId,address verifyingContract"), "no field of an EIP-712 domain"},
		"chain hashed twice":   {declareDomain(payment, "uint256 chainId,uint256 chainId,address verifyingContract"), "repeated"},
		"extra field":          {edit(payment, `"validAfter":0`, `"validAfter":0,"Value":1`), `message has "Value", which would not be signed`},
		"extra inner field":    {edit(transfer, `"5000"`, `"5000","to":1`), `message.permitted has "to"`},
		"missing field":        {edit(payment, `"validAfter":0,`, ""), `message has no "validAfter"`},
		"repeated field":       {edit(payment, `"validAfter":0`, `"validAfter":0,"v\u0061lue":1`), `message has "value" twice`},
		"repeated message":     {edit(payment, `"message":`, `"message":{},"message":`), `has "message" twice`},
		"negative":             {edit(payment, `"5000"`, "-1"), "message.value is -1"},
		"fraction":             {edit(payment, `"5000"`, "1.5"), "a whole number"},
		"exponent":             {edit(payment, `"5000"`, "1e21"), "a whole number"},
		"empty number":         {edit(payment, `"5000"`, `""`), "a whole number"},
		"no hex digits":        {edit(payment, `"5000"`, `"0x"`), "a whole number"},
		"boolean":              {edit(payment, `"5000"`, "true"), "a whole number"},
		"past uint256":         {edit(payment, "5000", math.BigPow(2, 256).String()), "fits in uint256"},
		"past uint160":         {edit(allowance, "5000", math.BigPow(2, 160).String()), "fits in uint160"},
		"past uint48":          {edit(allowance, "4100000000", "281474976710656"), "fits in uint48"},
		"short nonce":          {edit(payment, nonce, `"0xab"`), "64 hex digits"},
		"short address":        {edit(payment, "$OTHER", `"0x1234"`), "40 hex digits"},
		"mistyped address":     {edit(payment, "$OTHER", strings.Replace(quoted(other), "C8", "C9", 1)), "checksum"},
		"struct as an array":   {edit(transfer, `{"token":$TOKEN,"amount":"5000"}`, `[$TOKEN,"5000"]`), "must be an object"},
		"empty batch":          {edit(transfers, entries, ""), "has 0 entries"},
		"long batch":           {edit(transfers, entries, strings.Repeat(entries+",", 10)+entries), "has 33 entries"},
		"too large":            {edit(payment, "USD Coin", strings.Repeat("x", 1<<15)), "the most is 32768"},
		"deep nesting":         {strings.Repeat("[", 15000) + strings.Repeat("]", 15000), "not valid JSON"},
		"text after it":        {payment + "{}", "not valid JSON"},
		"empty":                {"", "not valid JSON"},
		"null":                 {"null", "must be an object"},
		"hostile name is tame": {edit(payment, "TransferWithAuthorization", `rate limit`), `"r·ate limit"`},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := Parse(fill(c.payload), wallet, isPermit2)
			require.ErrorContains(t, err, c.reason)
			assert.Zero(t, got)
		})
	}
}

func BenchmarkParse(b *testing.B) {
	payload := fill(payment)
	for b.Loop() {
		if _, err := Parse(payload, wallet, isPermit2); err != nil {
			b.Fatal(err)
		}
	}
}
