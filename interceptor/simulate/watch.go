package simulate

import (
	"bytes"
	"fmt"
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate/internal/probe"
)

const (
	// maxGuesses is how many addresses from the calldata are read in the hope of saving a round trip.
	maxGuesses = 8
	// maxFound is how many tokens, and how many spenders, the logs or the calldata may bring up. More
	// is an error: dropping some would let decoys hide the one that matters.
	maxFound = 48
	// maxIDs is how many of the calldata's words are tried as NFT ids when there are no logs.
	maxIDs = 32
)

// permit2 has this address on every chain. It spends allowances without being named in calldata.
var permit2 = common.HexToAddress("0x000000000022D473030F116dDEE9F6B43aC78BA3")

// watch is what the probe reads on both sides of the calls.
type watch struct {
	probe.BalanceProbeWatch
	asked int // how many of Tokens, from the first, the request named
}

func newWatch(req Request) *watch {
	w := &watch{}
	w.Wallet = req.Wallet
	w.Tokens = union([]common.Address{decode.Native}, req.Tokens...)
	w.asked = len(w.Tokens)
	w.Receivers = slices.DeleteFunc(union(nil, req.Receivers...), func(a common.Address) bool { return a == req.Wallet })

	guesses := namedAddresses(req, maxGuesses)
	w.Tokens = union(w.Tokens, slices.Concat(guesses, req.Others)...)
	w.Spenders = union(union(guesses, permit2), req.Spenders...)
	return w
}

// widen adds the tokens and spenders that the logs show, and reports whether any was new.
func (w *watch) widen(e events) (bool, error) {
	if len(e.tokens) > w.asked+maxFound || len(e.spenders) > maxFound {
		return false, fmt.Errorf("the call touches more than %d unlisted tokens or spenders", maxFound)
	}
	before := len(w.Tokens) + len(w.Spenders)
	w.Tokens, w.Spenders = union(w.Tokens, e.tokens...), union(w.Spenders, e.spenders...)
	return len(w.Tokens)+len(w.Spenders) > before, nil
}

// widenBlind adds all that the calldata names, for a node that gives no logs.
func (w *watch) widenBlind(req Request) error {
	named := namedAddresses(req, maxFound+1)
	if len(named) > maxFound {
		return fmt.Errorf("the calldata names more than %d addresses, too many to check on a node without %s", maxFound, methodSimulate)
	}
	w.Tokens, w.Spenders = union(w.Tokens, named...), union(w.Spenders, named...)

	var words []common.Hash
	for _, call := range req.Calls {
		for i := 4; i+32 <= len(call.Data) && len(words) < maxIDs; i += 32 {
			words = union(words, common.Hash(call.Data[i:]))
		}
	}
	w.Ids = make([]*big.Int, len(words))
	for i, word := range words {
		w.Ids[i] = word.Big()
	}
	return nil
}

// namedAddresses returns the calls' targets, then the words of their calldata that look like
// addresses. Each level of nested calldata shifts its words by a selector's four bytes.
func namedAddresses(req Request, limit int) (named []common.Address) {
	add := func(a common.Address) {
		if a != req.Wallet && len(named) < limit {
			named = union(named, a)
		}
	}
	for _, call := range req.Calls {
		add(call.To)
	}
	for _, call := range req.Calls {
		for i := 4; i+32 <= len(call.Data) && len(named) < limit; i += 4 {
			if word := call.Data[i : i+32]; looksLikeAddress(word) {
				add(common.Address(word[12:]))
			}
		}
	}
	return named
}

// looksLikeAddress passes over amounts and offsets, which are mostly zeros. Mined addresses begin
// with at most eight zero bytes.
func looksLikeAddress(word []byte) bool {
	zero := []byte{0}
	return bytes.Count(word[:12], zero) == 12 && bytes.Count(word[12:], zero) <= 9
}

// union appends those of more that list does not have yet.
func union[T comparable](list []T, more ...T) []T {
	for _, v := range more {
		if !slices.Contains(list, v) {
			list = append(list, v)
		}
	}
	return list
}
