package e2e

import (
	"bytes"
	"encoding/json"
	"io"
	"math/big"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

// permitClient calls the permit API, and holds each exchange to docs/openapi.yaml.
type permitClient struct {
	t     *testing.T
	agent rig.Agent
	spec  *openapi3.T
}

func newPermitClient(t *testing.T, agent rig.Agent) permitClient {
	t.Helper()
	spec, err := openapi3.NewLoader().LoadFromFile(filepath.Join(testchain.Root(), "docs", "openapi.yaml"))
	require.NoError(t, err)
	require.NoError(t, spec.Validate(t.Context()))
	for _, schema := range spec.Components.Schemas {
		forbidUndocumentedFields(schema)
	}
	return permitClient{t, agent, spec}
}

// forbidUndocumentedFields is for tests only: a client that did this would break on a later release.
func forbidUndocumentedFields(schema *openapi3.SchemaRef) {
	if schema == nil {
		return
	}
	for _, property := range schema.Value.Properties {
		schema.Value.AdditionalProperties.Has = new(false)
		forbidUndocumentedFields(property)
	}
	forbidUndocumentedFields(schema.Value.Items)
}

// do requires that the answer has this status, and that the description has both. Headers are pairs.
func (c permitClient) do(status int, method, target, body string, headers ...string) gjson.Result {
	c.t.Helper()
	request, err := http.NewRequest(method, c.agent.Base+target, strings.NewReader(body))
	require.NoError(c.t, err)
	request.Close = true // the server may have been restarted
	request.Header.Set("Content-Type", "application/json")
	if c.agent.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.agent.Token)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := (&http.Client{Timeout: rig.Patience}).Do(request)
	require.NoError(c.t, err)
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	require.NoError(c.t, err)
	require.Equal(c.t, status, response.StatusCode, "%s", answer)

	path := c.spec.Paths.Find(request.URL.Path)
	require.NotNil(c.t, path, "the route is not described")
	operation := path.GetOperation(method)
	require.NotNil(c.t, operation.Responses.Status(status), "the status is not described")
	request.Body = io.NopCloser(strings.NewReader(body))
	asked := &openapi3filter.RequestValidationInput{
		Request: request, Route: &routers.Route{Spec: c.spec, Path: request.URL.Path, PathItem: path, Method: method, Operation: operation},
		Options: &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc},
	}
	if status == http.StatusOK {
		require.NoError(c.t, openapi3filter.ValidateRequest(c.t.Context(), asked))
	}
	require.NoError(c.t, openapi3filter.ValidateResponse(c.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: asked, Status: status, Header: response.Header, Body: io.NopCloser(bytes.NewReader(answer)),
	}), "%s", answer)
	return gjson.ParseBytes(answer)
}

func (c permitClient) get(target string) gjson.Result {
	c.t.Helper()
	return c.do(http.StatusOK, http.MethodGet, target, "")
}

// body words a transaction as a submission.
func (c permitClient) body(tx rig.Tx) string {
	value := "0"
	if wei, given := tx["value"].(*hexutil.Big); given {
		value = wei.ToInt().String()
	}
	text, err := json.Marshal(map[string]any{"target": tx["to"], "calldata": tx["data"], "value": value, "chain_id": c.agent.ChainID})
	require.NoError(c.t, err)
	return string(text)
}

func (c permitClient) approved(tx rig.Tx, headers ...string) gjson.Result {
	c.t.Helper()
	answer := c.do(http.StatusOK, http.MethodPost, "/onchain/submit", c.body(tx), headers...)
	require.Equal(c.t, "approved", answer.Get("status").Str, answer.Raw)
	return answer
}

func (c permitClient) denied(tx rig.Tx, limit string) gjson.Result {
	c.t.Helper()
	answer := c.do(http.StatusOK, http.MethodPost, "/onchain/submit", c.body(tx))
	require.Equal(c.t, limit, answer.Get("limit").Str, answer.Raw)
	return answer
}

// walletPermit reads the permit of an approval as the wallet takes it.
func walletPermit(answer gjson.Result) contracts.FishnetWalletFishnetPermit {
	p := answer.Get("permit")
	value, _ := new(big.Int).SetString(p.Get("value").Str, 10)
	return contracts.FishnetWalletFishnetPermit{
		Wallet: common.HexToAddress(p.Get("wallet").Str), ChainId: p.Get("chainId").Uint(),
		Nonce: big.NewInt(p.Get("nonce").Int()), Expiry: big.NewInt(p.Get("expiry").Int()),
		Target: common.HexToAddress(p.Get("target").Str), Value: value,
		CalldataHash: common.HexToHash(p.Get("calldataHash").Str), PolicyHash: common.HexToHash(p.Get("policyHash").Str),
	}
}

// executePermit submits an approval from an account that Fishnet knows nothing of.
func executePermit(w *rig.World, tx rig.Tx, answer gjson.Result) *types.Receipt {
	p := walletPermit(answer)
	data := rig.WalletABI.PackExecute(p.Target, p.Value, tx["data"].(hexutil.Bytes), p, common.FromHex(answer.Get("signature").Str))
	return w.Chain.SendFrom(w.Chain.Accounts[5], common.HexToAddress(answer.Get("permit.verifyingContract").Str), nil, data)
}
