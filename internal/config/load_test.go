package config

import (
	"encoding/binary"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"
)

const (
	usdc  = "0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913"
	payee = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8"
	hashA = "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08"
	hashB = "60303ae22b998861bce3b28f33eec1be758a213c86c93c076dbe9f558c11c752"

	// A node for the default chain, which is all that a file needs.
	node = "\n[onchain.rpc]\n8453 = 'https://base.example'\n"
)

func sample(t testing.TB, name string) string {
	raw, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return string(raw)
}

func load(t testing.TB, text string, environ ...string) *Config {
	t.Helper()
	c, err := Parse("/etc/fishnet/fishnet.toml", []byte(text), environ)
	require.NoError(t, err)
	return c
}

func refusal(t testing.TB, text string, environ ...string) string {
	t.Helper()
	_, err := Parse("fishnet.toml", []byte(text), environ)
	require.Error(t, err)
	return err.Error()
}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var raw []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		raw = order.AppendUint16(raw, unit)
	}
	return string(raw)
}

// savedForms are the ways in which editors save one text.
var savedForms = map[string]func(string) string{
	"UTF-8":             func(s string) string { return s },
	"BOM":               func(s string) string { return "\ufeff" + s },
	"CRLF":              func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
	"Windows-1252":      strings.NewReplacer("é", "\xe9", "💸", "\x80").Replace,
	"UTF-16BE":          func(s string) string { return inUTF16("\ufeff"+s, binary.BigEndian) },
	"UTF-16LE, no mark": func(s string) string { return inUTF16(s, binary.LittleEndian) },
	"Notepad's Unicode": func(s string) string {
		return inUTF16("\ufeff"+strings.ReplaceAll(s, "\n", "\r\n"), binary.LittleEndian)
	},
}

func TestTheFileAsPeopleWriteItGivesTheSameConfig(t *testing.T) {
	text := sample(t, "format-1.toml")
	want := load(t, text)
	for name, save := range savedForms {
		require.Equal(t, want, load(t, save(text+"# café 💸\n")), name)
	}
	for _, spelling := range [][2]string{
		{"100.0", "100"}, {"100.0", "1e2"}, {"100.0", `"100"`}, {"100.0", "+1_00.000"},
		{"= 10\n", "= 10.0\n"}, {"[8453]", "[8453.0]"}, {"[8453]", `["8453"]`}, {"[8453]", "8453"},
		{usdc, strings.ToLower(usdc)}, {usdc, strings.ToUpper(usdc)}, {usdc, " " + usdc + " "},
		{hashA, "0x" + strings.ToUpper(hashA)},
		{"0xa9059cbb", "0XA9059CBB"}, {"0xa9059cbb", " transfer( address , uint ) "},
		{`"0xa9059cbb", "approve(address,uint256)"`, `"0x095ea7b3", "0xa9059cbb", "transfer(address,uint256)"`},
		{"cooldown_seconds", "spend_window = 'UTC_Day'\ncooldown_seconds"},
		{"format = 1\n", ""},
	} {
		require.Contains(t, text, spelling[0])
		require.Equal(t, want, load(t, strings.Replace(text, spelling[0], spelling[1], 1)), spelling[1])
	}
}

func TestNumbersKeepEveryDigit(t *testing.T) {
	c := load(t, "onchain.limits = { max_tx_value_usd = 0.1, daily_spend_cap_usd = 9007199254740993.000000000000000001 }"+node)
	require.Equal(t, "0.1", c.Limits.MaxTxUSD.String())
	require.Equal(t, "9007199254740993.000000000000000001", c.Limits.DailyCapUSD.String())
}

func TestSignaturesAreNormalised(t *testing.T) {
	for signature, want := range map[string]string{
		"deposit( )": "0xd0e30db0",
		"a9059cbb":   "0xa9059cbb",
		"function approve(address spender, uint amount) external returns (bool);": "0x095ea7b3",
		"withdraw (address payable to)":                                           "0x51cff8d9",
		"multicall(uint deadline, bytes [ ] calldata data)":                       "0x5ae401dc",
		"aggregate3(tuple(address target, bool allowFailure, bytes)[] calls)":     "0x82ad56cb",
		"exactInputSingle((address,address,uint24,address,uint,uint,uint160))":    "0x04e45aaf",
		"swapExactTokensForTokens(uint,uint,address[],address,uint)":              "0x38ed1739",
	} {
		selector, err := parseSelector(signature)
		require.NoError(t, err, signature)
		require.Equal(t, want, hexutil.Encode(selector[:]), signature)
	}
	for _, signature := range []string{
		"", "*", "transfer", "0xa9059cb", "0xa9059cbb00", "f(IERC20)", "f(Address)", "f(uint257)", "f(uint7)", "f(uint08)",
		"f(bytes33)", "f(address", "f(address,)", "f(address uint256)", "f(uint 256)", "f(),g()", "f(uint[0])", "f())",
	} {
		_, err := parseSelector(signature)
		require.Error(t, err, signature)
	}
}

func TestAMistakeIsNamedWithItsCure(t *testing.T) {
	const limits, whitelist = "[onchain.limits]\n", "[onchain.whitelist]\n"
	for text, want := range map[string]string{
		limits + "max_tx_value_uds = 5":                  "onchain.limits.max_tx_value_uds (line 2): unknown key; did you mean onchain.limits.max_tx_value_usd?",
		limits + "Max-Tx-Value-USD = 5":                  "did you mean onchain.limits.max_tx_value_usd?",
		limits + "daily_cap = 5":                         " or onchain.limits.daily_spend_cap_usd?",
		limits + "colour = 5":                            "the keys here are cooldown_seconds, ",
		"[onchain.limit]":                                "did you mean onchain.limits?",
		"[limits]":                                       "did you mean onchain.limits or agents.NAME.limits?",
		"[agent.bot]":                                    "did you mean agents?",
		"[onchain]\nmax_leverge = 2":                     "did you mean onchain.limits.max_leverage",
		"'onchain.limits.max_leverage' = 2":              "unknown key",
		"[agents.bot.limits]\ncooldown = 1":              "did you mean agents.bot.limits.cooldown_seconds?",
		"[onchain.chains.8453.pricing]\nundecode = 1":    "did you mean onchain.chains.8453.pricing.undecoded?",
		"[onchain.chains.8453.limits]":                   "all chains draw on one budget",
		"[onchain.chains.8453.approval]":                 "use [onchain.approval]",
		"[onchain.chains.845.whitelist]":                 "is not one of onchain.chain_ids [8453]",
		"[[onchain.limits]]\nmax_leverage = 2.0":         "must be a table",
		"[onchain.limits.max_leverage]":                  "is a table",
		"format = 2\nnew_key = 1":                        "fishnet.toml: format (line 1): is 2, but this version of fishnet-rpc reads only format 1; upgrade",
		limits + "max_leverage = nan":                    "max_leverage (line 2): is nan, but must be a plain number",
		limits + "max_leverage = inf":                    "must be a plain number",
		limits + "max_leverage = 1e-400":                 "must be a plain number",
		limits + "max_leverage = ''":                     "must be a plain number",
		limits + "max_leverage = false":                  "must be a plain number",
		limits + "max_leverage = -1":                     "must not be negative",
		limits + "cooldown_seconds = 0.5":                "must be a whole number",
		limits + "cooldown_seconds = 9223372037":         "must be at most",
		limits + "max_slippage_bps = 10001":              "must be at most 10000",
		limits + "max_tx_value_usd = 1,000":              "write a plain number",
		limits + "max_leverage = 1\nmax_leverage = 2":    "line 3 (max_leverage)",
		limits + "spend_window = 'rolling'":              `did you mean "rolling_24h"?`,
		limits + "spend_window = “utc_day”":              "curly quotes",
		"```toml":                                        "line 1 is a Markdown fence",
		"format\u00a0= 1":                                "no-break",
		"# caf\xe9\nvault.path = 'caf\xe9'":              "line 2 has letters beyond ASCII, and the file is not valid UTF-8",
		"[onchain]\nenabled = 'no'":                      "must be true or false",
		"[onchain]\nchain_ids = [8453, 8453]":            "listed twice",
		"[onchain]\nchain_ids = [1]":                     "onchain.rpc.1: is missing",
		"[server]\nlisten = '8645'":                      "is not a host and port",
		"[server]\nlisten = '127.0.0.1:8646'":            "is the same as server.listen",
		"[server]\ntls_cert = 'c.pem'":                   "needs both",
		"[storage]\nurl = 'postgress://db'":              "starts with postgres://",
		"[storage]\nurl = '${DB'":                        "neither ${VAR} nor ${vault:NAME}",
		"[agents.bot]":                                   "agents.bot.token_sha256: is missing",
		"[webhooks.a]\nalerts = ['stablecoin_depg']":     `did you mean "stablecoin_depeg"?`,
		"[onchain.decoders]\n" + usdc + " = 'uniswap-2'": `did you mean "uniswap-v2"?`,
		whitelist + "'0x1234' = []":                      "is not an address",

		whitelist + strings.Replace(usdc, "fCD", "fcD", 1) + " = []":                               "wrong checksum",
		whitelist + usdc + " = []\n" + strings.ToLower(usdc) + " = []":                             "is listed twice",
		"[onchain.counterparties]\nspenders = ['" + usdc + "', '" + strings.ToUpper(usdc) + "']":   "is listed twice",
		"[onchain.pricing.manual]\n" + usdc + " = { price = 1, decimals = 6 }":                     ".price_usd?",
		"[onchain.pricing.manual]\n" + usdc + " = { price_usd = 1 }":                               "decimals: is missing",
		"[onchain.pricing.manual]\n" + usdc + " = { price_usd = 0, decimals = 6 }":                 "give a price above 0",
		"admin.token_sha256 = '" + hashA + "'\nagents.bot.token_sha256 = '" + hashA + "'":          "is the same as admin.token_sha256",
		"agents.Bot.token_sha256 = '" + hashB + "'\nagents.bot.token_sha256 = '" + hashA + "'\n\n": "is too like",
	} {
		require.Contains(t, refusal(t, text+node), want, text)
	}
}

func TestAllProblemsAreReportedAtOnce(t *testing.T) {
	require.Contains(t, refusal(t, "[server]\nlisen = 1\nmax_depth = 0"+node), "2 problems")
}

func TestAMissingOrEmptyFilePointsToInit(t *testing.T) {
	require.Contains(t, refusal(t, "# nothing\n"), "fishnet-rpc init")
	_, err := Load(filepath.Join(t.TempDir(), "fishnet.toml"))
	require.ErrorIs(t, err, fs.ErrNotExist)
	require.ErrorContains(t, err, "fishnet-rpc init")
}

func TestPathsStartAtTheFile(t *testing.T) {
	c := load(t, "vault.path = '/var/vault.json'"+node)
	storage, err := c.StorageURL(nil)
	require.NoError(t, err)
	require.Equal(t, "/etc/fishnet/data", storage)
	require.Equal(t, "/etc/fishnet/keys/audit.key", c.Keys.Audit)
	require.Equal(t, "/var/vault.json", c.Vault.Path)
}

func TestAChainMergesSettingsAndReplacesAddressLists(t *testing.T) {
	c := load(t, `
[onchain]
chain_ids = [31337, 42161]
rpc = { 31337 = "http://127.0.0.1:8545", 42161 = "https://arb.example" }
permits = { verifying_contract = "`+payee+`" }
whitelist = { `+usdc+` = [] }
counterparties = { spenders = ["`+usdc+`"], recipients = ["`+payee+`"] }
pricing = { undecoded = "deny", cache_ttl_seconds = 5, fallback_oracle = "supra" }
[onchain.chains.42161]
verifying_contract = "`+usdc+`"
whitelist = { `+payee+` = [] }
counterparties = { spenders = [] }
pricing = { cache_ttl_seconds = 7, fallback_oracle = "none" }`)
	dev, arbitrum := c.Chains[0], c.Chains[1]

	require.Equal(t, map[common.Address][][4]byte{common.HexToAddress(usdc): {}}, dev.Rules.Whitelist)
	require.Equal(t, map[common.Address][][4]byte{common.HexToAddress(payee): {}}, arbitrum.Rules.Whitelist)
	require.Empty(t, arbitrum.Rules.Spenders)
	require.Len(t, arbitrum.Rules.Recipients, 1)
	require.Equal(t, "deny", arbitrum.Rules.Undecoded)
	require.Equal(t, []any{5 * time.Second, "supra", payee, true}, []any{dev.Pricing.CacheTTL, dev.Pricing.Fallback, dev.Rules.Wallet.Hex(), dev.SharedWallet})
	require.Equal(t, []any{7 * time.Second, "", usdc, false}, []any{arbitrum.Pricing.CacheTTL, arbitrum.Pricing.Fallback, arbitrum.Rules.Wallet.Hex(), arbitrum.SharedWallet})
	require.Equal(t, []any{uint64(1), 200 * time.Millisecond}, []any{dev.Relay.Confirmations, dev.Relay.Poll})
	require.Greater(t, arbitrum.Relay.Confirmations, uint64(1))
}

func TestFeedsAndPairsHaveAShortForm(t *testing.T) {
	token := common.HexToAddress(usdc)
	feeds := load(t, "onchain.pricing.feeds."+usdc+" = '"+payee+"'"+node).Chains[0].Pricing.Feeds
	require.Equal(t, Feed{Address: common.HexToAddress(payee)}, feeds[token])
	for text, want := range map[string]SupraPair{
		"0": {0, true}, "2": {2, true}, "19": {19, false}, "{ index = 1 }": {1, true}, "{ index = 7, quote = 'USDT' }": {7, true},
	} {
		require.Equal(t, want, load(t, "onchain.pricing.supra.pairs."+usdc+" = "+text+node).Chains[0].Pricing.SupraPairs[token], text)
	}
}

func TestAnAgentCannotLoosenALimit(t *testing.T) {
	c := load(t, "[agents.bot]\ntoken_sha256 = '"+hashA+"'\nlimits = { max_tx_value_usd = 9000, cooldown_seconds = 0, max_leverage = 2 }"+node)
	limits := c.Agents["bot"].Limits.Within(c.Limits)
	require.Equal(t, []any{"100", 30 * time.Second, "2"}, []any{limits.MaxTxUSD.String(), limits.Cooldown, limits.MaxLeverage.String()})
	require.Len(t, c.Warnings, 2)
	require.Contains(t, c.Warnings[0], "agents.bot.limits.max_tx_value_usd: 9000 has no effect")
}

func FuzzLoad(f *testing.F) {
	f.Add([]byte(sample(f, "every-key.toml")), "FISHNET_ONCHAIN_CHAIN_IDS=1,42161")
	f.Add([]byte(sample(f, "format-1.toml")), "FISHNET_ONCHAIN_WHITELIST_"+usdc+"=f((uint,bool)[2]),0x12345678")
	f.Add([]byte(savedForms["UTF-16BE"]("agents = { a = { token_sha256 = '"+hashA+"' } }"+node)), "FISHNET_X")
	f.Fuzz(func(t *testing.T, raw []byte, variable string) {
		c, err := Parse("fishnet.toml", raw, []string{variable})
		if err != nil {
			require.NotContains(t, err.Error(), "\x1b")
			return
		}
		text, _ := c.Policy(c.Chains[0].ID, nil)
		require.NotEmpty(t, text)
		require.NotEmpty(t, settingsOf(t, c))
		if changed, err := c.Apply(raw, []string{variable}, Change{"vault.path", "/fuzz"}); err == nil {
			require.Equal(t, "/fuzz", load(t, string(changed), variable).Vault.Path)
		}
	})
}
