// Command bench measures the built fishnet-rpc against its speed targets, on loopback. It needs Linux.
// docs/performance.md has the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

type section struct {
	name string
	run  func(*bench, context.Context) error
}

var sections = []section{
	{"proxy", (*bench).proxy},
	{"stream", (*bench).stream},
	{"latency", (*bench).latency},
	{"sends", (*bench).sends},
	{"postgres", (*bench).postgres},
	{"memory", (*bench).memory},
	{"scale", (*bench).scale},
}

type options struct {
	binary   string
	listen   string // of the stub node in the proxy section
	otherURL string
	otherPID int

	rounds    int           // of everything that is interleaved
	slice     time.Duration // of load on one target in one round
	decisions int           // in the large store
	streamMB  int
	blockTime time.Duration // also how often the relay polls
	idle      time.Duration // before memory is read
}

// bench is one run. All its files are under dir.
type bench struct {
	options
	*world
	dir   string
	table table
}

func main() {
	o := options{streamMB: 100, blockTime: time.Second, idle: 35 * time.Second}
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	only := flag.String("only", strings.Join(names, ","), "the `sections` to run")
	flag.StringVar(&o.binary, "binary", "bin/fishnet-rpc", "the `file` to measure")
	flag.StringVar(&o.listen, "node", anyPort, "the stub node's loopback `address`, for another proxy to forward to")
	flag.StringVar(&o.otherURL, "other-url", "", "another proxy's http `URL`")
	flag.IntVar(&o.otherPID, "other-pid", 0, "that proxy's process `id`; its children count too")
	flag.IntVar(&o.rounds, "rounds", 9, "rounds of each comparison")
	flag.DurationVar(&o.slice, "slice", 500*time.Millisecond, "load on one target in one round")
	flag.IntVar(&o.decisions, "decisions", 1_000_000, "decisions in the large store, at about 5.6 KB each")
	flag.Parse()

	chosen := strings.Split(*only, ",")
	if err := o.check(chosen, names); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, o, chosen, os.Stdout)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (o options) check(chosen, known []string) error {
	for _, name := range chosen {
		if !slices.Contains(known, name) {
			return fmt.Errorf("there is no section %q; choose from %s", name, strings.Join(known, ", "))
		}
	}
	switch {
	case runtime.GOOS != "linux":
		return errors.New("CPU time and memory are read in ways that only Linux has")
	case flag.NArg() > 0:
		return fmt.Errorf("unexpected argument %q; name sections with -only", flag.Arg(0))
	case o.rounds < 1 || o.slice <= 0 || o.decisions < 1:
		return errors.New("-rounds, -slice and -decisions must be above 0")
	case !strings.HasPrefix(o.listen, "127."):
		return errors.New("-node must be a loopback address, such as 127.0.0.1:8545")
	case (o.otherURL != "") != (o.otherPID > 0) || o.otherURL != "" && o.listen == anyPort:
		return errors.New("another proxy needs -other-url, -other-pid, and -node with the address that it forwards to")
	}
	return nil
}

// run goes on after a section that fails, and reports all failures at the end.
func run(ctx context.Context, o options, chosen []string, out io.Writer) error {
	b, err := open(ctx, o)
	if err != nil {
		return err
	}
	defer b.close()
	b.table = newTable(out)
	for _, s := range sections {
		if slices.Contains(chosen, s.name) && ctx.Err() == nil {
			if failure := s.run(b, ctx); failure != nil {
				err = errors.Join(err, fmt.Errorf("%s: %w", s.name, failure))
			}
		}
	}
	return err
}

func open(ctx context.Context, o options) (_ *bench, err error) {
	b := &bench{options: o}
	if b.dir, err = os.MkdirTemp("", "fishnet-bench-"); err != nil {
		return nil, err
	}
	if b.binary, err = install(o.binary, b.dir); err == nil {
		b.world, err = startWorld(ctx, b.binary, b.dir)
	}
	if err != nil {
		return nil, errors.Join(err, os.RemoveAll(b.dir))
	}
	return b, nil
}

func (b *bench) close() {
	b.dev.stop()
	_ = os.RemoveAll(b.dir)
}
