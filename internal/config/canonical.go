package config

import (
	"encoding/json"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
)

// policyVersion changes whenever the same policy would be written differently.
const policyVersion = 1

// object is a JSON object. Package json writes its keys in order, which makes the text canonical.
type object = map[string]any

// Policy returns the canonical JSON of all that decides a request on one chain, and its keccak256.
// manual holds the operator's price edits, which are laid over the file's. The hash is returned
// whether or not require_policy_hash puts it in permits. A chain that is not configured gives nil.
func (c *Config) Policy(chainID uint64, manual map[common.Address]ManualPrice) (canonicalJSON []byte, hash common.Hash) {
	chain, ok := c.Chain(chainID)
	if !ok {
		return nil, common.Hash{}
	}
	prices := map[common.Address]ManualPrice{}
	maps.Copy(prices, chain.Pricing.Manual)
	maps.Copy(prices, manual)
	chain.Pricing.Manual = prices

	global, agents := limitSettings(c.Limits), object{}
	for name, agent := range c.Agents {
		// Handing out a token is not a change of policy.
		if limits := limitSettings(agent.Limits.Within(c.Limits)); !maps.Equal(limits, global) {
			agents[name] = limits
		}
	}
	rules := chainRules(chain)
	maps.Copy(rules, object{
		"version":               policyVersion,
		"chain_id":              chainID,
		"enabled":               c.Enabled,
		"wrapped_native":        optional(chain.WrappedNative),
		"limits":                global,
		"agent_limits":          agents,
		"approval":              approvalRules(c.Approval),
		"typed_data":            typedDataRules(c.TypedData),
		"deny_raw_transactions": c.Server.DenyRawTransactions,
	})
	canonicalJSON, err := json.Marshal(rules)
	if err != nil {
		panic(err) // unreachable: the tree holds only strings, numbers, booleans and lists of them
	}
	return canonicalJSON, crypto.Keccak256Hash(canonicalJSON)
}

func limitSettings(l policy.Limits) object {
	return object{
		"max_tx_value_usd":     exact(l.MaxTxUSD),
		"daily_spend_cap_usd":  exact(l.DailyCapUSD),
		"spend_window":         pick(l.Rolling, "utc_day", "rolling_24h"),
		"cooldown_seconds":     seconds(l.Cooldown),
		"max_slippage_bps":     l.MaxSlippageBps,
		"max_price_impact_bps": l.MaxPriceImpactBps,
		"max_leverage":         exact(l.MaxLeverage),
		"daily_gas_cap_usd":    exact(l.DailyGasCapUSD),
	}
}

func approvalRules(a Approval) object {
	return object{
		"enabled":                 a.Enabled,
		"ttl_seconds":             seconds(a.TTL),
		"require_human_above_usd": exact(a.HumanAboveUSD),
		"human_ttl_seconds":       seconds(a.HumanTTL),
	}
}

func typedDataRules(t TypedData) object {
	return object{"enabled": t.Enabled, "max_validity_seconds": seconds(t.MaxValidity)}
}

func chainRules(c Chain) object {
	return object{
		"permits": object{
			"expiry_seconds":      seconds(c.Permits.Expiry),
			"require_policy_hash": c.Permits.RequirePolicyHash,
			"verifying_contract":  optional(c.Rules.Wallet),
			"nonce":               pick(c.Permits.RandomNonce, "sequential", "random"),
		},
		"whitelist": keyedByAddress(c.Rules.Whitelist, func(selectors [][4]byte) any {
			return sortedHex(selectors, func(s [4]byte) []byte { return s[:] })
		}),
		"counterparties": object{
			"spenders":           sortedHex(c.Rules.Spenders, common.Address.Bytes),
			"recipients":         sortedHex(c.Rules.Recipients, common.Address.Bytes),
			"restrict_transfers": c.Rules.RestrictTransfers,
		},
		"decoders": keyedByAddress(c.Decoders, func(name string) any { return name }),
		"pricing":  pricingRules(c.Pricing, c.Rules),
	}
}

func pricingRules(p Pricing, rules policy.Rules) object {
	return object{
		"primary_oracle":              p.Primary,
		"fallback_oracle":             p.Fallback,
		"max_price_staleness_seconds": seconds(p.MaxStaleness),
		"cache_ttl_seconds":           seconds(p.CacheTTL),
		"deny_on_price_failure":       rules.DenyOnPriceFailure,
		"undecoded":                   rules.Undecoded,
		"stablecoins":                 sortedHex(p.Stablecoins, common.Address.Bytes),
		"sequencer_feed":              optional(p.SequencerFeed),
		"sequencer_grace_seconds":     seconds(p.SequencerGrace),
		"feeds": keyedByAddress(p.Feeds, func(f Feed) any {
			return object{"address": optional(f.Address), "heartbeat_seconds": seconds(f.Heartbeat)}
		}),
		"supra": object{
			"contract": optional(p.SupraContract),
			"pairs": keyedByAddress(p.SupraPairs, func(pair SupraPair) any {
				return object{"index": pair.Index, "quote": pick(pair.QuotedUSDT, "usd", "usdt")}
			}),
		},
		"manual": keyedByAddress(p.Manual, func(price ManualPrice) any {
			return object{"price_usd": exact(price.PriceUSD), "decimals": price.Decimals}
		}),
	}
}

func keyedByAddress[T any](table map[common.Address]T, show func(T) any) object {
	shown := object{}
	for address, entry := range table {
		shown[hexutil.Encode(address[:])] = show(entry)
	}
	return shown
}

func sortedHex[T any](list []T, bytesOf func(T) []byte) []string {
	shown := make([]string, len(list))
	for i, item := range list {
		shown[i] = hexutil.Encode(bytesOf(item))
	}
	slices.Sort(shown)
	return shown
}

// optional writes an address that is not set as "".
func optional(address common.Address) string {
	return pick(address != common.Address{}, "", hexutil.Encode(address[:]))
}

func exact(d decimal.Decimal) json.Number { return json.Number(d.String()) }

func seconds(d time.Duration) int64 { return int64(d / time.Second) }

func pick(flag bool, off, on string) string {
	if flag {
		return on
	}
	return off
}

func chainName(id uint64) string { return strconv.FormatUint(id, 10) }
