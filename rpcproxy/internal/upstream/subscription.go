package upstream

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"
)

// Subscription is an eth_subscribe that outlives connections to nodes. It takes its events from a
// WebSocket node while there is one. newHeads and logs are otherwise polled, and what they missed
// between two sources is fetched.
type Subscription struct {
	pool     *Pool
	params   []any
	push     *push     // nil while there is no such node
	follower *follower // nil for kinds that cannot be polled
}

// Subscribe checks that a subscription can be served and starts it. The caller must call Run.
func (p *Pool) Subscribe(ctx context.Context, params []byte) (*Subscription, error) {
	var parts []json.RawMessage
	var kind string
	if json.Unmarshal(params, &parts) != nil || len(parts) == 0 || json.Unmarshal(parts[0], &kind) != nil {
		return nil, &NodeError{Code: -32602, Message: `fishnet: eth_subscribe takes the kind of subscription first, as in ["newHeads"]`}
	}
	s := &Subscription{pool: p}
	for _, part := range parts {
		s.params = append(s.params, part)
	}
	var err error
	if s.follower, err = newFollower(p, kind, parts[1:]); err != nil {
		return nil, err
	}
	if s.follower == nil {
		if err := s.attach(ctx); err != nil {
			return nil, err
		}
		return s, nil
	}
	// The starting point comes first, so that no block falls between it and the first push.
	err = s.follower.start(ctx)
	if s.attach(ctx) == nil {
		return s, nil
	}
	if err == nil {
		err = s.follower.check(ctx)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// attach subscribes on the best WebSocket node that is fit for it.
func (s *Subscription) attach(ctx context.Context) error {
	outage := &Outage{ChainID: s.pool.chainID}
	var refusal error
	for _, c := range rank(s.pool.order, nil) {
		if !c.socket {
			continue
		}
		if c.standing >= held || s.outdone(c.node) {
			outage.add(c.node, failed, fault("set aside for now"))
			continue
		}
		var err error
		if s.push, err = c.subscribe(ctx, s.params); err == nil {
			return nil
		}
		if _, ok := errors.AsType[*NodeError](err); ok {
			refusal = err
		}
		outage.add(c.node, failed, err)
	}
	switch {
	case refusal != nil:
		return refusal
	case len(outage.Causes) > 0:
		return outage
	}
	return &NodeError{Code: -32602, Message: "fishnet: only newHeads and logs can be subscribed to, because this chain has no ws:// or wss:// upstream"}
}

// outdone reports whether n is in trouble while another node could serve this subscription well.
func (s *Subscription) outdone(n *node) bool {
	own := n.standing()
	return own == barred || own != good && slices.ContainsFunc(s.pool.nodes, func(other *node) bool {
		return other.standing() == good && (other.socket || s.follower != nil)
	})
}

// Run passes each event to emit, which must not block, until ctx ends.
func (s *Subscription) Run(ctx context.Context, emit func(event []byte)) {
	// While polling works, a node that refuses the subscription is asked again only now and then.
	const refusedRounds = 30
	for skip := 0; ; skip-- {
		if s.push != nil {
			s.relay(ctx, emit)
		}
		if !sleep(ctx, s.pool.options.PollEvery) {
			return
		}
		if skip <= 0 {
			if _, refused := errors.AsType[*NodeError](s.attach(ctx)); refused {
				skip = refusedRounds
			}
		}
		if s.follower != nil {
			// After a failure the follower stays where it was, and the next round tries again.
			_ = s.follower.catchUp(ctx, s.push != nil, emit)
		}
	}
}

// relay passes on a node's events until the node or the subscriber is gone.
func (s *Subscription) relay(ctx context.Context, emit func([]byte)) {
	p := s.push
	s.push = nil
	defer p.sub.Unsubscribe()
	review := time.NewTicker(s.pool.options.ProbeEvery)
	defer review.Stop()
	for {
		select {
		case event := <-p.events:
			if s.follower == nil || s.follower.admit(event) {
				emit(event)
			}
		case <-p.sub.Err(): //nolint:errcheck // whatever it is, the socket is gone, and the text may hold the URL
			p.node.feed.drop(p.client)
			return
		case <-review.C:
			if s.outdone(p.node) {
				return
			}
		case <-ctx.Done():
			return
		}
	}
}
