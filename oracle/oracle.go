package oracle

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"
	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/shopspring/decimal"
)

// The values of Quote.Source. The first two also name oracles in Settings.
const (
	SourceChainlink   = "chainlink"
	SourceSupra       = "supra"
	SourceManual      = "manual"
	SourceStablecoin  = "stablecoin"
	SourceUnavailable = "unavailable"
)

// cacheSize bounds what agents can make the oracle remember by naming new tokens.
const cacheSize = 4096

// native stands for the chain's own coin.
var native = common.HexToAddress("0xEeeeeEeeeEeEeeEeEeEeeEEEeeeeEeeeeeeeEEeE")

// Node is the part of a JSON-RPC client that the oracle needs.
type Node interface {
	BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error
}

// Settings says where prices come from. Its maps and lists add to the built-in registry.
type Settings struct {
	ChainID           uint64
	WrappedNative     common.Address // zero: the built-in one
	Primary, Fallback string         // Primary defaults to Chainlink; Fallback may be empty
	MaxStaleness      time.Duration  // 0: each feed's heartbeat plus a margin
	CacheTTL          time.Duration  // 0: every Quotes call reads the chain
	Stablecoins       []common.Address
	Feeds             map[common.Address]Feed
	SupraContract     common.Address // zero: the built-in one
	SupraPairs        map[common.Address]SupraPair
	Manual            map[common.Address]ManualPrice
	SequencerFeed     common.Address   // zero: the built-in one
	SequencerGrace    time.Duration    // how long prices are refused after the sequencer comes back
	Warm              []common.Address // kept in the cache; they need not all be tokens

	Alert func(kind, subject, message string) // must not block; may be nil
	Now   func() time.Time                    // nil: time.Now
}

// Feed is a Chainlink proxy. Heartbeat is 0 when it is not known.
type Feed struct {
	Address   common.Address
	Heartbeat time.Duration
}

// SupraPair is a pair index and what it is quoted in.
type SupraPair struct {
	Index      uint64
	QuotedUSDT bool
}

// ManualPrice is a price that the operator vouches for. Decimals must agree with the token's own,
// and stands in for them only when the token has no decimals().
type ManualPrice struct {
	PriceUSD decimal.Decimal
	Decimals uint8
}

// Quote is what is known about a token's worth. Unless Source is SourceUnavailable, PriceUSD is
// positive and HasDecimals is true.
type Quote struct {
	Token       common.Address
	Symbol      string // short and printable, but chosen by the token: never decide by it
	Decimals    uint8
	HasDecimals bool
	PriceUSD    decimal.Decimal // of one whole token
	Source      string
	UpdatedAt   time.Time // when the oracle wrote the price; zero for a peg or a manual price
	Problem     string    // why there is no price, or why an earlier source was passed over
	Stale       bool      // an oracle was passed over because its price is too old

	ManualDecimals bool // the token has no decimals(), so Decimals is the manual price's
}

// Oracle prices tokens on one chain. It is safe for concurrent use.
type Oracle struct {
	settings Settings
	routes   routes
	reader   *reader

	tokens    *lru.Cache[common.Address, tokenFacts]
	sightings *lru.Cache[common.Address, sighting]

	mu       sync.Mutex
	flights  map[common.Address]*flight
	edits    map[common.Address]ManualPrice
	lastGood map[common.Address]Quote
	depegged map[common.Address]decimal.Decimal // the last price seen off the peg
	alerted  map[alertKey]time.Time
}

// New returns an Oracle that reads through node. It does no I/O.
func New(node Node, s Settings) *Oracle {
	if s.Now == nil {
		s.Now = time.Now
	}
	if s.Alert == nil {
		s.Alert = func(_, _, _ string) {}
	}
	if s.Primary == "" {
		s.Primary = SourceChainlink
	}
	_, known := registry[s.ChainID]
	tokens, _ := lru.New[common.Address, tokenFacts](cacheSize) // fails only for a size below 1
	sightings, _ := lru.New[common.Address, sighting](cacheSize)
	return &Oracle{
		settings:  s,
		routes:    newRoutes(s),
		reader:    newReader(node, known),
		tokens:    tokens,
		sightings: sightings,
		flights:   map[common.Address]*flight{},
		lastGood:  map[common.Address]Quote{},
		depegged:  map[common.Address]decimal.Decimal{},
		alerted:   map[alertKey]time.Time{},
	}
}

// Quotes returns one Quote for each token. It asks the node nothing when all are cached, and
// otherwise reads all that are missing in one round trip.
func (o *Oracle) Quotes(ctx context.Context, tokens []common.Address) map[common.Address]Quote {
	seen := o.recall(ctx, tokens)
	quotes := make(map[common.Address]Quote, len(seen))
	o.mu.Lock()
	defer o.mu.Unlock()
	now := o.settings.Now()
	for token, s := range seen {
		quotes[token] = o.quote(token, s, now)
	}
	return quotes
}

// LastGood returns the newest priced Quote seen for token, however old. It is for pricing gas that
// is already spent, never for deciding on a spend.
func (o *Oracle) LastGood(token common.Address) (Quote, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	q, ok := o.lastGood[token]
	return q, ok
}

// SetManual lays the operator's edits over Settings.Manual, replacing earlier edits. They apply to
// the next Quote.
func (o *Oracle) SetManual(edits map[common.Address]ManualPrice) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if !maps.Equal(o.edits, edits) {
		o.edits = maps.Clone(edits)
	}
}

// Tokens returns native ETH, then each address in Settings.Warm that is an ERC-20 or is not yet
// known not to be one. It does no I/O.
func (o *Oracle) Tokens() []common.Address {
	o.mu.Lock()
	defer o.mu.Unlock()
	tokens := []common.Address{native}
	for _, address := range o.settings.Warm {
		facts, _ := o.tokens.Peek(address)
		if _, manual := o.manual(address); manual || !facts.known || facts.isToken {
			tokens = append(tokens, address)
		}
	}
	return distinct(tokens)
}

// Priced returns each token that has a price source, built in, configured or entered. It does no I/O.
func (o *Oracle) Priced() []common.Address {
	o.mu.Lock()
	defer o.mu.Unlock()
	r := o.routes
	return distinct(slices.Concat(r.withTwin(native), sorted(r.feeds), sorted(r.pairs), sorted(r.stable), sorted(o.settings.Manual), sorted(o.edits)))
}

// distinct drops repeats and keeps the order.
func distinct[T comparable](all []T) []T {
	seen := make(map[T]bool, len(all))
	kept := make([]T, 0, len(all))
	for _, v := range all {
		if !seen[v] {
			seen[v] = true
			kept = append(kept, v)
		}
	}
	return kept
}
