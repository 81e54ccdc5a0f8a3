package rpcproxy

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// overBoth runs a test with a function that asks by HTTP, and again with one that asks by WebSocket.
func overBoth(r *rig, test func(ask func(string) response)) {
	test(func(text string) response { return r.post(text) })
	test(r.dial().ask)
}

func TestIDsComeBackByteForByte(t *testing.T) {
	r, _ := startOnStub(t, plan{})
	ids := []string{`0`, `null`, `""`, `"a-1"`, `"\u0041<\"\\"`, `9007199254740993`, `123456789012345678901234567890`, `1.50`, `-0`, `1e3`, `0`}
	overBoth(r, func(ask func(string) response) {
		var calls, replies []string
		for _, id := range ids {
			calls, replies = append(calls, callText(id, "eth_gasPrice", "[]")), append(replies, `{"jsonrpc":"2.0","id":`+id+`,"result":"a"}`)
			require.Equal(t, replies[len(replies)-1], ask(calls[len(calls)-1]).body)
		}
		require.Equal(t, batchText(replies...), ask(batchText(calls...)).body)
		require.Equal(t, batchText(replies[1]), ask(batchText(calls[1])).body)
	})
}

func TestMalformedRequestsGetTheErrorsOfTheSpecification(t *testing.T) {
	r, node := startOnStub(t, plan{})
	overBoth(r, func(ask func(string) response) {
		for body, code := range map[string]int64{`{"jsonrpc":"2.0","method`: -32700, ``: -32700, `[]`: -32600, `7`: -32600, `{"jsonrpc":"2.0","method":1}`: -32600} {
			got := ask(body)
			require.Equal(t, code, got.get("error.code").Int(), body)
			require.Equal(t, "null", got.get("id").Raw, body)
		}
		require.Equal(t, `[-32600,-32600]`, ask(`[1,{"foo":"boo"}]`).get("#.error.code").Raw)
	})
	require.Empty(t, node.seen())
}

func TestTheNodeReadsOnlyWhatWasChecked(t *testing.T) {
	r, node := startOnStub(t, plan{})
	for _, params := range []string{``, `,"params":null`} {
		r.post(`{"x":{"method":"eth_sign"},"id":5,"jsonrpc":"2.0","m\u0065thod":"eth_\u0067asPrice"` + params + `}`)
		_, body := node.last()
		require.Equal(t, `{"jsonrpc":"2.0","id":5,"method":"eth_gasPrice","params":[]}`, body) //nolint:testifylint // the bytes matter
	}
	require.EqualValues(t, -32600, r.post(`{"jsonrpc":"2.0","id":1,"method":"eth_gasPrice","Method":"eth_sign"}`).get("error.code").Int())
	require.Len(t, node.seen(), 2)
}

func TestMethodsOutsideTheTableNeverReachTheNode(t *testing.T) {
	r, node := startOnStub(t, plan{Options: Options{ExtraMethods: []string{"debug_traceCall"}}})
	overBoth(r, func(ask func(string) response) {
		for name := range strings.FieldsSeq(`eth_sign eth_signTransaction eth_sendTransaction eth_sendUnsignedTransaction eth_sendTransactionSync
			eth_accounts eth_fillTransaction personal_sign admin_addPeer anvil_setBalance evm_mine debug_setHead ETH_GASPRICE txpool_content`) {
			require.EqualValues(t, -32601, ask(callText(1, name, "[]")).get("error.code").Int(), name)
			require.EqualValues(t, -32601, ask(batchText(callText(1, name, "[]"))).get("0.error.code").Int(), name)
		}
	})
	require.Empty(t, node.seen())
	require.Equal(t, `["a","a"]`, r.post(batchText(callText(1, "debug_traceCall", "[]"), callText(2, "eth_sendRawTransaction", `["0x"]`))).get("#.result").Raw)
}

func TestExtraMethodsCannotOpenAForbiddenOne(t *testing.T) {
	options := Options{Chains: []Chain{{ID: 1, Pool: startPool(t, 1, PoolOptions{}, startStub(t, "a").url)}}, Authenticate: func(string) (string, bool) { return "", false }}
	for name := range strings.FieldsSeq(`eth_sign eth_signTypedData_v4 eth_sendTransaction eth_sendRawTransactionSync eth_resend eth_accounts Personal_sign
		admin_peers anvil_nodeInfo evm_revert hardhat_setCode miner_start engine_newPayloadV3 wallet_sendCalls debug_setHead debug_traceBlockFromFile
		debug_standardTraceBlockToFile flashbots_sendBundle txpool_clear debug_* eth`) {
		options.ExtraMethods = []string{name}
		_, err := NewServer(options)
		require.ErrorContains(t, err, name)
	}
	options.ExtraMethods = strings.Fields(`debug_traceTransaction debug_getRawBlock trace_block txpool_status alchemy_getTokenBalances eth_call eth_sendRawTransaction`)
	_, err := NewServer(options)
	require.NoError(t, err)
}

func TestNotificationsAreNeitherRunNorAnswered(t *testing.T) {
	var sends atomic.Int64
	r, node := startOnStub(t, plan{handler: countingWallet(&sends)})
	send, raw := `{"jsonrpc":"2.0","method":"eth_sendTransaction","params":[{}]}`, `{"jsonrpc":"2.0","method":"eth_sendRawTransaction","params":["0x"]}`
	ws := r.dial()
	for _, body := range []string{send, raw, batchText(send, raw)} {
		got := r.post(body)
		require.Equal(t, http.StatusNoContent, got.status)
		require.Empty(t, got.body)
		ws.send(body)
	}
	require.Equal(t, `[1]`, ws.ask(batchText(send, readText, raw)).get("#.id").Raw)
	require.Zero(t, sends.Load())
	require.Equal(t, []string{"eth_gasPrice"}, node.seen())
}

func TestAMixedBatchRunsItsSendsInOrderAndAnswersInOrder(t *testing.T) {
	var mu sync.Mutex
	var keys []string
	r, node := startOnStub(t, plan{handler: wallet(func(_ context.Context, request Request) Reply {
		if request.Method == "eth_call" {
			return Reply{Forward: true, Params: json.RawMessage(`["rewritten"]`)}
		}
		mu.Lock()
		defer mu.Unlock()
		keys = append(keys, request.Agent+" "+request.IdempotencyKey)
		return Reply{Result: len(keys)}
	})})
	got := r.post(batchText(readText, sendText, `7`, callText(`"c"`, "eth_call", `["original"]`), sendText, sendText), "Idempotency-Key", "k")
	require.Equal(t, `[1,1,null,"c",1,1]`, got.get("#.id").Raw)
	require.Equal(t, `["a",1,["rewritten"],2,3]`, got.get("#.result").Raw)
	require.Equal(t, []string{"eth_gasPrice", "eth_call"}, node.seen())
	r.post(sendText, "Idempotency-Key", "k")
	require.Equal(t, []string{"alice k#1", "alice k#4", "alice k#5", "alice k"}, keys)
}

func TestALargeBatchIsSplitForTheNodeAndKeepsItsOrder(t *testing.T) {
	r, node := startOnStub(t, plan{})
	var calls, replies []string
	for i := range 1000 {
		calls = append(calls, callText(i, "eth_call", fmt.Sprintf("[%d]", i)))
		replies = append(replies, fmt.Sprintf(`{"jsonrpc":"2.0","id":%d,"result":[%[1]d]}`, i))
	}
	overBoth(r, func(ask func(string) response) {
		require.Equal(t, batchText(replies...), ask(batchText(calls...)).body)
	})
	_, body := node.last()
	require.Equal(t, 100, strings.Count(body, "eth_call"))
}

func TestCallsThatTheNodeLeavesOutGetItsErrorForTheBatch(t *testing.T) {
	r, node := startOnStub(t, plan{})
	node.set(says(200, `[{"jsonrpc":"2.0","id":2,"result":"two"},{"jsonrpc":"2.0","id":9,"result":"nobody's"}]`))
	got := r.post(batchText(readText, readText))
	require.EqualValues(t, -32002, got.get("0.error.code").Int())
	require.Equal(t, "two", got.get("1.result").Str)

	node.set(says(200, `{"jsonrpc":"2.0","id":null,"error":{"code":-32600,"message":"batch too large"}}`))
	require.Equal(t, `["batch too large","batch too large"]`, r.post(batchText(readText, readText)).get("#.error.message").Raw)
}

func TestANodesErrorPassesUntouched(t *testing.T) {
	r, node := startOnStub(t, plan{})
	problem := `{"code":3,"message":"execution reverted: rate limit","data":{"n":12345678901234567890.10,"s":"<\u0041>"}}`
	node.set(says(200, `{"jsonrpc":"2.0","id":null,"error":`+problem+`}`))
	require.Equal(t, `{"jsonrpc":"2.0","id":8,"error":`+problem+`}`, r.post(callText(8, "eth_call", "[]")).body)
}

func TestAHandlerNeverSeesDuplicateKeys(t *testing.T) {
	var sends atomic.Int64
	r, _ := startOnStub(t, plan{handler: countingWallet(&sends)})
	for _, params := range []string{`[{"to":"a","to":"b"}]`, `[{"to":"a","TO":"b"}]`, `[{"x":[{"to":"a","t\u006f":"b"}]}]`} {
		require.EqualValues(t, -32602, r.post(callText(1, "eth_sendTransaction", params)).get("error.code").Int())
	}
	require.Zero(t, sends.Load())
}

func TestAHandlerCannotForwardWhatTheTableForbids(t *testing.T) {
	r, node := startOnStub(t, plan{handler: wallet(func(context.Context, Request) Reply { return Reply{Forward: true} })})
	require.Equal(t, `[-32601,-32601]`, r.post(batchText(sendText, callText(2, "eth_accounts", "[]"))).get("#.error.code").Raw)
	require.Empty(t, node.seen())
}

func TestAHandlersErrorKeepsItsDataAndItsPanicIsContained(t *testing.T) {
	r, _ := startOnStub(t, plan{handler: wallet(func(_ context.Context, request Request) Reply {
		if string(request.Params) == "[]" {
			panic("boom")
		}
		return Reply{Err: &Error{Code: -32003, Message: "denied", Data: map[string]string{"limit": "cooldown"}}}
	})})
	require.JSONEq(t, `{"code":-32003,"message":"denied","data":{"limit":"cooldown"}}`, r.post(sendText).get("error").Raw)
	require.EqualValues(t, -32003, r.post(callText(1, "eth_sendTransaction", "[]")).get("error.code").Int())
	require.EqualValues(t, -32603, r.post(callText(1, "eth_accounts", "[]")).get("error.code").Int())
}

func TestOneSendsErrorCannotMakeAClientRepeatTheOthers(t *testing.T) {
	r, _ := startOnStub(t, plan{handler: wallet(func(context.Context, Request) Reply { return Reply{Err: &Error{Code: -32005, Message: "full"}} })})
	require.Equal(t, `[-32002,-32002]`, r.post(batchText(sendText, sendText)).get("#.error.code").Raw)
}

func TestNothingInvitesARetryOnceASendHasStarted(t *testing.T) {
	r, node := startOnStub(t, plan{handler: countingWallet(new(atomic.Int64))})
	for _, fault := range []http.HandlerFunc{
		says(429, "slow down"), says(503, "gone"), hangsUp,
		says(200, nodeError(-32005, "rate limit reached")), says(200, nodeError(-32000, "header not found")), says(200, nodeError(-32603, "oops")),
		says(200, `{"jsonrpc":"2.0","id":1,"result":"`+strings.Repeat("a", maxBesideSend)+`"}`),
		says(200, `{"jsonrpc":"2.0","id":1,"result":"`+strings.Repeat("a", 1<<20), "Content-Length", "2000000"),
	} {
		node.set(fault)
		got := r.post(batchText(readText, sendText))
		assert.Positive(t, got.get("1.result").Int())
		raw := r.post(callText(1, "eth_sendRawTransaction", `["0x"]`))
		assert.Equal(t, []int{200, 200}, []int{got.status, raw.status})
		assert.Equal(t, "-32002 -32002", got.get("0.error.code").Raw+" "+raw.get("error.code").Raw)
		assert.NotRegexp(t, "rate limit|header not found", got.body+raw.body)
	}
}
