package typeddata

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// x402's Permit2 proxies, which have these addresses on every chain.
var (
	x402ExactProxy = common.HexToAddress("0x402085c248EeA27D92E8b30b2C58ed07f9E20001")
	x402UptoProxy  = common.HexToAddress("0x4020A4f3b7b90ccA423B9fabCc0CE57C6C240002")
)

// unlimitedBits is the length from which an allowance counts as unlimited.
const unlimitedBits = 160

func readEIP3009(a *Authorization, message record, wallet common.Address) error {
	if err := mustBeWallet(message, "from", wallet); err != nil {
		return err
	}
	// Unlike a deadline, validBefore is itself too late.
	a.Expiry = second(new(big.Int).Sub(number(message, "validBefore"), big.NewInt(1)))
	a.UsedCall = viewCall("authorizationState(address,bytes32)", wallet, common.BytesToHash(message["nonce"].([]byte)))
	a.pay(address(message, "to"), wallet)
	return a.spend(a.Contract, number(message, "value"))
}

func readEIP2612(a *Authorization, message record, wallet common.Address) error {
	if err := mustBeWallet(message, "owner", wallet); err != nil {
		return err
	}
	a.Expiry = second(number(message, "deadline"))
	return a.approve(a.Contract, address(message, "spender"), number(message, "value"))
}

// readAllowance takes the signature's deadline as the expiry. The allowance that it sets can last
// longer, like that of an approve call.
func readAllowance(a *Authorization, message record, _ common.Address) error {
	a.Expiry = second(number(message, "sigDeadline"))
	for _, details := range records(message, "details") {
		if err := a.approve(address(details, "token"), address(message, "spender"), number(details, "amount")); err != nil {
			return err
		}
	}
	return nil
}

// readSignatureTransfer reports the spender as the payee, since it picks the recipient freely.
func readSignatureTransfer(a *Authorization, message record, wallet common.Address) error {
	a.Expiry = second(number(message, "deadline"))
	// The nonce's low byte picks a bit, in the word that the rest of it picks.
	word, bit := new(big.Int).QuoRem(number(message, "nonce"), big.NewInt(256), new(big.Int))
	a.UsedCall, a.UsedBit = viewCall("nonceBitmap(address,uint256)", wallet, common.BigToHash(word)), uint(bit.Uint64())
	a.pay(address(message, "spender"), wallet)
	for _, permitted := range records(message, "permitted") {
		if err := a.spend(address(permitted, "token"), number(permitted, "amount")); err != nil {
			return err
		}
	}
	return nil
}

// readX402 reads a transfer whose witness names the recipient. Permit2 does not enforce a witness,
// so any spender but the proxy that does is a payee as well.
func readX402(proxy common.Address) reader {
	return func(a *Authorization, message record, wallet common.Address) error {
		if err := readSignatureTransfer(a, message, wallet); err != nil {
			return err
		}
		if address(message, "spender") == proxy {
			a.Effects.Payees = nil
		}
		a.pay(address(records(message, "witness")[0], "to"), wallet)
		return nil
	}
}

func (a *Authorization) pay(payee, wallet common.Address) {
	if payee != wallet {
		a.Effects.Payees = append(a.Effects.Payees, decode.Payee{Address: payee, Transfer: true})
	}
}

func (a *Authorization) spend(token common.Address, raw *big.Int) error {
	a.Spends, a.Effects.Action = true, "transfer"
	outflows := a.Effects.Outflows
	if i := slices.IndexFunc(outflows, func(outflow decode.Amount) bool { return outflow.Token == token }); i >= 0 {
		outflows[i].Raw.Add(outflows[i].Raw, raw)
	} else if raw.Sign() > 0 {
		a.Effects.Outflows = append(outflows, decode.Amount{Token: token, Raw: raw})
	}
	return mustBeToken(token)
}

func (a *Authorization) approve(token, spender common.Address, raw *big.Int) error {
	a.Effects.Action = "approve"
	a.Effects.Approvals = append(a.Effects.Approvals, decode.Approval{
		Token: token, Spender: spender, Raw: raw, Unlimited: raw.BitLen() >= unlimitedBits, Revokes: raw.Sign() == 0,
	})
	return mustBeToken(token)
}

func mustBeWallet(message record, field string, wallet common.Address) error {
	if owner := address(message, field); owner != wallet {
		return fmt.Errorf("message.%s is %s, but must be the wallet %s", field, owner, wallet)
	}
	return nil
}

func mustBeToken(token common.Address) error {
	if token == decode.Native || token == (common.Address{}) {
		return fmt.Errorf("%s is not a token contract; a signature cannot move the chain's own coin", token)
	}
	return nil
}

// second holds a time within 0 and Never.
func second(unix *big.Int) uint64 {
	switch {
	case unix.Sign() < 0:
		return 0
	case unix.Cmp(big.NewInt(Never)) > 0:
		return Never
	}
	return unix.Uint64()
}

func viewCall(signature string, owner common.Address, word common.Hash) []byte {
	return slices.Concat(crypto.Keccak256([]byte(signature))[:4], common.LeftPadBytes(owner[:], common.HashLength), word[:])
}
