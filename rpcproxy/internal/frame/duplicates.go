package frame

import (
	"bytes"
	"unicode"
)

// fewKeys is the size up to which comparing every pair of an object's keys beats a map.
const fewKeys = 16

// HasDuplicateKey reports whether some object in valid JSON has two keys that encoding/json would
// store in one field: equal once escapes are resolved and letter case is ignored. Decoders disagree
// on which of the two wins.
func HasDuplicateKey(text []byte) bool {
	keys := make([][]byte, 0, 2*fewKeys) // of the objects that are open
	starts := make([]int, 0, 8)          // where each one's keys begin
	var last []byte
	for i := 0; i < len(text); i++ {
		switch text[i] {
		case '"':
			end := i + 1 + stringEnd(text[i+1:])
			last, i = text[i:end+1], end
		case ':':
			keys = append(keys, unquote(last))
		case '{':
			starts = append(starts, len(keys))
		case '}':
			start := starts[len(starts)-1]
			if repeats(keys[start:]) {
				return true
			}
			keys, starts = keys[:start], starts[:len(starts)-1]
		}
	}
	return false
}

func repeats(keys [][]byte) bool {
	if len(keys) <= fewKeys {
		for i, key := range keys {
			for _, earlier := range keys[:i] {
				if bytes.EqualFold(key, earlier) {
					return true
				}
			}
		}
		return false
	}
	seen := make(map[string]struct{}, len(keys))
	for _, key := range keys {
		seen[string(bytes.Map(fold, key))] = struct{}{}
	}
	return len(seen) < len(keys)
}

// fold returns the smallest rune that differs from r only by case.
func fold(r rune) rune {
	for {
		next := unicode.SimpleFold(r)
		if next <= r {
			return next
		}
		r = next
	}
}
