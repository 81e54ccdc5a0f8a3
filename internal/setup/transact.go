package setup

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/permits"
)

// miningWait bounds the wait for a receipt. These transactions are not bumped: a person is watching.
const miningWait = 5 * time.Minute

// errPending means that the transaction may still be mined.
var errPending = errors.New("not mined yet")

// sender sends single transactions from a key, outside the relayer's queue.
type sender struct {
	node  Node
	chain config.Chain
	key   permits.Signer
	role  string // "relayer" or "owner"
	sent  func(common.Hash)
}

// sign prices and signs a call, or a deployment if to is nil.
func (s sender) sign(ctx context.Context, to *common.Address, data []byte) (*types.Transaction, error) {
	from := s.key.Address()
	var (
		balance, price hexutil.Big
		nonce, gas     hexutil.Uint64
		head           struct{ BaseFeePerGas *hexutil.Big }
	)
	call := map[string]any{"from": from, "data": hexutil.Bytes(data)}
	if to != nil {
		call["to"] = to
	}
	batch := []rpc.BatchElem{
		{Method: "eth_getBalance", Args: []any{from, "latest"}, Result: &balance},
		{Method: "eth_getTransactionCount", Args: []any{from, "pending"}, Result: &nonce},
		{Method: "eth_getBlockByNumber", Args: []any{"latest", false}, Result: &head},
		{Method: "eth_gasPrice", Result: &price},
	}
	if err := readAll(ctx, s.node, batch); err != nil {
		return nil, fromNode("read the fees", err)
	}
	if head.BaseFeePerGas == nil {
		return nil, fmt.Errorf("chain %d has no EIP-1559 fees, which Fishnet needs", s.chain.ID)
	}
	if err := s.node.CallContext(ctx, &gas, "eth_estimateGas", call); err != nil {
		if balance.ToInt().Sign() == 0 {
			return nil, fmt.Errorf("the %s %s has no ETH for gas on chain %d; send it some and try again", s.role, from, s.chain.ID)
		}
		return nil, fromNode("estimate gas", err)
	}

	baseFee := head.BaseFeePerGas.ToInt()
	tip := new(big.Int).Sub(price.ToInt(), baseFee)
	if tip.Sign() <= 0 {
		tip.SetInt64(1) // go-ethereum's pool takes no transaction without a tip
	}
	feeCap := new(big.Int).Add(new(big.Int).Lsh(baseFee, 1), tip)
	if ceiling := s.chain.Relay.MaxFeeGwei.Shift(9).BigInt(); ceiling.Sign() > 0 && feeCap.Cmp(ceiling) > 0 {
		if new(big.Int).Add(baseFee, tip).Cmp(ceiling) > 0 {
			return nil, fmt.Errorf("gas costs %s gwei, above max_fee_gwei (%s); wait, or raise that setting",
				decimal.NewFromBigInt(price.ToInt(), -9), s.chain.Relay.MaxFeeGwei)
		}
		feeCap = ceiling
	}
	chainID := new(big.Int).SetUint64(s.chain.ID)
	tx := types.NewTx(&types.DynamicFeeTx{
		ChainID: chainID, Nonce: uint64(nonce), To: to, Data: data, Gas: uint64(gas + gas/5), GasTipCap: tip, GasFeeCap: feeCap,
	})
	if balance.ToInt().Cmp(tx.Cost()) < 0 {
		return nil, fmt.Errorf("the %s %s has %s ETH on chain %d, and needs up to %s ETH for gas; send it some and try again",
			s.role, from, ether(balance.ToInt()), s.chain.ID, ether(tx.Cost()).RoundUp(8))
	}
	signer := types.LatestSignerForChainID(chainID)
	signature, err := s.key.SignDigest(ctx, signer.Hash(tx))
	if err != nil {
		return nil, fmt.Errorf("sign with the %s's key: %w", s.role, err)
	}
	signature[64] -= 27
	return tx.WithSignature(signer, signature)
}

// mine broadcasts a transaction and waits for it to succeed.
func (s sender) mine(ctx context.Context, tx *types.Transaction) error {
	raw, err := tx.MarshalBinary()
	if err != nil {
		return err
	}
	if refusal := s.node.CallContext(ctx, new(any), "eth_sendRawTransaction", hexutil.Bytes(raw)); refusal != nil {
		// The reply may have been lost, or be about a repeat. Only the node's own record tells.
		var known *struct{}
		if err := s.node.CallContext(ctx, &known, "eth_getTransactionByHash", tx.Hash()); err == nil && known == nil {
			return fromNode("send transaction "+tx.Hash().Hex(), refusal)
		}
	}
	if s.sent != nil {
		s.sent(tx.Hash())
	}
	var receipt *struct{ Status hexutil.Uint64 }
	if !poll(ctx, s.chain.Relay.Poll, miningWait, func() bool {
		return s.node.CallContext(ctx, &receipt, "eth_getTransactionReceipt", tx.Hash()) == nil && receipt != nil
	}) {
		return fmt.Errorf("transaction %s is %w, but still may be; look it up before you try again", tx.Hash(), errPending)
	}
	if uint64(receipt.Status) != types.ReceiptStatusSuccessful {
		return fmt.Errorf("transaction %s was mined but reverted, so nothing changed", tx.Hash())
	}
	return nil
}

func poll(ctx context.Context, every, patience time.Duration, done func() bool) bool {
	giveUp := time.After(patience)
	for !done() {
		select {
		case <-time.After(every):
		case <-giveUp:
			return false
		case <-ctx.Done():
			return false
		}
	}
	return true
}

func ether(wei *big.Int) decimal.Decimal { return decimal.NewFromBigInt(wei, -18) }
