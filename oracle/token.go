package oracle

import (
	"bytes"
	"math/big"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"
)

const maxSymbolLength = 16

var (
	callSymbol      = selector("symbol()")
	callTotalSupply = selector("totalSupply()")
)

// tokenFacts is what an address says about itself. Decimals, once read, are kept for good. Their
// absence is not: the token may be deployed later.
type tokenFacts struct {
	known       bool // false: the node did not answer
	readAt      time.Time
	isToken     bool
	hasDecimals bool
	decimals    uint8
	symbol      string
}

var nativeFacts = tokenFacts{known: true, isToken: true, hasDecimals: true, decimals: 18, symbol: "ETH"}

func (o *Oracle) facts(token common.Address) tokenFacts {
	if token == native {
		return nativeFacts
	}
	facts, _ := o.tokens.Get(token)
	return facts
}

// askToken adds a token to a survey and returns the function that interprets the answers.
func askToken(s *survey, token common.Address, now time.Time) func() tokenFacts {
	decimals, symbol, supply := s.ask(token, callDecimals), s.ask(token, callSymbol), s.ask(token, callTotalSupply)
	decimals.hostile, symbol.hostile, supply.hostile = true, true, true
	return func() tokenFacts {
		if !decimals.answered || !symbol.answered || !supply.answered {
			return tokenFacts{}
		}
		facts := tokenFacts{known: true, readAt: now, symbol: clean(abiText(symbol.output), maxSymbolLength)}
		if n, ok := decimals.word(0); ok && n.BitLen() <= 8 {
			facts.hasDecimals, facts.decimals = true, decimals.output[31]
		}
		// decimals() is optional in ERC-20, and a token without it must still be watched.
		facts.isToken = facts.hasDecimals || len(supply.output) >= 32
		return facts
	}
}

// abiText reads a returned string, or the bytes32 that early tokens such as MKR return instead.
func abiText(output []byte) []byte {
	if len(output) == 32 {
		text, _, _ := bytes.Cut(output, []byte{0})
		return text
	}
	if len(output) < 64 || common.BytesToHash(output[:32]) != (common.Hash{31: 32}) {
		return nil
	}
	length, text := new(big.Int).SetBytes(output[32:64]), output[64:]
	if !length.IsInt64() || length.Int64() > int64(len(text)) {
		return nil
	}
	return text[:length.Int64()]
}

// clean keeps ASCII letters, digits and a few marks, so that a contract's text can carry no markup,
// link, control code or look-alike letter into a log, a denial or a webhook.
func clean(text []byte, limit int) string {
	kept := make([]byte, 0, limit)
	for _, c := range text {
		if len(kept) == limit {
			break
		}
		letter := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z'
		if letter || '0' <= c && c <= '9' || strings.IndexByte(" .-+_/()", c) >= 0 {
			kept = append(kept, c)
		}
	}
	return strings.TrimSpace(string(kept))
}
