package main

import (
	"context"
	"fmt"
	"os"
	"slices"
)

// aged is a server whose store has a past, and its figures in milliseconds.
type aged struct {
	*server
	startUps, sends, cpus []float64
}

type step func(*aged, context.Context) error

// scale compares a server that has many decisions stored with one that has a thousand.
func (b *bench) scale(ctx context.Context) error {
	sample, err := b.sample(ctx)
	if err != nil {
		return err
	}
	var servers []*aged
	for _, decisions := range []int{min(1000, b.decisions), b.decisions} {
		dir, err := os.MkdirTemp(b.dir, "store-")
		if err != nil {
			return err
		}
		if err := sample.fill(ctx, dir, decisions); err != nil {
			return fmt.Errorf("store %d decisions: %w", decisions, err)
		}
		s, err := b.serve(ctx, setup{store: dir})
		if err != nil {
			return err
		}
		defer s.close()
		servers = append(servers, &aged{server: s})
	}
	// Each round of sends waits for its blocks, so there are fewer of them.
	steps := slices.Concat(slices.Repeat([]step{(*aged).restart}, b.rounds), slices.Repeat([]step{(*aged).timeSends}, (b.rounds+1)/2))
	for _, step := range steps {
		for _, s := range servers {
			if err := step(s, ctx); err != nil {
				return err
			}
		}
	}

	small, large := servers[0], servers[1]
	name := fmt.Sprintf("%d decisions, 1000 = 1: ", b.decisions)
	compare := func(what string, values, base []float64) {
		b.table.row(name+what, atMost(1.5, ratio(values, base)), "%.2f (%.1f ms against %.1f ms)", ratio(values, base), median(values), median(base))
	}
	compare("start-up", large.startUps, small.startUps)
	compare("a send", large.sends, small.sends)
	compare("its CPU", large.cpus, small.cpus)

	if err := pause(ctx, b.idle/3); err != nil { // the load was light
		return err
	}
	idle, _, err := large.resident()
	if err == nil {
		b.table.row(fmt.Sprintf("Idle memory in MB: %d decisions", b.decisions), atMost(80, idle), "%.0f", idle)
	}
	return err
}

func (s *aged) restart(ctx context.Context) error {
	s.stop()
	err := s.start(ctx)
	s.startUps = append(s.startUps, millis(s.startUp))
	return err
}

// timeSends makes one send after another, so that no disk sync is shared.
func (s *aged) timeSends(ctx context.Context) error {
	l, cpu, err := s.cost(ctx, 1, s.bench.slice)
	s.sends, s.cpus = append(s.sends, 1e3/l.perSecond()), append(s.cpus, cpu)
	return err
}
