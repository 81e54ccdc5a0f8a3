package admin

import (
	"context"
	"math/big"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/oracle"
)

// holdings is what the wallet and the relayer have on one chain.
type holdings struct {
	Chain
	Settings config.Chain
	Silent   bool // the node did not answer, so nothing below is known

	Wallet              []balance
	Gas                 balance
	LowGas              bool
	Paused, WrongSigner bool
}

type balance struct {
	oracle.Quote
	Known  bool
	Amount decimal.Decimal // in whole tokens
}

func (b balance) Priced() bool         { return b.Known && b.Source != oracle.SourceUnavailable }
func (b balance) USD() decimal.Decimal { return b.Amount.Mul(b.PriceUSD) }

// readHoldings asks for all balances in one round trip.
func readHoldings(ctx context.Context, chain Chain, f *frame) holdings {
	ctx, cancel := context.WithTimeout(ctx, nodeTimeout)
	defer cancel()
	h := holdings{Chain: chain}
	h.Settings, _ = f.Config.Chain(chain.ID)
	wallet := h.Settings.Rules.Wallet

	ether := oracle.Quote{Source: oracle.SourceUnavailable}
	var tokens []oracle.Quote
	batch := []rpc.BatchElem{getBalance(chain.Relayer), getBalance(wallet), viewCall(wallet, "paused()"), viewCall(wallet, "fishnetSigner()")}
	fixed := len(batch)
	for _, p := range prices(ctx, chain, h.Settings, f.Controls) {
		if p.Token == decode.Native {
			ether = p.Quote
		} else if p.HasDecimals {
			tokens, batch = append(tokens, p.Quote), append(batch, viewCall(p.Token, "balanceOf(address)", wallet))
		}
	}
	if h.Silent = chain.Node.BatchCallContext(ctx, batch) != nil; h.Silent {
		return h
	}

	ether.Token, ether.Symbol, ether.Decimals = decode.Native, "ETH", 18
	h.Gas = balanceOf(ether, batch[0])
	h.LowGas = h.Gas.Known && h.Gas.Amount.LessThan(h.Settings.Relay.LowBalanceETH)
	h.Wallet = []balance{balanceOf(ether, batch[1])}
	paused, signer := word(batch[2]), word(batch[3])
	h.Paused = paused != nil && paused.Sign() != 0
	h.WrongSigner = signer != nil && common.BigToAddress(signer) != chain.Signer
	for i, token := range tokens {
		if b := balanceOf(token, batch[fixed+i]); !b.Known || b.Amount.IsPositive() {
			h.Wallet = append(h.Wallet, b)
		}
	}
	return h
}

func balanceOf(token oracle.Quote, call rpc.BatchElem) balance {
	raw := word(call)
	if raw == nil {
		return balance{Quote: token}
	}
	return balance{token, true, decimal.NewFromBigInt(raw, -int32(token.Decimals))}
}

func getBalance(of common.Address) rpc.BatchElem {
	return rpc.BatchElem{Method: "eth_getBalance", Args: []any{of, "latest"}, Result: new(hexutil.Big)}
}

func viewCall(to common.Address, signature string, args ...common.Address) rpc.BatchElem {
	data := hexutil.Bytes(crypto.Keccak256([]byte(signature))[:4])
	for _, arg := range args {
		data = append(data, common.LeftPadBytes(arg[:], 32)...)
	}
	call := object{"to": to, "data": data, "gas": hexutil.Uint64(200_000)}
	return rpc.BatchElem{Method: "eth_call", Args: []any{call, "latest"}, Result: new(hexutil.Bytes)}
}

// word returns the number that a call answered with, or nil.
func word(call rpc.BatchElem) *big.Int {
	if call.Error != nil {
		return nil
	}
	switch result := call.Result.(type) {
	case *hexutil.Big:
		return result.ToInt()
	case *hexutil.Bytes:
		if len(*result) >= 32 {
			return new(big.Int).SetBytes((*result)[:32])
		}
	}
	return nil
}
