package relay

import (
	"errors"
	"strings"

	"github.com/ethereum/go-ethereum/rpc"
)

// answer is what a node's reply to a broadcast tells us to do. It never decides an outcome: only
// blocks do, since a node may refuse a transaction that it, or another, has already passed on.
type answer int

const (
	taken    answer = iota // or under way, or past: wait
	known                  // it is in the pool: wait
	lost                   // no reply, or not now: send it again
	tooCheap               // raise the fees without waiting
	invalid                // no node will take it: cancel it
)

// Wordings from go-ethereum's core/error.go, core/txpool and internal/ethapi, and from anvil.
// The first match counts.
var wordings = []struct {
	text string
	answer
}{
	{"already known", known},
	{"already imported", known},
	{"nonce too low", taken},
	{"replacement transaction underpriced", taken}, // something else has the nonce; the next bump outbids it
	{"underpriced", tooCheap},
	{"gas price below minimum", tooCheap},
	{"less than block base fee", tooCheap},
	{"intrinsic gas too", invalid},
	{"insufficient gas for floor", invalid},
	{"exceeds block gas limit", invalid},
	{"gas limit too high", invalid},
	{"oversized data", invalid},
	{"exceeds the configured cap", invalid},
}

func classify(err error) answer {
	if err == nil {
		return taken
	}
	if errors.As(err, new(rpc.Error)) {
		text := strings.ToLower(err.Error())
		for _, wording := range wordings {
			if strings.Contains(text, wording.text) {
				return wording.answer
			}
		}
	}
	return lost
}
