package setup

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestDeployRecordsOneWalletForItsOwner(t *testing.T) {
	in := initialised(t)
	before := read(t, in.file)
	refused := func(chainID uint64, owner common.Address, want string) {
		t.Helper()
		deployment, err := in.site().Deploy(t.Context(), chainID, owner)
		require.ErrorContains(t, err, want)
		require.Zero(t, deployment)
	}
	refused(0, in.owner, "the relayer "+in.Relayer.Hex()+" has ")
	in.chain.Fund(in.Relayer, big.NewInt(1e12))
	refused(0, in.owner, "has 0.000001 ETH on chain 31337, and needs up to")
	in.chain.Fund(in.Relayer, testchain.Ether("1"))
	refused(0, common.Address{}, "cannot be the zero address")
	refused(0, in.Signer, "cannot be the signer")
	refused(0, in.Relayer, "cannot be the relayer")
	refused(5, in.owner, "chain 5 is not in onchain.chain_ids")

	deployment, err := in.site().Deploy(t.Context(), 0, in.owner)
	require.NoError(t, err)
	in.wallet = in.chain.Receipt(deployment.TxHash).ContractAddress
	require.Equal(t, in.wallet, deployment.Wallet)
	require.Equal(t, in.owner, in.view("owner()"))
	require.Equal(t, in.Signer, in.view("fishnetSigner()"))
	const anchor = "expiry_seconds = 300\n"
	require.Equal(t, strings.Replace(before, anchor, fmt.Sprintf("%sverifying_contract = %q\n", anchor, in.wallet), 1), read(t, in.file))

	refused(0, in.owner, "already has wallet "+in.wallet.Hex())
}

func TestASecondChainGetsItsOwnWallet(t *testing.T) {
	in := deployed(t)
	second := testchain.Start(t, "--chain-id", "1337")
	second.Fund(in.Relayer, testchain.Ether("1"))
	second.Do(nil, "anvil_setNonce", in.Relayer, "0x5")
	in.rewrite("[31337]", "[31337, 1337]")
	in.rewrite("[onchain.rpc]", "[onchain.rpc]\n1337 = '"+second.URL+"'")

	_, err := in.site().Deploy(t.Context(), 31337, in.owner)
	require.ErrorContains(t, err, "already has wallet")
	deployment, err := in.site().Deploy(t.Context(), 1337, in.owner)
	require.NoError(t, err)
	chains := in.site().Config.Chains
	require.Equal(t, in.wallet, chains[0].Rules.Wallet)
	require.Equal(t, second.Receipt(deployment.TxHash).ContractAddress, chains[1].Rules.Wallet)

	_, err = in.site().Act(t.Context(), 0, Pause(), in.ownerKey)
	require.ErrorContains(t, err, "name one with --chain")
}

func TestAWalletThatCannotBeRecordedIsStillReported(t *testing.T) {
	in := initialised(t)
	in.chain.Fund(in.Relayer, testchain.Ether("1"))
	site := in.site()
	site.Sent = func(common.Hash) { in.rewrite("max_leverage", "max_leverge") }
	deployment, err := site.Deploy(t.Context(), 0, in.owner)
	wallet := in.chain.Receipt(deployment.TxHash).ContractAddress
	require.Equal(t, wallet, deployment.Wallet)
	require.ErrorContains(t, err, fmt.Sprintf("set onchain.permits.verifying_contract = %q", wallet))
}

func TestAnInterruptedDeploySaysWhereTheWalletWillBe(t *testing.T) {
	in := initialised(t)
	in.chain.Fund(in.Relayer, testchain.Ether("1"))
	in.chain.Do(nil, "evm_setAutomine", false)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var sent common.Hash
	site := in.site()
	site.Sent = func(hash common.Hash) { sent = hash; interrupt() }
	_, err := site.Deploy(ctx, 0, in.owner)
	in.chain.Do(nil, "evm_mine")
	require.ErrorContains(t, err, in.chain.Receipt(sent).ContractAddress.Hex())
}

// dropFunction takes a function out of the deployed wallet, by changing its selector in the dispatcher.
func (in *install) dropFunction(selector, unused string) {
	var code string
	in.chain.Do(&code, "eth_getCode", in.wallet, "latest")
	require.Contains(in.t, code, "63"+selector)
	in.chain.Do(nil, "anvil_setCode", in.wallet, strings.ReplaceAll(code, "63"+selector, "63"+unused))
}

// faultyNode makes the last call of each batch fail for a reason other than a revert.
type faultyNode struct{ *rpc.Client }

func (n faultyNode) BatchCallContext(ctx context.Context, batch []rpc.BatchElem) error {
	batch[len(batch)-1].Args = nil
	return n.Client.BatchCallContext(ctx, batch)
}

func TestVerifyWallet(t *testing.T) {
	in := deployed(t)
	verify := func(wallet, signer common.Address) (Wallet, error) {
		return VerifyWallet(t.Context(), in.chain.RPC, wallet, signer)
	}
	wallet, err := verify(in.wallet, in.Signer)
	require.NoError(t, err)
	require.Equal(t, Wallet{Batches: true, Signatures: true, Owner: in.owner, Signer: in.Signer}, wallet)

	_, err = verify(in.wallet, in.Relayer)
	require.ErrorIs(t, err, ErrSignerMismatch)
	_, err = verify(common.Address{}, in.Signer)
	require.ErrorIs(t, err, ErrNoWallet)
	_, err = verify(in.owner, in.Signer)
	require.ErrorIs(t, err, ErrNoWallet)
	// A token with EIP-2612 has a DOMAIN_SEPARATOR too.
	_, err = verify(in.token(), in.Signer)
	require.ErrorIs(t, err, ErrNotFishnet)
	_, err = VerifyWallet(t.Context(), faultyNode{in.chain.RPC}, in.wallet, in.Signer)
	require.ErrorContains(t, err, "read wallet", "a node's failure is not a missing feature")

	in.dropFunction("01ffc9a7", "01ffc9a8") // supportsInterface
	wallet, err = verify(in.wallet, in.Signer)
	require.NoError(t, err)
	require.Equal(t, Wallet{Owner: in.owner, Signer: in.Signer}, wallet)
}

func (in *install) token() common.Address {
	return in.chain.Deploy(fixtures.TestTokenMetaData.Bin, fixtures.NewTestToken().PackConstructor("Token", "TKN", 6))
}
