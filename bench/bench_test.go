//go:build linux

package main

import (
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestBench(t *testing.T) {
	binary := filepath.Join(t.TempDir(), "fishnet-rpc")
	output, err := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-w", "-o", binary, "../cmd/fishnet-rpc").CombinedOutput()
	require.NoError(t, err, string(output))
	b, err := open(t.Context(), options{
		binary: binary, listen: anyPort, rounds: 1, slice: 20 * time.Millisecond, decisions: 30, streamMB: 2, blockTime: 50 * time.Millisecond,
	})
	require.NoError(t, err)
	t.Cleanup(b.close)

	for _, s := range sections {
		t.Run(s.name+" prints its figures", func(t *testing.T) { testSection(t, *b, s) })
	}
	t.Run("a warm send makes two round trips in sequence", func(t *testing.T) { testRoundTrips(t, b) })
	t.Run("a filled store passes the audit", func(t *testing.T) { testFill(t, b) })
	t.Run("a denial is not counted as a send", func(t *testing.T) {
		s, err := b.serve(t.Context(), setup{})
		require.NoError(t, err)
		defer s.close()
		unlisted := `{"jsonrpc":"2.0","id":1,"method":"eth_sendTransaction","params":[{"to":"0x000000000000000000000000000000000000bEEF"}]}`
		_, err = exchange{url: s.url(), body: []byte(unlisted)}.once(t.Context())
		require.ErrorContains(t, err, "fishnet denied")
	})
}

func testSection(t *testing.T, b bench, s section) {
	switch s.name {
	case "postgres":
		testchain.Need(t, kvtest.Installed(), "PostgreSQL", "apt-get install postgresql")
	case "proxy":
		testchain.Need(t, nginxPath() != "", "nginx", installNginx)
		var err error
		b.listen, err = freeAddress()
		require.NoError(t, err)
		other := httptest.NewServer(httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: b.listen}))
		defer other.Close()
		b.otherURL, b.otherPID = other.URL, os.Getpid()
	}
	var out strings.Builder
	b.table = table{&out}
	require.NoError(t, s.run(&b, t.Context()))

	rows := strings.Split(strings.TrimSpace(out.String()), "\n")
	want := map[string]int{"proxy": 6, "stream": 1, "latency": 3, "sends": 1, "postgres": 1, "memory": 2, "scale": 4}
	require.Len(t, rows, want[s.name], out.String())
	for _, row := range rows {
		figure, err := strconv.ParseFloat(strings.Fields(strings.Split(row, "|")[2])[0], 64)
		require.NoError(t, err, row)
		require.True(t, figure >= 0 && figure < 1e6, row) // so neither NaN nor infinite
	}
}

// A slow machine can make requests that ran in parallel look sequential, but never the reverse. So the
// node moves away until the count is down to two, which it cannot be if a send needs three.
func testRoundTrips(t *testing.T, b *bench) {
	s, err := b.serve(t.Context(), setup{poll: 10 * time.Minute}) // nothing but the send asks the node
	require.NoError(t, err)
	defer s.close()
	_, err = s.send(t.Context(), 1, 0)
	require.NoError(t, err)

	trips := 0
	for delay := distance; trips != 2 && delay < 2*time.Second; delay *= 2 {
		s.node.delay.Store(int64(delay))
		send, err := s.send(t.Context(), 1, 0)
		require.NoError(t, err)
		trips = s.node.inSequence(send.start, send.end)
	}
	require.Equal(t, 2, trips)
}

func testFill(t *testing.T, b *bench) {
	sample, err := b.sample(t.Context())
	require.NoError(t, err)
	dir := kvtest.Dir(t)
	require.NoError(t, sample.fill(t.Context(), dir, 100))
	s, err := b.serve(t.Context(), setup{store: dir}) // signs the log
	require.NoError(t, err)
	s.close()

	verify, err := launch(b.dir, s.env, b.binary, "audit", "verify", "--config", b.Config)
	require.NoError(t, err)
	<-verify.ended
	require.True(t, verify.cmd.ProcessState.Success(), verify.output())
	require.Contains(t, verify.output(), strconv.Itoa(100*len(sample.entries)+1), "the copies' entries, and the policy's")
}

func TestRequestsThatOverlapCountAsOneRoundTrip(t *testing.T) {
	at := func(second int64) time.Time { return time.Unix(second, 0) }
	n := &node{trips: []trip{{at(0), at(2)}, {at(1), at(4)}, {at(2), at(5)}, {at(6), at(7)}, {at(8), at(9)}, {at(9), at(20)}}}
	require.Equal(t, 3, n.inSequence(at(1), at(10)))
}
