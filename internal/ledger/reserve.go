package ledger

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// Refusals that are about the relayer, not the policy. Nothing was charged.
var (
	ErrQueueFull   = errors.New("too many transactions and permits are pending")
	ErrRelayerPoor = errors.New("the relayer has too little ETH for gas")
)

// Claim asks for room under the limits.
type Claim struct {
	Intent
	Cost        policy.Cost
	Limits      policy.Limits // of everyone together
	AgentLimits policy.Limits // of this agent alone
	Human       Human
	Keys        []Key

	Grant       Grant // Reserve adds the nonce, unless the route is typed data
	RandomNonce bool
	ChainTime   time.Time

	Gas        Gas      // zero when nothing is relayed
	RelayerWei *big.Int // the relayer's balance; nil when nothing is relayed
	MaxPending int
}

// Reservation is the answer to a claim.
type Reservation struct {
	*Decision
	Repeat   bool            // a key had been used, and Decision is the first result
	SpentUSD decimal.Decimal // by everyone in this window, the claim included
}

// Reserve checks the limits and records the spend in one step. It returns a *policy.Denial, which
// it does not record, when a limit is in the way, and a *HeldError when a person must approve.
func (l *Ledger) Reserve(ctx context.Context, c Claim) (Reservation, error) {
	var result Reservation
	var held *HeldError
	err := l.update(ctx, func(w writing) (err error) {
		result, held = Reservation{}, nil
		if result.Decision, err = w.recall(c.Keys); err != nil || result.Decision != nil {
			result.Repeat = true
			return err
		}
		if result.SpentUSD, err = w.check(c); err != nil {
			return err
		}
		// A new hold must be committed, so it cannot be the transaction's error.
		if held, err = w.spendHold(c); err != nil || held != nil {
			return err
		}
		result.Decision, err = w.reserve(c)
		return err
	})
	switch {
	case err != nil:
		return Reservation{}, err
	case held != nil:
		return Reservation{}, held
	}
	return result, nil
}

// Check returns the error that Reserve would return now, and changes nothing.
func (l *Ledger) Check(ctx context.Context, c Claim) error {
	return l.view(ctx, func(r *reading) error {
		if _, err := r.check(c); err != nil || !c.Human.needed(c.Intent) {
			return err
		}
		hold, err := load[Hold](r, holdKey(holdID(c.Intent)))
		if err != nil || hold.covers(c.Intent, r.now) {
			return err
		}
		return &HeldError{}
	})
}

func (r *reading) check(c Claim) (spentAfter decimal.Decimal, err error) {
	if err := cmp.Or(r.running(), believe("the store's", r.Now()), believe("the chain's", c.ChainTime), c.valid()); err != nil {
		return spentAfter, err
	}
	all, err := r.usage(everyone, c.Limits.Rolling)
	if err != nil {
		return spentAfter, err
	}
	if denial := c.Limits.Afford(c.Cost, c.Gas.USD(), all, r.now, ""); denial != nil {
		return spentAfter, denial
	}
	c.AgentLimits.Rolling = c.ownWindowRolls()
	own, err := r.usage(agentScope(c.Agent), c.AgentLimits.Rolling)
	if err != nil {
		return spentAfter, err
	}
	if denial := c.AgentLimits.Afford(c.Cost, c.Gas.USD(), own, r.now, c.Agent); denial != nil {
		return spentAfter, denial
	}

	lane, err := load[lane](r, laneKey(c.ChainID))
	if err != nil {
		return spentAfter, err
	}
	if c.MaxPending > 0 && lane.Open >= c.MaxPending {
		return spentAfter, fmt.Errorf("%w: max_pending is %d", ErrQueueFull, c.MaxPending)
	}
	if need := lane.HeldWei.Add(c.Gas.Wei); c.RelayerWei != nil && need.BigInt().Cmp(c.RelayerWei) > 0 {
		return spentAfter, fmt.Errorf("%w: it has %s ETH, and this and the pending transactions may need %s",
			ErrRelayerPoor, decimal.NewFromBigInt(c.RelayerWei, -18), need.Shift(-18))
	}
	return all.SpentUSD.Add(c.CostUSD), nil
}

// valid refuses what would credit the budget, or be stored in a form that cannot be read back.
func (c Claim) valid() error {
	switch {
	case c.CostUSD.IsNegative() || c.Gas.USD().IsNegative():
		return fmt.Errorf("a cost of $%s with $%s of gas is negative, so nothing is signed", c.CostUSD, c.Gas.USD())
	case !isUint256(c.Grant.Value) || slices.ContainsFunc(c.Calls, func(call Call) bool { return !isUint256(call.Value) }):
		return errors.New("a call's value does not fit uint256, so nothing is signed")
	}
	return nil
}

func (c Claim) ownWindowRolls() bool {
	return c.Limits.Rolling || c.AgentLimits.Rolling
}

func (w writing) reserve(c Claim) (*Decision, error) {
	w.head.LastID++
	d := &Decision{ID: w.head.LastID, At: w.now, Intent: c.Intent, State: Reserved, Grant: c.Grant, Gas: c.Gas, Open: true}
	for _, limit := range []GasCap{
		{everyone, c.Limits.DailyGasCapUSD, c.Limits.Rolling},
		{agentScope(c.Agent), c.AgentLimits.DailyGasCapUSD, c.ownWindowRolls()},
	} {
		if limit.USD.IsPositive() && c.Gas.Wei.IsPositive() {
			d.Gas.Caps = append(d.Gas.Caps, limit)
		}
	}
	if c.Route != RouteTypedData {
		if err := w.assignNonce(d, c); err != nil {
			return nil, err
		}
	}
	// Taking an approval back neither waits for the cooldown nor starts one.
	if !c.Cost.Revokes {
		if err := w.changePace(d.Agent, func(p *pace) { *p = pace{ID: d.ID, At: w.now, Before: p.At} }); err != nil {
			return nil, err
		}
	}
	w.tx.Set(openKey(d.ChainID, d.ID), []byte{1})
	return d, errors.Join(
		w.charge(d, 1),
		w.chargeGas(d),
		change(w.tx, laneKey(d.ChainID), func(l *lane) {
			if l.Open++; l.Open == 1 {
				l.Floor = d.ID
			}
			l.HeldWei = l.HeldWei.Add(d.Gas.Wei)
		}),
		w.sweepKeys(),
		w.remember(c.Keys, d.ID),
		kv.SetJSON(w.tx, decisionKey(d.ID), d),
		audit.Append(w.tx, w.now, audit.KindDecision, d.Report()),
	)
}

// maxNonce is the largest integer that JavaScript reads exactly.
const maxNonce = 1<<53 - 1

// assignNonce counts from the time in microseconds, which stays below maxNonce until 2255. No store
// commits a million permits a second, so a lost or restored one starts above every nonce it used.
// The chain's time stands in where the clock is behind as well. It stays the same for a whole block,
// so the clock still gives the microseconds.
func (w writing) assignNonce(d *Decision, c Claim) error {
	micros := uint64(max(w.now.Unix(), c.ChainTime.Unix(), 0))*1e6 + uint64(w.now.Nanosecond()/1e3)
	for {
		if c.RandomNonce {
			n, err := rand.Int(rand.Reader, big.NewInt(maxNonce))
			if err != nil {
				return err
			}
			d.Grant.Nonce = n.Uint64() + 1
		} else {
			d.Grant.Nonce = max(w.head.LastNonce+1, micros)
			w.head.LastNonce = d.Grant.Nonce
		}
		if d.Grant.Nonce > maxNonce {
			return fmt.Errorf("permit nonce %d is above 2^53: check this machine's clock and the node's", d.Grant.Nonce)
		}
		key := nonceKey(d.ChainID, d.Wallet, d.Grant.Nonce)
		if taken, err := w.Get(key); err != nil {
			return err
		} else if taken == nil {
			return kv.SetJSON(w.tx, key, d.ID)
		}
	}
}

func nonceKey(chainID uint64, wallet common.Address, nonce uint64) string {
	return fmt.Sprintf("nonce/%d/%x/%s", chainID, wallet, ordinal(nonce))
}
