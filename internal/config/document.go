package config

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/knadh/koanf/maps"
	koanftoml "github.com/knadh/koanf/parsers/toml/v2"
	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// path names a key by its parts.
type path []string

func split(dotted string) path { return strings.Split(dotted, ".") }

func (p path) child(name string) path { return append(slices.Clone(p), name) }

func (p path) hasPrefix(prefix path) bool {
	return len(p) >= len(prefix) && slices.Equal(p[:len(prefix)], prefix)
}

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// String spells the path for a message. A part that may be a misplaced URL is left out.
func (p path) String() string {
	parts := make([]string, len(p))
	for i, part := range p {
		parts[i] = part
		if !bareKey.MatchString(part) {
			parts[i] = quote(part)
		}
	}
	return strings.Join(parts, ".")
}

// literal is a TOML float as it was written. As a float64 it would not be exact.
type literal string

// span is where a table header or a key with its value stands in the text.
type span struct {
	path       path
	table      path // that the key is written in; for a header, its own path
	header     bool
	inline     bool // inside { }
	line       int
	start, end int // of the key and value; for a header, of its key
	value      int // where the value starts
	kind       unstable.Kind
}

// tree is a table of parsed values, and a koanf provider of itself.
type tree map[string]any

func (t tree) Read() (map[string]any, error) { return t, nil }

func (t tree) ReadBytes() ([]byte, error) { return nil, errors.ErrUnsupported }

// set stores a value, making the tables on the way.
func (t tree) set(p path, value any) {
	for _, name := range p[:len(p)-1] {
		next, ok := t[name].(map[string]any)
		if !ok {
			next = map[string]any{}
			t[name] = next
		}
		t = next
	}
	t[p[len(p)-1]] = value
}

// document is parsed TOML that remembers its text.
type document struct {
	text   []byte
	values tree
	spans  []span // in the order of the text
}

func parse(text []byte) (*document, error) {
	values, err := koanftoml.Parser().Unmarshal(text)
	if err != nil {
		return nil, syntaxError(text, err)
	}
	if values == nil {
		values = tree{}
	}
	d := &document{text: text, values: values}
	var parser unstable.Parser
	parser.Reset(text)
	var table path
	for parser.NextExpression() {
		node := parser.Expression()
		if node.Kind == unstable.KeyValue {
			d.noteKey(node, table, false)
			continue
		}
		s := keySpan(node, nil)
		s.header, s.table, table = true, s.path, s.path
		d.note(s)
	}
	return d, parser.Error()
}

func keySpan(node *unstable.Node, table path) span {
	s := span{path: slices.Clone(table), table: table, start: -1}
	for parts := node.Key(); parts.Next(); {
		part := parts.Node()
		s.path = append(s.path, string(part.Data))
		if s.start < 0 {
			s.start = int(part.Raw.Offset)
		}
		s.end = int(part.Raw.Offset + part.Raw.Length)
	}
	return s
}

// maxDepth is more than any known key has. Deeper keys are refused anyway, so their places are not kept.
const maxDepth = 12

func (d *document) noteKey(node *unstable.Node, table path, inline bool) {
	if len(table) > maxDepth {
		return
	}
	s, value := keySpan(node, table), node.Value()
	s.value = len(d.text) - len(bytes.TrimLeft(d.text[s.end:], " \t="))
	s.end, s.inline, s.kind = int(node.Raw.Offset+node.Raw.Length), inline, value.Kind
	d.note(s)
	if _, isFloat := maps.Search(d.values, s.path).(float64); isFloat && value.Kind == unstable.Float {
		d.values.set(s.path, literal(value.Data))
	}
	if value.Kind == unstable.InlineTable {
		for children := value.Children(); children.Next(); {
			d.noteKey(children.Node(), s.path, true)
		}
	}
}

func (d *document) note(s span) {
	last := span{line: 1}
	if len(d.spans) > 0 {
		last = d.spans[len(d.spans)-1]
	}
	s.line = last.line + bytes.Count(d.text[last.start:s.start], []byte("\n"))
	d.spans = append(d.spans, s)
}

// lineOf returns the line that first mentions p, or 0.
func (d *document) lineOf(p path) int {
	for _, s := range d.spans {
		if s.path.hasPrefix(p) {
			return s.line
		}
	}
	return 0
}

var (
	leadingKey = regexp.MustCompile(`^\s*([A-Za-z0-9_.]{1,42})\s*=`)
	quotedText = regexp.MustCompile(`"[^"]{43,}"`)
)

// syntaxError names the line and its key, but never quotes the line: it may hold a provider's URL.
func syntaxError(text []byte, err error) error {
	reason := quotedText.ReplaceAllString(strings.TrimPrefix(err.Error(), "toml: "), `"…"`)
	reason = strconv.QuoteToGraphic(reason)
	reason = strings.ReplaceAll(reason[1:len(reason)-1], `\"`, `"`)
	var decodeErr *toml.DecodeError
	if !errors.As(err, &decodeErr) {
		return fmt.Errorf("not valid TOML: %s", reason)
	}
	row, _ := decodeErr.Position()
	lines := strings.Split(string(text), "\n")
	line := strings.TrimSuffix(lines[min(max(row, 1), len(lines))-1], "\r")
	place := fmt.Sprintf("line %d", row)
	if key := leadingKey.FindStringSubmatch(line); key != nil {
		place += " (" + key[1] + ")"
	}
	if damage := pastingDamage(line); damage != "" {
		return fmt.Errorf("%s %s", place, damage)
	}
	return fmt.Errorf("%s is not valid TOML: %s%s", place, reason, syntaxHint(line, reason))
}

var (
	decoratedNumber = regexp.MustCompile(`=\s*(\$\d|[\d.]+(,\d|\s?%))`)
	bareText        = regexp.MustCompile(`=\s*\[?\s*(0x[0-9a-fA-F]{16}|[A-Za-z])`)
	bareBool        = regexp.MustCompile(`(?i)=\s*(true|false|yes|no|on|off)\b`)
)

func syntaxHint(line, reason string) string {
	switch {
	case strings.Contains(reason, "already"):
		return "; keep one of the two"
	case strings.Contains(line, `\`):
		return "; write a path with / or in 'single quotes'"
	case decoratedNumber.MatchString(line):
		return "; write a plain number, such as 1000 or 0.5"
	case bareBool.MatchString(line):
		return "; write true or false"
	case bareText.MatchString(line):
		return `; put text and addresses in "quotes"`
	}
	return ""
}

// pastingDamage explains characters that the parser's own message would only garble.
func pastingDamage(line string) string {
	setting, _, _ := strings.Cut(line, "#")
	switch {
	case strings.Contains(line, "\r"):
		return "ends in a bare CR; save the file with LF or CRLF line ends"
	case strings.HasPrefix(setting, "```"):
		return "is a Markdown fence; remove it"
	case strings.ContainsAny(setting, "“”‘’"):
		return "has curly quotes; replace them with straight ones"
	case strings.ContainsAny(setting, "\u00a0\u200b\u202f\ufeff"):
		return "has a no-break or invisible space; type it again"
	}
	return ""
}
