package config

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
)

// CheckName says whether an agent or a webhook may have this name.
func CheckName(name string) error {
	if !bareKey.MatchString(name) {
		return fmt.Errorf("the name %s must be 1 to 64 letters, digits, - or _", quote(name))
	}
	return nil
}

// namedEntries lists tables that the user names. Their names must differ in a variable's spelling too.
func namedEntries(t value) []value {
	var entries []value
	seen := map[string]string{}
	for _, entry := range t.entries() {
		if !entry.isTable() {
			entry.fail("must be a table; write [%s.NAME] and its keys below", t.path)
			continue
		}
		folded := strings.ReplaceAll(strings.ToLower(entry.name()), "-", "_")
		if err := CheckName(entry.name()); err != nil {
			entry.fail("%v", err)
		} else if other, twice := seen[folded]; twice {
			entry.fail("is too like the name %q; rename one of them", other)
		}
		seen[folded] = entry.name()
		entries = append(entries, entry)
	}
	return entries
}

var hashPattern = regexp.MustCompile(`^(0[xX])?[0-9a-fA-F]{64}$`)

// readTokens reads the operator's login and the agents. It needs the global limits.
func readTokens(root value, c *Config) {
	holders := map[common.Hash]path{}
	readHash := func(v value) common.Hash {
		text, ok := v.text()
		if !ok {
			return common.Hash{}
		}
		hash := common.HexToHash(text)
		if !hashPattern.MatchString(text) || hash == (common.Hash{}) {
			v.fail("must be 64 hex digits: the SHA-256 of the token, not the token itself")
		} else if hash == sha256.Sum256(nil) {
			v.fail("is the hash of an empty token; hash the real one")
		} else if holder, taken := holders[hash]; taken {
			v.fail("is the same as %s; each holder needs a token of its own", holder)
		}
		holders[hash] = v.path
		return hash
	}

	admin := root.key("admin").table()
	c.Admin.TokenSHA256 = readHash(admin.key("token_sha256"))
	admin.key("public_url").publicURL(&c.Admin.PublicURL)

	for _, entry := range namedEntries(root.key("agents")) {
		agent := Agent{TokenSHA256: readHash(entry.required("token_sha256", "check the agent's name, or create it with `fishnet-rpc agent add`"))}
		limits := entry.key("limits").table()
		readLimits(limits, &agent.Limits)
		warnOfLooser(limits, agent.Limits, c.Limits)
		c.Agents[entry.name()] = agent
	}
}

func warnOfLooser(t value, own, global policy.Limits) {
	asked, granted := limitSettings(own), limitSettings(own.Within(global))
	for _, key := range limitKeys {
		if t.key(key).given() && asked[key] != granted[key] {
			t.key(key).warn("%v has no effect, because an agent's limits only tighten the global ones; %v applies", asked[key], granted[key])
		}
	}
}
