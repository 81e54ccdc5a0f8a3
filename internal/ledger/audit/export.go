package audit

import (
	"bufio"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// The formats of Export.
const (
	JSONLines = "jsonl"
	CSV       = "csv"
)

// checkpointLine is a line of a JSON Lines export that holds a checkpoint and not an entry.
type checkpointLine struct {
	Checkpoint string `json:"checkpoint"`
}

// Export writes the whole log. JSON Lines has each entry exactly as it was hashed, then the stored
// checkpoints, so that VerifyExport can check the file; call Key.Checkpoint first to cover it all.
// CSV is for spreadsheets and cannot be verified.
func Export(ctx context.Context, store kv.Store, w io.Writer, format string) error {
	switch format {
	case JSONLines:
		return exportLines(ctx, store, w)
	case CSV:
		return exportCSV(ctx, store, w)
	default:
		return fmt.Errorf("unknown export format %q: use %q or %q", format, JSONLines, CSV)
	}
}

func exportLines(ctx context.Context, store kv.Store, w io.Writer) error {
	log, err := readState(ctx, store)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	err = walk(ctx, store, Query{Before: log.head.size}, false, func(l leaf) (bool, error) {
		_, _ = out.Write(l.line) // A bufio.Writer repeats its first error.
		return true, out.WriteByte('\n')
	})
	for _, text := range log.checkpoints {
		if err == nil {
			err = json.NewEncoder(out).Encode(checkpointLine{text})
		}
	}
	if err != nil {
		return errors.Join(err, out.Flush())
	}
	return out.Flush()
}

// bodyColumns are the fields of a body that get a column of their own.
var bodyColumns = []string{
	"id", "agent", "chain_id", "target", "value", "status", "limit", "reason", "cost_usd", "state", "tx_hash", "permit_hash",
}

func exportCSV(ctx context.Context, store kv.Store, w io.Writer) error {
	out := csv.NewWriter(w)
	heading := append([]string{"index", "time", "kind"}, bodyColumns...)
	if err := out.Write(append(heading, "body")); err != nil {
		return err
	}
	err := Entries(ctx, store, Query{}, func(e Entry) (bool, error) {
		row := []string{strconv.FormatInt(e.Index, 10), e.Time.Format(time.RFC3339Nano), inert(e.Kind)}
		for _, field := range gjson.GetManyBytes(e.Body, bodyColumns...) {
			if field.Type == gjson.Number {
				row = append(row, inert(field.Raw)) // every digit, never through a float
			} else {
				row = append(row, inert(field.String()))
			}
		}
		return true, out.Write(append(row, inert(string(e.Body))))
	})
	out.Flush()
	if err != nil {
		return err
	}
	return out.Error()
}

// inert makes a cell one line that no spreadsheet takes for a formula. A sign is also neutralised
// after a semicolon, where spreadsheets in many locales start a new cell.
func inert(cell string) string {
	var out strings.Builder
	starting := true
	for _, r := range cell {
		if invisible(r) {
			r = ' '
		}
		if starting && strings.ContainsRune("=+-@＝＋－＠", r) {
			out.WriteByte('\'')
		}
		out.WriteRune(r)
		starting = r == ';' || starting && (r == ' ' || r == '"')
	}
	return out.String()
}
