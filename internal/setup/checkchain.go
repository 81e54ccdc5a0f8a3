package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/oracle"
)

// chainCheckup is the part of a check that concerns one chain.
type chainCheckup struct {
	*checkup
	chain config.Chain
	node  Node
}

func (c *checkup) chain(ctx context.Context, chain config.Chain) {
	on := chainCheckup{checkup: c, chain: chain}
	on.policy()
	for _, url := range chain.RPC {
		if _, ok := c.reveal(on.about("node"), url); !ok && !c.offline {
			return
		}
	}
	if c.offline {
		if chain.Rules.Wallet == (common.Address{}) {
			on.say(Warn, "wallet", "%v", errNotDeployed)
		}
		on.say(Skipped, "node", "node, wallet, gas and prices are not checked offline")
		return
	}

	pool, err := c.Pool(chain, nil)
	if err != nil {
		on.say(Fail, "node", "%v", err)
		return
	}
	defer pool.Close()
	upstreams := pool.Verify(ctx)
	if err := usable(chain, upstreams); err != nil {
		on.say(Fail, "node", "%v", err)
		return
	}
	for _, upstream := range upstreams {
		switch {
		case upstream.WrongChain:
			on.say(Fail, "node", "%s; correct onchain.rpc.%d", describeUpstream(upstream), chain.ID)
		case upstream.Err != nil:
			on.say(Warn, "node", "%s", describeUpstream(upstream))
		default:
			on.say(OK, "node", "%s is on this chain", upstream.Name)
		}
	}
	on.node = pool
	on.wallet(ctx)
	on.gas(ctx)
	on.simulation(ctx)
	on.prices(ctx)
}

func (c chainCheckup) about(subject string) string {
	return fmt.Sprintf("%s on %d", subject, c.chain.ID)
}

func (c chainCheckup) say(verdict Verdict, subject, format string, args ...any) {
	c.checkup.say(verdict, c.about(subject), format, args...)
}

func (c chainCheckup) policy() {
	if _, err := decode.NewRegistry(c.chain.ID, c.chain.WrappedNative, c.chain.Decoders); err != nil {
		c.say(Fail, "decoders", "%v", err)
	}
	if len(c.chain.Rules.Whitelist) == 0 {
		c.say(Warn, "policy", "the whitelist is empty, so every send is denied; add to [onchain.whitelist]")
		return
	}
	_, hash := c.Config.Policy(c.chain.ID, nil)
	c.say(OK, "policy", "%d whitelisted; the file's policy hash is %s", len(c.chain.Rules.Whitelist), hash)
}

func (c chainCheckup) wallet(ctx context.Context) {
	address := c.chain.Rules.Wallet
	wallet, err := VerifyWallet(ctx, c.node, address, c.signer)
	// A signer that did not open has been reported, and cannot be compared.
	if uncompared := errors.Is(err, ErrSignerMismatch) && c.signer == (common.Address{}); err != nil && !uncompared {
		c.say(Fail, "wallet", "%v", err)
		return
	}
	c.say(OK, "wallet", "%s, owned by %s", address, wallet.Owner)
	if wallet.Paused {
		c.say(Warn, "wallet", "is paused, so nothing executes until the owner runs `fishnet-rpc wallet unpause`")
	}
	if wallet.Owner == c.signer || wallet.Owner == c.relayer {
		c.say(Warn, "wallet", "is owned by a key that Fishnet holds; hand it over with `fishnet-rpc wallet transfer-ownership`")
	}
	if !wallet.Batches {
		c.say(Warn, "wallet", "has no executeBatch, so batches and the on-chain bound are not available")
	}
	if !wallet.Signatures && c.Config.TypedData.Enabled {
		c.say(Warn, "wallet", "has no ERC-1271, so typed data cannot be signed although it is enabled")
	}
}

func (c chainCheckup) gas(ctx context.Context) {
	if c.relayer == (common.Address{}) {
		return
	}
	var wei hexutil.Big
	err := c.node.CallContext(ctx, &wei, "eth_getBalance", c.relayer, "latest")
	switch balance, low := ether(wei.ToInt()), c.chain.Relay.LowBalanceETH; {
	case err != nil:
		c.say(Fail, "gas", "read the relayer's balance: %v", err)
	case balance.IsZero():
		c.say(Fail, "gas", "the relayer has no ETH; send some to %s", c.relayer)
	case balance.LessThan(low):
		c.say(Warn, "gas", "the relayer has only %s ETH, under low_balance_eth (%s); send more to %s", balance, low, c.relayer)
	default:
		c.say(OK, "gas", "the relayer has %s ETH", balance)
	}
}

func (c chainCheckup) simulation(ctx context.Context) {
	// Before there is a wallet, any account shows what the node can do.
	from := cmp.Or(c.chain.Rules.Wallet, common.HexToAddress("0xf15e00000000000000000000000000000000f15e"))
	if method, err := simulate.New(c.node).Method(ctx, from); err != nil {
		c.say(Fail, "simulation", "%v", err)
	} else {
		c.say(OK, "simulation", "by %s", method)
	}
}

func (c chainCheckup) prices(ctx context.Context) {
	prices := oracle.New(c.node, OracleSettings(c.chain))
	reported := map[common.Address]bool{}
	findings := prices.Verify(ctx)
	tokens := prices.Tokens()
	quotes := prices.Quotes(ctx, tokens)
	name := func(token common.Address) string {
		switch token {
		case decode.Native:
			return "ETH"
		case common.Address{}:
			return "all tokens"
		}
		return strings.TrimSpace(quotes[token].Symbol + " " + token.Hex())
	}
	for _, finding := range findings {
		verdict := Warn
		if finding.Fatal {
			verdict = Fail
		}
		c.say(verdict, "prices", "%s: %s", name(finding.Token), finding.Problem)
		reported[finding.Token] = true
	}
	for _, token := range tokens {
		quote := quotes[token]
		if quote.Source != oracle.SourceUnavailable {
			c.say(OK, "prices", "%s is $%s (%s)", name(token), quote.PriceUSD, quote.Source)
		} else if !reported[token] {
			c.say(Warn, "prices", "%s has no price (%s); give it one under [onchain.pricing]", name(token), quote.Problem)
		}
	}
}

// OracleSettings turns a chain's pricing into the oracle's terms. Alert and Now are left unset.
func OracleSettings(chain config.Chain) oracle.Settings {
	p := chain.Pricing
	return oracle.Settings{
		ChainID:        chain.ID,
		WrappedNative:  chain.WrappedNative,
		Primary:        p.Primary,
		Fallback:       p.Fallback,
		MaxStaleness:   p.MaxStaleness,
		CacheTTL:       p.CacheTTL,
		Stablecoins:    p.Stablecoins,
		Feeds:          convert(p.Feeds, func(f config.Feed) oracle.Feed { return oracle.Feed(f) }),
		SupraContract:  p.SupraContract,
		SupraPairs:     convert(p.SupraPairs, func(p config.SupraPair) oracle.SupraPair { return oracle.SupraPair(p) }),
		Manual:         convert(p.Manual, func(p config.ManualPrice) oracle.ManualPrice { return oracle.ManualPrice(p) }),
		SequencerFeed:  p.SequencerFeed,
		SequencerGrace: p.SequencerGrace,
		Warm:           slices.SortedFunc(maps.Keys(chain.Rules.Whitelist), common.Address.Cmp),
	}
}

func convert[From, To any](table map[common.Address]From, each func(From) To) map[common.Address]To {
	converted := make(map[common.Address]To, len(table))
	for address, entry := range table {
		converted[address] = each(entry)
	}
	return converted
}
