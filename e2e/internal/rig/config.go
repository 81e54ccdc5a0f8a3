package rig

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/pelletier/go-toml/v2"
	"github.com/stretchr/testify/require"
)

// Set gives a dotted key of the config a value, and removes it for nil. Serve, Run and Reload save it.
func (w *World) Set(key string, value any) {
	path, table := strings.Split(key, "."), w.config
	for _, name := range path[:len(path)-1] {
		if table[name] == nil {
			table[name] = map[string]any{}
		}
		table = table[name].(map[string]any)
	}
	if table[path[len(path)-1]] = value; value == nil {
		delete(table, path[len(path)-1])
	}
}

// Allow whitelists a target, with selectors in hex or as signatures.
func (w *World) Allow(target common.Address, selectors ...string) {
	w.Set("onchain.whitelist."+target.Hex(), append([]string{}, selectors...))
}

// UseNodes names the chain's upstreams, such as a proxy in front of anvil.
func (w *World) UseNodes(urls ...string) {
	w.Set(fmt.Sprint("onchain.rpc.", w.Chain.ID), urls)
}

// AddAgent returns the token of a new agent.
func (w *World) AddAgent(name string) string {
	return w.newToken("agents."+name+".token_sha256", "fna_")
}

func (w *World) newToken(key, prefix string) string {
	token := prefix + rand.Text()
	w.Set(key, fmt.Sprintf("%x", sha256.Sum256([]byte(token))))
	return token
}

// ConfigFile returns the path of fishnet.toml.
func (w *World) ConfigFile() string { return filepath.Join(w.Dir, "fishnet.toml") }

// Save writes the config if Set has changed it since it was last saved.
func (w *World) Save() {
	w.t.Helper()
	text, err := toml.Marshal(w.config)
	require.NoError(w.t, err)
	if string(text) != w.saved {
		w.saved = string(text)
		require.NoError(w.t, os.WriteFile(w.ConfigFile()+".new", text, 0o600))
		require.NoError(w.t, os.Rename(w.ConfigFile()+".new", w.ConfigFile()))
	}
}
