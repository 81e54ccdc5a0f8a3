package kv_test

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// startChild runs this test binary again as one of the roles of runChild.
func startChild(t *testing.T, role, url string) (*exec.Cmd, *bufio.Scanner) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), os.Args[0])
	cmd.Env = append(os.Environ(), "KV_TEST_ROLE="+role, "KV_TEST_URL="+url)
	cmd.Stderr = os.Stderr
	testchain.DieWithParent(cmd)
	out, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() })
	return cmd, bufio.NewScanner(out)
}

func runChild() {
	role := os.Getenv("KV_TEST_ROLE")
	if role == "" {
		return
	}
	store, err := kv.Open(context.Background(), os.Getenv("KV_TEST_URL"))
	if err == nil {
		err = map[string]func(kv.Store) error{"write": writeUntilKilled, "freeze": freezeInAnUpdate}[role](store)
	}
	fmt.Println("result:", err)
	os.Exit(0)
}

// writeUntilKilled adds a record and counts it in one update, and prints each confirmed count.
func writeUntilKilled(store kv.Store) error {
	for {
		var n int
		err := store.Update(context.Background(), func(tx kv.Tx) error {
			if _, err := kv.GetJSON(tx, "count", &n); err != nil {
				return err
			}
			n++
			// Sizes on both sides of the value log's threshold, and enough to fill memtables.
			tx.Set(fmt.Sprint("record/", n), []byte(strings.Repeat("x", 60_000+n%8*1000)))
			return kv.SetJSON(tx, "count", n)
		})
		if err != nil {
			return err
		}
		fmt.Println(n)
	}
}

// freezeInAnUpdate stops the process between reading the count and writing it back.
func freezeInAnUpdate(store kv.Store) error {
	freeze := sync.OnceFunc(func() {
		fmt.Println("freezing")
		_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
		for _, err := os.Stat(os.Getenv("KV_TEST_THAW")); err != nil; _, err = os.Stat(os.Getenv("KV_TEST_THAW")) {
			time.Sleep(time.Millisecond) // The signal may take a moment to stop this thread.
		}
	})
	return store.Update(context.Background(), func(tx kv.Tx) error {
		err := increment(tx)
		freeze()
		return err
	})
}
