package policy

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

var oneWei = decode.Amount{Token: eth, Raw: big.NewInt(1)}

func TestOneTransactionIsHeldToItsLimit(t *testing.T) {
	judgeAll(t, map[string]trial{
		"over":       {observe(nil, sends(of("0.1", eth))), nil, verdict{LimitMaxTx, "tx value $250.00 exceeds limit $100.00 (0.1 ETH @ $2500.00)"}},
		"exactly at": {observe(nil, sends(of("0.04", eth))), nil, allowed},
		"one wei over": {observe(nil, sends(of("0.040000000000000001", eth))), nil,
			verdict{LimitMaxTx, "tx value $100.000001 exceeds limit $100.00 (0.040000000000000001 ETH"}},
		"a batch is its sum": {observe(nil, sends(of("30", usdc)), sends(of("0.02", eth)), sends(of("30", usdc))), nil,
			verdict{LimitMaxTx, "$110.00 exceeds limit $100.00 (60 USDC @ $1.00 + 0.02 ETH @ $2500.00)"}},
		"simulated above decoded": {observe(loses(of("101", usdc)), sends(of("1", usdc))), nil, verdict{LimitMaxTx, "101 USDC"}},
		"decoded above simulated": {observe(loses(of("1", usdc)), sends(of("101", usdc))), nil, verdict{LimitMaxTx, "101 USDC"}},
		"limit off":               {observe(nil, sends(of("1000", eth))), noLimits, allowed},
	})
}

func TestUndecodedCallsFollowTheSetting(t *testing.T) {
	idle, pulls := &Simulation{}, loses(oneWei, of("5000", usdc))
	judgeAll(t, map[string]trial{
		"floor prices the value":      {observe(idle, opaque(of("0.01", eth))), nil, allowed},
		"floor holds it to the limit": {observe(idle, opaque(of("0.1", eth))), nil, verdict{LimitMaxTx, "0.1 ETH"}},
		"floor with 1 wei attached":   {observe(pulls, opaque(oneWei)), nil, verdict{LimitMaxTx, "5000 USDC"}},
		"floor with no value":         {observe(idle, opaque()), nil, verdict{LimitPricing, `undecoded = "floor"`}},
		"floor with no value, lenient": {observe(idle, opaque()), lenient,
			verdict{LimitPricing, "unable to price outgoing asset: calldata was not decoded (unknown function 0x01020304)"}},
		"floor borrows no value in a batch": {observe(idle, sends(oneWei), opaque()), nil, verdict{LimitPricing, `"floor"`}},
		"floor with no simulation":          {observe(nil, opaque(oneWei)), lenient, verdict{LimitPricing, "needs a simulation"}},
		"floor with no bound":               {unbounded(observe(idle, opaque(oneWei))), nil, allowed},
		"floor with no bound, 1 wei":        {unbounded(observe(pulls, opaque(oneWei))), nil, verdict{LimitMaxTx, "5000 USDC"}},

		"simulate prices the loss":       {observe(loses(of("5", usdc)), opaque()), simulating, allowed},
		"simulate holds it to the limit": {observe(pulls, opaque()), simulating, verdict{LimitMaxTx, "5000 USDC"}},
		"simulate with no simulation":    {observe(nil, opaque()), simulating, verdict{LimitPricing, `"simulate" needs a simulation`}},
		"simulate with no bound":         {unbounded(observe(idle, opaque(oneWei))), simulating, verdict{LimitPricing, "needs the on-chain bound"}},
		"decoded wrongly, with no bound": {unbounded(observe(loses(of("2", usdc)), sends(of("1", usdc)))), simulating, verdict{LimitPricing, "on-chain bound"}},
		"decoded needs no bound":         {unbounded(observe(loses(of("1", usdc)), sends(of("1", usdc)))), simulating, allowed},

		"deny":                   {observe(idle, opaque(oneWei)), refusing, verdict{LimitPricing, `undecoded = "deny"`}},
		"deny lets decoded pass": {observe(idle, sends(oneWei)), refusing, allowed},
		"an unknown setting denies": {observe(idle, opaque(oneWei)), func(r *Rules, _ *Limits) { r.Undecoded = "flor" },
			verdict{LimitPricing, "not decoded"}},
		"malformed": {observe(idle, decode.Effects{Malformed: true, Reason: "short path", Outflows: list(oneWei)}), simulating,
			verdict{LimitCalldata, "calldata is malformed: short path"}},
		"nothing examined": {Observation{}, lenient, verdict{LimitPricing, "not examined"}},
	})
}

func TestWhatIsAtRiskIsChargedWhereNoBoundProtectsIt(t *testing.T) {
	buys := func(token common.Address) Observation {
		effects := sends(of("0.03", eth))
		effects.AtRisk, effects.Route = list(weth), list(weth, token)
		return observe(&Simulation{}, effects)
	}
	judgeAll(t, map[string]trial{
		"with the bound":            {buys(meme), nil, allowed},
		"no bound, priced tokens":   {unbounded(buys(usdc)), nil, allowed},
		"no bound, a strange token": {unbounded(buys(meme)), nil, verdict{LimitMaxTx, "0.03 ETH @ $2500.00 + 0.03 WETH"}},
	})
}

func TestWhatHasNoPriceIsDeniedUnlessTheOperatorSaysOtherwise(t *testing.T) {
	punk := list(decode.NFT{Token: punks, ID: big.NewInt(7)})
	pricedAs := func(price Price) Observation {
		o := observe(nil, sends(of("1", usdc)))
		o.Prices = map[common.Address]Price{usdc: price}
		return o
	}
	unable := verdict{LimitPricing, "unable to price outgoing asset"}
	judgeAll(t, map[string]trial{
		"no price":           {observe(nil, sends(of("5", meme))), nil, verdict{LimitPricing, "unable to price outgoing asset MEME (" + meme.Hex()}},
		"with limits off":    {observe(nil, sends(of("5", meme))), noLimits, unable},
		"unknown token":      {observe(nil, sends(of("5", common.Address{}))), nil, unable},
		"only simulated":     {observe(loses(of("5", meme)), sends(oneWei)), nil, unable},
		"price of zero":      {pricedAs(Price{Decimals: 6, HasDecimals: true, Source: "manual"}), nil, unable},
		"no decimals":        {pricedAs(Price{USD: usd("1"), Source: "chainlink"}), nil, unable},
		"the cause is given": {pricedAs(Price{Problem: "feed is stale"}), nil, verdict{LimitPricing, "feed is stale"}},
		"an NFT":             {observe(nil, decode.Effects{Decoded: true, NFTs: punk}), nil, verdict{LimitPricing, "id 7: an NFT has no price"}},
		"a simulated NFT":    {observe(&Simulation{NFTs: punk}, opaque(oneWei)), nil, unable},
		"an unpriced gain":   {observe(&Simulation{Gained: list(of("5", meme))}, sends(oneWei)), nil, allowed},
		"lenient":            {observe(&Simulation{NFTs: punk}, sends(of("5", meme))), lenient, allowed},
		"lenient counts what has a price": {observe(nil, sends(of("5", meme), of("101", usdc))), lenient,
			verdict{LimitMaxTx, "5 MEME with no price + 101 USDC @ $1.00"}},
	})
}

func TestOnlyKnownSpendersMayBeApproved(t *testing.T) {
	hidden := opaque(oneWei)
	hidden.Approvals = list(grant(stranger))
	refused := verdict{LimitSpender, "spender " + stranger.Hex()}
	judgeAll(t, map[string]trial{
		"whitelisted contract":      {observe(nil, approves(grant(router))), nil, allowed},
		"listed spender":            {observe(nil, approves(grant(vault))), nil, allowed},
		"stranger":                  {observe(nil, approves(grant(router), grant(stranger))), nil, refused},
		"payee of plain ETH":        {observe(nil, approves(grant(payee))), nil, verdict{LimitSpender, payee.Hex()}},
		"recipient":                 {observe(nil, approves(grant(friend))), nil, verdict{LimitSpender, friend.Hex()}},
		"NFT operator":              {observe(nil, approves(decode.Approval{Token: punks, Spender: stranger})), nil, refused},
		"late in a batch":           {observe(nil, sends(oneWei), approves(grant(stranger))), nil, refused},
		"inside an undecoded call":  {observe(&Simulation{}, hidden), nil, refused},
		"only in the simulation":    {observe(&Simulation{Approvals: list(grant(stranger))}, opaque()), simulating, refused},
		"revoking a stranger":       {observe(&Simulation{Approvals: list(revoke(stranger))}, approves(revoke(stranger))), nil, allowed},
		"a revocation hides no one": {observe(nil, approves(grant(stranger), revoke(stranger))), nil, refused},
	})
}

func TestOnlyKnownRecipientsMayBePaid(t *testing.T) {
	pays := func(to common.Address, transfer bool) Observation {
		effects := sends(of("1", usdc))
		effects.Payees = list(decode.Payee{Address: to, Transfer: transfer})
		return observe(nil, effects)
	}
	listZero := func(r *Rules, _ *Limits) { r.Recipients = list(common.Address{}) }
	judgeAll(t, map[string]trial{
		"payout to a recipient":     {pays(friend, false), nil, allowed},
		"payout to the wallet":      {pays(wallet, false), restricted, allowed},
		"payout to a stranger":      {pays(stranger, false), nil, verdict{LimitRecipient, stranger.Hex()}},
		"payout to a mere target":   {pays(payee, false), nil, verdict{LimitRecipient, payee.Hex()}},
		"left for anyone":           {pays(common.Address{}, false), listZero, verdict{LimitRecipient, "anyone can take them"}},
		"transfer to a stranger":    {pays(stranger, true), nil, allowed},
		"restricted, to a stranger": {pays(stranger, true), restricted, verdict{LimitRecipient, "restrict_transfers"}},
		"restricted, burned":        {pays(common.Address{}, true), restricted, verdict{LimitRecipient, "restrict_transfers"}},
		"restricted, to a friend":   {pays(friend, true), restricted, allowed},
	})
}

func TestEachIncreaseIsHeldToTheLeverageLimit(t *testing.T) {
	opens := func(size string, collateral ...decode.Amount) decode.Effects {
		return decode.Effects{Decoded: true, Outflows: collateral, Positions: list(decode.Position{SizeUSD: usd(size), Collateral: collateral})}
	}
	judgeAll(t, map[string]trial{
		"exactly at": {observe(nil, opens("150", of("0.02", weth))), nil, allowed},
		"over": {observe(nil, opens("500", of("50", usdc))), nil,
			verdict{LimitLeverage, "leverage 10x exceeds limit 3x (size $500.00 on collateral $50.00: 50 USDC @ $1.00)"}},
		"barely over":           {observe(nil, opens("150.0001", of("50", usdc))), nil, verdict{LimitLeverage, "3.01x exceeds limit 3x (size $150.0001"}},
		"no new collateral":     {observe(nil, opens("1")), nil, verdict{LimitLeverage, "no new collateral"}},
		"zero collateral":       {observe(nil, opens("1", of("0", usdc))), nil, verdict{LimitLeverage, "no new collateral"}},
		"another order's":       {observe(nil, opens("1", of("50", usdc)), opens("10")), nil, verdict{LimitLeverage, "no new collateral"}},
		"unpriced collateral":   {observe(nil, opens("1", of("50", meme))), lenient, verdict{LimitLeverage, "50 MEME with no price"}},
		"collateral, no growth": {observe(nil, opens("0", of("50", usdc))), nil, allowed},
		"limit off":             {observe(nil, opens("1000000")), noLimits, allowed},
	})
}
