// Package rig runs the built binary against anvil, the way an operator and an agent would.
//
//	w := rig.New(t)                          // a chain, a funded wallet, USDC, feeds, a config
//	w.Set("onchain.limits.cooldown_seconds", 30)
//	s := w.Serve()                           // `fishnet-rpc serve`, ready
//	s.Mine(w.PayETH("0.004"))                // $10, waited for
//	s.Denied(w.PayETH("1"), "max_tx_value_usd")
//
// With E2E_RACE=1, the binary is built with the race detector, and a race in it fails the test.
// E2E_BINARY names a binary to test instead, such as one from a release, whose name must be fishnet-rpc.
package rig

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// Patience is how long a test waits for what must happen. It is no target for speed.
const Patience = 90 * time.Second

// Binary returns the path of fishnet-rpc, built from this checkout.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := build()
	require.NoError(t, err)
	return path
}

var build = sync.OnceValues(func() (string, error) {
	if given := os.Getenv("E2E_BINARY"); given != "" {
		return filepath.Abs(given)
	}
	dir, args := filepath.Join(testchain.Root(), "bin", "e2e"), []string{"build", "-buildvcs=false"}
	if os.Getenv("E2E_RACE") != "" {
		dir, args = dir+"-race", append(args, "-race")
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", err
	}
	// Test packages run side by side, and all but the first find the binary up to date.
	lock, err := os.Open(dir)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return "", err
	}
	path := filepath.Join(dir, "fishnet-rpc")
	cmd := exec.Command("go", append(args, "-o", path, "./cmd/fishnet-rpc")...)
	cmd.Dir = testchain.Root()
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("go build: %w\n%s", err, output)
	}
	return path, nil
})

// Command prepares a program that ends with the test, and sees none of the user's FISHNET_ variables.
func Command(ctx context.Context, dir string, env []string, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Dir, cmd.WaitDelay = dir, time.Second
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "FISHNET_") }), env...)
	testchain.DieWithParent(cmd)
	return cmd
}

// Output is what a program printed, and its exit code.
type Output struct {
	Stdout, Stderr string
	Code           int
}

// Finish runs a prepared program to its end.
func Finish(t testing.TB, cmd *exec.Cmd) Output {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	require.NoError(t, cmd.Start())
	defer time.AfterFunc(2*Patience, func() { _ = cmd.Process.Kill() }).Stop()
	_ = cmd.Wait()
	return Output{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// OK requires that the program succeeded, and returns its standard output.
func (o Output) OK(t testing.TB) string {
	t.Helper()
	require.Zero(t, o.Code, "stdout:\n%s\nstderr:\n%s", o.Stdout, o.Stderr)
	return o.Stdout
}

// Fishnet runs the binary in dir.
func Fishnet(t testing.TB, dir string, args ...string) Output {
	t.Helper()
	return Finish(t, Command(t.Context(), dir, nil, Binary(t), args...))
}

// Node runs a script, whose path starts at the repository's root, and returns its standard output.
func Node(t testing.TB, script string, env []string, args ...string) string {
	t.Helper()
	return Finish(t, Command(t.Context(), testchain.Root(), env, "node", append([]string{script}, args...)...)).OK(t)
}

// avoidMidnight lets a new UTC day begin first, since that would empty a test's budget half-way.
func avoidMidnight() {
	const day = 24 * time.Hour
	if left := time.Until(time.Now().Truncate(day).Add(day)); left < 3*time.Minute {
		time.Sleep(left + time.Second)
	}
}

// Until waits for a condition, which it tries on the test's own goroutine.
func Until(t testing.TB, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for wait := 2 * time.Millisecond; !done(); wait = min(2*wait, 100*time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "waited in vain until %s", what)
		time.Sleep(wait)
	}
}
