package admin

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

const (
	controlTimeout = 15 * time.Second
	maxIDBytes     = 128
)

var errNoAlert = notFound("There is no such alert. It may have been dismissed already.")

func number(d decimal.Decimal) json.Number { return json.Number(d.String()) }

func (s *server) status(_ http.ResponseWriter, r *http.Request) (any, error) {
	ctx, state := r.Context(), s.State()
	limits := state.Config.Limits
	controls, controlsErr := s.Ledger.Controls(ctx)
	budget, budgetErr := s.Ledger.Budget(ctx, "", limits.Rolling, false)
	if err := errors.Join(controlsErr, budgetErr); err != nil {
		return nil, err
	}
	chains := []object{}
	for _, chain := range state.Chains {
		open, _, err := s.Ledger.Open(ctx, chain.ID)
		if err != nil {
			return nil, err
		}
		settings, _ := state.Config.Chain(chain.ID)
		_, hash := policyInForce(state.Config, controls, chain.ID)
		chains = append(chains, object{
			"chain_id": chain.ID, "wallet": settings.Rules.Wallet, "signer": chain.Signer, "relayer": chain.Relayer,
			"policy_hash": hash, "pending": len(open),
		})
	}
	window := "utc_day"
	if limits.Rolling {
		window = "rolling_24h"
	}
	return object{
		"stopped": controls.Stopped, "enabled": state.Config.Enabled, "approval_mode": state.ApprovalMode,
		"spend_window": window, "spent_usd": number(budget.All.SpentUSD), "daily_spend_cap_usd": number(limits.DailyCapUSD),
		"gas_usd": number(budget.All.GasUSD), "daily_gas_cap_usd": number(limits.DailyGasCapUSD), "chains": chains,
	}, nil
}

func policyInForce(c *config.Config, controls ledger.Controls, chainID uint64) ([]byte, common.Hash) {
	edits := map[common.Address]config.ManualPrice{}
	for token, price := range controls.Prices[chainID] {
		edits[token] = config.ManualPrice(price)
	}
	return c.Policy(chainID, edits)
}

func (s *server) setStopped(stopped bool) action {
	return func(_ http.ResponseWriter, r *http.Request) (any, error) {
		return object{"stopped": stopped}, s.control(r, func(ctx context.Context) error { return s.Ledger.SetStopped(ctx, stopped) })
	}
}

// control edits the ledger's controls and applies them, even if the operator closes the tab meanwhile.
func (s *server) control(r *http.Request, edit func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(r.Context()), controlTimeout)
	defer cancel()
	err := edit(ctx)
	if err == nil && s.Changed != nil {
		s.Changed(ctx)
	}
	return err
}

func (s *server) listAlerts(_ http.ResponseWriter, r *http.Request) (any, error) {
	list, err := s.Alerts.List(r.Context())
	return object{"alerts": list}, err
}

func (s *server) dismissAlert(_ http.ResponseWriter, r *http.Request) (any, error) {
	id := r.PathValue("id")
	if len(id) > maxIDBytes {
		return nil, errNoAlert
	}
	switch err := s.Alerts.Dismiss(r.Context(), id); {
	case errors.Is(err, alerts.ErrNotFound):
		return nil, errNoAlert
	case err != nil:
		return nil, err
	}
	return object{"dismissed": id}, s.Ledger.NoteAction(r.Context(), object{"action": "dismiss_alert", "alert": id})
}
