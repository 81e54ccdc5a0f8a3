package ledger

import (
	"encoding/json"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
)

// Report is a decision as the permit API and the audit log show it. It holds no permit signature.
type Report struct {
	ID         uint64         `json:"id"`
	Timestamp  int64          `json:"timestamp"`
	Agent      string         `json:"agent"`
	Route      Route          `json:"route"`
	ChainID    uint64         `json:"chain_id"`
	Wallet     common.Address `json:"wallet"`
	Target     string         `json:"target"` // of the first call
	Value      string         `json:"value"`  // wei, of all calls
	Calls      []Call         `json:"calls"`
	Protocol   string         `json:"protocol,omitempty"`
	Action     string         `json:"action,omitempty"`
	Details    []string       `json:"details,omitempty"`
	Status     string         `json:"status"` // "approved" or "denied"
	Limit      string         `json:"limit,omitempty"`
	Reason     string         `json:"reason,omitempty"`
	CostUSD    *json.Number   `json:"cost_usd"`
	CostDetail []AssetReport  `json:"cost_detail"`
	Confidence string         `json:"confidence,omitempty"`
	Warnings   []string       `json:"warnings,omitempty"`
	PolicyHash common.Hash    `json:"policy_hash"`
	Nonce      uint64         `json:"nonce,omitempty"`
	Expiry     uint64         `json:"expiry,omitempty"`
	Progress
}

// Progress is the part of a report that changes after the decision.
type Progress struct {
	State        State           `json:"state"`
	PermitHash   *common.Hash    `json:"permit_hash"`
	TxHash       *common.Hash    `json:"tx_hash"`
	FinalTxHash  *common.Hash    `json:"final_tx_hash,omitempty"`
	Approval     json.RawMessage `json:"approval,omitempty"`
	BurnApproval json.RawMessage `json:"burn_approval,omitempty"`
}

// AssetReport is a policy.Asset whose dollars are JSON numbers.
type AssetReport struct {
	policy.Asset
	PriceUSD *json.Number `json:"price_usd"`
	TotalUSD *json.Number `json:"total_usd"`
}

// Report returns the public form of d.
func (d *Decision) Report() Report {
	r := Report{
		ID: d.ID, Timestamp: d.At.Unix(), Agent: d.Agent, Route: d.Route, ChainID: d.ChainID, Wallet: d.Wallet,
		Calls: d.Calls, Protocol: d.Protocol, Action: d.Action, Details: d.Details,
		Status: "approved", Limit: d.Limit, Reason: d.Reason,
		CostUSD: d.Cost(), CostDetail: d.CostDetail(), Confidence: d.Confidence, Warnings: d.Warnings,
		PolicyHash: d.PolicyHash, Nonce: d.Grant.Nonce, Expiry: d.Grant.Expiry, Progress: d.progress(),
	}
	if d.State == Denied {
		r.Status = "denied"
	}
	if len(d.Calls) > 0 {
		r.Target = d.Calls[0].To.Hex()
	}
	value := new(big.Int)
	for _, call := range d.Calls {
		value.Add(value, Wei(call.Value))
	}
	r.Value = value.String()
	return r
}

func (d *Decision) progress() Progress {
	return Progress{
		State: d.State, PermitHash: orNull(d.Grant.Digest), TxHash: orNull(d.TxHash), FinalTxHash: orNull(d.Verdict.TxHash),
		Approval: d.Grant.Proof, BurnApproval: d.Grant.BurnProof,
	}
}

// Cost returns the dollars as a JSON number, or nil when they are not known.
func (i Intent) Cost() *json.Number {
	return number(decimal.NullDecimal{Decimal: i.CostUSD, Valid: i.Priced})
}

// CostDetail returns the cost of each asset. It is never nil.
func (i Intent) CostDetail() []AssetReport {
	detail := make([]AssetReport, len(i.Assets))
	for n, asset := range i.Assets {
		detail[n] = AssetReport{asset, number(asset.PriceUSD), number(asset.TotalUSD)}
	}
	return detail
}

func number(d decimal.NullDecimal) *json.Number {
	if !d.Valid {
		return nil
	}
	return new(json.Number(d.Decimal.String()))
}

func orNull(hash common.Hash) *common.Hash {
	if hash == (common.Hash{}) {
		return nil
	}
	return &hash
}

func (w writing) auditOutcome(d *Decision) error {
	return audit.Append(w.tx, w.now, audit.KindOutcome, struct {
		ID      uint64 `json:"id"`
		Agent   string `json:"agent"`
		ChainID uint64 `json:"chain_id"`
		Reason  string `json:"reason,omitempty"`
		Progress
	}{d.ID, d.Agent, d.ChainID, d.Reason, d.progress()})
}
