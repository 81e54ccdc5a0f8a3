package rig

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Agent is the holder of a token. Only Call and Send may be used from other goroutines than the test's.
type Agent struct {
	Base    string // the agent port's URL
	ChainID uint64
	Token   string

	t testing.TB
}

// As returns the agent that holds another token.
func (a Agent) As(token string) Agent {
	a.Token = token
	return a
}

// With returns the same agent for use inside a subtest.
func (a Agent) With(t testing.TB) Agent {
	a.t = t
	return a
}

// URL returns the agent's RPC URL.
func (a Agent) URL() string { return fmt.Sprintf("%s/rpc/%d/%s", a.Base, a.ChainID, a.Token) }

// WS returns the same as a WebSocket URL.
func (a Agent) WS() string { return "ws" + strings.TrimPrefix(a.URL(), "http") }

var client = &http.Client{Timeout: Patience, Transport: &http.Transport{MaxIdleConnsPerHost: 1024}}

// Fetch makes one HTTP request. The token may be empty, a body is sent as JSON, and headers are pairs.
func Fetch(method, url, token string, body any, headers ...string) (status int, answer string, err error) {
	var payload []byte
	if body != nil {
		if payload, err = json.Marshal(body); err != nil {
			return 0, "", err
		}
	}
	request, err := http.NewRequest(method, url, bytes.NewReader(payload))
	if err != nil {
		return 0, "", err
	}
	request.GetBody = nil // so that net/http never repeats a send by itself
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, string(text), err
}

// Error is a JSON-RPC error.
type Error struct {
	Code    int64
	Message string
	Data    gjson.Result
}

func (e *Error) Error() string {
	return fmt.Sprintf("%s (code %d, data %s)", e.Message, e.Code, e.Data.Raw)
}

// Limit returns the limit that a denial names.
func (e *Error) Limit() string { return e.Data.Get("limit").Str }

// Call makes one JSON-RPC call. The error is an *Error if Fishnet answered.
func (a Agent) Call(method string, params ...any) (gjson.Result, error) {
	return a.call(method, params)
}

func (a Agent) call(method string, params []any, headers ...string) (gjson.Result, error) {
	request := map[string]any{"jsonrpc": "2.0", "id": 1, "method": method, "params": params}
	status, answer, err := Fetch(http.MethodPost, a.URL(), "", request, headers...)
	result, problem := gjson.Get(answer, "result"), gjson.Get(answer, "error")
	switch {
	case err != nil:
		return result, err
	case problem.Exists():
		return result, &Error{problem.Get("code").Int(), problem.Get("message").Str, problem.Get("data")}
	case !result.Exists():
		return result, fmt.Errorf("HTTP %d: %s", status, answer)
	}
	return result, nil
}

// Ask is Call for a call that must succeed.
func (a Agent) Ask(method string, params ...any) gjson.Result {
	a.t.Helper()
	result, err := a.Call(method, params...)
	require.NoError(a.t, err, method)
	return result
}

// Refused is Call for a call that must get an error.
func (a Agent) Refused(method string, params ...any) *Error {
	a.t.Helper()
	result, err := a.Call(method, params...)
	var refusal *Error
	require.ErrorAs(a.t, err, &refusal, "%s gave %s", method, result.Raw)
	return refusal
}

// Send is eth_sendTransaction. Headers are pairs, such as "Idempotency-Key" and a key.
func (a Agent) Send(tx Tx, headers ...string) (common.Hash, error) {
	result, err := a.call("eth_sendTransaction", []any{tx}, headers...)
	return common.HexToHash(result.Str), err
}

// Sent is Send for a transaction that must be approved.
func (a Agent) Sent(tx Tx, headers ...string) common.Hash {
	a.t.Helper()
	hash, err := a.Send(tx, headers...)
	require.NoError(a.t, err)
	return hash
}

// Denied requires that a send is denied by this limit.
func (a Agent) Denied(tx Tx, limit string) *Error {
	a.t.Helper()
	denial := a.Refused("eth_sendTransaction", tx)
	require.Equal(a.t, limit, denial.Limit(), denial.Message)
	require.EqualValues(a.t, -32003, denial.Code)
	return denial
}

// Receipt waits until Fishnet gives a receipt.
func (a Agent) Receipt(hash common.Hash) (receipt gjson.Result) {
	a.t.Helper()
	Until(a.t, "there is a receipt for "+hash.Hex(), func() bool {
		receipt, _ = a.Call("eth_getTransactionReceipt", hash)
		return receipt.IsObject()
	})
	return receipt
}

// Mine sends a transaction, waits for it and requires that it succeeded. It returns the hash.
func (a Agent) Mine(tx Tx) common.Hash {
	a.t.Helper()
	hash := a.Sent(tx)
	require.Equal(a.t, "0x1", a.Receipt(hash).Get("status").Str)
	return hash
}

// Spent returns the dollars of this window, spelled as "10" or "12.5".
func (a Agent) Spent() string {
	a.t.Helper()
	return a.Ask("fishnet_budget").Get("spent_usd").Raw
}

// Decisions returns the agent's decisions, newest first, as the permit API shows them.
func (a Agent) Decisions() (all []gjson.Result) {
	a.t.Helper()
	for query := "?limit=500"; ; {
		status, answer, err := Fetch(http.MethodGet, a.Base+"/onchain/permits"+query, a.Token, nil)
		require.NoError(a.t, err)
		require.Equal(a.t, http.StatusOK, status, answer)
		all = append(all, gjson.Get(answer, "permits").Array()...)
		next := gjson.Get(answer, "next_before")
		if next.Type == gjson.Null {
			return all
		}
		query = "?limit=500&before=" + next.String()
	}
}

// Settled waits until every decision of the agent is final, and returns them.
func (a Agent) Settled() (all []gjson.Result) {
	a.t.Helper()
	Until(a.t, "every decision is final", func() bool {
		all = a.Decisions()
		return !slices.ContainsFunc(all, func(d gjson.Result) bool {
			return slices.Contains([]string{"reserved", "pending", "issued"}, d.Get("state").Str)
		})
	})
	return all
}
