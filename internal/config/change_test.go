package config

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func apply(t *testing.T, text string, change Change) string {
	t.Helper()
	changed, err := load(t, text).Apply([]byte(text), nil, change)
	require.NoError(t, err, text)
	return string(changed)
}

func TestAChangeKeepsCommentsAndEncoding(t *testing.T) {
	const before = "# café\n[vault] # why\nkeychain = true # yes\n\n# next" + node
	const after = "# café\n[vault] # why\nkeychain = true # yes\npath = \"v\"\n\n# next" + node + "\n[agents.bot]\ntoken_sha256 = \"" + hashA + "\"\n"
	for name, save := range savedForms {
		text := apply(t, save(before), Change{"vault.path", "v"})
		added := apply(t, text, Change{"agents.bot.token_sha256", hashA})
		require.Equal(t, save(after), added, name)
		require.Equal(t, text, apply(t, added, Change{Key: "agents.bot"}), name)
	}
}

func TestAValueIsSetInTheStyleOfItsTable(t *testing.T) {
	for before, after := range map[string]string{
		"[vault]\npath   = 'old'   # mine":      "[vault]\npath   = \"v\"   # mine",
		"[ 'vault' ]":                           "[ 'vault' ]\npath = \"v\"",
		"vault.keychain = true":                 "vault.keychain = true\nvault.path = \"v\"",
		"vault = { keychain = true }":           "vault = { path = \"v\", keychain = true }",
		"vault = {}":                            "vault = { path = \"v\" }",
		"vault = { path = '''\nold''' } # mine": "vault = { path = \"v\" } # mine",
	} {
		require.Equal(t, after+node, apply(t, before+node, Change{"vault.path", "v"}))
	}
	const lookalike = "[webhooks.a]\nurl = 'https://x.example'\nsecret = '''\n[vault]\npath = 'x'\n'''" + node
	require.Equal(t, lookalike+"\n[vault]\npath = \"v\"\n", apply(t, lookalike, Change{"vault.path", "v"}))
}

func TestATableIsRemovedHoweverItIsWritten(t *testing.T) {
	fill := strings.NewReplacer("$A", "token_sha256 = '"+hashA+"'", "$B", "token_sha256 = '"+hashB+"'").Replace
	for before, after := range map[string]string{
		"# mine\n[agents.a]\n$A\n[agents.ab]\n$B\n[agents.a.limits]\n# low\nmax_leverage = 2.0": "# mine\n[agents.ab]\n$B\n# low",
		"[agents]\na = { $A }\nb = { $B }":    "[agents]\nb = { $B }",
		"[agents]\na.$A":                      "[agents]",
		"agents = { a = { $A }, b = { $B } }": "agents = { b = { $B } }",
		"agents = { b = { $B }, a = { $A } }": "agents = { b = { $B } }",
	} {
		require.Equal(t, fill(after)+node, apply(t, fill(before)+node, Change{Key: "agents.a"}))
	}
}

func TestAChangeThatWouldNotHoldIsRefused(t *testing.T) {
	_, err := load(t, node).Apply([]byte(node), nil, Change{"agents.bot.token_sha256", "short"})
	require.ErrorContains(t, err, "would break the configuration")

	environ := []string{"FISHNET_AGENTS_BOT_TOKEN_SHA256=" + hashA}
	_, err = load(t, node, environ...).Apply([]byte(node), environ, Change{Key: "agents.bot"})
	require.ErrorContains(t, err, "FISHNET_AGENTS_BOT_TOKEN_SHA256 overrides")
}
