package admin

import (
	"cmp"
	"fmt"
	"html/template"
	"regexp"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const (
	maxTextRunes   = 600
	maxSymbolRunes = 24
)

var words = template.FuncMap{
	"plain": plain, "brief": brief, "prose": prose, "symbol": symbol, "short": short, "sentence": sentence, "chain": chainName,
	"dollars": dollars, "price": unitPrice, "amount": amount, "quantity": quantity,
	"span": span, "ago": ago, "confidence": confidence,
	"label": func(text, tone string) label { return label{text, tone} },
	"ether": ether,
	"unix":  func(seconds uint64) time.Time { return time.Unix(int64(min(seconds, 253402300799)), 0) },
	"link":  func(explorer string, address common.Address) addressLink { return addressLink{explorer, address} },
}

type addressLink struct {
	Explorer string
	Address  common.Address
}

// plain bounds hostile text, and blanks the characters that could hide or reorder what is around it.
// Markup is the templates' concern.
func plain(text string) string { return clip(text, maxTextRunes) }

func clip(text string, maxRunes int) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, text))
	if len(runes) > maxRunes {
		return string(runes[:maxRunes]) + "…"
	}
	return string(runes)
}

// symbol isolates a symbol that is not ASCII, since right-to-left letters would move the digits beside it.
func symbol(text string, token common.Address) string {
	text = cmp.Or(strings.TrimSpace(clip(text, maxSymbolRunes)), token.Hex()[:10])
	if len(text) != utf8.RuneCountInString(text) {
		return "\u2066" + text + "\u2069"
	}
	return text
}

// short keeps both ends of an address or a hash.
func short(value any) string {
	text := fmt.Sprint(value)
	if len(text) <= 14 {
		return text
	}
	return text[:6] + "…" + text[len(text)-4:]
}

var addressText = regexp.MustCompile(`\b0x[0-9a-fA-F]{40}\b`)

// brief is plain with its addresses shortened, for a list that links to the whole text.
func brief(text string) string {
	return addressText.ReplaceAllStringFunc(plain(text), func(address string) string { return short(address) })
}

// sentence turns "price_feed_stale" into "Price feed stale".
func sentence(name any) string { return prose(strings.ReplaceAll(fmt.Sprint(name), "_", " ")) }

// prose is plain with a capital.
func prose(text string) string {
	runes := []rune(plain(text))
	if len(runes) > 0 {
		runes[0] = unicode.ToUpper(runes[0])
	}
	return string(runes)
}

var chainNames = map[uint64]string{
	1: "Ethereum", 11155111: "Sepolia", 8453: "Base", 84532: "Base Sepolia", 42161: "Arbitrum One", 421614: "Arbitrum Sepolia",
	1337: "Local chain 1337", 31337: "Local chain 31337",
}

func chainName(id uint64) string { return cmp.Or(chainNames[id], fmt.Sprintf("Chain %d", id)) }

func ether(wei *hexutil.Big) string { return decimal.NewFromBigInt(ledger.Wei(wei), -18).String() }

// dollars prints cents, and never shows a positive amount as $0.00.
func dollars(usd decimal.Decimal) string {
	if usd.IsPositive() && usd.Round(2).IsZero() {
		return "<$0.01"
	}
	return "$" + grouped(usd.StringFixed(2))
}

// unitPrice keeps the digits of a small price.
func unitPrice(usd decimal.Decimal) string {
	text := amount(usd.String())
	if _, fraction, _ := strings.Cut(text, "."); len(fraction) <= 2 || usd.GreaterThan(decimal.New(100, 0)) {
		return dollars(usd)
	}
	return "$" + text
}

// amount keeps six places of a decimal, or four digits of a smaller one.
func amount(text string) string {
	whole, fraction, _ := strings.Cut(text, ".")
	places := 6
	if whole == "0" {
		places = max(places, len(fraction)-len(strings.TrimLeft(fraction, "0"))+4)
	}
	if fraction = strings.TrimRight(fraction[:min(len(fraction), places)], "0"); fraction == "" {
		return grouped(whole)
	}
	return grouped(whole + "." + fraction)
}

func grouped(text string) string {
	whole, _, _ := strings.Cut(text, ".")
	for at := len(whole) - 3; at > 0 && text[at-1] != '-'; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// span prints a duration in its largest unit that leaves at least 2.
func span(d time.Duration) string {
	switch {
	case d < 2*time.Minute:
		return fmt.Sprintf("%d s", max(d, 0)/time.Second)
	case d < 2*time.Hour:
		return fmt.Sprintf("%d min", d/time.Minute)
	case d < 48*time.Hour:
		return fmt.Sprintf("%d h", d/time.Hour)
	}
	return fmt.Sprintf("%d days", d/(24*time.Hour))
}

func ago(t time.Time) string {
	age := time.Since(t)
	switch {
	case age < time.Minute:
		return "just now"
	case age < 2*time.Minute:
		return "1 min ago"
	}
	return span(age) + " ago"
}
