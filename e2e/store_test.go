package e2e

import (
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestARestoredBackupReusesNoNonceAndWarnsOfSpendThatItCannotKnow(t *testing.T) {
	w := cappedWorld(t, 100)
	w.Set("storage.url", strings.Repeat("too-deep-for-a-socket/", 8)+"data")
	s := w.Serve()
	s.Mine(w.PayUSDC("40"))
	s.Settled()
	backup := filepath.Join(t.TempDir(), "backup")
	w.Run("store", "backup", backup).OK(t)
	lost := s.Mine(w.PayUSDC("30"))
	s.Stop()

	requireExit(t, w.Run("store", "restore", backup), 1, "already holds a store")
	w.Set("storage.url", "restored")
	restored := w.Run("store", "restore", backup)
	requireExit(t, restored, 0, "Spend since then does not count against the caps")
	s.Start()
	require.Equal(t, "40", s.Spent())
	s.Mine(w.PayUSDC("60"))
	s.Denied(w.PayUSDC("1"), "daily_spend_cap_usd")

	events := w.Executions()
	require.Len(t, events, 3)
	require.Greater(t, events[2].Nonce.Uint64(), events[1].Nonce.Uint64())
	require.Equal(t, testchain.Units("130", 6), w.Chain.TokenBalance(w.USDC, w.Recipient))
	require.Contains(t, w.Run("audit", "export").OK(t), `"action":"store_restore"`)
	w.Run("audit", "verify").OK(t)
	out := w.Run("audit", "reconcile", "--json")
	requireExit(t, out, 1, "as in a restore")
	require.Equal(t, `["`+lost.Hex()+`"]`, gjson.Get(out.Stdout, "findings.#.tx_hash").Raw)
}

func TestABackupTakenAmidRequestsIsOneConsistentState(t *testing.T) {
	w := cappedWorld(t, 0)
	s := w.Serve()
	s.Mine(w.PayUSDC("1"))
	done := make(chan struct{})
	var sender sync.WaitGroup
	sender.Go(func() {
		for {
			_, err := s.Send(w.PayUSDC("1"))
			select {
			case <-done:
				return
			default:
				assert.NoError(t, err)
			}
		}
	})
	backup := filepath.Join(t.TempDir(), "backup")
	taken := w.Run("store", "backup", backup)
	close(done)
	sender.Wait()
	taken.OK(t)
	s.Stop()

	w.Set("storage.url", "restored")
	w.Run("store", "restore", backup).OK(t)
	logged := gjson.Get(w.Run("audit", "export").OK(t), `..#(kind=="decision")#|#`).Int()
	w.Run("audit", "verify").OK(t)
	s.Start()
	require.Len(t, s.Decisions(), int(logged))
}

func TestMigratingToPostgreSQLKeepsTheCapAndTheLog(t *testing.T) {
	database := kvtest.Database(t)
	w := cappedWorld(t, 100)
	s := w.Serve()
	api := newPermitClient(t, s.Agent)
	s.Mine(w.PayUSDC("50"))
	outstanding := api.approved(w.PayUSDC("30"))
	checkpoint := keptFile(t, w.Run("audit", "checkpoint").OK(t))
	requireExit(t, w.Run("store", "migrate", "--to", database), 1, "stop it first")
	s.Stop()

	require.Contains(t, w.Run("store", "migrate", "--to", database).OK(t), "The audit log verifies")
	s.Launch()
	require.Equal(t, 1, s.AwaitExit())
	require.Contains(t, s.Log(), "was migrated")
	w.Set("storage.url", database)
	s.Start()
	s.Denied(w.PayUSDC("20.01"), "daily_spend_cap_usd")
	s.Mine(w.PayUSDC("20"))
	executePermit(w, w.PayUSDC("30"), outstanding)
	s.Settled()
	require.Equal(t, "100", s.Spent())
	require.Equal(t, testchain.Units("100", 6), w.Chain.TokenBalance(w.USDC, w.Recipient))

	for _, prepare := range []func(){func() {}, s.Stop} {
		prepare()
		w.Run("audit", "verify", "--checkpoint", checkpoint).OK(t)
		require.Contains(t, w.Run("audit", "export").OK(t), `"action":"store_migrate"`)
		require.Contains(t, w.Run("audit", "reconcile").OK(t), "3 executions, 3 of them as recorded")
		w.Run("store", "backup", filepath.Join(t.TempDir(), "backup")).OK(t)
	}
}
