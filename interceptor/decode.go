package interceptor

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const (
	maxRounds  = 3 // of questions, for one call
	maxDetails = 32
	// silenceTTL is how long an empty answer is trusted. The address may get code later.
	silenceTTL = 10 * time.Minute
)

type answer struct {
	data []byte
	at   time.Time
}

// decode works out what each call can do, and checks who would get approvals and payouts.
func (i *Interceptor) decode(ctx context.Context, a *action) error {
	if a.route == ledger.RouteTypedData {
		a.effects = []decode.Effects{a.authorization.Effects}
	}
	answers := decode.Answers{}
	for _, call := range a.calls {
		effects := a.Decoders.Decode(a.Chain.Rules.Wallet, call, answers)
		for round := 0; len(effects.Questions) > 0 && round < maxRounds; round++ {
			if err := i.ask(ctx, effects.Questions, answers); err != nil {
				return fmt.Errorf("the node failed: %w", err)
			}
			effects = a.Decoders.Decode(a.Chain.Rules.Wallet, call, answers)
		}
		a.effects = append(a.effects, effects)
	}
	describe(&a.intent, a.effects)

	for _, effects := range a.effects {
		if denial := a.Chain.Rules.Inspect(effects); denial != nil {
			return denial
		}
	}
	return nil
}

// ask adds the answer to each question, from the cache or else from the node.
func (i *Interceptor) ask(ctx context.Context, questions []decode.Question, answers decode.Answers) error {
	var open []decode.Question
	var calls []rpc.BatchElem
	for _, q := range questions {
		if known, ok := i.answers.Get(q); ok && (len(known.data) > 0 || time.Since(known.at) < silenceTTL) {
			answers[q] = known.data
			continue
		}
		view := map[string]any{"to": q.To, "data": hexutil.Bytes(q.Data), "gas": hexutil.Uint64(200_000)}
		open, calls = append(open, q), append(calls, rpc.BatchElem{Method: "eth_call", Args: []any{view, "latest"}, Result: new(hexutil.Bytes)})
	}
	if len(calls) == 0 {
		return nil
	}
	if err := i.parts.Node.BatchCallContext(ctx, calls); err != nil {
		return err
	}
	for n, call := range calls {
		if call.Error != nil && !failedInEVM(call.Error) {
			return call.Error
		}
		data := *call.Result.(*hexutil.Bytes)
		answers[open[n]] = slices.Clone(data[:min(len(data), 256)])
		i.answers.Add(open[n], answer{answers[open[n]], time.Now()})
	}
	return nil
}

// failedInEVM tells a call that ran and failed from a node that did not run it.
func failedInEVM(err error) bool {
	var refusal rpc.Error
	if !errors.As(err, &refusal) {
		return false
	}
	text := strings.ToLower(refusal.Error())
	return refusal.ErrorCode() == codeReverted || slices.ContainsFunc(
		[]string{"revert", "invalid opcode", "invalid jump", "out of gas", "stack underflow", "evm error"},
		func(wording string) bool { return strings.Contains(text, wording) })
}

// describe puts the effects into words for the record.
func describe(intent *ledger.Intent, all []decode.Effects) {
	var actions []string
	for _, effects := range all {
		if effects.Action != "" && !slices.Contains(actions, effects.Action) {
			actions = append(actions, effects.Action)
		}
		// In a batch, the router says more than the token that is approved for it.
		if intent.Protocol == "" || len(effects.Swaps)+len(effects.Positions) > 0 {
			intent.Protocol = effects.Protocol
		}
		for _, payee := range effects.Payees {
			addDetail(intent, "pays "+payee.Address.Hex())
		}
		for _, approval := range effects.Approvals {
			addDetail(intent, describeApproval(approval))
		}
	}
	intent.Action = strings.Join(actions, ", ")
}

// addDetail says so when it leaves something out: a person may approve the call by this list.
func addDetail(intent *ledger.Intent, text string) {
	if len(intent.Details) >= maxDetails {
		text = "has more payees or approvals than are listed here"
	}
	if !slices.Contains(intent.Details, text) {
		intent.Details = append(intent.Details, text)
	}
}

func describeApproval(a decode.Approval) string {
	switch {
	case a.Revokes:
		return fmt.Sprintf("revokes the right of %s to move %s", a.Spender, a.Token)
	case a.Unlimited:
		return fmt.Sprintf("lets %s move any amount of %s", a.Spender, a.Token)
	case a.Raw == nil:
		return fmt.Sprintf("lets %s move %s", a.Spender, a.Token)
	}
	return fmt.Sprintf("lets %s move %s base units of %s", a.Spender, a.Raw, a.Token)
}
