package config

import (
	"math"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// readChain lays the shared tables over the chain's defaults, and its own tables over those.
// Single settings merge key by key. Lists and tables of addresses are replaced whole, because an
// address that is safe on one chain may belong to anyone on another.
func readChain(onchain value, id uint64) Chain {
	name := chainName(id)
	chain := defaultChain(id)
	rpc := onchain.key("rpc").key(name)
	for _, item := range rpc.items() {
		var url Secret
		item.secretURL(&url, "https", "http", "wss", "ws")
		chain.RPC = append(chain.RPC, url)
	}
	if len(chain.RPC) == 0 {
		rpc.fail(`is missing; name a node for chain %d under [onchain.rpc], as %[1]d = "https://…", or correct onchain.chain_ids`, id)
	}

	own := onchain.key("chains").key(name).table()
	readChainTables(onchain, &chain)
	readChainTables(own, &chain)
	short, long := own.key("verifying_contract"), own.key("permits").key("verifying_contract")
	if short.given() && long.given() {
		short.fail("is also set as %s; keep one", long.path)
	}
	short.address(&chain.Rules.Wallet)
	chain.SharedWallet = chain.Rules.Wallet != (common.Address{}) && !short.given() && !long.given()
	switch {
	case long.given():
		chain.WalletKey = long.path.String()
	case short.given() || len(onchain.key("chain_ids").items()) > 1:
		chain.WalletKey = short.path.String()
	default:
		chain.WalletKey = "onchain.permits.verifying_contract"
	}
	own.key("wrapped_native").address(&chain.WrappedNative)
	own.key("explorer_url").publicURL(&chain.ExplorerURL)

	if chain.Pricing.Fallback == chain.Pricing.Primary {
		chain.Pricing.Fallback = ""
		onchain.key("pricing").key("fallback_oracle").warn("has no effect on chain %d, where it is the primary oracle too", id)
	}
	return chain
}

// readChainTables reads the tables that [onchain] and [onchain.chains.ID] have in common.
func readChainTables(t value, c *Chain) {
	permits := t.key("permits").table()
	permits.key("expiry_seconds").seconds(&c.Permits.Expiry, 1)
	permits.key("require_policy_hash").bool(&c.Permits.RequirePolicyHash)
	permits.key("verifying_contract").address(&c.Rules.Wallet)
	permits.key("nonce").either(&c.Permits.RandomNonce, "sequential", "random")

	byAddress(t.key("whitelist"), &c.Rules.Whitelist, value.selectors)
	byAddress(t.key("decoders"), &c.Decoders, func(v value) (name string) {
		v.choice(&name, decode.Names()...)
		return name
	})

	counterparties := t.key("counterparties").table()
	counterparties.key("spenders").addresses(&c.Rules.Spenders)
	counterparties.key("recipients").addresses(&c.Rules.Recipients)
	counterparties.key("restrict_transfers").bool(&c.Rules.RestrictTransfers)

	pricing := t.key("pricing").table()
	pricing.key("deny_on_price_failure").bool(&c.Rules.DenyOnPriceFailure)
	pricing.key("undecoded").choice(&c.Rules.Undecoded, "floor", "simulate", "deny")
	readPricing(pricing, &c.Pricing)
	readRelay(t.key("relay").table(), &c.Relay)
}

func readPricing(t value, p *Pricing) {
	t.key("primary_oracle").choice(&p.Primary, "chainlink", "supra")
	if text, ok := t.key("fallback_oracle").text(); ok && (text == "" || strings.EqualFold(text, "none")) {
		p.Fallback = ""
	} else {
		t.key("fallback_oracle").choice(&p.Fallback, "chainlink", "supra", "none")
	}
	t.key("max_price_staleness_seconds").seconds(&p.MaxStaleness, 0)
	t.key("cache_ttl_seconds").seconds(&p.CacheTTL, 0)
	t.key("stablecoins").addresses(&p.Stablecoins)
	t.key("sequencer_feed").address(&p.SequencerFeed)
	t.key("sequencer_grace_seconds").seconds(&p.SequencerGrace, 0)
	byAddress(t.key("feeds"), &p.Feeds, readFeed)
	byAddress(t.key("manual"), &p.Manual, readManualPrice)
	supra := t.key("supra").table()
	supra.key("contract").address(&p.SupraContract)
	byAddress(supra.key("pairs"), &p.SupraPairs, readSupraPair)
}

func readFeed(v value) (feed Feed) {
	address := v
	if v.isTable() {
		address = v.required("address", "give the feed's proxy address")
		v.key("heartbeat_seconds").seconds(&feed.Heartbeat, 0)
	}
	var ok bool
	if feed.Address, ok = address.parseAddress(); ok && feed.Address == (common.Address{}) {
		address.fail("is the zero address; give the feed's proxy address")
	}
	return feed
}

// lastUSDTPair ends Supra's BTC_USDT, ETH_USDT and LINK_USDT.
const lastUSDTPair = 2

func readSupraPair(v value) (pair SupraPair) {
	index := v
	if v.isTable() {
		index = v.required("index", "give Supra's pair index")
	}
	index.unsigned(&pair.Index, 0, maxCount)
	pair.QuotedUSDT = pair.Index <= lastUSDTPair
	v.key("quote").either(&pair.QuotedUSDT, "usd", "usdt")
	return pair
}

func readManualPrice(v value) (price ManualPrice) {
	if !v.isTable() {
		v.fail("must be written as { price_usd = 0.001, decimals = 18 }")
		return price
	}
	usd := v.required("price_usd", "give the price of one whole token")
	var ok bool
	if price.PriceUSD, ok = usd.number(); ok && price.PriceUSD.IsZero() {
		usd.fail("is 0, which would let any amount past the limits; give a price above 0")
	}
	decimals, _ := v.required("decimals", "give the token's decimals").whole(0, math.MaxUint8)
	price.Decimals = uint8(decimals)
	return price
}

func readRelay(t value, r *Relay) {
	t.key("bump_after_seconds").seconds(&r.BumpAfter, 1)
	t.key("confirmations").unsigned(&r.Confirmations, 1, 100_000)
	if millis, ok := t.key("poll_ms").whole(10, 600_000); ok {
		r.Poll = time.Duration(millis) * time.Millisecond
	}
	t.key("max_fee_gwei").decimal(&r.MaxFeeGwei)
	t.key("max_pending").integer(&r.MaxPending, 0, maxCount)
	t.key("low_balance_eth").decimal(&r.LowBalanceETH)
}
