package admin

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// request puts what an agent asked for into words.
type request struct {
	ledger.Intent
	Explorer string // empty when the chain has none
}

func (f *frame) request(intent ledger.Intent) request {
	settings, _ := f.Config.Chain(intent.ChainID)
	return request{intent, settings.ExplorerURL}
}

// Headline reads "0.1 ETH ($250.00) on Uniswap".
func (r request) Headline() string {
	var amounts []string
	for _, asset := range r.Assets[:min(len(r.Assets), 3)] {
		amounts = append(amounts, quantity(asset))
	}
	if rest := len(r.Assets) - len(amounts); rest > 0 {
		amounts = append(amounts, fmt.Sprintf("%d more", rest))
	}
	if len(amounts) == 0 {
		// A request that was denied before it was valued still says how much ETH it carried.
		if len(r.Calls) == 1 && ledger.Wei(r.Calls[0].Value).Sign() > 0 {
			return amount(ether(r.Calls[0].Value)) + " ETH " + r.where()
		}
		return strings.TrimSpace(r.kind() + " " + r.where())
	}
	return strings.TrimSpace(fmt.Sprintf("%s (%s) %s", strings.Join(amounts, " + "), r.Worth(), r.where()))
}

// Worth never reads $0.00 for what is not known.
func (r request) Worth() string {
	switch {
	case r.Priced:
		return dollars(r.CostUSD)
	case r.CostUSD.IsPositive():
		return "at least " + dollars(r.CostUSD)
	}
	return "unpriced"
}

func (r request) kind() string {
	switch {
	case r.Route == ledger.RouteRaw:
		return "Raw transaction"
	case r.Action == "approve" && r.says("revokes ") && !r.says("lets "):
		return "Revocation"
	case r.Action == "approve" && r.says(" any amount "):
		return "Unlimited approval"
	case r.Action == "approve":
		return "Approval"
	case r.Action != "":
		return sentence(r.Action)
	case r.Route == ledger.RouteTypedData:
		return "Signature"
	}
	return "Call"
}

func (r request) says(words string) bool {
	return slices.ContainsFunc(r.Details, func(detail string) bool { return strings.Contains(detail, words) })
}

func (r request) where() string {
	var payees []common.Address
	for _, detail := range r.Details {
		if payee, ok := strings.CutPrefix(detail, "pays "); ok {
			payees = append(payees, common.HexToAddress(payee))
		}
	}
	for _, call := range r.Calls {
		if len(call.Data) == 0 {
			payees = append(payees, call.To)
		}
	}
	slices.SortFunc(payees, common.Address.Cmp)
	payees = slices.DeleteFunc(slices.Compact(payees), func(payee common.Address) bool { return payee == r.Wallet })
	// A batch with a swap in it may also pay somebody, and must not read as only a swap.
	var places []string
	if r.Protocol != "" && r.Protocol != "NFT" && !strings.HasPrefix(r.Protocol, "ERC-") {
		places = append(places, "on "+r.Protocol)
	}
	if len(payees) == 1 {
		places = append(places, "to "+short(payees[0]))
	} else if len(payees) > 1 {
		places = append(places, fmt.Sprintf("to %d addresses", len(payees)))
	}
	switch {
	case len(places) > 0:
		return strings.Join(places, ", ")
	case len(r.Calls) > 1:
		return fmt.Sprintf("in %d calls", len(r.Calls))
	case len(r.Calls) > 0:
		return "on " + short(r.Calls[0].To)
	}
	return ""
}

// Sources lists where the prices came from, once each.
func (r request) Sources() []string {
	var sources []string
	for _, asset := range r.Assets {
		if asset.Source != "" && asset.PriceUSD.Valid && !slices.Contains(sources, asset.Source) {
			sources = append(sources, asset.Source)
		}
	}
	return sources
}

func quantity(a policy.Asset) string {
	if a.Decimals == nil {
		return a.Raw + " raw units of " + symbol(a.Symbol, a.Token)
	}
	return amount(a.Amount) + " " + symbol(a.Symbol, a.Token)
}

// row is one decision in a list.
type row struct {
	request
	Decision *ledger.Decision
}

func (f *frame) rows(decisions []*ledger.Decision) []row {
	rows := make([]row, len(decisions))
	for i, d := range decisions {
		rows[i] = row{f.request(d.Intent), d}
	}
	return rows
}

// TxHash is the transaction that was mined, which after a fee raise is not the one first sent.
func (r row) TxHash() string {
	if hash := cmp.Or(r.Decision.Verdict.TxHash, r.Decision.TxHash); hash != (common.Hash{}) {
		return hash.Hex()
	}
	return ""
}

// Outcome names the state, and picks its colour.
func (r row) Outcome() label {
	switch state := r.Decision.State; {
	case state == ledger.Denied && r.Decision.Limit == policy.LimitApproval:
		return label{"Held", "warn"}
	case state == ledger.Denied, state == ledger.Reverted:
		return label{sentence(string(state)), "bad"}
	case state == ledger.Executed:
		return label{"Executed", "good"}
	case !state.Final():
		return label{sentence(string(state)), "busy"}
	default:
		return label{sentence(string(state)), "quiet"}
	}
}

// label is a word and the tone that it is shown in.
type label struct{ Text, Tone string }

func confidence(name string) label {
	tones := map[string]string{policy.ConfidenceExact: "good", policy.ConfidenceSimulated: "warn", policy.ConfidenceEstimated: "warn"}
	return label{sentence(name), cmp.Or(tones[name], "bad")}
}
