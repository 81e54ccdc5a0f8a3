package upstream

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strings"
	"sync"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

const maxFilters = 10_000

// filters remembers which node made each filter, by the id that the client was given.
type filters struct {
	naming sync.Mutex
	homes  *lru.Cache[string, filterHome]
}

type filterHome struct {
	node *node
	id   string // the node's own
}

func newFilters() *filters {
	homes, _ := lru.New[string, filterHome](maxFilters) // fails only for a size below 1
	return &filters{homes: homes}
}

// add returns the id for the client: the node's, unless a filter on another node has that one too.
func (f *filters) add(home filterHome) string {
	f.naming.Lock()
	defer f.naming.Unlock()
	id := home.id
	if other, ok := f.homes.Peek(strings.ToLower(id)); ok && other.node != home.node {
		id = RandomID()
	}
	f.homes.Add(strings.ToLower(id), home)
	return id
}

// RandomID returns an id for a filter or subscription. It has no leading zero, so it survives
// clients that read it as a number.
func RandomID() string {
	var id [16]byte
	_, _ = rand.Read(id[:]) // never fails
	id[0] |= 0x80
	return "0x" + hex.EncodeToString(id[:])
}

// NewFilter calls a method that makes a filter, and returns the filter's id as JSON.
func (p *Pool) NewFilter(ctx context.Context, method string, params []byte) (json.RawMessage, error) {
	var result json.RawMessage
	n, err := p.call(ctx, &result, frame.AppendRequest(nil, []byte("1"), method, params), p.order)
	if err != nil {
		return nil, err
	}
	if id := ""; json.Unmarshal(result, &id) == nil {
		return json.Marshal(p.filters.add(filterHome{n, id}))
	}
	return result, nil
}

// UseFilter calls a method whose parameter is a filter's id, on the node that made the filter.
// The reply has the id 1.
func (p *Pool) UseFilter(ctx context.Context, method string, params []byte) (*Reply, error) {
	nodes, pinned := p.order, false
	var ids []string
	if json.Unmarshal(params, &ids) == nil && len(ids) == 1 {
		id := strings.ToLower(ids[0])
		if home, ok := p.filters.homes.Get(id); ok {
			nodes, pinned = []*node{home.node}, true
			params, _ = json.Marshal([]string{home.id})
			if method == "eth_uninstallFilter" {
				p.filters.homes.Remove(id)
			}
		}
	}
	reply, err := p.exchange(ctx, Request{Body: frame.AppendRequest(nil, []byte("1"), method, params)}, nodes)
	if outage, ok := errors.AsType[*Outage](err); ok && pinned && len(p.nodes) > 1 && !outage.Throttled {
		// These are the code and words on which clients make a new filter.
		return nil, &NodeError{Code: -32000, Message: "filter not found: its node is unreachable (" + outage.Causes[0] + "); create it again"}
	}
	return reply, err
}
