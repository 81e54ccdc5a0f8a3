package rpcproxy

import (
	"context"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"
)

// pusher is an eth service for go-ethereum's server. It hands each subscription to the test.
type pusher struct{ subscribed chan pushing }

type pushing struct {
	push  func(event string)
	ended <-chan error
}

func (pusher) ChainId() hexutil.Uint64 { return 1 } //nolint:revive // the name makes eth_chainId

func (p pusher) NewPendingTransactions(ctx context.Context) (*rpc.Subscription, error) {
	notifier, _ := rpc.NotifierFromContext(ctx)
	sub := notifier.CreateSubscription()
	p.subscribed <- pushing{func(event string) { _ = notifier.Notify(sub.ID, event) }, sub.Err()}
	return sub, nil
}

func startOnPusher(t *testing.T) (r *rig, subscribe func() (socket, pushing)) {
	service, server := pusher{make(chan pushing, 1)}, rpc.NewServer()
	require.NoError(t, server.RegisterName("eth", service))
	node := httptest.NewServer(server.WebsocketHandler([]string{"*"}))
	t.Cleanup(func() { server.Stop(); node.Close() })
	r = start(t, plan{urls: []string{"ws://" + node.Listener.Addr().String()}})
	return r, func() (socket, pushing) {
		ws := r.dial()
		require.NotEmpty(t, ws.ask(callText(1, "eth_subscribe", `["newPendingTransactions"]`)).get("result").Str)
		return ws, receive(t, service.subscribed)
	}
}

func TestASlowReaderIsDroppedAndHoldsNobodyUp(t *testing.T) {
	_, subscribe := startOnPusher(t)
	_, toSlow := subscribe()
	quick, toQuick := subscribe()
	bulk := strings.Repeat("a", 256<<10)
	for range 1000 {
		toSlow.push(bulk)
		toQuick.push("news")
		require.Equal(t, "news", quick.next().get("params.result").Str)
		select {
		case err := <-toSlow.ended:
			require.NoError(t, err)
			return
		default:
		}
	}
	require.Fail(t, "the slow reader's subscription was never ended")
}

func TestRevokingATokenEndsItsSockets(t *testing.T) {
	r, subscribe := startOnPusher(t)
	listening, feed := subscribe()
	calling := r.dial()
	r.revoked.Store(true)
	require.EqualValues(t, 4100, calling.ask(readText).get("error.code").Int())
	feed.push("secret")
	for _, ws := range []socket{calling, listening} {
		_, err := ws.receive()
		require.True(t, websocket.IsCloseError(err, websocket.ClosePolicyViolation), err)
	}
}

func TestASlowCallDoesNotHoldUpTheNextOnASocket(t *testing.T) {
	proceed := make(chan struct{})
	r, _ := startOnStub(t, plan{handler: wallet(func(context.Context, Request) Reply { <-proceed; return Reply{} })})
	ws := r.dial()
	ws.send(callText(`"slow"`, "eth_accounts", "[]"))
	require.Equal(t, "1", ws.ask(readText).get("id").Raw)
	close(proceed)
	require.JSONEq(t, `{"jsonrpc":"2.0","id":"slow","result":null}`, ws.next().body)
}
