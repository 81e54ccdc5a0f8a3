package reconcile

import (
	"context"
	"fmt"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/relay"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// Kind is how the chain and the ledger differ.
type Kind string

// The kinds of finding.
const (
	Unknown   Kind = "unknown"   // no record has the event's nonce
	Mismatch  Kind = "mismatch"  // a record has its nonce, but is of something else
	Missing   Kind = "missing"   // recorded as executed, but there is no event
	Unchecked Kind = "unchecked" // the event matches, but the node cannot show its calldata
)

// Finding is one execution that the chain and the ledger do not plainly agree on.
type Finding struct {
	Kind     Kind        `json:"kind"`
	Nonce    string      `json:"nonce"`
	Block    uint64      `json:"block,omitempty"`
	TxHash   common.Hash `json:"tx_hash,omitzero"`
	Decision uint64      `json:"decision,omitempty"`
	Detail   string      `json:"detail"`
}

// Foreign reports whether the wallet executed something that this ledger did not allow.
func (f Finding) Foreign() bool { return f.Kind == Unknown || f.Kind == Mismatch }

// judge returns nil for an event that the ledger accounts for.
func judge(ctx context.Context, node Node, book *ledger.Ledger, chainID uint64, e execution) (*Finding, error) {
	var d *ledger.Decision
	if e.Nonce.IsUint64() {
		var err error
		if d, err = book.ByNonce(ctx, chainID, e.Wallet, e.Nonce.Uint64()); err != nil {
			return nil, err
		}
	}
	finding := func(kind Kind, why string) *Finding {
		f := &Finding{Kind: kind, Nonce: e.Nonce.String(), Block: uint64(e.Block), TxHash: e.TxHash}
		f.Detail = fmt.Sprintf("transaction %s called %s with %s wei under nonce %s; %s", e.TxHash, e.Target, e.Value, e.Nonce, why)
		if d != nil {
			f.Decision = d.ID
		}
		return f
	}
	if d == nil {
		return finding(Unknown, "no permit on record has that nonce"), nil
	}
	if why := contradiction(d, e); why != "" {
		return finding(Mismatch, fmt.Sprintf("decision %d has that nonce, but %s", d.ID, why)), nil
	}
	if isBurn(e) || attempted(d, func(a ledger.Attempt) bool { return a.Hash == e.TxHash }) {
		return nil, nil
	}

	// Someone else submitted it. The event does not hold the calldata, where a token's payee is.
	switch digest, shown, err := executedDigest(ctx, node, e); {
	case err != nil:
		return nil, err
	case !shown:
		return finding(Unchecked, fmt.Sprintf("it matches decision %d, but came through a contract, and the node does not trace calls", d.ID)), nil
	case digest != d.Grant.Digest:
		return finding(Mismatch, fmt.Sprintf("decision %d has that nonce, but other calldata or another expiry", d.ID)), nil
	}
	return nil, nil
}

// contradiction says why the event cannot come from d, or returns "".
func contradiction(d *ledger.Decision, e execution) string {
	switch {
	case isBurn(e):
		// Whoever has the key can copy the mark. The relay stores its own no-op before sending it.
		if !attempted(d, func(a ledger.Attempt) bool { return a.Cancels }) {
			return "the relayer never cancelled it"
		}
	case d.State == ledger.Reserved || d.State == ledger.Abandoned:
		return "its permit never left the server"
	case e.Target != d.Grant.Target:
		return fmt.Sprintf("the target %s", d.Grant.Target)
	case e.Value.Cmp(ledger.Wei(d.Grant.Value)) != 0:
		return fmt.Sprintf("a value of %s wei", ledger.Wei(d.Grant.Value))
	case e.PolicyHash != d.Grant.Policy:
		return "another policy hash"
	case d.State.Dead():
		return fmt.Sprintf("is %s, and its spend was given back", d.State)
	}
	return ""
}

func isBurn(e execution) bool { return relay.IsBurn(e.FishnetWalletActionExecuted) }

func attempted(d *ledger.Decision, match func(ledger.Attempt) bool) bool {
	return slices.ContainsFunc(d.Slots, func(slot ledger.Slot) bool { return slices.ContainsFunc(slot.Attempts, match) })
}
