package audit

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const (
	headKey          = "audit/head"
	entryPrefix      = "audit/entry/"
	hashesPrefix     = "audit/hashes/"
	checkpointPrefix = "audit/checkpoint/"
)

func entryKey(index int64) string  { return fmt.Sprintf("%s%016d", entryPrefix, index) }
func hashesKey(index int64) string { return fmt.Sprintf("%s%016d", hashesPrefix, index) }

// ErrTampered wraps every finding that the log is not what was written.
var ErrTampered = errors.New("the audit log has been changed")

func tampered(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrTampered, fmt.Sprintf(format, args...))
}

// edge is the right edge of a tree: the roots of its complete subtrees, largest first, one for
// each bit set in size. It is enough to append to the tree and to compute its root.
type edge struct {
	size  int64
	roots []tlog.Hash
}

// grow adds a leaf. It returns the hashes that tlog stores for it, from level 0 up, joined.
func (e *edge) grow(entry []byte) []byte {
	hash := tlog.RecordHash(entry)
	stored := append([]byte(nil), hash[:]...)
	for n := e.size; n&1 == 1; n >>= 1 {
		last := len(e.roots) - 1
		hash = tlog.NodeHash(e.roots[last], hash)
		e.roots = e.roots[:last]
		stored = append(stored, hash[:]...)
	}
	e.roots = append(e.roots, hash)
	e.size++
	return stored
}

func (e *edge) tree() tlog.Tree {
	// TreeHash asks for exactly the right edge, and fails only if it gets another number of hashes.
	root, _ := tlog.TreeHash(e.size, tlog.HashReaderFunc(func([]int64) ([]tlog.Hash, error) { return e.roots, nil }))
	return tlog.Tree{N: e.size, Hash: root}
}

func (e *edge) encode() []byte {
	value := binary.AppendVarint(nil, e.size)
	for _, root := range e.roots {
		value = append(value, root[:]...)
	}
	return value
}

func readEdge(r kv.Reader) (edge, error) {
	value, err := r.Get(headKey)
	if err != nil || value == nil {
		return edge{}, err
	}
	size, n := binary.Varint(value)
	if n <= 0 || size < 0 || size > math.MaxInt64/4 || len(value)-n != bits.OnesCount64(uint64(size))*tlog.HashSize {
		return edge{}, tampered("its head record is damaged")
	}
	e := edge{size: size}
	for value = value[n:]; len(value) > 0; value = value[tlog.HashSize:] {
		e.roots = append(e.roots, tlog.Hash(value))
	}
	return e, nil
}

// storedHashes finds each hash with the entry that completed its subtree.
func storedHashes(r kv.Reader) tlog.HashReader {
	return tlog.HashReaderFunc(func(indexes []int64) ([]tlog.Hash, error) {
		hashes := make([]tlog.Hash, len(indexes))
		for i, index := range indexes {
			level, n := tlog.SplitStoredHashIndex(index)
			last := (n+1)<<level - 1
			stored, err := r.Get(hashesKey(last))
			if err != nil {
				return nil, err
			}
			if len(stored) < (level+1)*tlog.HashSize {
				return nil, tampered("the hashes of entry %d are missing", last)
			}
			hashes[i] = tlog.Hash(stored[level*tlog.HashSize:])
		}
		return hashes, nil
	})
}
