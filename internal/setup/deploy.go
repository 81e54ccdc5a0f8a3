package setup

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/config"
)

// Deployment is a wallet that was mined.
type Deployment struct {
	Wallet  common.Address
	TxHash  common.Hash
	ChainID uint64
}

// Deploy creates the wallet on a chain, or on the first for 0, at the relayer's cost, and records it
// in the file. If the wallet was mined but a later step failed, it returns both wallet and error.
func (s *Site) Deploy(ctx context.Context, chainID uint64, owner common.Address) (Deployment, error) {
	chain, err := s.chain(chainID)
	if err != nil {
		return Deployment{}, err
	}
	signer, err := s.addressOf(ctx, "keys.signer", s.Config.Keys.Signer)
	if err != nil {
		return Deployment{}, err
	}
	relayer, err := s.OpenKey(ctx, "keys.relayer", s.Config.Keys.Relayer)
	if err != nil {
		return Deployment{}, err
	}
	defer relayer.Close()
	if err := checkOwner(owner, signer, relayer.Address()); err != nil {
		return Deployment{}, err
	}
	node, err := s.connect(ctx, chain)
	if err != nil {
		return Deployment{}, err
	}
	defer node.Close()
	if err := s.checkVacant(ctx, node, chain); err != nil {
		return Deployment{}, err
	}

	from := sender{node, chain, relayer, "relayer", s.Sent}
	tx, err := from.sign(ctx, nil, append(common.FromHex(contracts.FishnetWalletMetaData.Bin), walletABI.PackConstructor(owner, signer)...))
	if err != nil {
		return Deployment{}, err
	}
	wallet := crypto.CreateAddress(relayer.Address(), tx.Nonce())
	byHand := fmt.Sprintf("set %s = %q in %s", chain.WalletKey, wallet, s.Config.Path)
	if err := from.mine(ctx, tx); errors.Is(err, errPending) {
		return Deployment{}, fmt.Errorf("%w. If it succeeds, %s", err, byHand)
	} else if err != nil {
		return Deployment{}, err
	}

	deployment := Deployment{wallet, tx.Hash(), chain.ID}
	if err := s.record(chain, wallet); err != nil {
		return deployment, fmt.Errorf("the wallet is deployed, but not recorded: %w. Do not deploy again; %s", err, byHand)
	}
	// A provider may serve the receipt from one node and the code from another that lags.
	if !poll(ctx, chain.Relay.Poll, 30*time.Second, func() bool {
		_, err = VerifyWallet(ctx, node, wallet, signer)
		return err == nil
	}) {
		return deployment, fmt.Errorf("the wallet is deployed and recorded, but does not verify; run `fishnet-rpc check` before you fund it: %w", err)
	}
	return deployment, nil
}

func checkOwner(owner, signer, relayer common.Address) error {
	const advice = "name an account whose key Fishnet does not hold, such as a hardware wallet or a multisig"
	switch owner {
	case common.Address{}:
		return errors.New("the owner cannot be the zero address; " + advice)
	case signer:
		return fmt.Errorf("the owner cannot be the signer %s, which it must be able to replace; %s", owner, advice)
	case relayer:
		return fmt.Errorf("the owner cannot be the relayer %s, which could then take everything; %s", owner, advice)
	}
	return nil
}

// checkVacant refuses to replace a recorded wallet. One that a further chain only inherits, and that
// has no code there, is not that chain's wallet.
func (s *Site) checkVacant(ctx context.Context, node Node, chain config.Chain) error {
	if chain.Rules.Wallet == (common.Address{}) {
		return nil
	}
	if chain.SharedWallet && len(s.Config.Chains) > 1 {
		if _, err := readWallet(ctx, node, chain.Rules.Wallet); errors.Is(err, ErrNoWallet) {
			return nil
		}
	}
	return fmt.Errorf("chain %d already has wallet %s; to replace it, withdraw its funds, remove verifying_contract from %s and deploy again",
		chain.ID, chain.Rules.Wallet, s.Config.Path)
}

func (s *Site) record(before config.Chain, wallet common.Address) error {
	return edit(s.Config.Path, func(c *config.Config) (config.Change, error) {
		now, ok := c.Chain(before.ID)
		if !ok || now.Rules.Wallet != before.Rules.Wallet {
			return config.Change{}, fmt.Errorf("the settings of chain %d changed meanwhile", before.ID)
		}
		return config.Change{Key: now.WalletKey, Value: wallet.Hex()}, nil
	})
}
