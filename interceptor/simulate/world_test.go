package simulate_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/ecdsa"
	"encoding/json"
	"math/big"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/ethclient"
	"github.com/ethereum/go-ethereum/ethclient/simulated"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/interceptor/simulate"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

var (
	tokenABI     = fixtures.NewTestToken()
	oddABI       = fixtures.NewOddToken()
	nftABI       = fixtures.NewTestNFT()
	multiABI     = fixtures.NewTestMultiToken()
	tricksterABI = fixtures.NewTrickster()

	stranger = common.HexToAddress("0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed")
	n        = big.NewInt
)

// world is a real FishnetWallet on anvil with 1000 wei, and 1000 units of usdc and of odd, 500 of
// which trickster may take.
type world struct {
	*testchain.Chain
	t                            testing.TB
	signer                       *ecdsa.PrivateKey
	wallet, usdc, odd, trickster common.Address
}

func newWorld(t testing.TB) *world {
	w := &world{Chain: testchain.Start(t), t: t}
	key, signer := testchain.NewKey(t)
	w.signer = key
	w.wallet = w.Deploy(contracts.FishnetWalletMetaData.Bin, contracts.NewFishnetWallet().PackConstructor(w.Accounts[0], signer))
	w.usdc = w.Deploy(fixtures.TestTokenMetaData.Bin, tokenABI.PackConstructor("USD Coin", "USDC", 6))
	w.odd = w.Deploy(fixtures.OddTokenMetaData.Bin, nil)
	w.trickster = w.Deploy(fixtures.TricksterMetaData.Bin, nil)
	w.Fund(w.wallet, n(1000))
	for _, token := range []common.Address{w.usdc, w.odd} {
		w.Send(token, nil, tokenABI.PackMint(w.wallet, n(1000)))
		w.asWallet(call(token, tokenABI.PackApprove(w.trickster, n(500))))
	}
	return w
}

func (w *world) asWallet(c decode.Call) {
	w.Send(w.wallet, nil, contracts.NewFishnetWallet().PackOwnerCall(c.To, c.Value, c.Data))
}

// place puts runtime code at a new address.
func (w *world) place(code []byte) common.Address {
	_, address := testchain.NewKey(w.t)
	w.Do(nil, "anvil_setCode", address, hexutil.Bytes(code))
	return address
}

// fromNPM returns the code that pattern finds in a file of node_modules.
func (w *world) fromNPM(file, pattern string) string {
	source, err := os.ReadFile(filepath.Join(testchain.Root(), "node_modules", file))
	require.NoError(w.t, err)
	return string(regexp.MustCompile(pattern).FindSubmatch(source)[1])
}

// geth starts go-ethereum's in-process node with a copy of anvil's state.
func (w *world) geth() *rpc.Client {
	var dump hexutil.Bytes
	w.Do(&dump, "anvil_dumpState")
	unzipped, err := gzip.NewReader(bytes.NewReader(dump))
	require.NoError(w.t, err)
	var state struct{ Accounts types.GenesisAlloc }
	require.NoError(w.t, json.NewDecoder(unzipped).Decode(&state))

	backend := simulated.NewBackend(state.Accounts)
	w.t.Cleanup(func() { _ = backend.Close() })
	// The backend hides its RPC client in a wrapper's only field.
	return reflect.ValueOf(backend.Client()).Field(0).Interface().(*ethclient.Client).Client()
}

// rig is a warmed-up simulator on one kind of node.
type rig struct {
	*testing.T
	*simulate.Simulator
	node   *tap
	wallet common.Address
	logs   bool
}

// everywhere runs a test on anvil and on go-ethereum, each with and without eth_simulateV1.
func (w *world) everywhere(test func(r rig)) {
	for name, client := range map[string]*rpc.Client{"anvil": w.RPC, "geth": w.geth()} {
		for _, method := range []string{"eth_simulateV1", "eth_call"} {
			w.t.(*testing.T).Run(name+"/"+method, func(t *testing.T) {
				node := &tap{Client: client, old: method == "eth_call"}
				r := rig{t, simulate.New(node), node, w.wallet, !node.old}
				got, err := r.Method(t.Context(), w.wallet)
				require.NoError(t, err)
				require.Equal(t, method, got)
				node.trips = 0
				test(r)
			})
		}
	}
}

func (r rig) run(req simulate.Request) simulate.Result {
	r.Helper()
	req.Wallet = r.wallet
	result, err := r.Simulator.Run(r.Context(), req)
	require.NoError(r, err)
	require.Equal(r, r.logs, result.SawLogs)
	return result
}

// ok runs calls that must succeed, watching nothing but ETH.
func (r rig) ok(calls ...decode.Call) simulate.Result {
	r.Helper()
	result := r.run(simulate.Request{Calls: calls})
	require.False(r, result.Reverted, "%s %x", result.RevertReason, result.RevertData)
	return result
}

func call(to common.Address, data []byte) decode.Call {
	return decode.Call{To: to, Value: n(0), Data: data}
}

func pay(to common.Address, wei int64) decode.Call { return decode.Call{To: to, Value: n(wei)} }

func list[T any](items ...T) []T { return items }

func amount(token common.Address, raw int64) decode.Amount {
	return decode.Amount{Token: token, Raw: n(raw)}
}

func encode(signature string, words ...[]byte) []byte {
	data := crypto.Keccak256([]byte(signature))[:4]
	for _, word := range words {
		data = append(data, common.LeftPadBytes(word, 32)...)
	}
	return data
}

// tap counts round trips, and can make the node an old one or a failing one.
type tap struct {
	*rpc.Client
	old         bool  // it has no eth_simulateV1
	ancient     bool  // its eth_call takes no block overrides
	failure     error // given for each simulation
	trips, asks int   // asks counts eth_simulateV1
}

func (t *tap) CallContext(ctx context.Context, result any, method string, args ...any) error {
	batch := []rpc.BatchElem{{Method: method, Args: args, Result: result}}
	if err := t.BatchCallContext(ctx, batch); err != nil {
		return err
	}
	return batch[0].Error
}

func (t *tap) BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error {
	t.trips++
	last := &batch[len(batch)-1]
	if last.Method == "eth_simulateV1" {
		t.asks++
		if t.old {
			// The node's own answer to a method that it lacks.
			defer func() { last.Method = "eth_simulateV1" }()
			last.Method = "eth_simulateV0"
		}
	}
	err := t.Client.BatchCallContext(ctx, batch)
	if t.failure != nil {
		last.Error = t.failure
	} else if t.ancient && len(last.Args) > 3 {
		last.Error = nodeSays{-32602, "too many arguments, want at most 3"}
	}
	return err
}

type nodeSays struct {
	code    int
	message string
}

func (e nodeSays) Error() string  { return e.message }
func (e nodeSays) ErrorCode() int { return e.code }
