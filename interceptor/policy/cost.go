package policy

import (
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// The values of Asset.Confidence and Cost.Confidence, strongest first.
const (
	ConfidenceExact     = "exact"     // the calldata says the most that can leave
	ConfidenceSimulated = "simulated" // the amount comes from the simulation
	ConfidenceEstimated = "estimated" // undecoded: the ETH value, plus what the simulation showed
	ConfidenceUnpriced  = "unpriced"  // the amount or its price is unknown
)

const sourceUnavailable = "unavailable"

// Price is what is known about one token. The zero Price is a token of which nothing is known.
type Price struct {
	Symbol      string // hostile text
	Decimals    uint8
	HasDecimals bool
	USD         decimal.Decimal // of one whole token
	Source      string
	Problem     string // why there is no price; optional
}

func (p Price) usable() bool {
	return p.HasDecimals && p.USD.IsPositive() && p.Source != sourceUnavailable
}

// Simulation is what the calls did when they were tried together.
type Simulation struct {
	Lost, Gained []decode.Amount // the wallet's net change per token
	Received     []decode.Amount // the summed gains of the swaps' Receivers
	Approvals    []decode.Approval
	NFTs         []decode.NFT
}

// Observation is all that is known about one transaction, batch or signature.
type Observation struct {
	Calls      []decode.Call
	Effects    []decode.Effects // one per call; a signature has one and no Calls
	Simulation *Simulation      // nil when there is none
	// Prices should cover Tokens(). The simulation must have watched both ends of each swap.
	Prices map[common.Address]Price
	// Unbounded means that the on-chain bound is not available: the permit goes to the caller, or
	// the wallet has no executeBatch.
	Unbounded bool
}

// Tokens lists, once each, the tokens whose prices bear on the decision.
func (o Observation) Tokens() []common.Address {
	var amounts []decode.Amount
	for _, effects := range o.Effects {
		amounts = append(amounts, effects.Outflows...)
		for _, swap := range effects.Swaps {
			amounts = append(amounts, swap.MaxIn, swap.MinOut)
		}
		for _, position := range effects.Positions {
			amounts = append(amounts, position.Collateral...)
		}
		if o.Unbounded {
			for _, token := range effects.Route {
				amounts = append(amounts, decode.Amount{Token: token})
			}
		}
	}
	if o.Simulation != nil {
		amounts = slices.Concat(amounts, o.Simulation.Lost, o.Simulation.Gained, o.Simulation.Received)
	}
	return tokensOf(amounts)
}

// Approvals lists the decoded approvals, then the simulated ones, which may repeat them.
func (o Observation) Approvals() []decode.Approval {
	var approvals []decode.Approval
	for _, effects := range o.Effects {
		approvals = append(approvals, effects.Approvals...)
	}
	if o.Simulation != nil {
		approvals = append(approvals, o.Simulation.Approvals...)
	}
	return approvals
}

func (o Observation) price(token common.Address) Price {
	price := o.Prices[token]
	if token == decode.Native && !price.HasDecimals {
		price.Symbol, price.Decimals, price.HasDecimals = "ETH", 18, true
	}
	return price
}

// Asset is the resolved value of one token that leaves.
type Asset struct {
	Token      common.Address      `json:"outgoing_token"`
	Symbol     string              `json:"token_symbol"`
	Raw        string              `json:"raw_amount"`
	Amount     string              `json:"outgoing_amount"` // in whole tokens; Raw when Decimals is nil
	Decimals   *uint8              `json:"decimals"`
	PriceUSD   decimal.NullDecimal `json:"price_usd"`
	TotalUSD   decimal.NullDecimal `json:"total_usd"`
	Source     string              `json:"price_source"`
	Confidence string              `json:"confidence"`
}

// Cost is what an action is charged.
type Cost struct {
	USD        decimal.Decimal // the priced part, rounded up to 6 places
	Unpriced   bool            // more than USD may leave, so the total is shown as null
	Assets     []Asset
	Confidence string // the weakest
	Warnings   []string
	Outflows   []decode.Amount // the raw amounts charged, which are the on-chain bounds
	Revokes    bool            // the action does nothing but take approvals away
}
