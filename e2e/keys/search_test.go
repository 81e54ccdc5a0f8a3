package keys

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"maps"
	"slices"
	"strings"
	"sync"
)

// secrets holds each by its name. A key is its raw bytes.
type secrets map[string][]byte

// in names those that text holds raw, in hex of either case, or in base64 of either of these.
func (s secrets) in(text []byte) (found []string) {
	holds := func(form string) bool { return bytes.Contains(text, []byte(form)) }
	for _, name := range slices.Sorted(maps.Keys(s)) {
		lower := hex.EncodeToString(s[name])
		var forms []string
		for _, plain := range []string{string(s[name]), lower, strings.ToUpper(lower)} {
			forms = append(append(forms, plain), base64Forms(plain)...)
		}
		if slices.ContainsFunc(forms, holds) {
			found = append(found, name)
		}
	}
	return found
}

// base64Forms returns what plain turns into at each of its three alignments inside a longer message.
func base64Forms(plain string) (forms []string) {
	for skip := range 3 {
		whole := plain[skip:]
		whole = whole[:len(whole)/3*3]
		forms = append(forms, base64.StdEncoding.EncodeToString([]byte(whole)), base64.URLEncoding.EncodeToString([]byte(whole)))
	}
	return forms
}

// evidence is all that a run has shown, by where it was seen. It is safe for concurrent use.
type evidence struct {
	mu     sync.Mutex
	places map[string][]byte
}

func (e *evidence) add(place string, texts ...string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.places[place] = append(e.places[place], strings.Join(texts, "\n")+"\n"...)
}

func (e *evidence) of(place string) []byte {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.places[place]
}
