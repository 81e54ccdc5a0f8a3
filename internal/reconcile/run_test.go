package reconcile

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

func asBurn(c *call) {
	c.Target, c.Value, c.data = common.HexToAddress("0x000000000000000000000000000000000000dEaD"), new(big.Int), nil
	c.PolicyHash = crypto.Keccak256Hash([]byte("fishnet-burn-v1"))
}

func TestAnExecutionMustBeTheRecordedPermitAndNotOnlyHaveItsNonce(t *testing.T) {
	w := newWorld(t)
	issued := []ledger.State{ledger.Issued}
	for _, tc := range []struct {
		states []ledger.State
		forge  func(*call)
		kind   Kind
		detail string
	}{
		{issued, func(c *call) { c.Nonce = big.NewInt(1) }, Unknown, "no permit on record"},
		{issued, func(c *call) { c.Nonce.SetBit(c.Nonce, 64, 1) }, Unknown, "no permit on record"},
		{issued, func(c *call) { c.Target = w.Accounts[3] }, Mismatch, "the target " + payee.Hex()},
		{issued, func(c *call) { c.Value = big.NewInt(8) }, Mismatch, "a value of 7 wei"},
		{issued, func(c *call) { c.PolicyHash = common.Hash{} }, Mismatch, "another policy hash"},
		{issued, func(c *call) { c.data = []byte("pay the thief") }, Mismatch, "other calldata"},
		{issued, func(c *call) { c.Expiry++ }, Mismatch, "another expiry"},
		{issued, asBurn, Mismatch, "never cancelled"},
		{nil, func(*call) {}, Mismatch, "never left the server"},
		{[]ledger.State{ledger.Abandoned}, func(*call) {}, Mismatch, "never left the server"},
		{[]ledger.State{ledger.Issued, ledger.Expired}, func(*call) {}, Mismatch, "given back"},
	} {
		c, _ := w.record(tc.states...)
		tc.forge(&c)
		receipt := w.execute(c)
		findings := w.findingsAt(receipt)
		require.Len(t, findings, 1, tc.detail)
		require.Equal(t, tc.kind, findings[0].Kind, tc.detail)
		require.Contains(t, findings[0].Detail, tc.detail)
		require.Equal(t, receipt.TxHash, findings[0].TxHash)
	}
	honest, _ := w.record(ledger.Issued)
	require.Empty(t, w.findingsAt(w.execute(honest)))
	require.ErrorContains(t, w.run(Span{}).Err(), "key is stolen")
}

func TestANoOpThatTheRelayStoredIsOurs(t *testing.T) {
	w := newWorld(t)
	c, d := w.record()
	d.State, d.Slots = ledger.Pending, []ledger.Slot{{Attempts: []ledger.Attempt{{Hash: common.Hash{1}}, {Hash: common.Hash{2}, Cancels: true}}}}
	require.NoError(t, w.Ledger.Revise(t.Context(), d))
	asBurn(&c)
	require.Empty(t, w.findingsAt(w.execute(c)), "whoever submits it")
}

func TestCalldataSentThroughAContractIsCheckedByTraceOrReportedAsUnchecked(t *testing.T) {
	w := newWorld(t)
	forwarder := w.Deploy(fixtures.TricksterMetaData.Bin, nil)
	honest, _ := w.record(ledger.Issued)
	forged, _ := w.record(ledger.Issued)
	forged.data = []byte("pay the thief")
	for _, c := range []call{honest, forged} {
		w.Send(forwarder, nil, fixtures.NewTrickster().PackForward(w.wallet, w.pack(c)))
	}
	report := w.run(Span{})
	require.Equal(t, 1, report.Matched)
	require.Len(t, report.Findings, 1)
	require.Equal(t, Mismatch, report.Findings[0].Kind)
	require.Equal(t, forged.Nonce.String(), report.Findings[0].Nonce)

	w.refuse("debug_traceTransaction", true)
	report = w.run(Span{})
	require.Zero(t, report.Matched)
	require.Equal(t, []Kind{Unchecked, Unchecked}, []Kind{report.Findings[0].Kind, report.Findings[1].Kind})
	require.NoError(t, report.Err())
}

func TestARecordedExecutionWithoutAnEventIsMissing(t *testing.T) {
	w := newWorld(t)
	done, _ := w.record(ledger.Issued, ledger.Executed)
	w.execute(done)
	w.record(ledger.Issued) // not due yet
	_, undated := w.record(ledger.Issued, ledger.Executed)
	_, dated := w.record(ledger.Issued)
	block := dated.Grant.FromBlock + 2
	dated.State, dated.Verdict = ledger.Executed, ledger.Verdict{State: ledger.Executed, Block: block}
	require.NoError(t, w.Ledger.Revise(t.Context(), dated))
	w.Do(nil, "anvil_mine", 3)

	report := w.run(Span{})
	require.Len(t, report.Findings, 2)
	require.Equal(t, []uint64{undated.ID, dated.ID}, []uint64{report.Findings[0].Decision, report.Findings[1].Decision})
	require.ErrorContains(t, report.Err(), "lacks executions")
	require.Empty(t, w.run(Span{To: new(block - 1)}).Findings)
	require.Empty(t, w.run(Span{From: new(block + 1)}).Findings)
}

func TestPagesShrinkToWhatTheProviderAcceptsAndSkipNoBlock(t *testing.T) {
	w := newWorld(t)
	for nonce := range int64(25) {
		w.execute(w.unrecorded(big.NewInt(nonce)))
	}
	for _, w.maxBlocks = range []uint64{0, 10, 1} {
		report := w.run(Span{})
		require.Equal(t, [2]uint64{6, 31}, [2]uint64{report.FromBlock, report.ToBlock}, "from the deployment to the head")
		require.Len(t, report.Findings, 25)
		for i, finding := range report.Findings {
			require.EqualValues(t, 7+i, finding.Block)
		}
	}
	w.refuse("eth_getLogs", true)
	_, err := Run(t.Context(), w.Options, Span{})
	require.ErrorContains(t, err, "not available")
}

func TestWithoutHistoryTheComparisonStartsWhereTheLedgerDoes(t *testing.T) {
	w := newWorld(t)
	w.noHistory = true
	_, err := Run(t.Context(), w.Options, Span{})
	require.ErrorContains(t, err, "--from-block")

	w.Do(nil, "anvil_mine", 3)
	c, _ := w.record(ledger.Issued)
	w.execute(c)
	report := w.run(Span{})
	require.True(t, report.SinceLedger)
	require.EqualValues(t, 9, report.FromBlock)
	require.Equal(t, 1, report.Matched)

	_, err = Run(t.Context(), w.Options, Span{From: new(uint64(99))})
	require.ErrorContains(t, err, "no blocks from 99")
	w.wallet = payee
	_, err = Run(t.Context(), w.Options, Span{})
	require.ErrorContains(t, err, "no contract at")
}
