package rpcproxy

import (
	"bytes"
	"compress/gzip"
	"crypto/rand"
	"encoding/hex"
	"hash/crc32"
	"io"
	"net"
	"net/http"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

// writeHuge writes 100 MB between two texts.
func writeHuge(w io.Writer, before, after string) {
	filler := bytes.Repeat([]byte("0123456789"), 10_000)
	_, _ = io.WriteString(w, before)
	for range 1000 {
		_, _ = w.Write(filler)
	}
	_, _ = io.WriteString(w, after)
}

func TestAHundredMegabytesStreamInBoundedMemory(t *testing.T) {
	r, node := startOnStub(t, plan{handler: countingWallet(new(atomic.Int64))})
	for name, c := range map[string]struct {
		request    string
		node, want [2]string
		socket     bool
	}{
		"through the handler": {callText(7, "eth_call", "[]"), [2]string{`{"id":7,"result":"`, `"}`}, [2]string{`{"id":7,"result":"`, `"}`}, false},
		"with the id last":    {callText(1.5, "eth_getLogs", "[]"), [2]string{`{"result":"`, `","id":1}`}, [2]string{`{"result":"`, `","id":1.5}`}, true},
		"in a batch": {
			batchText(callText(7, "eth_call", "[]"), callText(8, "eth_getLogs", "[]"), callText(9, "eth_call", "[]")),
			[2]string{`[{"id":3,"result":3},{"id":1,"result":1},{"id":2,"result":"`, `"}]`},
			[2]string{`[{"id":7,"result":1},{"id":8,"result":"`, `"},{"id":9,"result":3}]`}, false,
		},
	} {
		node.set(func(w http.ResponseWriter, _ *http.Request) { writeHuge(w, c.node[0], c.node[1]) })
		want, got := crc32.NewIEEE(), crc32.NewIEEE()
		writeHuge(want, c.want[0], c.want[1])
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if c.socket {
			ws := r.dial()
			ws.send(c.request)
			_, message, err := ws.NextReader()
			require.NoError(t, err)
			_, _ = io.Copy(got, message)
		} else {
			reply, err := r.client.Do(r.request("POST", "/rpc/1/"+token, c.request))
			require.NoError(t, err)
			_, _ = io.Copy(got, reply.Body)
			require.NoError(t, reply.Body.Close())
		}
		runtime.ReadMemStats(&after)
		require.Equal(t, want.Sum32(), got.Sum32(), name)
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(10<<20), name)
	}
}

func TestAReplyThatBreaksOffIsNeverPassedOffAsWhole(t *testing.T) {
	r, node := startOnStub(t, plan{})
	node.set(func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.WriteString(w, `{"id":1,"result":"`+strings.Repeat("a", 1<<20))
		hangsUp(w, r)
	})
	for _, request := range []string{readText, callText("null", "eth_gasPrice", "[]")} {
		reply, err := r.client.Do(r.request("POST", "/rpc/1/"+token, request))
		require.NoError(t, err)
		_, err = io.Copy(io.Discard, reply.Body)
		require.Error(t, err)
		require.NoError(t, reply.Body.Close())

		ws := r.dial()
		ws.send(request)
		_, err = ws.receive()
		require.Error(t, err)
	}
}

func unzip(t *testing.T, got response) string {
	require.Equal(t, "gzip", got.header.Get("Content-Encoding"))
	reader, err := gzip.NewReader(strings.NewReader(got.body))
	require.NoError(t, err)
	text, err := io.ReadAll(reader)
	require.NoError(t, err)
	return string(text)
}

func TestANodesGzipIsKeptOnlyForClientsThatAcceptIt(t *testing.T) {
	r, node := startOnStub(t, plan{})
	for _, size := range []int{1, 200_000} {
		noise := make([]byte, size)
		_, _ = rand.Read(noise)
		reply := `{"jsonrpc":"2.0","id":1,"result":"` + hex.EncodeToString(noise) + `"}`
		node.set(says(200, zip(reply), "Content-Encoding", "gzip"))
		require.Equal(t, reply, unzip(t, r.post(readText, "Accept-Encoding", "br, gzip")))
		require.Equal(t, reply, r.post(readText, "Accept-Encoding", "gzip;q=0").body)
		require.Equal(t, batchText(reply), r.post(batchText(readText), "Accept-Encoding", "gzip").body)
	}
	node.set(says(200, zip(nodeError(-32000, "bad key "+stubKey)), "Content-Encoding", "gzip"))
	require.Equal(t, "bad key ************", r.post(readText, "Accept-Encoding", "gzip").get("error.message").Str)
}

// distant makes loopback clients look as if they were elsewhere.
type distant struct{ net.Listener }

type distantConn struct{ net.Conn }

func (l distant) Accept() (net.Conn, error) {
	c, err := l.Listener.Accept()
	return distantConn{c}, err
}

func (distantConn) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1)} }

func TestRepliesAreCompressedForDistantClients(t *testing.T) {
	r, _ := startOnStub(t, plan{listener: func(l net.Listener) net.Listener { return distant{l} }})
	for _, size := range []int{2000, 200_000} {
		params := `["` + strings.Repeat("a", size) + `"]`
		require.Equal(t, `{"jsonrpc":"2.0","id":1,"result":`+params+`}`, unzip(t, r.post(callText(1, "eth_call", params), "Accept-Encoding", "gzip")))
	}
}
