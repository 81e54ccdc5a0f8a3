package relay_test

import (
	"math/big"
	"net/http"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func containsLog(s *rig.Server, text string) bool { return strings.Contains(s.Log(), text) }

// requireBurned requires that the permit in a transaction's data is refused for its used nonce.
func (s *scene) requireBurned(tx *types.Transaction) {
	s.t.Helper()
	_, err := s.Chain.Eth.CallContract(s.t.Context(), ethereum.CallMsg{To: tx.To(), Data: tx.Data()}, nil)
	require.ErrorContains(s.t, err, hexutil.Encode(crypto.Keccak256([]byte("NonceUsed()"))[:4]))
}

// copyPermit runs the permit of a broadcast transaction from another account.
func (s *scene) copyPermit(tx *types.Transaction) common.Hash {
	s.t.Helper()
	return s.Chain.Send(s.Wallet, nil, tx.Data()).TxHash
}

// revertOnChain has a send approved, and then mined while its target is broken. Burns are kept from
// the node until the rule is removed.
func (s *scene) revertOnChain(call rig.Tx, setBroken func(bool)) (*types.Transaction, *faults.Rule) {
	s.t.Helper()
	swallow := s.node.On(broadcast, faults.Swallow)
	tx := s.transaction(s.Sent(call))
	setBroken(true)
	s.deliver(tx)
	require.Zero(s.t, s.Chain.Receipt(tx.Hash()).Status)
	setBroken(false)
	s.awaitBroadcast("a burn", burnsNonce)
	return tx, swallow
}

func TestAThirdPartyThatRunsOurPermitFirstIsShownAsTheSuccess(t *testing.T) {
	t.Parallel()
	s := serve(t)
	// As a provider's free plan does.
	s.node.On("eth_getLogs", func(c *faults.Call) {
		from, _ := hexutil.DecodeUint64(c.Params.Get("0.fromBlock").Str)
		if to, _ := hexutil.DecodeUint64(c.Params.Get("0.toBlock").Str); to >= from+10 {
			faults.Refuse(-32600, "the block range is limited to 10")(c)
		}
	})
	s.mine(20)
	swallow := s.node.On(broadcast, faults.Swallow)
	ours := s.transaction(s.pay())
	theirs := s.copyPermit(ours)
	swallow.Remove()
	require.Zero(t, s.Chain.Receipt(ours.Hash()).Status, "ours reverts")

	require.Equal(t, theirs.Hex(), s.requireStatus(ours.Hash(), "0x1").Get("transactionHash").Str)
	s.requireEnds("executed")
	s.requirePaid(1)
	require.Equal(t, "10", s.Spent())
	require.Len(t, s.broadcasts(), 1, "there is nothing to burn")
}

func TestARevertIsShownAndRefundedOnlyOnceItsPermitIsBurned(t *testing.T) {
	t.Parallel()
	s := prepare(t, nil)
	call, setBroken := s.breakable()
	s.Start()
	tx, swallow := s.revertOnChain(call, setBroken)
	s.requireNoReceipt(tx.Hash())
	require.Equal(t, "10", s.Spent())

	s.Kill()
	swallow.Remove()
	s.Start()
	require.Equal(t, tx.Hash().Hex(), s.requireStatus(tx.Hash(), "0x0").Get("transactionHash").Str)
	s.requireEnds("reverted")
	require.Equal(t, "0", s.Spent())
	s.requireBurned(tx)
}

func TestARevertedPermitThatIsReplayedBeforeItsBurnReadsAsSuccess(t *testing.T) {
	t.Parallel()
	s := prepare(t, nil)
	call, setBroken := s.breakable()
	s.Start()
	tx, swallow := s.revertOnChain(call, setBroken)
	theirs := s.copyPermit(tx)
	swallow.Remove()
	require.Equal(t, theirs.Hex(), s.requireStatus(tx.Hash(), "0x1").Get("transactionHash").Str)
	s.requireEnds("executed")
	require.Equal(t, "10", s.Spent())
	s.requireStatus(s.pay(), "0x1")
}

func TestAReorgBeforeFinalityResumesTheSend(t *testing.T) {
	t.Parallel()
	s := serve(t, confirmations, 3)
	reorg := s.snapshot()
	hash := s.pay()
	orphan := s.requireStatus(hash, "0x1").Get("blockHash").Str
	s.mine(1)
	s.awaitRounds()
	require.Equal(t, []string{"pending"}, s.states(), "two blocks are not three")

	swallow := s.node.On(broadcast, faults.Swallow)
	reorg()
	s.mine(3)
	s.requirePaid(0)
	s.requireNoReceipt(hash)
	swallow.Remove()
	require.NotEqual(t, orphan, s.requireStatus(hash, "0x1").Get("blockHash").Str)
	s.mine(2)
	s.requireEnds("executed")
	s.requirePaid(1)
}

func TestACancellationThatAReorgCouldUndoIsNeitherShownNorRefunded(t *testing.T) {
	t.Parallel()
	s := serve(t, confirmations, 3)
	s.node.On(broadcast, faults.Swallow)
	original := s.transaction(s.pay())
	expiry := s.Decisions()[0].Get("expiry").Int()
	s.mineAt(-29)
	cancellation := s.awaitBroadcast("a cancellation", burnsNonce)
	reorg := s.snapshot()
	s.Chain.Receipt(hashOf(cancellation, s.deliver))
	s.awaitRounds()
	s.requireNoReceipt(original.Hash())
	require.Equal(t, "10", s.Spent())

	reorg()
	s.Chain.Do(nil, "evm_setNextBlockTimestamp", expiry)
	s.deliver(original)
	s.requireStatus(original.Hash(), "0x1")
	s.mine(2)
	s.requireEnds("executed")
	s.requirePaid(1)
}

// permit asks the permit API for $10, and returns the calldata that runs it.
func (s *scene) permit() []byte {
	s.t.Helper()
	value := testchain.Ether(tenDollars)
	request := map[string]any{"target": s.Recipient, "calldata": "0x", "value": value.String(), "chain_id": s.Chain.ID}
	status, answer, err := rig.Fetch(http.MethodPost, s.Base+"/onchain/submit", s.Token, request)
	require.NoError(s.t, err)
	require.Equal(s.t, http.StatusOK, status, answer)
	p := gjson.Get(answer, "permit")
	return rig.WalletABI.PackExecute(s.Recipient, value, nil, contracts.FishnetWalletFishnetPermit{
		Wallet: s.Wallet, ChainId: s.Chain.ID, Nonce: big.NewInt(p.Get("nonce").Int()), Expiry: big.NewInt(p.Get("expiry").Int()),
		Target: s.Recipient, Value: value, CalldataHash: crypto.Keccak256Hash(), PolicyHash: common.HexToHash(p.Get("policyHash").Str),
	}, common.FromHex(gjson.Get(answer, "signature").Str))
}

func TestAPermitThatWasHandedOutIsRefundedOnlyWhenAConfirmedBlockShowsItDead(t *testing.T) {
	t.Parallel()
	s := serve(t, confirmations, 2)
	s.Chain.Send(s.Wallet, nil, s.permit())
	s.permit()
	s.mineAt(0)
	s.mineAt(1)
	s.awaitRounds()
	require.Equal(t, "20", s.Spent(), "the confirmed block could still have run it")

	blind := s.node.On("eth_call", func(c *faults.Call) {
		if c.Params.Get("1.blockHash").Exists() {
			faults.Refuse(-32000, "header not found")(c)
		}
	})
	s.mine(1)
	s.awaitRounds()
	require.Equal(t, "20", s.Spent(), "the node has not said that it is unused")
	blind.Remove()
	s.requireEnds("executed", "expired")
	require.Equal(t, "10", s.Spent())
}
