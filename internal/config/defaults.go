package config

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
)

const defaultChainID = 8453

func defaults(file string) *Config {
	return &Config{
		Path: file,
		Server: Server{
			Listen:            "127.0.0.1:8645",
			AdminListen:       "127.0.0.1:8646",
			MaxRequestBytes:   5 << 20,
			MaxBatchCalls:     1000,
			MaxDepth:          64,
			MaxConnections:    4096,
			MaxSubscriptions:  128,
			RequestsPerSecond: 5000,
			ClientTimeout:     30 * time.Second,
			UpstreamTimeout:   30 * time.Second,
		},
		Storage: "data",
		Keys:    Keys{Signer: "file:keys/signer.hex", Relayer: "file:keys/relayer.hex", Audit: "keys/audit.key"},
		Vault:   Vault{Path: "vault.json"},
		Agents:  map[string]Agent{},
		Enabled: true,
		Limits: policy.Limits{
			MaxTxUSD:          decimal.NewFromInt(100),
			DailyCapUSD:       decimal.NewFromInt(500),
			DailyGasCapUSD:    decimal.NewFromInt(50),
			MaxLeverage:       decimal.NewFromInt(3),
			Cooldown:          30 * time.Second,
			MaxSlippageBps:    50,
			MaxPriceImpactBps: 300,
		},
		Approval:  Approval{TTL: time.Minute, HumanTTL: 15 * time.Minute},
		TypedData: TypedData{MaxValidity: time.Hour},
	}
}

// network holds the defaults that depend on a chain's block time and fees.
type network struct {
	explorer           string
	bumpSeconds        int
	confirmations      uint64
	pollMillis         int
	maxFee, lowBalance string
}

var (
	otherNetwork = network{"", 30, 3, 1000, "1000", "0.01"}

	networks = map[uint64]network{
		1:        {"https://etherscan.io", 30, 3, 2000, "500", "0.02"},
		11155111: {"https://sepolia.etherscan.io", 30, 3, 2000, "1000", "0.02"},
		8453:     {"https://basescan.org", 10, 5, 1000, "50", "0.001"},
		84532:    {"https://sepolia.basescan.org", 10, 5, 1000, "50", "0.001"},
		42161:    {"https://arbiscan.io", 10, 20, 500, "50", "0.001"},
		421614:   {"https://sepolia.arbiscan.io", 10, 20, 500, "50", "0.001"},
		// Development chains mine only when there is a transaction, so a second block may never come.
		1337:  {"", 30, 1, 200, "0", "0.01"},
		31337: {"", 30, 1, 200, "0", "0.01"},
	}
)

func defaultChain(id uint64) Chain {
	n, known := networks[id]
	if !known {
		n = otherNetwork
	}
	return Chain{
		ID:          id,
		ExplorerURL: n.explorer,
		Rules:       policy.Rules{ChainID: id, Undecoded: "floor", DenyOnPriceFailure: true},
		Permits:     Permits{Expiry: 5 * time.Minute, RequirePolicyHash: true},
		Pricing:     Pricing{Primary: "chainlink", CacheTTL: 30 * time.Second, SequencerGrace: time.Hour},
		Relay: Relay{
			BumpAfter:     time.Duration(n.bumpSeconds) * time.Second,
			Confirmations: n.confirmations,
			Poll:          time.Duration(n.pollMillis) * time.Millisecond,
			MaxFeeGwei:    decimal.RequireFromString(n.maxFee),
			MaxPending:    4096,
			LowBalanceETH: decimal.RequireFromString(n.lowBalance),
		},
	}
}
