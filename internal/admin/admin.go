// Package admin serves the operator's port: the dashboard, a small JSON API and metrics.
package admin

import (
	"context"
	"log/slog"
	"net/http"
	"net/url"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/oracle"
)

// Node is the part of a JSON-RPC client that the dashboard needs.
type Node interface {
	CallContext(ctx context.Context, result any, method string, args ...any) error
	BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error
}

// Chain is one chain as it is being served.
type Chain struct {
	ID              uint64
	Node            Node
	Oracle          *oracle.Oracle
	Signer, Relayer common.Address
}

// State is what a reload of the configuration replaces.
type State struct {
	Config       *config.Config
	Chains       []Chain
	ApprovalMode string // empty when off
}

// Options connects the dashboard to the running server.
type Options struct {
	Ledger   *ledger.Ledger
	Store    kv.Store
	Alerts   *alerts.Board
	AuditKey *audit.Key
	State    func() State
	Changed  func(ctx context.Context) // applies the ledger's controls at once
	Metrics  http.Handler
	Log      *slog.Logger
}

type server struct{ Options }

// New returns the handler of the operator's port.
func New(o Options) http.Handler {
	if o.Log == nil {
		o.Log = slog.New(slog.DiscardHandler)
	}
	s := &server{o}
	mux := http.NewServeMux()
	if o.Metrics != nil {
		mux.Handle("GET /metrics", o.Metrics)
	}
	mux.Handle("POST /api/login", s.open(s.login))
	for pattern, act := range map[string]action{
		"POST /api/logout":                   s.logout,
		"GET /api/status":                    s.status,
		"POST /api/stop":                     s.setStopped(true),
		"POST /api/resume":                   s.setStopped(false),
		"GET /api/alerts":                    s.listAlerts,
		"POST /api/alerts/{id}/dismiss":      s.dismissAlert,
		"GET /api/prices":                    s.listPrices,
		"PUT /api/prices/{chain}/{token}":    s.setPrice,
		"DELETE /api/prices/{chain}/{token}": s.removePrice,
	} {
		mux.Handle(pattern, s.api(act))
	}
	return s.guard(mux)
}

// LoginURL returns a link that signs the operator in.
func LoginURL(baseURL, operatorToken string) string {
	return strings.TrimRight(baseURL, "/") + "/login#token=" + url.QueryEscape(operatorToken)
}
