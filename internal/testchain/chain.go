// Package testchain starts anvil for tests, and deploys and calls contracts on it.
package testchain

import (
	"bufio"
	"crypto/ecdsa"
	"io"
	"math/big"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/ethclient"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/require"
)

// Chain is one anvil process, which ends with the test. Its methods fail the test on any error.
type Chain struct {
	URL      string
	ID       uint64
	RPC      *rpc.Client
	Eth      *ethclient.Client
	Accounts []common.Address // funded and unlocked; the first is the default sender

	t testing.TB
}

// Start runs anvil on a free loopback port.
func Start(t testing.TB, args ...string) *Chain {
	t.Helper()
	anvil := exec.Command(Foundry(t, "anvil"), append([]string{"--port", "0"}, args...)...)
	DieWithParent(anvil)
	stdout, err := anvil.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, anvil.Start())
	t.Cleanup(func() {
		_ = anvil.Process.Kill()
		_ = anvil.Wait()
	})

	c := &Chain{t: t}
	for lines := bufio.NewScanner(stdout); c.URL == "" && lines.Scan(); {
		if address, ok := strings.CutPrefix(lines.Text(), "Listening on "); ok {
			c.URL = "http://" + address
		}
	}
	require.NotEmpty(t, c.URL, "anvil ended before it listened")
	go func() { _, _ = io.Copy(io.Discard, stdout) }()

	c.RPC, err = rpc.Dial(c.URL)
	require.NoError(t, err)
	t.Cleanup(c.RPC.Close)
	c.Eth = ethclient.NewClient(c.RPC)
	c.Do(&c.Accounts, "eth_accounts")
	c.Do((*hexutil.Uint64)(&c.ID), "eth_chainId")
	return c
}

// With returns the same chain for use inside a subtest.
func (c *Chain) With(t testing.TB) *Chain {
	sub := *c
	sub.t = t
	return &sub
}

// Do makes one JSON-RPC call. Result may be nil.
func (c *Chain) Do(result any, method string, args ...any) {
	c.t.Helper()
	require.NoError(c.t, c.RPC.Call(result, method, args...), method)
}

// Deploy creates a contract from hex code, with or without 0x, and packed constructor arguments.
func (c *Chain) Deploy(code string, args []byte) common.Address {
	c.t.Helper()
	data := append(common.FromHex(code), args...)
	return c.mine(map[string]any{"from": c.Accounts[0], "data": hexutil.Bytes(data)}).ContractAddress
}

// Send mines a successful call from the default sender. Value may be nil.
func (c *Chain) Send(to common.Address, value *big.Int, data []byte) *types.Receipt {
	c.t.Helper()
	return c.SendFrom(c.Accounts[0], to, value, data)
}

// SendFrom is Send from an unlocked or impersonated account.
func (c *Chain) SendFrom(from, to common.Address, value *big.Int, data []byte) *types.Receipt {
	c.t.Helper()
	return c.mine(map[string]any{"from": from, "to": to, "value": (*hexutil.Big)(value), "data": hexutil.Bytes(data)})
}

func (c *Chain) mine(tx map[string]any) *types.Receipt {
	c.t.Helper()
	var hash common.Hash
	c.Do(&hash, "eth_sendTransaction", tx)
	receipt := c.Receipt(hash)
	require.Equal(c.t, types.ReceiptStatusSuccessful, receipt.Status, "the transaction reverted")
	return receipt
}

// Receipt waits for a transaction to be mined.
func (c *Chain) Receipt(hash common.Hash) *types.Receipt {
	c.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(2 * time.Millisecond) {
		var receipt *types.Receipt
		if c.Do(&receipt, "eth_getTransactionReceipt", hash); receipt != nil {
			return receipt
		}
		require.True(c.t, time.Now().Before(deadline), "%s was not mined", hash)
	}
}

// Call returns the result of an eth_call on the latest block.
func (c *Chain) Call(to common.Address, data []byte) []byte {
	c.t.Helper()
	var result hexutil.Bytes
	c.Do(&result, "eth_call", map[string]any{"to": to, "data": hexutil.Bytes(data)}, "latest")
	return result
}

// Balance returns an account's wei.
func (c *Chain) Balance(account common.Address) *big.Int {
	c.t.Helper()
	var balance hexutil.Big
	c.Do(&balance, "eth_getBalance", account, "latest")
	return balance.ToInt()
}

// TokenBalance returns an account's balanceOf.
func (c *Chain) TokenBalance(token, account common.Address) *big.Int {
	c.t.Helper()
	data := append(common.FromHex("0x70a08231"), common.LeftPadBytes(account[:], 32)...)
	return new(big.Int).SetBytes(c.Call(token, data))
}

// Fund sets an account's wei.
func (c *Chain) Fund(account common.Address, wei *big.Int) {
	c.t.Helper()
	c.Do(nil, "anvil_setBalance", account, (*hexutil.Big)(wei))
}

// NewKey makes a random key, and returns it with its address.
func NewKey(t testing.TB) (*ecdsa.PrivateKey, common.Address) {
	t.Helper()
	key, err := crypto.GenerateKey()
	require.NoError(t, err)
	return key, crypto.PubkeyToAddress(key.PublicKey)
}
