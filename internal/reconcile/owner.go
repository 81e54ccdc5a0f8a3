package reconcile

import (
	"context"
	"fmt"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
)

// ownerActions names, for the audit log, each event that only the owner can cause.
var ownerActions = map[string]string{
	"Paused":                   "wallet_paused",
	"Unpaused":                 "wallet_unpaused",
	"SignerUpdated":            "signer_changed",
	"Withdrawn":                "wallet_withdrawn",
	"OwnerCalled":              "owner_called",
	"OwnershipTransferStarted": "ownership_offered",
	"OwnershipTransferred":     "owner_changed",
}

// noteOwner logs what the owner did. The events tell of a hardware wallet or a multisig too.
func (w *watcher) noteOwner(ctx context.Context, log eventLog) error {
	event, err := walletABI.EventByID(log.Topics[0])
	if err != nil || ownerActions[event.Name] == "" {
		return nil
	}
	// Every argument is one word. They are left out for a wallet that indexes others than ours.
	fields, topics, data := map[string]string{}, log.Topics[1:], slices.Collect(slices.Chunk(log.Data, common.HashLength))
	if plain := len(event.Inputs.NonIndexed()); len(data) == plain && len(topics) == len(event.Inputs)-plain {
		for _, input := range event.Inputs {
			var word common.Hash
			if input.Indexed {
				word, topics = topics[0], topics[1:]
			} else {
				word, data = common.BytesToHash(data[0]), data[1:]
			}
			if fields[input.Name] = word.Big().String(); input.Type.String() == "address" {
				fields[input.Name] = common.BytesToAddress(word[:]).Hex()
			}
		}
	}
	id := crypto.Keccak256Hash(fmt.Append(nil, w.ChainID, log.TxHash, log.Topics, log.Data)).Hex()
	return w.Ledger.NoteActionOnce(ctx, id, map[string]any{
		"action": ownerActions[event.Name], "chain_id": w.ChainID, "wallet": log.Wallet, "tx_hash": log.TxHash, "event": fields,
	})
}
