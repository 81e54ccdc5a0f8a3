package config

import (
	"maps"
	"path/filepath"
	"strings"
)

// Settings returns the settings in force, shaped like the file and ready for package json. Secrets
// show as a placeholder, and token hashes are left out. The tables under onchain are the shared
// ones, with the first chain's defaults; onchain.chains has all that is in force on each chain.
func (c *Config) Settings() any {
	webhooks := object{}
	for _, hook := range c.Webhooks {
		webhooks[hook.Name] = object{
			"url": hook.URL, "secret": pick(hook.Secret != "", "", hidden), "format": hook.Format, "alerts": list(hook.Alerts),
		}
	}
	storage := string(c.Storage)
	if c.Storage.hasReference() || strings.Contains(storage, "://") {
		storage = hidden
	}
	return object{
		"format":   Format,
		"server":   c.serverSettings(),
		"storage":  object{"url": storage},
		"keys":     object{"signer": c.Keys.Signer.Backend(), "relayer": c.Keys.Relayer.Backend(), "audit": c.relative(c.Keys.Audit)},
		"vault":    object{"path": c.relative(c.Vault.Path), "keychain": c.Vault.Keychain},
		"admin":    object{"public_url": c.Admin.PublicURL},
		"agents":   c.AgentSettings(),
		"webhooks": webhooks,
		"onchain":  c.onchainSettings(),
	}
}

// AgentSettings is the part of Settings that shows each agent's limits in force.
func (c *Config) AgentSettings() any {
	agents := object{}
	for name, agent := range c.Agents {
		agents[name] = object{"limits": limitSettings(agent.Limits.Within(c.Limits))}
	}
	return agents
}

func (c *Config) serverSettings() object {
	s := c.Server
	return object{
		"listen":                   s.Listen,
		"admin_listen":             s.AdminListen,
		"tls_cert":                 c.relative(s.TLSCert),
		"tls_key":                  c.relative(s.TLSKey),
		"allowed_hosts":            list(s.AllowedHosts),
		"cors_origins":             list(s.CORSOrigins),
		"extra_methods":            list(s.ExtraMethods),
		"deny_raw_transactions":    s.DenyRawTransactions,
		"max_request_bytes":        s.MaxRequestBytes,
		"max_batch_calls":          s.MaxBatchCalls,
		"max_depth":                s.MaxDepth,
		"max_connections":          s.MaxConnections,
		"max_subscriptions":        s.MaxSubscriptions,
		"requests_per_second":      s.RequestsPerSecond,
		"client_timeout_seconds":   seconds(s.ClientTimeout),
		"upstream_timeout_seconds": seconds(s.UpstreamTimeout),
	}
}

func (c *Config) onchainSettings() object {
	var ids []uint64
	rpc, chains := object{}, object{}
	for _, chain := range c.Chains {
		own := chainSettings(chain)
		maps.Copy(own, object{
			"verifying_contract": optional(chain.Rules.Wallet),
			"wrapped_native":     optional(chain.WrappedNative),
			"explorer_url":       chain.ExplorerURL,
		})
		ids, rpc[chainName(chain.ID)], chains[chainName(chain.ID)] = append(ids, chain.ID), chain.RPC, own
	}
	approval := approvalRules(c.Approval)
	approval["key"] = c.Approval.Key.Backend()
	onchain := chainSettings(c.shared)
	maps.Copy(onchain, object{
		"enabled":    c.Enabled,
		"chain_ids":  ids,
		"rpc":        rpc,
		"limits":     limitSettings(c.Limits),
		"approval":   approval,
		"typed_data": typedDataRules(c.TypedData),
		"chains":     chains,
	})
	return onchain
}

func chainSettings(c Chain) object {
	settings := chainRules(c)
	settings["relay"] = object{
		"bump_after_seconds": seconds(c.Relay.BumpAfter),
		"confirmations":      c.Relay.Confirmations,
		"poll_ms":            c.Relay.Poll.Milliseconds(),
		"max_fee_gwei":       exact(c.Relay.MaxFeeGwei),
		"max_pending":        c.Relay.MaxPending,
		"low_balance_eth":    exact(c.Relay.LowBalanceETH),
	}
	return settings
}

// Backend returns as much of a key URI as is safe to show: all of a file's or a vault entry's, and
// only the scheme of the others, which may carry a PIN.
func (s Secret) Backend() string {
	text := string(s)
	scheme := uriScheme.FindString(text)
	if text == "" || (scheme == "file:" || scheme == "vault:") && !strings.ContainsAny(text, "?;") && !keyLike.MatchString(text) {
		return text
	}
	return scheme + hidden
}

// relative writes a path as the file would.
func (c *Config) relative(file string) string {
	if short, err := filepath.Rel(c.Dir(), file); err == nil && filepath.IsLocal(short) {
		return short
	}
	return file
}

// list makes an empty list show as [] and not as null.
func list(items []string) []string { return append([]string{}, items...) }
