package contracts_test

import (
	"crypto/ecdsa"
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/permits"
)

var (
	walletABI    = contracts.NewFishnetWallet()
	tokenABI     = fixtures.NewTestToken()
	oddABI       = fixtures.NewOddToken()
	tricksterABI = fixtures.NewTrickster()

	native = common.HexToAddress("0xEeeeeEeeeEeEeeEeEeEeeEEEeeeeEeeeeeeeEEeE")
	payee  = common.HexToAddress("0x00000000000000000000000000000000000a11ce")
	nobody = common.Address{}
)

const funds = 1000 // the wallet's wei, and its units of each token

// wallet is a funded FishnetWallet on a chain of its own. The default sender is a stranger to it.
type wallet struct {
	*testchain.Chain
	t *testing.T

	at, owner, stranger, signer common.Address
	key                         *ecdsa.PrivateKey
	nonce                       int64
}

func deploy(t *testing.T) *wallet {
	chain := testchain.Start(t)
	w := &wallet{Chain: chain, t: t, stranger: chain.Accounts[0], owner: chain.Accounts[1]}
	w.key, w.signer = testchain.NewKey(t)
	w.at = w.Deploy(contracts.FishnetWalletMetaData.Bin, walletABI.PackConstructor(w.owner, w.signer))
	w.Send(w.at, n(funds), nil)
	return w
}

// twin deploys another wallet with the same owner and signer.
func (w *wallet) twin() *wallet {
	other := *w
	other.at = w.Deploy(contracts.FishnetWalletMetaData.Bin, walletABI.PackConstructor(w.owner, w.signer))
	w.Send(other.at, n(funds), nil)
	return &other
}

func (w *wallet) token() common.Address {
	token := w.Deploy(fixtures.TestTokenMetaData.Bin, tokenABI.PackConstructor("Test", "TST", 6))
	w.Send(token, nil, tokenABI.PackMint(w.at, n(funds)))
	return token
}

func (w *wallet) trickster() common.Address {
	return w.Deploy(fixtures.TricksterMetaData.Bin, nil)
}

// code puts raw EVM code at a new address.
func (w *wallet) code(hex string) common.Address {
	_, at := testchain.NewKey(w.t)
	w.Do(nil, "anvil_setCode", at, hex)
	return at
}

func (w *wallet) asOwner(data []byte) *types.Receipt {
	w.t.Helper()
	return w.SendFrom(w.owner, w.at, nil, data)
}

// execution is the arguments of execute.
type execution struct {
	target    common.Address
	value     *big.Int
	data      []byte
	permit    permits.Permit
	signature []byte
}

// permit returns a good execution under a new nonce.
func (w *wallet) permit(target common.Address, value int64, data []byte) execution {
	w.nonce++
	e := execution{target: target, value: n(value), data: data, permit: permits.Permit{
		Wallet: w.at, ChainID: w.ID, Nonce: n(w.nonce), Expiry: 1<<48 - 1,
		Target: target, Value: n(value), CalldataHash: crypto.Keccak256Hash(data), PolicyHash: common.Hash{7},
	}}
	e.sign(w.t, w.key)
	return e
}

func (e *execution) sign(t *testing.T, key *ecdsa.PrivateKey) {
	digest, err := e.permit.Digest()
	require.NoError(t, err)
	e.signature = sign(t, key, digest)
}

func (e execution) pack() []byte {
	p := e.permit
	return walletABI.PackExecute(e.target, e.value, e.data, contracts.FishnetWalletFishnetPermit{
		Wallet: p.Wallet, ChainId: p.ChainID, Nonce: p.Nonce, Expiry: new(big.Int).SetUint64(p.Expiry),
		Target: p.Target, Value: p.Value, CalldataHash: p.CalldataHash, PolicyHash: p.PolicyHash,
	}, e.signature)
}

func sign(t *testing.T, key *ecdsa.PrivateKey, digest common.Hash) []byte {
	signature, err := crypto.Sign(digest[:], key)
	require.NoError(t, err)
	signature[64] += 27
	return signature
}

// highS returns the other signature that recovers to the same key.
func highS(signature []byte) []byte {
	s := new(big.Int).Sub(crypto.S256().Params().N, new(big.Int).SetBytes(signature[32:64]))
	return append(append(signature[:32:32], word(s)...), 27+28-signature[64])
}

func (w *wallet) execute(e execution) *types.Receipt {
	w.t.Helper()
	return w.Send(w.at, nil, e.pack())
}

// mine sends e with this much gas, and reports whether it succeeded.
func (w *wallet) mine(e execution, gas uint64) bool {
	var hash common.Hash
	w.Do(&hash, "eth_sendTransaction", map[string]any{"from": w.stranger, "to": w.at, "data": hexutil.Bytes(e.pack()), "gas": hexutil.Uint64(gas)})
	return w.Receipt(hash).Status == types.ReceiptStatusSuccessful
}

func (w *wallet) used(e execution) bool {
	return w.number(w.at, walletABI.PackUsedNonces(e.permit.Nonce)) == 1
}

// revert returns the data with which a call reverts.
func (w *wallet) revert(call map[string]any) []byte {
	w.t.Helper()
	err := w.RPC.Call(nil, "eth_call", call, "latest")
	require.ErrorContains(w.t, err, "execution reverted")
	var reverted rpc.DataError
	require.ErrorAs(w.t, err, &reverted)
	data, _ := reverted.ErrorData().(string)
	return common.FromHex(data)
}

func (w *wallet) refuses(from common.Address, data, want []byte, note ...any) {
	w.t.Helper()
	got := w.revert(map[string]any{"from": from, "to": w.at, "data": hexutil.Bytes(data)})
	require.Equal(w.t, hexutil.Encode(want), hexutil.Encode(got), note...)
}

func (w *wallet) refusesPermit(e execution, want []byte, note ...any) {
	w.t.Helper()
	w.refuses(w.stranger, e.pack(), want, note...)
}

// failure encodes a custom error whose arguments are one word each.
func failure(signature string, args ...*big.Int) []byte {
	data := crypto.Keccak256([]byte(signature))[:4]
	for _, arg := range args {
		data = append(data, word(arg)...)
	}
	return data
}

func (w *wallet) number(to common.Address, data []byte) int64 {
	return new(big.Int).SetBytes(w.Call(to, data)).Int64()
}

func (w *wallet) address(to common.Address, data []byte) common.Address {
	return common.BytesToAddress(w.Call(to, data))
}

// holds checks an account's balance of a token or of ETH.
func (w *wallet) holds(account, token common.Address, want int64) {
	w.t.Helper()
	if token == native {
		require.Equal(w.t, want, w.Balance(account).Int64())
	} else {
		require.Equal(w.t, want, w.TokenBalance(token, account).Int64())
	}
}

func n(value int64) *big.Int { return big.NewInt(value) }

func word(value *big.Int) []byte { return common.BigToHash(value).Bytes() }
