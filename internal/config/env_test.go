package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
)

func TestVariablesOverrideTheFile(t *testing.T) {
	c := load(t, sample(t, "format-1.toml")+"[agents.Night-Shift]\ntoken_sha256 = '"+hashB+"'",
		"FISHNET_ONCHAIN_LIMITS_MAX_TX_VALUE_USD=12.5",
		"FISHNET_ONCHAIN__LIMITS__COOLDOWN_SECONDS=0",
		"FISHNET_ONCHAIN_ENABLED=False",
		"FISHNET_SERVER_LISTEN=[::1]:9000",
		"FISHNET_SERVER_EXTRA_METHODS=[\"debug_traceCall\"]",
		"FISHNET_ONCHAIN_RPC_8453=https://a.example, wss://b.example",
		"FISHNET_AGENTS_NIGHT_SHIFT_LIMITS_MAX_LEVERAGE=2",
		"FISHNET_ONCHAIN_WHITELIST_"+strings.ToUpper(usdc)+"=transferFrom(address,address,uint256),0x095ea7b3",
		"FISHNET_ONCHAIN_PRICING_FEEDS_"+usdc+"="+payee,
		"FISHNET_ONCHAIN_CHAINS_8453_RELAY_CONFIRMATIONS=9",
	)
	chain := c.Chains[0]
	require.Equal(t, "12.5", c.Limits.MaxTxUSD.String())
	require.Equal(t, "750.25", c.Limits.DailyCapUSD.String())
	require.Zero(t, c.Limits.Cooldown)
	require.False(t, chain.Rules.Enabled)
	require.Equal(t, "[::1]:9000", c.Server.Listen)
	require.Equal(t, []string{"debug_traceCall"}, c.Server.ExtraMethods)
	require.Equal(t, []Secret{"https://a.example", "wss://b.example"}, chain.RPC)
	require.Equal(t, "2", c.Agents["Night-Shift"].Limits.MaxLeverage.String())
	require.Equal(t, [][4]byte{{0x09, 0x5e, 0xa7, 0xb3}, {0x23, 0xb8, 0x72, 0xdd}}, chain.Rules.Whitelist[common.HexToAddress(usdc)])
	require.Equal(t, payee, chain.Pricing.Feeds[common.HexToAddress(usdc)].Address.Hex())
	require.EqualValues(t, 9, chain.Relay.Confirmations)
}

func TestAMisspeltOverrideIsRefused(t *testing.T) {
	const meant = "did you mean FISHNET_ONCHAIN_LIMITS_MAX_TX_VALUE_USD?"
	for variable, want := range map[string]string{
		"FISHNET_ONCHAIN_LIMITS_MAX_TX_VALUE_UDS=5":   meant,
		"FISHNET_ONCHIAN_LIMIT_MAX_TX_VALUE_USD=5":    meant,
		"FISHNET_MAX_TX_VALUE_USD=5":                  meant,
		"FISHNET_DAILY_CAP=5":                         "sets no key",
		"FISHNET_SERVER_PORT=5":                       "sets no key",
		"FISHNET_AGENTS_DEFALT_LIMITS_MAX_LEVERAGE=2": "agents.defalt.token_sha256: is missing",
		"FISHNET_ONCHAIN_LIMITS_MAX_LEVERAGE=":        "(from FISHNET_ONCHAIN_LIMITS_MAX_LEVERAGE)",
		"FISHNET_ONCHAIN_LIMITS_MAX_LEVERAGE=1,5":     "must be a plain number",
	} {
		require.Contains(t, refusal(t, sample(t, "format-1.toml"), variable), want, variable)
	}
	require.Contains(t, refusal(t, node, "FISHNET_VAULT_PATH=a", "FISHNET_VAULT__PATH=b"), "both set vault.path")
}

func TestOtherVariablesAreLetBe(t *testing.T) {
	const text = "[onchain.rpc]\n8453 = 'https://base.example/${FISHNET_ONCHAIN_KEY}'"
	c := load(t, text, "FISHNET_ONCHAIN_KEY=k", "FISHNET_CONFIG=x", "FISHNET_VAULT_PASSWORD_FILE=y", "HOME=/", "FISHNET_SERVICE_HOST=z")
	require.Equal(t, []string{"variable FISHNET_SERVICE_HOST sets no key and is ignored"}, c.Warnings)
	require.Contains(t, refusal(t, "# ${FISHNET_ONCHAIN_KEY}"+node, "FISHNET_ONCHAIN_KEY=k"), "sets no key")
}

func TestRevealExpandsOnce(t *testing.T) {
	t.Setenv("PROVIDER", "${vault:other}")
	vault := func(name string) (string, error) {
		if name == "base" {
			return "k$1", nil
		}
		return "", errors.New("no entry")
	}
	text, err := Secret("https://$x/${PROVIDER}/${vault:base}").Reveal(vault)
	require.NoError(t, err)
	require.Equal(t, "https://$x/${vault:other}/k$1", text)

	_, err = Secret("SECRET${NOT_SET_ANYWHERE}").Reveal(vault)
	require.EqualError(t, err, "the configuration uses ${NOT_SET_ANYWHERE}, but that variable is not set; export it")
	_, err = Secret("${vault:lost}").Reveal(vault)
	require.EqualError(t, err, "${vault:lost}: no entry")
	_, err = Secret("${vault:base}").Reveal(nil)
	require.ErrorContains(t, err, "no vault")
}

func TestSecretsAreNeverShown(t *testing.T) {
	c := load(t, sample(t, "every-key.toml"))
	var shown bytes.Buffer
	fmt.Fprintf(&shown, "%v %+v %#v %d %q", c, c, c, c.Storage, c.Storage)
	slog.New(slog.NewJSONHandler(&shown, nil)).Info("", "url", c.Storage, "hooks", c.Webhooks)
	require.NotContains(t, shown.String(), "SECRET")

	settings, err := json.Marshal(c.Settings())
	require.NoError(t, err)
	policy, _ := c.Policy(42161, nil)
	for _, secret := range []string{"SECRET", "aaaaaaaa", "bbbbbbbb", "arb.example"} {
		require.NotContains(t, string(settings)+string(policy), secret)
	}
	require.NotContains(t, string(policy), "://")

	token := "fna_" + hashA
	for _, text := range []string{
		"[onchain.rpc]\n8453 = 'htps://x/SECRET'",
		"[onchain.rpc]\n8453 = https://x/SECRET",
		"[onchain.rpc]\n8453 = \"https://x/SECRET",
		"[onchain.rpc]\n'https://x/SECRET' = 8453",
		"[onchain]\nrpc = 'https://x/SECRET'",
		"[onchain]\nchain_ids = 'https://x/SECRET'",
		"keys.signer = '0x" + hashA + "'" + node,
		"onchain.permits.verifying_contract = '0x" + hashA + "'" + node,
		"agents.bot.token_sha256 = '" + token + "'" + node,
		"agents.bot.token = '" + token + "'" + node,
	} {
		require.NotRegexp(t, "SECRET|"+hashA[:16], refusal(t, text), text)
	}
}
