package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

const (
	distance = 50 * time.Millisecond // the round trip to a node that is far away
	senders  = 64
	burst    = 16 // few enough that waiting for the node outweighs CPU time
)

// latency times warm sends through a node that is far away.
func (b *bench) latency(ctx context.Context) error {
	s, err := b.serve(ctx, setup{})
	if err != nil {
		return err
	}
	defer s.close()
	if _, err := s.send(ctx, burst, 0); err != nil {
		return err
	}
	if err := s.settle(ctx); err != nil {
		return err
	}
	s.node.delay.Store(int64(distance))

	var direct, alone, trips, together []float64
	for range 3 * b.rounds {
		ping, pingErr := exchange{url: s.node.url, body: read(0)}.once(ctx)
		send, err := s.send(ctx, 1, 0)
		if err := errors.Join(pingErr, err); err != nil {
			return err
		}
		direct, alone = append(direct, millis(ping.took())), append(alone, millis(send.took()))
		trips = append(trips, float64(s.node.inSequence(send.start, send.end)))
	}
	for range b.rounds {
		all, err := s.send(ctx, burst, 0)
		if err != nil {
			return err
		}
		together = append(together, millis(all.took()))
	}
	if err := s.settle(ctx); err != nil {
		return err
	}

	rtt := median(direct)
	b.table.row("Send: upstream round trips in sequence", atMost(2, median(trips)), "%g", median(trips))
	b.table.row("Send: time, a round trip of 50 ms = 1", atMost(2.5, median(alone)/rtt), "%.2f (%.0f ms)", median(alone)/rtt, median(alone))
	b.table.row(fmt.Sprintf("%d sends at once: time for all, likewise", burst), "", "%.2f (%.0f ms; %d if they took turns)",
		median(together)/rtt, median(together), 2*burst)
	return nil
}

func (b *bench) sends(ctx context.Context) error {
	return b.throughput(ctx, "Badger", "", func(rate float64) goal { return atLeast(300, rate) })
}

func (b *bench) postgres(ctx context.Context) error {
	url, stop, err := kvtest.Standalone()
	if err != nil {
		return err
	}
	return errors.Join(b.throughput(ctx, "PostgreSQL", url, func(float64) goal { return "" }), stop())
}

// throughput sends for long enough that earlier sends are being made final meanwhile.
func (b *bench) throughput(ctx context.Context, name, store string, target func(rate float64) goal) error {
	s, err := b.serve(ctx, setup{store: store})
	if err != nil {
		return err
	}
	defer s.close()
	if _, err := s.send(ctx, 1, 0); err != nil {
		return err
	}
	l, cpu, err := s.cost(ctx, senders, 2*time.Duration(b.rounds)*b.slice)
	if err == nil {
		b.table.row("Sends a second, "+name, target(l.perSecond()), "%.0f (%.2f ms of CPU each)", l.perSecond(), cpu)
	}
	return err
}

// cost sends, and returns the milliseconds of CPU that each send took until it was final.
func (s *server) cost(ctx context.Context, senders int, d time.Duration) (l load, cpu float64, err error) {
	before, err := cpuTime(s.pid())
	if err != nil {
		return l, 0, err
	}
	if l, err = s.send(ctx, senders, d); err != nil {
		return l, 0, err
	}
	if err := s.settle(ctx); err != nil {
		return l, 0, err
	}
	after, err := cpuTime(s.pid())
	return l, millis(after-before) / float64(l.calls), err
}

// memory leaves a new server and one that has been busy alone for a while.
func (b *bench) memory(ctx context.Context) error {
	fresh, err := b.serve(ctx, setup{})
	if err != nil {
		return err
	}
	defer fresh.close()
	used, err := b.serve(ctx, setup{})
	if err != nil {
		return err
	}
	defer used.close()
	if _, _, err := used.cost(ctx, senders, time.Duration(b.rounds)*b.slice); err != nil {
		return err
	}
	if err := pause(ctx, b.idle); err != nil {
		return err
	}
	atStart, _, freshErr := fresh.resident()
	afterLoad, peak, err := used.resident()
	if err := errors.Join(freshErr, err); err != nil {
		return err
	}
	b.table.row("Idle memory in MB: new", atMost(80, atStart), "%.0f", atStart)
	b.table.row("Idle memory in MB: after load", atMost(80, afterLoad), "%.0f (%.0f at the peak of %d sends)", afterLoad, peak, used.sent)
	return nil
}
