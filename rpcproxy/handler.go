package rpcproxy

import (
	"context"
	"encoding/json"
)

// Role says whether and how a Handler takes a method.
type Role int

const (
	// Unhandled leaves the method to the method table.
	Unhandled Role = iota
	// Read calls may run in any order and at the same time.
	Read
	// Send calls never run without an id, run in order within a batch, and keep their context when
	// the client goes away or the server stops.
	Send
)

// Handler answers the methods of one chain that it claims. It is called concurrently.
// A claimed method needs no entry in the method table.
type Handler interface {
	Role(method string) Role
	Handle(ctx context.Context, request Request) Reply
}

// Request is one call. The Handler may keep it.
type Request struct {
	Agent, Method string
	// Params is an array or an object, and [] if the client gave none. No object in it has two keys
	// that are equal once escapes are resolved and letter case is ignored.
	Params json.RawMessage
	// IdempotencyKey is the Idempotency-Key header. Inside a batch, "#" and the call's index follow it.
	IdempotencyKey string
	// ReplayKey is set for a Send over WebSocket: a hash of the agent, chain, id, method and params.
	// Until Reply.Delivered is called, the same key means the same send, repeated by a client that
	// lost its connection, and must get the first result. The key is empty when a live connection
	// awaits an identical send, for then both are meant. No two calls with one key run at once.
	ReplayKey string
}

// Reply is a Handler's answer: Err if that is set, else the node's if Forward is, else Result.
type Reply struct {
	Result any
	Err    *Error
	// Forward passes the call to a node, provided that the method table allows it.
	Forward bool
	// Params, if not nil, replaces the parameters of a forwarded call.
	Params json.RawMessage
	// Delivered, if not nil, is called at most once, when the client evidently has the answer to a
	// request with a ReplayKey. That key is not given out again before it has returned.
	Delivered func()
}

// Error is a JSON-RPC error.
type Error struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
	Data    any    `json:"data,omitempty"`
}

func (e *Error) Error() string { return e.Message }
