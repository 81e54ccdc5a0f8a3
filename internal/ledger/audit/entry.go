package audit

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"time"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// The kinds of entry.
const (
	KindDecision       = "decision"
	KindOutcome        = "outcome"
	KindPolicy         = "policy"
	KindOperator       = "operator"
	KindDenialsDropped = "denials_dropped"
)

// Entry is one record of the log.
type Entry struct {
	Index int64     `json:"index"`
	Time  time.Time `json:"time"`
	Kind  string    `json:"kind"`
	// Salt keeps the holder of a proof from confirming a guess at a neighbouring entry.
	Salt string          `json:"salt"`
	Body json.RawMessage `json:"body"`
}

// Append adds an entry whose body is the JSON of body. It costs one Get and three Sets.
func Append(tx kv.Tx, at time.Time, kind string, body any) error {
	tree, err := readEdge(tx)
	if err != nil {
		return err
	}
	entry := Entry{Index: tree.size, Time: at.UTC(), Kind: kind, Salt: rand.Text()}
	if entry.Body, err = json.Marshal(body); err != nil {
		return fmt.Errorf("encode the body of a %s entry: %w", kind, err)
	}
	line, err := json.Marshal(entry)
	if err != nil {
		return fmt.Errorf("encode a %s entry: %w", kind, err)
	}
	line = escapeInvisible(line)
	tx.Set(entryKey(entry.Index), line)
	tx.Set(hashesKey(entry.Index), tree.grow(line))
	tx.Set(headKey, tree.encode())
	return nil
}

// Print writes the entry as one line of JSON that is safe for a terminal, whoever made it.
func (e Entry) Print(w io.Writer) error {
	line, err := json.Marshal(e)
	if err == nil {
		_, err = fmt.Fprintf(w, "%s\n", escapeInvisible(line))
	}
	return err
}

// Size is the number of entries, and so the index of the next one.
func Size(r kv.Reader) (int64, error) {
	tree, err := readEdge(r)
	return tree.size, err
}

func invisible(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp) }

// escapeInvisible rewrites the terminal and text-direction controls that encoding/json lets
// through, so that an exported line is safe to print. In compact JSON they occur only in strings.
func escapeInvisible(line []byte) []byte {
	out := make([]byte, 0, len(line))
	for _, r := range string(line) {
		if r < unicode.MaxASCII || !invisible(r) {
			out = utf8.AppendRune(out, r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			out = fmt.Appendf(out, `\u%04x`, unit)
		}
	}
	return out
}
