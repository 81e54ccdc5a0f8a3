package upstream

import (
	"context"
	"encoding/json"
	"errors"
	"sync"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
)

// feed is the one socket on which a node pushes the events of all subscriptions.
type feed struct {
	mu     sync.Mutex
	client *rpc.Client
	closed bool
}

// push is a subscription on a node.
type push struct {
	node   *node
	client *rpc.Client
	sub    *rpc.ClientSubscription
	events chan json.RawMessage
}

// subscribe fails with a *NodeError if the node refuses, and otherwise with a fault.
func (n *node) subscribe(ctx context.Context, params []any) (*push, error) {
	// Other subscriptions share the socket, so this caller's leaving must not interrupt a write on it.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), n.timeout)
	defer cancel()
	client, err := n.feedClient(ctx)
	if err != nil {
		return nil, describe(err)
	}
	p := &push{node: n, client: client, events: make(chan json.RawMessage)}
	if p.sub, err = client.EthSubscribe(ctx, p.events, params...); err == nil {
		return p, nil
	}
	if refusal, ok := errors.AsType[rpc.Error](err); ok {
		message := []byte(refusal.Error())
		n.mask(message)
		return nil, &NodeError{Code: refusal.ErrorCode(), Message: string(message)}
	}
	n.feed.drop(client)
	return nil, describe(err)
}

func (n *node) feedClient(ctx context.Context) (*rpc.Client, error) {
	n.feed.mu.Lock()
	defer n.feed.mu.Unlock()
	if n.feed.closed {
		return nil, fault("shutting down")
	}
	if n.feed.client != nil {
		return n.feed.client, nil
	}
	client, err := rpc.DialOptions(ctx, n.url.String(), rpc.WithWebsocketDialer(*n.socketDialer()), rpc.WithHeaders(n.socketHeader()))
	if err != nil {
		n.record(failed, describe(err), 0)
		return nil, err
	}
	var id hexutil.Uint64
	if err = client.CallContext(ctx, &id, "eth_chainId"); err == nil {
		err = n.noteChain(uint64(id))
	}
	if err != nil {
		client.Close()
		return nil, err
	}
	n.feed.client = client
	return client, nil
}

// drop closes a broken client, which would otherwise reconnect without a check of the chain id.
func (f *feed) drop(client *rpc.Client) {
	f.mu.Lock()
	if f.client == client {
		f.client = nil
	}
	f.mu.Unlock()
	client.Close()
}

func (f *feed) close() {
	f.mu.Lock()
	client := f.client
	f.client, f.closed = nil, true
	f.mu.Unlock()
	if client != nil {
		client.Close()
	}
}
