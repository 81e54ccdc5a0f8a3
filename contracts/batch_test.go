package contracts_test

import (
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
)

type (
	calls  = []contracts.FishnetWalletCall
	bounds = []contracts.FishnetWalletBound
)

func call(target common.Address, value int64, data []byte) contracts.FishnetWalletCall {
	return contracts.FishnetWalletCall{Target: target, Value: n(value), Data: data}
}

func atMost(loss int64, token common.Address) contracts.FishnetWalletBound {
	return contracts.FishnetWalletBound{Token: token, MaxLoss: n(loss)}
}

func (w *wallet) batch(list calls, limits ...contracts.FishnetWalletBound) execution {
	return w.permit(w.at, 0, walletABI.PackExecuteBatch(list, limits))
}

func exceeded(token common.Address, lost, maxLoss int64) []byte {
	return failure("BoundExceeded(address,uint256,uint256)", token.Big(), n(lost), n(maxLoss))
}

func TestOnlyAPermitForTheWalletItselfReachesABatch(t *testing.T) {
	w := deploy(t)
	drain := walletABI.PackExecuteBatch(calls{call(payee, funds, nil)}, bounds{})
	for _, from := range []common.Address{w.stranger, w.owner, w.signer} {
		w.refuses(from, drain, failure("NotSelf()"))
	}
	trickster, callBack := w.trickster(), tricksterABI.PackForward(w.at, drain)
	w.refusesPermit(w.permit(trickster, 0, callBack), failure("NotSelf()"))
	w.refusesPermit(w.batch(calls{call(trickster, 0, callBack)}), failure("NotSelf()"))
	w.refusesPermit(w.batch(calls{call(w.at, 0, drain)}), failure("SelfCall()"))

	w.execute(w.permit(w.at, 0, drain))
	w.holds(payee, native, funds)
}

func TestABatchRunsInOrderAndWholeOrNotAtAll(t *testing.T) {
	w := deploy(t)
	token, trickster := w.token(), w.trickster()
	approve, take := call(token, 0, tokenABI.PackApprove(trickster, n(40))), call(trickster, 3, tricksterABI.PackTake(token, n(40)))

	failing := w.batch(calls{approve, take, call(trickster, 0, tricksterABI.PackFail([]byte("third")))})
	w.refusesPermit(failing, []byte("third"))
	require.False(t, w.mine(failing, 1_000_000))
	require.False(t, w.mine(w.batch(calls{take, approve}), 1_000_000))
	w.holds(w.at, token, funds)

	w.execute(w.batch(calls{approve, take}))
	w.holds(trickster, token, 40)
	w.holds(trickster, native, 3)
}

func TestABoundIsExactToTheUnit(t *testing.T) {
	w := deploy(t)
	token := w.token()
	pay := calls{call(payee, 4, nil), call(token, 0, tokenABI.PackTransfer(payee, n(20))), call(payee, 6, nil)}
	w.refusesPermit(w.batch(pay, atMost(9, native), atMost(20, token)), exceeded(native, 10, 9))
	w.refusesPermit(w.batch(pay, atMost(10, native), atMost(19, token)), exceeded(token, 20, 19))
	w.refusesPermit(w.batch(pay, atMost(20, token), atMost(0, token)), exceeded(token, 20, 0), "a token listed twice")
	w.execute(w.batch(pay, atMost(10, native), atMost(20, token), contracts.FishnetWalletBound{Token: token, MaxLoss: common.MaxHash.Big()}))
}

func TestABoundIsOnTheNetLossOfListedBalances(t *testing.T) {
	w := deploy(t)
	token, unlisted := w.token(), w.token()
	pay := func(token common.Address) contracts.FishnetWalletCall {
		return call(token, 0, tokenABI.PackTransfer(payee, n(50)))
	}
	w.execute(w.batch(calls{pay(token), call(token, 0, tokenABI.PackMint(w.at, n(60))), pay(unlisted)}, atMost(0, token)))
	w.holds(w.at, token, funds+10)
	w.holds(w.at, unlisted, funds-50)
}

func TestABoundStopsAContractThatTakesMoreWhenMined(t *testing.T) {
	w := deploy(t)
	token, trickster := w.token(), w.trickster()
	w.execute(w.permit(token, 0, tokenABI.PackApprove(trickster, n(funds))))
	e := w.batch(calls{call(trickster, 0, tricksterABI.PackTakeMoreWhenMined(token, n(1), n(funds)))}, atMost(1, token))
	w.refusesPermit(e, exceeded(token, funds, 1))
	require.False(t, w.mine(e, 1_000_000))
	w.holds(w.at, token, funds)
}

func TestAnotherPermitCannotRefillABalanceInsideABatch(t *testing.T) {
	w := deploy(t)
	token := w.token()
	refill := w.permit(token, 0, tokenABI.PackMint(w.at, n(50)))
	list := calls{call(token, 0, tokenABI.PackTransfer(payee, n(50))), call(w.trickster(), 0, tricksterABI.PackForward(w.at, refill.pack()))}
	w.refusesPermit(w.batch(list, atMost(0, token)), failure("ReentrancyGuardReentrantCall()"))
}

func TestABalanceThatCannotBeReadFailsTheBatch(t *testing.T) {
	const honest, reverts, burnsGas, floods = 0, 1, 2, 3
	w := deploy(t)
	odd := w.Deploy(fixtures.OddTokenMetaData.Bin, nil)
	w.Send(odd, nil, oddABI.PackMint(w.at, n(funds)))
	pay := call(odd, 0, oddABI.PackApproveAndPay(payee, n(0), n(5)))
	turn := func(mood uint8) contracts.FishnetWalletCall { return call(odd, 0, oddABI.PackSetMood(mood)) }

	w.refusesPermit(w.batch(calls{pay, turn(reverts)}, atMost(5, odd)), failure("Unreadable()"))
	require.False(t, w.mine(w.batch(calls{pay, turn(burnsGas)}, atMost(5, odd)), 1_000_000))
	w.refusesPermit(w.batch(calls{pay}, atMost(5, payee)), nil, "an address without code")
	w.refusesPermit(w.batch(calls{pay}, atMost(5, w.code("0x601f5ff3"))), nil, "an answer of 31 bytes")

	w.refusesPermit(w.batch(calls{pay, turn(floods)}, atMost(4, odd)), exceeded(odd, 5, 4))
	w.execute(w.batch(calls{pay, turn(floods)}, atMost(5, odd)))

	w.Send(odd, nil, oddABI.PackSetMood(reverts))
	w.refusesPermit(w.batch(calls{turn(honest), pay}, atMost(5, odd)), failure("Unreadable()"))
}
