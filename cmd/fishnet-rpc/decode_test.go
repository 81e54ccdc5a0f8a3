package main

import (
	"bytes"
	"io"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/fishnet-rpc/fishnet/internal/testchain/uniswap"
)

const (
	baseRouter02 = "0x2626664c2603336E57B271c5C0b26F421741e481"
	baseWETH     = "0x4200000000000000000000000000000000000006"
	baseUSDC     = "0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913"
	swapReceiver = "0x0000000000000000000000000000000000001234"
)

var ethSwap = hexutil.Encode(uniswap.ExactInputSingle(
	common.HexToAddress(baseWETH), common.HexToAddress(baseUSDC), common.HexToAddress(swapReceiver), int(1e17), 248_000_000))

func runDecode(args ...string) (string, error) {
	var out bytes.Buffer
	cmd := decodeCommand()
	cmd.SilenceUsage = true
	cmd.SetOut(&out)
	cmd.SetErr(io.Discard)
	cmd.SetArgs(append([]string{"--chain", "8453", "--to", baseRouter02}, args...))
	err := cmd.Execute()
	return out.String(), err
}

func TestDecodeExplainsASwapToPeople(t *testing.T) {
	out, err := runDecode("--data", ethSwap, "--value", "100000000000000000")
	require.NoError(t, err)
	assert.Equal(t, "Call   Uniswap swap\n"+
		"Takes  up to 0.1 ETH\n"+
		"Swaps  0.1 ETH for at least 248000000 of "+baseUSDC+"\n"+
		"Pays   "+swapReceiver+"\n", out)
}

func TestDecodeListsOutgoingTokensAsDecimalStrings(t *testing.T) {
	out, err := runDecode("--json", "--data", ethSwap, "--from", swapReceiver, "--chain", "31337", "--decoder", "uniswap-swaprouter02")
	require.NoError(t, err)
	assert.JSONEq(t, `{"decoded": true, "outgoing": [{"token": "`+baseWETH+`", "amount": "100000000000000000"}], "payees": []}`,
		gjson.Get(out, "{decoded,reason,outgoing,payees}").Raw)
}

func TestDecodeSucceedsWithAReasonWhenItCannotDecode(t *testing.T) {
	out, err := runDecode("--json", "--data", "0xdeadbeef")
	require.NoError(t, err)
	assert.JSONEq(t, `{"decoded": false, "reason": "function 0xdeadbeef of SwapRouter02 is not known", "outgoing": []}`,
		gjson.Get(out, "{decoded,reason,outgoing}").Raw)
}

func TestDecodeNamesTheFlagThatIsWrong(t *testing.T) {
	for flag, value := range map[string]string{"to": "0x12", "from": "me", "data": "0x123", "value": "-1", "decoder": "sushi"} {
		_, err := runDecode("--"+flag, value)
		assert.ErrorAs(t, err, new(usageError), flag)
		assert.ErrorContains(t, err, flag)
	}
}
