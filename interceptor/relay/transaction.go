package relay

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/params"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/permits"
)

// A permit's nonce is burned by a permit that sends nothing to an address without code. Its policy
// hash marks it, so that its event is never taken for the real permit's.
var (
	burnTarget = common.HexToAddress("0x000000000000000000000000000000000000dEaD")
	burnMark   = crypto.Keccak256Hash([]byte("fishnet-burn-v1"))
)

// IsBurn reports whether an ActionExecuted event comes from a no-op that burned a permit's nonce.
func IsBurn(event *contracts.FishnetWalletActionExecuted) bool {
	return event.PolicyHash == burnMark && event.Target == burnTarget && event.Value.Sign() == 0
}

// draft is a transaction without its nonce.
type draft struct {
	Plan
	to      common.Address
	data    []byte
	cancels bool
}

func packExecute(p permits.Permit, data, signature []byte) []byte {
	return wallet.PackExecute(p.Target, p.Value, data, contracts.FishnetWalletFishnetPermit{
		Wallet: p.Wallet, ChainId: p.ChainID, Nonce: p.Nonce, Expiry: new(big.Int).SetUint64(p.Expiry),
		Target: p.Target, Value: p.Value, CalldataHash: p.CalldataHash, PolicyHash: p.PolicyHash,
	}, signature)
}

// burn drafts the no-op that uses up d's permit nonce, and notes its approval in d.
func (c *Conditions) burn(ctx context.Context, d *ledger.Decision) (draft, error) {
	permit := permits.Permit{
		Wallet: d.Wallet, ChainID: d.ChainID, Nonce: new(big.Int).SetUint64(d.Grant.Nonce),
		Expiry: d.Grant.Expiry + uint64(time.Hour.Seconds()),
		Target: burnTarget, Value: new(big.Int), CalldataHash: crypto.Keccak256Hash(), PolicyHash: burnMark,
	}
	signature, proof, err := c.settings.Sign(ctx, permit)
	if err != nil {
		return draft{}, fmt.Errorf("signing the no-op permit: %w", err)
	}
	d.Grant.BurnProof = proof
	plan := c.plan(params.TxGas+permitGas+callGas+c.slotGas*6/5, executeSize)
	return draft{plan, d.Wallet, packExecute(permit, nil, signature), true}, nil
}

// filler drafts a transaction that only uses up a nonce of the relayer.
func (c *Conditions) filler() draft {
	return draft{Plan: c.plan(params.TxGas, 0), to: c.settings.Key.Address(), cancels: true}
}

// redraft drafts a stored transaction again, at today's fees.
func (c *Conditions) redraft(tx *types.Transaction, cancels bool) draft {
	plan := c.plan(0, len(tx.Data()))
	plan.gas = tx.Gas()
	return draft{plan, *tx.To(), tx.Data(), cancels}
}

func (s *Settings) sign(ctx context.Context, t draft, nonce uint64, now time.Time) (ledger.Attempt, error) {
	chainID := new(big.Int).SetUint64(s.ChainID)
	scheme := types.NewLondonSigner(chainID)
	tx := types.NewTx(&types.DynamicFeeTx{ChainID: chainID, Nonce: nonce, GasTipCap: t.tip, GasFeeCap: t.cap, Gas: t.gas, To: &t.to, Data: t.data})
	signature, err := s.Key.SignDigest(ctx, scheme.Hash(tx))
	if err != nil {
		return ledger.Attempt{}, fmt.Errorf("the relayer's key did not sign: %w", err)
	}
	signature[crypto.RecoveryIDOffset] -= 27
	if tx, err = tx.WithSignature(scheme, signature); err != nil {
		return ledger.Attempt{}, err
	}
	raw, err := tx.MarshalBinary()
	return ledger.Attempt{Hash: tx.Hash(), Raw: raw, Cancels: t.cancels, At: now}, err
}

func decodeAttempt(a ledger.Attempt) (*types.Transaction, error) {
	tx := new(types.Transaction)
	if err := tx.UnmarshalBinary(a.Raw); err != nil {
		return nil, fmt.Errorf("stored transaction %s: %w", a.Hash, err)
	}
	return tx, nil
}

// lastExecute returns the newest attempt that runs d's own permit.
func lastExecute(d *ledger.Decision) (ledger.Attempt, bool) {
	for _, slot := range slices.Backward(d.Slots) {
		for _, attempt := range slices.Backward(slot.Attempts) {
			if !attempt.Cancels {
				return attempt, true
			}
		}
	}
	return ledger.Attempt{}, false
}

// addAttempt puts an attempt last in a slot. The one before, if of the same kind, is never sent again.
func addAttempt(slot *ledger.Slot, attempt ledger.Attempt, plan Plan) {
	if n := len(slot.Attempts); n > 0 && slot.Attempts[n-1].Cancels == attempt.Cancels {
		slot.Attempts[n-1].Raw = nil
	}
	slot.Attempts = append(slot.Attempts, attempt)
	slot.Wei = decimal.Max(slot.Wei, decimal.NewFromBigInt(plan.MaxWei(), 0))
}

func totalGas(d *ledger.Decision) {
	d.Gas.Wei = decimal.Zero
	for _, slot := range d.Slots {
		d.Gas.Wei = d.Gas.Wei.Add(slot.Wei)
	}
}
