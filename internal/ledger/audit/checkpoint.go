package audit

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"time"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// origin is the first line of a checkpoint. The size and the root hash follow, then the signature.
const origin = "fishnet-rpc/audit"

var errUnknownKey = errors.New("the checkpoint is not signed by the given key")

// Checkpoint signs the log as it is now, stores the checkpoint and returns its text. It refuses a
// log that does not extend what the key signed before: a new signature must not bless a forgery.
func (k *Key) Checkpoint(ctx context.Context, store kv.Store) (string, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	storeKey := fmt.Sprintf("%s%08x", checkpointPrefix, k.signer.KeyHash())
	var tree tlog.Tree
	var signed []byte
	err := store.Update(ctx, func(tx kv.Tx) error {
		head, err := readEdge(tx)
		if err != nil {
			return err
		}
		tree = head.tree()
		previous, err := tx.Get(storeKey)
		if err != nil {
			return err
		}
		if err := k.checkHistory(tx, tree, string(previous)); err != nil {
			return err
		}
		text := fmt.Sprintf("%s\n%d\n%s\n", origin, tree.N, tree.Hash)
		if signed, err = note.Sign(&note.Note{Text: text}, k.signer); err != nil {
			return err
		}
		if string(signed) != string(previous) { // Ed25519 is deterministic, so an idle log costs no write.
			tx.Set(storeKey, signed)
		}
		return nil
	})
	if err != nil {
		return "", err
	}
	k.signed = tree
	return string(signed), nil
}

func (k *Key) checkHistory(r kv.Reader, tree tlog.Tree, stored string) error {
	if stored != "" {
		trusted, err := verifiers([]string{k.public})
		if err != nil {
			return err
		}
		previous, err := openCheckpoint(stored, trusted)
		if err != nil {
			return tampered("its stored checkpoint is not valid: %v", err)
		}
		if err := checkExtends(r, tree, previous); err != nil || previous == k.signed {
			return err
		}
	}
	return checkExtends(r, tree, k.signed)
}

func checkExtends(r kv.Reader, tree, older tlog.Tree) error {
	if older.N == 0 || older == tree {
		return nil
	}
	if tree.N < older.N {
		return truncated(tree.N, older.N)
	}
	proof, err := tlog.ProveTree(tree.N, older.N, storedHashes(r))
	if err != nil {
		return err
	}
	if tlog.CheckTree(proof, tree.N, tree.Hash, older.N, older.Hash) != nil {
		return diverged(older.N)
	}
	return nil
}

func truncated(have, signed int64) error {
	return tampered("it has %d entries, but a checkpoint was signed for %d: it was cut short or restored from an older backup",
		have, signed)
}

func diverged(signed int64) error {
	return tampered("its first %d entries are not those that a checkpoint was signed for", signed)
}

// KeepSigned stores a checkpoint at once, at every interval, and a last one when ctx ends.
func (k *Key) KeepSigned(ctx context.Context, store kv.Store, interval time.Duration, log *slog.Logger) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	var lastFailure string
	sign := func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 3*time.Second)
		defer cancel()
		if _, err := k.Checkpoint(ctx, store); err == nil {
			lastFailure = ""
		} else if err.Error() != lastFailure {
			lastFailure = err.Error()
			log.Error("cannot sign the audit log", "error", err)
		}
	}
	for {
		sign()
		select {
		case <-ticker.C:
		case <-ctx.Done():
			sign()
			return
		}
	}
}

func verifiers(publicKeys []string) (note.Verifiers, error) {
	var list []note.Verifier
	seen := map[string]bool{}
	for _, text := range publicKeys {
		if text = strings.TrimSpace(text); seen[text] {
			continue
		}
		seen[text] = true
		verifier, err := note.NewVerifier(text)
		if err != nil {
			// Not echoed, in case it is the private key.
			return nil, errors.New("not a public audit key: it looks like fishnet-rpc+1a2b3c4d+AbC…")
		}
		list = append(list, verifier)
	}
	return note.VerifierList(list...), nil
}

// openCheckpoint checks the signature and returns the tree that it vouches for.
func openCheckpoint(text string, trusted note.Verifiers) (tlog.Tree, error) {
	// A shell or an editor may have dropped or doubled the last newline.
	opened, err := note.Open([]byte(strings.TrimSpace(text)+"\n"), trusted)
	if _, unknown := errors.AsType[*note.UnverifiedNoteError](err); unknown {
		return tlog.Tree{}, errUnknownKey
	}
	if err != nil {
		return tlog.Tree{}, err
	}
	if lines := strings.Split(opened.Text, "\n"); len(lines) == 4 && lines[0] == origin {
		size, sizeErr := strconv.ParseInt(lines[1], 10, 64)
		root, rootErr := tlog.ParseHash(lines[2])
		if sizeErr == nil && rootErr == nil && size >= 0 {
			return tlog.Tree{N: size, Hash: root}, nil
		}
	}
	return tlog.Tree{}, errors.New("the signed text is not a checkpoint of an audit log")
}

func readCheckpoints(r kv.Reader) (texts []string, err error) {
	err = r.Scan(kv.Range{Prefix: checkpointPrefix}, func(_ string, value []byte) (bool, error) {
		texts = append(texts, string(value))
		return true, nil
	})
	return texts, err
}
