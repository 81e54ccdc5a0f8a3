package interceptor

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/oracle"
)

// observe asks the node, all at once, what the calls do and what that is worth, and judges the result.
func (i *Interceptor) observe(ctx context.Context, a *action) error {
	seen := policy.Observation{Calls: a.calls, Effects: a.effects, Unbounded: !a.bounded()}
	var result simulate.Result
	var estimate uint64
	err := i.look(ctx, a, &seen,
		func() (err error) {
			result, err = i.simulate(ctx, a, seen.Tokens())
			return err
		},
		func() error {
			estimate = i.estimate(ctx, a)
			return nil
		})
	if err != nil {
		return err
	}

	if result.Reverted {
		// A call that is over a limit hears so even if it would fail, as the limit is what to fix first.
		// Swaps are not judged: with no simulated result, a sound one would seem to slip.
		if a.decoded() {
			a.limits.MaxSlippageBps, a.limits.MaxPriceImpactBps = 0, 0
			if err := a.judge(seen); err != nil {
				return err
			}
		}
		return &revertError{result.RevertData, result.RevertReason}
	}
	seen.Simulation = &policy.Simulation{Lost: result.Lost, Gained: result.Gained, Received: result.Received, Approvals: result.Approvals, NFTs: result.NFTs}
	a.price(ctx, seen.Prices, seen.Tokens())
	if err := a.judge(seen); err != nil {
		return err
	}
	if err := a.checkAllowances(result.Allowances); err != nil {
		return err
	}
	for _, approval := range result.Approvals {
		addDetail(&a.intent, describeApproval(approval))
	}
	a.approvals = seen.Approvals()

	if a.route == ledger.RoutePermit {
		a.call = a.calls[0]
		return nil
	}
	// Gas used is net of refunds, which are at most a fifth.
	if err := i.wrap(ctx, a, result, max(estimate, result.GasUsed+result.GasUsed/4)); err != nil {
		return err
	}
	return a.priceGas(seen.Prices[decode.Native])
}

// look reads the wallet's state and the prices while the other reads run.
func (i *Interceptor) look(ctx context.Context, a *action, seen *policy.Observation, others ...func() error) error {
	prices := map[common.Address]policy.Price{}
	var reads errgroup.Group
	reads.Go(func() (err error) {
		a.conditions, err = i.parts.Relay.Observe(ctx)
		return err
	})
	for _, read := range others {
		reads.Go(read)
	}
	a.price(ctx, prices, append(seen.Tokens(), decode.Native))
	if err := reads.Wait(); err != nil {
		return fmt.Errorf("the node failed: %w", err)
	}
	seen.Prices = prices

	switch {
	case a.conditions.Paused:
		return deny(policy.LimitDisabled, "the owner has paused the wallet")
	case a.conditions.Signer != a.Signer.Address():
		return &signerError{trusted: a.conditions.Signer, ours: a.Signer.Address()}
	}
	return nil
}

// price adds the tokens that prices lacks.
func (a *action) price(ctx context.Context, prices map[common.Address]policy.Price, tokens []common.Address) {
	tokens = slices.DeleteFunc(tokens, func(token common.Address) bool {
		_, known := prices[token]
		return known
	})
	if len(tokens) == 0 {
		return
	}
	for token, q := range a.Oracle.Quotes(ctx, tokens) {
		prices[token] = policy.Price{Symbol: q.Symbol, Decimals: q.Decimals, HasDecimals: q.HasDecimals, USD: q.PriceUSD, Source: q.Source, Problem: q.Problem}
	}
}

func (a *action) value(seen policy.Observation) {
	a.cost = a.Chain.Rules.Value(seen)
	a.intent.CostUSD, a.intent.Priced, a.intent.Assets = a.cost.USD, !a.cost.Unpriced, a.cost.Assets
	a.intent.Confidence, a.intent.Warnings = a.cost.Confidence, a.cost.Warnings
}

func (a *action) judge(seen policy.Observation) error {
	a.value(seen)
	return denied(a.Chain.Rules.Judge(seen, a.cost, a.limits))
}

func (a *action) decoded() bool {
	return !slices.ContainsFunc(a.effects, func(e decode.Effects) bool { return !e.Decoded })
}

// gasPriceAge is how old ETH's price may be when it prices only gas. A late feed then stops ETH from
// leaving the wallet, but not a stablecoin.
const gasPriceAge = 24 * time.Hour

func (a *action) priceGas(eth policy.Price) error {
	a.gas = ledger.Gas{Wei: decimal.NewFromBigInt(a.plan.MaxWei(), 0), EthUSD: eth.USD}
	if eth.Source != oracle.SourceUnavailable && eth.USD.IsPositive() {
		return nil
	}
	if last, ok := a.Oracle.LastGood(decode.Native); ok && time.Since(last.UpdatedAt) < gasPriceAge {
		a.gas.EthUSD = last.PriceUSD
		a.intent.Warnings = append(a.intent.Warnings, "ETH has no current price, so gas is charged at its last one")
		return nil
	}
	if a.limits.DailyGasCapUSD.IsPositive() && a.Chain.Rules.DenyOnPriceFailure {
		return deny(policy.LimitPricing, "unable to price gas for daily_gas_cap_usd: ETH has no price (%s)", eth.Problem)
	}
	a.gas.EthUSD = decimal.Zero
	a.intent.Warnings = append(a.intent.Warnings, "ETH has no price, so this gas is not counted in dollars")
	return nil
}

// validitySkew lets an agent whose clock is a little ahead ask for the whole of max_validity_seconds.
const validitySkew = 30 * time.Second

// observeSignature is observe for typed data, which has nothing to simulate.
func (i *Interceptor) observeSignature(ctx context.Context, a *action) error {
	auth, seen := a.authorization, policy.Observation{Effects: a.effects}
	var used hexutil.Bytes
	err := i.look(ctx, a, &seen, func() error {
		if !auth.Spends {
			return nil
		}
		err := i.parts.Node.CallContext(ctx, &used, "eth_call", map[string]any{"to": auth.Contract, "data": hexutil.Bytes(auth.UsedCall)}, "latest")
		if failedInEVM(err) {
			return nil
		}
		return err
	})
	if err != nil {
		return err
	}

	now, longest := a.now(), a.Config.TypedData.MaxValidity
	switch {
	case auth.Expiry < uint64(now.Unix()):
		return deny(policy.LimitTypedData, "this %s has already expired", auth.Type)
	case longest > 0 && auth.Expiry > uint64(now.Add(longest+validitySkew).Unix()):
		return deny(policy.LimitTypedData, "this %s is valid for %d seconds, and max_validity_seconds is %d",
			auth.Type, auth.Expiry-uint64(now.Unix()), int64(longest.Seconds()))
	case auth.Spends && len(used) != common.HashLength:
		return deny(policy.LimitTypedData, "%s does not tell whether a %s has been used, so it cannot be accounted for", auth.Contract, auth.Type)
	case auth.Spends && new(big.Int).SetBytes(used).Bit(int(auth.UsedBit)) == 1:
		return deny(policy.LimitTypedData, "the nonce of this %s has been used", auth.Type)
	}
	a.approvals = seen.Approvals()
	return a.judge(seen)
}

// now is the earliest time that the next block can have, as far as we can tell.
func (a *action) now() time.Time {
	if now := time.Now(); now.After(a.conditions.Time) {
		return now
	}
	return a.conditions.Time
}
