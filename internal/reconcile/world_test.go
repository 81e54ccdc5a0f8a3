package reconcile

import (
	"context"
	"crypto/ecdsa"
	"errors"
	"math/big"
	"sync"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/permits"
)

var payee = common.HexToAddress("0x000000000000000000000000000000000000aa01")

// provider is anvil behind the limits of a hosted node.
type provider struct {
	*testchain.Chain
	mu        sync.Mutex
	maxBlocks uint64 // of one eth_getLogs; 0 is any
	refused   map[string]bool
	noHistory bool
	calls     map[string]int
}

func (p *provider) CallContext(ctx context.Context, result any, method string, args ...any) error {
	if err := p.admit(method, args); err != nil {
		return err
	}
	return p.RPC.CallContext(ctx, result, method, args...)
}

func (p *provider) admit(method string, args []any) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.calls[method]++
	switch {
	case p.refused[method]:
		return errors.New("not available")
	case method == "eth_getCode" && p.noHistory && args[1] != "latest":
		return errors.New("missing trie node")
	case method == "eth_getLogs" && p.maxBlocks > 0:
		filter := args[0].(map[string]any)
		if uint64(filter["toBlock"].(hexutil.Uint64)-filter["fromBlock"].(hexutil.Uint64)) >= p.maxBlocks {
			return errors.New("block range too wide")
		}
	}
	return nil
}

func (p *provider) refuse(method string, refused bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.refused[method] = refused
}

func (p *provider) count(method string) int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.calls[method]
}

// world is a wallet on anvil, its ledger, and the signer's key.
type world struct {
	*provider
	Options
	t      *testing.T
	wallet common.Address
	key    *ecdsa.PrivateKey
}

func newWorld(t *testing.T) *world {
	chain := testchain.Start(t)
	chain.Do(nil, "anvil_mine", 5)
	key, signer := testchain.NewKey(t)
	w := &world{provider: &provider{Chain: chain, refused: map[string]bool{}, calls: map[string]int{}}, t: t, key: key}
	w.wallet = chain.Deploy(contracts.FishnetWalletMetaData.Bin, binding.PackConstructor(chain.Accounts[0], signer))
	chain.Fund(w.wallet, testchain.Ether("1"))
	store := kvtest.Open(t, kvtest.Dir(t))
	w.Options = Options{Node: w.provider, Ledger: ledger.New(store), Store: store, ChainID: chain.ID, Wallet: func() common.Address { return w.wallet }}
	return w
}

// call is a permit together with its calldata.
type call struct {
	permits.Permit
	data []byte
}

// unrecorded returns a call that the ledger has never heard of.
func (w *world) unrecorded(nonce *big.Int) call {
	return call{permits.Permit{
		Wallet: w.wallet, ChainID: w.ID, Nonce: nonce, Expiry: uint64(time.Now().Add(time.Hour).Unix()),
		Target: payee, Value: big.NewInt(7), PolicyHash: common.Hash{1},
	}, []byte("pay the shop")}
}

// record has the ledger allow a call, and takes its decision through the given states.
func (w *world) record(states ...ledger.State) (call, *ledger.Decision) {
	c := w.unrecorded(nil)
	c.CalldataHash = crypto.Keccak256Hash(c.data)
	block, err := w.Eth.BlockNumber(w.t.Context())
	require.NoError(w.t, err)
	reserved, err := w.Ledger.Reserve(w.t.Context(), ledger.Claim{
		Intent: ledger.Intent{Agent: "bot", Route: ledger.RoutePermit, ChainID: w.ID, Wallet: w.wallet},
		Grant:  ledger.Grant{Expiry: c.Expiry, FromBlock: block, Target: c.Target, Value: (*hexutil.Big)(c.Value), DataHash: c.CalldataHash, Policy: c.PolicyHash},
	})
	require.NoError(w.t, err)
	d := reserved.Decision
	c.Nonce = new(big.Int).SetUint64(d.Grant.Nonce)
	d.Grant.Digest, err = c.Digest()
	require.NoError(w.t, err)
	for _, d.State = range states {
		require.NoError(w.t, w.Ledger.Revise(w.t.Context(), d))
	}
	return c, d
}

// pack signs c with the signer's key, and returns the calldata of execute.
func (w *world) pack(c call) []byte {
	c.CalldataHash = crypto.Keccak256Hash(c.data)
	digest, err := c.Digest()
	require.NoError(w.t, err)
	signature, err := crypto.Sign(digest[:], w.key)
	require.NoError(w.t, err)
	signature[64] += 27
	return binding.PackExecute(c.Target, c.Value, c.data, contracts.FishnetWalletFishnetPermit{
		Wallet: c.Wallet, ChainId: c.ChainID, Nonce: c.Nonce, Expiry: new(big.Int).SetUint64(c.Expiry),
		Target: c.Target, Value: c.Value, CalldataHash: c.CalldataHash, PolicyHash: c.PolicyHash,
	}, signature)
}

func (w *world) execute(c call) *types.Receipt { return w.Send(w.wallet, nil, w.pack(c)) }

func (w *world) run(span Span) Report {
	w.t.Helper()
	report, err := Run(w.t.Context(), w.Options, span)
	require.NoError(w.t, err)
	return report
}

// findingsAt reconciles one receipt's block.
func (w *world) findingsAt(receipt *types.Receipt) []Finding {
	block := receipt.BlockNumber.Uint64()
	report := w.run(Span{&block, &block})
	require.Equal(w.t, 1, report.Executions)
	return report.Findings
}
