package clients

import (
	"math/big"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestEveryClientOnAnvil(t *testing.T) {
	t.Parallel()
	chain := testchain.Start(t, "--chain-id", "1337")
	p := playground(t, "--rpc", chain.URL)
	keepMining(t, chain)
	coreCases(t, p)
}

func TestEveryClientOnGoEthereum(t *testing.T) {
	t.Parallel()
	coreCases(t, playground(t))
}

func coreCases(t *testing.T, p *rig.Playground) {
	all := allClients(t, p.Agent)

	t.Run("pays and calls a contract", func(t *testing.T) {
		agent, payees := p.With(t), make([]common.Address, len(all))
		for i := range payees {
			payees[i] = stranger(t)
		}
		spent := spending(agent)
		together(t, all, func(c client) ([]receipt, error) {
			return c.transact(pay(p.Recipient, testchain.Ether("0.0004")), call(p.USDC, transfer, payees[c.n], "2500000"))
		})(func(t *testing.T, c client, receipts []receipt, err error) {
			require.NoError(t, err)
			require.True(t, receipts[0].OK && receipts[1].OK)
			require.Equal(t, 2, receipts[1].Logs, "the token's Transfer and the wallet's ActionExecuted")
			require.Equal(t, "2500000", tokensOf(p.With(t), p.USDC, payees[c.n]))
		})
		require.Equal(t, testchain.Ether("0.004").String(), etherOf(agent, p.Recipient))
		require.Equal(t, testchain.Ether("9.996").String(), etherOf(agent, p.Wallet))
		require.Equal(t, usdc("9975").String(), tokensOf(agent, p.USDC, p.Wallet))
		require.Equal(t, "35", spent())
	})

	t.Run("sees a revert with the target's data", func(t *testing.T) {
		before := len(p.With(t).Decisions())
		tooMuch := []any{p.USDC, p.WETH, 500, p.Wallet, "1000000", testchain.Ether("1").String(), 0}
		together(t, all, func(c client) ([]receipt, error) {
			return c.transact(call(p.Router, swap, tooMuch))
		})(func(t *testing.T, _ client, _ []receipt, err error) {
			require.Equal(t, hexutil.Encode(crypto.Keccak256([]byte("TooLittleReceived()"))[:4]), failureOf(t, err).Data, err)
		})
		require.Len(t, p.With(t).Decisions(), before)
	})

	t.Run("gets a readable denial, and sent only once", func(t *testing.T) {
		wei := func(c client) *big.Int { return new(big.Int).Add(testchain.Ether("1"), big.NewInt(int64(c.n))) }
		together(t, all, func(c client) ([]receipt, error) {
			return c.transact(pay(p.Recipient, wei(c)))
		})(func(t *testing.T, c client, _ []receipt, err error) {
			require.Regexp(t, `fishnet denied: tx value \$2500\.0\d exceeds limit \$100\.00`, failureOf(t, err).Text)
			require.Equal(t, "max_tx_value_usd", failureOf(t, err).Limit)
			require.Len(t, decisionsWith(p.With(t), "value", wei(c).String()), 1)
		})
		require.Equal(t, testchain.Ether("0.004").String(), etherOf(p.With(t), p.Recipient))
	})

	t.Run("viem sends what it has prepared", func(t *testing.T) {
		result, err := drive("viem", p.URL(), "prepared", pay(p.Recipient, testchain.Ether("0.001")))
		require.NoError(t, err)
		require.True(t, result.Get("ok").Bool())
		require.Equal(t, testchain.Ether("0.005").String(), etherOf(p.With(t), p.Recipient))
	})

	t.Run("subscribes to heads and logs", func(t *testing.T) {
		var listeners []client
		for _, c := range all {
			if c.url == p.WS() && c.library != "cast" {
				listeners = append(listeners, c)
			}
		}
		heard := make(chan struct{}, len(listeners))
		check := together(t, listeners, func(c client) (gjson.Result, error) {
			defer func() { heard <- struct{}{} }()
			return drive(c.library, c.url, "subscribe", p.USDC)
		})
		// Nothing tells when a client has begun to listen, so transfers go on until each has heard one.
		sent := map[string]bool{}
		for left := len(listeners); left > 0; {
			select {
			case <-heard:
				left--
			case <-time.After(500 * time.Millisecond):
				sent[p.With(t).Mine(rig.Tx{"to": p.USDC, "data": hexutil.Bytes(rig.TokenABI.PackTransfer(p.Recipient, common.Big1))}).Hex()] = true
			}
		}
		check(func(t *testing.T, _ client, events gjson.Result, err error) {
			require.NoError(t, err)
			require.Positive(t, events.Get("0").Int(), "a block number")
			require.Contains(t, sent, events.Get("1").Str)
		})
	})
}
