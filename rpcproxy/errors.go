package rpcproxy

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"time"

	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/upstream"
)

// Error codes, from JSON-RPC 2.0 and EIP-1474.
const (
	codeParse          = -32700
	codeInvalidRequest = -32600
	codeNoMethod       = -32601
	codeInvalidParams  = -32602
	codeInternal       = -32603
	codeNotFound       = -32001
	codeUnavailable    = -32002
	codeRejected       = -32003 // the one code on which no client repeats a send
	codeLimit          = -32005 // clients retry on this one
	codeReverted       = 3
	codeUnauthorized   = 4100 // EIP-1193
)

func errorf(code int, format string, args ...any) *Error {
	return &Error{Code: code, Message: "fishnet: " + fmt.Sprintf(format, args...)}
}

func (e *Error) reply(id []byte) []byte {
	text, err := json.Marshal(e)
	if err != nil {
		text, _ = json.Marshal(Error{Code: e.Code, Message: e.Message})
	}
	return frame.Reply(id, "error", text)
}

// refusal turns away a request as a whole, before any of it has run.
type refusal struct {
	reason     string // for metrics
	status     int
	err        *Error
	retryAfter time.Duration
}

func refuse(reason string, status, code int, format string, args ...any) *refusal {
	return &refusal{reason: reason, status: status, err: errorf(code, format, args...)}
}

var (
	noToken = refuse("token", http.StatusUnauthorized, codeUnauthorized,
		"the agent token is missing, wrong or revoked; put it in the URL as /rpc/CHAIN/TOKEN, or send it as a Bearer token")
	noBearer = refuse("token", http.StatusUnauthorized, codeUnauthorized,
		"the agent token is missing, wrong or revoked; send it in the header Authorization: Bearer TOKEN")
	noRoute = refuse("route", http.StatusNotFound, codeNotFound,
		"there is nothing at this path; JSON-RPC is at /rpc/CHAIN/TOKEN, where CHAIN is the chain id in decimal")
	stopping = refuse("stopping", http.StatusServiceUnavailable, codeUnavailable, "shutting down; this request was not run")
)

func tooLarge(limit int) *refusal {
	return refuse("size", http.StatusRequestEntityTooLarge, codeInvalidRequest,
		"the request is larger than %d bytes; split it, or raise max_request_bytes", limit)
}

func badFraming(err error, limits frame.Limits) *refusal {
	switch {
	case errors.Is(err, frame.ErrTooMany):
		return refuse("batch", http.StatusOK, codeInvalidRequest, "the batch has more than %d calls; split it, or raise max_batch_calls", limits.Calls)
	case errors.Is(err, frame.ErrTooDeep):
		return refuse("depth", http.StatusOK, codeInvalidRequest, "the request is nested more than %d levels deep; flatten it, or raise max_depth", limits.Depth)
	case errors.Is(err, frame.ErrEmpty):
		return refuse("framing", http.StatusOK, codeInvalidRequest, "the batch is empty")
	}
	return refuse("framing", http.StatusOK, codeParse, "the request is not valid JSON")
}

// replyTo words the refusal once for each call in body, as far as body can be read: clients match
// errors by id, and on a WebSocket would wait for ever without one.
func (r *refusal) replyTo(body []byte, limits frame.Limits) []byte {
	calls, batch, _ := frame.Parse(body, limits, nil)
	var replies [][]byte
	for _, call := range calls {
		if call.ID != nil {
			replies = append(replies, r.err.reply(call.ID))
		}
	}
	switch {
	case len(replies) == 0:
		return r.err.reply(frame.Null)
	case !batch:
		return replies[0]
	}
	return slices.Concat([]byte("["), bytes.Join(replies, []byte(",")), []byte("]"))
}

func wholeSeconds(d time.Duration) int64 { return int64((d + time.Second - 1) / time.Second) }

// upstreamError words an error from a Pool. Only a message without a send may be told to retry.
func upstreamError(err error, hasSend bool) *Error {
	if own, ok := errors.AsType[*upstream.NodeError](err); ok {
		return &Error{Code: own.Code, Message: own.Message, Data: own.Data}
	}
	outage, ok := errors.AsType[*upstream.Outage](err)
	if !ok {
		return errorf(codeUnavailable, "the node gave no usable answer in time")
	}
	e := errorf(codeUnavailable, "%s", outage)
	if outage.Throttled && !hasSend {
		e.Code = codeLimit
	}
	if outage.RetryAfter > 0 && !hasSend {
		e.Data = map[string]int64{"retry_after_seconds": wholeSeconds(outage.RetryAfter)}
	}
	return e
}

var (
	// The codes and words on which viem or cast send a request again.
	retriedCodes = []int64{-1, codeInternal, codeLimit, -32007, -32055, 429}
	retriedWords = regexp.MustCompile(`(?i)rate.limit|too many requests|request limit|header not found`)
)

// withoutRetry replaces an error that would make a client repeat the whole message.
func withoutRetry(id, reply []byte) []byte {
	problem := gjson.GetBytes(reply, "error")
	code := problem.Get("code").Int()
	if !slices.Contains(retriedCodes, code) && !retriedWords.MatchString(problem.Get("message").Str) {
		return reply
	}
	calm := errorf(codeUnavailable, "this call failed: %s", retriedWords.ReplaceAllString(problem.Get("message").Str, "(busy)"))
	if code == codeReverted || code == codeRejected {
		calm.Code = int(code)
		if data := problem.Get("data"); data.Exists() {
			calm.Data = json.RawMessage(data.Raw)
		}
	}
	return calm.reply(id)
}
