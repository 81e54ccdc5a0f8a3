package config

import (
	"slices"
	"strconv"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
)

const (
	maxBps = 10_000
	// maxChainID keeps chain ids exact as JSON numbers.
	maxChainID = 1<<53 - 1
)

func readOnchain(t value, c *Config) {
	t.key("enabled").bool(&c.Enabled)
	readLimits(t.key("limits").table(), &c.Limits)
	readApproval(t.key("approval").table(), &c.Approval)
	typedData := t.key("typed_data").table()
	typedData.key("enabled").bool(&c.TypedData.Enabled)
	typedData.key("max_validity_seconds").seconds(&c.TypedData.MaxValidity, 1)

	ids := readChainIDs(t.key("chain_ids"))
	if len(ids) == 0 {
		return
	}
	listed := func(v value) bool {
		return slices.ContainsFunc(ids, func(id uint64) bool { return chainName(id) == v.name() })
	}
	for _, entry := range t.key("rpc").entries() {
		if _, err := strconv.ParseUint(entry.name(), 10, 64); err != nil {
			entry.fail(`is not a chain id; write it as 8453 = "https://…"`)
		} else if !listed(entry) {
			entry.warn("is not used, because onchain.chain_ids does not list it")
		}
	}
	for _, entry := range t.key("chains").entries() {
		// An error, since the chain that was meant would run without its overrides.
		if !listed(entry) {
			entry.fail("is not one of onchain.chain_ids %v; correct it, or add it there", ids)
		}
	}

	c.shared = defaultChain(ids[0])
	readChainTables(t, &c.shared)
	for _, id := range ids {
		chain := readChain(t, id)
		chain.Rules.Enabled = c.Enabled
		c.Chains = append(c.Chains, chain)
	}
}

const maxChains = 256

func readChainIDs(v value) []uint64 {
	if !v.given() {
		return []uint64{defaultChainID}
	}
	items := v.items()
	if len(items) == 0 || len(items) > maxChains {
		v.fail("must list 1 to %d chains; to stop signing, set onchain.enabled = false", maxChains)
		return nil
	}
	var ids []uint64
	for _, item := range items {
		var id uint64
		if item.unsigned(&id, 1, maxChainID); slices.Contains(ids, id) {
			v.fail("%d is listed twice; keep one", id)
		} else if id != 0 {
			ids = append(ids, id)
		}
	}
	return ids
}

func readLimits(t value, l *policy.Limits) {
	t.key("max_tx_value_usd").decimal(&l.MaxTxUSD)
	t.key("daily_spend_cap_usd").decimal(&l.DailyCapUSD)
	t.key("spend_window").either(&l.Rolling, "utc_day", "rolling_24h")
	t.key("cooldown_seconds").seconds(&l.Cooldown, 0)
	t.key("max_slippage_bps").integer(&l.MaxSlippageBps, 0, maxBps)
	t.key("max_price_impact_bps").integer(&l.MaxPriceImpactBps, 0, maxBps)
	t.key("max_leverage").decimal(&l.MaxLeverage)
	t.key("daily_gas_cap_usd").decimal(&l.DailyGasCapUSD)
}

func readApproval(t value, a *Approval) {
	t.key("enabled").bool(&a.Enabled)
	t.key("ttl_seconds").seconds(&a.TTL, 1)
	// Not checked further here: opening the key explains the choices that this build has.
	t.key("key").secret(&a.Key)
	t.key("require_human_above_usd").decimal(&a.HumanAboveUSD)
	t.key("human_ttl_seconds").seconds(&a.HumanTTL, 1)
}
