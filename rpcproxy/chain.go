package rpcproxy

import (
	"strconv"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/upstream"
)

// chain is a Chain made ready to serve.
type chain struct {
	id      string
	nodes   *upstream.Pool
	handler Handler
	methods map[string]*method
	unknown *method // stands for every method that is neither in the table nor claimed
	metrics *metrics
}

// method is what a chain does with one method name.
type method struct {
	name    string
	passage passage
	calls   callCounters
}

func newChain(c Chain, table map[string]passage, m *metrics) *chain {
	ready := &chain{
		id: strconv.FormatUint(c.ID, 10), nodes: c.Pool.nodes, handler: c.Handler,
		methods: make(map[string]*method, len(table)), unknown: &method{name: "other"}, metrics: m,
	}
	for name, way := range table {
		ready.methods[name] = &method{name: name, passage: way}
	}
	return ready
}

func (c *chain) lookUp(name []byte) (*method, Role) {
	if m, ok := c.methods[string(name)]; ok {
		return m, c.role(m.name)
	}
	if role := c.role(string(name)); role != Unhandled {
		return &method{name: string(name)}, role
	}
	return c.unknown, Unhandled
}

func (c *chain) role(name string) Role {
	if c.handler == nil {
		return Unhandled
	}
	return c.handler.Role(name)
}
