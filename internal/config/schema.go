package config

import (
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Placeholders stand for the parts of a key that the user chooses.
const (
	anyName    = "NAME"
	anyChain   = "ID"
	anyAddress = "ADDRESS"
)

var limitKeys = []string{
	"max_tx_value_usd", "daily_spend_cap_usd", "spend_window", "cooldown_seconds", "max_slippage_bps",
	"max_price_impact_bps", "max_leverage", "daily_gas_cap_usd",
}

// chainKeys are valid under [onchain] and again under [onchain.chains.ID].
var chainKeys = slices.Concat(
	under("permits", "expiry_seconds", "require_policy_hash", "verifying_contract", "nonce"),
	under("whitelist", anyAddress),
	under("counterparties", "spenders", "recipients", "restrict_transfers"),
	under("decoders", anyAddress),
	under("pricing", "primary_oracle", "fallback_oracle", "max_price_staleness_seconds", "cache_ttl_seconds",
		"deny_on_price_failure", "undecoded", "stablecoins", "sequencer_feed", "sequencer_grace_seconds"),
	under("pricing.feeds.ADDRESS", "address", "heartbeat_seconds"),
	under("pricing.supra", "contract", "pairs.ADDRESS.index", "pairs.ADDRESS.quote"),
	under("pricing.manual.ADDRESS", "price_usd", "decimals"),
	under("relay", "bump_after_seconds", "confirmations", "poll_ms", "max_fee_gwei", "max_pending", "low_balance_eth"),
)

// knownKeys is every key that a file may hold.
var knownKeys = slices.Concat(
	[]string{"format"},
	under("server", "listen", "admin_listen", "tls_cert", "tls_key", "allowed_hosts", "cors_origins",
		"extra_methods", "deny_raw_transactions", "max_request_bytes", "max_batch_calls", "max_depth",
		"max_connections", "max_subscriptions", "requests_per_second", "client_timeout_seconds",
		"upstream_timeout_seconds"),
	under("storage", "url"),
	under("keys", "signer", "relayer", "audit"),
	under("vault", "path", "keychain"),
	under("admin", "token_sha256", "public_url"),
	under("webhooks.NAME", "url", "secret", "format", "alerts"),
	under("onchain", "enabled", "chain_ids", "rpc.ID"),
	under("onchain.limits", limitKeys...),
	under("onchain", chainKeys...),
	under("onchain.approval", "enabled", "ttl_seconds", "key", "require_human_above_usd", "human_ttl_seconds"),
	under("onchain.typed_data", "enabled", "max_validity_seconds"),
	under("onchain.chains.ID", "verifying_contract", "wrapped_native", "explorer_url"),
	under("onchain.chains.ID", chainKeys...),
	under("agents.NAME", "token_sha256"),
	under("agents.NAME.limits", limitKeys...),
)

func under(prefix string, names ...string) []string {
	keys := make([]string, len(names))
	for i, name := range names {
		keys[i] = prefix + "." + name
	}
	return keys
}

// shape is knownKeys as a tree. A key that holds a value has no children.
type shape map[string]shape

var schema = func() shape {
	root := shape{}
	for _, key := range knownKeys {
		at := root
		for _, name := range split(key) {
			if at[name] == nil {
				at[name] = shape{}
			}
			at = at[name]
		}
	}
	return root
}()

func (s shape) child(name string) (shape, bool) {
	for _, key := range []string{anyName, anyChain, anyAddress, name} {
		if child, ok := s[key]; ok {
			return child, true
		}
	}
	return nil, false
}

// dropUnknown reports and removes each key that the schema lacks.
func (r *reader) dropUnknown(values map[string]any, known shape, at path) {
	for _, name := range slices.Sorted(maps.Keys(values)) {
		child, ok := known.child(name)
		if !ok {
			r.fail(at.child(name), "%s", explainUnknown(at, name, known))
			delete(values, name)
		} else if table, isTable := values[name].(map[string]any); isTable {
			if len(child) == 0 {
				r.fail(at.child(name), "is a table; write it as key = value")
				delete(values, name)
				continue
			}
			r.dropUnknown(table, child, at.child(name))
		}
	}
}

func explainUnknown(at path, name string, known shape) string {
	if len(at) == 3 && at.hasPrefix(path{"onchain", "chains"}) {
		switch name {
		case "limits":
			return "limits cannot be set for one chain, because all chains draw on one budget; use [onchain.limits] or [agents.NAME.limits]"
		case "approval", "typed_data":
			return "cannot be set for one chain, because it applies to all of them; use [onchain." + name + "]"
		}
	}
	siblings := slices.Sorted(maps.Keys(known))
	homes := homesOf(name)
	if meant := nearest(name, siblings); meant != nil && (homes == nil || distance(name, meant[0]) <= 2) {
		for i, sibling := range meant {
			meant[i] = at.child(sibling).String()
		}
		return "unknown key; did you mean " + strings.Join(meant, " or ") + "?"
	}
	if meant := nearest(name, allNames()); meant != nil && homes == nil {
		homes = homesOf(meant[0])
	}
	if len(homes) > 0 {
		return "unknown key here; did you mean " + strings.Join(homes[:min(len(homes), 3)], " or ") + "?"
	}
	return "unknown key; the keys here are " + strings.Join(siblings, ", ")
}

// homesOf lists the places where a key or table of this name belongs.
func homesOf(name string) []string {
	var homes []string
	for _, key := range knownKeys {
		parts := split(key)
		if i := slices.Index(parts, name); i >= 0 && !slices.Contains(homes, parts[:i+1].String()) {
			homes = append(homes, parts[:i+1].String())
		}
	}
	return homes
}

func allNames() []string {
	return slices.DeleteFunc(split(strings.Join(knownKeys, ".")), func(name string) bool {
		return name == anyName || name == anyChain || name == anyAddress
	})
}

var separators = strings.NewReplacer("_", "", "-", "", " ", "")

// distance counts the edits between two names, apart from letter case and separators.
func distance(a, b string) int {
	fold := func(s string) string { return separators.Replace(strings.ToLower(s[:min(len(s), 200)])) }
	return levenshtein.ComputeDistance(fold(a), fold(b))
}

// nearest finds the candidate that name misspells, or else those that have all of its words, as
// daily_spend_cap_usd has those of daily_cap.
func nearest(name string, candidates []string) (meant []string) {
	least := min(max(2, len(name)/4), len(name)/2) + 1
	for _, candidate := range candidates {
		if d := distance(name, candidate); d < least {
			meant, least = []string{candidate}, d
		}
	}
	if meant != nil {
		return meant
	}
	for _, candidate := range candidates {
		if hasWords(candidate, name) {
			meant = append(meant, candidate)
		}
	}
	return meant
}

func words(name string) []string {
	return strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == '_' || r == '-' || r == ' ' })
}

func hasWords(whole, part string) bool {
	have, want := words(whole), words(part)
	return len(want) > 0 && !slices.ContainsFunc(want, func(word string) bool { return !slices.Contains(have, word) })
}
