package config

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

// value is one key of the configuration, given or not. Its accessors leave their target alone when
// the key is absent, so that defaults and shared settings show through, and report a bad value to
// the reader.
type value struct {
	reader *reader
	path   path
	raw    any
}

func (v value) given() bool { return v.raw != nil }

func (v value) name() string { return v.path[len(v.path)-1] }

func (v value) fail(format string, args ...any) { v.reader.fail(v.path, format, args...) }

func (v value) warn(format string, args ...any) {
	text := v.path.String() + ": " + fmt.Sprintf(format, args...)
	if !slices.Contains(v.reader.warnings, text) {
		v.reader.warnings = append(v.reader.warnings, text)
	}
}

func (v value) isTable() bool {
	_, ok := v.raw.(map[string]any)
	return ok
}

// table insists that the value, if given, is a table.
func (v value) table() value {
	if v.given() && !v.isTable() {
		v.fail("must be a table; write its keys under [%s]", v.path)
	}
	return v
}

func (v value) key(name string) value {
	table, _ := v.raw.(map[string]any)
	return value{v.reader, v.path.child(name), table[name]}
}

func (v value) required(name, advice string) value {
	key := v.key(name)
	if !key.given() {
		key.fail("is missing; %s", advice)
	}
	return key
}

// entries lists a table's keys in order.
func (v value) entries() []value {
	table, _ := v.table().raw.(map[string]any)
	var entries []value
	for _, name := range slices.Sorted(maps.Keys(table)) {
		entries = append(entries, v.key(name))
	}
	return entries
}

// items lists a list. A single value is a list of one, and a variable's text is split at commas.
func (v value) items() []value {
	var items []value
	add := func(raw any) { items = append(items, value{v.reader, v.path, raw}) }
	switch raw := v.raw.(type) {
	case nil:
	case []any:
		for _, item := range raw {
			add(item)
		}
	case envText:
		for _, item := range splitList(string(raw)) {
			add(envText(item))
		}
	default:
		add(raw)
	}
	return items
}

// text returns a string without the spaces that pasting leaves around it.
func (v value) text() (string, bool) {
	switch raw := v.raw.(type) {
	case nil:
	case string:
		return strings.TrimSpace(raw), true
	case envText:
		return strings.TrimSpace(string(raw)), true
	default:
		v.fail(`is %s, but must be text in "quotes"`, v.describe())
	}
	return "", false
}

func (v value) string(target *string) {
	if text, ok := v.text(); ok {
		*target = text
	}
}

// matching reads a list of strings, each of which must match a pattern.
func (v value) matching(target *[]string, pattern *regexp.Regexp, want string) {
	for _, item := range v.items() {
		if text, ok := item.text(); ok && !pattern.MatchString(text) {
			v.fail("%s is not %s", quote(text), want)
		} else if ok && !slices.Contains(*target, text) {
			*target = append(*target, text)
		}
	}
}

func (v value) choice(target *string, choices ...string) {
	text, ok := v.text()
	if !ok {
		return
	}
	if slices.Contains(choices, strings.ToLower(text)) {
		*target = strings.ToLower(text)
	} else if meant := nearest(text, choices); meant != nil {
		v.fail(`%s is not a choice; did you mean "%s"?`, quote(text), strings.Join(meant, `" or "`))
	} else {
		v.fail(`%s is not a choice; use one of "%s"`, quote(text), strings.Join(choices, `", "`))
	}
}

// either reads a choice of two as a flag.
func (v value) either(target *bool, off, on string) {
	var chosen string
	if v.choice(&chosen, off, on); chosen != "" {
		*target = chosen == on
	}
}

func (v value) bool(target *bool) {
	if !v.given() {
		return
	}
	text := strings.ToLower(strings.TrimSpace(fmt.Sprint(v.raw)))
	_, fromEnv := v.raw.(envText)
	switch {
	case text == "true" || fromEnv && text == "1":
		*target = true
	case text == "false" || fromEnv && text == "0":
		*target = false
	default:
		v.fail("is %s, but must be true or false", v.describe())
	}
}

// The bounds on digits and exponent keep arithmetic on a number cheap.
var numeral = regexp.MustCompile(`^[+-]?\d{1,40}(\.\d{1,40})?([eE][+-]?0*[0-3]?\d)?$`)

func (v value) number() (decimal.Decimal, bool) {
	if !v.given() {
		return decimal.Decimal{}, false
	}
	text := strings.ReplaceAll(strings.TrimSpace(fmt.Sprint(v.raw)), "_", "")
	if !numeral.MatchString(text) {
		v.fail("is %s, but must be a plain number, such as 100 or 0.5", v.describe())
		return decimal.Decimal{}, false
	}
	n, err := decimal.NewFromString(text)
	if err != nil || n.IsNegative() {
		v.fail("is %s, but must not be negative", text)
		return decimal.Decimal{}, false
	}
	// Through String, so that 100, 100.0 and 1e2 are equal in every respect.
	return decimal.RequireFromString(n.String()), true
}

func (v value) decimal(target *decimal.Decimal) {
	if n, ok := v.number(); ok {
		*target = n
	}
}

const (
	maxCount   = math.MaxInt32
	maxSeconds = 10 * 365 * 24 * 60 * 60
)

func (v value) whole(least, most int64) (int64, bool) {
	n, ok := v.number()
	switch {
	case !ok:
	case !n.IsInteger():
		v.fail("is %s, but must be a whole number", n)
	case n.LessThan(decimal.NewFromInt(least)):
		v.fail("is %s, but must be at least %d", n, least)
	case n.GreaterThan(decimal.NewFromInt(most)):
		v.fail("is %s, but must be at most %d", n, most)
	default:
		return n.IntPart(), true
	}
	return 0, false
}

func (v value) integer(target *int, least, most int64) {
	if n, ok := v.whole(least, most); ok {
		*target = int(n)
	}
}

func (v value) unsigned(target *uint64, least, most int64) {
	if n, ok := v.whole(least, most); ok {
		*target = uint64(n)
	}
}

func (v value) seconds(target *time.Duration, least int64) {
	if n, ok := v.whole(least, maxSeconds); ok {
		*target = time.Duration(n) * time.Second
	}
}

func (v value) describe() string {
	switch raw := v.raw.(type) {
	case string:
		return quote(raw)
	case envText:
		return quote(string(raw))
	case []any:
		return "a list"
	case map[string]any:
		return "a table"
	default:
		return clip(fmt.Sprint(raw))
	}
}

var keyLike = regexp.MustCompile(`://|[0-9A-Za-z_-]{47}|[0-9a-fA-F]{44}`)

// quote shows the user's text in a message, unless it looks like a key, token or URL in the wrong place.
func quote(text string) string {
	if keyLike.MatchString(text) {
		return fmt.Sprintf("(a text of %d characters)", len(text))
	}
	return strconv.Quote(clip(text))
}

func clip(text string) string {
	if runes := []rune(text); len(runes) > 120 {
		return string(runes[:120]) + "…"
	}
	return text
}
