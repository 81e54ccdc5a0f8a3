package ledger

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// ErrHoldGone means that a hold has expired, been answered, or is no longer the one that was shown.
var ErrHoldGone = errors.New("this request is no longer waiting for approval")

const maxHoldsPerAgent = 20

// priceDrift is how much dearer than what the operator saw a call may be when it is sent again.
var priceDrift = decimal.New(105, -2)

// Human says which requests a person must approve.
type Human struct {
	AboveUSD decimal.Decimal // 0 is off
	TTL      time.Duration
}

func (h Human) needed(i Intent) bool {
	return h.AboveUSD.IsPositive() && (!i.Priced || i.CostUSD.GreaterThan(h.AboveUSD))
}

// HoldState is the operator's answer so far.
type HoldState string

// The states of a hold.
const (
	HoldWaiting  HoldState = "waiting"
	HoldApproved HoldState = "approved"
	HoldRejected HoldState = "rejected"
)

// Hold is a request that waits for a person.
type Hold struct {
	ID string `json:"id"`
	Intent
	State HoldState     `json:"state"`
	Salt  string        `json:"salt"` // tells this hold from an earlier one for the same calls
	At    time.Time     `json:"at"`
	Until time.Time     `json:"until"`
	TTL   time.Duration `json:"ttl"`
}

// Challenge is what a passkey signs to approve this hold: these calls, at this cost, this once.
func (h Hold) Challenge() []byte {
	sum := sha256.Sum256(fmt.Appendf(nil, "fishnet-human-approval-v1|%s|%s|%t|%s", h.ID, h.CostUSD, h.Priced, h.Salt))
	return sum[:]
}

func (h Hold) covers(i Intent, now time.Time) bool {
	return h.State == HoldApproved && now.Before(h.Until) && (i.Priced || !h.Priced) &&
		i.CostUSD.LessThanOrEqual(h.CostUSD.Mul(priceDrift)) && !slices.ContainsFunc(i.Assets, h.exceededBy)
}

// exceededBy holds an asset that adds nothing to the cost to the amount that was shown. The same
// calls may take more when they are simulated again.
func (h Hold) exceededBy(asset policy.Asset) bool {
	if asset.TotalUSD.Valid {
		return false
	}
	amount, err := decimal.NewFromString(asset.Raw)
	return err != nil || !slices.ContainsFunc(h.Assets, func(shown policy.Asset) bool {
		most, err := decimal.NewFromString(shown.Raw)
		return err == nil && shown.Token == asset.Token && amount.LessThanOrEqual(most.Mul(priceDrift))
	})
}

// HeldError means that a person must approve the request first.
type HeldError struct {
	Hold Hold // zero from Check
	New  bool
}

func (*HeldError) Error() string { return "the operator must approve this request" }

// holdID names what the operator is asked about. For a signature that is its contract, payees and
// amounts, and not its digest: a client that asks again picks a new nonce and deadline.
func holdID(i Intent) string {
	var terms any = i.Calls
	if i.Route == RouteTypedData && len(i.Calls) == 1 {
		signed := []any{i.Calls[0].To, i.Action, i.Details}
		for _, asset := range i.Assets {
			signed = append(signed, asset.Token, asset.Raw)
		}
		terms = signed
	}
	asked, _ := json.Marshal([]any{i.Agent, i.Route, i.ChainID, i.Wallet, terms}) // plain values cannot fail
	sum := sha256.Sum256(asked)
	return hex.EncodeToString(sum[:])
}

func holdKey(id string) string {
	return "hold/" + id
}

// spendHold uses up the operator's approval of c. Without one, it returns the hold that waits for it.
func (w writing) spendHold(c Claim) (*HeldError, error) {
	if !c.Human.needed(c.Intent) {
		return nil, nil
	}
	id := holdID(c.Intent)
	hold, err := load[Hold](w, holdKey(id))
	switch {
	case err != nil:
		return nil, err
	case hold.covers(c.Intent, w.now):
		w.tx.Delete(holdKey(id))
		return nil, nil
	case hold.State != HoldApproved && w.now.Before(hold.Until):
		return &HeldError{Hold: hold}, nil
	}

	all, err := w.holds()
	if err != nil {
		return nil, err
	}
	own := 0
	for _, other := range all {
		if !w.now.Before(other.Until) {
			w.tx.Delete(holdKey(other.ID))
		} else if other.Agent == c.Agent && other.ID != id {
			own++
		}
	}
	if own >= maxHoldsPerAgent {
		reason := fmt.Sprintf("%d requests of this agent already wait for the operator", own)
		return nil, &policy.Denial{Limit: policy.LimitApproval, Reason: reason}
	}
	hold = Hold{ID: id, Intent: c.Intent, State: HoldWaiting, Salt: rand.Text(), At: w.now, Until: w.now.Add(c.Human.TTL), TTL: c.Human.TTL}
	return &HeldError{Hold: hold, New: true}, kv.SetJSON(w.tx, holdKey(id), hold)
}

func (r *reading) holds() (all []Hold, err error) {
	err = r.Scan(kv.Range{Prefix: holdKey("")}, func(_ string, value []byte) (bool, error) {
		all = append(all, Hold{})
		return true, json.Unmarshal(value, &all[len(all)-1])
	})
	return all, err
}

// Holds returns the holds that have not expired.
func (l *Ledger) Holds(ctx context.Context) ([]Hold, error) {
	return fetch(ctx, l, func(r *reading) (live []Hold, err error) {
		all, err := r.holds()
		for _, hold := range all {
			if r.now.Before(hold.Until) {
				live = append(live, hold)
			}
		}
		return live, err
	})
}

// AnswerHold approves or rejects the hold that the operator was shown. Evidence goes to the audit log.
func (l *Ledger) AnswerHold(ctx context.Context, shown Hold, answer HoldState, evidence any) error {
	if answer != HoldApproved && answer != HoldRejected {
		return fmt.Errorf("a hold is %s or %s, not %.20q", HoldApproved, HoldRejected, answer)
	}
	return l.update(ctx, func(w writing) error {
		hold, err := load[Hold](w, holdKey(shown.ID))
		if err != nil {
			return err
		}
		if hold.State != HoldWaiting || hold.Salt != shown.Salt || !w.now.Before(hold.Until) {
			return ErrHoldGone
		}
		hold.State, hold.Until = answer, w.now.Add(hold.TTL)
		if err := kv.SetJSON(w.tx, holdKey(hold.ID), hold); err != nil {
			return err
		}
		return audit.Append(w.tx, w.now, audit.KindOperator, map[string]any{
			"action": "hold_" + string(answer), "hold": hold.ID, "salt": hold.Salt, "agent": hold.Agent,
			"chain_id": hold.ChainID, "calls": hold.Calls, "cost_usd": hold.Cost(), "evidence": evidence,
		})
	})
}
