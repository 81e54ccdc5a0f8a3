package rpcproxy

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/stretchr/testify/require"
	"github.com/valyala/fasthttp"
)

// startFixedNode gives every call the same reply, at as little cost as it can.
func startFixedNode(b *testing.B, reply string) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(b, err)
	b.Cleanup(func() { _ = listener.Close() })
	framed := func(body string) []byte {
		return []byte("HTTP/1.1 200 OK\r\nContent-Length: " + strconv.Itoa(len(body)) + "\r\n\r\n" + body)
	}
	fixed, chainID := framed(reply), framed(`{"id":1,"result":"0x1"}`)
	serve := func(c net.Conn) {
		defer c.Close()
		var request fasthttp.Request
		for in := bufio.NewReader(c); request.Read(in) == nil; {
			if bytes.Contains(request.Body(), []byte("eth_chainId")) {
				_, _ = c.Write(chainID)
			} else {
				_, _ = c.Write(fixed)
			}
		}
	}
	go func() {
		for c, err := listener.Accept(); err == nil; c, err = listener.Accept() {
			go serve(c)
		}
	}()
	return listener.Addr().String()
}

// BenchmarkRoundTrip times a client, the proxy and a node in one process. The proxy's share is the
// difference from "direct".
func BenchmarkRoundTrip(b *testing.B) {
	call := callText(1, "eth_call", `[{"to":"`+emitter+`","data":"0x70a08231`+strings.Repeat("0", 64)+`"},"latest"]`)
	reply := func(id, size int) string {
		return fmt.Sprintf(`{"jsonrpc":"2.0","id":%d,"result":"0x%s"}`, id, strings.Repeat("a", size))
	}
	var replies []string
	for i := range 100 {
		replies = append(replies, reply(i+1, 64))
	}
	for _, c := range []struct{ name, request, reply string }{
		{"small", call, reply(1, 64)},
		{"1MB", call, reply(1, 1<<20)},
		{"1MB with its id replaced", callText("null", "eth_getLogs", "[]"), reply(1, 1<<20)},
		{"batch of 100", batchText(slices.Repeat([]string{call}, 100)...), batchText(replies...)},
	} {
		node := startFixedNode(b, c.reply)
		r := start(b, plan{urls: []string{"http://" + node}, handler: countingWallet(new(atomic.Int64)), Options: Options{Metrics: prometheus.NewRegistry()}})
		b.Run(c.name+"/direct", func(b *testing.B) { hammer(b, node, c.request, len(c.reply)) })
		b.Run(c.name+"/proxied", func(b *testing.B) { hammer(b, r.address, c.request, len(c.reply)) })
	}
}

func hammer(b *testing.B, address, body string, replySize int) {
	c, err := net.Dial("tcp", address)
	require.NoError(b, err)
	defer c.Close()
	request := fmt.Appendf(nil, "POST /rpc/1/%s HTTP/1.1\r\nHost: %s\r\nContent-Length: %d\r\n\r\n%s", token, address, len(body), body)
	in, buffer := bufio.NewReader(c), make([]byte, replySize+100)
	var reply fasthttp.Response
	b.ReportAllocs()
	for b.Loop() {
		_, _ = c.Write(request)
		reply.StreamBody = true
		if err := reply.Read(in); err != nil || reply.StatusCode() != http.StatusOK {
			b.Fatal(err, reply.StatusCode())
		}
		if n, _ := io.ReadFull(reply.BodyStream(), buffer); n < replySize-100 || !bytes.Contains(buffer[:64], []byte("result")) {
			b.Fatalf("got %.100s", buffer)
		}
	}
}
