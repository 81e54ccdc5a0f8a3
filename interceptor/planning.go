package interceptor

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/shopspring/decimal"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/interceptor/relay"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

// preview returns the decision that a send, or a batch, would get now. It signs and records nothing.
func (i *Interceptor) preview(ctx context.Context, rpc rpcproxy.Request) rpcproxy.Reply {
	req, err := i.readPreview(rpc)
	if err != nil {
		return refuse(err)
	}
	ctx, cancel := context.WithTimeout(ctx, decideWithin)
	defer cancel()
	a, err := i.walk(ctx, req, previewSteps)

	result := map[string]any{
		"allowed": err == nil, "limit": nil, "reason": nil, "cost_usd": a.intent.Cost(),
		"cost_detail": a.intent.CostDetail(), "warnings": append([]string{}, a.intent.Warnings...),
	}
	var denial *policy.Denial
	var revert *revertError
	switch {
	case err == nil:
	case errors.As(err, &denial):
		result["limit"], result["reason"] = denial.Limit, denial.Reason
		if denial.RetryAfter > 0 {
			result["retry_after_seconds"] = int64(denial.RetryAfter.Seconds())
		}
	case errors.As(err, &revert):
		result["reason"], result["revert_data"] = revert.Error(), hexutil.Bytes(revert.data)
	case errors.Is(err, ledger.ErrQueueFull), errors.Is(err, ledger.ErrRelayerPoor), errors.Is(err, relay.ErrFeesHigh),
		errors.Is(err, relay.ErrTooLarge), errors.As(err, new(*signerError)):
		result["reason"] = explain(err)
	default:
		return readFailure(err)
	}
	return rpcproxy.Reply{Result: result}
}

func (i *Interceptor) readPreview(rpc rpcproxy.Request) (request, error) {
	if !gjson.GetBytes(rpc.Params, "0.calls").Exists() {
		return i.readTransaction(rpc)
	}
	var b batch
	if err := positional(rpc.Params, 1, &b); err != nil {
		return request{}, err
	}
	return i.readBatch(rpc.Agent, b)
}

// budget returns what the agent may still do. A limit that is off is null.
func (i *Interceptor) budget(ctx context.Context, rpc rpcproxy.Request) rpcproxy.Reply {
	s := i.parts.Settings()
	all, own := s.Config.Limits, s.Config.Agents[rpc.Agent].Limits
	used, err := i.parts.Ledger.Budget(ctx, rpc.Agent, all.Rolling, own.Rolling)
	if err != nil {
		return readFailure(err)
	}
	controls, err := i.parts.Ledger.Controls(ctx)
	if err != nil {
		return readFailure(err)
	}

	// Of the two budgets, the one with less room is the one that the agent runs into.
	limit, usage, rolling := all.DailyCapUSD, used.All, all.Rolling
	if own.DailyCapUSD.IsPositive() && (!limit.IsPositive() || own.DailyCapUSD.Sub(used.Own.SpentUSD).LessThan(limit.Sub(usage.SpentUSD))) {
		limit, usage, rolling = own.DailyCapUSD, used.Own, rolling || own.Rolling
	}
	window := "utc_day"
	if rolling {
		window = "rolling_24h"
	}
	cooldown := used.All.LastApproved.Add(all.Cooldown)
	if end := used.Own.LastApproved.Add(own.Cooldown); end.After(cooldown) {
		cooldown = end
	}
	whitelist := map[string][]hexutil.Bytes{}
	for target, selectors := range s.Chain.Rules.Whitelist {
		list := []hexutil.Bytes{}
		for _, selector := range selectors {
			list = append(list, selector[:])
		}
		whitelist[target.Hex()] = list
	}

	limits, typed := own.Within(all), s.Config.TypedData
	return rpcproxy.Reply{Result: map[string]any{
		"wallet": s.Chain.Rules.Wallet, "chain_id": s.Chain.ID, "enabled": s.Chain.Rules.Enabled && !controls.Stopped,
		"spent_usd": json.Number(usage.SpentUSD.String()), "remaining_usd": room(limit, usage.SpentUSD),
		"daily_spend_cap_usd": room(limit, decimal.Zero), "max_tx_value_usd": room(limits.MaxTxUSD, decimal.Zero),
		"require_human_above_usd": room(s.Config.Approval.HumanAboveUSD, decimal.Zero),
		"spend_window":            window, "window_ends_at": upcoming(usage.Frees, used.Now), "cooldown_ends_at": upcoming(cooldown, used.Now),
		"cooldown_seconds": unlessOff(int64(limits.Cooldown.Seconds())), "max_slippage_bps": unlessOff(int64(limits.MaxSlippageBps)),
		"typed_data": typed.Enabled && s.Signatures, "max_validity_seconds": unlessOff(int64(typed.MaxValidity.Seconds())),
		"whitelist": whitelist,
	}}
}

func room(limit, used decimal.Decimal) *json.Number {
	if !limit.IsPositive() {
		return nil
	}
	return new(json.Number(decimal.Max(limit.Sub(used), decimal.Zero).String()))
}

func unlessOff(limit int64) *int64 {
	if limit == 0 {
		return nil
	}
	return &limit
}

// upcoming returns a time that lies ahead as Unix seconds, rounded up, and nil for one that is past.
func upcoming(t, now time.Time) *int64 {
	if !t.After(now) {
		return nil
	}
	return new(t.Add(time.Second - 1).Unix())
}
