package relay

import (
	"context"
	"errors"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const settleTimeout = time.Second

// answerInDoubt finds out whether an unconfirmed commit took effect. While that cannot be known, an
// error would invite a second payment, and the transaction's hash may be lost with this process. So
// the caller gets the decision's stand-in hash, which any instance can look up.
func (r *Relay) answerInDoubt(ctx context.Context, d *ledger.Decision, cause error) (common.Hash, error) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), settleTimeout)
	defer cancel()
	switch settled, err := r.ledger.Abandon(ctx, d.ID, cause.Error(), common.Hash{}); {
	case err != nil:
		r.doubts.Store(d.ID, d.StandIn())
		return d.StandIn(), nil
	case settled.State == ledger.Abandoned:
		return common.Hash{}, cause
	}
	r.hurry()
	return d.TxHash, nil
}

// SettleDoubts records the stand-in hashes that this process has handed out, so that a repeat of the
// request gets the same. What was not stored after all is refunded.
func (r *Relay) SettleDoubts(ctx context.Context) (err error) {
	r.doubts.Range(func(id, hash any) bool {
		for err = ledger.ErrStale; errors.Is(err, ledger.ErrStale); {
			err = r.settleDoubt(ctx, id.(uint64), hash.(common.Hash))
		}
		if err == nil {
			r.doubts.Delete(id)
		}
		return err == nil
	})
	return err
}

func (r *Relay) settleDoubt(ctx context.Context, id uint64, hash common.Hash) error {
	d, err := r.ledger.Abandon(ctx, id, "the store failed before it was relayed", hash)
	if err != nil || d.TxHash == hash {
		return err
	}
	d.TxHash = hash
	return r.ledger.Revise(ctx, d)
}
