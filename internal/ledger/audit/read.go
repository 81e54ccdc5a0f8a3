package audit

import (
	"context"
	"encoding/json"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// pageEntries is how many entries are in memory at once. Each page is its own View, which is sound
// because entries never change, and keeps a slow consumer from holding a transaction open.
const pageEntries = 256

// Query selects entries. Its zero value is all of them, oldest first.
type Query struct {
	From        int64 // the lowest index
	Before      int64 // one past the highest index; 0 is the end of the log
	NewestFirst bool
}

// Entries visits entries until visit returns false. Visit may use the store. To fetch the next
// page of a newest-first listing, set Before to the last index seen, unless that was 0.
func Entries(ctx context.Context, store kv.Store, q Query, visit func(Entry) (more bool, err error)) error {
	log, err := readState(ctx, store)
	if err != nil {
		return err
	}
	if q.Before <= 0 || q.Before > log.head.size {
		q.Before = log.head.size
	}
	return walk(ctx, store, q, false, func(l leaf) (bool, error) {
		var entry Entry
		if err := json.Unmarshal(l.line, &entry); err != nil {
			return false, tampered("entry %d is not valid JSON", l.index)
		}
		return visit(entry)
	})
}

// state is the head and the checkpoints at one moment.
type state struct {
	head        edge
	checkpoints []string
	overhang    bool // there are entries past the head
}

func readState(ctx context.Context, store kv.Store) (s state, err error) {
	err = store.View(ctx, func(r kv.Reader) error {
		if s.head, err = readEdge(r); err != nil {
			return err
		}
		if s.checkpoints, err = readCheckpoints(r); err != nil {
			return err
		}
		return r.Scan(kv.Range{Prefix: entryPrefix, From: entryKey(s.head.size)}, func(string, []byte) (bool, error) {
			s.overhang = true
			return false, nil
		})
	})
	return s, err
}

// leaf is an entry as it is stored.
type leaf struct {
	index        int64
	line, hashes []byte
}

// walk visits q.From <= index < q.Before. A missing entry is an error, after those before it.
func walk(ctx context.Context, store kv.Store, q Query, withHashes bool, visit func(leaf) (bool, error)) error {
	q.From = max(q.From, 0)
	for q.From < q.Before {
		page := make([]leaf, min(q.Before-q.From, pageEntries))
		for i := range page {
			if q.NewestFirst {
				q.Before--
				page[i].index = q.Before
			} else {
				page[i].index = q.From
				q.From++
			}
		}
		if err := store.View(ctx, func(r kv.Reader) error { return readPage(r, page, q.NewestFirst, withHashes) }); err != nil {
			return err
		}
		for _, l := range page {
			if l.line == nil {
				return tampered("entry %d is missing", l.index)
			}
			if more, err := visit(l); !more || err != nil {
				return err
			}
		}
	}
	return nil
}

// readPage fills in the leaves of page, as far as the first gap.
func readPage(r kv.Reader, page []leaf, reverse, withHashes bool) error {
	fill := func(prefix string, keyOf func(int64) string, set func(*leaf, []byte)) error {
		i := 0
		scan := kv.Range{Prefix: prefix, From: keyOf(page[0].index), Reverse: reverse}
		return r.Scan(scan, func(key string, value []byte) (bool, error) {
			if key != keyOf(page[i].index) {
				return false, nil
			}
			set(&page[i], value)
			i++
			return i < len(page), nil
		})
	}
	err := fill(entryPrefix, entryKey, func(l *leaf, value []byte) { l.line = value })
	if err != nil || !withHashes {
		return err
	}
	return fill(hashesPrefix, hashesKey, func(l *leaf, value []byte) { l.hashes = value })
}
