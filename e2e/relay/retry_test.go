package relay_test

import (
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/gorilla/websocket"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

func TestAnIdempotencyKeyGivesTheFirstResultAgainAcrossRestarts(t *testing.T) {
	t.Parallel()
	s := serve(t)
	swallow := s.node.On(broadcast, faults.Swallow)
	hashes, errs := parallel(10, func(int) (common.Hash, error) { return s.Send(s.PayETH(tenDollars), key("rent")...) })
	for i := range hashes {
		require.NoError(t, errs[i])
		require.Equal(t, hashes[0], hashes[i])
	}
	s.Kill()
	swallow.Remove()
	s.Start()
	require.Equal(t, hashes[0], s.pay(key("rent")...))
	s.Settled()
	s.Stop()
	s.Start()
	require.Equal(t, hashes[0], s.pay(key("rent")...))

	_, err := s.Send(s.PayETH("0.005"), key("rent")...)
	require.ErrorContains(t, err, "used for a different request")
	s.requirePaid(1)
	require.Equal(t, "10", s.Spent())
}

func TestTwoDeliberateIdenticalPaymentsBothExecute(t *testing.T) {
	t.Parallel()
	s := serve(t)
	s.requireMinedOnce([]common.Hash{s.pay(), s.pay(), s.pay(key(1)...), s.pay(key(2)...)})
}

func TestASendReplayedAfterAWebSocketReconnectExecutesOnce(t *testing.T) {
	t.Parallel()
	s := serve(t)
	send := func() *websocket.Conn {
		conn, response, err := websocket.DefaultDialer.Dial(s.WS(), nil)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		t.Cleanup(func() { _ = conn.Close() })
		require.NoError(t, conn.WriteJSON(map[string]any{"jsonrpc": "2.0", "id": 7, "method": "eth_sendTransaction", "params": []any{s.PayETH(tenDollars)}}))
		return conn
	}
	answer := func(conn *websocket.Conn) common.Hash {
		_, text, err := conn.ReadMessage()
		require.NoError(t, err)
		require.True(t, gjson.GetBytes(text, "result").Exists(), "%s", text)
		return common.HexToHash(gjson.GetBytes(text, "result").Str)
	}

	lost := send()
	rig.Until(t, "it is mined", func() bool { return len(s.Executions()) == 1 })
	require.NoError(t, lost.Close())
	first := s.broadcasts()[0].Hash()
	require.Equal(t, first, answer(send()))

	t.Log("once the answer has arrived, the same bytes are a new payment")
	s.requireMinedOnce([]common.Hash{first, answer(send())})
}

func TestApproveAndThenSwapSucceedWithoutWaiting(t *testing.T) {
	t.Parallel()
	s := prepare(t, nil)
	weth := s.NewToken("WETH", 18, "0")
	router := s.Chain.Deploy(fixtures.TestRouterMetaData.Bin, fixtures.NewTestRouter().PackConstructor(weth, s.USDC, testchain.Units("2500", 6)))
	s.Set("onchain.pricing.feeds."+weth.Hex(), s.ETHFeed)
	s.Set("onchain.decoders."+router.Hex(), "uniswap-swaprouter02")
	s.Allow(router, "exactInputSingle((address,address,uint24,address,uint256,uint256,uint160))")
	s.Start()
	amount, least := testchain.Units("25", 6), testchain.Ether("0.00996")
	swap := s.Call(router, nil, uniswap.ExactInputSingle(s.USDC, weth, s.Wallet, amount, least))
	require.EqualValues(t, 3, s.Refused("eth_sendTransaction", swap).Code, "without an allowance it would revert")

	s.automine(false)
	s.Sent(s.Call(s.USDC, nil, rig.TokenABI.PackApprove(router, amount)))
	s.Sent(swap)
	require.EqualValues(t, 3, s.Refused("eth_sendTransaction", swap).Code, "the first swap will have used the allowance")
	s.mineUntilSettled()
	s.requireEnds("executed", "executed")
	require.GreaterOrEqual(t, s.Chain.TokenBalance(weth, s.Wallet).Uint64(), least.Uint64())
}
