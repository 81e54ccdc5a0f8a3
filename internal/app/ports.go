package app

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/fishnet-rpc/fishnet/interceptor"
	"github.com/fishnet-rpc/fishnet/internal/admin"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/permitapi"
	"github.com/fishnet-rpc/fishnet/internal/setup"
	"github.com/fishnet-rpc/fishnet/rpcproxy"
)

const dashboardDrain = 3 * time.Second

// ports is the two listeners and what answers on them.
type ports struct {
	log              *slog.Logger
	settings         config.Server
	certificate      atomic.Pointer[tls.Certificate]
	agents, operator net.Listener
	endpoint         *rpcproxy.Server
	dashboard        *http.Server
}

func (s *server) listen() (_ *ports, err error) {
	p := &ports{log: s.log, settings: s.site.Config.Server}
	if p.endpoint, err = s.endpoint(p.settings); err != nil {
		return nil, fmt.Errorf("[server]: %w", err)
	}
	p.dashboard = &http.Server{
		Handler: s.dashboard(), ReadTimeout: p.settings.ClientTimeout, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 32 << 10,
		ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelDebug),
	}
	for _, warning := range setup.Exposures(p.settings) {
		s.log.Warn(warning)
	}
	if err := p.loadCertificate(); err != nil {
		return nil, err
	}
	if p.agents, err = p.open("listen", p.settings.Listen); err != nil {
		return nil, err
	}
	if p.operator, err = p.open("admin_listen", p.settings.AdminListen); err != nil {
		return nil, errors.Join(err, p.agents.Close())
	}
	return p, nil
}

func (s *server) endpoint(settings config.Server) (*rpcproxy.Server, error) {
	var chains []rpcproxy.Chain
	interceptors := map[uint64]*interceptor.Interceptor{}
	for _, c := range s.chains {
		chains, interceptors[c.id] = append(chains, rpcproxy.Chain{ID: c.id, Pool: c.pool, Handler: c.interceptor}), c.interceptor
	}
	api := permitapi.New(permitapi.Options{
		Ledger: s.ledger, Log: s.log,
		Config:      func() *config.Config { return s.state.Load().config },
		Interceptor: func(id uint64) *interceptor.Interceptor { return interceptors[id] },
	})
	return rpcproxy.NewServer(rpcproxy.Options{
		Chains: chains, Authenticate: s.authenticate, Routes: permitapi.ForAgents(api), Ready: s.ready,
		AllowedHosts: settings.AllowedHosts, CORSOrigins: settings.CORSOrigins, ExtraMethods: settings.ExtraMethods,
		MaxRequestBytes: settings.MaxRequestBytes, MaxBatchCalls: settings.MaxBatchCalls, MaxDepth: settings.MaxDepth,
		MaxConnections: settings.MaxConnections, MaxSubscriptions: settings.MaxSubscriptions,
		RequestsPerSecond: settings.RequestsPerSecond, ClientTimeout: settings.ClientTimeout,
		Metrics: s.metrics.registry, Log: s.log,
	})
}

func (s *server) dashboard() http.Handler {
	return admin.New(admin.Options{
		Ledger: s.ledger, Store: s.store, Alerts: s.alerts, AuditKey: s.auditKey, Metrics: s.metrics.handler(), Log: s.log,
		State: s.dashboardState,
		Changed: func(ctx context.Context) {
			if err := s.applyControls(ctx); err != nil {
				s.log.Warn("an edit takes effect with the next send", "err", err)
			}
		},
	})
}

func (s *server) dashboardState() admin.State {
	now := s.state.Load()
	shown := admin.State{Config: now.config}
	if now.keys.approver != nil {
		shown.ApprovalMode = now.keys.approver.Mode()
	}
	for _, c := range s.chains {
		shown.Chains = append(shown.Chains, admin.Chain{
			ID: c.id, Node: c.pool, Oracle: now.chains[c.id].Oracle, Signer: now.keys.signer.Address(), Relayer: now.keys.relayer.Address(),
		})
	}
	return shown
}

func (p *ports) open(setting, address string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("server.%s: %w; stop what uses that address, or choose another", setting, err)
	}
	if p.settings.TLSCert == "" {
		return listener, nil
	}
	return tls.NewListener(listener, &tls.Config{
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return p.certificate.Load(), nil },
	}), nil
}

func (p *ports) loadCertificate() error {
	if p.settings.TLSCert == "" {
		return nil
	}
	certificate, err := tls.LoadX509KeyPair(p.settings.TLSCert, p.settings.TLSKey)
	if err != nil {
		return fmt.Errorf("server.tls_cert and tls_key: %w", err)
	}
	p.certificate.Store(&certificate)
	return nil
}

func (p *ports) reloadCertificate() {
	if err := p.loadCertificate(); err != nil {
		p.log.Error("the old certificate stays in use", "err", err)
	}
}

// serve returns when ctx has ended and the requests under way have been answered.
func (p *ports) serve(ctx context.Context, fail context.CancelCauseFunc) {
	var running sync.WaitGroup
	running.Go(func() { fail(p.endpoint.Serve(ctx, p.agents)) })
	running.Go(func() { fail(p.dashboard.Serve(p.operator)) })
	<-ctx.Done()
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), dashboardDrain)
	defer cancel()
	if p.dashboard.Shutdown(draining) != nil {
		_ = p.dashboard.Close()
	}
	running.Wait()
}
