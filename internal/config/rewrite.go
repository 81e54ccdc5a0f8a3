package config

import (
	"bytes"
	"slices"
	"strconv"

	"github.com/pelletier/go-toml/v2/unstable"
)

// withValue returns the text with key set to a string, in whichever style the file writes that table.
func (d *document) withValue(key path, text string) []byte {
	parent, quoted := key[:len(key)-1], strconv.Quote(text)
	var inline, sibling *span
	for i := range d.spans {
		switch s := &d.spans[i]; {
		case slices.Equal(s.path, key):
			return d.splice(s.value, s.end, quoted)
		case s.kind == unstable.InlineTable && key.hasPrefix(s.path):
			inline = s
		case !s.inline && s.path.hasPrefix(parent) && parent.hasPrefix(s.table):
			sibling = s // the table's header, or a key that is written in it or through it
		}
	}
	assignment := func(table path) string { return key[len(table):].String() + " = " + quoted }
	newline := d.newline()
	switch {
	case inline != nil:
		rest := bytes.TrimSpace(d.text[inline.value+1 : inline.end-1])
		return d.splice(inline.value+1, inline.value+1, " "+assignment(inline.path)+pick(len(rest) > 0, " ", ","))
	case sibling != nil:
		end := d.lineEnd(sibling.end)
		return d.splice(end, end, newline+assignment(sibling.table))
	default:
		gap := pick(bytes.HasSuffix(d.text, []byte("\n")), newline+newline, newline)
		return d.splice(len(d.text), len(d.text), gap+"["+parent.String()+"]"+newline+assignment(parent)+newline)
	}
}

// withoutOne returns the text less one header or key at or under key. Comments on lines of their own stay.
func (d *document) withoutOne(key path) ([]byte, bool) {
	// From the end, so that no key is left behind without its header.
	i := len(d.spans) - 1
	for i >= 0 && !d.spans[i].path.hasPrefix(key) {
		i--
	}
	if i < 0 {
		return nil, false
	}
	s := d.spans[i]
	if s.inline {
		if after := bytes.TrimLeft(d.text[s.end:], " \t"); bytes.HasPrefix(after, []byte(",")) {
			s.end = len(d.text) - len(bytes.TrimLeft(after[1:], " \t"))
		} else if before := bytes.TrimRight(d.text[:s.start], " \t"); bytes.HasSuffix(before, []byte(",")) {
			s.start = len(before) - 1
		}
		return d.splice(s.start, s.end, ""), true
	}
	start, end := bytes.LastIndexByte(d.text[:s.start], '\n')+1, len(d.text)
	if n := bytes.IndexByte(d.text[s.end:], '\n'); n >= 0 {
		end = s.end + n + 1
	}
	if newline := d.newline(); s.header && bytes.HasSuffix(d.text[:start], []byte(newline+newline)) {
		start -= len(newline) // the blank line that set the table apart
	}
	return d.splice(start, end, ""), true
}

func (d *document) splice(start, end int, text string) []byte {
	return slices.Concat(d.text[:start], []byte(text), d.text[end:])
}

func (d *document) newline() string {
	return pick(bytes.Contains(d.text, []byte("\r\n")), "\n", "\r\n")
}

func (d *document) lineEnd(from int) int {
	if n := bytes.IndexAny(d.text[from:], "\r\n"); n >= 0 {
		return from + n
	}
	return len(d.text)
}
