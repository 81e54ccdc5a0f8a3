package main

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// sample is all that one real send has left in a store once it is final.
type sample struct {
	*ledger.Decision
	records map[string]string // the decision and its indexes, by key
	entries []audit.Entry
}

func (b *bench) sample(ctx context.Context) (*sample, error) {
	server, err := b.serve(ctx, setup{})
	if err != nil {
		return nil, err
	}
	_, _, err = server.cost(ctx, 1, 0)
	if server.close(); err != nil {
		return nil, err
	}
	store, err := kv.Open(ctx, server.store)
	if err != nil {
		return nil, err
	}
	defer store.Close()
	s := &sample{records: map[string]string{}}
	if s.Decision, err = ledger.New(store).Decision(ctx, 1); err != nil {
		return nil, err
	} else if s.State != ledger.Executed {
		return nil, fmt.Errorf("the sample send ended as %s", s.State)
	}
	return s, store.View(ctx, func(r kv.Reader) error {
		return r.Scan(kv.Range{}, func(key string, value []byte) (bool, error) {
			switch kind, _, _ := strings.Cut(key, "/"); kind {
			case "decision", "hash", "nonce":
				s.records[key] = string(value)
			}
			var entry audit.Entry
			if strings.HasPrefix(key, "audit/entry/") && json.Unmarshal(value, &entry) == nil && entry.Kind != audit.KindPolicy {
				s.entries = append(s.entries, entry)
			}
			return true, nil
		})
	})
}

// fill makes a store of n copies of the sample, each with an id, a nonce and a hash of its own.
func (s *sample) fill(ctx context.Context, dir string, n int) error {
	out, err := newLoader(dir)
	if err != nil {
		return err
	}
	for id := uint64(1); id <= uint64(n) && err == nil; id++ {
		err = errors.Join(ctx.Err(), s.copy(out, id, uint64(n)))
	}
	head := map[string]any{"clock": s.At, "last_id": n, "signed": n, "last_nonce": s.Grant.Nonce, "last_permit_at": s.At}
	if err := errors.Join(err, kv.SetJSON(out, "head", head), out.close()); err != nil {
		return err
	}
	return s.verify(ctx, dir, uint64(n))
}

// hashOf spreads n hashes evenly, as real ones are, but in the order of their ids.
func hashOf(id, n uint64) (hash common.Hash) {
	_, _ = rand.Read(hash[8:]) // never fails
	binary.BigEndian.PutUint64(hash[:], id*(math.MaxUint64/n))
	return hash
}

func (s *sample) copy(tx kv.Tx, id, n uint64) error {
	decimal := func(n uint64) string { return strconv.FormatUint(n, 10) }
	ordinal := func(n uint64) string { return fmt.Sprintf("/%016x", n) }
	nonce, hash, old := s.Grant.Nonce-n+id, hashOf(id, n).Hex()[2:], s.TxHash.Hex()[2:]
	keys := []string{ordinal(s.ID), ordinal(id), ordinal(s.Grant.Nonce), ordinal(nonce), old, hash}
	values := []string{`"id":1,`, `"id":` + decimal(id) + ",", decimal(s.Grant.Nonce), decimal(nonce), old, hash}

	for key, value := range s.records {
		if value == "1" { // an index
			value = decimal(id)
		}
		tx.Set(replace(key, keys), []byte(replace(value, values)))
	}
	for _, entry := range s.entries {
		if err := audit.Append(tx, entry.Time, entry.Kind, json.RawMessage(replace(string(entry.Body), values))); err != nil {
			return err
		}
	}
	return nil
}

// replace is quicker than a strings.Replacer that is used only a few times.
func replace(text string, pairs []string) string {
	for i := 0; i < len(pairs); i += 2 {
		text = strings.ReplaceAll(text, pairs[i], pairs[i+1])
	}
	return text
}

// verify has the ledger find a copy by each index, in case its records are no longer laid out as
// fill takes them to be.
func (s *sample) verify(ctx context.Context, dir string, n uint64) error {
	store, err := kv.Open(ctx, dir)
	if err != nil {
		return err
	}
	defer store.Close()
	book, id := ledger.New(store), (n+1)/2
	d, err := book.ByNonce(ctx, s.ChainID, s.Wallet, s.Grant.Nonce-n+id)
	if err == nil && d != nil {
		d, err = book.ByHash(ctx, s.ChainID, d.TxHash)
	}
	stats, statsErr := book.Stats(ctx)
	if err = errors.Join(err, statsErr); err == nil && (d == nil || d.ID != id || stats.Signed != n || len(s.entries) == 0) {
		err = errors.New("the ledger does not find the copies; bring bench/fill.go in line with its records")
	}
	return err
}
