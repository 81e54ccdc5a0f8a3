package interceptor

import (
	"context"
	"fmt"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// An undecoded call with no on-chain bound takes whatever its target can reach when it runs, and the
// holder of a permit chooses when that is. So such a call and an allowance never exist together.

const sendItBounded = "send the call with eth_sendTransaction, through a wallet that has executeBatch"

// bounded reports whether the wallet can be made to hold this action to its charge.
func (a *action) bounded() bool {
	return a.Batches && a.route != ledger.RoutePermit
}

func (a *action) loose() bool {
	return !a.bounded() && !a.decoded()
}

// opens reports whether an approval may let target move the wallet's tokens. Contracts also pull
// through Permit2, and through a separate spender as GMX does.
func (a *action) opens(approval decode.Approval, target common.Address) bool {
	spender := approval.Spender
	return !approval.Revokes && (spender == target || a.Decoders.IsPermit2(spender) || slices.Contains(a.Chain.Rules.Spenders, spender))
}

// checkAllowances denies a loose call while one of these allowances is open to its target.
func (a *action) checkAllowances(allowances []decode.Approval) error {
	if !a.loose() {
		return nil
	}
	target := a.calls[0].To
	for _, approval := range allowances {
		// A token needs no allowance to move itself, so the one that it reports says nothing.
		if approval.Token != target && a.opens(approval, target) {
			return deny(policy.LimitPricing, "unable to price outgoing asset: calldata was not decoded and has no on-chain bound here, while %s may move the wallet's %s; %s",
				approval.Spender, approval.Token, sendItBounded)
		}
	}
	return nil
}

// separate keeps a loose call from an approval that is signed but not final, and the reverse. It runs
// after reserve, so of two requests that race, at least one sees the other.
func (i *Interceptor) separate(ctx context.Context, a *action) error {
	if !a.loose() && !slices.ContainsFunc(a.approvals, func(approval decode.Approval) bool { return !approval.Revokes }) {
		return nil
	}
	open, _, err := i.parts.Ledger.Open(ctx, a.Chain.ID)
	if err != nil {
		return fmt.Errorf("the ledger failed: %w", err)
	}
	for _, d := range open {
		if d.State.Final() || d.Route == ledger.RouteTypedData || a.decision != nil && d.ID == a.decision.ID {
			continue
		}
		if err := a.checkBeside(d); err != nil {
			return err
		}
	}
	return i.recheckAllowances(ctx, a)
}

// recheckAllowances finds an approval that was mined after observe, and is already final and so no
// longer open. It must run after the open decisions were read.
func (i *Interceptor) recheckAllowances(ctx context.Context, a *action) error {
	if !a.loose() || a.decision == nil {
		return nil
	}
	result, err := i.simulate(ctx, a, policy.Observation{Effects: a.effects}.Tokens())
	switch {
	case err != nil:
		return fmt.Errorf("the node failed: %w", err)
	case result.Reverted:
		return &revertError{result.RevertData, result.RevertReason}
	}
	return a.checkAllowances(result.Allowances)
}

func (a *action) checkBeside(other *ledger.Decision) error {
	otherUnbounded := other.Grant.Target != other.Wallet && other.Confidence != policy.ConfidenceExact
	if !a.loose() && !otherUnbounded {
		return nil
	}
	for _, call := range other.Calls {
		effects := a.Decoders.Decode(other.Wallet, decode.Call{To: call.To, Value: ledger.Wei(call.Value), Data: call.Data}, nil)
		if err := a.checkAllowances(effects.Approvals); err != nil {
			return err
		}
		for _, approval := range a.approvals {
			if otherUnbounded && !effects.Decoded && a.opens(approval, call.To) {
				return deny(policy.LimitSpender, "spender %s may not be approved yet: an undecoded call to %s with no on-chain bound can still run, "+
					"and could use the allowance; wait until that call has run or its permit has expired", approval.Spender, call.To)
			}
		}
	}
	return nil
}
