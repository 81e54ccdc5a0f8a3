package ledger

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

var standInMark = crypto.Keccak256([]byte("fishnet-stand-in-v1"))[:8]

// StandIn returns a hash by which ByHash finds d, although only its reservation may have been stored.
// It is handed out in place of a transaction's hash when the commit of that transaction is in doubt.
func (d *Decision) StandIn() (hash common.Hash) {
	copy(hash[8:24], crypto.Keccak256(fmt.Appendf(nil, "%d %x %d", d.ChainID, d.Wallet, d.Grant.Nonce)))
	copy(hash[:8], standInMark)
	binary.BigEndian.PutUint64(hash[24:], d.ID)
	return hash
}

func isStandIn(hash common.Hash) bool {
	return bytes.HasPrefix(hash[:], standInMark)
}

func (l *Ledger) byStandIn(ctx context.Context, chainID uint64, hash common.Hash) (*Decision, error) {
	d, err := l.Decision(ctx, binary.BigEndian.Uint64(hash[24:]))
	// A restored store uses ids again, but never a permit's nonce.
	if errors.Is(err, ErrNotFound) || err == nil && (d.ChainID != chainID || d.Grant.Nonce == 0 || d.StandIn() != hash) {
		return nil, nil
	}
	return d, err
}
