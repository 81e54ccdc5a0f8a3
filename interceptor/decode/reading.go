package decode

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/math"
)

// Limits on one call. Past any but the last, it is malformed.
const (
	maxCalldata  = 128 << 10 // bytes; nodes relay no larger transaction
	maxDepth     = 8         // multicalls or plans inside one another
	maxSteps     = 256       // inner calls, commands, actions and batch entries, in all
	maxItems     = 256       // in one array
	maxQuestions = 32        // in one pass; further ones go unanswered
)

// nobody is the zero address. As a payee it means anyone at all.
var nobody common.Address

// reading gathers the effects of one call while a decoder walks through it.
type reading struct {
	Call
	registry *Registry
	wallet   common.Address
	answers  Answers

	effects      Effects
	steps, depth int
}

func (r *reading) run(d decoder) {
	defer func() {
		switch problem := recover().(type) {
		case nil:
		case fault:
			r.effects.Malformed, r.effects.Reason, r.effects.Questions = true, string(problem), nil
		default:
			panic(problem)
		}
	}()
	if len(r.Data) > maxCalldata {
		malformed("it is %d bytes long, and the limit is %d", len(r.Data), maxCalldata)
	}
	d.decode(r)
}

func (r *reading) result() Effects {
	if r.effects.Decoded = r.understood(); !r.effects.Decoded {
		r.effects.Outflows = nil
		r.spend(Native, r.Value)
	}
	return r.effects
}

func (r *reading) describe(protocol, action string) {
	r.effects.Protocol, r.effects.Action = protocol, action
}

// unknown leaves the call undecoded. The decoder carries on, so that an unknown step cannot hide an
// approval or a payee that comes after it.
func (r *reading) unknown(format string, values ...any) {
	if r.understood() {
		r.effects.Reason = fmt.Sprintf(format, values...)
	}
}

func (r *reading) unknownFunction(contract string, data []byte) {
	if len(data) < 4 {
		r.unknown("a call of %d bytes names no function of %s", len(data), contract)
		return
	}
	r.unknown("function %#x of %s is not known", data[:4], contract)
}

func (r *reading) understood() bool { return r.effects.Reason == "" }

// step counts one unit of work.
func (r *reading) step() {
	if r.steps++; r.steps > maxSteps {
		malformed("it has more than the limit of %d inner calls, commands and actions", maxSteps)
	}
}

// nested runs inner one level further down.
func (r *reading) nested(inner func()) {
	if r.depth++; r.depth > maxDepth {
		malformed("it is nested deeper than the limit of %d levels", maxDepth)
	}
	inner()
	r.depth--
}

// multicall hands each element of the bytes[] in word i to call.
func (r *reading) multicall(in args, i int, call func(data []byte)) {
	calls, n := in.list(i)
	r.nested(func() {
		for j := range n {
			r.step()
			call(calls.bytes(j))
		}
	})
}

// spend records that up to raw of token leaves the wallet. The call's value is already counted.
func (r *reading) spend(token common.Address, raw *big.Int) {
	r.effects.Outflows = addAmount(r.effects.Outflows, token, raw)
}

// pay records that a contract pays someone.
func (r *reading) pay(to common.Address) { r.addPayee(Payee{Address: to}) }

// payIfSet is pay for an optional address.
func (r *reading) payIfSet(to common.Address) {
	if to != nobody {
		r.pay(to)
	}
}

// transferTo records a plain transfer's recipient.
func (r *reading) transferTo(to common.Address) { r.addPayee(Payee{Address: to, Transfer: true}) }

func (r *reading) addPayee(payee Payee) {
	if payee.Address != r.wallet {
		r.effects.Payees = appendNew(r.effects.Payees, payee)
	}
}

// approve records that spender's allowance is set to raw.
func (r *reading) approve(token, spender common.Address, raw *big.Int) {
	r.effects.Approvals = append(r.effects.Approvals, Approval{
		Token: token, Spender: spender, Raw: raw, Unlimited: isUnlimited(raw), Revokes: raw.Sign() == 0,
	})
}

// approveAll records a right that has no amount being given or taken away.
func (r *reading) approveAll(token, spender common.Address, granted bool) {
	r.effects.Approvals = append(r.effects.Approvals, Approval{Token: token, Spender: spender, Unlimited: granted, Revokes: !granted})
}

// swap records a trade that is whole in itself, and whose output goes to one address.
func (r *reading) swap(swap Swap, to common.Address) {
	if r.pay(to); to != r.wallet {
		swap.Receivers = []common.Address{to}
	}
	r.effects.Swaps = append(r.effects.Swaps, swap)
}

// ask returns the first word that a view function gives. If there is no answer yet, it notes the
// question. It returns nil then, and when the function reverted.
func (r *reading) ask(to common.Address, selector uint32, words ...common.Hash) []byte {
	data := binary.BigEndian.AppendUint32(nil, selector)
	for _, word := range words {
		data = append(data, word[:]...)
	}
	question := Question{To: to, Data: string(data)}
	answer, asked := r.answers[question]
	if !asked && len(r.effects.Questions) < maxQuestions {
		r.effects.Questions = appendNew(r.effects.Questions, question)
	}
	if len(answer) < wordSize {
		return nil
	}
	return answer[:wordSize]
}

// askAddress is ask for a function that returns an address. It is nobody when that is not known.
func (r *reading) askAddress(to common.Address, selector uint32, words ...common.Hash) common.Address {
	if to == nobody {
		return nobody
	}
	answer := new(big.Int).SetBytes(r.ask(to, selector, words...))
	if address := common.BigToAddress(answer); answer.BitLen() <= 160 && address != Native {
		return address
	}
	return nobody
}

// isUnlimited is true from Permit2's largest allowance, 2^160 - 1, upwards.
func isUnlimited(raw *big.Int) bool { return add(raw, common.Big1).BitLen() > 160 }

// addAmount keeps one entry per token. A sum stops at the most that any balance can be.
func addAmount(amounts []Amount, token common.Address, raw *big.Int) []Amount {
	if raw.Sign() == 0 {
		return amounts
	}
	i := slices.IndexFunc(amounts, func(a Amount) bool { return a.Token == token })
	if i < 0 {
		i, amounts = len(amounts), append(amounts, Amount{token, zero})
	}
	amounts[i].Raw = new(big.Int).Set(least(add(amounts[i].Raw, raw), math.MaxBig256))
	return amounts
}

func amountOf(amounts []Amount, token common.Address) *big.Int {
	for _, amount := range amounts {
		if amount.Token == token {
			return amount.Raw
		}
	}
	return zero
}

func appendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
