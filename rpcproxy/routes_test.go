package rpcproxy

import (
	"context"
	"crypto/tls"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/gorilla/websocket"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/stretchr/testify/require"
)

func basic(pair string) string { return "Basic " + base64.StdEncoding.EncodeToString([]byte(pair)) }

func TestATokenWorksInThePathAsBearerAndAsBasicPassword(t *testing.T) {
	second := startStub(t, "b")
	second.chainID.Store(10)
	r, _ := startOnStub(t, plan{Options: Options{Chains: []Chain{{ID: 10, Pool: startPool(t, 10, PoolOptions{}, second.url)}}}})
	for _, c := range []struct{ path, authorization, node string }{
		{"/rpc/1/" + token, "", "a"}, {"/rpc/10/" + token + "/", "", "b"},
		{"/rpc/10", "bearer " + token, "b"}, {"/rpc/1", basic("anyone:" + token), "a"}, {"/", basic(":" + token), "a"},
	} {
		require.Equal(t, c.node, r.do("POST", c.path, readText, "Authorization", c.authorization).get("result").Str, c)
	}
}

func TestAMissingOrWrongTokenGets401WithAJSONRPCError(t *testing.T) {
	r, node := startOnStub(t, plan{})
	for _, c := range [][2]string{{"/", ""}, {"/rpc/1/wrong", "Bearer " + token}, {"/rpc/1", "Bearer wrong"}, {"/rpc/1", basic(token + ":")}, {"/rpc/99", ""}} {
		got := r.do("POST", c[0], readText, "Authorization", c[1])
		require.Equal(t, http.StatusUnauthorized, got.status, c)
		require.Contains(t, got.get("error.message").Str, "token is missing")
		require.Equal(t, "1", got.get("id").Raw)
	}
	_, refused, err := new(websocket.Dialer).Dial("ws://"+r.address+"/rpc/1/wrong", nil) //nolint:bodyclose // gorilla has read it
	require.Error(t, err)
	require.Equal(t, http.StatusUnauthorized, refused.StatusCode)
	require.Empty(t, node.seen())
}

func TestWrongPathsAndVerbsAreExplained(t *testing.T) {
	r, _ := startOnStub(t, plan{})
	require.Equal(t, "fishnet: chain 5 is not served here; use /rpc/CHAIN with one of: 1", r.do("POST", "/rpc/5/"+token, readText).get("error.message").Str)
	require.NotContains(t, r.do("POST", "/rpc/"+token, readText, "Authorization", "Bearer "+token).body, token)
	require.Equal(t, http.StatusNotFound, r.do("GET", "/metrics", "").status)
	require.Equal(t, http.StatusMethodNotAllowed, r.do("GET", "/rpc/1/"+token, "").status)
	require.Equal(t, http.StatusBadRequest, r.do("GET", "/rpc/1/"+token, "", "Connection", "Upgrade", "Upgrade", "websocket").status)
	require.Contains(t, r.post(callText(1, "eth_subscribe", `["newHeads"]`)).get("error.message").Str, "WebSocket")
}

func TestTheAgentsHeadersNeverGoUpstream(t *testing.T) {
	r, node := startOnStub(t, plan{})
	r.post(readText, "Cookie", "a=b", "X-Forwarded-For", "x", "Idempotency-Key", "k", "User-Agent", "agent")
	header, _ := node.last()
	header.Del("Content-Length")
	require.Equal(t, http.Header{"Content-Type": {"application/json"}, "User-Agent": {"fishnet-rpc"}}, header)
}

func TestHealthNeedsNoTokenAndReadinessKeepsItsReasonToItself(t *testing.T) {
	var ready atomic.Bool
	r, _ := startOnStub(t, plan{Options: Options{Ready: func(context.Context) error {
		if ready.Load() {
			return nil
		}
		return errors.New("database at /secret")
	}}})
	require.Equal(t, 200, r.do("GET", "/healthz", "").status)
	got := r.do("GET", "/readyz", "")
	require.Equal(t, 503, got.status)
	require.NotContains(t, got.body, "secret")
	ready.Store(true)
	require.Equal(t, 200, r.do("GET", "/readyz", "").status)
}

func TestOnchainRoutesNeedABearerToken(t *testing.T) {
	r, _ := startOnStub(t, plan{Options: Options{Routes: func(agent string) http.Handler {
		mux := http.NewServeMux()
		mux.HandleFunc("POST /onchain/submit", func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			w.Header().Set("Content-Type", "text/x-test")
			w.WriteHeader(http.StatusCreated)
			_, _ = fmt.Fprintf(w, "%s %s %s %s %q", agent, r.URL.Query().Get("q"), body, r.Header.Get("Idempotency-Key"), r.Header.Get("Authorization"))
		})
		return mux
	}}})
	got := r.do("POST", "/onchain/submit?q=1", "body", "Authorization", "Bearer "+token, "Idempotency-Key", "k")
	require.Equal(t, []any{201, "text/x-test", `alice 1 body k ""`}, []any{got.status, got.header.Get("Content-Type"), got.body})
	require.Equal(t, 401, r.do("POST", "/onchain/submit", "").status)
	require.Equal(t, 401, r.do("POST", "/onchain/submit", "", "Authorization", basic("a:"+token)).status)
}

func TestHostAndOriginKeepWebPagesOut(t *testing.T) {
	r, _ := startOnStub(t, plan{Options: Options{AllowedHosts: []string{"Fishnet.test"}, CORSOrigins: []string{"https://app.test"}}})
	for host, status := range map[string]int{"localhost:1": 200, "[::1]:1": 200, "192.0.2.1": 200, "fishnet.TEST:443": 200, "other.test": 403, "127.0.0.1.other.test": 403} {
		require.Equal(t, status, r.post(readText, "Host", host).status, host)
	}
	for origin, status := range map[string]int{"https://other.test": 403, "null": 403, "http://127.0.0.1:1": 403, "http://" + r.address: 200} {
		got := r.post(readText, "Origin", origin)
		require.Equal(t, status, got.status, origin)
		require.Empty(t, got.header.Get("Access-Control-Allow-Origin"))
	}
	require.Equal(t, "https://app.test", r.post(readText, "Origin", "https://app.test").header.Get("Access-Control-Allow-Origin"))
	require.Contains(t, r.do("OPTIONS", "/rpc/1", "", "Origin", "https://app.test").header.Get("Access-Control-Allow-Headers"), "Authorization")

	_, refused, err := new(websocket.Dialer).Dial("ws://"+r.address+"/rpc/1/"+token, http.Header{"Origin": {"https://other.test"}}) //nolint:bodyclose // gorilla has read it
	require.Error(t, err)
	require.Equal(t, 403, refused.StatusCode)
}

func TestBothTransportsWorkOverTLS(t *testing.T) {
	issuer := httptest.NewTLSServer(nil)
	issuer.Close()
	r, _ := startOnStub(t, plan{listener: func(l net.Listener) net.Listener { return tls.NewListener(l, issuer.TLS) }})
	got, err := issuer.Client().Post("https://"+r.address+"/rpc/1/"+token, "application/json", strings.NewReader(readText))
	require.NoError(t, err)
	require.NoError(t, got.Body.Close())
	require.Equal(t, 200, got.StatusCode)

	dialer := websocket.Dialer{TLSClientConfig: issuer.Client().Transport.(*http.Transport).TLSClientConfig}
	ws, _, err := dialer.Dial("wss://"+r.address+"/rpc/1/"+token, nil) //nolint:bodyclose // gorilla has read it
	require.NoError(t, err)
	defer ws.Close()
	require.Equal(t, "a", socket{t, ws}.ask(readText).get("result").Str)
}

func TestMetricsCountCallsWithoutNamesThatAgentsChoose(t *testing.T) {
	registry := prometheus.NewRegistry()
	r, _ := startOnStub(t, plan{Options: Options{Metrics: registry}, handler: countingWallet(new(atomic.Int64))})
	r.post(batchText(readText, readText, sendText, callText(1, "made_up", "[]")))
	r.do("POST", "/", readText)
	page := httptest.NewRecorder()
	promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP(page, httptest.NewRequest("GET", "/", nil))
	for _, line := range []string{
		`fishnet_rpc_calls_total{chain="1",method="eth_gasPrice",outcome="forwarded"} 2`,
		`fishnet_rpc_calls_total{chain="1",method="eth_sendTransaction",outcome="handled"} 1`,
		`fishnet_rpc_calls_total{chain="1",method="other",outcome="refused"} 1`,
		`fishnet_rpc_refusals_total{reason="token"} 1`, `fishnet_upstream_up{chain="1",upstream="1"} 1`,
	} {
		require.Contains(t, page.Body.String(), line)
	}
	require.NotRegexp(t, "made_up|127.0.0.1|"+stubKey, page.Body.String())
}

func TestStoppingFinishesTheSendsInFlight(t *testing.T) {
	entered, proceed := make(chan struct{}, 2), make(chan struct{})
	r, _ := startOnStub(t, plan{handler: wallet(func(ctx context.Context, _ Request) Reply {
		entered <- struct{}{}
		<-proceed
		return Reply{Result: ctx.Err() == nil}
	})})
	idle, ws := r.dial(), r.dial()
	ws.send(sendText)
	posted := make(chan response)
	go func() { posted <- r.post(sendText) }()
	receive(t, entered)
	receive(t, entered)

	go r.stop()
	_, err := idle.receive()
	require.True(t, websocket.IsCloseError(err, websocket.CloseGoingAway), err)
	require.Contains(t, ws.ask(readText).get("error.message").Str, "shutting down")
	close(proceed)
	require.Equal(t, "true", receive(t, posted).get("result").Raw)
	require.Equal(t, "true", ws.next().get("result").Raw)
}
