package core

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestServeRefusesToStartOnAMismatch(t *testing.T) {
	t.Parallel()
	const wallet = "onchain.permits.verifying_contract"
	for says, spoil := range map[string]func(*testing.T, *rig.World){
		"serves chain 5, not 1337": func(t *testing.T, w *rig.World) { w.UseNodes(w.Chain.URL, testchain.Start(t, "--chain-id", "5").URL) },
		"has no code":              func(_ *testing.T, w *rig.World) { w.Set(wallet, w.Owner) },
		"not a Fishnet wallet":     func(_ *testing.T, w *rig.World) { w.Set(wallet, w.ETHFeed) },
		"fishnet-rpc deploy":       func(_ *testing.T, w *rig.World) { w.Set(wallet, nil) },
		"trusts another signer":    func(_ *testing.T, w *rig.World) { w.NewKey("signer") },
		"chmod 600":                func(t *testing.T, w *rig.World) { require.NoError(t, os.Chmod(w.KeyFile("relayer"), 0o644)) },
		"max_tx_value_usd":         func(_ *testing.T, w *rig.World) { w.Set("onchain.limits.max_tx_valu_usd", 5) },
		"another process":          func(_ *testing.T, w *rig.World) { w.Serve() },
	} {
		t.Run(says, func(t *testing.T) {
			t.Parallel()
			w := rig.New(t)
			spoil(t, w)
			s := w.NewServer()
			s.Launch()
			require.Equal(t, 1, s.AwaitExit())
			require.Contains(t, s.Log(), says)
			require.NotContains(t, s.Log(), "listening")
		})
	}
}

// gate puts the node behind a proxy that answers only while the returned flag is set.
func gate(t *testing.T, w *rig.World) *atomic.Bool {
	node, err := url.Parse(w.Chain.URL)
	require.NoError(t, err)
	up, proxy := new(atomic.Bool), httputil.NewSingleHostReverseProxy(node)
	server := httptest.NewServer(http.HandlerFunc(func(out http.ResponseWriter, r *http.Request) {
		if !up.Load() {
			out.WriteHeader(http.StatusBadGateway)
			return
		}
		proxy.ServeHTTP(out, r)
	}))
	t.Cleanup(server.Close)
	w.UseNodes(server.URL)
	return up
}

func launchUnready(t *testing.T, w *rig.World) *rig.Server {
	s := w.NewServer()
	s.Launch()
	rig.Until(t, "it listens", func() bool { return strings.Contains(s.Log(), "msg=listening") })
	require.False(t, s.Ready())
	return s
}

func TestServeWaitsForANodeThatIsDown(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	up := gate(t, w)
	s := launchUnready(t, w)
	require.Contains(t, s.Refused("eth_sendTransaction", w.PayETH("0.004")).Message, "not verified")

	// Revoking an agent needs no node.
	revoked := s.Agent
	s.Agent = s.As(w.AddAgent("default"))
	s.Reload()
	require.Contains(t, revoked.Refused("eth_accounts").Message, "token")

	up.Store(true)
	s.AwaitReady()
	rig.Until(t, "a send is approved", func() bool {
		_, err := s.Send(w.PayETH("0.004"))
		return err == nil
	})
	s.Settled()
	requireUnits(t, "0.004", 18, w.Chain.Balance(w.Recipient))

	up.Store(false)
	rig.Until(t, "it is not ready", func() bool { return !s.Ready() })
	s.Stop()
}

func TestAMismatchThatShowsLateEndsTheServer(t *testing.T) {
	t.Parallel()
	w := rig.New(t)
	up := gate(t, w)
	w.NewKey("signer")
	s := launchUnready(t, w)
	up.Store(true)
	require.Equal(t, 1, s.AwaitExit())
	require.Contains(t, s.Log(), "trusts another signer")
}

func TestBothPortsSpeakTLS(t *testing.T) {
	t.Parallel()
	lender := httptest.NewTLSServer(nil) // of a certificate for 127.0.0.1
	t.Cleanup(lender.Close)
	w := rig.New(t)
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	for name, block := range map[string]*pem.Block{
		"tls_cert": {Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}, "tls_key": {Type: "PRIVATE KEY", Bytes: key},
	} {
		require.NoError(t, os.WriteFile(filepath.Join(w.Dir, name), pem.EncodeToMemory(block), 0o600))
		w.Set("server."+name, name)
	}
	s := launchUnready(t, w)

	for _, address := range []string{s.Base + "/readyz", s.Admin + "/metrics"} {
		response, err := lender.Client().Get(strings.Replace(address, "http", "https", 1))
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		require.Equal(t, http.StatusOK, response.StatusCode)
		require.GreaterOrEqual(t, response.TLS.Version, uint16(tls.VersionTLS12))
	}
}
