package oracle

import (
	"fmt"
	"math/big"
	"regexp"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
)

var (
	callLatestRound = selector("latestRoundData()")
	callDecimals    = selector("decimals()")
	callDescription = selector("description()")
)

// feed is a Chainlink proxy and what is expected of it.
type feed struct {
	address     common.Address
	heartbeat   time.Duration // 0: not known
	description string        // empty for a configured feed
	decimals    uint8         // 0: any
}

func (f feed) builtIn() bool { return f.description != "" }

func (f feed) String() string {
	if f.builtIn() {
		return fmt.Sprintf("Chainlink feed %s (%s)", f.description, f.address)
	}
	return "Chainlink feed " + f.address.Hex()
}

// ask adds the feed to a survey and returns the function that interprets the answers. Description
// and decimals are read with every price, because a proxy can be pointed at another aggregator.
func (f feed) ask(s *survey, settings Settings) func() round {
	latest, decimals := s.ask(f.address, callLatestRound), s.ask(f.address, callDecimals)
	description := s.ask(f.address, callDescription)
	return func() round {
		r := round{name: f.String(), maxAge: settings.maxAge(f.heartbeat)}
		if f.heartbeat == 0 && settings.MaxStaleness == 0 {
			r.advice = "; if its heartbeat is longer than an hour, give heartbeat_seconds in the feed's entry"
		}
		if !latest.answered || !decimals.answered || !description.answered {
			r.fault = outage
			return r
		}
		var scale int32
		if scale, r.fault = f.identify(decimals, description); r.fault.kind != 0 {
			return r
		}
		answer, _ := latest.word(1)
		updated, _ := latest.word(3)
		switch _, whole := latest.word(4); {
		case !whole:
			r.fault = faultf(faultAnswer, "%s gave no answer to latestRoundData()", f)
		case answer.Sign() == 0 || answer.Bit(255) == 1:
			r.fault = faultf(faultAnswer, "%s answered with a zero or negative price", f)
		case updated.Sign() == 0:
			r.fault = faultf(faultAnswer, "%s has no finished round", f)
		default:
			r.value, r.written = decimal.NewFromBigInt(answer, -scale), unixTime(updated)
		}
		return r
	}
}

// identify checks that the contract is the feed it is taken for, and returns its decimals.
func (f feed) identify(decimals, description *view) (int32, fault) {
	const remedy = "name the token's USD feed under [onchain.pricing.feeds]"
	scale, ok := decimals.word(0)
	says := clean(abiText(description.output), 64)
	switch {
	case decimals.absent():
		return 0, faultf(faultMissing, "%s does not exist on this chain; %s", f, remedy)
	case !ok || scale.Cmp(big.NewInt(maxScale)) > 0:
		return 0, faultf(faultMismatch, "%s has no usable decimals(), so it is not a price feed; %s", f, remedy)
	case f.builtIn() && !strings.EqualFold(unspaced(says), unspaced(f.description)):
		return 0, faultf(faultMismatch, "%s has the description %q; %s", f, says, remedy)
	case f.decimals != 0 && scale.Int64() != int64(f.decimals):
		return 0, faultf(faultMismatch, "%s has %s decimals, not %d; %s", f, scale, f.decimals, remedy)
	case !f.builtIn() && plainlyNotUSD(says):
		return 0, faultf(faultMismatch, "%s has the description %q, which is not a price in USD; %s", f, says, remedy)
	}
	return int32(scale.Int64()), fault{}
}

func unspaced(text string) string { return strings.ReplaceAll(text, " ", "") }

var (
	quoteCurrency = regexp.MustCompile(`/ ?([A-Za-z]{2,8})(?: [^/]*)?$`)
	notAPrice     = regexp.MustCompile(`(?i)exchange.rate|reserves|\bPoR\b|sequencer|market ?cap`)
)

// plainlyNotUSD spots "STETH / ETH" and the like. A description that says nothing passes.
func plainlyNotUSD(description string) bool {
	if m := quoteCurrency.FindStringSubmatch(description); m != nil {
		return !strings.EqualFold(m[1], "USD")
	}
	return notAPrice.MatchString(description)
}
