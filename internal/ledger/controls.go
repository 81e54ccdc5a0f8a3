package ledger

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// Controls is what the operator sets outside the config file. Every instance reads it for each send.
type Controls struct {
	Revision uint64                                    `json:"revision"`
	Stopped  bool                                      `json:"stopped"`
	Prices   map[uint64]map[common.Address]ManualPrice `json:"prices,omitempty"` // by chain and token
}

// ManualPrice is a price that the operator entered.
type ManualPrice struct {
	PriceUSD decimal.Decimal `json:"price_usd"`
	Decimals uint8           `json:"decimals"`
}

const controlsKey = "controls"

// Denial returns why nothing may be signed, or nil.
func (c Controls) Denial() *policy.Denial {
	if !c.Stopped {
		return nil
	}
	return &policy.Denial{Limit: policy.LimitDisabled, Reason: "the operator has stopped all signing"}
}

func (r *reading) running() error {
	controls, err := load[Controls](r, controlsKey)
	if denial := controls.Denial(); denial != nil {
		return denial
	}
	return err
}

// Controls returns the operator's settings.
func (l *Ledger) Controls(ctx context.Context) (controls Controls, err error) {
	err = l.store.View(ctx, func(r kv.Reader) error {
		controls, err = load[Controls](r, controlsKey)
		return err
	})
	return controls, err
}

// SetStopped throws the switch that stops all signing.
func (l *Ledger) SetStopped(ctx context.Context, stopped bool) error {
	action := "resume"
	if stopped {
		action = "stop"
	}
	return l.control(ctx, map[string]any{"action": action}, func(c *Controls) { c.Stopped = stopped })
}

// SetPrice lays a manual price over the config's. A nil price removes it.
func (l *Ledger) SetPrice(ctx context.Context, chainID uint64, token common.Address, price *ManualPrice) error {
	entry := map[string]any{"action": "manual_price", "chain_id": chainID, "token": token, "price": price}
	return l.control(ctx, entry, func(c *Controls) {
		prices := map[common.Address]ManualPrice{}
		maps.Copy(prices, c.Prices[chainID])
		if delete(prices, token); price != nil {
			prices[token] = *price
		}
		if c.Prices == nil {
			c.Prices = map[uint64]map[common.Address]ManualPrice{}
		}
		c.Prices[chainID] = prices
	})
}

func (l *Ledger) control(ctx context.Context, entry any, edit func(*Controls)) error {
	return l.update(ctx, func(w writing) error {
		err := change(w.tx, controlsKey, func(c *Controls) {
			c.Revision++
			edit(c)
		})
		if err != nil {
			return err
		}
		return audit.Append(w.tx, w.now, audit.KindOperator, entry)
	})
}

// NoteAction writes something that the operator did to the audit log.
func (l *Ledger) NoteAction(ctx context.Context, entry map[string]any) error {
	return l.update(ctx, func(w writing) error { return audit.Append(w.tx, w.now, audit.KindOperator, entry) })
}

// NoteActionOnce is NoteAction for what may be seen again, or by several instances.
func (l *Ledger) NoteActionOnce(ctx context.Context, id string, entry map[string]any) error {
	return l.update(ctx, func(w writing) error {
		if noted, err := w.Get("noted/" + id); err != nil || noted != nil {
			return err
		}
		w.tx.Set("noted/"+id, []byte{1})
		return audit.Append(w.tx, w.now, audit.KindOperator, entry)
	})
}

func policyKey(hash common.Hash) string {
	return fmt.Sprintf("policy/%x", hash)
}

// AdoptPolicy keeps a policy under its hash, and logs it if the chain last had another.
func (l *Ledger) AdoptPolicy(ctx context.Context, chainID uint64, hash common.Hash, canonical []byte) error {
	return l.update(ctx, func(w writing) error {
		key := fmt.Sprintf("adopted/%d", chainID)
		if last, err := load[common.Hash](w, key); err != nil || last == hash {
			return err
		}
		w.tx.Set(policyKey(hash), canonical)
		if err := kv.SetJSON(w.tx, key, hash); err != nil {
			return err
		}
		return audit.Append(w.tx, w.now, audit.KindPolicy, map[string]any{"chain_id": chainID, "policy_hash": hash, "policy": json.RawMessage(canonical)})
	})
}

// Policy returns the canonical JSON that has this hash, or nil.
func (l *Ledger) Policy(ctx context.Context, hash common.Hash) ([]byte, error) {
	return fetch(ctx, l, func(r *reading) ([]byte, error) { return r.Get(policyKey(hash)) })
}
