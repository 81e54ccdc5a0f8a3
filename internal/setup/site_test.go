package setup

import (
	"encoding/hex"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// install is a directory that init made for a chain.
type install struct {
	Fresh
	t        *testing.T
	chain    *testchain.Chain
	file     string
	owner    common.Address
	ownerKey string
	wallet   common.Address
}

func initialised(t *testing.T) *install {
	in := &install{t: t, chain: testchain.Start(t)}
	var err error
	in.Fresh, err = Init(t.Context(), t.TempDir(), in.chain.URL)
	require.NoError(t, err)
	in.file = in.Config.Path
	in.owner, in.ownerKey = in.account()
	return in
}

func deployed(t *testing.T) *install {
	in := initialised(t)
	in.chain.Fund(in.Relayer, testchain.Ether("1"))
	deployment, err := in.site().Deploy(t.Context(), 0, in.owner)
	require.NoError(t, err)
	in.wallet = deployment.Wallet
	return in
}

// account returns a funded address and the URI of its key.
func (in *install) account() (common.Address, string) {
	key, address := testchain.NewKey(in.t)
	file := filepath.Join(in.t.TempDir(), "key.hex")
	require.NoError(in.t, os.WriteFile(file, []byte(hex.EncodeToString(crypto.FromECDSA(key))), 0o600))
	in.chain.Fund(address, testchain.Ether("1"))
	return address, "file:" + file
}

func (in *install) site() *Site { return open(in.t, in.file) }

func open(t *testing.T, file string) *Site {
	site, err := Open(file)
	require.NoError(t, err)
	t.Cleanup(func() { _ = site.Close() })
	return site
}

func read(t *testing.T, file string) string {
	raw, err := os.ReadFile(file)
	require.NoError(t, err)
	return string(raw)
}

func (in *install) rewrite(old, replacement string) {
	text := read(in.t, in.file)
	require.Contains(in.t, text, old)
	require.NoError(in.t, os.WriteFile(in.file, []byte(strings.Replace(text, old, replacement, 1)), 0o600))
}

func (in *install) check(offline bool) string {
	var report strings.Builder
	in.site().Check(in.t.Context(), offline, func(f Finding) { fmt.Fprintf(&report, "%s %s: %s\n", f.Verdict, f.Subject, f.Text) })
	return report.String()
}

// view asks the chain itself, by the function's signature.
func (in *install) view(signature string) common.Address {
	return common.BytesToAddress(in.chain.Call(in.wallet, crypto.Keccak256([]byte(signature))[:4]))
}

// brokenNode returns the URL, with an API key in it, of a server that repeats that key in its errors.
func brokenNode(t *testing.T) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, "no such key "+r.URL.Path, http.StatusUnauthorized)
	}))
	t.Cleanup(server.Close)
	return server.URL + "/v2/PROVIDER-SECRET"
}
