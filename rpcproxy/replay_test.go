package rpcproxy

import (
	"context"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// payments is a Handler that keeps its side of the ReplayKey contract. Its results count from 1.
type payments struct {
	before func() // runs in each send

	mu          sync.Mutex
	made        int
	keys        []string
	undelivered map[string]int
}

func paymentHash(n int) string { return fmt.Sprintf("0x%064x", n) }

func (p *payments) handler() wallet {
	p.undelivered = map[string]int{}
	return func(ctx context.Context, r Request) Reply {
		if r.Method != "eth_sendTransaction" {
			return Reply{Forward: true}
		}
		if p.before != nil {
			p.before()
		}
		if ctx.Err() != nil {
			return Reply{Err: &Error{Message: "the send was cancelled"}}
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		p.keys = append(p.keys, r.ReplayKey)
		n, repeated := p.undelivered[r.ReplayKey]
		if !repeated || r.ReplayKey == "" {
			p.made++
			n, p.undelivered[r.ReplayKey] = p.made, p.made
		}
		return Reply{Result: paymentHash(n), Delivered: func() {
			p.mu.Lock()
			defer p.mu.Unlock()
			delete(p.undelivered, r.ReplayKey)
		}}
	}
}

func (p *payments) keysSeen() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.keys)
}

// gate holds the first send until open is closed.
func gate() (before func(), entered, open chan struct{}) {
	entered, open = make(chan struct{}), make(chan struct{})
	var used atomic.Bool
	return func() {
		if !used.Swap(true) {
			close(entered)
			<-open
		}
	}, entered, open
}

func castSend(t *testing.T, address string) string {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, testchain.Foundry(t, "cast"), "send", "--async", "--unlocked", "--from", payer,
		"--rpc-url", fmt.Sprintf("ws://%s/rpc/%d/%s", address, anvilID, token), emitter, "--value", "1")
	cmd.Dir = t.TempDir()
	var complaints strings.Builder
	cmd.Stderr = &complaints
	out, err := cmd.Output()
	require.NoError(t, err, complaints.String())
	return strings.TrimSpace(string(out))
}

func TestIdenticalCastRunsEachPay(t *testing.T) {
	p := new(payments)
	a := startOnAnvil(t, plan{handler: p.handler()}, "http")
	for run := 1; run <= 5; run++ {
		require.Equal(t, paymentHash(run), castSend(t, a.address))
	}
	require.Len(t, slices.Compact(p.keysSeen()), 1, "the runs should have been identical")
}

func TestCastsReplayAfterALostAnswerPaysOnce(t *testing.T) {
	t.Parallel()
	p := new(payments)
	line := startCable(t, startOnAnvil(t, plan{handler: p.handler()}, "http").address)
	var lost atomic.Bool
	line.loses.Store(new(func(text string) bool { return strings.Contains(text, paymentHash(1)) && !lost.Swap(true) }))
	require.Equal(t, paymentHash(1), castSend(t, line.address))
	keys := p.keysSeen()
	require.NotEmpty(t, keys[0])
	require.Equal(t, []string{keys[0], keys[0]}, keys)
	require.Equal(t, paymentHash(2), castSend(t, line.address))
}

func TestAReplayWhileTheSendIsRunningGetsItsResult(t *testing.T) {
	before, entered, open := gate()
	p := &payments{before: before}
	r, _ := startOnStub(t, plan{handler: p.handler()})
	first, second := r.dial(), r.dial()
	first.send(sendText)
	receive(t, entered)
	require.NoError(t, first.Close())
	second.send(sendText)
	second.ask(readText)
	close(open)
	require.Equal(t, paymentHash(1), second.next().get("result").Str)
	require.Equal(t, paymentHash(2), second.ask(sendText).get("result").Str)
}

func TestAReplayIsRecognisedWhileTheDeadConnectionLooksOpen(t *testing.T) {
	t.Parallel()
	p := new(payments)
	r, _ := startOnStub(t, plan{handler: p.handler()})
	r.dial().send(batchText(sendText, sendText)) // and never reads
	require.Eventually(t, func() bool { return len(p.keysSeen()) == 2 }, patience, glance)
	require.Equal(t, fmt.Sprintf("[%q,%q]", paymentHash(1), paymentHash(2)), r.dial().ask(batchText(sendText, sendText)).get("#.result").Raw)
}

func TestIdenticalSendsOnLiveConnectionsEachPay(t *testing.T) {
	before, entered, open := gate()
	p := &payments{before: before}
	r, _ := startOnStub(t, plan{handler: p.handler()})
	first := r.dial()
	first.send(sendText)
	receive(t, entered)
	require.Equal(t, paymentHash(1), first.ask(sendText).get("result").Str)
	answered := make(chan response)
	go func() { answered <- first.next() }()
	assert.Equal(t, paymentHash(2), r.dial().ask(sendText).get("result").Str)
	close(open)
	require.Equal(t, paymentHash(3), receive(t, answered).get("result").Str)
}

func TestAClientThatClosesAsSoonAsItHasItsAnswerCanPayAgain(t *testing.T) {
	r, _ := startOnStub(t, plan{handler: new(payments).handler()})
	for run := 1; run <= 50; run++ {
		ws := r.dial()
		require.Equal(t, paymentHash(run), ws.ask(sendText).get("result").Str)
		require.NoError(t, ws.Close())
	}
}

func TestReplayKeysDifferByIDAndParamsAndAreAbsentOverHTTP(t *testing.T) {
	p := new(payments)
	r, _ := startOnStub(t, plan{handler: p.handler()})
	ws := r.dial()
	ws.ask(callText(1, "eth_sendTransaction", "[1]"))
	ws.ask(callText(2, "eth_sendTransaction", "[1]"))
	ws.ask(callText(1, "eth_sendTransaction", "[2]"))
	r.post(sendText)
	keys := p.keysSeen()
	require.Empty(t, keys[3])
	require.Len(t, slices.Compact(slices.Sorted(slices.Values(keys))), 4)
}
