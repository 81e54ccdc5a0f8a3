package config

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	koanfmaps "github.com/knadh/koanf/maps"
	"github.com/pelletier/go-toml/v2"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/internal/alerts"
)

// flatJSON lists a value's leaves by dotted key, as package json sees them.
func flatJSON(t testing.TB, value any) map[string]any {
	raw, err := json.Marshal(value)
	require.NoError(t, err)
	var nested map[string]any
	require.NoError(t, json.Unmarshal(raw, &nested))
	flat, _ := koanfmaps.Flatten(nested, nil, ".")
	return flat
}

func settingsOf(t testing.TB, c *Config) map[string]any { return flatJSON(t, c.Settings()) }

func everyKey(t testing.TB) map[string]any {
	var file map[string]any
	require.NoError(t, toml.Unmarshal([]byte(sample(t, "every-key.toml")), &file))
	return file
}

// ownKeys are the known keys, less those that a chain repeats.
func ownKeys() []string {
	repeated := under("onchain.chains.ID", chainKeys...)
	return slices.DeleteFunc(slices.Clone(knownKeys), func(key string) bool { return slices.Contains(repeated, key) })
}

func generic(key string) string {
	key = regexp.MustCompile(`0x[0-9a-f]{40}`).ReplaceAllString(key, anyAddress)
	key = regexp.MustCompile(`\.(night-shift|ops)\b`).ReplaceAllString(key, "."+anyName)
	return regexp.MustCompile(`\.\d+\b`).ReplaceAllString(key, "."+anyChain)
}

func TestEveryKeyTakesEffect(t *testing.T) {
	c := load(t, sample(t, "every-key.toml"))
	settings, covered := settingsOf(t, c), map[string]bool{}
	secrets := map[string]string{
		"storage.url": string(c.Storage), "keys.signer": string(c.Keys.Signer), "onchain.rpc.1": string(c.Chains[0].RPC[0]),
		"webhooks.ops.url": string(c.Webhooks[0].URL), "webhooks.ops.secret": string(c.Webhooks[0].Secret),
		"admin.token_sha256":              c.Admin.TokenSHA256.Hex()[2:],
		"agents.night-shift.token_sha256": c.Agents["night-shift"].TokenSHA256.Hex()[2:],
	}
	for key, want := range flatJSON(t, everyKey(t)) {
		covered[generic(key)] = true
		if secret, ok := secrets[key]; ok {
			require.Equal(t, want, secret, key)
		} else if key != "onchain.rpc.42161" {
			require.Equal(t, want, settings[key], key)
		}
	}
	require.ElementsMatch(t, ownKeys(), slices.Collect(maps.Keys(covered)))
}

func TestEveryKeyHasAVariable(t *testing.T) {
	var environ []string
	for key, value := range flatJSON(t, everyKey(t)) {
		text, isText := value.(string)
		if !isText {
			raw, err := json.Marshal(value)
			require.NoError(t, err)
			text = string(raw)
		}
		environ = append(environ, envPrefix+strings.ToUpper(strings.ReplaceAll(key, ".", "_"))+"="+text)
	}
	require.Equal(t, settingsOf(t, load(t, sample(t, "every-key.toml"))), settingsOf(t, load(t, "", environ...)))
}

func TestThePolicyHashCoversWhatDecidesAndNothingElse(t *testing.T) {
	decides := regexp.MustCompile(`deny_raw|^agents.*limits|^onchain\.(enabled|limits|permits|whitelist|counterparties|decoders|pricing|typed_data|approval\.[^k])|wrapped|verifying`)
	// The agent's window shows only while the global one is not rolling, and the other way round.
	const agentWindow, globalWindow = "agents.night-shift.limits.spend_window", "onchain.limits.spend_window"
	hashes := func(without ...string) []common.Hash {
		file := everyKey(t)
		for _, key := range without {
			koanfmaps.Delete(file, split(key))
		}
		text, err := toml.Marshal(file)
		require.NoError(t, err)
		c, err := Parse("fishnet.toml", text, nil)
		if err != nil {
			return nil // a key that cannot be left out
		}
		_, first := c.Policy(1, nil)
		_, second := c.Policy(42161, nil)
		return []common.Hash{first, second}
	}
	whole := hashes()
	require.NotEqual(t, whole[0], whole[1])
	for key := range flatJSON(t, everyKey(t)) {
		if less := hashes(key); less != nil && key != agentWindow {
			require.Equal(t, decides.MatchString(key), !slices.Equal(whole, less), key)
		}
	}
	require.NotEqual(t, hashes(globalWindow), hashes(globalWindow, agentWindow))
}

func TestFormat1KeepsItsPolicy(t *testing.T) {
	want := strings.TrimSpace(sample(t, "format-1.policy.json"))
	text, hash := load(t, sample(t, "format-1.toml")+"[agents.new]\ntoken_sha256 = '"+hashB+"'").Policy(8453, nil)
	require.Equal(t, want, string(text))
	require.Equal(t, crypto.Keccak256Hash([]byte(want)), hash)
}

func TestAnOperatorsPriceIsThePolicyOfTheSamePriceInTheFile(t *testing.T) {
	text := sample(t, "format-1.toml")
	c := load(t, text)
	edits := map[common.Address]ManualPrice{
		common.HexToAddress("0x88Fb150BDc53A65fe94Dea0c9BA0a6dAf8C6e196"): {decimal.RequireFromString("2.50"), 18},
	}
	edited, _ := c.Policy(8453, edits)
	written, _ := load(t, strings.Replace(text, "0.001", "2.5", 1)).Policy(8453, nil)
	require.Equal(t, string(written), string(edited))
	require.Equal(t, load(t, text), c, "the edit must not leak into the configuration")
}

func TestTheManualListsEveryKeyWithItsDefault(t *testing.T) {
	raw, err := os.ReadFile("../../docs/configuration.md")
	require.NoError(t, err)
	defaults := settingsOf(t, load(t, node))
	heading, row := regexp.MustCompile("^### `\\[(.+)\\]`"), regexp.MustCompile("^\\| `([^`]+)` \\| (?:`([^`]+)`)?")
	documented := under("agents.NAME.limits", limitKeys...) // by reference to [onchain.limits]
	var table *string
	for line := range strings.Lines(string(raw)) {
		match := row.FindStringSubmatch(line)
		switch {
		case heading.MatchString(line):
			table = new(heading.FindStringSubmatch(line)[1] + ".")
		case strings.HasPrefix(line, "### Top level"):
			table = new("")
		case strings.HasPrefix(line, "#"):
			table = nil
		case table != nil && match != nil:
			key := *table + match[1]
			documented = append(documented, key)
			if want, has := defaults[key]; has && match[2] != "" {
				var stated map[string]any
				require.NoError(t, toml.Unmarshal([]byte("v = "+match[2]), &stated), key)
				require.Equal(t, want, flatJSON(t, stated)["v"], key)
			} else if has && !strings.Contains(line, "| by chain |") {
				require.Empty(t, want, "%s has a default", key)
			}
		}
	}
	require.ElementsMatch(t, ownKeys(), documented)

	for id := range networks {
		r := defaultChain(id).Relay
		require.Regexp(t, `\b`+chainName(id)+`\b.*`+regexp.QuoteMeta(fmt.Sprintf("| %d | %d | %d | %s | %s |",
			seconds(r.BumpAfter), r.Confirmations, r.Poll.Milliseconds(), r.MaxFeeGwei, r.LowBalanceETH)), string(raw))
	}
	for _, name := range slices.Concat(alertKinds, decode.Names()) {
		require.Contains(t, string(raw), "`"+name+"`")
	}
	require.Contains(t, string(raw), strings.TrimSpace(sample(t, "format-1.policy.json")))
}

func TestEveryKeyRefusesAValueOfTheWrongKindByName(t *testing.T) {
	lines := strings.Split(sample(t, "every-key.toml"), "\n")
	for i, line := range lines {
		name, _, isKey := strings.Cut(line, " = ")
		if !isKey {
			continue
		}
		for _, wrong := range []string{"-1", "nan", "1979-05-27", "[[1]]", "[{ a = 1.5 }]", "{ a = 1 }"} {
			text := slices.Concat(lines[:i], []string{name + " = " + wrong}, lines[i+1:])
			require.Contains(t, refusal(t, strings.Join(text, "\n")), fmt.Sprintf("%s (line %d): ", strings.Trim(name, `"`), i+1), wrong)
		}
	}
}

func TestAWebhookCanSelectEveryKindOfAlert(t *testing.T) {
	require.ElementsMatch(t, alerts.Kinds(), alertKinds)
}
