package decode

import (
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"
)

// Native stands for the chain's own coin wherever a token address is expected.
var Native = common.HexToAddress("0xEeeeeEeeeEeEeeEeEeEeeEEEeeeeEeeeeeeeEEeE")

// Call is one call made by the wallet. Value is never nil.
type Call struct {
	To    common.Address
	Value *big.Int
	Data  []byte
}

// Amount is a quantity of one token in its smallest unit.
type Amount struct {
	Token common.Address
	Raw   *big.Int
}

// Approval lets Spender move the wallet's Token later.
type Approval struct {
	Token, Spender common.Address
	Raw            *big.Int // nil for an NFT, an operator or a plugin
	Unlimited      bool
	Revokes        bool // it only takes rights away
}

// Payee is someone other than the wallet, or the protocol's own vaults and pools, who receives
// something. The target of a plain ETH transfer is not listed.
// The zero address with Transfer unset means "anyone": funds left for the next caller.
type Payee struct {
	Address  common.Address
	Transfer bool // a plain token or NFT transfer, as opposed to a router's payout
}

// NFT is a token that leaves by id and so has no price.
type NFT struct {
	Token common.Address
	ID    *big.Int
}

// Swap is one trade from end to end: chained legs are joined, and split legs with the same ends
// are added up. The wallet gives at most MaxIn, and at least MinOut is paid out. An interface's
// fee is in neither MinOut nor Receivers; its collector is a Payee.
type Swap struct {
	MaxIn       Amount
	MinOut      Amount // Token is zero when the output token is unknown
	ExactOutput bool
	Deferred    bool             // filled later by a keeper, so a simulation shows no output
	Receivers   []common.Address // who, other than the wallet, is paid some of the output
}

// Position is a leveraged position being opened or enlarged.
type Position struct {
	SizeUSD    decimal.Decimal
	Collateral []Amount // added by this call, execution fees left out; may be empty
}

// Question is a view call whose answer never changes, such as a pool's token0().
type Question struct {
	To   common.Address
	Data string // raw bytes, as a string so that a Question can be a map key
}

// Answers holds the return data of each Question asked so far; empty when the call reverted.
type Answers map[Question][]byte

// Effects is what a call can do to the wallet.
type Effects struct {
	// Decoded means that Outflows is the most that the call can take. When it is false, Reason
	// says why, Outflows holds only the call's ETH value, and the other lists hold what was
	// understood of the rest of the call.
	Decoded bool
	Reason  string
	// Malformed means that a known function had broken arguments, or passed a size or depth limit.
	Malformed bool
	// Questions lists what the chain must be asked before decoding again gives the full result.
	Questions []Question

	Protocol string // for people: "Uniswap", "GMX", "1inch", "Permit2", "ERC-20"; empty for plain ETH
	Action   string // for people: "transfer", "approve", "swap", "wrap", "order"

	Outflows  []Amount // one per token, none of them zero; the ETH value is among them
	Approvals []Approval
	Payees    []Payee
	NFTs      []NFT
	Swaps     []Swap
	Positions []Position

	// AtRisk lists tokens of which the call can be made to take more than Outflows says, if a
	// hostile token on its route calls back into the router. Only an on-chain bound prevents that.
	AtRisk []common.Address
	// Route lists, when something is AtRisk, each token whose code the call runs.
	Route []common.Address
}
