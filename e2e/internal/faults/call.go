package faults

import (
	"encoding/json"
	"fmt"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/tidwall/gjson"
)

// Call is one JSON-RPC call on its way to the node. A fault may change its Params.
type Call struct {
	Method string
	Params gjson.Result

	id    string
	reply []byte
	after func(gjson.Result)
	*transport
}

// transport is what happens to the HTTP request that carries a call.
type transport struct {
	status    int
	hang, cut bool
}

// Answer gives the call a result, and keeps it from the node.
func (c *Call) Answer(result any) { c.set("result", result) }

// After shows the node's result to edit, which may Answer in its place.
func (c *Call) After(edit func(result gjson.Result)) { c.after = edit }

func (c *Call) set(member string, value any) {
	text, ok := value.(json.RawMessage)
	if !ok {
		text, _ = json.Marshal(value)
	}
	c.reply = fmt.Appendf(nil, `{"jsonrpc":"2.0","id":%s,%q:%s}`, c.id, member, text)
}

// Tx returns the transaction of an eth_sendRawTransaction.
func (c *Call) Tx() *types.Transaction {
	tx := new(types.Transaction)
	if err := tx.UnmarshalBinary(common.FromHex(c.Params.Get("0").Str)); err != nil {
		panic(err)
	}
	return tx
}

// Fault decides what happens to a call. One that does nothing lets it pass.
type Fault func(*Call)

// Times applies a fault to the first n calls.
func Times(n int, fault Fault) Fault {
	return func(c *Call) {
		if n > 0 {
			n--
			fault(c)
		}
	}
}

// Refuse answers with a JSON-RPC error, and keeps the call from the node.
func Refuse(code int, message string) Fault {
	return func(c *Call) { c.set("error", map[string]any{"code": code, "message": message}) }
}

// RefuseAfterwards answers with a JSON-RPC error although the node got the call.
func RefuseAfterwards(code int, message string) Fault {
	return func(c *Call) { c.After(func(gjson.Result) { Refuse(code, message)(c) }) }
}

// Status answers the request with an HTTP status, and keeps all of it from the node.
func Status(status int) Fault {
	return func(c *Call) { c.status = status }
}

// Hang keeps the call from the node, and never answers the request.
func Hang(c *Call) {
	c.Answer(nil)
	c.hang = true
}

// LoseReply lets the node have the request, and then cuts the connection.
func LoseReply(c *Call) { c.cut = true }

// Swallow answers an eth_sendRawTransaction with its hash, and keeps it from the node.
func Swallow(c *Call) { c.Answer(c.Tx().Hash()) }

// Null answers as a node does that knows nothing of a block or a transaction.
func Null(c *Call) { c.Answer(nil) }
