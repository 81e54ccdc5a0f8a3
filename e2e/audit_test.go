package e2e

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/permits"
)

// keptFile puts text into a file of its own, far from the world's directory.
func keptFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "kept")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func requireExit(t *testing.T, out rig.Output, code int, stderr string) {
	t.Helper()
	require.Equal(t, code, out.Code, "stdout:\n%s\nstderr:\n%s", out.Stdout, out.Stderr)
	require.Contains(t, out.Stderr, stderr)
}

func TestAuditCommandsWorkWhileTheServerRunsAndAfterItWasKilled(t *testing.T) {
	w := rig.New(t)
	s := w.Serve()
	s.Mine(w.PayUSDC("12.5"))
	s.Denied(w.PayUSDC("777"), "max_tx_value_usd")
	s.Settled()
	policyHash := common.Hash(w.Executions()[0].PolicyHash)

	for _, prepare := range []func(){func() {}, s.Kill} {
		prepare()
		key := strings.TrimSpace(w.Run("audit", "key").OK(t))
		export := w.Run("audit", "export").OK(t)
		entries := gjson.Get(export, "..#(kind)#")
		require.Equal(t, `["approved","denied"]`, entries.Get(`#(kind=="decision")#.body.status`).Raw)
		require.Equal(t, `["pending","executed"]`, entries.Get(`#(kind=="outcome")#.body.state`).Raw)
		size := entries.Get("#").Int()

		rows, err := csv.NewReader(strings.NewReader(w.Run("audit", "export", "--format", "csv").OK(t))).ReadAll()
		require.NoError(t, err)
		require.Len(t, rows, int(size)+1)

		checkpoint := keptFile(t, w.Run("audit", "checkpoint").OK(t))
		verified := w.Run("audit", "verify", "--checkpoint", checkpoint, "--json").OK(t)
		require.Equal(t, fmt.Sprintf("[%d,%[1]d]", size), gjson.Get(verified, "[entries,signed]").Raw)

		policy := strings.TrimSuffix(w.Run("audit", "policy", policyHash.Hex()).OK(t), "\n")
		require.Equal(t, policyHash, crypto.Keccak256Hash([]byte(policy)))
		require.Equal(t, "100", gjson.Get(policy, "limits.max_tx_value_usd").Raw)
		require.Contains(t, w.Run("audit", "reconcile").OK(t), "1 executions, 1 of them as recorded")

		// A third party has the binary, the key and the files, in a directory without a config.
		payment := entries.Get(`#(kind=="decision")`)
		proof := w.Run("audit", "prove", payment.Get("index").Raw).OK(t)
		require.NotContains(t, proof, "max_tx_value_usd", "it shows neither the denial nor the policy")
		away := t.TempDir()
		require.JSONEq(t, payment.Raw, rig.Fishnet(t, away, "audit", "check-proof", keptFile(t, proof), "--key", key).OK(t))
		forged := keptFile(t, strings.ReplaceAll(proof, ":12.5", ":1.25"))
		requireExit(t, rig.Fishnet(t, away, "audit", "check-proof", forged, "--key", key), 1, "the proof does not hold")
		require.JSONEq(t, verified, rig.Fishnet(t, away, "audit", "verify", keptFile(t, export), "--key", key, "--json").OK(t))
	}

	requireExit(t, w.Run("audit", "prove", "9999"), 1, "there is no entry 9999")
	requireExit(t, w.Run("audit", "policy", common.Hash{1}.Hex()), 1, "no policy with the hash")
	for _, args := range [][]string{{"prove", "x"}, {"policy", "0x12"}, {"export", "--format", "xml"}, {"check-proof", "file"}} {
		requireExit(t, w.Run(append([]string{"audit"}, args...)...), 2, "--help")
	}
	s.Start()
	w.Run("audit", "verify").OK(t)
}

func TestAuditVerifyFindsTamperingAndTruncation(t *testing.T) {
	w := rig.New(t)
	s := w.Serve()
	s.Denied(w.PayUSDC("101"), "max_tx_value_usd")
	older := filepath.Join(t.TempDir(), "backup")
	w.Run("store", "backup", older).OK(t)
	s.Denied(w.PayUSDC("102"), "max_tx_value_usd")
	s.Denied(w.PayUSDC("103"), "max_tx_value_usd")
	checkpoint, export := keptFile(t, w.Run("audit", "checkpoint").OK(t)), w.Run("audit", "export").OK(t)
	s.Stop()

	lines := strings.SplitAfter(export, "\n")
	last := int(gjson.Get(export, "..#(kind)#|#").Int()) - 1
	for finding, forged := range map[string][]string{
		"are not those that a checkpoint": {strings.ReplaceAll(export, `"cost_usd":102`, `"cost_usd":1`)},
		"stands in the place of entry 1":  slices.Delete(slices.Clone(lines), 1, 2),
		"stands in the place of entry 0":  slices.Concat(lines[1:2], lines[:1], lines[2:]),
		"cut short":                       slices.Delete(slices.Clone(lines), last, last+1),
		"no checkpoint":                   lines[:last],
	} {
		requireExit(t, w.Run("audit", "verify", keptFile(t, strings.Join(forged, ""))), 1, finding)
	}

	store, entry := kvtest.Open(t, filepath.Join(w.Dir, "data")), fmt.Sprintf("audit/entry/%016d", last)
	require.NoError(t, store.Update(t.Context(), func(tx kv.Tx) error {
		line, err := tx.Get(entry)
		tx.Set(entry, bytes.ReplaceAll(line, []byte(`"cost_usd":103`), []byte(`"cost_usd":3`)))
		return err
	}))
	require.NoError(t, store.Close())
	requireExit(t, w.Run("audit", "verify"), 1, fmt.Sprintf("entry %d does not match", last))
	s.Start()
	requireExit(t, w.Run("audit", "verify"), 1, fmt.Sprintf("entry %d does not match", last))
	s.Stop()

	// An older state is consistent in itself, so only the saved checkpoint shows what is gone.
	w.Set("storage.url", "older")
	w.Run("store", "restore", older).OK(t)
	w.Run("audit", "checkpoint").OK(t)
	w.Run("audit", "verify").OK(t)
	requireExit(t, w.Run("audit", "verify", "--checkpoint", checkpoint), 1, "cut short")
}

// executeWithStolenKey signs a permit for data with the signer's key file, behind Fishnet's back.
func executeWithStolenKey(t *testing.T, w *rig.World, p contracts.FishnetWalletFishnetPermit, data []byte) common.Hash {
	t.Helper()
	key, err := crypto.LoadECDSA(w.KeyFile("signer"))
	require.NoError(t, err)
	p.CalldataHash = crypto.Keccak256Hash(data)
	digest, err := permits.Permit{
		Wallet: p.Wallet, ChainID: p.ChainId, Nonce: p.Nonce, Expiry: p.Expiry.Uint64(),
		Target: p.Target, Value: p.Value, CalldataHash: p.CalldataHash, PolicyHash: p.PolicyHash,
	}.Digest()
	require.NoError(t, err)
	signature, err := crypto.Sign(digest[:], key)
	require.NoError(t, err)
	signature[64] += 27
	return w.Chain.Send(w.Wallet, nil, rig.WalletABI.PackExecute(p.Target, p.Value, data, p, signature)).TxHash
}

func TestAStolenSignerKeyRaisesAnAlertAndFailsReconcile(t *testing.T) {
	w := rig.New(t)
	flaky, trickster := w.Chain.Deploy(fixtures.TricksterMetaData.Bin, nil), fixtures.NewTrickster()
	w.Allow(flaky, "poke()")
	s := w.Serve()
	api := newPermitClient(t, s.Agent)

	// Every honest way to an event: a send, a permit, and the no-op after a send that reverted.
	s.Mine(w.PayETH("0.004"))
	executePermit(w, w.PayUSDC("5"), api.approved(w.PayUSDC("5")))
	w.Chain.Do(nil, "evm_setAutomine", false)
	w.Chain.Do(nil, "eth_sendTransaction", rig.Tx{
		"from": w.Chain.Accounts[1], "to": flaky, "data": fmt.Sprintf("%#x", trickster.PackSetBroken(true)), "gasPrice": "0xe8d4a51000",
	})
	poke := s.Sent(w.Call(flaky, testchain.Ether("0.001"), trickster.PackPoke()))
	rig.Until(t, "the node has the send", func() bool {
		_, _, err := w.Chain.Eth.TransactionByHash(t.Context(), poke)
		return err == nil
	})
	rig.Until(t, "the send has reverted and its nonce is burned", func() bool {
		w.Chain.Do(nil, "evm_mine")
		return len(w.Executions()) == 3
	})
	w.Chain.Do(nil, "evm_setAutomine", true)
	require.Equal(t, "reverted", s.Settled()[0].Get("state").Str)
	require.Contains(t, w.Run("audit", "reconcile").OK(t), "3 executions, 3 of them as recorded")

	theft := executeWithStolenKey(t, w, contracts.FishnetWalletFishnetPermit{
		Wallet: w.Wallet, ChainId: w.Chain.ID, Nonce: big.NewInt(1), Expiry: big.NewInt(time.Now().Add(time.Hour).Unix()),
		Target: w.Chain.Accounts[9], Value: testchain.Ether("50"), PolicyHash: w.Executions()[0].PolicyHash,
	}, nil)
	require.Contains(t, s.AwaitAlert("unknown_execution"), theft.Hex())

	// The second hides behind a permit that was issued, with an event just like its own, while the server is down.
	issued := walletPermit(api.approved(w.PayUSDC("1")))
	s.Stop()
	disguised := executeWithStolenKey(t, w, issued, rig.TokenABI.PackTransfer(w.Chain.Accounts[9], testchain.Units("9000", 6)))
	out := w.Run("audit", "reconcile", "--json")
	requireExit(t, out, 1, "the signer's key is stolen")
	require.Equal(t, fmt.Sprintf(`[["unknown",%q],["mismatch",%q]]`, theft.Hex(), disguised.Hex()), gjson.Get(out.Stdout, "findings.#.[kind,tx_hash]").Raw)
	w.Run("audit", "reconcile", "--to-block", fmt.Sprint(gjson.Get(out.Stdout, "findings.0.block").Int()-1)).OK(t)

	s.Start()
	var raised gjson.Result
	rig.Until(t, "the second theft is raised", func() bool {
		raised = s.Operate("GET", "/api/alerts", nil).Get(`alerts.#(kind=="unknown_execution")#`)
		return strings.Contains(raised.Raw, disguised.Hex())
	})
	require.Equal(t, "[1,1]", raised.Get("#.count").Raw, "each theft once, and nothing honest")
}
