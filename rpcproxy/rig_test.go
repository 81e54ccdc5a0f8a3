package rpcproxy

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.uber.org/goleak"
)

const (
	token    = "alice-token"
	patience = time.Minute
	glance   = 5 * time.Millisecond
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// rig is a running server with one chain.
type rig struct {
	t       testing.TB
	address string
	pool    *Pool
	client  *http.Client
	revoked atomic.Bool
	stop    func() // returns when Serve has
}

// plan says what to start. Its zero values give chain 1, no handler and default options.
type plan struct {
	Options
	urls     []string
	chainID  uint64
	handler  Handler
	pool     PoolOptions
	listener func(net.Listener) net.Listener
}

func startPool(t testing.TB, chainID uint64, o PoolOptions, urls ...string) *Pool {
	pool, err := NewPool(chainID, urls, o)
	require.NoError(t, err)
	t.Cleanup(pool.Close)
	return pool
}

func start(t testing.TB, p plan) *rig {
	p.chainID = max(p.chainID, 1)
	r := &rig{t: t, pool: startPool(t, p.chainID, p.pool, p.urls...)}
	r.client = &http.Client{Transport: &http.Transport{DisableCompression: true}, Timeout: patience}
	p.Chains = append([]Chain{{ID: p.chainID, Pool: r.pool, Handler: p.handler}}, p.Chains...)
	p.Authenticate = func(given string) (string, bool) {
		name, ok := strings.CutSuffix(given, "-token")
		return name, ok && !r.revoked.Load()
	}
	server, err := NewServer(p.Options)
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	if r.address = listener.Addr().String(); p.listener != nil {
		listener = p.listener(listener)
	}
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- server.Serve(ctx, listener) }()
	r.stop = sync.OnceFunc(func() {
		cancel()
		assert.NoError(t, <-done)
		r.client.CloseIdleConnections()
	})
	t.Cleanup(r.stop)
	return r
}

func startOnStub(t *testing.T, p plan) (*rig, *stub) {
	node := startStub(t, "a")
	p.urls = []string{node.url}
	return start(t, p), node
}

type response struct {
	status int
	header http.Header
	body   string
}

func (r response) get(path string) gjson.Result { return gjson.Get(r.body, path) }

func (r *rig) request(method, path, body string, header ...string) *http.Request {
	request, err := http.NewRequest(method, "http://"+r.address+path, strings.NewReader(body))
	require.NoError(r.t, err)
	for pair := range slices.Chunk(header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	request.Host = request.Header.Get("Host")
	return request
}

func (r *rig) do(method, path, body string, header ...string) response {
	got, err := r.client.Do(r.request(method, path, body, header...))
	require.NoError(r.t, err)
	defer got.Body.Close()
	text, err := io.ReadAll(got.Body)
	require.NoError(r.t, err)
	return response{got.StatusCode, got.Header, string(text)}
}

func (r *rig) post(body string, header ...string) response {
	return r.do(http.MethodPost, "/", body, append([]string{"Authorization", "Bearer " + token}, header...)...)
}

func callText(id any, method, params string) string {
	return fmt.Sprintf(`{"jsonrpc":"2.0","id":%v,"method":%q,"params":%s}`, id, method, params)
}

func batchText(calls ...string) string { return "[" + strings.Join(calls, ",") + "]" }

var (
	readText = callText(1, "eth_gasPrice", "[]")
	sendText = callText(1, "eth_sendTransaction", `[{"to":"0x1"}]`)
)

// socket is a WebSocket client. It answers pings only while it reads.
type socket struct {
	t testing.TB
	*websocket.Conn
}

func (r *rig) dial() socket {
	ws, _, err := new(websocket.Dialer).Dial("ws://"+r.address+"/", http.Header{"Authorization": {"Bearer " + token}}) //nolint:bodyclose // gorilla has read it
	require.NoError(r.t, err)
	r.t.Cleanup(func() { _ = ws.Close() })
	return socket{r.t, ws}
}

func (s socket) send(text string) {
	require.NoError(s.t, s.WriteMessage(websocket.TextMessage, []byte(text)))
}

func (s socket) receive() (string, error) {
	_ = s.SetReadDeadline(time.Now().Add(patience))
	_, text, err := s.ReadMessage()
	return string(text), err
}

func (s socket) next() response {
	s.t.Helper()
	text, err := s.receive()
	require.NoError(s.t, err)
	return response{body: text}
}

func (s socket) ask(text string) response {
	s.t.Helper()
	s.send(text)
	return s.next()
}

// wallet is a Handler that sends eth_sendTransaction and reads eth_accounts and eth_call.
type wallet func(context.Context, Request) Reply

func (w wallet) Handle(ctx context.Context, r Request) Reply { return w(ctx, r) }

func (wallet) Role(method string) Role {
	switch method {
	case "eth_sendTransaction":
		return Send
	case "eth_accounts", "eth_call":
		return Read
	}
	return Unhandled
}

// countingWallet answers each send with how many it has had, and forwards reads.
func countingWallet(sends *atomic.Int64) wallet {
	return func(_ context.Context, r Request) Reply {
		if r.Method != "eth_sendTransaction" {
			return Reply{Forward: true}
		}
		return Reply{Result: sends.Add(1)}
	}
}

func receive[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case value := <-from:
		return value
	case <-time.After(patience):
		require.FailNow(t, "nothing arrived")
		panic("unreachable")
	}
}

// cable is a TCP relay that can be cut, or made to lose what comes back.
type cable struct {
	address string
	cut     atomic.Bool                       // refuses new connections
	loses   atomic.Pointer[func(string) bool] // given what the server sent; true drops it and the connection

	mu    sync.Mutex
	conns []net.Conn
}

func startCable(t *testing.T, to string) *cable {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	c := &cable{address: listener.Addr().String()}
	var running sync.WaitGroup
	running.Go(func() {
		defer c.unplug()
		for in, err := listener.Accept(); err == nil; in, err = listener.Accept() {
			c.mu.Lock()
			out, err := net.Dial("tcp", to)
			if err != nil || c.cut.Load() {
				_ = in.Close()
			}
			if err == nil {
				c.conns = append(c.conns, in, out)
				running.Go(func() { _, _ = io.Copy(out, in); _ = out.Close() })
				running.Go(func() { c.carryBack(in, out); _ = in.Close() })
			}
			c.mu.Unlock()
		}
	})
	t.Cleanup(func() { _ = listener.Close(); running.Wait() })
	return c
}

func (c *cable) carryBack(client, server net.Conn) {
	for buffer := make([]byte, 64<<10); ; {
		n, err := server.Read(buffer)
		if loses := c.loses.Load(); err != nil || loses != nil && (*loses)(string(buffer[:n])) {
			return
		}
		_, _ = client.Write(buffer[:n])
	}
}

// unplug closes all connections and refuses new ones until cut is cleared.
func (c *cable) unplug() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.cut.Store(true)
	for _, conn := range c.conns {
		_ = conn.Close()
	}
}
