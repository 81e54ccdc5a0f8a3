// Package app is the running server: it opens what the config names, wires the parts together, follows
// edits to the config, and stops in an order that loses nothing.
package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/control"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/setup"
)

// Options are what a server needs besides its config.
type Options struct {
	Log    *slog.Logger
	Reload <-chan os.Signal // may be nil
	// Listening, if set, is called once both ports take connections.
	Listening func(agents, operator net.Addr)
}

const checkpointEvery = 10 * time.Second

type server struct {
	log      *slog.Logger
	site     *setup.Site // its Config is the one that the server started with
	store    kv.Store
	shared   bool // other instances may use the store
	ledger   *ledger.Ledger
	alerts   *alerts.Board
	auditKey *audit.Key
	metrics  *metrics
	chains   []*chain

	state    atomic.Pointer[state]
	changing sync.Mutex // held while the next state is made
	rekeyAt  time.Time  // the signer's key is not opened again before this; under changing

	// background outlives the listeners, so that the last sends are still relayed.
	background context.Context
	workers    sync.WaitGroup
	fail       context.CancelCauseFunc
}

// Run serves the config file until ctx ends, and then returns nil.
func Run(ctx context.Context, file string, o Options) (err error) {
	seen := stampOf(file)
	site, err := setup.Open(file)
	if err != nil {
		return err
	}
	defer site.Close()
	serving, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	background, stopBackground := context.WithCancel(context.WithoutCancel(ctx))
	s := &server{log: o.Log, site: site, background: background, fail: fail}
	defer func() {
		stopBackground()
		s.workers.Wait()
		err = errors.Join(err, s.close())
	}()

	if err := s.open(serving); err != nil {
		if ctx.Err() != nil {
			return nil
		}
		return err
	}
	// A reload that waited at a prompt would hold up every later one, and the shutdown.
	site.StopPrompting()
	ports, err := s.listen()
	if err != nil {
		return err
	}
	s.startWorkers()
	var watching sync.WaitGroup
	watching.Go(func() { s.watchConfig(serving, seen, o.Reload, ports.reloadCertificate) })
	defer watching.Wait()

	s.log.Info("listening", "agents", ports.agents.Addr(), "operator", ports.operator.Addr())
	if o.Listening != nil {
		o.Listening(ports.agents.Addr(), ports.operator.Addr())
	}
	ports.serve(serving, fail)
	if ctx.Err() == nil {
		return context.Cause(serving)
	}
	s.log.Info("stopping")
	return nil
}

// open does all that can refuse the start. Whatever it has opened when it fails, close finds.
func (s *server) open(ctx context.Context) error {
	cfg := s.site.Config
	location, err := cfg.StorageURL(s.site.FromVault)
	if err != nil {
		return err
	}
	if s.store, err = kv.Open(ctx, location); err != nil {
		return fmt.Errorf("open the store: %w", err)
	}
	s.shared = kv.IsPostgres(location)
	s.ledger, s.alerts, s.metrics = ledger.New(s.store), alerts.New(s.store, s.log), newMetrics(s)
	if s.auditKey, err = audit.OpenKey(cfg.Keys.Audit); err != nil {
		return err
	}
	for _, settings := range cfg.Chains {
		c, err := s.newChain(settings)
		if err != nil {
			return err
		}
		s.chains = append(s.chains, c)
	}
	if err := s.adopt(ctx, cfg); err != nil {
		return err
	}
	for _, c := range s.chains {
		if err := c.start(ctx); err != nil {
			return err
		}
	}
	s.work(func(ctx context.Context) {
		if err := control.Serve(ctx, control.Options{StorageURL: location, Store: s.store, AuditKey: s.auditKey, Log: s.log}); err != nil {
			s.log.Warn("the audit and backup commands cannot reach this server", "err", err)
		}
	})
	return errors.Join(s.applyControls(ctx), s.recordTokens(ctx))
}

func (s *server) startWorkers() {
	s.work(s.alerts.Run)
	s.work(func(ctx context.Context) { s.auditKey.KeepSigned(ctx, s.store, checkpointEvery, s.log) })
	if s.shared {
		s.work(s.watchPeers)
	}
	for _, c := range s.chains {
		s.work(c.relay.Run)
		s.work(c.watch)
	}
}

func (s *server) work(run func(context.Context)) {
	s.workers.Go(func() { run(s.background) })
}

func (s *server) close() (err error) {
	for _, c := range s.chains {
		c.pool.Close()
	}
	if last := s.state.Load(); last != nil {
		last.keys.closeExcept(keyring{})
	}
	if s.store != nil {
		err = s.store.Close()
	}
	return err
}

// pause waits, and reports whether ctx is still alive.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
