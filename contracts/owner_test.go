package contracts_test

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestTheOwnerIsTheConstructorsArgument(t *testing.T) {
	w := deploy(t)
	require.Equal(t, w.owner, w.address(w.at, walletABI.PackOwner()))
	require.Equal(t, w.signer, w.address(w.at, walletABI.PackFishnetSigner()))
	require.Zero(t, w.number(w.at, walletABI.PackPaused()))

	create := func(owner, signer common.Address) []byte {
		data := append(common.FromHex(contracts.FishnetWalletMetaData.Bin), walletABI.PackConstructor(owner, signer)...)
		return w.revert(map[string]any{"from": w.owner, "data": hexutil.Bytes(data)})
	}
	itself := crypto.CreateAddress(w.owner, 0)
	require.Equal(t, failure("OwnableInvalidOwner(address)", n(0)), create(nobody, w.signer))
	require.Equal(t, failure("OwnableInvalidOwner(address)", itself.Big()), create(itself, w.signer))
	require.Equal(t, failure("ZeroAddress()"), create(w.owner, nobody))
}

func TestOnlyTheOwnerAdministers(t *testing.T) {
	w := deploy(t)
	for name, call := range map[string][]byte{
		"setSigner":         walletABI.PackSetSigner(payee),
		"pause":             walletABI.PackPause(),
		"unpause":           walletABI.PackUnpause(),
		"withdraw":          walletABI.PackWithdraw(payee),
		"withdrawToken":     walletABI.PackWithdrawToken(w.token(), payee),
		"ownerCall":         walletABI.PackOwnerCall(payee, n(1), nil),
		"transferOwnership": walletABI.PackTransferOwnership(payee),
	} {
		w.refuses(w.stranger, call, failure("NotOwner()"), name)
		w.refuses(w.signer, call, failure("NotOwner()"), name)
		w.refusesPermit(w.permit(w.at, 0, call), failure("NotOwner()"), name)
	}
}

func TestPauseStopsPermitsUntilUnpause(t *testing.T) {
	w := deploy(t)
	e := w.permit(payee, 1, nil)
	paused, err := walletABI.UnpackPausedEvent(w.asOwner(walletABI.PackPause()).Logs[0])
	require.NoError(t, err)
	require.Equal(t, w.owner, paused.Account)
	require.EqualValues(t, 1, w.number(w.at, walletABI.PackPaused()))
	w.refusesPermit(e, failure("WalletPaused()"))

	_, err = walletABI.UnpackUnpausedEvent(w.asOwner(walletABI.PackUnpause()).Logs[0])
	require.NoError(t, err)
	w.execute(e)
}

func TestANewSignerVoidsTheOldOnesPermits(t *testing.T) {
	w := deploy(t)
	spent, unspent, previous := w.permit(payee, 1, nil), w.permit(payee, 1, nil), w.signer
	w.execute(spent)
	w.refuses(w.owner, walletABI.PackSetSigner(nobody), failure("ZeroAddress()"))

	w.key, w.signer = testchain.NewKey(t)
	updated, err := walletABI.UnpackSignerUpdatedEvent(w.asOwner(walletABI.PackSetSigner(w.signer)).Logs[0])
	require.NoError(t, err)
	require.Equal(t, []common.Address{previous, w.signer}, []common.Address{updated.Previous, updated.Current})
	w.refusesPermit(unspent, failure("InvalidSignature()"))
	w.execute(w.permit(payee, 1, nil))
	spent.sign(t, w.key)
	w.refusesPermit(spent, failure("NonceUsed()"))
}

func TestOwnershipMovesOnlyWhenTheNewOwnerAccepts(t *testing.T) {
	w := deploy(t)
	heir := w.Accounts[2]
	unauthorized := func(who common.Address) []byte { return failure("OwnableUnauthorizedAccount(address)", who.Big()) }

	w.asOwner(walletABI.PackTransferOwnership(heir))
	w.asOwner(walletABI.PackTransferOwnership(nobody))
	w.refuses(heir, walletABI.PackAcceptOwnership(), unauthorized(heir), "the offer was taken back")

	w.asOwner(walletABI.PackTransferOwnership(heir))
	require.Equal(t, w.owner, w.address(w.at, walletABI.PackOwner()))
	require.Equal(t, heir, w.address(w.at, walletABI.PackPendingOwner()))
	w.refuses(heir, walletABI.PackPause(), failure("NotOwner()"))
	w.refuses(w.stranger, walletABI.PackAcceptOwnership(), unauthorized(w.stranger))

	w.SendFrom(heir, w.at, nil, walletABI.PackAcceptOwnership())
	require.Equal(t, nobody, w.address(w.at, walletABI.PackPendingOwner()))
	w.refuses(w.owner, walletABI.PackPause(), failure("NotOwner()"))
	w.SendFrom(heir, w.at, nil, walletABI.PackPause())
}

func TestTheWalletAlwaysHasAnOwnerOtherThanItself(t *testing.T) {
	w := deploy(t)
	w.refuses(w.owner, walletABI.PackRenounceOwnership(), failure("OwnerRequired()"))
	w.asOwner(walletABI.PackTransferOwnership(w.at))
	w.refusesPermit(w.permit(w.at, 0, walletABI.PackAcceptOwnership()), failure("OwnableInvalidOwner(address)", w.at.Big()))
}

func TestTheOwnerTakesOutETHAndTokensWhilePaused(t *testing.T) {
	w := deploy(t)
	token := w.token()
	w.asOwner(walletABI.PackPause())
	for asset, withdraw := range map[common.Address]func(to common.Address) []byte{
		native: walletABI.PackWithdraw,
		token:  func(to common.Address) []byte { return walletABI.PackWithdrawToken(token, to) },
	} {
		w.refuses(w.owner, withdraw(nobody), failure("ZeroAddress()"))
		event, err := walletABI.UnpackWithdrawnEvent(w.asOwner(withdraw(payee)).Logs[0])
		require.NoError(t, err)
		require.Equal(t, []any{asset, payee, n(funds)}, []any{event.Token, event.To, event.Amount})
		w.holds(payee, asset, funds)
		w.holds(w.at, asset, 0)
	}
}

func TestAWithdrawalNeverFailsInSilence(t *testing.T) {
	w := deploy(t)
	w.refuses(w.owner, walletABI.PackWithdraw(w.trickster()), nil, "a contract that takes no ETH")

	// Both answer balanceOf, whose calldata has 36 bytes, with a word. To transfer, one says nothing, as USDT does.
	saysFalse, saysNothing := w.code("0x60205ff3"), w.code("0x602436146020025ff3")
	w.refuses(w.owner, walletABI.PackWithdrawToken(saysFalse, payee), failure("SafeERC20FailedOperation(address)", saysFalse.Big()))
	w.asOwner(walletABI.PackWithdrawToken(saysNothing, payee))
}

func TestTheWalletTakesNFTsAndTheOwnerTakesThemOut(t *testing.T) {
	w := deploy(t)
	nftABI, multiABI := fixtures.NewTestNFT(), fixtures.NewTestMultiToken()
	nft, multi := w.Deploy(fixtures.TestNFTMetaData.Bin, nil), w.Deploy(fixtures.TestMultiTokenMetaData.Bin, nil)
	w.asOwner(walletABI.PackPause())

	w.Send(nft, nil, nftABI.PackMint(w.at, n(1)))
	w.Send(multi, nil, multiABI.PackMint(w.at, n(1), n(3)))
	w.Send(multi, nil, multiABI.PackMint(w.stranger, n(1), n(4)))
	w.Send(multi, nil, multiABI.PackSafeBatchTransferFrom(w.stranger, w.at, []*big.Int{n(1)}, []*big.Int{n(4)}, nil))

	w.asOwner(walletABI.PackOwnerCall(nft, n(0), nftABI.PackSafeTransferFrom(w.at, payee, n(1))))
	w.asOwner(walletABI.PackOwnerCall(multi, n(0), multiABI.PackSafeTransferFrom(w.at, payee, n(1), n(7), nil)))
	require.Equal(t, payee, w.address(nft, nftABI.PackOwnerOf(n(1))))
	require.EqualValues(t, 7, w.number(multi, multiABI.PackBalanceOf(payee, n(1))))
}

func TestTheOwnerCanMakeAnyCallButToTheWallet(t *testing.T) {
	w := deploy(t)
	trickster := w.trickster()
	event, err := walletABI.UnpackOwnerCalledEvent(w.asOwner(walletABI.PackOwnerCall(trickster, n(9), tricksterABI.PackPoke())).Logs[0])
	require.NoError(t, err)
	require.Equal(t, []any{trickster, n(9)}, []any{event.Target, event.Value})
	w.holds(trickster, native, 9)

	w.refuses(w.owner, walletABI.PackOwnerCall(trickster, n(0), tricksterABI.PackFail([]byte("no"))), []byte("no"))
	w.refuses(w.owner, walletABI.PackOwnerCall(w.at, n(0), walletABI.PackExecuteBatch(nil, nil)), failure("SelfCall()"))
}

func TestETHArrivesOnTheStipendThatWETHGives(t *testing.T) {
	w := deploy(t)
	// Passes its value on with no gas beyond the stipend, and fails if that does.
	sender := w.code("0x5f5f5f5f345f355ff1600d57fe5b00")
	w.Send(sender, n(5), word(w.at.Big()))
	w.holds(w.at, native, funds+5)
}
