package rpcproxy

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/require"
)

// unprobed keeps the background checks out of a test.
var unprobed = PoolOptions{interval: time.Hour}

func answeredBy(t *testing.T, pool *Pool) (name string) {
	t.Helper()
	require.NoError(t, pool.CallContext(t.Context(), &name, "eth_gasPrice"))
	return name
}

func TestReadsFailOverOnEveryKindOfNodeTrouble(t *testing.T) {
	for name, fault := range map[string]http.HandlerFunc{
		"500": says(500, "oops"), "502 with JSON-RPC": says(502, nodeError(-32000, "bad gateway")), "429": says(429, ""), "401": says(401, nodeError(-32000, "key")),
		"redirect": says(307, ""), "empty": says(200, ""), "no content": says(204, ""), "page": says(200, "<html></html>"),
		"other JSON": says(200, `{"message":"no"}`), "string error": says(200, `{"error":"no"}`), "cut short": says(200, `{"id":1,"result":"0x`),
		"short of its length": says(200, `{"id":1,"result":1}`, "Content-Length", "99"), "bad gzip": says(200, "{}", "Content-Encoding", "gzip"),
		"throttling code": says(200, nodeError(-32005, "limit exceeded")), "throttling words": says(200, nodeError(-32000, "Too Many Requests")),
		"throttled in a batch": says(200, batchText(nodeError(429, "no"))), "behind": says(200, nodeError(-32000, "header not found")),
		"hang-up": hangsUp, "time-out": hangs,
	} {
		t.Run(name, func(t *testing.T) {
			a, b := startStub(t, "a"), startStub(t, "b")
			a.set(fault)
			p := plan{urls: []string{a.url, b.url}, pool: unprobed}
			if name == "time-out" {
				t.Parallel()
				p.pool.Timeout = 2 * time.Second
			}
			require.Equal(t, "b", start(t, p).post(readText, "Accept-Encoding", "gzip").get("result").Str)
			require.Equal(t, `["b","b"]`, start(t, p).post(batchText(readText, readText)).get("#.result").Raw)
		})
	}
}

func TestTheCallsOwnErrorsDoNotFailOver(t *testing.T) {
	a, b := startStub(t, "a"), startStub(t, "b")
	pool := startPool(t, 1, unprobed, a.url, b.url)
	for _, fault := range []http.HandlerFunc{
		says(200, nodeError(3, "execution reverted: rate limit")), says(500, nodeError(3, "execution reverted")),
		says(400, nodeError(-32602, "invalid argument: too many requests")), says(200, nodeError(-32000, "nonce too low")),
	} {
		a.set(fault)
		var own rpc.Error
		require.ErrorAs(t, pool.CallContext(t.Context(), nil, "eth_call"), &own)
	}
	require.Empty(t, b.seen())
}

func TestRetryAfterIsRespected(t *testing.T) {
	a, b := startStub(t, "a"), startStub(t, "b")
	a.set(says(429, "", "Retry-After", "600"))
	pool := startPool(t, 1, unprobed, a.url, b.url)
	require.Equal(t, "b", answeredBy(t, pool))
	b.set(says(200, nodeError(-32005, "limit exceeded"))) // even a resting node goes first
	for range 3 {
		require.EqualError(t, pool.CallContext(t.Context(), nil, "eth_gasPrice"), "limit exceeded")
	}
	require.Len(t, a.seen(), 1)
}

func TestTheOnlyNodeIsNeverLockedOut(t *testing.T) {
	t.Parallel()
	r, node := startOnStub(t, plan{pool: unprobed})
	for want, fault := range map[string]http.HandlerFunc{
		`{"code":-32002,"message":"fishnet: no node of chain 1 answered (upstream 1: HTTP 503)"}`:          says(503, ""),
		`{"code":-32002,"message":"fishnet: no node of chain 1 answered (upstream 1: connection failed)"}`: hangsUp,
		`{"code":-32005,"message":"fishnet: no node of chain 1 answered (upstream 1: HTTP 429)"}`:          says(429, "", "Retry-After", "600"),
	} {
		node.set(fault)
		require.JSONEq(t, want, r.post(readText).get("error.{code,message}").Raw)
		node.set(nil)
		require.Equal(t, "a", r.post(readText).get("result").Str)
	}
	node.server.CloseClientConnections()
	require.Equal(t, "a", r.post(readText).get("result").Str)
}

func TestANodeOnAnotherChainIsNeverUsed(t *testing.T) {
	a, b := startStub(t, "a"), startStub(t, "b")
	a.chainID.Store(5)
	pool := startPool(t, 1, unprobed, a.url, b.url)
	require.Equal(t, "b", answeredBy(t, pool))
	statuses := pool.Verify(t.Context())
	require.True(t, statuses[0].WrongChain)
	require.EqualError(t, statuses[0].Err, "serves chain 5, not 1")
	require.Equal(t, UpstreamStatus{Name: "upstream 2", ChainID: 1}, statuses[1])

	b.chainID.Store(6) // as if restarted
	b.server.CloseClientConnections()
	require.ErrorContains(t, pool.CallContext(t.Context(), nil, "eth_gasPrice"), "upstream 2: serves chain 6, not 1")
	require.False(t, pool.Healthy())
	require.Empty(t, a.seen())
	require.Len(t, b.seen(), 1)
}

func TestANodeThatWasDownAtStartIsCheckedBeforeItsFirstUse(t *testing.T) {
	node := startStub(t, "a")
	line := startCable(t, node.server.Listener.Addr().String())
	line.unplug()
	pool := startPool(t, 1, unprobed, "http://"+line.address)
	require.Error(t, pool.Verify(t.Context())[0].Err)
	node.chainID.Store(5)
	line.cut.Store(false)
	require.ErrorContains(t, pool.CallContext(t.Context(), nil, "eth_gasPrice"), "serves chain 5")
	require.Empty(t, node.seen())
}

func TestHealthReturnsWithoutTraffic(t *testing.T) {
	node := startStub(t, "a")
	node.chainID.Store(5)
	r := start(t, plan{urls: []string{node.url}, pool: PoolOptions{interval: glance}})
	require.Equal(t, 503, r.do("GET", "/readyz", "").status)
	node.chainID.Store(1)
	require.Eventually(t, r.pool.Healthy, patience, glance)
}

func TestALaggingNodeIsPassedOverUntilItCatchesUp(t *testing.T) {
	a, b := startStub(t, "a"), startStub(t, "b")
	b.height.Store(103)
	pool := startPool(t, 1, PoolOptions{interval: glance}, a.url, b.url)
	require.Eventually(t, func() bool { return answeredBy(t, pool) == "b" }, patience, glance)
	a.height.Store(102)
	require.Eventually(t, func() bool { return answeredBy(t, pool) == "a" }, patience, glance)
}

func TestFiltersStayWithTheNodeThatMadeThem(t *testing.T) {
	a, b := startStub(t, "a"), startStub(t, "b")
	r := start(t, plan{urls: []string{a.url, b.url}, pool: unprobed})
	changes := func(id string) string { return callText(1, "eth_getFilterChanges", "["+id+"]") }
	onA := r.post(callText(1, "eth_newBlockFilter", "[]")).get("result").Raw
	a.set(says(503, "", "Retry-After", "600"))
	require.Contains(t, r.post(changes(onA)).get("error.message").Str, "filter not found")
	onB := r.post(callText(1, "eth_newBlockFilter", "[]")).get("result").Raw // both nodes call theirs 0x1
	a.set(nil)
	require.Equal(t, `["b",["b",["0x1"]],["a",["0x1"]]]`, r.post(batchText(readText, changes(onB), changes(onA))).get("#.result").Raw)
}

func TestNoReplyOrLogShowsTheUpstreamsURL(t *testing.T) {
	var logs bytes.Buffer
	log := slog.New(slog.NewTextHandler(&logs, &slog.HandlerOptions{Level: slog.LevelDebug}))
	r, node := startOnStub(t, plan{Options: Options{Log: log}, pool: PoolOptions{Log: log, interval: time.Hour}})
	var shown string
	look := func() {
		shown += r.post(readText).body + r.post(batchText(readText, readText)).body
		shown += fmt.Sprint(r.pool.CallContext(t.Context(), nil, "eth_call"), r.pool.Verify(t.Context()))
	}
	leak := nodeError(-32000, "no access to "+node.url+" with key "+stubKey)
	for _, fault := range []http.HandlerFunc{says(502, node.url), says(200, node.url), says(200, leak), says(403, leak), says(200, batchText(leak))} {
		node.set(fault)
		look()
	}
	node.server.Close()
	look()
	require.Contains(t, shown, "connection refused")
	require.Contains(t, shown, "no access to ***")
	require.Contains(t, logs.String(), "upstream failed")
	require.NotRegexp(t, "127.0.0.1|"+stubKey, shown+logs.String())
}

func TestPoolBatchesOfAnySizeKeepTheirOrder(t *testing.T) {
	pool := startPool(t, 1, unprobed, startStub(t, "a").url)
	results, batch := make([][]int, 250), make([]rpc.BatchElem, 250)
	for i := range batch {
		batch[i] = rpc.BatchElem{Method: "eth_call", Args: []any{i}, Result: &results[i]}
	}
	require.NoError(t, pool.BatchCallContext(t.Context(), batch))
	for i := range batch {
		require.NoError(t, batch[i].Error)
		require.Equal(t, []int{i}, results[i])
	}
}

func TestPoolBatchesShrinkToWhatTheNodeTakes(t *testing.T) {
	server := rpc.NewServer()
	server.SetBatchLimits(3, 0)
	require.NoError(t, server.RegisterName("eth", pusher{}))
	node := httptest.NewServer(server)
	defer node.Close()
	pool := startPool(t, 1, unprobed, node.URL)
	ids, batch := make([]string, 11), make([]rpc.BatchElem, 11)
	for i := range batch {
		batch[i] = rpc.BatchElem{Method: "eth_chainId", Result: &ids[i]}
	}
	require.NoError(t, pool.BatchCallContext(t.Context(), batch))
	require.Equal(t, slices.Repeat([]string{"0x1"}, 11), ids)
}

func TestACancelledCallReturnsAndIsNotHeldAgainstTheNode(t *testing.T) {
	a, b := startStub(t, "a"), startStub(t, "b")
	pool := startPool(t, 1, PoolOptions{Timeout: time.Hour, interval: time.Hour}, a.url, b.url)
	ctx, cancel := context.WithCancel(t.Context())
	a.set(func(w http.ResponseWriter, r *http.Request) { cancel(); hangs(w, r) })
	require.ErrorIs(t, pool.CallContext(ctx, nil, "eth_gasPrice"), context.Canceled)
	a.set(nil)
	require.Equal(t, "a", answeredBy(t, pool))
}
