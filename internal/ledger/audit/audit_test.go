package audit

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv/kvtest"
)

// testLog is a store with a key.
type testLog struct {
	*testing.T
	store   kv.Store
	key     *Key
	keyPath string
}

func newLog(t *testing.T, url string, entries int) testLog {
	l := testLog{T: t, store: kvtest.Open(t, url), keyPath: filepath.Join(t.TempDir(), "keys", "audit.key")}
	l.key = l.freshKey()
	l.grow(entries)
	return l
}

// freshKey is the key as a process that has just started would have it.
func (l testLog) freshKey() *Key {
	key, err := OpenKey(l.keyPath)
	require.NoError(l, err)
	return key
}

func (l testLog) update(write func(kv.Tx) error) {
	require.NoError(l, l.store.Update(l.Context(), write))
}

func (l testLog) add(body any) {
	l.update(func(tx kv.Tx) error { return Append(tx, time.Unix(1700000000, 0), KindDecision, body) })
}

func (l testLog) grow(entries int) {
	l.update(func(tx kv.Tx) (err error) {
		for i := range entries {
			err = errors.Join(err, Append(tx, tx.Now(), KindDecision, map[string]string{"reason": fmt.Sprintf("paid %d.", i)}))
		}
		return err
	})
}

func (l testLog) sign() string {
	checkpoint, err := l.key.Checkpoint(l.Context(), l.store)
	require.NoError(l, err)
	return checkpoint
}

func (l testLog) trust(saved ...string) Trust {
	return Trust{PublicKeys: []string{l.key.Public()}, Saved: saved}
}

func (l testLog) export(format string) string {
	var out bytes.Buffer
	require.NoError(l, Export(l.Context(), l.store, &out, format))
	return out.String()
}

func (l testLog) lines() (entries, checkpoints []string) {
	for line := range strings.Lines(l.export(JSONLines)) {
		if line = strings.TrimSuffix(line, "\n"); strings.HasPrefix(line, `{"checkpoint"`) {
			checkpoints = append(checkpoints, line)
		} else {
			entries = append(entries, line)
		}
	}
	return entries, checkpoints
}

// rewrite replaces the entries as someone with access to the store could, with or without the hashes.
func (l testLog) rewrite(entries []string, rehash bool) {
	l.update(func(tx kv.Tx) error {
		size, err := Size(tx)
		for i := range size {
			tx.Delete(entryKey(i))
		}
		var tree edge
		for i, line := range entries {
			tx.Set(entryKey(int64(i)), []byte(line))
			if hashes := tree.grow([]byte(line)); rehash {
				tx.Set(hashesKey(int64(i)), hashes)
				tx.Set(headKey, tree.encode())
			}
		}
		return err
	})
}

// merkleRoot is the definition in RFC 6962, section 2.1.
func merkleRoot(leaves []string) [32]byte {
	switch len(leaves) {
	case 0:
		return sha256.Sum256(nil)
	case 1:
		return sha256.Sum256([]byte("\x00" + leaves[0]))
	}
	k := 1
	for 2*k < len(leaves) {
		k *= 2
	}
	left, right := merkleRoot(leaves[:k]), merkleRoot(leaves[k:])
	return sha256.Sum256(slices.Concat([]byte{1}, left[:], right[:]))
}

func TestCheckpointsSignTheRootThatRFC6962Defines(t *testing.T) {
	l := newLog(t, kvtest.Dir(t), 0)
	for size := range 35 {
		entries, _ := l.lines()
		root := merkleRoot(entries)
		want := fmt.Sprintf("fishnet-rpc/audit\n%d\n%s\n\n— fishnet-rpc ", size, base64.StdEncoding.EncodeToString(root[:]))
		require.Equal(t, want, l.sign()[:len(want)])
		l.grow(1)
	}
}

func TestAnHonestLogVerifiesAndReadsInEitherOrder(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		l := newLog(t, url, 300)
		saved := l.sign()
		l.grow(300)
		l.sign()
		l.grow(5)
		require.Error(t, l.store.Update(t.Context(), func(tx kv.Tx) error {
			return errors.Join(Append(tx, tx.Now(), KindOutcome, "rolled back"), io.EOF)
		}))

		report, err := Verify(t.Context(), l.store, l.trust(strings.TrimSpace(saved)))
		require.NoError(t, err)
		require.Equal(t, [2]int64{605, 600}, [2]int64{report.Entries, report.Signed})
		fromFile, err := VerifyExport(strings.NewReader(l.export(JSONLines)), l.trust(saved))
		require.NoError(t, err)
		require.Equal(t, report, fromFile)

		read := func(q Query, most int) (indexes []int64) {
			require.NoError(t, Entries(t.Context(), l.store, q, func(e Entry) (bool, error) {
				indexes = append(indexes, e.Index)
				return len(indexes) < most, nil
			}))
			return indexes
		}
		all := read(Query{NewestFirst: true}, 1000)
		slices.Reverse(all)
		require.Len(t, all, 605)
		require.Equal(t, all, read(Query{}, 1000))
		require.Equal(t, []int64{604, 603}, read(Query{NewestFirst: true}, 2))
		require.Equal(t, []int64{9, 8, 7}, read(Query{From: 7, Before: 10, NewestFirst: true}, 9))
		require.Empty(t, read(Query{From: 605}, 9))
	})
}

func renumber(entries []string) []string {
	for i, line := range entries {
		_, rest, _ := strings.Cut(line, ",")
		entries[i] = fmt.Sprintf(`{"index":%d,%s`, i, rest)
	}
	return entries
}

func TestTamperingIsFoundInTheStoreAndInAnExportAndIsNeverSigned(t *testing.T) {
	swap := func(e []string) []string { e[4], e[5] = e[5], e[4]; return e }
	for name, c := range map[string]struct {
		tamper func([]string) []string
		naive  string // the finding when the hashes were left alone
	}{
		"edited":                   {func(e []string) []string { e[4] = strings.Replace(e[4], "paid 4", "paid 0", 1); return e }, "entry 4 does not match"},
		"garbled":                  {func(e []string) []string { e[4] = "garbage"; return e }, "entry 4 is not an entry"},
		"removed":                  {func(e []string) []string { return slices.Delete(e, 4, 5) }, "entry 5 stands in the place of entry 4"},
		"removed and renumbered":   {func(e []string) []string { return renumber(append(slices.Delete(e, 4, 5), e[0])) }, "entry 4 does not match"},
		"reordered":                {swap, "entry 5 stands in the place of entry 4"},
		"reordered and renumbered": {func(e []string) []string { return renumber(swap(e)) }, "entry 4 does not match"},
		"truncated":                {func(e []string) []string { return e[:9] }, "entry 9 is missing"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newLog(t, kvtest.Dir(t), 11)
			l.sign()
			entries, checkpoints := l.lines()
			entries = c.tamper(entries)

			_, err := VerifyExport(strings.NewReader(strings.Join(slices.Concat(entries, checkpoints), "\n")), l.trust())
			require.ErrorIs(t, err, ErrTampered)

			l.rewrite(entries, false)
			_, err = Verify(t.Context(), l.store, l.trust())
			require.ErrorContains(t, err, c.naive)

			l.rewrite(entries, true)
			l.grow(3)
			_, err = Verify(t.Context(), l.store, l.trust())
			require.ErrorIs(t, err, ErrTampered)
			_, err = l.freshKey().Checkpoint(t.Context(), l.store)
			require.ErrorIs(t, err, ErrTampered)
		})
	}
}

func TestARollbackIsFoundByASavedCheckpointAndByTheRunningSigner(t *testing.T) {
	l := newLog(t, kvtest.Dir(t), 5)
	older := l.sign()
	entries, _ := l.lines()
	l.grow(3)
	saved := l.sign()
	l.rewrite(entries, true)
	l.update(func(tx kv.Tx) error {
		return tx.Scan(kv.Range{Prefix: checkpointPrefix}, func(key string, _ []byte) (bool, error) {
			tx.Set(key, []byte(older))
			return true, nil
		})
	})

	_, err := Verify(t.Context(), l.store, l.trust())
	require.NoError(t, err, "the store alone cannot tell")
	_, err = Verify(t.Context(), l.store, l.trust(saved))
	require.ErrorContains(t, err, "it has 5 entries, but a checkpoint was signed for 8")
	_, err = VerifyExport(strings.NewReader(l.export(JSONLines)), l.trust(saved))
	require.ErrorIs(t, err, ErrTampered)
	_, err = l.key.Checkpoint(t.Context(), l.store)
	require.ErrorIs(t, err, ErrTampered)
}

func TestEntriesHiddenBehindALoweredHeadAreFound(t *testing.T) {
	l := newLog(t, kvtest.Dir(t), 5)
	l.sign()
	var head edge
	l.update(func(tx kv.Tx) (err error) { head, err = readEdge(tx); return err })
	l.grow(1)
	l.update(func(tx kv.Tx) error { tx.Set(headKey, head.encode()); return nil })
	_, err := Verify(t.Context(), l.store, l.trust())
	require.ErrorContains(t, err, "head record does not match")
}

func TestOnlyATrustedKeyVouchesForALog(t *testing.T) {
	l := newLog(t, kvtest.Dir(t), 3)
	other, err := OpenKey(filepath.Join(t.TempDir(), "other.key"))
	require.NoError(t, err)
	foreign, err := other.Checkpoint(t.Context(), l.store)
	require.NoError(t, err)

	_, err = Verify(t.Context(), l.store, l.trust())
	require.ErrorIs(t, err, ErrUnsigned)
	_, err = VerifyExport(strings.NewReader(""), l.trust())
	require.ErrorIs(t, err, ErrUnsigned)
	_, err = Verify(t.Context(), l.store, l.trust(foreign))
	require.ErrorContains(t, err, "not signed by the given key")

	own := l.sign()
	_, err = Verify(t.Context(), l.store, l.trust())
	require.NoError(t, err, "instances may each have their own key")
	_, err = Verify(t.Context(), l.store, l.trust(strings.Replace(own, "\n3\n", "\n2\n", 1)))
	require.ErrorContains(t, err, "invalid signature")
}

func TestEveryEntryHasAProofThatChecksOffline(t *testing.T) {
	kvtest.Each(t, func(t *testing.T, url string) {
		l := newLog(t, url, 13)
		for index := range int64(13) {
			made, err := Prove(t.Context(), l.store, l.key, index)
			require.NoError(t, err)
			file, err := json.MarshalIndent(made, "", "  ")
			require.NoError(t, err)
			require.Equal(t, 1, bytes.Count(file, []byte("paid ")), "no other entry is shown")

			var proof Proof
			require.NoError(t, json.Unmarshal(file, &proof))
			entry, err := proof.Check(l.key.Public())
			require.NoError(t, err)
			require.JSONEq(t, fmt.Sprintf(`{"reason":"paid %d."}`, index), string(entry.Body))

			proof.Entry = strings.Replace(proof.Entry, "paid", "owed", 1)
			_, err = proof.Check(l.key.Public())
			require.ErrorContains(t, err, "does not hold")
		}
		proof, err := Prove(t.Context(), l.store, l.key, 0)
		require.NoError(t, err)
		_, err = proof.Check(newLog(t, kvtest.Dir(t), 0).key.Public())
		require.ErrorContains(t, err, "not signed by the given key")
		_, err = Prove(t.Context(), l.store, l.key, 13)
		require.ErrorContains(t, err, "there is no entry 13")
	})
}

func TestEqualEntriesGetDifferentSalts(t *testing.T) {
	first, second := newLog(t, kvtest.Dir(t), 0), newLog(t, kvtest.Dir(t), 0)
	first.add("same")
	second.add("same")
	require.NotEqual(t, first.export(JSONLines), second.export(JSONLines))
}

func TestHostileTextStaysTextInExports(t *testing.T) {
	l := newLog(t, kvtest.Dir(t), 0)
	cells := [][2]string{
		{"=1+1", "'=1+1"}, {"+1", "'+1"}, {"-1", "'-1"}, {"@SUM(A1)", "'@SUM(A1)"}, {"\t\r=1", "  '=1"},
		{"a;=1", "a;'=1"}, {"a,\"b\"\n=1", `a,"b" =1`}, {"\x1b[2J\u009b\u202e\U000e0041é", " [2J   é"}, {"1-1=0", "1-1=0"},
	}
	for _, cell := range cells {
		l.add(map[string]any{"reason": cell[0], "chain_id": 8453, "cost_usd": json.Number("12345678901234567890.10"), "tx_hash": nil})
	}
	rows, err := csv.NewReader(strings.NewReader(l.export(CSV))).ReadAll()
	require.NoError(t, err)
	require.Equal(t, "index,time,kind,id,agent,chain_id,target,value,status,limit,reason,cost_usd,state,tx_hash,permit_hash,body",
		strings.Join(rows[0], ","))
	entries, _ := l.lines()
	for i, cell := range cells {
		require.Equal(t, []string{
			fmt.Sprint(i), "2023-11-14T22:13:20Z", "decision", "", "", "8453", "", "", "", "", cell[1], "12345678901234567890.10", "", "", "",
		}, rows[i+1][:15])

		require.False(t, strings.ContainsAny(entries[i], "\x1b\u009b\u202e\U000e0041"))
		var entry struct{ Body struct{ Reason string } }
		require.NoError(t, json.Unmarshal([]byte(entries[i]), &entry))
		require.Equal(t, cell[0], entry.Body.Reason)
	}
	require.ErrorContains(t, Export(t.Context(), l.store, io.Discard, "xml"), `unknown export format "xml"`)
}

func TestTheKeyIsCreatedOncePrivatelyAndNeverReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "audit.key")
	_, err := ReadKey(path)
	require.ErrorIs(t, err, fs.ErrNotExist)
	first, err := OpenKey(path)
	require.NoError(t, err)
	second, err := OpenKey(path)
	require.NoError(t, err)
	require.Equal(t, first.Public(), second.Public())
	info, err := os.Stat(path)
	require.NoError(t, err)
	require.Equal(t, fs.FileMode(0o600), info.Mode())

	require.NoError(t, os.WriteFile(path, []byte("hunter2"), 0o600))
	_, err = OpenKey(path)
	require.ErrorContains(t, err, "is not an audit key")
	require.NotContains(t, err.Error(), "hunter2")
}

func TestStoppingSignsTheLastEntries(t *testing.T) {
	l := newLog(t, kvtest.Dir(t), 1)
	signed := func() int64 { report, _ := Verify(t.Context(), l.store, l.trust()); return report.Signed }
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() { l.key.KeepSigned(ctx, l.store, time.Hour, slog.Default()); close(stopped) }()
	require.Eventually(t, func() bool { return signed() == 1 }, time.Minute, time.Millisecond)
	l.grow(2)
	stop()
	<-stopped
	require.EqualValues(t, 3, signed())
}

// BenchmarkVerify checks a log of b.N entries of about 700 bytes.
func BenchmarkVerify(b *testing.B) {
	store := kvtest.Open(b, kvtest.Dir(b))
	body := strings.Repeat("x", 600)
	for first := 0; first < b.N; first += 500 {
		require.NoError(b, store.Update(b.Context(), func(tx kv.Tx) (err error) {
			for range min(500, b.N-first) {
				err = errors.Join(err, Append(tx, tx.Now(), KindDecision, body))
			}
			return err
		}))
	}
	b.ResetTimer()
	report, err := Verify(b.Context(), store, Trust{})
	require.ErrorIs(b, err, ErrUnsigned)
	require.EqualValues(b, b.N, report.Entries)
}
