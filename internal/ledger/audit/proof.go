package audit

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"golang.org/x/mod/sumdb/tlog"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// Proof shows that one entry is in the log. It is meant to be handed over as JSON.
type Proof struct {
	Entry      string           `json:"entry"` // as text, so that reformatting the file keeps its bytes
	Path       tlog.RecordProof `json:"path"`
	Checkpoint string           `json:"checkpoint"`
}

// Prove signs a checkpoint and proves that the entry at index is under it.
func Prove(ctx context.Context, store kv.Store, key *Key, index int64) (Proof, error) {
	checkpoint, err := key.Checkpoint(ctx, store)
	if err != nil {
		return Proof{}, err
	}
	return ProveUnder(ctx, store, checkpoint, key.public, index)
}

// ProveUnder is Prove for a checkpoint that has been signed already. It only reads the store.
func ProveUnder(ctx context.Context, store kv.Store, checkpoint, publicKey string, index int64) (Proof, error) {
	proof := Proof{Checkpoint: checkpoint}
	tree, err := proof.tree(publicKey)
	if err != nil {
		return Proof{}, err
	}
	if index < 0 || index >= tree.N {
		return Proof{}, fmt.Errorf("there is no entry %d: the log has %d entries, counted from 0", index, tree.N)
	}
	err = store.View(ctx, func(r kv.Reader) error {
		line, err := r.Get(entryKey(index))
		if err != nil {
			return err
		}
		proof.Entry = string(line)
		proof.Path, err = tlog.ProveRecord(tree.N, index, storedHashes(r))
		return err
	})
	if err != nil {
		return Proof{}, err
	}
	if entry, err := proof.Check(publicKey); err != nil || entry.Index != index {
		return Proof{}, tampered("entry %d does not match the checkpoint", index)
	}
	return proof, nil
}

// Check returns the entry if the holder of publicKey signed a log that contains it. It needs no store.
func (p Proof) Check(publicKey string) (Entry, error) {
	tree, err := p.tree(publicKey)
	if err != nil {
		return Entry{}, err
	}
	var entry Entry
	if err := json.Unmarshal([]byte(p.Entry), &entry); err != nil {
		return Entry{}, fmt.Errorf("the proof's entry is not valid: %w", err)
	}
	if tlog.CheckRecord(p.Path, tree.N, tree.Hash, entry.Index, tlog.RecordHash([]byte(p.Entry))) != nil {
		return Entry{}, errors.New("the proof does not hold: this entry is not in the log that the checkpoint signs")
	}
	return entry, nil
}

func (p Proof) tree(publicKey string) (tlog.Tree, error) {
	trusted, err := verifiers([]string{publicKey})
	if err != nil {
		return tlog.Tree{}, err
	}
	tree, err := openCheckpoint(p.Checkpoint, trusted)
	if err != nil {
		return tlog.Tree{}, fmt.Errorf("the proof does not hold: %w", err)
	}
	return tree, nil
}
