package config

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/knadh/koanf/maps"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// unknownCodePage carries any bytes there and back. That is enough for comments, but not for values.
var unknownCodePage encoding.Encoding = charmap.ISO8859_1

// detectEncoding reads the byte-order mark. Without one, the zero bytes beside the first character,
// which in TOML is always ASCII, give UTF-16 away.
func detectEncoding(raw []byte) encoding.Encoding {
	begins := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	switch {
	case begins("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case begins("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case begins("\xff\xfe"):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case begins("\xfe\xff"):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case begins("\xef\xbb\xbf"):
		return unicode.UTF8BOM
	case len(raw) > 1 && raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case len(raw) > 1 && raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(raw):
		return unknownCodePage
	}
	return encoding.Nop
}

// decodeText returns the file as UTF-8, and the encoding that turns it back into the same bytes.
func decodeText(raw []byte) ([]byte, encoding.Encoding, error) {
	enc := detectEncoding(raw)
	if enc == unicode.UTF8BOM {
		for i, line := range bytes.Split(raw, []byte("\n")) {
			if !utf8.Valid(line) {
				return nil, nil, notUTF8(i + 1)
			}
		}
	}
	text, err := enc.NewDecoder().Bytes(raw)
	if err == nil {
		// Decoders replace what they cannot read, which only the way back reveals.
		if again, err := enc.NewEncoder().Bytes(text); err == nil && bytes.Equal(again, raw) {
			return text, enc, nil
		}
	}
	return nil, nil, errors.New("the file starts like UTF-16 or UTF-32 but is damaged; save it as UTF-8")
}

// checkASCII refuses a value whose meaning would depend on the code page.
func (d *document) checkASCII() error {
	for _, s := range d.spans {
		value := maps.Search(d.values, s.path)
		if _, isTable := value.(map[string]any); isTable {
			continue
		}
		if text := fmt.Sprint(value); utf8.RuneCountInString(text) != len(text) {
			return notUTF8(s.line)
		}
	}
	return nil
}

func notUTF8(line int) error {
	return fmt.Errorf("line %d has letters beyond ASCII, and the file is not valid UTF-8; save it as UTF-8", line)
}
