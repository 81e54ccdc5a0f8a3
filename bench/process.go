package main

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/prometheus/procfs"
	"golang.org/x/sys/unix"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

const (
	anyPort = "127.0.0.1:0"
	// patience is how long anything that must happen is waited for.
	patience = 90 * time.Second
)

// process is a child that ends with this program at the latest. Its output goes to a file.
type process struct {
	cmd   *exec.Cmd
	log   string
	ended chan struct{}
}

func launch(dir string, env []string, program string, args ...string) (*process, error) {
	log, err := os.CreateTemp(dir, "log-")
	if err != nil {
		return nil, err
	}
	defer log.Close()
	p := &process{exec.Command(program, args...), log.Name(), make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr = log, log
	p.cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "FISHNET_") }), env...)
	testchain.DieWithParent(p.cmd)
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait()
		close(p.ended)
	}()
	return p, nil
}

// install copies the binary. Linux maps a file that the linker has just written in larger pieces than
// an installed one, so that more of it would count as resident.
func install(binary, dir string) (string, error) {
	installed := filepath.Join(dir, "fishnet-rpc")
	if output, err := exec.Command("cp", "--", binary, installed).CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s; run `make build`, or give -binary", err, bytes.TrimSpace(output))
	}
	return installed, nil
}

func (p *process) pid() int { return p.cmd.Process.Pid }

func (p *process) output() string {
	text, _ := os.ReadFile(p.log)
	return string(text)
}

// stop may be called more than once.
func (p *process) stop() {
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	defer time.AfterFunc(patience, func() { _ = p.cmd.Process.Kill() }).Stop()
	<-p.ended
}

// await tries done at each interval. If the wait is in vain, it stops the process.
func (p *process) await(ctx context.Context, what string, interval time.Duration, done func() bool) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for !done() {
		select {
		case <-time.After(interval):
			continue
		case <-p.ended:
		case <-ctx.Done():
		}
		p.stop()
		log := p.output()
		return fmt.Errorf("waited in vain until %s; the end of its log:\n%s", what, log[max(0, len(log)-2000):])
	}
	return nil
}

func pause(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err()
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", anyPort)
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// cpuTime is the user and system time of processes, to the nanosecond. /proc has only 10 ms ticks.
func cpuTime(pids ...int) (total time.Duration, err error) {
	for _, pid := range pids {
		var t unix.Timespec
		if err := unix.ClockGettime(int32(^pid<<3|2), &t); err != nil { // as clock_getcpuclockid(3)
			return 0, fmt.Errorf("read the CPU time of process %d: %w", pid, err)
		}
		total += time.Duration(t.Nano())
	}
	return total, nil
}

// family returns a process and its descendants.
func family(pid int) ([]int, error) {
	all, err := procfs.AllProcs()
	children := map[int][]int{}
	for _, p := range all {
		if stat, err := p.Stat(); err == nil {
			children[stat.PPID] = append(children[stat.PPID], p.PID)
		}
	}
	pids := []int{pid}
	for i := 0; i < len(pids); i++ {
		pids = append(pids, children[pids[i]]...)
	}
	return pids, err
}

// resident returns the memory that the process has now, and the most that it has had, in MB.
func (p *process) resident() (now, peak float64, err error) {
	proc, err := procfs.NewProc(p.pid())
	if err != nil {
		return 0, 0, err
	}
	status, err := proc.NewStatus()
	return float64(status.VmRSS) / 1e6, float64(status.VmHWM) / 1e6, err
}
