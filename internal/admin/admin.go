// Package admin serves the operator's port: the dashboard, a small JSON API and metrics.
//
// Pages are rendered here and only read. Every change goes through the API, which a script calls
// with the operator token and a page calls with its session.
//
//	guard.go, token.go, session.go           who gets in
//	status.go, prices.go, holds.go           the API
//	keyring.go, passkeys.go, webauthn.go     passkeys
//	pages.go, and a file for each page       what the templates are given
//	request.go, words.go                     money and hostile text, for people
package admin

import (
	"context"
	"html/template"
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

type server struct {
	Options
	problemPage *template.Template
}

// New returns the handler of the operator's port.
func New(o Options) http.Handler {
	if o.Log == nil {
		o.Log = slog.New(slog.DiscardHandler)
	}
	s := &server{o, parsePage("problem")}
	mux := http.NewServeMux()
	if o.Metrics != nil {
		mux.Handle("GET /metrics", o.Metrics)
	}
	mux.HandleFunc("GET /static/{file}", serveStatic)
	mux.Handle("GET /login", s.loginPage())
	mux.Handle("POST /api/login", s.open(s.login))
	mux.HandleFunc("GET /api/audit/export", s.export)
	for pattern, act := range s.actions() {
		mux.Handle(pattern, s.api(act))
	}
	for pattern, page := range s.pages() {
		mux.Handle(pattern, page)
	}
	return s.guard(mux)
}

func (s *server) actions() map[string]action {
	return map[string]action{
		"POST /api/logout":                   s.logout,
		"GET /api/status":                    s.status,
		"POST /api/stop":                     s.setStopped(true),
		"POST /api/resume":                   s.setStopped(false),
		"GET /api/alerts":                    s.listAlerts,
		"POST /api/alerts/{id}/dismiss":      s.dismissAlert,
		"GET /api/prices":                    s.listPrices,
		"PUT /api/prices/{chain}/{token}":    s.setPrice,
		"DELETE /api/prices/{chain}/{token}": s.removePrice,
		"GET /api/holds":                     s.listHolds,
		"POST /api/holds/{id}/approve":       s.answerHold(ledger.HoldApproved),
		"POST /api/holds/{id}/reject":        s.answerHold(ledger.HoldRejected),
		"POST /api/passkeys/options":         s.beginPasskey,
		"POST /api/passkeys":                 s.addPasskey,
		"DELETE /api/passkeys/{id}":          s.removePasskey,
	}
}

func (s *server) pages() map[string]http.Handler {
	return map[string]http.Handler{
		"GET /{$}":           s.page("overview", "overview", s.overviewPage),
		"GET /spend":         s.page("spend", "spend", s.spendPage),
		"GET /audit":         s.page("audit", "audit", s.auditPage),
		"GET /audit/changes": s.page("changes", "audit", s.changesPage),
		"GET /audit/{id}":    s.page("decision", "audit", s.decisionPage),
		"GET /approvals":     s.page("approvals", "approvals", s.approvalsPage),
		"GET /onchain":       s.page("onchain", "onchain", s.onchainPage),
		"GET /policy/{hash}": s.page("policy", "onchain", s.policyPage),
		"GET /{page}":        s.page("problem", "", missingPage),
	}
}

// LoginURL returns a link that signs the operator in.
func LoginURL(baseURL, operatorToken string) string {
	return strings.TrimRight(baseURL, "/") + "/login#token=" + url.QueryEscape(operatorToken)
}
