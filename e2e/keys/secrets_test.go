package keys

import (
	"bytes"
	"compress/gzip"
	"crypto/rand"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/internal/vault"
)

// run is a server that has a secret in every place that takes one, with all that it has shown.
type run struct {
	world
	*evidence
	secrets secrets
	broken  atomic.Bool // the node fails every request
}

const witness = "witness-agent"

func (r *run) secret(name string) string {
	text := rand.Text()
	r.secrets[name] = []byte(text)
	return text
}

func newRun(t *testing.T) *run {
	r := &run{world: newWorld(t), evidence: &evidence{places: map[string][]byte{}}, secrets: secrets{}}
	password, keystorePassword := r.secret("vault password"), r.secret("keystore password")
	signer, relayer := r.takeKey("signer"), r.moveToKeystore("relayer", keystorePassword)
	approval, _ := testchain.NewKey(t)
	r.secrets["default agent's token"], r.Token = []byte(r.Token), r.AddAgent(witness)
	maps.Copy(r.secrets, secrets{
		"signer": crypto.FromECDSA(signer), "relayer": crypto.FromECDSA(relayer), "approval key": crypto.FromECDSA(approval),
		"agent's token": []byte(r.Token), "operator's token": []byte(r.OperatorToken),
	})

	safe, err := vault.Create(filepath.Join(r.Dir, "vault.json"), func() ([]byte, error) { return []byte(password), nil })
	require.NoError(t, err)
	defer safe.Close()
	for name, value := range map[string]string{
		"signer": hex.EncodeToString(r.secrets["signer"]), "keystore": keystorePassword,
		"provider": r.secret("node's path"), "hook": r.secret("webhook's secret"), "unused": r.secret("unused vault entry"),
	} {
		require.NoError(t, safe.Set(name, []byte(value)))
	}
	r.Env = append(r.Env, "FISHNET_VAULT_PASSWORD_FILE="+r.write("password", password), "NODE_KEY="+r.secret("node's query"))
	r.Set("keys", map[string]any{"signer": "vault:signer", "relayer": "keystore:keys/relayer.json?password-vault=keystore"})
	r.Set("onchain.approval", map[string]any{"enabled": true, "key": "file:" + r.write("keys/approval.hex", hex.EncodeToString(r.secrets["approval key"]))})

	// Of each pair of addresses, one answers and nothing listens on the other.
	node, hook, dead := httptest.NewServer(http.HandlerFunc(r.node)), httptest.NewServer(http.HandlerFunc(r.hook)), rig.ReservePort(t)
	t.Cleanup(node.Close)
	t.Cleanup(hook.Close)
	user, hookPath := r.secret("node's user")+":"+r.secret("node's password"), r.secret("webhook's path")
	nodeURL := func(scheme, host string) string {
		return scheme + "://" + user + "@" + host + "/v2/${vault:provider}?key=${NODE_KEY}"
	}
	r.UseNodes(nodeURL("http", node.Listener.Addr().String()), nodeURL("http", dead), nodeURL("ws", dead))
	r.Set("webhooks.refusing", map[string]any{"url": hook.URL + "/" + hookPath, "secret": "${vault:hook}"})
	r.Set("webhooks.dead", map[string]any{"url": "http://" + dead + "/" + hookPath, "format": "slack"})
	return r
}

// node passes requests on to anvil. When it fails one it quotes its credentials, as providers do.
func (r *run) node(w http.ResponseWriter, request *http.Request) {
	body, _ := io.ReadAll(request.Body)
	user, password, _ := request.BasicAuth()
	quote := strings.Join([]string{request.RequestURI, user, password, request.Header.Get("Authorization")}, " ")
	r.add("node's credentials", quote)
	r.add("node's requests", string(body))
	if r.broken.Load() || bytes.Contains(body, []byte("eth_getProof")) {
		_, _ = fmt.Fprintf(w, `{"jsonrpc":"2.0","id":1,"error":{"code":-32000,"message":%q}}`, "no plan for "+quote)
	} else if response, err := http.Post(r.Chain.URL, "application/json", bytes.NewReader(body)); err == nil {
		defer response.Body.Close()
		_, _ = io.Copy(w, response.Body)
	}
}

func (r *run) hook(w http.ResponseWriter, request *http.Request) {
	body, _ := io.ReadAll(request.Body)
	r.add("webhooks", fmt.Sprint(request.Header), string(body))
	http.Error(w, "no hook at "+request.RequestURI, http.StatusNotFound)
}

// fetch keeps the whole answer, headers included.
func (r *run) fetch(place, method, url, token, body string) {
	request, err := http.NewRequest(method, url, strings.NewReader(body))
	require.NoError(r.t, err)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultTransport.RoundTrip(request)
	require.NoError(r.t, err)
	defer response.Body.Close()
	answer, err := httputil.DumpResponse(response, true)
	require.NoError(r.t, err)
	r.add(place, string(answer))
}

func (r *run) command(args ...string) rig.Output {
	output := r.Run(args...)
	r.add("commands", output.Stdout, output.Stderr)
	return output
}

func (r *run) actAsAgent(s *rig.Server) {
	call := func(method string, params ...any) {
		result, err := s.Call(method, params...)
		r.add("replies", result.Raw, fmt.Sprint(err))
	}
	call("wallet_sendCalls", r.batch())
	call(signTypedData, r.Wallet, r.authorization())
	call("eth_sendTransaction", r.PayETH("0.004"))
	call("eth_sendTransaction", r.PayETH("1"))
	call("fishnet_preview", r.PayUSDC("1"))
	call("fishnet_budget")
	call("eth_blockNumber")
	call("eth_getProof", r.Wallet, []string{}, "latest")
	r.add("replies", r.submit(s).Raw)
	for _, path := range []string{"/onchain/permits", "/onchain/stats", "/readyz", "/rpc/1/" + s.Token, "/" + s.Token, "/rpc/1337/" + s.Token + "x"} {
		r.fetch("replies", http.MethodGet, s.Base+path, s.Token, "")
	}
	r.fetch("replies", http.MethodPost, s.URL(), r.OperatorToken, "{")
	r.fetch("replies", http.MethodPost, s.As(r.OperatorToken).URL(), "", "{}")
}

func (r *run) actAsOperator(s *rig.Server) {
	r.fetch("pages", http.MethodPost, s.Admin+"/api/login", "", fmt.Sprintf(`{"token":%q}`, r.OperatorToken))
	for _, path := range []string{
		"/", "/login", "/spend", "/audit", "/audit/changes", "/audit/1", "/approvals", "/onchain", "/policy/" + s.Decisions()[0].Get("policy_hash").Str,
		"/api/status", "/api/alerts", "/api/prices", "/api/holds",
	} {
		r.fetch("pages", http.MethodGet, s.Admin+path, r.OperatorToken, "")
	}
	r.fetch("metrics", http.MethodGet, s.Admin+"/metrics", r.OperatorToken, "")
	r.fetch("exports", http.MethodGet, s.Admin+"/api/audit/export", r.OperatorToken, "")
}

func (r *run) readFiles() {
	require.NoError(r.t, filepath.WalkDir(filepath.Join(r.Dir, "data"), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			content, _ := os.ReadFile(path) // the store may remove a file meanwhile
			r.add("data directory", string(bytes.TrimRight(content, "\x00")))
		}
		return err
	}))
	file, err := os.ReadFile(filepath.Join(r.Dir, "backup"))
	require.NoError(r.t, err)
	_, packed, _ := bytes.Cut(file, []byte("\n")) // the first line names the format
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(r.t, err)
	backup, err := io.ReadAll(unpacked)
	require.NoError(r.t, err)
	r.add("backup", string(backup))
}

func TestNoSecretShowsAnywhereInAFullRun(t *testing.T) {
	t.Parallel()
	r := newRun(t)
	s := r.Serve()
	r.pay(s) // with the signer in the vault, and the relayer behind a password that is there
	r.actAsAgent(s)
	require.Equal(t, "35", s.Spent())
	r.actAsOperator(s)
	r.fetch("pages", http.MethodPost, s.Admin+"/api/login", "", fmt.Sprintf(`{"token":%q}`, s.Token))
	rig.Until(t, "a webhook has come", func() bool { return bytes.Contains(r.of("webhooks"), []byte(witness)) })
	r.command("check", "--json")

	r.broken.Store(true)
	r.actAsAgent(s)
	r.actAsOperator(s)
	r.command("check")
	r.command("agent", "list")
	r.command("store", "backup", "backup").OK(t)
	r.add("exports", r.Run("audit", "export").OK(t), r.Run("audit", "export", "--format", "csv").OK(t))
	r.readFiles()

	// A key pasted where its URI belongs must not be quoted back either.
	r.Set("keys.signer", hex.EncodeToString(r.secrets["signer"]))
	r.Save()
	rig.Until(t, "the config is refused", func() bool { return strings.Contains(s.Log(), "the config was not reloaded") })
	s.AwaitAlert("config_invalid")
	r.add("pages", s.Operate(http.MethodGet, "/api/alerts", nil).Raw)
	s.Stop()
	r.readFiles()
	r.add("logs", s.Log())
	auditKey, err := os.ReadFile(filepath.Join(r.Dir, "keys", "audit.key"))
	require.NoError(t, err)
	seed, err := base64.StdEncoding.DecodeString(strings.SplitN(strings.TrimSpace(string(auditKey)), "+", 5)[4])
	require.NoError(t, err)
	r.secrets["audit key"] = seed[1:]

	// Each place must hold something harmless that belongs there, or searching it would prove nothing.
	for place, marker := range map[string]string{
		"logs": witness, "replies": "no plan for", "pages": witness, "metrics": "fishnet_", "exports": witness, "commands": witness,
		"webhooks": witness, "data directory": witness, "backup": witness, "node's requests": "eth_sendRawTransaction",
	} {
		require.NotEmpty(t, secrets{"marker": []byte(marker)}.in(r.of(place)), "%s lack %q", place, marker)
		require.Empty(t, r.secrets.in(r.of(place)), "found in the %s", place)
	}

	// The search does find secrets where they belong, and in each encoding at each alignment.
	require.Equal(t, []string{"node's password", "node's path", "node's query", "node's user"}, r.secrets.in(r.of("node's credentials")))
	require.Equal(t, []string{"audit key"}, r.secrets.in(auditKey))
	for name, secret := range r.secrets {
		for _, lead := range []string{"", "a", "ab"} {
			for _, plain := range [][]byte{slices.Concat([]byte(lead), secret), fmt.Appendf(nil, "%s%x", lead, secret), fmt.Appendf(nil, "%s%X", lead, secret)} {
				for _, text := range []string{string(plain), base64.StdEncoding.EncodeToString(plain), base64.RawURLEncoding.EncodeToString(plain)} {
					require.Equal(t, []string{name}, r.secrets.in([]byte(text)))
				}
			}
		}
	}
}
