package audit

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/tidwall/gjson"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// maxLineBytes is above the largest value that the store takes.
const maxLineBytes = 16 << 20

// ErrUnsigned means that the entries are consistent, but that anyone could have written them.
var ErrUnsigned = errors.New("no checkpoint of the audit log is signed by the given key: " +
	"it is another key, the server never ran with it, or the checkpoints were removed")

// Trust is what the verifier brings from outside the log.
type Trust struct {
	PublicKeys []string // as Key.Public gives them
	Saved      []string // checkpoints kept elsewhere, which the log must extend
}

// Report describes a log that passed, or that failed only with ErrUnsigned.
type Report struct {
	Entries int64  `json:"entries"`
	Signed  int64  `json:"signed"` // how many, from the first, a checkpoint vouches for
	Root    string `json:"root"`
}

// Verify hashes every entry again, and checks the result against the stored hashes and against
// the stored and saved checkpoints. What it finds wraps ErrTampered or is ErrUnsigned.
func Verify(ctx context.Context, store kv.Store, trust Trust) (Report, error) {
	log, err := readState(ctx, store)
	if err != nil {
		return Report{}, err
	}
	check, err := newChecker(trust, log.checkpoints)
	if err != nil {
		return Report{}, err
	}
	err = walk(ctx, store, Query{Before: log.head.size}, true, func(l leaf) (bool, error) {
		if err := check.inPlace(l.line); err != nil {
			return false, err
		}
		if !bytes.Equal(check.tree.grow(l.line), l.hashes) {
			return false, tampered("entry %d does not match its stored hash", l.index)
		}
		return true, check.againstCheckpoints()
	})
	if err != nil {
		return Report{}, err
	}
	if log.overhang || check.tree.tree() != log.head.tree() {
		return Report{}, tampered("its head record does not match its entries")
	}
	return check.report()
}

// VerifyExport checks a JSON Lines export. It reads the file twice, since checkpoints come last.
func VerifyExport(file io.ReadSeeker, trust Trust) (Report, error) {
	var checkpoints []string
	err := eachLine(file, func(line []byte) error {
		if text, ok := asCheckpoint(line); ok {
			checkpoints = append(checkpoints, text)
		}
		return nil
	})
	if err != nil {
		return Report{}, err
	}
	check, err := newChecker(trust, checkpoints)
	if err != nil {
		return Report{}, err
	}
	err = eachLine(file, func(line []byte) error {
		if _, ok := asCheckpoint(line); ok {
			return nil
		}
		if err := check.inPlace(line); err != nil {
			return err
		}
		check.tree.grow(line)
		return check.againstCheckpoints()
	})
	if err != nil {
		return Report{}, err
	}
	if len(check.signed) == 0 {
		return Report{Entries: check.tree.size}, ErrUnsigned // also for an empty file
	}
	return check.report()
}

func eachLine(file io.ReadSeeker, visit func([]byte) error) error {
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return fmt.Errorf("the export must be a regular file: %w", err)
	}
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, maxLineBytes)
	for lines.Scan() {
		if len(lines.Bytes()) == 0 {
			continue
		}
		if err := visit(lines.Bytes()); err != nil {
			return err
		}
	}
	return lines.Err()
}

// asCheckpoint accepts only what Export writes, so that no unchecked field can ride along.
func asCheckpoint(line []byte) (string, bool) {
	var parsed checkpointLine
	if !bytes.HasPrefix(line, []byte(`{"checkpoint":`)) || json.Unmarshal(line, &parsed) != nil {
		return "", false
	}
	again, err := json.Marshal(parsed)
	return parsed.Checkpoint, err == nil && bytes.Equal(again, line)
}

// checker rebuilds the tree and compares it with each checkpoint as it reaches that size.
type checker struct {
	tree   edge
	signed []tlog.Tree
}

func newChecker(trust Trust, stored []string) (*checker, error) {
	trusted, err := verifiers(trust.PublicKeys)
	if err != nil {
		return nil, err
	}
	c := &checker{}
	for _, text := range trust.Saved {
		tree, err := openCheckpoint(text, trusted)
		if err != nil {
			return nil, fmt.Errorf("cannot use the saved checkpoint: %w", err)
		}
		c.signed = append(c.signed, tree)
	}
	for _, text := range stored {
		tree, err := openCheckpoint(text, trusted)
		if errors.Is(err, errUnknownKey) {
			continue // another instance's, or that of a retired key
		}
		if err != nil {
			return nil, tampered("one of its checkpoints is not valid: %v", err)
		}
		c.signed = append(c.signed, tree)
	}
	return c, nil
}

func (c *checker) inPlace(line []byte) error {
	index := gjson.GetBytes(line, "index")
	if index.Type != gjson.Number {
		return tampered("what stands in the place of entry %d is not an entry", c.tree.size)
	}
	if index.Int() != c.tree.size {
		return tampered("entry %d stands in the place of entry %d: entries were removed or reordered", index.Int(), c.tree.size)
	}
	return nil
}

func (c *checker) againstCheckpoints() error {
	for _, signed := range c.signed {
		if signed.N == c.tree.size && signed != c.tree.tree() {
			return diverged(signed.N)
		}
	}
	return nil
}

func (c *checker) report() (Report, error) {
	report := Report{Entries: c.tree.size, Root: c.tree.tree().Hash.String()}
	for _, signed := range c.signed {
		report.Signed = max(report.Signed, signed.N)
	}
	switch {
	case report.Signed > report.Entries:
		return Report{}, truncated(report.Entries, report.Signed)
	case report.Entries > 0 && len(c.signed) == 0:
		return report, ErrUnsigned
	default:
		return report, nil
	}
}
