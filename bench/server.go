package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"os"
	"regexp"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
)

// server is `fishnet-rpc serve` with a stub node to itself. It can be stopped and started again.
type server struct {
	*process
	bench *bench
	node  *node
	store string
	env   []string

	agents, operator string // URLs
	startUp          time.Duration
	sent             int
}

// setup is what sets one server apart. The zero value is a new Badger store and a node on a free port.
type setup struct {
	store, node string
	poll        time.Duration
}

func (b *bench) serve(ctx context.Context, o setup) (s *server, err error) {
	s = &server{bench: b, store: o.store}
	if s.store == "" {
		if s.store, err = os.MkdirTemp(b.dir, "store-"); err != nil {
			return nil, err
		}
	}
	if s.node, err = b.startNode(cmp.Or(o.node, anyPort)); err != nil {
		return nil, err
	}
	s.env = []string{
		"FISHNET_STORAGE_URL=" + s.store,
		fmt.Sprintf("FISHNET_ONCHAIN_RPC_%d=%s", b.ChainID, s.node.url),
		"FISHNET_SERVER_LISTEN=" + anyPort, "FISHNET_SERVER_ADMIN_LISTEN=" + anyPort, "FISHNET_SERVER_REQUESTS_PER_SECOND=0",
		// The caps are checked, but never reached.
		"FISHNET_ONCHAIN_LIMITS_DAILY_SPEND_CAP_USD=1000000000", "FISHNET_ONCHAIN_LIMITS_DAILY_GAS_CAP_USD=1000000000",
		"FISHNET_ONCHAIN_RELAY_MAX_PENDING=1000000", "FISHNET_ONCHAIN_RELAY_CONFIRMATIONS=3",
		fmt.Sprint("FISHNET_ONCHAIN_RELAY_POLL_MS=", cmp.Or(o.poll, b.blockTime).Milliseconds()),
	}
	if err := s.start(ctx); err != nil {
		s.node.stop()
		return nil, err
	}
	return s, nil
}

var listening = regexp.MustCompile(`msg=listening agents=(\S+) operator=(\S+)\n`)

func (s *server) start(ctx context.Context) error {
	began := time.Now()
	p, err := launch(s.bench.dir, s.env, s.bench.binary, "serve", "--config", s.bench.Config)
	if err != nil {
		return err
	}
	s.process = p
	err = s.await(ctx, "the server is ready", time.Millisecond, func() bool {
		ports := listening.FindStringSubmatch(s.output())
		if ports == nil {
			return false
		}
		s.agents, s.operator = "http://"+ports[1], "http://"+ports[2]
		return get(s.agents+"/readyz") != nil
	})
	s.startUp = time.Since(began)
	return err
}

func (s *server) close() {
	s.stop()
	s.node.stop()
}

func (s *server) url() string { return s.agents + s.bench.rpcPath }

// send pays 1 USDC again and again, which is decoded, priced, simulated and relayed.
func (s *server) send(ctx context.Context, senders int, d time.Duration) (load, error) {
	data := fixtures.NewTestToken().PackTransfer(s.bench.Recipient, big.NewInt(1e6))
	body := fmt.Appendf(nil, `{"jsonrpc":"2.0","id":1,"method":"eth_sendTransaction","params":[{"to":"%s","data":"%#x"}]}`, s.bench.USDC, data)
	l, err := exchange{s.url(), body, 2 * common.HashLength}.hammer(ctx, senders, d)
	s.sent += l.calls
	return l, err
}

// settle waits until every send is mined and final, and fails if the server had anything to complain of.
func (s *server) settle(ctx context.Context) error {
	nonePending := fmt.Appendf(nil, "\nfishnet_pending{chain=\"%d\"} 0\n", s.bench.ChainID)
	// A scrape reads every open decision, so it waits until they can be final.
	if err := pause(ctx, 3*s.bench.blockTime); err != nil {
		return err
	}
	err := s.await(ctx, "the sends are final", s.bench.blockTime/2, func() bool { return bytes.Contains(get(s.operator+"/metrics"), nonePending) })
	if err != nil {
		return err
	}
	if mined := s.node.chain.count(""); mined != uint64(s.sent) {
		return fmt.Errorf("%d sends were answered, but %d were mined", s.sent, mined)
	}
	for line := range strings.Lines(s.output()) {
		if strings.Contains(line, "level=WARN") || strings.Contains(line, "level=ERROR") {
			return errors.New("the server complained: " + line)
		}
	}
	return nil
}
