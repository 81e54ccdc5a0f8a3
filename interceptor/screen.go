package interceptor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/internal/typeddata"
	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// screen checks who asks, and where each call goes.
func (i *Interceptor) screen(ctx context.Context, a *action) error {
	agent, known := a.Config.Agents[a.agent]
	if !known {
		return deny(policy.LimitDisabled, "this agent has been revoked")
	}
	a.limits = agent.Limits.Within(a.Config.Limits)
	if !a.Verified {
		return errors.New("no node has answered since Fishnet started, so the wallet is not verified yet")
	}

	controls, err := i.parts.Ledger.Controls(ctx)
	if err == nil {
		a.intent.PolicyHash, err = a.Adopt(ctx, i.parts.Ledger, controls)
	}
	if err != nil {
		return fmt.Errorf("the ledger failed: %w", err)
	}
	if denial := controls.Denial(); denial != nil {
		return denial
	}

	if a.route == ledger.RouteTypedData {
		return screenSignature(a)
	}
	for _, call := range a.calls {
		if denial := a.Chain.Rules.Screen(cmp.Or(a.chainID, a.Chain.ID), call); denial != nil {
			return denial
		}
	}
	return nil
}

func screenSignature(a *action) (err error) {
	a.intent.Action = "sign"
	switch {
	case !a.Config.TypedData.Enabled:
		return deny(policy.LimitTypedData, "signing typed data is off; the owner can set enabled under [onchain.typed_data]")
	case !a.Signatures:
		return deny(policy.LimitTypedData, "this wallet has no isValidSignature (ERC-1271), so no signature can count as its own")
	}
	if a.authorization, err = typeddata.Parse(a.payload, a.Chain.Rules.Wallet, a.Decoders.IsPermit2); err != nil {
		return deny(policy.LimitTypedData, "%v", err)
	}
	contract := a.authorization.Contract
	a.intent.Calls = []ledger.Call{{To: contract, Value: new(hexutil.Big), Data: a.authorization.Digest[:]}}
	return denied(a.Chain.Rules.Screen(a.authorization.ChainID, decode.Call{To: contract, Value: new(big.Int)}))
}
