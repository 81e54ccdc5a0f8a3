package kv

import "strings"

// maxKeyBytes keeps keys well inside what a PostgreSQL index accepts.
const maxKeyBytes = 1024

// afterAllKeys sorts after every key that can be stored.
var afterAllKeys = strings.Repeat("\xff", maxKeyBytes+1)

// bounds returns the range as low <= key < high, so that both backends and the overlay agree on it.
func (r Range) bounds() (low, high string) {
	low, high = r.Prefix, afterAllKeys
	for i := len(r.Prefix) - 1; i >= 0; i-- {
		if r.Prefix[i] != 0xff {
			high = r.Prefix[:i] + string([]byte{r.Prefix[i] + 1})
			break
		}
	}
	switch {
	case r.From == "":
	case r.Reverse:
		high = min(high, successor(r.From))
	default:
		low = max(low, r.From)
	}
	return low, high
}

// successor is the first key after key.
func successor(key string) string { return key + "\x00" }
