package devnet

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"path"
	"strings"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/common/math"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/setup"
)

// demo sends real transactions through the proxy, so that the dashboard has something to show.
type demo struct{ traderToken string }

// prepare gives the playground a second agent. The server must not be running yet.
func (d *demo) prepare(configFile string) error {
	var hash string
	d.traderToken, hash = setup.NewToken(setup.AgentPrefix)
	return setup.Set(configFile, "agents.trader.token_sha256", hash)
}

type demoCall struct {
	To    common.Address `json:"to"`
	Value *hexutil.Big   `json:"value,omitempty"`
	Data  hexutil.Bytes  `json:"data,omitempty"`
}

type demoStep struct {
	trader   bool
	deniedBy string // empty when it should pass
	calls    []demoCall
}

// demoSteps spends about $300 of the $500 cap, which leaves room to try things afterwards.
func demoSteps(p Playground) []demoStep {
	token, router := fixtures.NewTestToken(), fixtures.NewTestRouter()
	usdc, weth, recipient := p.USDC.Address, p.WETH.Address, p.Recipient.Address
	stranger := common.HexToAddress("0x000000000000000000000000000000000000dEaD")
	pay := func(to common.Address, wei *big.Int) []demoCall {
		return []demoCall{{To: to, Value: (*hexutil.Big)(wei)}}
	}
	onUSDC := func(data []byte) []demoCall { return []demoCall{{To: usdc, Data: data}} }
	swap := func(in, out common.Address, amountIn, leastOut *big.Int) []demoCall {
		call := demoCall{To: p.Router.Address, Data: router.PackExactInputSingle(fixtures.TestRouterParams{
			TokenIn: in, TokenOut: out, Fee: big.NewInt(500), Recipient: p.Wallet.Address,
			AmountIn: amountIn, AmountOutMinimum: leastOut, SqrtPriceLimitX96: new(big.Int),
		})}
		if in == weth {
			call.Value = (*hexutil.Big)(amountIn)
		}
		return []demoCall{call}
	}
	return []demoStep{
		{false, "", pay(recipient, units(4, 15))},
		{false, "", onUSDC(token.PackTransfer(recipient, units(25, 6)))},
		{false, "whitelist", pay(stranger, units(1, 16))},
		{true, "", append(onUSDC(token.PackApprove(p.Router.Address, units(50, 6))), swap(usdc, weth, units(50, 6), units(1995, 13))...)},
		{true, "spender", onUSDC(token.PackApprove(stranger, math.MaxBig256))},
		{true, "", onUSDC(token.PackApprove(p.Router.Address, math.MaxBig256))},
		{true, "max_slippage_bps", swap(usdc, weth, units(80, 6), units(3, 16))},
		{true, "", swap(usdc, weth, units(80, 6), units(3192, 13))},
		{false, "function_selector", onUSDC(token.PackMint(stranger, units(1, 6)))},
		{false, "", []demoCall{{To: weth, Data: token.PackTransfer(recipient, units(12, 15))}}},
		{false, "max_tx_value_usd", pay(recipient, units(1, 17))},
		{false, "", onUSDC(token.PackTransfer(recipient, units(1240, 4)))},
		{true, "", swap(weth, usdc, units(36, 15), units(898, 5))},
	}
}

func (d *demo) run(ctx context.Context, p Playground) error {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	defer cancel()
	traderURL := strings.TrimSuffix(p.RPCURL, path.Base(p.RPCURL)) + d.traderToken
	for n, step := range demoSteps(p) {
		url := p.RPCURL
		if step.trader {
			url = traderURL
		}
		if err := step.run(ctx, url, p.ChainID); err != nil {
			return fmt.Errorf("step %d: %w", n+1, err)
		}
	}
	return nil
}

func (s demoStep) run(ctx context.Context, url string, chainID uint64) error {
	agent, err := rpc.DialContext(ctx, url)
	if err != nil {
		return err
	}
	defer agent.Close()
	mined, err := s.send(ctx, agent, chainID)
	if denial, ok := errors.AsType[rpc.DataError](err); ok {
		if data, _ := denial.ErrorData().(map[string]any); data["limit"] == s.deniedBy {
			return nil
		}
	}
	// The next step may need what this one buys or approves.
	for done := false; err == nil && !done; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(50 * time.Millisecond):
			done, err = mined()
		}
	}
	return err
}

var errFailed = errors.New("it failed on chain")

// send returns a function that says whether the step has been mined.
func (s demoStep) send(ctx context.Context, agent *rpc.Client, chainID uint64) (mined func() (bool, error), err error) {
	if len(s.calls) == 1 {
		var hash common.Hash
		err = agent.CallContext(ctx, &hash, "eth_sendTransaction", s.calls[0])
		return func() (bool, error) {
			var receipt *struct{ Status hexutil.Uint64 }
			err := agent.CallContext(ctx, &receipt, "eth_getTransactionReceipt", hash)
			if receipt != nil && receipt.Status == 0 {
				err = errFailed
			}
			return receipt != nil, err
		}, err
	}
	var batch struct{ ID string }
	err = agent.CallContext(ctx, &batch, "wallet_sendCalls", map[string]any{
		"version": "2.0.0", "chainId": hexutil.Uint64(chainID), "atomicRequired": true, "calls": s.calls,
	})
	return func() (bool, error) {
		var progress struct{ Status int }
		err := agent.CallContext(ctx, &progress, "wallet_getCallsStatus", batch.ID)
		if progress.Status > 200 {
			err = errFailed
		}
		return progress.Status == 200, err
	}, err
}
