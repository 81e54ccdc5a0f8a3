// Package relay gets permits executed, and follows each one until the chain has settled it.
//
// Guaranteed:
//   - A transaction is on disk before it is broadcast, and its nonce is taken in the same commit.
//   - Submit returns either a hash, which then reaches one outcome, or an error, and then nothing executes.
//   - A send reads as failed, and its spend comes back, only when a confirmed block shows that its
//     permit can no longer run, whoever holds the signature.
//
// Not guaranteed: that a send is mined before its permit expires, that sends keep their order when
// someone else uses the relayer's key, or anything after a reorg deeper than Confirmations.
//
// The ledger holds all state. Every instance follows every open decision, and a change counts only
// if it is stored against the revision that was read. So there is no leader to lose.
package relay

import (
	"context"
	"encoding/json"
	"log/slog"
	"math/big"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"
	"golang.org/x/sync/singleflight"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/permits"
)

// Node is an Ethereum node, or several behind failover.
type Node interface {
	CallContext(ctx context.Context, result any, method string, args ...any) error
	BatchCallContext(ctx context.Context, calls []rpc.BatchElem) error
}

// Settings may be replaced while the relay runs.
type Settings struct {
	ChainID uint64
	Wallet  common.Address
	Key     permits.Signer // pays for gas
	Signer  common.Address
	// Sign signs, as Signer, the no-op permit that burns a nonce. The proof is of its approval, if any.
	Sign func(context.Context, permits.Permit) (signature []byte, proof json.RawMessage, err error)

	Confirmations  uint64
	Poll           time.Duration
	BumpAfter      time.Duration
	PermitLifetime time.Duration
	MaxFee         *big.Int // per gas; 0 is no ceiling
	LowBalance     *big.Int
}

// Relay serves one chain. It is safe for concurrent use.
type Relay struct {
	node     Node
	ledger   *ledger.Ledger
	alert    func(kind, subject, message string)
	log      *slog.Logger
	settings atomic.Pointer[Settings]

	orders  chan *order
	outbox  outbox
	wake    chan struct{}
	stopped chan struct{}

	reads     singleflight.Group
	slotPrice atomic.Pointer[slotPrice]
	doubts    sync.Map // decision id to the hash that was handed out while its commit was in doubt
}

var wallet = contracts.NewFishnetWallet()

// New returns a relay that does nothing until Run.
func New(node Node, book *ledger.Ledger, s Settings, alert func(kind, subject, message string), log *slog.Logger) *Relay {
	r := &Relay{
		node: node, ledger: book, alert: alert, log: log.With("chain", s.ChainID),
		orders: make(chan *order), wake: make(chan struct{}, 1), stopped: make(chan struct{}),
	}
	r.outbox.init()
	r.Configure(s)
	return r
}

// Configure replaces the settings. ChainID must stay the same.
func (r *Relay) Configure(s Settings) {
	r.settings.Store(&s)
}

// Run relays until ctx ends. What is unfinished then is taken up by the next Run on the same ledger.
func (r *Relay) Run(ctx context.Context) {
	defer close(r.stopped)
	var running sync.WaitGroup
	running.Go(func() { r.assignNonces(ctx) })
	running.Go(func() { r.emptyOutbox(ctx) })
	(&follower{Relay: r}).run(ctx)
	running.Wait()
}

// hurry makes the follower look at the chain now.
func (r *Relay) hurry() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func element(result any, method string, args ...any) rpc.BatchElem {
	return rpc.BatchElem{Method: method, Args: args, Result: result}
}
