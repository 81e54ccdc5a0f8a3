package ledger

import (
	"context"
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// KeyReusedError means that a key already stands for a different request.
type KeyReusedError struct{ Name string }

func (*KeyReusedError) Error() string {
	return "this key was used for a different request; use a new key for each request"
}

// Key makes a request safe to repeat. Only an approval binds it, so a denied request is judged afresh.
type Key struct {
	Agent   string
	Name    string
	Request common.Hash   // what was asked under it
	TTL     time.Duration // 0: for good
}

type binding struct {
	Request  common.Hash `json:"request"`
	Decision uint64      `json:"decision"`
	Until    time.Time   `json:"until,omitzero"`
}

func (k Key) path() string {
	return fmt.Sprintf("key/%x", sha256.Sum256(fmt.Appendf(nil, "%q%q", k.Agent, k.Name)))
}

// Recall returns the decision of the first key that stands for one, or nil. A key whose Request is
// zero matches any request.
func (l *Ledger) Recall(ctx context.Context, keys ...Key) (*Decision, error) {
	if len(keys) == 0 {
		return nil, nil
	}
	return fetch(ctx, l, func(r *reading) (*Decision, error) { return r.recall(keys) })
}

// Forget frees a key, so that the same request counts as a new one.
func (l *Ledger) Forget(ctx context.Context, key Key) error {
	return l.store.Update(ctx, func(tx kv.Tx) error {
		tx.Delete(key.path())
		return nil
	})
}

func (r *reading) recall(keys []Key) (*Decision, error) {
	for _, key := range keys {
		bound, err := load[binding](r, key.path())
		if err != nil {
			return nil, err
		}
		if bound.Decision == 0 || !bound.Until.IsZero() && r.now.After(bound.Until) {
			continue
		}
		switch d, err := r.decision(bound.Decision); {
		case err != nil:
			return nil, err
		case d.State == Abandoned:
		case key.Request != (common.Hash{}) && key.Request != bound.Request:
			return nil, &KeyReusedError{key.Name}
		default:
			return d, nil
		}
	}
	return nil, nil
}

func (w writing) remember(keys []Key, id uint64) error {
	for _, key := range keys {
		bound := binding{Request: key.Request, Decision: id}
		if key.TTL > 0 {
			bound.Until = w.now.Add(key.TTL)
		}
		if err := kv.SetJSON(w.tx, key.path(), bound); err != nil {
			return err
		}
	}
	return nil
}
