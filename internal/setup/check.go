package setup

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strings"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/keys"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
)

// Verdict grades a Finding.
type Verdict string

// Only Fail means that the server would not start, or could not take a send.
const (
	OK      Verdict = "ok"
	Skipped Verdict = "skip"
	Warn    Verdict = "warn"
	Fail    Verdict = "FAIL"
)

// Finding is one line of a check. Text is printable and holds no secret.
type Finding struct {
	Verdict       Verdict
	Subject, Text string
}

// Check reports on everything that serve needs, as it goes, and changes nothing. Offline, it reaches
// no node, vault or key device, and what a later step or another machine would supply (a wallet, an
// agent, a key file, a variable) is only a warning, so that a file can be checked on its own.
func (s *Site) Check(ctx context.Context, offline bool, report func(Finding)) {
	c := &checkup{Site: s, offline: offline, report: report}
	c.settings()
	c.listeners()
	c.secrets()
	c.signingKeys(ctx)
	c.approval(ctx)
	for _, chain := range s.Config.Chains {
		c.chain(ctx, chain)
	}
}

type checkup struct {
	*Site
	offline         bool
	report          func(Finding)
	signer, relayer common.Address // zero if the key did not open
}

func (c *checkup) say(verdict Verdict, subject, format string, args ...any) {
	c.report(Finding{verdict, subject, printable(fmt.Sprintf(format, args...))})
}

// lacking grades something that is not there yet.
func (c *checkup) lacking() Verdict {
	if c.offline {
		return Warn
	}
	return Fail
}

func (c *checkup) failed(subject string, err error) {
	verdict := Fail
	if errors.Is(err, fs.ErrNotExist) {
		verdict = c.lacking()
	}
	c.say(verdict, subject, "%v", err)
}

func (c *checkup) settings() {
	cfg := c.Config
	c.say(OK, "config", "%s", cfg.Path)
	for _, warning := range cfg.Warnings {
		c.say(Warn, "config", "%s", warning)
	}
	if !cfg.Enabled {
		c.say(Warn, "config", "onchain.enabled is false, so every send is denied")
	}
	verdict := OK
	if cfg.Limits.MaxTxUSD.IsZero() || cfg.Limits.DailyCapUSD.IsZero() {
		verdict = Warn
	}
	c.say(verdict, "limits", "%s", DescribeLimits(cfg.Limits))
	if len(cfg.Agents) == 0 {
		c.say(c.lacking(), "agents", "there are none; run `fishnet-rpc agent add NAME`")
	} else {
		c.say(OK, "agents", "%s", strings.Join(AgentNames(cfg), ", "))
	}
	if cfg.Admin.TokenSHA256 == (common.Hash{}) {
		c.say(Warn, "dashboard", "nobody can log in, or approve a held send; set admin.token_sha256")
	}
}

func (c *checkup) listeners() {
	server := c.Config.Server
	if server.TLSCert != "" {
		if _, err := tls.LoadX509KeyPair(server.TLSCert, server.TLSKey); err != nil {
			c.failed("tls", fmt.Errorf("server.tls_cert and tls_key: %w", err))
		}
		return
	}
	for _, warning := range Exposures(server) {
		c.say(Warn, "tls", "%s", warning)
	}
}

// Exposures warns of each listener that is beyond loopback without TLS.
func Exposures(server config.Server) (warnings []string) {
	for _, address := range []string{server.Listen, server.AdminListen} {
		if host, _, _ := net.SplitHostPort(address); server.TLSCert == "" && host != "localhost" && !net.ParseIP(host).IsLoopback() {
			warnings = append(warnings, address+" is beyond loopback without TLS, so tokens travel in the clear; set server.tls_cert and tls_key")
		}
	}
	return warnings
}

var errOffline = errors.New("the vault stays locked offline")

// reveal expands a secret, and reports why if it cannot.
func (c *checkup) reveal(subject string, secret config.Secret) (string, bool) {
	vault := c.vault.Get
	if c.offline {
		vault = func(string) (string, error) { return "", errOffline }
	}
	text, err := secret.Reveal(vault)
	if errors.Is(err, errOffline) {
		c.say(Skipped, subject, "%v", err)
	} else if err != nil {
		c.say(c.lacking(), subject, "%v", err)
	}
	return text, err == nil
}

func (c *checkup) secrets() {
	for _, hook := range c.Config.Webhooks {
		c.reveal("webhook "+hook.Name, hook.URL+" "+hook.Secret)
	}
	if _, ok := c.reveal("storage", c.Config.Storage); !ok {
		return
	}
	location, err := c.Config.StorageURL(c.vault.Get)
	stat, statErr := os.Stat(location)
	switch {
	case err != nil:
		c.failed("storage", err)
	case strings.Contains(location, "://"):
		c.say(Skipped, "storage", "PostgreSQL; serve connects to it")
	case statErr == nil && !stat.IsDir():
		c.say(Fail, "storage", "%s is a file; storage.url must name a directory", location)
	default:
		c.say(OK, "storage", "%s", location)
	}
}

// keyURI reveals the URI of a key that this check may open.
func (c *checkup) keyURI(subject string, secret config.Secret) (string, bool) {
	uri, ok := c.reveal(subject, secret)
	if ok && c.offline && uri != "" && !strings.HasPrefix(uri, "file:") {
		c.say(Skipped, subject, "%s is not opened offline", secret.Backend())
		return "", false
	}
	return uri, ok
}

// KeyBackends says in one line which kinds of key this build has, and which it lacks.
func KeyBackends() string {
	have, lack := keys.Backends()
	if len(lack) == 0 {
		return strings.Join(have, ", ")
	}
	return strings.Join(have, ", ") + "; this build lacks " + strings.Join(lack, ", ")
}

func (c *checkup) signingKeys(ctx context.Context) {
	c.say(OK, "backends", "%s", KeyBackends())
	c.signer = c.key(ctx, "signer", c.Config.Keys.Signer)
	c.relayer = c.key(ctx, "relayer", c.Config.Keys.Relayer)
	if c.signer == c.relayer && c.signer != (common.Address{}) {
		c.say(Warn, "relayer", "is the signer's key too; give it one of its own")
	}
	if _, err := os.Stat(c.Config.Keys.Audit); errors.Is(err, fs.ErrNotExist) {
		c.say(OK, "audit key", "serve will create %s", c.Config.Keys.Audit)
	} else if _, err := audit.ReadKey(c.Config.Keys.Audit); err != nil {
		c.failed("audit key", err)
	} else {
		c.say(OK, "audit key", "%s", c.Config.Keys.Audit)
	}
}

func (c *checkup) key(ctx context.Context, subject string, secret config.Secret) common.Address {
	uri, ok := c.keyURI(subject, secret)
	if !ok {
		return common.Address{}
	}
	key, err := keys.Open(ctx, uri, c.keyEnv())
	if err != nil {
		c.failed(subject, err)
		return common.Address{}
	}
	defer key.Close()
	c.say(OK, subject, "%s (%s)", key.Address(), secret.Backend())
	return key.Address()
}

func (c *checkup) approval(ctx context.Context) {
	approval := c.Config.Approval
	if !approval.HumanAboveUSD.IsZero() {
		c.say(OK, "approval", "sends above $%s wait for the operator", approval.HumanAboveUSD)
	}
	if !approval.Enabled {
		c.say(OK, "approval", "no P-256 signature is required")
		return
	}
	uri, ok := c.keyURI("approval", approval.Key)
	if !ok {
		return
	}
	approver, closer, err := keys.OpenApprover(ctx, uri, approval.TTL, c.keyEnv())
	if err != nil {
		c.failed("approval", err)
		return
	}
	defer closer.Close()
	c.say(OK, "approval", "%s", approver.Mode())
}
