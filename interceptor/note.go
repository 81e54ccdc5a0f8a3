package interceptor

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/alerts"
)

var highShare = decimal.New(8, -1)

// noteApproval tells the operator what deserves a look. The ledger already has the record.
func (i *Interceptor) noteApproval(a *action, took time.Duration) {
	d := a.decision
	i.parts.Count(string(a.route), "approved", "", took)
	i.parts.Log.Info("approved", "id", d.ID, "agent", a.agent, "route", a.route, "chain", d.ChainID, "cost_usd", dollars(d.Priced, d.CostUSD), "tx", d.TxHash)

	if limit := a.Config.Limits.DailyCapUSD; limit.IsPositive() && d.CostUSD.IsPositive() && a.spentUSD.GreaterThan(limit.Mul(highShare)) {
		i.parts.Alert(alerts.HighValueTransaction, a.agent, fmt.Sprintf("Agent %s spent $%s, which brings the window to $%s of the $%s cap.",
			a.agent, d.CostUSD.StringFixed(2), a.spentUSD.StringFixed(2), limit.StringFixed(2)))
	}
	raised := map[string]bool{} // the calldata and the simulation each show the same approval
	for _, approval := range a.approvals {
		if subject := fmt.Sprint(d.ChainID, "/", approval.Token, "/", approval.Spender); approval.Unlimited && !approval.Revokes && !raised[subject] {
			raised[subject] = true
			i.parts.Alert(alerts.UnlimitedApproval, subject, fmt.Sprintf("Agent %s %s on chain %d.", a.agent, describeApproval(approval), d.ChainID))
		}
	}
}

// noteRefusal records a denial. A revert or a failure is no decision, and is only counted.
func (i *Interceptor) noteRefusal(ctx context.Context, a *action, cause error, took time.Duration) {
	var denial *policy.Denial
	switch {
	case errors.As(cause, new(*revertError)):
		i.parts.Count(string(a.route), "reverted", "", took)
		return
	case !errors.As(cause, &denial):
		i.parts.Count(string(a.route), "failed", "", took)
		i.parts.Log.Warn("request failed", "agent", a.agent, "route", a.route, "chain", a.Chain.ID, "err", cause)
		return
	}
	i.parts.Count(string(a.route), "denied", denial.Limit, took)
	i.parts.Log.Info("denied", "agent", a.agent, "route", a.route, "chain", a.Chain.ID, "limit", denial.Limit, "reason", denial.Reason)

	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), recordWithin)
	defer cancel()
	if a.intent.Confidence == "" && a.effects != nil {
		// It was denied before it was valued. The record still says what the calldata would have cost.
		seen := policy.Observation{Calls: a.calls, Effects: a.effects, Prices: map[common.Address]policy.Price{}}
		pricing, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		a.price(pricing, seen.Prices, seen.Tokens())
		a.value(seen)
	}
	if err := i.parts.Ledger.Deny(ctx, a.intent, denial); err != nil {
		i.parts.Log.Warn("cannot record a denial", "err", err)
	}

	message := fmt.Sprintf("Agent %s was denied on chain %d: %s", a.agent, a.Chain.ID, denial.Reason)
	if !errors.As(cause, new(*heldError)) {
		i.parts.Alert(alerts.TransactionDenied, a.agent+"/"+denial.Limit, message)
	}
	if denial.Limit == policy.LimitPricing {
		i.parts.Alert(alerts.UnpricedTransactionDenied, a.agent, message)
	}
}

func dollars(priced bool, usd decimal.Decimal) string {
	if !priced {
		return "unknown"
	}
	return usd.String()
}
