package device

import (
	"context"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAHungDeviceIsEnteredOnceHoweverManyGiveUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		queue, wake := NewQueue(), make(chan struct{})
		var entered, discarded atomic.Int32
		call := func() (int32, error) {
			n := entered.Add(1)
			<-wake
			return n, nil
		}
		for range 20 {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			_, err := Ask(ctx, queue, call, func(n int32) { discarded.Store(n) })
			cancel()
			require.ErrorIs(t, err, context.DeadlineExceeded)
		}
		close(wake)
		synctest.Wait()
		require.EqualValues(t, 1, entered.Load())
		require.EqualValues(t, 1, discarded.Load(), "the late answer is disposed of")

		n, err := Ask(t.Context(), queue, call, nil)
		require.NoError(t, err)
		require.EqualValues(t, 2, n, "the next caller gets its own answer")
	})
}

func TestACallerThatHasLeftStartsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Ask(ctx, NewQueue(), func() (int, error) { t.Error("the device was called"); return 0, nil }, nil)
	require.ErrorIs(t, err, context.Canceled)
}

func TestAPanicIsAnErrorAndFreesTheQueue(t *testing.T) {
	queue := NewQueue()
	_, err := Ask(t.Context(), queue, func() (int, error) { panic("bad pointer") }, nil)
	require.ErrorContains(t, err, "bad pointer")
	n, err := Ask(t.Context(), queue, func() (int, error) { return 1, nil }, nil)
	require.NoError(t, err)
	require.Equal(t, 1, n)
}
