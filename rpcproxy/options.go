package rpcproxy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

// Chain is one chain that the server offers.
type Chain struct {
	ID      uint64
	Pool    *Pool
	Handler Handler // may be nil
}

// Options configure a Server. Chains and Authenticate are required; other zero values are defaults.
type Options struct {
	// Chains are served at /rpc/{id}, and the first also at /.
	Chains []Chain
	// Authenticate names the holder of a token. It is asked for each request, and on a WebSocket for
	// each message and event, so it must be quick.
	Authenticate func(token string) (agent string, ok bool)
	// Routes serves /onchain/* for an agent that gave a Bearer token.
	Routes func(agent string) http.Handler
	// Ready answers /readyz. Its error is logged, not shown. The default asks each chain's Pool.
	Ready func(ctx context.Context) error

	AllowedHosts []string // names accepted in Host besides localhost and IP addresses; "*" is any
	CORSOrigins  []string // web origins that may call; "*" is any
	ExtraMethods []string // reads to pass on besides the standard ones

	MaxRequestBytes   int           // default 5 MiB, before and after gunzip
	MaxBatchCalls     int           // default 1,000
	MaxDepth          int           // default 64
	MaxConnections    int           // default 4,096
	MaxSubscriptions  int           // on one connection; default 128
	RequestsPerSecond int           // calls by one agent; default no limit
	ClientTimeout     time.Duration // to send a request, or to take some of a reply; default 30 s

	Metrics prometheus.Registerer
	Log     *slog.Logger
}

func (o *Options) fillDefaults() {
	o.MaxRequestBytes = cmp.Or(o.MaxRequestBytes, 5<<20)
	o.MaxBatchCalls = cmp.Or(o.MaxBatchCalls, 1000)
	o.MaxDepth = cmp.Or(o.MaxDepth, 64)
	o.MaxConnections = cmp.Or(o.MaxConnections, 4096)
	o.MaxSubscriptions = cmp.Or(o.MaxSubscriptions, 128)
	o.ClientTimeout = cmp.Or(o.ClientTimeout, 30*time.Second)
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
}

func (o *Options) check() error {
	switch {
	case len(o.Chains) == 0:
		return errors.New("there is no chain to serve: configure at least one")
	case o.Authenticate == nil:
		return errors.New("the endpoint never runs without tokens: set Options.Authenticate")
	case min(o.MaxRequestBytes, o.MaxBatchCalls, o.MaxDepth, o.MaxConnections, o.MaxSubscriptions, o.RequestsPerSecond) < 0, o.ClientTimeout < 0:
		return errors.New("a limit is negative: use 0 for its default")
	}
	seen := map[uint64]bool{}
	for _, c := range o.Chains {
		if c.Pool == nil || c.Pool.chainID != c.ID {
			return fmt.Errorf("chain %d needs a Pool made for that chain id", c.ID)
		}
		if seen[c.ID] {
			return fmt.Errorf("chain %d is listed twice: remove one", c.ID)
		}
		seen[c.ID] = true
	}
	return nil
}
