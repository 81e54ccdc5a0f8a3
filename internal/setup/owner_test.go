package setup

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func (in *install) act(action Action, key string) error {
	_, err := in.site().Act(in.t.Context(), 0, action, key)
	return err
}

func (in *install) paused() bool { return in.view("paused()") != common.Address{} }

func TestTheOwnerPausesWithdrawsAndRotates(t *testing.T) {
	in := deployed(t)
	_, safe := testchain.NewKey(t)
	token := in.token()
	in.chain.Fund(in.wallet, testchain.Ether("2.5"))
	in.chain.Send(token, nil, fixtures.NewTestToken().PackMint(in.wallet, big.NewInt(700)))

	require.NoError(t, in.act(Pause(), in.ownerKey))
	require.True(t, in.paused())
	status, err := in.site().Status(t.Context(), 0)
	require.NoError(t, err)
	require.Equal(t, []any{true, "2.5", in.owner}, []any{status.Paused, status.BalanceETH.String(), status.Owner})

	require.NoError(t, in.act(Withdraw(safe), in.ownerKey))
	require.Equal(t, testchain.Ether("2.5"), in.chain.Balance(safe))
	require.NoError(t, in.act(WithdrawToken(token, safe), in.ownerKey))
	require.EqualValues(t, 700, in.chain.TokenBalance(token, safe).Int64())
	require.NoError(t, in.act(SetSigner(safe), in.ownerKey))
	require.Equal(t, safe, in.view("fishnetSigner()"))
	require.NoError(t, in.act(Unpause(), in.ownerKey))
	require.False(t, in.paused())
}

func TestOwnershipMovesInTwoSteps(t *testing.T) {
	in := deployed(t)
	heir, heirKey := in.account()
	require.ErrorContains(t, in.act(AcceptOwnership(), heirKey), "no handover is waiting")
	require.NoError(t, in.act(TransferOwnership(heir), in.ownerKey))
	require.Equal(t, in.owner, in.view("owner()"))
	require.ErrorContains(t, in.act(AcceptOwnership(), in.ownerKey), "only "+heir.Hex())
	require.NoError(t, in.act(AcceptOwnership(), heirKey))
	require.Equal(t, heir, in.view("owner()"))

	in.dropFunction("e30c3978", "e30c3979") // pendingOwner
	require.ErrorContains(t, in.act(TransferOwnership(in.owner), heirKey), "no two-step handover")
}

func TestAMistakenActionIsNotSent(t *testing.T) {
	in := deployed(t)
	stranger, strangerKey := in.account()
	require.ErrorContains(t, in.act(Pause(), strangerKey), "only "+in.owner.Hex())
	require.ErrorContains(t, in.act(Withdraw(common.Address{}), in.ownerKey), "other than zero")
	require.ErrorContains(t, in.act(SetSigner(in.wallet), in.ownerKey), "other than zero and the wallet")
	require.ErrorContains(t, in.act(SetSigner(in.owner), in.ownerKey), "must be different keys")
	require.ErrorContains(t, in.act(TransferOwnership(in.Signer), in.ownerKey), "must be different keys")
	require.ErrorContains(t, in.act(WithdrawToken(stranger, in.owner), in.ownerKey), "would revert")
	require.Equal(t, testchain.Ether("1"), in.chain.Balance(in.owner))
}

func TestWithoutAKeyTheCallIsOnlyPrinted(t *testing.T) {
	in := deployed(t)
	call, err := in.site().Act(t.Context(), 0, Pause(), "")
	require.NoError(t, err)
	require.Equal(t, OwnerCall{ChainID: 31337, From: in.owner, To: in.wallet, Data: hexutil.MustDecode("0x8456cb59")}, call)
	require.False(t, in.paused())
	in.chain.Do(nil, "anvil_impersonateAccount", in.owner)
	in.chain.SendFrom(call.From, call.To, nil, call.Data)
	require.True(t, in.paused())

	in.rewrite(in.chain.URL, brokenNode(t))
	untried, err := in.site().Act(t.Context(), 0, Pause(), "")
	require.NoError(t, err)
	require.Equal(t, call.Data, untried.Data)
	require.ErrorContains(t, untried.Untried, "no node answers")
	require.ErrorContains(t, in.act(Pause(), in.ownerKey), "no node answers")
}
