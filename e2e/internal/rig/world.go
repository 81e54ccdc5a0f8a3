package rig

import (
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

// Native stands for ETH in the config.
const Native = "0xEeeeeEeeeEeEeeEeEeEeeEEEeeeeEeeeeeeeEEeE"

// The ABIs that most tests need.
var (
	WalletABI = contracts.NewFishnetWallet()
	TokenABI  = fixtures.NewTestToken()
	FeedABI   = fixtures.NewTestFeed()
)

// World is anvil with a wallet that holds 100 ETH at $2500 and 100,000 USDC, and a directory with keys
// and a config. The limits are $100 and $500, with no cooldown and no cap on gas.
type World struct {
	Chain *testchain.Chain
	Dir   string   // has fishnet.toml, and keys/signer.hex, relayer.hex and owner.hex
	Env   []string // for each run of the binary

	Wallet, Owner, Signer, Relayer common.Address
	Recipient                      common.Address // whitelisted, and starts with nothing
	USDC, ETHFeed, USDCFeed        common.Address
	Token, OperatorToken           string

	t      testing.TB
	config map[string]any
	saved  string
}

// New starts anvil, as chain 1337 unless the arguments name another, and prepares a World on it.
func New(t testing.TB, anvilArgs ...string) *World {
	t.Helper()
	Binary(t)
	avoidMidnight()
	if !strings.Contains(strings.Join(anvilArgs, " "), "--chain-id") {
		// Permit2's published code has a domain for anvil's own id built in, with another address.
		anvilArgs = append(anvilArgs, "--chain-id", "1337")
	}
	c := testchain.Start(t, anvilArgs...)
	w := &World{Chain: c, Dir: t.TempDir(), t: t, config: map[string]any{}}
	require.NoError(t, os.Mkdir(filepath.Join(w.Dir, "keys"), 0o700))
	w.Owner, w.Signer, w.Relayer = w.NewKey("owner"), w.NewKey("signer"), w.NewKey("relayer")
	_, w.Recipient = testchain.NewKey(t)

	w.Wallet = c.Deploy(contracts.FishnetWalletMetaData.Bin, WalletABI.PackConstructor(w.Owner, w.Signer))
	w.USDC = w.NewToken("USDC", 6, "100000")
	w.ETHFeed, w.USDCFeed = w.NewFeed("ETH", "2500"), w.NewFeed("USDC", "1")
	for _, account := range []common.Address{w.Wallet, w.Owner, w.Relayer} {
		c.Fund(account, testchain.Ether("100"))
	}
	c.Do(nil, "anvil_impersonateAccount", w.Owner)

	w.Token = w.AddAgent("default")
	w.OperatorToken = w.newToken("admin.token_sha256", "fno_")
	w.Set("onchain.chain_ids", []uint64{c.ID})
	w.UseNodes(c.URL)
	w.Set("onchain.permits.verifying_contract", w.Wallet)
	w.Set("onchain.limits", map[string]any{"cooldown_seconds": 0, "daily_gas_cap_usd": 0})
	w.Set("onchain.relay", map[string]any{"confirmations": 1, "poll_ms": 100})
	w.Set("onchain.pricing.stablecoins", []common.Address{w.USDC})
	w.Set("onchain.pricing.feeds", map[string]any{Native: w.ETHFeed, w.USDC.Hex(): w.USDCFeed})
	w.Allow(w.Recipient)
	w.Allow(w.USDC, "transfer(address,uint256)", "approve(address,uint256)")
	return w
}

// NewKey writes keys/NAME.hex, over any that is there, and returns its address.
func (w *World) NewKey(name string) common.Address {
	w.t.Helper()
	key, address := testchain.NewKey(w.t)
	require.NoError(w.t, crypto.SaveECDSA(w.KeyFile(name), key))
	return address
}

// KeyFile returns the path of keys/NAME.hex.
func (w *World) KeyFile(name string) string { return filepath.Join(w.Dir, "keys", name+".hex") }

// NewToken deploys an ERC-20 and gives the wallet some. It has no price and is not whitelisted.
func (w *World) NewToken(symbol string, decimals uint8, held string) common.Address {
	w.t.Helper()
	token := w.Chain.Deploy(fixtures.TestTokenMetaData.Bin, TokenABI.PackConstructor(symbol, symbol, decimals))
	w.Chain.Send(token, nil, TokenABI.PackMint(w.Wallet, testchain.Units(held, int32(decimals))))
	return token
}

// NewFeed deploys a Chainlink feed of 8 decimals that is as fresh as the newest block.
func (w *World) NewFeed(symbol, dollars string) common.Address {
	w.t.Helper()
	return w.Chain.Deploy(fixtures.TestFeedMetaData.Bin, FeedABI.PackConstructor(symbol+" / USD", 8, testchain.Units(dollars, 8)))
}

// Uniswap deploys the real routers around the world's USDC, and names their decoders and WETH in the
// config. It whitelists and approves nothing.
func (w *World) Uniswap() *uniswap.Deployment {
	w.t.Helper()
	u := uniswap.DeployWith(w.t, w.Chain, uniswap.Tokens{USDC: w.USDC})
	for router, name := range u.Decoders() {
		w.Set("onchain.decoders."+router.Hex(), name)
	}
	w.Set(fmt.Sprintf("onchain.chains.%d.wrapped_native", w.Chain.ID), u.WETH)
	return u
}

// Run runs the binary in the world's directory, after saving the config.
func (w *World) Run(args ...string) Output {
	w.t.Helper()
	w.Save()
	return Finish(w.t, Command(w.t.Context(), w.Dir, w.Env, Binary(w.t), args...))
}

// Tx is the parameter of eth_sendTransaction.
type Tx map[string]any

// Call is a transaction from the wallet. Value may be nil.
func (w *World) Call(to common.Address, value *big.Int, data []byte) Tx {
	tx := Tx{"from": w.Wallet, "to": to, "data": hexutil.Bytes(data)}
	if value != nil {
		tx["value"] = (*hexutil.Big)(value)
	}
	return tx
}

// PayETH is a payment to Recipient; "0.004" is $10.
func (w *World) PayETH(amount string) Tx {
	return w.Call(w.Recipient, testchain.Ether(amount), nil)
}

// PayUSDC is a payment to Recipient.
func (w *World) PayUSDC(amount string) Tx {
	return w.Call(w.USDC, nil, TokenABI.PackTransfer(w.Recipient, testchain.Units(amount, 6)))
}

// Executions returns the wallet's ActionExecuted events, burns included.
func (w *World) Executions() (events []*contracts.FishnetWalletActionExecuted) {
	w.t.Helper()
	var logs []*types.Log
	w.Chain.Do(&logs, "eth_getLogs", map[string]any{"address": w.Wallet, "fromBlock": "0x0"})
	for _, log := range logs {
		if event, err := WalletABI.UnpackActionExecutedEvent(log); err == nil {
			events = append(events, event)
		}
	}
	return events
}
