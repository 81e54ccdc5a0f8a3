package frame

import "bytes"

// scanner accepts exactly the texts that encoding/json does, up to a depth.
// Its methods return false at the first fault.
type scanner struct {
	text    []byte
	at      int
	room    int // containers that may still be opened
	tooDeep bool
}

// peek skips white space and returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; !isSpace(c) {
			return c
		}
	}
	return 0
}

func (s *scanner) take(c byte) bool {
	if s.peek() != c {
		return false
	}
	s.at++
	return true
}

func (s *scanner) value() bool {
	switch s.peek() {
	case '"':
		return s.string()
	case '{':
		return s.list('}', func() bool { return s.key() != nil && s.value() })
	case '[':
		return s.list(']', s.value)
	case 't':
		return s.word("true")
	case 'f':
		return s.word("false")
	case 'n':
		return s.word("null")
	default:
		return s.number()
	}
}

// raw scans a value and returns its text, or nil.
func (s *scanner) raw() []byte {
	s.peek()
	start := s.at
	if !s.value() {
		return nil
	}
	return s.text[start:s.at]
}

// key scans a member's name and colon, and returns the name with its quotes, or nil.
func (s *scanner) key() []byte {
	if s.peek() != '"' {
		return nil
	}
	name := s.raw()
	if name == nil || !s.take(':') {
		return nil
	}
	return name
}

// list scans an array or object whose opening bracket is the next byte.
func (s *scanner) list(closing byte, item func() bool) bool {
	if s.room == 0 {
		s.tooDeep = true
		return false
	}
	s.room--
	s.at++
	for first := true; !s.take(closing); first = false {
		if !first && !s.take(',') || !item() {
			return false
		}
	}
	s.room++
	return true
}

func (s *scanner) string() bool {
	text := s.text
	for i := s.at + 1; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			s.at = i + 1
			return true
		case c < ' ':
			return false
		case c == '\\':
			n := escapeLength(text[i+1:])
			if n == 0 {
				return false
			}
			i += n
		}
	}
	return false
}

// escapeLength measures what follows a backslash; 0 means that it is no escape.
func escapeLength(text []byte) int {
	switch {
	case len(text) > 0 && bytes.IndexByte([]byte(`"\/bfnrt`), text[0]) >= 0:
		return 1
	case len(text) > 4 && text[0] == 'u' && len(bytes.TrimLeft(text[1:5], "0123456789abcdefABCDEF")) == 0:
		return 5
	}
	return 0
}

func (s *scanner) word(word string) bool {
	end := s.at + len(word)
	if end > len(s.text) || string(s.text[s.at:end]) != word {
		return false
	}
	s.at = end
	return true
}

func (s *scanner) number() bool {
	s.word("-")
	if !s.word("0") && !s.digits() {
		return false
	}
	if s.word(".") && !s.digits() {
		return false
	}
	if s.word("e") || s.word("E") {
		_ = s.word("+") || s.word("-")
		return s.digits()
	}
	return true
}

func (s *scanner) digits() bool {
	start := s.at
	for s.at < len(s.text) && isDigit(s.text[s.at]) {
		s.at++
	}
	return s.at > start
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
func isSpace(c byte) bool { return c == ' ' || c == '\n' || c == '\r' || c == '\t' }

// stringEnd returns the index of the quote that ends a string, given text that starts inside it and
// not in the middle of an escape, or -1.
func stringEnd(text []byte) int {
	for from := 0; ; {
		i := bytes.IndexByte(text[from:], '"')
		if i < 0 {
			return -1
		}
		if !endsInEscape(text[from : from+i]) {
			return from + i
		}
		from += i + 1
	}
}

func endsInEscape(text []byte) bool {
	n := 0
	for n < len(text) && text[len(text)-1-n] == '\\' {
		n++
	}
	return n%2 == 1
}

// message reads the whole text as one item, or as an array of them.
func (s *scanner) message(item func() bool) (batch, ok bool) {
	if batch = s.peek() == '['; batch {
		ok = s.list(']', item)
	} else {
		ok = item()
	}
	s.peek()
	return batch, ok && s.at >= len(s.text)
}
