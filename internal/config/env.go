package config

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	koanfmaps "github.com/knadh/koanf/maps"
)

const envPrefix = "FISHNET_"

// notKeys are variables that Fishnet reads for other purposes.
var notKeys = []string{"FISHNET_CONFIG", "FISHNET_VAULT_PASSWORD_FILE", "FISHNET_VAULT_NEW_PASSWORD_FILE"}

// envText is a value from the environment, whose type only its key tells.
type envText string

// envKey matches the variables that set one key.
type envKey struct {
	path    path
	pattern *regexp.Regexp
}

var envKeys = sync.OnceValue(func() []envKey {
	groups := map[string]string{anyName: `([A-Z0-9_-]+)`, anyChain: `([0-9]+)`, anyAddress: `(0X[0-9A-F]{40})`}
	var keys []envKey
	add := func(p path) {
		parts := make([]string, len(p))
		for i, name := range p {
			if parts[i] = groups[name]; parts[i] == "" {
				parts[i] = "(" + strings.ToUpper(name) + ")"
			}
		}
		keys = append(keys, envKey{p, regexp.MustCompile("^" + envPrefix + strings.Join(parts, "_") + "$")})
	}
	for _, key := range knownKeys {
		p := split(key)
		add(p)
		if i := slices.Index(p, anyAddress); i >= 0 && i < len(p)-1 {
			add(p[:i+1]) // a whole feed, pair or price
		}
	}
	return keys
})

// overrides turns the FISHNET_* variables into a tree to lay over the file's.
func (r *reader) overrides(environ []string) tree {
	variables := map[string]string{}
	referenced := map[string]bool{}
	findReferences(map[string]any(r.file.values), referenced)
	for _, entry := range environ {
		if name, text, _ := strings.Cut(entry, "="); strings.HasPrefix(strings.ToUpper(name), envPrefix) {
			variables[name] = text
			findReferences(text, referenced)
		}
	}
	layer := tree{}
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		spelling := strings.ReplaceAll(strings.ToUpper(name), "__", "_")
		p := r.keyOfVariable(spelling)
		switch {
		case p != nil:
			if other := r.variableOf(p); other != "" {
				r.problem(fmt.Sprintf("%s and %s both set %s; unset one", other, name, p))
			}
			r.variables = append(r.variables, variable{name, p})
			layer.set(p, envValue(variables[name]))
		case referenced[name] || slices.Contains(notKeys, name):
		default:
			r.unknownVariable(name, spelling)
		}
	}
	r.dropUnknown(layer, schema, nil)
	return layer
}

// keyOfVariable returns the key that a variable sets, in the file's own spelling of names and addresses.
func (r *reader) keyOfVariable(spelling string) path {
	fold := func(s string) string { return strings.ReplaceAll(strings.ToUpper(s), "-", "_") }
	for _, key := range envKeys() {
		match := key.pattern.FindStringSubmatch(spelling)
		if match == nil {
			continue
		}
		var p path
		for _, part := range match[1:] {
			name := strings.ToLower(part)
			if len(p) > 0 {
				table, _ := koanfmaps.Search(r.file.values, p).(map[string]any)
				for _, written := range slices.Sorted(maps.Keys(table)) {
					if fold(written) == fold(part) {
						name = written
					}
				}
			}
			p = append(p, name)
		}
		return p
	}
	return nil
}

// envValue reads a list or an inline table as TOML. Anything else waits for its key to give it a type.
func envValue(text string) any {
	text = strings.TrimSpace(text)
	if strings.HasPrefix(text, "[") || strings.HasPrefix(text, "{") {
		if d, err := parse([]byte("v = " + text)); err == nil && len(d.values) == 1 {
			return d.values["v"]
		}
	}
	return envText(text)
}

// settingWords mark a variable as an attempt to set a limit, however the rest is spelt.
var settingWords = words("onchain limit limits max cap usd bps daily spend cooldown slippage leverage whitelist")

// unknownVariable refuses a variable that looks like an override. Others only get a warning, since
// an agent's shell or an orchestrator may well set FISHNET_TOKEN or FISHNET_SERVICE_HOST.
func (r *reader) unknownVariable(name, spelling string) {
	rest := strings.TrimPrefix(spelling, envPrefix)
	meant, least := "", 4
	for _, key := range knownKeys {
		candidate := strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
		d := distance(rest, candidate)
		if p := split(key); strings.Contains(p[len(p)-1], "_") {
			// Right key, wrong or missing tables.
			leaf := p[len(p)-1]
			d = min(d, 3+distance(rest[max(0, len(rest)-len(leaf)):], leaf))
		}
		if d < least && d < len(rest)/2 {
			meant, least = candidate, d
		}
	}
	have := words(rest)
	inSection := len(have) > 1 && schema[have[0]] != nil
	switch {
	case meant != "":
		r.problem(fmt.Sprintf("variable %s sets no key; did you mean %s%s?", clip(name), envPrefix, meant))
	case inSection || slices.ContainsFunc(have, func(word string) bool { return slices.Contains(settingWords, word) }):
		r.problem(fmt.Sprintf("variable %s sets no key; unset it, or spell it as the key's full path, as in FISHNET_ONCHAIN_LIMITS_MAX_TX_VALUE_USD", clip(name)))
	default:
		r.warnings = append(r.warnings, fmt.Sprintf("variable %s sets no key and is ignored", clip(name)))
	}
}

func findReferences(value any, names map[string]bool) {
	switch v := value.(type) {
	case string:
		for _, match := range reference.FindAllStringSubmatch(v, -1) {
			names[match[1]] = true
		}
	case []any:
		for _, item := range v {
			findReferences(item, names)
		}
	case map[string]any:
		for _, item := range v {
			findReferences(item, names)
		}
	}
}
