package devnet

import (
	"context"
	"crypto/ecdsa"
	"errors"
	"fmt"
	"math/big"
	"time"

	"github.com/ethereum/go-ethereum"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/ethclient"
	"github.com/shopspring/decimal"
)

const (
	mineWithin = time.Minute
	// blockEvery keeps the feeds fresh, since they answer with the time of the newest block, and lets
	// unused permits expire.
	blockEvery = 30 * time.Second
)

// owner is the account that sets the playground up, and owns the wallet. After its first error it
// sends nothing more, so a caller checks once at the end.
type owner struct {
	node    *ethclient.Client
	chainID *big.Int
	key     *ecdsa.PrivateKey
	err     error
}

func (o *owner) address() common.Address {
	return crypto.PubkeyToAddress(o.key.PublicKey)
}

func units(whole int64, decimals int32) *big.Int {
	return decimal.New(whole, decimals).BigInt()
}

// fund gets ETH in one of the ways that only a development node offers.
func (o *owner) fund(ctx context.Context) error {
	want, node := units(100, 18), o.node.Client()
	if balance, err := o.node.BalanceAt(ctx, o.address(), nil); err != nil || balance.Cmp(want) >= 0 {
		return err
	}
	if node.CallContext(ctx, new(any), "hardhat_setBalance", o.address(), (*hexutil.Big)(want)) == nil { // anvil knows it too
		return nil
	}
	var accounts []common.Address
	if node.CallContext(ctx, &accounts, "eth_accounts") != nil || len(accounts) == 0 {
		return errors.New("--rpc is not a development node: it neither sets balances nor has an unlocked account. For a real chain, use `fishnet-rpc init`")
	}
	var hash common.Hash
	gift := map[string]any{"from": accounts[0], "to": o.address(), "value": (*hexutil.Big)(want)}
	if err := node.CallContext(ctx, &hash, "eth_sendTransaction", gift); err != nil {
		return fmt.Errorf("take 100 ETH from the node's first account: %w", err)
	}
	_, err := o.await(ctx, hash)
	return err
}

func (o *owner) deploy(ctx context.Context, code string, args []byte) common.Address {
	return o.transact(ctx, nil, nil, append(common.FromHex(code), args...)).ContractAddress
}

func (o *owner) send(ctx context.Context, to common.Address, value *big.Int, data []byte) {
	o.transact(ctx, &to, value, data)
}

func (o *owner) transact(ctx context.Context, to *common.Address, value *big.Int, data []byte) *types.Receipt {
	var receipt *types.Receipt
	if o.err == nil {
		receipt, o.err = o.try(ctx, to, value, data)
	}
	if o.err != nil {
		return new(types.Receipt)
	}
	return receipt
}

func (o *owner) try(ctx context.Context, to *common.Address, value *big.Int, data []byte) (*types.Receipt, error) {
	nonce, nonceErr := o.node.NonceAt(ctx, o.address(), nil)
	price, priceErr := o.node.SuggestGasPrice(ctx)
	gas, gasErr := o.node.EstimateGas(ctx, ethereum.CallMsg{From: o.address(), To: to, Value: value, Data: data})
	if err := errors.Join(nonceErr, priceErr, gasErr); err != nil {
		return nil, err
	}
	tx, err := types.SignNewTx(o.key, types.LatestSignerForChainID(o.chainID), &types.DynamicFeeTx{
		ChainID: o.chainID, Nonce: nonce, To: to, Value: value, Data: data, Gas: gas + gas/10,
		GasTipCap: common.Big1, GasFeeCap: new(big.Int).Lsh(price, 1),
	})
	if err == nil {
		err = o.node.SendTransaction(ctx, tx)
	}
	if err != nil {
		return nil, err
	}
	return o.await(ctx, tx.Hash())
}

func (o *owner) await(ctx context.Context, hash common.Hash) (*types.Receipt, error) {
	ctx, cancel := context.WithTimeout(ctx, mineWithin)
	defer cancel()
	for wait := time.Millisecond; ; wait = min(2*wait, 200*time.Millisecond) {
		if receipt, err := o.node.TransactionReceipt(ctx, hash); err == nil && receipt.Status == types.ReceiptStatusSuccessful {
			// go-ethereum gives a receipt a moment before its block is the head, where the next nonce is read.
			if head, err := o.node.BlockNumber(ctx); err == nil && head >= receipt.BlockNumber.Uint64() {
				return receipt, nil
			}
		} else if err == nil {
			return nil, fmt.Errorf("transaction %s reverted", hash)
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return nil, fmt.Errorf("transaction %s was not mined; does the node mine by itself? %w", hash, ctx.Err())
		}
	}
}

// freshen has a block mined if the newest is old.
func (o *owner) freshen(ctx context.Context) error {
	head, err := o.node.HeaderByNumber(ctx, nil)
	if err == nil && time.Since(time.Unix(int64(head.Time), 0)) > blockEvery {
		_, err = o.try(ctx, new(o.address()), nil, nil)
	}
	return err
}

func (o *owner) keepFresh(ctx context.Context) {
	for {
		select {
		case <-time.After(blockEvery / 6):
			_ = o.freshen(ctx) // a node that is down shows in the server's log
		case <-ctx.Done():
			return
		}
	}
}
