package policy

import (
	"regexp"
	"strings"
	"unicode"
)

const (
	maxReasonRunes = 600
	maxDetailRunes = 200
	maxSymbolRunes = 24
)

// triggers matches the wordings that make a client retry a denied send, or report it as another
// kind of error and drop our text. Some clients match with wildcards ("nonce.*too low"), so the
// rarer half of such a wording is enough.
var triggers = regexp.MustCompile("(?i)" + strings.Join([]string{
	// cast sends again.
	"rate.?limit", "too many requests", "request limit", "header not found",
	// viem, ethers or web3.js reclassify the error.
	"revert", "user.?denied", "user rejected", "insufficient.?funds", "outoffunds", "sender account balance",
	"too low", "too high", "underpriced", "already known", "already imported", "is outdated", "has max value",
	"gas limit reached", "exceeds gas limit", "exceeds allowance", "always failing", "replay-protected",
	"higher than", "less than block", "type not valid",
	// viem's sendCalls may fall back to separate sends, which are not atomic.
	"does not exist", "missing or invalid", "untagged enum", "unsupported contract", "unsupported wc_",
	"7702 not supported", "toggled misconfigured", "has no error or result",
}, "|"))

// Harmless makes text safe to put in a denial: one printable line of bounded length, in which each
// wording that changes a client's behaviour is broken by a middle dot, as in "r·evert".
// Applying it twice changes nothing more.
func Harmless(text string) string {
	return harmless(text, maxReasonRunes)
}

func harmless(text string, maxRunes int) string {
	line := oneLine(text, maxRunes+1)
	// Wordings can overlap, so one pass may uncover another.
	for triggers.MatchString(line) {
		line = triggers.ReplaceAllStringFunc(line, func(wording string) string {
			runes := []rune(wording)
			return string(runes[:1]) + "·" + string(runes[1:])
		})
	}
	if runes := []rune(line); len(runes) > maxRunes {
		return string(runes[:maxRunes-1]) + "…"
	}
	return line
}

// oneLine returns the first maxRunes of text, with each run of spaces, control characters and
// invisible ones (direction overrides, zero-width joiners) turned into one space.
func oneLine(text string, maxRunes int) string {
	var line strings.Builder
	count, gap := 0, false
	for _, r := range text {
		if count >= maxRunes {
			break
		}
		if r == ' ' || !unicode.IsPrint(r) {
			gap = count > 0
			continue
		}
		if gap {
			line.WriteByte(' ')
			count++
		}
		line.WriteRune(r)
		count, gap = count+1, false
	}
	return line.String()
}
