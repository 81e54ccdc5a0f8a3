package ledger

import (
	"context"
	"maps"
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const tokensKey = "tokens"

// AdoptTokens logs the holders whose token was added, replaced or revoked since the last call. The
// policy hash leaves tokens out, so nothing else would. The first call only notes them.
func (l *Ledger) AdoptTokens(ctx context.Context, hashes map[string]common.Hash) error {
	return l.update(ctx, func(w writing) error {
		var last map[string]common.Hash
		known, err := kv.GetJSON(w.tx, tokensKey, &last)
		if err != nil || known && maps.Equal(last, hashes) {
			return err
		}
		if err := kv.SetJSON(w.tx, tokensKey, hashes); err != nil || !known {
			return err
		}
		holders := slices.AppendSeq(slices.Collect(maps.Keys(last)), maps.Keys(hashes))
		slices.Sort(holders)
		for _, holder := range slices.Compact(holders) {
			action := "token_replaced"
			switch was, now := last[holder], hashes[holder]; {
			case was == now:
				continue
			case was == common.Hash{}:
				action = "token_added"
			case now == common.Hash{}:
				action = "token_revoked"
			}
			if err := audit.Append(w.tx, w.now, audit.KindOperator, map[string]any{"action": action, "holder": holder}); err != nil {
				return err
			}
		}
		return nil
	})
}
