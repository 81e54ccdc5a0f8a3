package upstream

import (
	"crypto/x509"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type chainSeven struct{}

func (chainSeven) ChainId() hexutil.Uint64 { return 7 } //nolint:revive // the name makes eth_chainId

// guardedNode is go-ethereum's RPC server behind a password.
func guardedNode(t *testing.T) http.Handler {
	server := rpc.NewServer()
	t.Cleanup(server.Stop)
	require.NoError(t, server.RegisterName("eth", chainSeven{}))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		user, password, _ := r.BasicAuth()
		switch {
		case user != "me" || password != "p@ss word" || r.URL.RequestURI() != "/v2/a%2Fb?key=1":
			w.WriteHeader(http.StatusUnauthorized)
		case r.Method == http.MethodGet:
			server.WebsocketHandler([]string{"*"}).ServeHTTP(w, r)
		default:
			server.ServeHTTP(w, r)
		}
	})
}

func guardedURL(scheme string, node *httptest.Server) string {
	return scheme + "://me:p%40ss%20word@" + node.Listener.Addr().String() + "/v2/a%2Fb?key=1"
}

// startProxy serves node and nothing else, and reports the method of each request.
func startProxy(t *testing.T, node *httptest.Server) (*url.URL, <-chan string) {
	methods := make(chan string, 100)
	var tunnels sync.WaitGroup
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Proxy-Authorization") != "Basic YTpi" || r.URL.Host != node.Listener.Addr().String() {
			w.WriteHeader(http.StatusProxyAuthRequired)
			return
		}
		methods <- r.Method
		if r.Method != http.MethodConnect {
			node.Config.Handler.ServeHTTP(w, r)
			return
		}
		out, err := net.Dial("tcp", node.Listener.Addr().String())
		if !assert.NoError(t, err) {
			return
		}
		in, _, _ := http.NewResponseController(w).Hijack()
		tunnels.Go(func() { _, _ = io.Copy(out, in); _ = out.Close() })
		tunnels.Go(func() { _, _ = io.Copy(in, out); _ = in.Close() })
		_, _ = io.WriteString(in, "HTTP/1.1 200 OK\r\n\r\n")
	}))
	t.Cleanup(func() { proxy.Close(); tunnels.Wait() })
	return &url.URL{Scheme: "http", Host: proxy.Listener.Addr().String(), User: url.UserPassword("a", "b")}, methods
}

func TestEverySchemeWorksWithCredentialsDirectlyAndThroughAProxy(t *testing.T) {
	for scheme, viaProxy := range map[string]string{"http": "POST", "https": "CONNECT", "ws": "CONNECT", "wss": "CONNECT"} {
		t.Run(scheme, func(t *testing.T) {
			node, roots := httptest.NewUnstartedServer(guardedNode(t)), x509.NewCertPool()
			if scheme == "https" || scheme == "wss" {
				node.StartTLS()
				roots.AddCert(node.Certificate())
			} else {
				node.Start()
			}
			defer node.Close()
			proxy, methods := startProxy(t, node)
			for _, via := range []*url.URL{nil, proxy} {
				pool, err := NewPool(7, []string{guardedURL(scheme, node)}, Options{roots: roots, proxy: http.ProxyURL(via)})
				require.NoError(t, err)
				var id string
				err = pool.CallContext(t.Context(), &id, "eth_chainId")
				pool.Close()
				require.NoError(t, err)
				require.Equal(t, "0x7", id)
				require.Equal(t, via != nil, len(methods) > 0)
			}
			require.Equal(t, viaProxy, <-methods)
		})
	}
}

func TestAnUntrustedCertificateIsRefusedWithoutNamingTheHost(t *testing.T) {
	node := httptest.NewUnstartedServer(guardedNode(t))
	node.Config.ErrorLog = log.New(io.Discard, "", 0)
	node.StartTLS()
	defer node.Close()
	pool, err := NewPool(7, []string{guardedURL("https", node)}, Options{roots: x509.NewCertPool()})
	require.NoError(t, err)
	defer pool.Close()
	require.EqualError(t, pool.CallContext(t.Context(), nil, "eth_chainId"), "no node of chain 7 answered (upstream 1: TLS certificate not trusted)")
}

func TestABadURLIsRefusedWithoutBeingShown(t *testing.T) {
	for _, bad := range []string{"ftp://127.0.0.1/secret", "secret", "http://127.0.0.1:secret", "http:///secret"} {
		_, err := NewPool(7, []string{bad}, Options{})
		require.ErrorContains(t, err, "upstream 1 of chain 7 is not a URL")
		require.NotContains(t, err.Error(), "secret")
	}
}

func TestMaskingLeavesTheEnvelopeAlone(t *testing.T) {
	a, err := parseAddress("https://node.test/jsonrpc/11155111/Key12345?token=a%2Bbcdefg")
	require.NoError(t, err)
	text := []byte(`{"jsonrpc":"2.0","id":11155111,"error":{"message":"node.test Key12345 a+bcdefg"}}`)
	a.mask(text)
	require.JSONEq(t, `{"jsonrpc":"2.0","id":11155111,"error":{"message":"********* ******** ********"}}`, string(text))
}

func TestRetryAfterIsReadAsSecondsOrADate(t *testing.T) {
	require.Equal(t, 7*time.Second, parseRetryAfter("7"))
	require.Equal(t, maxRetryAfter, parseRetryAfter("Fri, 31 Dec 2100 23:59:59 GMT"))
	for value := range strings.SplitSeq("|-1|soon|Fri, 31 Dec 1999 23:59:59 GMT", "|") {
		require.Zero(t, parseRetryAfter(value))
	}
}
