package app

import (
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/config"
)

const (
	watchEvery   = 200 * time.Millisecond
	reloadWithin = 20 * time.Second
)

// stamp tells one version of a file from the next. It is nil while there is no file.
type stamp struct{ os.FileInfo }

func stampOf(file string) stamp {
	info, _ := os.Stat(file)
	return stamp{info}
}

func (a stamp) equal(b stamp) bool {
	if a.FileInfo == nil || b.FileInfo == nil {
		return a == b
	}
	return os.SameFile(a.FileInfo, b.FileInfo) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// watchConfig reloads on a signal, and when the file has changed and then stood still: half a file
// can be valid, and lack a limit. Polling also sees through editors' renames and mounted volumes.
func (s *server) watchConfig(ctx context.Context, loaded stamp, signals <-chan os.Signal, reloadCertificate func()) {
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	file := s.site.Config.Path
	for last := loaded; ; {
		select {
		case <-ctx.Done():
			return
		case <-signals:
			loaded = stampOf(file)
			cfg, err := config.Load(file)
			s.reload(ctx, cfg, err)
			s.rekey(ctx)
			reloadCertificate()
		case <-ticker.C:
			now := stampOf(file)
			if !now.equal(loaded) && now.equal(last) {
				if cfg, err := config.Load(file); stampOf(file).equal(now) {
					loaded = now
					s.reload(ctx, cfg, err)
				}
			}
			last = now
		}
	}
}

func (s *server) reload(ctx context.Context, cfg *config.Config, err error) {
	ctx, cancel := context.WithTimeout(ctx, reloadWithin)
	defer cancel()
	var kept []string
	if err == nil {
		kept = keepFixed(cfg, s.site.Config, s.state.Load().config)
		err = s.adopt(ctx, cfg)
	}
	if err != nil {
		s.log.Error("the config was not reloaded, and the old policy stays in force", "err", err)
		s.alerts.Raise(alerts.ConfigInvalid, "reload", fmt.Sprintf("The config was not reloaded, and the old policy stays in force: %v", err))
		return
	}
	if len(kept) > 0 {
		message := fmt.Sprintf("The config was reloaded, but changes to %s take effect only after a restart.", strings.Join(kept, ", "))
		s.log.Warn(message)
		s.alerts.Raise(alerts.ConfigInvalid, "restart", message)
	}
	if err := errors.Join(s.applyControls(ctx), s.recordTokens(ctx)); err != nil {
		s.log.Warn("the new policy is in force, but not recorded yet", "err", err)
	}
	s.log.Info("config reloaded", "agents", len(cfg.Agents))
}

// keepFixed puts back into next what cannot change while the server runs, and names it. The rest
// still applies: an edit that waits for a restart must not hold up the revoking of an agent.
func keepFixed(next, first, current *config.Config) (kept []string) {
	server := first.Server
	server.DenyRawTransactions = next.Server.DenyRawTransactions
	keep(&kept, "[server]", &next.Server, server)
	keep(&kept, "storage.url", &next.Storage, first.Storage)
	keep(&kept, "[vault]", &next.Vault, first.Vault)
	keep(&kept, "keys.audit", &next.Keys.Audit, first.Keys.Audit)

	var chains []config.Chain
	for _, was := range current.Chains {
		chain, listed := next.Chain(was.ID)
		if !listed {
			chain = was
			chain.Rules.Enabled = false
		}
		keep(&kept, fmt.Sprint("onchain.rpc.", was.ID), &chain.RPC, was.RPC)
		keep(&kept, fmt.Sprint("verifying_contract on chain ", was.ID), &chain.Rules.Wallet, was.Rules.Wallet)
		chains = append(chains, chain)
	}
	if !slices.EqualFunc(chains, next.Chains, func(a, b config.Chain) bool { return a.ID == b.ID }) {
		kept = append(kept, "onchain.chain_ids")
	}
	next.Chains = chains
	return kept
}

func keep[T any](kept *[]string, name string, setting *T, was T) {
	if !reflect.DeepEqual(*setting, was) {
		*setting, *kept = was, append(*kept, name)
	}
}
