package ledger

import (
	"context"
	"crypto/sha256"
	"encoding/json"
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
		return unbind(tx, key)
	})
}

func unbind(tx kv.Tx, key Key) error {
	bound, err := load[binding](tx, key.path())
	if bound.Decision != 0 {
		tx.Delete(key.path())
	}
	if !bound.Until.IsZero() {
		tx.Delete(expiryKey(bound.Until, key.path()))
	}
	return err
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
		case d.State == Abandoned && d.TxHash == (common.Hash{}): // with a hash, the caller had a result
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
		if err := unbind(w.tx, key); err != nil {
			return err
		}
		bound := binding{Request: key.Request, Decision: id}
		if key.TTL > 0 {
			bound.Until = w.now.Add(key.TTL)
			if w.head.NextExpiry.IsZero() || bound.Until.Before(w.head.NextExpiry) {
				w.head.NextExpiry = bound.Until
			}
			if err := kv.SetJSON(w.tx, expiryKey(bound.Until, key.path()), expiry{key.path(), bound.Until}); err != nil {
				return err
			}
		}
		if err := kv.SetJSON(w.tx, key.path(), bound); err != nil {
			return err
		}
	}
	return nil
}

// expiry lists a binding that has a TTL. These records sort by time.
type expiry struct {
	Path  string    `json:"path"`
	Until time.Time `json:"until"`
}

const expiryPrefix = "expiry/"

func expiryKey(until time.Time, path string) string {
	return expiryPrefix + ordinal(uint64(until.UnixNano())) + "/" + path
}

// maxSwept keeps one reservation quick, and is far more keys than one adds.
const maxSwept = 32

// sweepKeys deletes the oldest expired bindings.
func (w writing) sweepKeys() error {
	if w.head.NextExpiry.IsZero() || !w.now.After(w.head.NextExpiry) {
		return nil
	}
	due, swept := kv.Range{Prefix: expiryPrefix, From: expiryKey(w.head.NextExpiry, "")}, 0
	w.head.NextExpiry = time.Time{}
	return w.Scan(due, func(key string, value []byte) (bool, error) {
		var e expiry
		if err := json.Unmarshal(value, &e); err != nil {
			return false, fmt.Errorf("stored record %q is damaged: %w", key, err)
		}
		if swept++; swept > maxSwept || !w.now.After(e.Until) {
			w.head.NextExpiry = e.Until
			return false, nil
		}
		w.tx.Delete(key)
		w.tx.Delete(e.Path)
		return true, nil
	})
}
