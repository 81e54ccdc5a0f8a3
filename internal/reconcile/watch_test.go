package reconcile

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// watching is one run of Watch.
type watching struct {
	*world
	stop func()

	mu       sync.Mutex
	subjects []string
}

func (w *world) watch() *watching {
	run := &watching{world: w}
	o := w.Options
	o.Poll = 2 * time.Millisecond
	o.Alert = func(kind, subject, _ string) {
		assert.Equal(w.t, alerts.UnknownExecution, kind)
		run.mu.Lock()
		defer run.mu.Unlock()
		run.subjects = append(run.subjects, subject)
	}
	ctx, cancel := context.WithCancel(w.t.Context())
	var watcher sync.WaitGroup
	watcher.Go(func() { Watch(ctx, o) })
	run.stop = func() {
		cancel()
		watcher.Wait()
	}
	w.t.Cleanup(run.stop)
	run.raised()
	return run
}

// raised waits for a whole poll that began after now, and returns the subjects of all alerts so far.
func (r *watching) raised() []string {
	polls := r.count("eth_blockNumber")
	require.Eventually(r.t, func() bool { return r.count("eth_blockNumber") >= polls+2 }, time.Minute, time.Millisecond)
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.subjects)
}

// steal executes an unrecorded permit, and returns the subject of the alert that it should raise.
func (w *world) steal(nonce int64) string {
	return fmt.Sprintf("%d/%s", w.ID, w.execute(w.unrecorded(big.NewInt(nonce))).TxHash)
}

func TestWatchRaisesEachUnknownExecutionOnceAlsoAcrossARestart(t *testing.T) {
	w := newWorld(t)
	w.steal(1) // from before this store existed
	w.Do(nil, "anvil_mine", 1)
	first := w.watch()
	honest, _ := w.record(ledger.Issued)
	w.execute(honest)
	theft := w.steal(2)
	require.Equal(t, []string{theft}, first.raised())
	w.Do(nil, "anvil_mine", 1)
	require.Equal(t, []string{theft}, first.raised())
	first.stop()

	meanwhile := w.steal(3)
	w.Do(nil, "anvil_mine", 3*overlap)
	require.Equal(t, []string{meanwhile}, w.watch().raised())
}

func TestWatchAsksOnlyForTheHeadWhileNoBlockIsMined(t *testing.T) {
	w := newWorld(t)
	run := w.watch()
	asked := w.count("eth_getLogs")
	run.raised()
	require.Equal(t, asked, w.count("eth_getLogs"))
	w.Do(nil, "anvil_mine", 1)
	run.raised()
	require.Equal(t, asked+1, w.count("eth_getLogs"))
}

func TestWatchMissesNothingInAnOutage(t *testing.T) {
	w := newWorld(t)
	run := w.watch()
	w.refuse("eth_getLogs", true)
	theft := w.steal(1)
	require.Empty(t, run.raised())
	w.Do(nil, "anvil_mine", 2*overlap)
	w.refuse("eth_getLogs", false)
	require.Equal(t, []string{theft}, run.raised())
}

func TestWatchSeesAnExecutionThatAReorgPutsIntoABlockAlreadyRead(t *testing.T) {
	w := newWorld(t)
	run := w.watch()
	var fork hexutil.Big
	w.Do(&fork, "evm_snapshot")
	w.Do(nil, "anvil_mine", 4)
	run.raised()

	w.refuse("eth_blockNumber", true) // so that it never sees the shorter chain
	run.raised()
	w.Do(nil, "evm_revert", &fork)
	theft := w.steal(1)
	w.Do(nil, "anvil_mine", 4)
	w.refuse("eth_blockNumber", false)
	require.Equal(t, []string{theft}, run.raised())
}
