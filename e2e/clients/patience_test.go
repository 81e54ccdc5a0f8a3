package clients

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
)

// gate stands before a node, and can hold up simulations.
type gate struct {
	closed  atomic.Pointer[chan struct{}] // opens when the channel is closed
	arrived chan struct{}
}

func newGate(t *testing.T, node string) (*gate, string) {
	target, err := url.Parse(node)
	require.NoError(t, err)
	g, proxy := &gate{arrived: make(chan struct{}, 64)}, httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorHandler = func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) }
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if opened := g.closed.Load(); opened != nil && bytes.Contains(body, []byte("eth_simulateV1")) {
			g.arrived <- struct{}{}
			select {
			case <-*opened:
			case <-t.Context().Done():
			}
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		proxy.ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	return g, server.URL
}

func (g *gate) shut() (open func()) {
	opened := make(chan struct{})
	g.closed.Store(&opened)
	return func() { close(opened) }
}

func TestASendThatItsClientGivesUpRunsAtMostOnce(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	g, node := newGate(t, w.Chain.URL)
	w.UseNodes(node)
	s := w.Serve()

	// The client hangs up in the middle, and asks again with its key.
	open := g.shut()
	ctx, hangUp := context.WithCancel(t.Context())
	go func() {
		defer hangUp()
		select {
		case <-g.arrived:
		case <-ctx.Done():
		}
	}()
	body, err := json.Marshal(object{"jsonrpc": "2.0", "id": 1, "method": "eth_sendTransaction", "params": []any{w.PayUSDC("10")}})
	require.NoError(t, err)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.URL(), bytes.NewReader(body))
	require.NoError(t, err)
	request.Header.Set("Idempotency-Key", "order-1")
	_, err = http.DefaultClient.Do(request) //nolint:bodyclose // no response comes
	require.ErrorIs(t, err, context.Canceled)
	open()
	hash := s.Sent(w.PayUSDC("10"), "Idempotency-Key", "order-1")
	require.Equal(t, "0x1", s.Receipt(hash).Get("status").Str)
	_, err = s.Send(w.PayUSDC("11"), "Idempotency-Key", "order-1")
	require.ErrorContains(t, err, "this key was used for a different request")

	// The node is too slow: Fishnet gives up by itself, and the send does not go on once the node is back.
	open = g.shut()
	refusal := s.Refused("eth_sendTransaction", w.PayUSDC("20"))
	require.EqualValues(t, -32003, refusal.Code)
	require.Contains(t, refusal.Message, "fishnet did not send this")
	open()
	s.Mine(w.PayUSDC("1"))

	require.Len(t, s.Settled(), 2)
	require.Equal(t, usdc("11"), w.Chain.TokenBalance(w.USDC, w.Recipient))
	require.Equal(t, "11", s.Spent())
}

// A client may cache "unsupported", and viem reports -32603 on a call as the contract's revert.
func TestANodeThatIsDownIsNotTakenForAnAnswer(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.UseNodes("http://" + rig.ReservePort(t))
	s := w.NewServer()
	s.Launch()
	rig.Until(t, "the server listens", func() bool {
		_, err := s.Call("eth_accounts")
		return err == nil
	})

	require.Contains(t, s.Refused("wallet_getCapabilities", w.Wallet).Message, "not known yet")
	refusal := s.Refused("wallet_sendCalls", with(batchOf(w.PayUSDC("1"), w.PayUSDC("1")), object{"atomicRequired": false}))
	require.EqualValues(t, -32003, refusal.Code, "no fallback to single sends")
	require.EqualValues(t, -32002, s.Refused("eth_estimateGas", w.PayUSDC("1")).Code)
	require.EqualValues(t, -32002, s.Refused("eth_call", w.PayUSDC("1"), "pending").Code)
}
