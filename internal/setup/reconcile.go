package setup

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/reconcile"
)

// StoreURL returns [storage] url with its secrets filled in.
func (s *Site) StoreURL() (string, error) { return s.Config.StorageURL(s.vault.Get) }

// Reconcile compares the ledger in store with a wallet's events. A zero wallet is the configured one.
func (s *Site) Reconcile(ctx context.Context, store kv.Store, chainID uint64, wallet common.Address, span reconcile.Span) (reconcile.Report, error) {
	chain, err := s.chain(chainID)
	if err != nil {
		return reconcile.Report{}, err
	}
	if wallet = cmp.Or(wallet, chain.Rules.Wallet); wallet == (common.Address{}) {
		return reconcile.Report{}, fmt.Errorf("chain %d has no wallet yet; run `fishnet-rpc deploy`", chain.ID)
	}
	pool, err := s.connect(ctx, chain)
	if err != nil {
		return reconcile.Report{}, err
	}
	defer pool.Close()
	report, err := reconcile.Run(ctx, reconcile.Options{
		Node: pool, Ledger: ledger.New(store), Store: store, ChainID: chain.ID, Wallet: func() common.Address { return wallet },
	}, span)
	if err != nil {
		return report, fromNode(fmt.Sprintf("chain %d", chain.ID), err)
	}
	return report, nil
}
