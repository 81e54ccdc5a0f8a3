package admin

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/fishnet-rpc/fishnet/internal/alerts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

// shortHoldID is how much of a hold's id the agent and the alert are told.
const shortHoldID = 12

var errHoldGone = refuse(http.StatusConflict, "gone", "This request is no longer waiting. It expired, or was answered already.")

// holds returns the holds that have not expired, oldest first.
func (s *server) holds(ctx context.Context) ([]ledger.Hold, error) {
	holds, err := s.Ledger.Holds(ctx)
	slices.SortFunc(holds, func(a, b ledger.Hold) int { return cmp.Or(a.At.Compare(b.At), cmp.Compare(a.ID, b.ID)) })
	return holds, err
}

func (s *server) listHolds(_ http.ResponseWriter, r *http.Request) (any, error) {
	holds, err := s.holds(r.Context())
	list := []object{}
	for _, h := range holds {
		list = append(list, object{
			"id": h.ID, "salt": h.Salt, "state": h.State, "until": h.Until, "agent": h.Agent, "chain_id": h.ChainID,
			"calls": h.Calls, "details": h.Details, "cost_usd": h.Cost(), "cost_detail": h.CostDetail(),
		})
	}
	return object{"holds": list}, err
}

// answerHold approves with a passkey, or rejects without one: saying no can lose no money.
func (s *server) answerHold(answer ledger.HoldState) action {
	return func(_ http.ResponseWriter, r *http.Request) (any, error) {
		var body struct {
			Salt      string          `json:"salt"`
			Assertion json.RawMessage `json:"assertion"`
		}
		if err := readJSON(r, &body); err != nil {
			return nil, err
		}
		holds, err := s.holds(r.Context())
		if err != nil {
			return nil, err
		}
		// The same calls may have been held again, at another cost, since the page was drawn.
		at := slices.IndexFunc(holds, func(h ledger.Hold) bool {
			return h.ID == r.PathValue("id") && h.State == ledger.HoldWaiting && (h.Salt == body.Salt || answer == ledger.HoldRejected)
		})
		if at < 0 {
			return nil, errHoldGone
		}
		hold := holds[at]

		var proof *evidence
		if answer == ledger.HoldApproved {
			ring, err := s.keyring(r.Context())
			if err != nil {
				return nil, err
			}
			if proof, err = s.confirm(r, ring, hold.Challenge(), body.Assertion); err != nil {
				return nil, err
			}
		}
		if err := s.Ledger.AnswerHold(r.Context(), hold, answer, proof); errors.Is(err, ledger.ErrHoldGone) {
			return nil, errHoldGone
		} else if err != nil {
			return nil, err
		}
		s.dismissReminder(r.Context(), hold)
		return object{"state": answer}, nil
	}
}

// dismissReminder clears the alert that asked for an answer. If that fails, the operator still can.
func (s *server) dismissReminder(ctx context.Context, hold ledger.Hold) {
	list, _ := s.Alerts.List(ctx)
	for _, alert := range list {
		if alert.Kind == alerts.ApprovalRequired && strings.HasPrefix(alert.Subject, hold.ID[:shortHoldID]) {
			_ = s.Alerts.Dismiss(ctx, alert.ID)
		}
	}
}

type heldRequest struct {
	request
	Hold  ledger.Hold
	Short string
}

func (s *server) approvalsPage(r *http.Request, f *frame) (any, error) {
	page := struct {
		Waiting, Answered []heldRequest
		Passkeys          []passkey
		Origin            string
		AtOrigin          bool
		Problem           string
	}{Origin: s.passkeyOrigin(r).String()}
	page.AtOrigin = strings.HasSuffix(page.Origin, "://"+strings.ToLower(r.Host))
	if _, err := s.relyingParty(r); err != nil {
		page.Problem = err.Error()
	}
	for _, hold := range f.holds {
		held := heldRequest{f.request(hold.Intent), hold, hold.ID[:shortHoldID]}
		if hold.State == ledger.HoldWaiting {
			page.Waiting = append(page.Waiting, held)
		} else {
			page.Answered = append(page.Answered, held)
		}
	}
	ring, err := s.keyring(r.Context())
	if err != nil {
		return nil, err
	}
	page.Passkeys = ring.Keys
	return page, nil
}
