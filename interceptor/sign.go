package interceptor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/permits"
)

// approve asks the P-256 key about one permit or message.
type approve func(now time.Time) (permits.Proof, error)

// sign makes the signature, which stays in this process until the next step has stored it.
func (i *Interceptor) sign(ctx context.Context, a *action) (err error) {
	d := a.decision
	var digest common.Hash
	var ask approve
	if a.route == ledger.RouteTypedData {
		digest = permits.MessageDigest(d.Wallet, d.ChainID, d.Grant.Digest)
		ask = func(now time.Time) (permits.Proof, error) {
			return a.Approver.ApproveMessage(ctx, d.Wallet, d.ChainID, d.Grant.Digest, now)
		}
	} else {
		a.permit = permitOf(d)
		if digest, err = a.permit.Digest(); err != nil {
			return err
		}
		d.Grant.Digest, d.Grant.Used = digest, ledger.Probe{To: d.Wallet, Data: wallet.PackUsedNonces(a.permit.Nonce)}
		ask = func(now time.Time) (permits.Proof, error) { return a.Approver.ApprovePermit(ctx, a.permit, now) }
	}

	a.signature, err = a.signApproved(ctx, digest, ask, func(proof permits.Proof) (err error) {
		if d.Grant.Proof, err = json.Marshal(proof); err != nil {
			return err
		}
		d.Grant.ReplayKey = proof.ReplayKey()
		if err = i.parts.Ledger.Revise(ctx, d); errors.Is(err, ledger.ErrReplayed) {
			return deny(policy.LimitApproval, "this very message has been approved and signed before")
		}
		return err
	})
	return err
}

// SignNoOp signs a permit with which the relay burns a nonce. It moves nothing and so is charged
// nothing, but it needs approval like any other.
func (s *Settings) SignNoOp(ctx context.Context, permit permits.Permit) (signature []byte, proof json.RawMessage, err error) {
	digest, err := permit.Digest()
	if err != nil {
		return nil, nil, err
	}
	signature, err = s.signApproved(ctx, digest,
		func(now time.Time) (permits.Proof, error) { return s.Approver.ApprovePermit(ctx, permit, now) },
		func(p permits.Proof) (err error) {
			proof, err = json.Marshal(p)
			return err
		})
	return signature, proof, err
}

// signApproved is the one place where the signer's key is used.
func (s *Settings) signApproved(ctx context.Context, digest common.Hash, ask approve, keep func(permits.Proof) error) ([]byte, error) {
	if s.Config.Approval.Enabled {
		if s.Approver == nil {
			return nil, deny(policy.LimitApproval, "approval is on, but there is no approval key")
		}
		proof, err := ask(time.Now())
		if err != nil {
			return nil, deny(policy.LimitApproval, "the approval key did not sign: %v", err)
		}
		if err := keep(proof); err != nil {
			return nil, err
		}
		if proof.Expired(time.Now()) {
			return nil, deny(policy.LimitApproval, "the approval took longer than ttl_seconds")
		}
	}
	signature, err := s.Signer.SignDigest(ctx, digest)
	if err != nil {
		return nil, fmt.Errorf("the signer's key did not sign: %w", err)
	}
	return signature, nil
}

func permitOf(d *ledger.Decision) permits.Permit {
	return permits.Permit{
		Wallet: d.Wallet, ChainID: d.ChainID, Nonce: new(big.Int).SetUint64(d.Grant.Nonce), Expiry: d.Grant.Expiry,
		Target: d.Grant.Target, Value: ledger.Wei(d.Grant.Value), CalldataHash: d.Grant.DataHash, PolicyHash: d.Grant.Policy,
	}
}

// relay stores the transaction that runs the permit, and broadcasts it.
func (i *Interceptor) relay(ctx context.Context, a *action) (err error) {
	a.decision.TxHash, err = i.parts.Relay.Submit(ctx, a.decision.Clone(), a.plan, a.permit, a.call.Data, a.signature)
	return err
}

// handOut records that the caller holds the signature. From then on only the chain can refund it.
func (i *Interceptor) handOut(ctx context.Context, a *action) error {
	d := a.decision
	d.State, d.Grant.Signature = ledger.Issued, a.signature
	if a.route == ledger.RouteTypedData && !a.authorization.Spends {
		d.State, d.Open = ledger.Recorded, false
	}
	return i.parts.Ledger.Revise(ctx, d)
}
