package admin

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
	"github.com/fishnet-rpc/fishnet/oracle"
)

const (
	operatorToken = "fno_operator"
	agentToken    = "fna_agent"
	origin        = "http://localhost:8646"
)

// site is the operator's port on a real store, with a node that is down.
type site struct {
	Options
	t       *testing.T
	handler http.Handler
	config  *config.Config
	ahead   atomic.Int64 // how far the store's clock has been put forward
}

func newSite(t *testing.T) *site { return siteOn(t, kvtest.Dir(t)) }

func siteOn(t *testing.T, url string) *site {
	s := &site{t: t, config: &config.Config{
		Enabled: true, Admin: config.Admin{TokenSHA256: digest(operatorToken)},
		Agents: map[string]config.Agent{"bot": {TokenSHA256: digest(agentToken)}},
		Chains: []config.Chain{{ID: 8453}}, Limits: policy.Limits{DailyCapUSD: decimal.New(500, 0)},
	}}
	store := skewedStore{kvtest.Open(t, url), &s.ahead}
	chain := Chain{ID: 8453, Node: deadNode{}, Oracle: oracle.New(deadNode{}, oracle.Settings{ChainID: 8453})}
	s.Options = Options{
		Ledger: ledger.New(store), Store: store, Alerts: alerts.New(store, slog.New(slog.DiscardHandler)),
		State:   func() State { return State{Config: s.config, Chains: []Chain{chain}, ApprovalMode: "p256-tpm-bridge"} },
		Metrics: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "up 1") }),
	}
	s.handler = New(s.Options)
	return s
}

type deadNode struct{}

var errDead = errors.New("dial https://node.example/secret-key: refused")

func (deadNode) CallContext(context.Context, any, string, ...any) error  { return errDead }
func (deadNode) BatchCallContext(context.Context, []rpc.BatchElem) error { return errDead }

type skewedStore struct {
	kv.Store
	ahead *atomic.Int64
}

type skewedReader struct {
	kv.Reader
	ahead int64
}

type skewedTx struct {
	kv.Tx
	ahead int64
}

func (r skewedReader) Now() time.Time { return r.Reader.Now().Add(time.Duration(r.ahead)) }
func (t skewedTx) Now() time.Time     { return t.Tx.Now().Add(time.Duration(t.ahead)) }

func (s skewedStore) View(ctx context.Context, read func(kv.Reader) error) error {
	return s.Store.View(ctx, func(r kv.Reader) error { return read(skewedReader{r, s.ahead.Load()}) })
}

func (s skewedStore) Update(ctx context.Context, write func(kv.Tx) error) error {
	return s.Store.Update(ctx, func(tx kv.Tx) error { return write(skewedTx{tx, s.ahead.Load()}) })
}

type reply struct{ *httptest.ResponseRecorder }

func (r reply) text() string                 { return r.Body.String() }
func (r reply) get(path string) gjson.Result { return gjson.Get(r.text(), path) }

// do hands a request straight to the handler. Headers are pairs; Host and Peer set those fields.
func (s *site) do(method, path string, body any, headers ...string) reply {
	payload, _ := json.Marshal(body)
	ctx := context.WithValue(s.t.Context(), http.LocalAddrContextKey, &net.TCPAddr{Port: 8646})
	r := httptest.NewRequestWithContext(ctx, method, origin+path, bytes.NewReader(payload))
	for i := 0; i < len(headers); i += 2 {
		switch name, value := headers[i], headers[i+1]; name {
		case "Host":
			r.Host = value
		case "Peer":
			r.RemoteAddr = value
		default:
			r.Header.Set(name, value)
		}
	}
	w := httptest.NewRecorder()
	s.handler.ServeHTTP(w, r)
	return reply{w}
}

func (s *site) operate(method, path string, body any) reply {
	return s.do(method, path, body, "Authorization", "Bearer "+operatorToken)
}

func (s *site) ok(r reply) reply {
	s.t.Helper()
	require.Equal(s.t, http.StatusOK, r.Code, r.text())
	return r
}

func (s *site) refused(r reply, code string) {
	s.t.Helper()
	require.GreaterOrEqual(s.t, r.Code, http.StatusBadRequest, r.text())
	require.Equal(s.t, code, r.get("error").Str, r.text())
}

func (s *site) page(path string) string {
	s.t.Helper()
	return s.ok(s.operate("GET", path, nil)).text()
}

func (s *site) signIn() (cookie, csrf string) {
	s.t.Helper()
	r := s.ok(s.do("POST", "/api/login", object{"token": operatorToken}))
	set, err := http.ParseSetCookie(r.Header().Get("Set-Cookie"))
	require.NoError(s.t, err)
	require.True(s.t, set.HttpOnly && set.SameSite == http.SameSiteStrictMode)
	return set.Name + "=" + set.Value, r.get("csrf_token").Str
}

func (s *site) stopped() bool {
	controls, err := s.Ledger.Controls(s.t.Context())
	require.NoError(s.t, err)
	return controls.Stopped
}

func payment(usd int64) ledger.Intent {
	cost := decimal.New(usd, 0)
	return ledger.Intent{
		Agent: "bot", Route: ledger.RouteSend, ChainID: 8453, CostUSD: cost, Priced: true, Confidence: policy.ConfidenceExact,
		Calls: []ledger.Call{{To: common.Address{1}, Data: cost.BigInt().Bytes()}},
		Assets: []policy.Asset{{
			Token: common.Address{1}, Symbol: "USDC", Amount: cost.String(), Decimals: new(uint8(6)), Source: oracle.SourceStablecoin,
			PriceUSD: decimal.NewNullDecimal(decimal.New(1, 0)), TotalUSD: decimal.NewNullDecimal(cost),
		}},
	}
}

func (s *site) reserve(intent ledger.Intent, human ledger.Human) error {
	_, err := s.Ledger.Reserve(s.t.Context(), ledger.Claim{Intent: intent, Cost: policy.Cost{USD: intent.CostUSD}, Human: human})
	return err
}

// hold requires that the intent is not let through, and returns what it waits as.
func (s *site) hold(intent ledger.Intent) ledger.Hold {
	s.t.Helper()
	var held *ledger.HeldError
	require.ErrorAs(s.t, s.reserve(intent, ledger.Human{AboveUSD: decimal.New(1, 0), TTL: time.Hour}), &held)
	return held.Hold
}
