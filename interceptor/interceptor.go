// Package interceptor answers the wallet's JSON-RPC methods, and decides what the wallet may do.
//
// Every way in (a send, a batch, a permit, a signature, a preview) builds an action and takes it
// through the same steps, which steps.go lists. A step adds what it learned to the action, or ends
// it with an error. Nothing is signed before the ledger has recorded the charge.
//
// The package is wired by the fishnet-rpc command. It takes internal types, so other modules cannot
// construct it.
package interceptor

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"
	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/relay"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/oracle"
	"github.com/fishnet-rpc/fishnet/permits"
)

// Parts are what an Interceptor works with for as long as it lives.
type Parts struct {
	Node      relay.Node
	Ledger    *ledger.Ledger
	Relay     *relay.Relay
	Simulator *simulate.Simulator
	// Settings is asked once for each request, so a request never sees half of a change.
	Settings func() *Settings
	// Rekey opens the signer's key again, after the wallet was seen to trust another.
	Rekey func(context.Context)
	Alert func(kind, subject, message string)
	// Count is told how each request ended: "approved", "denied", "reverted" or "failed".
	Count func(route, result, limit string, took time.Duration)
	Log   *slog.Logger
}

// Settings are what follows from one version of the config, for one chain.
type Settings struct {
	Config   *config.Config
	Chain    config.Chain
	Decoders *decode.Registry
	Oracle   *oracle.Oracle
	Signer   permits.Signer
	Approver *permits.Approver // nil when approval is off
	// What the wallet has beyond the ABI that all Fishnet wallets share.
	Batches, Signatures bool
	// Verified is set once a node has shown the wallet. Until then nothing is signed.
	Verified bool

	mu       sync.Mutex
	revision uint64      // of the operator's controls, when hash was worked out
	hash     common.Hash // of the policy
}

// Interceptor serves one wallet on one chain. It is safe for concurrent use.
type Interceptor struct {
	parts    Parts
	answers  *lru.Cache[decode.Question, answer]
	measured *lru.Cache[common.Hash, measurement]
	walking  chan struct{} // one element for each request that is being worked on
}

var wallet = contracts.NewFishnetWallet()

// New returns an Interceptor. It does no I/O.
func New(parts Parts) *Interceptor {
	answers, _ := lru.New[decode.Question, answer](4096) // fails only for a size below 1
	measured, _ := lru.New[common.Hash, measurement](256)
	return &Interceptor{parts: parts, answers: answers, measured: measured, walking: make(chan struct{}, maxWalking)}
}

// Adopt lays the operator's prices over the config's, and returns the hash of the resulting policy
// once the ledger holds that policy.
func (s *Settings) Adopt(ctx context.Context, book *ledger.Ledger, controls ledger.Controls) (common.Hash, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.hash != (common.Hash{}) && s.revision >= controls.Revision {
		return s.hash, nil
	}
	edits, prices := map[common.Address]config.ManualPrice{}, map[common.Address]oracle.ManualPrice{}
	for token, price := range controls.Prices[s.Chain.ID] {
		edits[token], prices[token] = config.ManualPrice(price), oracle.ManualPrice(price)
	}
	canonical, hash := s.Config.Policy(s.Chain.ID, edits)
	if err := book.AdoptPolicy(ctx, s.Chain.ID, hash, canonical); err != nil {
		return common.Hash{}, err
	}
	s.Oracle.SetManual(prices)
	s.revision, s.hash = controls.Revision, hash
	return hash, nil
}
