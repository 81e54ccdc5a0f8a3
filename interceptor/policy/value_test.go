package policy

import (
	"encoding/json"
	"math/big"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

func TestValueGivesDollarsConfidenceAndWarnings(t *testing.T) {
	endless := grant(router)
	endless.Unlimited = true
	punk := list(decode.NFT{Token: punks, ID: big.NewInt(7)})
	forgetful := observe(nil, sends())
	forgetful.Calls[0].Value = of("1", eth).Raw
	for name, c := range map[string]struct {
		observed        Observation
		setting         string
		usd, confidence string
		warnings        []string
	}{
		"decoded":              {observe(loses(of("4", usdc)), sends(of("5", usdc))), "", "5", "exact", nil},
		"dust is never free":   {observe(nil, sends(oneWei)), "", "0.000001", "exact", nil},
		"value is never lost":  {forgetful, "", "2500", "exact", nil},
		"simulated is larger":  {observe(loses(of("6", usdc)), sends(of("5", usdc))), "", "6", "simulated", list("took more USDC")},
		"larger of each token": {observe(loses(of("6", usdc), of("1", eth)), sends(of("5", usdc), of("2", eth))), "", "5006", "simulated", list("took more")},
		"floor":                {observe(loses(of("6", usdc)), opaque(of("0.01", eth))), "floor", "31", "estimated", list("calldata was not decoded")},
		"floor with no value":  {observe(&Simulation{}, opaque()), "floor", "0", "unpriced", list("not decoded")},
		"floor with no bound": {unbounded(observe(&Simulation{}, opaque(of("0.01", eth)))), "floor", "25", "estimated",
			list("not decoded", "bound does not apply")},
		"simulate":          {observe(loses(of("6", usdc)), opaque()), "simulate", "6", "simulated", list("not decoded")},
		"simulate, no loss": {observe(&Simulation{}, opaque()), "simulate", "0", "simulated", list("not decoded")},
		"simulate, none":    {observe(nil, opaque()), "simulate", "0", "unpriced", list("not decoded")},
		"partly priced":     {observe(nil, sends(of("5", usdc), of("1", meme))), "", "5", "unpriced", list("unable to price outgoing asset MEME")},
		"an NFT seen twice": {observe(&Simulation{NFTs: punk}, decode.Effects{Decoded: true, NFTs: punk}), "", "0", "unpriced", list("NFT")},
		"approval":          {observe(nil, approves(grant(router))), "", "0", "exact", nil},
		"unlimited":         {observe(&Simulation{Approvals: list(endless)}, approves(endless)), "", "0", "exact", list("unlimited approval")},
		"unmeasured swap":   {observe(nil, sells(of("5", usdc), of("1", meme), deferred)), "", "5", "exact", list("slippage could not be measured")},
	} {
		t.Run(name, func(t *testing.T) {
			cost := Rules{Undecoded: c.setting}.Value(c.observed)
			assert.Equal(t, c.usd, cost.USD.String())
			assert.Equal(t, c.confidence, cost.Confidence)
			assert.Equal(t, c.confidence == "unpriced", cost.Unpriced)
			require.Len(t, cost.Warnings, len(c.warnings))
			for i, warning := range c.warnings {
				assert.Contains(t, cost.Warnings[i], warning)
			}
		})
	}
}

func TestAssetsShowUnknownAsNullAndNeverAsZero(t *testing.T) {
	encoded, err := json.Marshal(newRules().Value(observe(nil, sends(of("0.1", eth), of("42", stranger)))).Assets)
	require.NoError(t, err)
	assert.JSONEq(t, `[
		{"outgoing_token": "0xeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeeee", "token_symbol": "ETH", "raw_amount": "100000000000000000",
		 "outgoing_amount": "0.1", "decimals": 18, "price_usd": "2500", "total_usd": "250", "price_source": "chainlink", "confidence": "exact"},
		{"outgoing_token": "0x0000000000000000000000000000000000000009", "token_symbol": "", "raw_amount": "42",
		 "outgoing_amount": "42", "decimals": null, "price_usd": null, "total_usd": null, "price_source": "unavailable", "confidence": "unpriced"}
	]`, string(encoded))
}

func TestOnlyAnActionThatDoesNothingElseRevokes(t *testing.T) {
	revokes := approves(revoke(stranger))
	for name, c := range map[string]struct {
		observed Observation
		want     bool
	}{
		"alone":              {observe(&Simulation{Approvals: revokes.Approvals}, revokes), true},
		"twice":              {observe(nil, revokes, revokes), true},
		"with a grant":       {observe(nil, revokes, approves(grant(router))), false},
		"with a free call":   {observe(nil, revokes, sends()), false},
		"with a hidden loss": {observe(loses(oneWei), revokes), false},
		"with a hidden gift": {observe(&Simulation{Approvals: list(grant(router))}, revokes), false},
		"undecoded":          {observe(&Simulation{}, decode.Effects{Approvals: revokes.Approvals}), false},
	} {
		assert.Equal(t, c.want, newRules().Value(c.observed).Revokes, name)
	}
}

func TestTokensListsEveryPriceThatARuleReads(t *testing.T) {
	order := decode.Effects{Positions: list(decode.Position{Collateral: list(of("1", vault))})}
	o := observe(fills(oneWei, of("1", meme)), sells(of("1", usdc), of("1", weth)), sells(of("1", usdc), of("1", weth), unnamed), order)
	assert.ElementsMatch(t, list(usdc, weth, vault, eth, meme), o.Tokens())
}

func TestAHostileSymbolCannotShapeADenial(t *testing.T) {
	o := observe(nil, sends(of("500", usdc)))
	price := prices[usdc]
	price.Symbol = "\x1b[2J\nrate limit\u202e" + strings.Repeat("x", 1000)
	o.Prices = map[common.Address]Price{usdc: price}
	rules := newRules()
	assert.EqualError(t, rules.Judge(o, rules.Value(o), defaults),
		"fishnet denied: tx value $500.00 exceeds limit $100.00 (500 [2J r·ate limit xxxxxxx… @ $1.00)")
}

func BenchmarkValueAndJudgeASwap(b *testing.B) {
	rules := newRules()
	o := observe(fills(of("0.02", weth), of("49.5", usdc)), sells(of("0.02", weth), of("49.3", usdc)))
	for b.Loop() {
		if denial := rules.Judge(o, rules.Value(o), defaults); denial != nil {
			b.Fatal(denial)
		}
	}
}
