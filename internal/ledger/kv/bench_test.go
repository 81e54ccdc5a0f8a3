package kv_test

import (
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"os"
	"regexp"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

// hexText compresses about as badly as hashes and signatures do.
func hexText(size int) []byte {
	random := make([]byte, size/2)
	_, _ = rand.Read(random)
	return hex.AppendEncode(nil, random)
}

// halfASend has the shape of the ledger's updates: 10 Gets, 2 of them of new keys, and 12 Sets.
func halfASend(tx kv.Tx) error {
	id := rand.Text()
	for i := range 10 {
		key := fmt.Sprint("shared/", i)
		if i < 2 {
			key = fmt.Sprint("new/", i, id)
		}
		if _, err := tx.Get(key); err != nil {
			return err
		}
	}
	for i := range 6 {
		tx.Set(fmt.Sprint("shared/", i+2), hexText(100))
		tx.Set(fmt.Sprint("new/", i, id), hexText(500))
	}
	return nil
}

func BenchmarkSends(b *testing.B) {
	for _, backend := range []struct {
		name string
		url  func(testing.TB) string
	}{{"badger", kvtest.Dir}, {"postgres", kvtest.Database}} {
		for _, senders := range []int{1, 64} {
			b.Run(fmt.Sprint(backend.name, "/senders=", senders), func(b *testing.B) {
				store := kvtest.Open(b, backend.url(b))
				b.ResetTimer()
				var started atomic.Int64
				var running sync.WaitGroup
				for range senders {
					running.Go(func() {
						for started.Add(1) <= int64(b.N) {
							assert.NoError(b, store.Update(b.Context(), halfASend))
							assert.NoError(b, store.Update(b.Context(), halfASend))
						}
					})
				}
				running.Wait()
				b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "sends/s")
			})
		}
	}
}

// BenchmarkLargeStore stores b.N records of 1.5 KB. Run it with -benchtime 1000000x.
func BenchmarkLargeStore(b *testing.B) {
	if _, err := os.Stat("/proc/self/status"); err != nil {
		b.Skip("resident memory is read from /proc")
	}
	dir := kvtest.Dir(b)
	store := kvtest.Open(b, dir)
	for first := 0; first < b.N; first += 500 {
		require.NoError(b, store.Update(b.Context(), func(tx kv.Tx) error {
			for i := first; i < min(first+500, b.N); i++ {
				tx.Set(fmt.Sprintf("record/%d/%016d", i%2, i), hexText(1500))
			}
			return nil
		}))
	}
	b.StopTimer()
	b.ReportMetric(residentMB(b, 0), "MB-busy")
	b.ReportMetric(residentMB(b, 36*time.Second), "MB-idle")
	require.NoError(b, store.Close())

	began := time.Now()
	kvtest.Open(b, dir)
	b.ReportMetric(float64(time.Since(began).Milliseconds()), "ms-to-open")
	b.ReportMetric(residentMB(b, 0), "MB-opened")
	b.ReportMetric(residentMB(b, 6*time.Second), "MB-opened-idle")
}

func residentMB(b *testing.B, idle time.Duration) float64 {
	if b.N > 1 { // The first run only sizes the benchmark.
		time.Sleep(idle)
	}
	status, err := os.ReadFile("/proc/self/status")
	require.NoError(b, err)
	kB, err := strconv.ParseFloat(string(regexp.MustCompile(`VmRSS:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	require.NoError(b, err)
	return kB / 1000
}
