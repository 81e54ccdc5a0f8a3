package upstream

import (
	"context"
	"slices"
	"sync"
	"time"
)

const (
	probeTimeout = 5 * time.Second
	// recheckEvery is the number of rounds after which a working node's chain id is asked again.
	recheckEvery = 20
	// A node lags when it is farLag blocks behind another, or has still not come within nearLag of
	// where the best one stood a round ago. The second rule suits fast and slow chains alike.
	farLag, nearLag = 10, 2
)

// Status is what is known of one node.
type Status struct {
	Name               string
	Err                error  // only from Verify
	ChainID            uint64 // as it last said
	WrongChain         bool
	Up, Lagging        bool
	Requests, Failures uint64
}

// Statuses describes the nodes in their configured order, without asking them.
func (p *Pool) Statuses() []Status {
	statuses := make([]Status, len(p.nodes))
	for i, n := range p.nodes {
		statuses[i] = Status{
			Name: n.name, ChainID: n.served.Load(), WrongChain: n.chainError() != nil, Up: n.up(), Lagging: n.standing() == lagging,
			Requests: n.requests.Load(), Failures: n.failures.Load(),
		}
	}
	return statuses
}

// Healthy reports whether some node is on the right chain and answered when last asked.
func (p *Pool) Healthy() bool { return slices.ContainsFunc(p.nodes, (*node).up) }

// Verify asks every node for its chain id now.
func (p *Pool) Verify(ctx context.Context) []Status {
	errs := make([]error, len(p.nodes))
	p.survey(func(i int, n *node) uint64 {
		if _, errs[i] = n.verify(ctx); errs[i] != nil {
			return 0
		}
		return p.height(ctx, n)
	})
	statuses := p.Statuses()
	for i := range statuses {
		statuses[i].Err = errs[i]
	}
	return statuses
}

// monitor notices recovery and lag without waiting for a request to run into them.
func (p *Pool) monitor(ctx context.Context) {
	ticker := time.NewTicker(p.options.ProbeEvery)
	defer ticker.Stop()
	for round := 1; ; round++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			p.probe(ctx, round%recheckEvery == 0)
		}
	}
}

func (p *Pool) probe(ctx context.Context, recheck bool) {
	ctx, cancel := context.WithTimeout(ctx, probeTimeout)
	defer cancel()
	p.survey(func(_ int, n *node) uint64 {
		n.links.prune(idleTimeout)
		if n.standing() == held {
			return 0
		}
		if recheck || !n.up() {
			if _, err := n.verify(ctx); err != nil {
				return 0
			}
		}
		return p.height(ctx, n)
	})
}

// height returns a node's block number, or 0 if it is unknown or there is no other to compare with.
func (p *Pool) height(ctx context.Context, n *node) uint64 {
	if len(p.nodes) == 1 {
		return 0
	}
	height, _, err := n.quantity(ctx, "eth_blockNumber")
	if err != nil {
		return 0
	}
	return height + 1 // keeps a node at its genesis apart from an unknown one
}

// survey asks all nodes at once for their heights and marks those that lag.
func (p *Pool) survey(ask func(int, *node) uint64) {
	heights := make([]uint64, len(p.nodes))
	var asking sync.WaitGroup
	for i, n := range p.nodes {
		asking.Go(func() { heights[i] = ask(i, n) })
	}
	asking.Wait()
	best := slices.Max(heights)
	earlier := min(p.best.Swap(best), best)
	for i, n := range p.nodes {
		if heights[i] == 0 {
			continue
		}
		behind := best-heights[i] >= farLag || heights[i]+nearLag <= earlier
		n.mu.Lock()
		changed := behind != n.behind
		n.behind = behind
		n.mu.Unlock()
		if changed && behind {
			n.log.Warn("upstream lags", "blocks", best-heights[i])
		}
	}
}
