package main

import (
	"context"
	"fmt"
)

// target is one way to the stub node.
type target struct {
	name, url string
	pids      []int

	cpu, rate []float64 // of each round: µs for a request, and requests a second
}

// proxy compares the CPU time that a request costs Fishnet and nginx.
func (b *bench) proxy(ctx context.Context) error {
	s, err := b.serve(ctx, setup{node: b.listen})
	if err != nil {
		return err
	}
	defer s.close()
	nginx, nginxURL, err := b.startNginx(ctx, s.node)
	if err != nil {
		return err
	}
	defer nginx.stop()

	for _, reply := range []struct {
		name              string
		size, connections int
		limit             float64
	}{{"Small reply", 64, 32, 2.2}, {"1 MB reply", 1e6, 8, 2}} {
		targets := []*target{
			{name: "direct", url: s.node.url},
			{name: "nginx", url: nginxURL, pids: []int{nginx.pid()}},
			{name: "Fishnet", url: s.url(), pids: []int{s.pid()}},
		}
		if b.otherURL != "" {
			pids, err := family(b.otherPID)
			if err != nil {
				return err
			}
			targets = append(targets, &target{name: "the other proxy", url: b.otherURL, pids: pids})
		}
		for round := range b.rounds + 1 {
			for i := range targets {
				t := targets[(i+round)%len(targets)]
				if err := b.measure(ctx, t, reply.size, reply.connections); err != nil {
					return fmt.Errorf("%s: %w", t.name, err)
				}
				if round == 0 { // it only warms up
					t.cpu, t.rate = nil, nil
				}
			}
		}

		direct, base, ours := targets[0], targets[1], targets[2]
		cost := ratio(ours.cpu, base.cpu)
		b.table.row(reply.name+": CPU, nginx = 1", atMost(reply.limit, cost), "%.2f (%.1f µs; nginx %.1f µs)", cost, median(ours.cpu), median(base.cpu))
		b.table.row(reply.name+": requests a second, direct = 1", "", "%.2f (nginx %.2f; direct %.0f a second)",
			ratio(ours.rate, direct.rate), ratio(base.rate, direct.rate), median(direct.rate))
		for _, other := range targets[3:] {
			b.table.row(reply.name+": the other proxy's CPU", "", "%.2f (%.1f µs; %.2f of the direct rate)",
				ratio(other.cpu, base.cpu), median(other.cpu), ratio(other.rate, direct.rate))
		}
	}
	return nil
}

func (b *bench) measure(ctx context.Context, t *target, size, connections int) error {
	before, err := cpuTime(t.pids...)
	if err != nil {
		return err
	}
	l, err := exchange{t.url, read(size), size}.hammer(ctx, connections, b.slice)
	if err != nil {
		return err
	}
	after, err := cpuTime(t.pids...)
	t.cpu, t.rate = append(t.cpu, 1e3*millis(after-before)/float64(l.calls)), append(t.rate, l.perSecond())
	return err
}

// stream shows that a large reply is never held whole.
func (b *bench) stream(ctx context.Context) error {
	s, err := b.serve(ctx, setup{})
	if err != nil {
		return err
	}
	defer s.close()
	before, _, err := s.resident()
	if err != nil {
		return err
	}
	size := b.streamMB * 1e6
	if _, err := (exchange{s.url(), read(size), size}).once(ctx); err != nil {
		return err
	}
	_, peak, err := s.resident()
	peak = max(peak, before) // the kernel updates the peak lazily
	if err == nil {
		b.table.row(fmt.Sprintf("%d MB reply: MB of memory added", b.streamMB), atMost(10, peak-before), "%.1f", peak-before)
	}
	return err
}
