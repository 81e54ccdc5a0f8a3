// Package permitapi serves /onchain/*, for agents that submit execute themselves. A permit takes the
// same steps and draws on the same budget as a send. docs/openapi.yaml describes the routes.
package permitapi

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"

	"github.com/fishnet-rpc/fishnet/interceptor"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// Options are what the routes work with. The functions are asked for each request.
type Options struct {
	Ledger      *ledger.Ledger
	Config      func() *config.Config
	Interceptor func(chainID uint64) *interceptor.Interceptor // nil for a chain that is not served
	Log         *slog.Logger
}

type api struct{ Options }

// New returns the routes. They answer 401 unless they are reached through [ForAgents].
func New(o Options) http.Handler {
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	return api{o}
}

type agentKey struct{}

// ForAgents fits routes to rpcproxy.Options.Routes, which has checked the agent's token.
func ForAgents(routes http.Handler) func(agent string) http.Handler {
	return func(agent string) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			routes.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), agentKey{}, agent)))
		})
	}
}

var routes = map[string]struct {
	method string
	answer func(a api, r *http.Request, agent string) (any, error)
}{
	"/onchain/submit":  {http.MethodPost, api.submit},
	"/onchain/stats":   {http.MethodGet, api.stats},
	"/onchain/permits": {http.MethodGet, api.permits},
}

func (a api) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store") // a signed permit is money
	body, err := a.answer(w, r)
	if err != nil {
		no, known := errors.AsType[*refusal](err)
		if !known {
			a.Log.Warn("the permit API failed", "path", r.URL.Path, "err", err)
			no = refuse(http.StatusInternalServerError, "internal_error", "the ledger cannot be read; the operator's log has the cause")
		}
		w.WriteHeader(no.status)
		body = map[string]string{"status": "error", "error": no.code, "message": no.message}
	}
	if err := json.NewEncoder(w).Encode(body); err != nil {
		a.Log.Warn("cannot send an answer of the permit API", "path", r.URL.Path, "err", err)
	}
}

func (a api) answer(w http.ResponseWriter, r *http.Request) (any, error) {
	agent, authenticated := r.Context().Value(agentKey{}).(string)
	route, found := routes[r.URL.Path]
	switch {
	case !authenticated:
		return nil, refuse(http.StatusUnauthorized, "unauthorized", "send the agent's token as Authorization: Bearer")
	case !found:
		return nil, refuse(http.StatusNotFound, "not_found", "the routes are POST /onchain/submit, GET /onchain/stats and GET /onchain/permits")
	case r.Method != route.method:
		w.Header().Set("Allow", route.method)
		return nil, refuse(http.StatusMethodNotAllowed, "method_not_allowed", "use %s for %s", route.method, r.URL.Path)
	}
	return route.answer(a, r, agent)
}

// refusal is an answer whose status is "error".
type refusal struct {
	status        int
	code, message string
}

func (r *refusal) Error() string { return r.message }

func refuse(status int, code, format string, args ...any) *refusal {
	return &refusal{status, code, fmt.Sprintf(format, args...)}
}

func invalid(what, format string, args ...any) error {
	return refuse(http.StatusBadRequest, "invalid_"+what, format, args...)
}
