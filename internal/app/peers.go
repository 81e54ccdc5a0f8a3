package app

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const (
	peerPrefix = "instance/"
	beatEvery  = time.Second
	// peerGone is also how long two instances may differ, as while an edit is rolled out.
	peerGone = 4 * time.Second
)

// peer is what one instance tells the others about itself.
type peer struct {
	Name   string    `json:"name"`
	Policy string    `json:"policy"`
	Seen   time.Time `json:"seen"` // by the store's clock
}

// watchPeers alerts when instances that share the ledger enforce different rules, since an agent can
// then pick the loosest. It also takes up prices that the operator entered on another instance.
func (s *server) watchPeers(ctx context.Context) {
	key := peerPrefix + rand.Text()
	host, _ := os.Hostname()
	self := peer{Name: fmt.Sprintf("%s (process %d)", host, os.Getpid())}
	var agreed, alerted time.Time
	for agreed = time.Now(); pause(ctx, beatEvery); {
		self.Policy = s.state.Load().fingerprint()
		beat, cancel := context.WithTimeout(ctx, peerGone)
		other, err := s.beat(beat, key, self)
		if err == nil {
			err = s.applyControls(beat)
		}
		cancel()
		switch {
		case err != nil || other == nil:
			agreed = time.Now()
		case time.Since(agreed) > peerGone && time.Since(alerted) > time.Minute:
			alerted = time.Now()
			s.alerts.Raise(alerts.PolicyMismatch, "instances", fmt.Sprintf(
				"Instances %s and %s share a ledger, but their policies or tokens differ. Give all the same config.", self.Name, other.Name))
		}
	}
}

// beat notes that this instance lives, and returns a live one with another policy, if there is one.
func (s *server) beat(ctx context.Context, key string, self peer) (differing *peer, err error) {
	err = s.store.Update(ctx, func(tx kv.Tx) error {
		differing, self.Seen = nil, tx.Now()
		var gone []string
		err := tx.Scan(kv.Range{Prefix: peerPrefix}, func(otherKey string, value []byte) (bool, error) {
			other := new(peer)
			if json.Unmarshal(value, other) != nil || self.Seen.Sub(other.Seen).Abs() > peerGone {
				gone = append(gone, otherKey)
			} else if otherKey != key && other.Policy != self.Policy {
				differing = other
			}
			return true, nil
		})
		if err != nil {
			return err
		}
		for _, otherKey := range gone {
			tx.Delete(otherKey)
		}
		return kv.SetJSON(tx, key, self)
	})
	return differing, err
}

// fingerprint covers each chain's policy, and who holds a token.
func (s *state) fingerprint() string {
	policies := map[uint64]string{}
	for id := range s.chains {
		_, hash := s.config.Policy(id, nil)
		policies[id] = hash.Hex()
	}
	// Package fmt prints maps in the order of their keys.
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, policies, s.agents, s.config.Admin.TokenSHA256)))
}
