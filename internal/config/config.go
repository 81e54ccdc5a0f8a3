package config

import (
	"path/filepath"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
)

// Config is a whole, valid configuration with defaults filled in and paths made absolute.
type Config struct {
	Path     string // of the file
	Server   Server
	Storage  Secret // a directory or a postgres:// URL
	Keys     Keys
	Vault    Vault
	Admin    Admin
	Agents   map[string]Agent
	Webhooks []Webhook

	Enabled   bool
	Chains    []Chain // in the order of chain_ids
	Limits    policy.Limits
	Approval  Approval
	TypedData TypedData

	// Warnings name settings that are valid but have no effect.
	Warnings []string

	shared    Chain      // the tables under [onchain], before any chain's overrides
	variables []variable // that override the file
}

// Dir is the directory that relative paths start from.
func (c *Config) Dir() string { return filepath.Dir(c.Path) }

// Chain returns the configuration of one of chain_ids.
func (c *Config) Chain(id uint64) (Chain, bool) {
	for _, chain := range c.Chains {
		if chain.ID == id {
			return chain, true
		}
	}
	return Chain{}, false
}

func (c *Config) resolve(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(c.Dir(), path)
}

// Server configures both listeners.
type Server struct {
	Listen, AdminListen       string
	TLSCert, TLSKey           string
	AllowedHosts, CORSOrigins []string
	ExtraMethods              []string
	DenyRawTransactions       bool

	MaxRequestBytes, MaxBatchCalls, MaxDepth int
	MaxConnections, MaxSubscriptions         int
	RequestsPerSecond                        int // per agent; 0 is off
	ClientTimeout, UpstreamTimeout           time.Duration
}

// Keys holds key URIs. Relative paths in them are resolved against Config.Dir when they are opened.
type Keys struct {
	Signer, Relayer Secret
	Audit           string // path of the key that signs audit checkpoints
}

// Vault locates the credential vault.
type Vault struct {
	Path     string
	Keychain bool
}

// Admin holds the operator's login.
type Admin struct {
	TokenSHA256 common.Hash // zero: nobody can log in
	PublicURL   string      // where the operator's browser reaches the dashboard; may be empty
}

// Agent is one holder of a token.
type Agent struct {
	TokenSHA256 common.Hash
	Limits      policy.Limits // its own, on top of the global ones; zero values add nothing
}

// Webhook is one destination for alerts.
type Webhook struct {
	Name        string
	URL, Secret Secret
	Format      string   // "json", "slack" or "discord"
	Alerts      []string // empty: all
}

// Chain is the configuration of one chain, with its overrides applied.
type Chain struct {
	ID            uint64
	RPC           []Secret
	WrappedNative common.Address // zero: the built-in one
	ExplorerURL   string
	Rules         policy.Rules // Rules.Wallet is zero until a wallet is deployed
	Decoders      map[common.Address]string
	Permits       Permits
	Pricing       Pricing
	Relay         Relay

	// SharedWallet is set when Rules.Wallet comes from [onchain.permits], not from this chain's table.
	SharedWallet bool
	// WalletKey is the key under which to record a new wallet for this chain alone.
	WalletKey string
}

// Permits shapes the permits that are signed.
type Permits struct {
	Expiry            time.Duration
	RequirePolicyHash bool
	RandomNonce       bool
}

// Pricing says where prices come from.
type Pricing struct {
	Primary, Fallback string        // "chainlink" or "supra"; Fallback may be empty
	MaxStaleness      time.Duration // 0: each feed's heartbeat plus a margin
	CacheTTL          time.Duration
	Stablecoins       []common.Address
	Feeds             map[common.Address]Feed
	SupraContract     common.Address
	SupraPairs        map[common.Address]SupraPair
	Manual            map[common.Address]ManualPrice
	SequencerFeed     common.Address // zero: the built-in one
	SequencerGrace    time.Duration
}

// Feed is a Chainlink proxy. Heartbeat is 0 when the entry gives none.
type Feed struct {
	Address   common.Address
	Heartbeat time.Duration
}

// SupraPair is a pair index and what it is quoted in.
type SupraPair struct {
	Index      uint64
	QuotedUSDT bool
}

// ManualPrice is a price that the operator vouches for.
type ManualPrice struct {
	PriceUSD decimal.Decimal
	Decimals uint8
}

// Relay tunes the relayer.
type Relay struct {
	BumpAfter     time.Duration
	Confirmations uint64
	Poll          time.Duration
	MaxFeeGwei    decimal.Decimal // 0: no ceiling
	MaxPending    int             // 0: no limit
	LowBalanceETH decimal.Decimal
}

// Approval configures the P-256 signature and the person in the loop.
type Approval struct {
	Enabled       bool
	TTL           time.Duration
	Key           Secret
	HumanAboveUSD decimal.Decimal // 0 is off; it applies whether or not Enabled is set
	HumanTTL      time.Duration   // how long a held call waits, and then how long its approval lasts
}

// TypedData configures eth_signTypedData_v4.
type TypedData struct {
	Enabled     bool
	MaxValidity time.Duration
}
