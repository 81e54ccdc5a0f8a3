package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/tidwall/gjson"
	"github.com/valyala/fasthttp"
)

// node is the stub. It has a chain of its own for blocks and transactions, and replays the rest.
type node struct {
	url   string
	world *world
	chain *chain
	stop  func()

	delay atomic.Int64 // how far away it is, as a time.Duration for the round trip
	bulk  sync.Map     // a whole request to its reply

	mu    sync.Mutex
	trips []trip // kept while there is a delay, in the order of their ends
}

// trip is the time for which one HTTP request was under way.
type trip struct{ start, end time.Time }

func (b *bench) startNode(address string) (*node, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("start the stub node: %w", err)
	}
	n := &node{url: "http://" + listener.Addr().String(), world: b.world, chain: newChain(b.blockTime)}
	server := &fasthttp.Server{Handler: n.serve, NoDefaultServerHeader: true, NoDefaultDate: true}
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(listener) })
	n.stop = func() {
		_ = server.Shutdown()
		_ = listener.Close() // in case Serve has not begun
		serving.Wait()
	}
	return n, nil
}

func (n *node) serve(ctx *fasthttp.RequestCtx) {
	start, body := time.Now(), ctx.PostBody()
	ctx.SetContentType("application/json")
	if reply := n.bulkReply(body); reply != nil {
		ctx.Response.SetBodyRaw(reply)
	} else if request := gjson.ParseBytes(body); request.IsArray() {
		var replies [][]byte
		for _, call := range request.Array() {
			replies = append(replies, n.reply(call))
		}
		fmt.Fprintf(ctx, "[%s]", bytes.Join(replies, []byte(",")))
	} else {
		ctx.SetBody(n.reply(request))
	}

	if delay := time.Duration(n.delay.Load()); delay > 0 {
		time.Sleep(delay - time.Since(start))
		n.mu.Lock()
		defer n.mu.Unlock()
		n.trips = append(n.trips, trip{start, time.Now()})
	}
}

func (n *node) reply(call gjson.Result) []byte {
	id := call.Get("id").Raw
	result, err := n.answer(call.Get("method").Str, call.Get("params"))
	if err != nil {
		message, _ := json.Marshal(err.Error())
		return fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%s,"error":{"code":-32000,"message":%s}}`, id, message)
	}
	return fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%s,"result":%s}`, id, result)
}

var (
	simulatedTime = regexp.MustCompile(`,"time":"\w+"`)
	blockFields   = regexp.MustCompile(`"(number|hash|timestamp)":"\w+"`)
)

func (n *node) answer(method string, params gjson.Result) ([]byte, error) {
	first := params.Get("0")
	switch method {
	case "eth_sendRawTransaction":
		return n.chain.accept(first.Str)
	case "eth_getTransactionReceipt":
		return n.chain.receipt(first.Str), nil
	case "eth_getTransactionCount":
		return quantity(n.chain.count(params.Get("1.blockHash").Str)), nil
	case "eth_getLogs":
		return n.chain.logs(first.Get("fromBlock").Str, first.Get("toBlock").Str), nil
	case "eth_blockNumber":
		return quantity(n.chain.block("latest").number), nil
	case "eth_getBlockByNumber":
		recorded, err := n.world.replay(method, `["latest",false]`)
		return n.chain.block(first.Str).stamp(recorded), err
	case "eth_simulateV1":
		recorded, err := n.world.replay(method, simulatedTime.ReplaceAllString(params.Raw, ""))
		next := n.chain.block("latest")
		next.number++
		return next.stamp(recorded), err
	}
	return n.world.replay(method, params.Raw)
}

// stamp makes a recorded block this one.
func (b block) stamp(recorded []byte) []byte {
	return blockFields.ReplaceAllFunc(recorded, func(field []byte) []byte {
		switch field[1] {
		case 'n':
			return fmt.Appendf(nil, `"number":"%#x"`, b.number)
		case 'h':
			return fmt.Appendf(nil, `"hash":"%s"`, blockHash(b.number))
		}
		return fmt.Appendf(nil, `"timestamp":"%#x"`, b.time.Unix())
	})
}

// bulkMark starts an address whose other digits say how large the result of a call to it is.
const bulkMark = "0xf111f111f111f111f111f111f111f1"

// read is an eth_call whose result has the given number of hex digits.
func read(size int) []byte {
	return fmt.Appendf(nil, `{"jsonrpc":"2.0","id":1,"method":"eth_call","params":[{"to":"%s%010d","data":"0x70a08231%064d"},"latest"]}`, bulkMark, size, 0)
}

// bulkReply answers a read at almost no cost, and returns nil for any other request.
func (n *node) bulkReply(request []byte) []byte {
	_, digits, found := bytes.Cut(request, []byte(bulkMark))
	if !found {
		return nil
	}
	if reply, known := n.bulk.Load(string(request)); known {
		return reply.([]byte)
	}
	size, _ := strconv.Atoi(string(digits[:min(len(digits), 10)]))
	id := gjson.GetBytes(request, "id").Raw
	reply := slices.Concat([]byte(`{"jsonrpc":"2.0","id":`+id+`,"result":"0x`), bytes.Repeat([]byte("a"), size), []byte(`"}`))
	if id == "1" { // a proxy that numbers its requests would fill the memory
		n.bulk.Store(string(request), reply)
	}
	return reply
}

// inSequence returns the length of the longest run of requests within a period of which each began
// after the one before had ended.
func (n *node) inSequence(from, to time.Time) (length int) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, t := range n.trips {
		if !t.start.Before(from) && !t.end.After(to) {
			from, length = t.end, length+1
		}
	}
	return length
}
