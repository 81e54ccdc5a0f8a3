package contracts_test

import (
	"bytes"
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestAnyoneCanExecuteAPermitOnce(t *testing.T) {
	w := deploy(t)
	e := w.permit(payee, 30, nil)
	require.False(t, w.used(e))

	logs := w.execute(e).Logs
	w.holds(payee, native, 30)
	w.holds(w.at, native, funds-30)
	require.True(t, w.used(e))
	require.Len(t, logs, 1)
	require.Equal(t, []common.Hash{
		crypto.Keccak256Hash([]byte("ActionExecuted(address,uint256,uint256,bytes32)")), common.BytesToHash(payee[:]),
	}, logs[0].Topics)
	require.Equal(t, bytes.Join([][]byte{word(n(30)), word(e.permit.Nonce), e.permit.PolicyHash[:]}, nil), logs[0].Data)

	w.refusesPermit(e, failure("NonceUsed()"))
}

func TestPermitsRunInAnyOrderAndOneNonceRunsOnce(t *testing.T) {
	w := deploy(t)
	token := w.token()
	first, second := w.permit(token, 0, tokenABI.PackTransfer(payee, n(5))), w.permit(payee, 1, nil)
	w.execute(second)
	w.execute(first)
	w.holds(payee, token, 5)

	payment, noOp := w.permit(payee, 100, nil), w.permit(payee, 0, nil)
	noOp.permit.Nonce = payment.permit.Nonce
	noOp.sign(t, w.key)
	w.execute(noOp)
	w.refusesPermit(payment, failure("NonceUsed()"))
}

func TestExecuteRefusesEachFlawByName(t *testing.T) {
	w := deploy(t)
	otherKey, _ := testchain.NewKey(t)
	for _, c := range []struct {
		flaw, want string
		spoil      func(*execution)
	}{
		{"expired", "PermitExpired()", func(e *execution) { e.permit.Expiry = 1; e.sign(t, w.key) }},
		{"for another chain", "WrongChain()", func(e *execution) { e.permit.ChainID++; e.sign(t, w.key) }},
		{"for another wallet", "WalletMismatch()", func(e *execution) { e.permit.Wallet = payee; e.sign(t, w.key) }},
		{"another target", "TargetMismatch()", func(e *execution) { e.target = w.stranger }},
		{"more value", "ValueMismatch()", func(e *execution) { e.value = n(2) }},
		{"less value", "ValueMismatch()", func(e *execution) { e.value = n(0) }},
		{"longer calldata", "CalldataMismatch()", func(e *execution) { e.data = []byte{1, 0} }},
		{"no signature", "InvalidSignatureLength()", func(e *execution) { e.signature = nil }},
		{"64 bytes", "InvalidSignatureLength()", func(e *execution) { e.signature = e.signature[:64] }},
		{"66 bytes", "InvalidSignatureLength()", func(e *execution) { e.signature = append(e.signature, 0) }},
		{"another key", "InvalidSignature()", func(e *execution) { e.sign(t, otherKey) }},
		{"high s", "InvalidSignature()", func(e *execution) { e.signature = highS(e.signature) }},
		{"v of 0 or 1", "InvalidSignature()", func(e *execution) { e.signature[64] -= 27 }},
		{"all zeros", "InvalidSignature()", func(e *execution) { e.signature = make([]byte, 65) }},
		{"edited nonce", "InvalidSignature()", func(e *execution) { e.permit.Nonce = n(99) }},
		{"edited expiry", "InvalidSignature()", func(e *execution) { e.permit.Expiry-- }},
		{"edited target", "InvalidSignature()", func(e *execution) { e.target, e.permit.Target = w.stranger, w.stranger }},
		{"edited value", "InvalidSignature()", func(e *execution) { e.value, e.permit.Value = n(2), n(2) }},
		{"edited calldata", "InvalidSignature()", func(e *execution) { e.data, e.permit.CalldataHash = nil, crypto.Keccak256Hash() }},
		{"edited policy hash", "InvalidSignature()", func(e *execution) { e.permit.PolicyHash = common.Hash{} }},
	} {
		e := w.permit(payee, 1, []byte{1})
		w.Call(w.at, e.pack())
		c.spoil(&e)
		w.refusesPermit(e, failure(c.want), c.flaw)
	}
}

func TestAPermitCannotBeMovedToAnotherWalletOfTheSameSigner(t *testing.T) {
	w := deploy(t)
	e, twin := w.permit(payee, 1, nil), w.twin()
	twin.refusesPermit(e, failure("WalletMismatch()"))
	e.permit.Wallet = twin.at
	twin.refusesPermit(e, failure("InvalidSignature()"))
}

func TestExpiryIsInclusive(t *testing.T) {
	w := deploy(t)
	const expiry = 5_000_000_000
	for late, runs := range []bool{true, false} {
		e := w.permit(payee, 1, nil)
		e.permit.Expiry = expiry
		e.sign(t, w.key)
		w.Do(nil, "evm_setNextBlockTimestamp", expiry+late)
		require.Equal(t, runs, w.mine(e, 500_000), "%d s late", late)
	}
}

func TestExecuteTakesNoETH(t *testing.T) {
	w := deploy(t)
	require.Empty(t, w.revert(map[string]any{"from": w.stranger, "to": w.at, "value": "0x1", "data": hexutil.Bytes(w.permit(payee, 1, nil).pack())}))
}

func TestExecuteRevertsWithTheTargetsOwnData(t *testing.T) {
	w := deploy(t)
	trickster := w.trickster()
	for _, data := range [][]byte{{}, {1}, failure("Panic(uint256)", n(0x11)), bytes.Repeat([]byte{0xab}, 5001)} {
		w.refusesPermit(w.permit(trickster, 0, tricksterABI.PackFail(data)), data)
	}
	w.refusesPermit(w.permit(payee, funds+1, nil), nil, "more ETH than it has")
}

func TestARevertedPermitStaysUsable(t *testing.T) {
	w := deploy(t)
	trickster := w.trickster()
	e := w.permit(trickster, 5, tricksterABI.PackPoke())
	w.Send(trickster, nil, tricksterABI.PackSetBroken(true))
	require.False(t, w.mine(e, 500_000))
	require.False(t, w.used(e))

	w.Send(trickster, nil, tricksterABI.PackSetBroken(false))
	require.False(t, w.mine(e, 75_000), "too little gas for the call")
	require.False(t, w.used(e))
	w.execute(e)
	w.holds(trickster, native, 5)
}

func TestTheNonceIsUsedBeforeTheTargetRuns(t *testing.T) {
	w := deploy(t)
	// Calls its caller with its own calldata, and reverts with the first word of the answer.
	mirror := w.code("0x365f5f3760205f365f335afa5060205ffd")
	w.refusesPermit(w.permit(mirror, 0, walletABI.PackUsedNonces(n(w.nonce+1))), word(n(1)))
	w.refusesPermit(w.permit(mirror, 0, walletABI.PackUsedNonces(n(99))), word(n(0)))
}

func TestATargetCannotRunAnotherPermitInsideItsOwn(t *testing.T) {
	w := deploy(t)
	inner := w.permit(payee, 1, nil)
	w.refusesPermit(w.permit(w.trickster(), 0, tricksterABI.PackForward(w.at, inner.pack())), failure("ReentrancyGuardReentrantCall()"))
	w.refusesPermit(w.permit(w.at, 0, inner.pack()), failure("ReentrancyGuardReentrantCall()"))
	w.execute(inner)
}

func TestALongResultCostsTheWalletNoGas(t *testing.T) {
	w := deploy(t)
	// Both touch 250,000 bytes of memory. One returns the last of them, and the other all.
	short, long := w.code("0x60016203d08ff3"), w.code("0x6203d0905ff3")
	require.InDelta(t, w.execute(w.permit(short, 0, nil)).GasUsed, w.execute(w.permit(long, 0, nil)).GasUsed, 200)
}

func TestTheDomainFollowsTheChainAfterAFork(t *testing.T) {
	w := deploy(t)
	requireDomain := func() {
		require.Equal(t, crypto.Keccak256(
			crypto.Keccak256([]byte("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)")),
			crypto.Keccak256([]byte("Fishnet")), crypto.Keccak256([]byte("1")), word(new(big.Int).SetUint64(w.ID)), word(w.at.Big()),
		), w.Call(w.at, walletABI.PackDOMAINSEPARATOR()))
	}
	requireDomain()
	old, message := w.permit(payee, 1, nil), w.signMessage(common.Hash{1})

	w.ID++
	w.Do(nil, "anvil_setChainId", w.ID)
	w.Do(nil, "evm_mine")
	requireDomain()
	w.refusesPermit(old, failure("WrongChain()"))
	old.permit.ChainID = w.ID
	w.refusesPermit(old, failure("InvalidSignature()"))
	require.False(t, w.accepts(common.Hash{1}, message))

	w.Call(w.at, w.permit(payee, 1, nil).pack()) // anvil's accounts still sign for the old id
	require.True(t, w.accepts(common.Hash{1}, w.signMessage(common.Hash{1})))
}
