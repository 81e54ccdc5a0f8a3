package relay

import (
	"cmp"
	"context"
	"slices"

	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// Backlog is what the wallet will have done soon, on top of Block.
type Backlog struct {
	Block   uint64
	Relayed []ledger.Call // in the order in which they will run
	Issued  []ledger.Call // of permits that their holders have not been seen to run
}

// Backlog returns the wallet's calls that are approved but not mined.
func (r *Relay) Backlog(ctx context.Context) (Backlog, error) {
	s := r.settings.Load()
	open, _, err := r.ledger.Open(ctx, s.ChainID)
	if err != nil {
		return Backlog{}, err
	}
	var head header
	var mined hexutil.Uint64
	if err := r.node.CallContext(ctx, &head, "eth_getBlockByNumber", "latest", false); err != nil {
		return Backlog{}, err
	}
	if err := r.node.CallContext(ctx, &mined, "eth_getTransactionCount", s.Key.Address(), head.pin()); err != nil {
		return Backlog{}, err
	}

	backlog := Backlog{Block: uint64(head.Number)}
	last := func(d *ledger.Decision) ledger.Slot { return d.Slots[len(d.Slots)-1] }
	var relayed []*ledger.Decision
	for _, d := range open {
		switch {
		case d.State == ledger.Pending && last(d).Nonce >= uint64(mined) && !last(d).Latest().Cancels:
			relayed = append(relayed, d)
		case d.State == ledger.Issued && d.Route == ledger.RoutePermit && d.Verdict == ledger.Verdict{}:
			backlog.Issued = append(backlog.Issued, d.Calls...)
		}
	}
	slices.SortFunc(relayed, func(a, b *ledger.Decision) int { return cmp.Compare(last(a).Nonce, last(b).Nonce) })
	for _, d := range relayed {
		backlog.Relayed = append(backlog.Relayed, d.Calls...)
	}
	return backlog, nil
}
