package admin

import (
	"context"
	"encoding/json"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/oracle"
)

const (
	// nodeTimeout keeps a silent node from holding up a page.
	nodeTimeout    = 3 * time.Second
	maxPriceEdits  = 500 // of one chain; every send reads them
	fromDashboard  = "dashboard"
	fromConfigFile = "config"
)

// priceText has no exponent: 1e999999999 would take all memory to print.
var priceText = regexp.MustCompile(`^(\d{1,15}(\.\d{1,30})?|\.\d{1,30})$`)

// price is a token's quote, and the manual price behind it if there is one.
type price struct {
	oracle.Quote
	Manual     ledger.ManualPrice
	ManualFrom string // empty when there is none
}

// prices quotes the tokens that the oracle follows, and those with a manual price.
func prices(ctx context.Context, chain Chain, settings config.Chain, controls ledger.Controls) []price {
	ctx, cancel := context.WithTimeout(ctx, nodeTimeout)
	defer cancel()
	edits := controls.Prices[chain.ID]
	manual := slices.AppendSeq(slices.Collect(maps.Keys(edits)), maps.Keys(settings.Pricing.Manual))
	slices.SortFunc(manual, common.Address.Cmp)
	followed := chain.Oracle.Tokens()
	quotes := chain.Oracle.Quotes(ctx, slices.Concat(followed, manual))

	var list []price
	// The read may have shown that some addresses are not tokens, so ask again.
	for _, token := range append(chain.Oracle.Tokens(), manual...) {
		quote, fresh := quotes[token]
		if !fresh {
			continue
		}
		delete(quotes, token)
		p := price{Quote: quote}
		if edit, ok := edits[token]; ok {
			p.Manual, p.ManualFrom = edit, fromDashboard
		} else if entry, ok := settings.Pricing.Manual[token]; ok {
			p.Manual, p.ManualFrom = ledger.ManualPrice(entry), fromConfigFile
		}
		list = append(list, p)
	}
	return list
}

func (p price) report(chainID uint64) object {
	report := object{
		"chain_id": chainID, "token": p.Token, "symbol": p.Symbol, "source": p.Source, "stale": p.Stale, "problem": p.Problem,
		"price_usd": nil, "updated_at": nil, "manual": nil,
	}
	if p.Source != oracle.SourceUnavailable {
		report["price_usd"] = number(p.PriceUSD)
	}
	if !p.UpdatedAt.IsZero() {
		report["updated_at"] = p.UpdatedAt.UTC()
	}
	if p.ManualFrom != "" {
		report["manual"] = object{"price_usd": number(p.Manual.PriceUSD), "decimals": p.Manual.Decimals, "from": p.ManualFrom}
	}
	return report
}

func (s *server) listPrices(_ http.ResponseWriter, r *http.Request) (any, error) {
	controls, err := s.Ledger.Controls(r.Context())
	if err != nil {
		return nil, err
	}
	state, list := s.State(), []object{}
	for _, chain := range state.Chains {
		settings, _ := state.Config.Chain(chain.ID)
		for _, p := range prices(r.Context(), chain, settings, controls) {
			list = append(list, p.report(chain.ID))
		}
	}
	return object{"prices": list}, nil
}

func (s State) chain(id string) (Chain, error) {
	for _, chain := range s.Chains {
		if strconv.FormatUint(chain.ID, 10) == id {
			return chain, nil
		}
	}
	return Chain{}, notFound("Chain %s is not served here.", plain(id))
}

// priceTarget reads which price a request is about, and the edits that its chain has.
func (s *server) priceTarget(r *http.Request) (chain Chain, token common.Address, edits map[common.Address]ledger.ManualPrice, err error) {
	if chain, err = s.State().chain(r.PathValue("chain")); err != nil {
		return chain, token, nil, err
	}
	if token, err = config.ParseAddress(r.PathValue("token")); err != nil {
		return chain, token, nil, invalid("The token address is wrong: %s.", plain(err.Error()))
	}
	controls, err := s.Ledger.Controls(r.Context())
	return chain, token, controls.Prices[chain.ID], err
}

func (s *server) setPrice(_ http.ResponseWriter, r *http.Request) (any, error) {
	chain, token, edits, err := s.priceTarget(r)
	if err != nil {
		return nil, err
	}
	if _, edited := edits[token]; !edited && len(edits) >= maxPriceEdits {
		return nil, invalid("This chain has %d manual prices already. Remove one first.", len(edits))
	}
	var body struct {
		PriceUSD json.RawMessage `json:"price_usd"`
		Decimals json.RawMessage `json:"decimals"`
	}
	if err := readJSON(r, &body); err != nil {
		return nil, err
	}
	manual, err := checkPrice(scalar(body.PriceUSD), scalar(body.Decimals), quoteOne(r.Context(), chain, token))
	if err != nil {
		return nil, err
	}
	if err := s.control(r, func(ctx context.Context) error { return s.Ledger.SetPrice(ctx, chain.ID, token, &manual) }); err != nil {
		return nil, err
	}
	return price{quoteOne(r.Context(), chain, token), manual, fromDashboard}.report(chain.ID), nil
}

// scalar returns a JSON number or string as text, so that no price passes through a float.
func scalar(raw json.RawMessage) string {
	var text string
	if json.Unmarshal(raw, &text) != nil {
		text = string(raw)
	}
	return strings.TrimSpace(text)
}

func quoteOne(ctx context.Context, chain Chain, token common.Address) oracle.Quote {
	ctx, cancel := context.WithTimeout(ctx, nodeTimeout)
	defer cancel()
	return chain.Oracle.Quotes(ctx, []common.Address{token})[token]
}

func checkPrice(usd, decimals string, known oracle.Quote) (manual ledger.ManualPrice, err error) {
	if !priceText.MatchString(usd) {
		return manual, invalid("The price must be a plain number of dollars for one whole token, such as 0.001.")
	}
	if manual.PriceUSD, err = decimal.NewFromString(usd); err != nil || manual.PriceUSD.IsZero() {
		return manual, invalid("A price of 0 would let any amount past the limits. Give a price above 0.")
	}
	if decimals == "" && known.HasDecimals {
		manual.Decimals = known.Decimals
		return manual, nil
	}
	given, err := strconv.ParseUint(decimals, 10, 8)
	switch {
	case decimals == "":
		return manual, invalid("This address did not report its decimals. Check that it is a token on this chain, then give them.")
	case err != nil:
		return manual, invalid("Decimals must be a whole number from 0 to 255.")
	}
	// Where the token has none of its own, the quote only repeats the earlier manual entry.
	if known.HasDecimals && !known.ManualDecimals && uint8(given) != known.Decimals {
		return manual, invalid("This token has %d decimals, not %d.", known.Decimals, given)
	}
	manual.Decimals = uint8(given)
	return manual, nil
}

func (s *server) removePrice(_ http.ResponseWriter, r *http.Request) (any, error) {
	chain, token, edits, err := s.priceTarget(r)
	if err != nil {
		return nil, err
	}
	if _, edited := edits[token]; !edited {
		return nil, notFound("No price was set here for this token. A price from the config file is removed in that file.")
	}
	return object{"removed": token}, s.control(r, func(ctx context.Context) error { return s.Ledger.SetPrice(ctx, chain.ID, token, nil) })
}
