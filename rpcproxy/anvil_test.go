package rpcproxy

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

const (
	anvilID = 31337
	payer   = "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266" // anvil's first account
	emitter = "0x00000000000000000000000000000000000e0001"
)

// anvilRig reaches anvil through one cable for each scheme.
type anvilRig struct {
	*rig
	chain  *testchain.Chain
	cables []*cable
}

func startOnAnvil(t *testing.T, p plan, schemes ...string) *anvilRig {
	a := &anvilRig{chain: testchain.Start(t)}
	a.chain.Do(nil, "anvil_setCode", emitter, "0x5f5fa0") // LOG0 with no data
	for _, scheme := range schemes {
		line := startCable(t, strings.TrimPrefix(a.chain.URL, "http://"))
		a.cables, p.urls = append(a.cables, line), append(p.urls, scheme+"://"+line.address)
	}
	p.chainID, p.pool.interval = anvilID, 25*time.Millisecond
	a.rig = start(t, p)
	return a
}

// emit mines one block with one log, and returns the block's hash.
func (a *anvilRig) emit(value string) string {
	var hash string
	a.chain.Do(&hash, "eth_sendTransaction", map[string]string{"from": payer, "to": emitter, "value": value})
	var receipt struct{ BlockHash string }
	require.Eventually(a.t, func() bool {
		a.chain.Do(&receipt, "eth_getTransactionReceipt", hash)
		return receipt.BlockHash != ""
	}, patience, glance)
	return receipt.BlockHash
}

type subscriber struct {
	socket
	id string
}

func (a *anvilRig) subscribe(params string) subscriber {
	ws := a.dial()
	got := ws.ask(callText(1, "eth_subscribe", params))
	require.NotEmpty(a.t, got.get("result").Str, got.body)
	return subscriber{ws, got.get("result").Str}
}

func (s subscriber) expect(path, want string) {
	s.t.Helper()
	event := s.next()
	require.Equal(s.t, s.id, event.get("params.subscription").Str)
	require.Equal(s.t, want, event.get("params.result."+path).String())
}

func TestCallsWorkOnHTTPAndWebSocketNodes(t *testing.T) {
	for _, scheme := range []string{"http", "ws"} {
		t.Run(scheme, func(t *testing.T) {
			a := startOnAnvil(t, plan{}, scheme)
			overBoth(a.rig, func(ask func(string) response) {
				got := ask(batchText(`{"jsonrpc":"2.0","id":null,"method":"eth_chainId"}`, callText("18446744073709551617", "eth_getCode", `["`+emitter+`","latest"]`)))
				require.Equal(t, `[null,18446744073709551617] ["0x7a69","0x5f5fa0"]`, got.get("#.id").Raw+" "+got.get("#.result").Raw)
				filter := ask(callText(1, "eth_newBlockFilter", "[]")).get("result").Raw
				block := a.emit("0x0")
				require.Eventually(t, func() bool { // anvil feeds its filters after it shows the receipt
					return strings.Contains(ask(callText(2, "eth_getFilterChanges", "["+filter+"]")).body, block)
				}, patience, glance)
			})

			var reverted rpc.DataError
			err := a.pool.CallContext(t.Context(), nil, "eth_call", map[string]string{"data": "0x60ab5f5360015ffd"}) // reverts with 0xab
			require.ErrorAs(t, err, &reverted)
			require.Equal(t, "0xab", reverted.ErrorData())

			var calling sync.WaitGroup
			for range 100 {
				calling.Go(func() { assert.NoError(t, a.pool.CallContext(t.Context(), nil, "eth_blockNumber")) })
			}
			calling.Wait()
		})
	}
}

func TestSubscriptionsMissAndRepeatNothingAcrossAnOutage(t *testing.T) {
	for _, schemes := range []string{"http", "ws", "ws http"} {
		t.Run(schemes, func(t *testing.T) {
			a := startOnAnvil(t, plan{}, strings.Fields(schemes)...)
			heads, logs := a.subscribe(`["newHeads"]`), a.subscribe(`["logs",{"address":"`+emitter+`"}]`)
			expect := func(blocks ...string) {
				for _, block := range blocks {
					heads.expect("hash", block)
					logs.expect("blockHash", block)
				}
			}
			expect(a.emit("0x0"), a.emit("0x0"))

			a.cables[0].unplug()
			missed := []string{a.emit("0x0"), a.emit("0x0"), a.emit("0x0")}
			if len(a.cables) > 1 { // polling takes over
				expect(missed...)
				missed = nil
			}
			a.cables[0].cut.Store(false)
			expect(missed...)
			expect(a.emit("0x0"), a.emit("0x0"))

			require.Equal(t, "true", heads.ask(callText(2, "eth_unsubscribe", fmt.Sprintf("[%q]", heads.id))).get("result").Raw)
			logs.expect("blockHash", a.emit("0x0"))
			require.Equal(t, "false", heads.ask(callText(3, "eth_unsubscribe", fmt.Sprintf("[%q]", logs.id))).get("result").Raw)
		})
	}
}

func TestPollingRetractsTheLogsOfAReorg(t *testing.T) {
	a := startOnAnvil(t, plan{}, "http")
	heads, logs := a.subscribe(`["newHeads"]`), a.subscribe(`["logs",{}]`)
	var snapshot string
	a.chain.Do(&snapshot, "evm_snapshot")
	lost := a.emit("0x1")
	heads.expect("hash", lost)
	logs.expect("blockHash", lost)

	a.chain.Do(nil, "evm_revert", snapshot)
	kept := a.emit("0x2")
	heads.expect("[hash,transactions]", `["`+kept+`"]`)
	logs.expect("[blockHash,removed]", `["`+lost+`",true]`)
	logs.expect("[blockHash,removed]", `["`+kept+`",false]`)
}

func TestOtherKindsOfSubscriptionNeedAWebSocketNode(t *testing.T) {
	a := startOnAnvil(t, plan{Options: Options{MaxSubscriptions: 1}}, "http", "ws")
	pending := a.subscribe(`["newPendingTransactions"]`)
	require.Contains(t, pending.ask(callText(2, "eth_subscribe", `["newHeads"]`)).get("error.message").Str, "max_subscriptions")
	a.emit("0x0")
	require.Len(t, pending.next().get("params.result").Str, 66)

	ws := start(t, plan{urls: []string{a.chain.URL}, chainID: anvilID}).dial()
	for _, params := range []string{`["newPendingTransactions"]`, `[]`, `["logs",7]`, `["logs",{"address":"nonsense"}]`} {
		require.EqualValues(t, -32602, ws.ask(callText(1, "eth_subscribe", params)).get("error.code").Int(), params)
	}
}
