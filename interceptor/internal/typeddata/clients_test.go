package typeddata

import (
	"encoding/json"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestPayloadsOfRealClientsHashAsViemDoes(t *testing.T) {
	_, noNode := exec.LookPath("node")
	_, noPackages := os.Stat(filepath.Join(testchain.Root(), "node_modules", "viem"))
	testchain.Need(t, noNode == nil && noPackages == nil, "Node and the npm packages", "npm ci")

	var stderr strings.Builder
	script := exec.CommandContext(t.Context(), "node", "testdata/clients.mjs", wallet.Hex(), token.Hex(), permit2.Hex(), other.Hex())
	script.Stderr = &stderr
	output, err := script.Output()
	require.NoError(t, err, stderr.String())
	var captured []struct {
		Client, Type string
		Payload      json.RawMessage
		Digest       common.Hash
	}
	require.NoError(t, json.Unmarshal(output, &captured))
	require.Len(t, captured, 3*7*5+3, "domains × types × clients, and the x402 schemes")

	for _, sent := range captured {
		got, err := Parse(sent.Payload, wallet, isPermit2)
		if !assert.NoError(t, err, "%s sent %s", sent.Client, sent.Payload) {
			continue
		}
		assert.Equal(t, sent.Digest, got.Digest, "%s sent %s", sent.Client, sent.Payload)
		assert.Equal(t, sent.Type, got.Type)
		assert.EqualValues(t, 31337, got.ChainID)
		if sent.Client == "x402" {
			assert.Equal(t, []decode.Amount{{Token: token, Raw: big.NewInt(10000)}}, got.Effects.Outflows)
			assert.Equal(t, []decode.Payee{{Address: other, Transfer: true}}, got.Effects.Payees)
		}
	}
}
