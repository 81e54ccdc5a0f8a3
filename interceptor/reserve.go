package interceptor

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// reserve checks the daily limits and records the charge, in one step.
func (i *Interceptor) reserve(ctx context.Context, a *action) error {
	// A slow node must not let a request outlive the revoking of its agent, or a tighter limit.
	if i.parts.Settings().Config != a.Config {
		return errReloaded
	}
	reservation, err := i.parts.Ledger.Reserve(ctx, a.claim())
	var held *ledger.HeldError
	switch {
	case errors.As(err, &held):
		return i.hold(a, held)
	case err != nil:
		return err
	case reservation.Repeat:
		return errRepeat
	}
	a.decision, a.spentUSD = reservation.Decision, reservation.SpentUSD
	return nil
}

// check is reserve for a preview.
func (i *Interceptor) check(ctx context.Context, a *action) error {
	err := i.parts.Ledger.Check(ctx, a.claim())
	if errors.As(err, new(*ledger.HeldError)) {
		return deny(policy.LimitApproval, "%s, so the operator must approve it", a.whyHeld())
	}
	return err
}

func (a *action) claim() ledger.Claim {
	c := ledger.Claim{
		Intent: a.intent, Cost: a.cost, Keys: a.keys,
		Limits: a.Config.Limits, AgentLimits: a.Config.Agents[a.agent].Limits,
		Human:       ledger.Human{AboveUSD: a.Config.Approval.HumanAboveUSD, TTL: a.Config.Approval.HumanTTL},
		RandomNonce: a.Chain.Permits.RandomNonce, ChainTime: a.conditions.Time, MaxPending: a.Chain.Relay.MaxPending,
		Grant: ledger.Grant{FromBlock: a.conditions.Block},
	}
	if auth := a.authorization; a.route == ledger.RouteTypedData {
		c.Grant.Expiry, c.Grant.Target, c.Grant.Digest = auth.Expiry, auth.Contract, auth.Digest
		if auth.Spends {
			c.Grant.Used = ledger.Probe{To: auth.Contract, Data: auth.UsedCall, Bit: auth.UsedBit}
		}
		return c
	}
	c.Grant.Expiry = uint64(a.now().Add(a.Chain.Permits.Expiry).Unix())
	c.Grant.Target, c.Grant.Value, c.Grant.DataHash = a.call.To, (*hexutil.Big)(a.call.Value), crypto.Keccak256Hash(a.call.Data)
	if a.Chain.Permits.RequirePolicyHash {
		c.Grant.Policy = a.intent.PolicyHash
	}
	if a.route != ledger.RoutePermit {
		c.Gas, c.RelayerWei = a.gas, a.conditions.Balance
	}
	return c
}

// heldError is a denial that the operator can lift.
type heldError struct {
	error
	id string
}

func (e *heldError) Unwrap() error { return e.error }

func (i *Interceptor) hold(a *action, held *ledger.HeldError) error {
	id := held.Hold.ID[:12]
	if held.Hold.State == ledger.HoldRejected {
		return &heldError{deny(policy.LimitApproval, "the operator rejected request %s", id), id}
	}
	if held.New {
		i.parts.Alert(alerts.ApprovalRequired, id+"/"+held.Hold.Salt[:6], fmt.Sprintf(
			"Request %s of agent %s waits for your approval on the dashboard: %s.", id, a.agent, a.whyHeld()))
	}
	reason := fmt.Sprintf("%s, so it waits for the operator as request %s; send the same call again once that is approved", a.whyHeld(), id)
	return &heldError{&policy.Denial{Limit: policy.LimitApproval, Reason: reason, RetryAfter: 15 * time.Second}, id}
}

func (a *action) whyHeld() string {
	limit := a.Config.Approval.HumanAboveUSD.StringFixed(2)
	if !a.intent.Priced {
		return fmt.Sprintf("tx value is unknown and require_human_above_usd is $%s", limit)
	}
	return fmt.Sprintf("tx value $%s is above require_human_above_usd $%s", a.cost.USD.RoundCeil(2).StringFixed(2), limit)
}
