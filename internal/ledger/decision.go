package ledger

import (
	"encoding/json"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
)

// Route is the way by which a request came in.
type Route string

// The ways in.
const (
	RouteSend      Route = "send"
	RouteBatch     Route = "batch"
	RoutePermit    Route = "permit"
	RouteTypedData Route = "typed_data"
	RouteRaw       Route = "raw"
)

// State is what has become of a request.
type State string

// The states of a decision. All after Issued are final.
const (
	Reserved State = "reserved" // charged; no signature has left the process
	Pending  State = "pending"  // the relay holds its signed transaction
	Issued   State = "issued"   // the caller holds the signature

	Executed  State = "executed"
	Reverted  State = "reverted"  // failed on chain, and the permit is dead
	Cancelled State = "cancelled" // its nonce was burned before it ran
	Expired   State = "expired"
	Abandoned State = "abandoned" // never left Reserved
	Recorded  State = "recorded"  // nothing to follow: a raw transaction, or a signed approval
	Denied    State = "denied"
)

// Final reports whether the state can no longer change.
func (s State) Final() bool {
	return s != Reserved && s != Pending && s != Issued
}

// Dead reports whether an approved request can never execute, so that its spend has come back.
func (s State) Dead() bool {
	return s == Reverted || s == Cancelled || s == Expired || s == Abandoned
}

// Call is one call that an agent asked for.
type Call struct {
	To    common.Address `json:"to"`
	Value *hexutil.Big   `json:"value"`
	Data  hexutil.Bytes  `json:"data"`
}

// Intent is what was asked, and what it was found to cost.
type Intent struct {
	Agent      string          `json:"agent"`
	Route      Route           `json:"route"`
	ChainID    uint64          `json:"chain_id"`
	Wallet     common.Address  `json:"wallet"`
	Calls      []Call          `json:"calls"` // for typed data: the verifying contract, and the digest as data
	Protocol   string          `json:"protocol,omitempty"`
	Action     string          `json:"action,omitempty"`
	Details    []string        `json:"details,omitempty"` // payees and approvals, for people
	CostUSD    decimal.Decimal `json:"cost_usd"`
	Priced     bool            `json:"priced"` // false: CostUSD is only the part that had a price
	Assets     []policy.Asset  `json:"assets,omitempty"`
	Confidence string          `json:"confidence,omitempty"`
	Warnings   []string        `json:"warnings,omitempty"`
	PolicyHash common.Hash     `json:"policy_hash"`
}

// Decision is the stored record of one request.
type Decision struct {
	ID       uint64    `json:"id"`
	Revision uint64    `json:"revision"`
	At       time.Time `json:"at"`
	Intent
	State  State  `json:"state"`
	Limit  string `json:"limit,omitempty"`
	Reason string `json:"reason,omitempty"`

	Grant   Grant       `json:"grant,omitzero"`
	Gas     Gas         `json:"gas,omitzero"`
	TxHash  common.Hash `json:"tx_hash,omitzero"` // the hash that the agent was given
	Slots   []Slot      `json:"slots,omitempty"`
	Verdict Verdict     `json:"verdict,omitzero"`
	Open    bool        `json:"open,omitempty"` // the relay still has work to do on it
}

// Grant is what was signed: a permit, or a typed-data authorization.
type Grant struct {
	Nonce     uint64         `json:"nonce,omitempty"` // 0 for typed data
	Expiry    uint64         `json:"expiry"`          // the last block time at which it works
	FromBlock uint64         `json:"from_block"`      // the head when it was signed
	Target    common.Address `json:"target"`
	Value     *hexutil.Big   `json:"value,omitempty"`
	DataHash  common.Hash    `json:"data_hash,omitzero"`
	Policy    common.Hash    `json:"policy,omitzero"` // as in the permit, so perhaps zero
	Digest    common.Hash    `json:"digest,omitzero"`
	Signature hexutil.Bytes  `json:"signature,omitempty"` // only where the caller was given it
	Used      Probe          `json:"used,omitzero"`

	ReplayKey common.Hash     `json:"replay_key,omitzero"`
	Proof     json.RawMessage `json:"proof,omitempty"` // of the P-256 approval
	BurnProof json.RawMessage `json:"burn_proof,omitempty"`
}

// Probe is a view call whose result has Bit set once a grant has been used.
type Probe struct {
	To   common.Address `json:"to"`
	Data hexutil.Bytes  `json:"data"`
	Bit  uint           `json:"bit,omitempty"`
}

// Gas is what the relayer may pay for a decision while it is open, and then what it did pay.
type Gas struct {
	Wei     decimal.Decimal `json:"wei"`
	EthUSD  decimal.Decimal `json:"eth_usd"` // the price when it was approved
	Caps    []GasCap        `json:"caps,omitempty"`
	Charges []GasCharge     `json:"charges,omitempty"`
}

// USD prices Wei, rounded up.
func (g Gas) USD() decimal.Decimal {
	return g.Wei.Shift(-18).Mul(g.EthUSD).RoundCeil(6)
}

// GasCap is a limit that was in force at approval, and that later fee raises must keep to.
type GasCap struct {
	Scope   string          `json:"scope"`
	USD     decimal.Decimal `json:"usd"`
	Rolling bool            `json:"rolling,omitempty"`
}

// GasCharge is the part of Gas.USD that counts in the window around At.
type GasCharge struct {
	At  time.Time       `json:"at"`
	USD decimal.Decimal `json:"usd"`
}

// Slot is one nonce of the relayer, with every transaction signed for it. At most one is mined.
type Slot struct {
	From     common.Address  `json:"from"`
	Nonce    uint64          `json:"nonce"`
	Attempts []Attempt       `json:"attempts"`
	Wei      decimal.Decimal `json:"wei"`            // the most that it can cost, then what it did
	Done     bool            `json:"done,omitempty"` // a confirmed block has used the nonce
}

// Latest returns the attempt with the highest fees.
func (s Slot) Latest() Attempt {
	return s.Attempts[len(s.Attempts)-1]
}

// Attempt is one signed transaction.
type Attempt struct {
	Hash    common.Hash   `json:"hash"`
	Raw     hexutil.Bytes `json:"raw,omitempty"` // dropped once nothing can ask for it
	Cancels bool          `json:"cancels,omitempty"`
	At      time.Time     `json:"at"`
}

// Verdict is how a grant ended, as the newest blocks show it. It can change until State is final.
type Verdict struct {
	State     State       `json:"state"`
	TxHash    common.Hash `json:"tx_hash,omitzero"` // whose receipt tells of it; zero if there is none
	Block     uint64      `json:"block,omitempty"`
	BlockHash common.Hash `json:"block_hash,omitzero"`
}

// Clone returns a copy whose slots can be changed without changing d.
func (d *Decision) Clone() *Decision {
	c := *d
	c.Slots = slices.Clone(d.Slots)
	for i := range c.Slots {
		c.Slots[i].Attempts = slices.Clone(c.Slots[i].Attempts)
	}
	return &c
}

// Wei returns a stored amount, reading nil as 0.
func Wei(amount *hexutil.Big) *big.Int {
	if amount == nil {
		return new(big.Int)
	}
	return amount.ToInt()
}

// isUint256 reports whether an amount can be read back once stored: hexutil writes any, and reads no other.
func isUint256(amount *hexutil.Big) bool {
	return Wei(amount).Sign() >= 0 && Wei(amount).BitLen() <= 256
}

func decisionKey(id uint64) string {
	return "decision/" + ordinal(id)
}
