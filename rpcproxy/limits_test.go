package rpcproxy

import (
	"bytes"
	"compress/gzip"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"
)

func zip(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func TestARequestMayBeFiveMiBAndNoMore(t *testing.T) {
	r, _ := startOnStub(t, plan{})
	largest := readText + strings.Repeat(" ", 5<<20-len(readText))
	require.Equal(t, "a", r.post(largest).get("result").Str)
	require.Equal(t, "a", r.post(zip(largest), "Content-Encoding", "gzip").get("result").Str)
	for _, got := range []response{r.post(largest + " "), r.post(zip(largest+" "), "Content-Encoding", "gzip")} {
		require.Equal(t, http.StatusRequestEntityTooLarge, got.status)
		require.Contains(t, got.get("error.message").Str, "max_request_bytes")
	}
	ws := r.dial()
	require.Equal(t, "a", ws.ask(largest).get("result").Str)
	_ = ws.WriteMessage(websocket.TextMessage, []byte(largest+" "))
	_, err := ws.receive()
	require.True(t, websocket.IsCloseError(err, websocket.CloseMessageTooBig), err)
}

func TestALargeBodyWithoutATokenIsRefusedUnread(t *testing.T) {
	r, _ := startOnStub(t, plan{})
	client, err := net.Dial("tcp", r.address)
	require.NoError(t, err)
	defer client.Close()
	_, _ = io.WriteString(client, "POST /rpc/1/wrong HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000\r\n\r\n")
	said, _ := io.ReadAll(client)
	require.Contains(t, string(said), "401 Unauthorized")
	require.Equal(t, 200, r.do("POST", "/rpc/1/"+token, readText+strings.Repeat(" ", 1e6)).status)
}

func TestBadEncodingsAndHeadersAreRefused(t *testing.T) {
	r, _ := startOnStub(t, plan{})
	require.Equal(t, 400, r.post(readText, "Content-Encoding", "gzip").status)
	require.Equal(t, 415, r.post(readText, "Content-Encoding", "br").status)
	require.Equal(t, 400, r.post(readText, "Idempotency-Key", strings.Repeat("k", 256)).status)
	require.Equal(t, 431, r.post(readText, "Cookie", strings.Repeat("k", maxHeaderBytes)).status)
}

func TestABatchOverALimitRunsNothing(t *testing.T) {
	var sends atomic.Int64
	r, _ := startOnStub(t, plan{handler: countingWallet(&sends)})
	overBoth(r, func(ask func(string) response) {
		require.Contains(t, ask(batchText(slices.Repeat([]string{sendText}, 1001)...)).get("error.message").Str, "more than 1000 calls")
		require.Contains(t, ask(batchText(sendText, strings.Repeat("[", 64)+strings.Repeat("]", 64))).get("error.message").Str, "more than 64 levels")
	})
	require.Zero(t, sends.Load())
}

func TestRateAllowsOneSecondsBurstForEachAgent(t *testing.T) {
	limit, now := rates{perSecond: 10, paidUpAt: map[string]time.Time{}}, time.Unix(1e9, 0)
	for range 10 {
		require.Nil(t, limit.admit("a", 1, now))
	}
	require.Equal(t, 100*time.Millisecond, limit.admit("a", 1, now).retryAfter)
	require.Nil(t, limit.admit("b", 1, now))
	require.Nil(t, limit.admit("a", 1, now.Add(100*time.Millisecond)))
	require.NotNil(t, limit.admit("a", 1, now.Add(100*time.Millisecond)))
}

func TestAnAgentOverItsRateIsRefusedBeforeAnySendStarts(t *testing.T) {
	var sends atomic.Int64
	r, _ := startOnStub(t, plan{Options: Options{RequestsPerSecond: 2}, handler: countingWallet(&sends)})
	ws := r.dial()
	require.Equal(t, 200, r.post(batchText(slices.Repeat([]string{readText}, 1000)...)).status) // 500 seconds' worth
	got := r.post(sendText)
	require.Equal(t, 429, got.status)
	require.NotEmpty(t, got.header.Get("Retry-After"))
	require.Equal(t, `[-32005,-32005]`, ws.ask(batchText(sendText, readText)).get("#.error.code").Raw)
	require.Zero(t, sends.Load())
	require.Equal(t, 200, r.do("POST", "/rpc/1/bob-token", readText).status)
}

func TestAConnectionOverTheLimitIsToldSoAndLaterServed(t *testing.T) {
	r, _ := startOnStub(t, plan{Options: Options{MaxConnections: 1}})
	ws := r.dial()
	got := r.post(readText)
	require.Equal(t, 503, got.status)
	require.Contains(t, got.get("error.message").Str, "max_connections")
	require.NoError(t, ws.Close())
	require.Eventually(t, func() bool { return r.post(readText).status == 200 }, patience, glance)
}

func TestAClientThatStallsInItsRequestIsTimedOut(t *testing.T) {
	r, _ := startOnStub(t, plan{Options: Options{ClientTimeout: 300 * time.Millisecond}})
	client, err := net.Dial("tcp", r.address)
	require.NoError(t, err)
	defer client.Close()
	_, _ = io.WriteString(client, "POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 10\r\n\r\n{")
	_ = client.SetReadDeadline(time.Now().Add(patience))
	said, _ := io.ReadAll(client)
	require.Contains(t, string(said), "client_timeout_seconds")
}

func TestAClientThatStopsReadingIsDroppedAndFreesTheNode(t *testing.T) {
	r, node := startOnStub(t, plan{Options: Options{ClientTimeout: time.Second}})
	ws, freed := r.dial(), make(chan struct{})
	node.set(func(w http.ResponseWriter, _ *http.Request) {
		defer close(freed)
		_, _ = io.WriteString(w, `{"jsonrpc":"2.0","id":1,"result":"`)
		for filler, err := bytes.Repeat([]byte("a"), 1<<16), error(nil); err == nil; {
			_, err = w.Write(filler)
		}
	})
	ws.send(readText)
	receive(t, freed)
	_, err := ws.receive()
	require.Error(t, err)
}
