package policy

import (
	"fmt"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// maxWarnings keeps a contract that emits thousands of events from bloating a record.
const maxWarnings = 16

// Value prices an action. Per token it charges the larger of what was decoded and what was
// simulated. It never denies: what cannot be valued is marked Unpriced, for Judge to decide on.
func (r Rules) Value(o Observation) Cost {
	cost := Cost{Confidence: r.baseConfidence(o), Assets: []Asset{}}
	base, decoded, lost := cost.Confidence, o.decodedOutflows(), o.lost()

	var total decimal.Decimal
	for _, token := range allTokensOf(slices.Concat(decoded, lost)) {
		raw, confidence := sumOf(decoded, token), base
		if simulated := sumOf(lost, token); simulated.Cmp(raw) > 0 {
			raw, confidence = simulated, weaker(base, ConfidenceSimulated)
		}
		if raw.Sign() <= 0 {
			continue
		}
		cost.Outflows = append(cost.Outflows, decode.Amount{Token: token, Raw: raw})
		cost.Assets = append(cost.Assets, o.asset(token, raw, confidence))
		if price := o.price(token); price.usable() {
			total = total.Add(price.worth(raw))
		}
	}
	cost.USD = total.RoundCeil(usdPlaces)
	cost.Assets = append(cost.Assets, o.nftAssets()...)

	for _, asset := range cost.Assets {
		cost.Confidence = weaker(cost.Confidence, asset.Confidence)
	}
	if r.checkUndecoded(o) != nil {
		cost.Confidence = ConfidenceUnpriced
	}
	cost.Unpriced = cost.Confidence == ConfidenceUnpriced
	cost.Revokes = len(cost.Assets) == 0 && o.onlyRevokes()
	cost.Warnings = o.warnings()
	return cost
}

// baseConfidence is the best that any asset can have. One undecoded call in a batch weakens every
// asset, since it may move any of them.
func (r Rules) baseConfidence(o Observation) string {
	switch {
	case !slices.ContainsFunc(o.Effects, isUndecoded):
		return ConfidenceExact
	case r.undecoded() == UndecodedSimulate && o.Simulation != nil:
		return ConfidenceSimulated
	default:
		return ConfidenceEstimated
	}
}

func isUndecoded(effects decode.Effects) bool { return !effects.Decoded }

func weaker(a, b string) string {
	order := []string{ConfidenceExact, ConfidenceSimulated, ConfidenceEstimated, ConfidenceUnpriced}
	return order[max(slices.Index(order, a), slices.Index(order, b))]
}

// decodedOutflows may name a token more than once. It holds each call's ETH value even if a
// decoder forgot it.
func (o Observation) decodedOutflows() []decode.Amount {
	var outflows []decode.Amount
	for i, effects := range o.Effects {
		outflows = append(outflows, effects.Outflows...)
		if i < len(o.Calls) && isPositive(o.Calls[i].Value) {
			if short := new(big.Int).Sub(o.Calls[i].Value, sumOf(effects.Outflows, decode.Native)); short.Sign() > 0 {
				outflows = append(outflows, decode.Amount{Token: decode.Native, Raw: short})
			}
		}
	}
	return append(outflows, o.exposed()...)
}

// exposed is what a hostile token can add to the outflows when no bound stops it: the router pays
// once more, in WETH, what the call's ETH was meant for. A token with a price is taken to be honest.
func (o Observation) exposed() (amounts []decode.Amount) {
	unknown := func(token common.Address) bool { return !o.price(token).usable() }
	for i, call := range o.Calls[:min(len(o.Calls), len(o.Effects))] {
		if effects := o.Effects[i]; o.Unbounded && slices.ContainsFunc(effects.Route, unknown) {
			for _, token := range effects.AtRisk {
				amounts = append(amounts, decode.Amount{Token: token, Raw: call.Value})
			}
		}
	}
	return amounts
}

func (o Observation) lost() []decode.Amount {
	if o.Simulation == nil {
		return nil
	}
	return o.Simulation.Lost
}

// surprises lists the tokens of which the simulation lost more than was decoded.
func (o Observation) surprises() []decode.Amount {
	decoded := o.decodedOutflows()
	return slices.DeleteFunc(slices.Clone(o.lost()), func(lost decode.Amount) bool {
		return !isPositive(lost.Raw) || lost.Raw.Cmp(sumOf(decoded, lost.Token)) <= 0
	})
}

// nfts lists each NFT that leaves once, whether decoded, simulated or both.
func (o Observation) nfts() []decode.NFT {
	var nfts []decode.NFT
	for _, effects := range o.Effects {
		nfts = append(nfts, effects.NFTs...)
	}
	if o.Simulation != nil {
		nfts = append(nfts, o.Simulation.NFTs...)
	}
	seen := make(map[string]bool, len(nfts))
	return slices.DeleteFunc(nfts, func(nft decode.NFT) bool {
		key := fmt.Sprint(nft.Token, nft.ID)
		repeated := seen[key]
		seen[key] = true
		return repeated
	})
}

// nftAssets has one asset per collection, whose amount is the number of ids that leave.
func (o Observation) nftAssets() []Asset {
	var ids []decode.Amount
	for _, nft := range o.nfts() {
		ids = append(ids, decode.Amount{Token: nft.Token, Raw: big.NewInt(1)})
	}
	var assets []Asset
	for _, token := range allTokensOf(ids) {
		count := sumOf(ids, token).String()
		assets = append(assets, Asset{
			Token: token, Symbol: "NFT", Raw: count, Amount: count, Decimals: new(uint8),
			Source: sourceUnavailable, Confidence: ConfidenceUnpriced,
		})
	}
	return assets
}

func (o Observation) onlyRevokes() bool {
	grants := func(approval decode.Approval) bool { return !approval.Revokes }
	doesMore := func(effects decode.Effects) bool { return !onlyApproves(effects) }
	return len(o.Effects) > 0 && !slices.ContainsFunc(o.Effects, doesMore) && !slices.ContainsFunc(o.Approvals(), grants)
}

func onlyApproves(e decode.Effects) bool {
	return e.Decoded && len(e.Approvals) > 0 &&
		len(e.Outflows)+len(e.Payees)+len(e.NFTs)+len(e.Swaps)+len(e.Positions) == 0
}

// unpriced describes each thing that leaves with no price.
func (o Observation) unpriced() []string {
	var things []string
	outflows := slices.Concat(o.decodedOutflows(), o.lost())
	for _, token := range allTokensOf(outflows) {
		price := o.price(token)
		if price.usable() || sumOf(outflows, token).Sign() <= 0 {
			continue
		}
		problem := "it has no usable feed or manual price under [onchain.pricing]"
		if price.Problem != "" {
			problem = harmless(price.Problem, maxDetailRunes)
		}
		things = append(things, o.name(token)+": "+problem)
	}
	for _, nft := range o.nfts() {
		things = append(things, fmt.Sprintf("%s id %v: an NFT has no price", nft.Token, nft.ID))
	}
	return things
}

func (o Observation) warnings() []string {
	var warnings []string
	warn := func(format string, args ...any) {
		if len(warnings) == maxWarnings {
			return
		}
		if text := Harmless(fmt.Sprintf(format, args...)); !slices.Contains(warnings, text) {
			warnings = append(warnings, text)
		}
	}
	undecoded, surprises := slices.IndexFunc(o.Effects, isUndecoded), o.surprises()
	if undecoded >= 0 {
		warn("calldata was not decoded: %s", why(o.Effects[undecoded]))
	} else if len(surprises) > 0 {
		warn("the simulation took more %s than the calldata says", o.name(surprises[0].Token))
	}
	if o.Unbounded && (undecoded >= 0 || len(surprises) > 0) {
		warn("the on-chain bound does not apply, so the call can take more tokens when mined than it was charged")
	}
	for _, amount := range o.exposed() {
		warn("the on-chain bound does not apply, and a token on the route that has no price could make the router take %s as well, so that is charged too", o.name(amount.Token))
	}
	for _, approval := range o.Approvals() {
		if approval.Unlimited && !approval.Revokes {
			warn("unlimited approval of %s to %s", approval.Token, approval.Spender)
		}
	}
	for _, thing := range o.unpriced() {
		warn("%s %s", unableToPrice, thing)
	}
	for _, t := range o.trades() {
		if expected, _ := t.expected(); expected == nil {
			warn("slippage could not be measured: a swap has neither a simulated result of its own nor a price for both tokens")
		}
	}
	return warnings
}
