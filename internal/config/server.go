package config

import (
	"net"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	hostPattern   = regexp.MustCompile(`^(\*|[\w.-]+|\[?[0-9a-fA-F:.]+\]?)(:\d+)?$`)
	originPattern = regexp.MustCompile(`^(\*|[A-Za-z][A-Za-z0-9+.-]*://[^/\s?#@]+)$`)
	methodPattern = regexp.MustCompile(`^[A-Za-z][\w.]*$`)
	uriScheme     = regexp.MustCompile(`^[a-z][a-z0-9]{1,15}:`)
)

func readServer(t value, c *Config) {
	s := &c.Server
	t.key("listen").listenAddress(&s.Listen)
	t.key("admin_listen").listenAddress(&s.AdminListen)
	if s.Listen == s.AdminListen && !strings.HasSuffix(s.Listen, ":0") {
		t.key("admin_listen").fail("is the same as server.listen; the operator needs a port that agents do not use")
	}
	t.key("tls_cert").string(&s.TLSCert)
	t.key("tls_key").string(&s.TLSKey)
	if (s.TLSCert == "") != (s.TLSKey == "") {
		t.fail("TLS needs both tls_cert and tls_key; set both, or neither")
	}
	s.TLSCert, s.TLSKey = c.resolve(s.TLSCert), c.resolve(s.TLSKey)
	t.key("allowed_hosts").matching(&s.AllowedHosts, hostPattern, `a host name, such as "fishnet.internal"`)
	t.key("cors_origins").matching(&s.CORSOrigins, originPattern, `an origin, such as "https://app.example" with no path or final slash`)
	t.key("extra_methods").matching(&s.ExtraMethods, methodPattern, `a method name, such as "debug_traceCall"`)
	t.key("deny_raw_transactions").bool(&s.DenyRawTransactions)
	t.key("max_request_bytes").integer(&s.MaxRequestBytes, 1, maxCount)
	t.key("max_batch_calls").integer(&s.MaxBatchCalls, 1, maxCount)
	t.key("max_depth").integer(&s.MaxDepth, 1, 10_000)
	t.key("max_connections").integer(&s.MaxConnections, 1, maxCount)
	t.key("max_subscriptions").integer(&s.MaxSubscriptions, 1, maxCount)
	t.key("requests_per_second").integer(&s.RequestsPerSecond, 0, maxCount)
	t.key("client_timeout_seconds").seconds(&s.ClientTimeout, 1)
	t.key("upstream_timeout_seconds").seconds(&s.UpstreamTimeout, 1)
}

// readLocations reads where the store, the keys and the vault are.
func readLocations(root value, c *Config) {
	storage := root.key("storage").table().key("url")
	if storage.secret(&c.Storage); c.Storage == "" {
		storage.fail("is empty; name a directory or a postgres:// URL")
	} else if err := checkStorage(string(c.Storage)); err != nil && !c.Storage.hasReference() {
		storage.fail("%v", err)
	}

	keys := root.key("keys").table()
	keys.key("signer").keyURI(&c.Keys.Signer)
	keys.key("relayer").keyURI(&c.Keys.Relayer)
	keys.key("audit").file(&c.Keys.Audit)
	c.Keys.Audit = c.resolve(strings.TrimPrefix(c.Keys.Audit, "file:"))

	vault := root.key("vault").table()
	vault.key("path").file(&c.Vault.Path)
	c.Vault.Path = c.resolve(c.Vault.Path)
	vault.key("keychain").bool(&c.Vault.Keychain)
}

// alertKinds are the names that a webhook's alerts list may hold.
var alertKinds = []string{
	"transaction_denied", "price_feed_stale", "unpriced_transaction_denied", "high_value_transaction",
	"stablecoin_depeg", "unlimited_approval", "relayer_balance_low", "transaction_stuck", "unknown_execution",
	"config_invalid", "policy_mismatch", "approval_required", "passkey_changed",
}

func readWebhooks(t value, c *Config) {
	for _, entry := range namedEntries(t) {
		hook := Webhook{Name: entry.name(), Format: "json"}
		entry.required("url", "say where the alerts go").secretURL(&hook.URL, "http", "https")
		entry.key("secret").secret(&hook.Secret)
		entry.key("format").choice(&hook.Format, "json", "slack", "discord")
		for _, item := range entry.key("alerts").items() {
			var kind string
			item.choice(&kind, alertKinds...)
			hook.Alerts = append(hook.Alerts, kind)
		}
		c.Webhooks = append(c.Webhooks, hook)
	}
}

func (v value) listenAddress(target *string) {
	text, ok := v.text()
	if !ok {
		return
	}
	_, port, err := net.SplitHostPort(text)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		v.fail(`%s is not a host and port, such as "127.0.0.1:8645"`, quote(text))
	}
	*target = text
}

func (v value) file(target *string) {
	if v.string(target); *target == "" {
		v.fail("is empty; name a file, or remove the key for its default")
	}
}

func (v value) secret(target *Secret) {
	text, ok := v.text()
	if !ok {
		return
	}
	if strings.Contains(reference.ReplaceAllString(text, ""), "${") {
		v.fail("has a ${ that starts neither ${VAR} nor ${vault:NAME}")
	}
	*target = Secret(text)
}

func (v value) keyURI(target *Secret) {
	v.secret(target)
	if text := string(*target); v.given() && !uriScheme.MatchString(text) && !strings.HasPrefix(text, "${") {
		v.fail(`must say where the key is, as in "file:keys/signer.hex" or "vault:NAME"; never put the key itself here`)
	}
}

// secretURL reads a URL that may hold a credential. One with a reference is checked when it is used.
func (v value) secretURL(target *Secret, schemes ...string) {
	if v.secret(target); v.given() && !target.hasReference() && !isURL(string(*target), schemes...) {
		v.fail("must be a URL that starts with %s://", strings.Join(schemes, ":// or "))
	}
}

// publicURL reads a URL that is shown to people, without its final slash.
func (v value) publicURL(target *string) {
	text, ok := v.text()
	if !ok {
		return
	}
	if text != "" && (!isURL(text, "http", "https") || strings.ContainsAny(text, "@?#")) {
		v.fail("must be a URL that starts with https:// or http://, with no password or query")
	}
	*target = strings.TrimRight(text, "/")
}

func isURL(text string, schemes ...string) bool {
	u, err := url.Parse(text)
	return err == nil && u.Host != "" && slices.Contains(schemes, u.Scheme)
}
