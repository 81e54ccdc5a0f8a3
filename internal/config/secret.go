package config

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"regexp"
	"strings"
)

// Secret is a setting that may hold a credential, as written: ${VAR} and ${vault:NAME} are not yet
// expanded. Printing, logging or encoding it shows a placeholder.
type Secret string

const hidden = "[hidden]"

func (Secret) String() string { return hidden }

// Format hides the text from every verb of package fmt.
func (Secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, hidden) }

// LogValue hides the text from package slog.
func (Secret) LogValue() slog.Value { return slog.StringValue(hidden) }

// MarshalJSON hides the text from package json.
func (Secret) MarshalJSON() ([]byte, error) { return []byte(`"` + hidden + `"`), nil }

var reference = regexp.MustCompile(`\$\{([A-Za-z_][A-Za-z0-9_]*|vault:[^{}\s]+)\}`)

// Reveal expands ${VAR} from the environment and ${vault:NAME} through vault, which may be nil.
// What they expand to is not expanded again. An unset or empty variable is an error.
func (s Secret) Reveal(vault func(name string) (string, error)) (string, error) {
	var failure error
	text := reference.ReplaceAllStringFunc(string(s), func(match string) (value string) {
		if failure == nil {
			value, failure = lookUp(match[2:len(match)-1], vault)
		}
		return value
	})
	if failure != nil {
		return "", failure
	}
	return text, nil
}

func lookUp(name string, vault func(string) (string, error)) (string, error) {
	entry, inVault := strings.CutPrefix(name, "vault:")
	if !inVault {
		if value := os.Getenv(name); value != "" {
			return value, nil
		}
		return "", fmt.Errorf("the configuration uses ${%s}, but that variable is not set; export it", name)
	}
	if vault == nil {
		return "", fmt.Errorf("the configuration uses ${%s}, but no vault is open", name)
	}
	value, err := vault(entry)
	if err != nil {
		return "", fmt.Errorf("${%s}: %w", name, err)
	}
	return value, nil
}

func (s Secret) hasReference() bool { return strings.Contains(string(s), "${") }

// StorageURL reveals storage.url: a postgres:// URL, or a directory made absolute.
func (c *Config) StorageURL(vault func(name string) (string, error)) (string, error) {
	location, err := c.Storage.Reveal(vault)
	if err != nil {
		return "", fmt.Errorf("storage.url: %w", err)
	}
	if err := checkStorage(location); err != nil {
		return "", fmt.Errorf("storage.url %w", err)
	}
	if strings.Contains(location, "://") {
		return location, nil
	}
	return c.resolve(location), nil
}

// checkStorage keeps a mistyped database URL from becoming a directory, with a budget of its own
// and a password in its name.
func checkStorage(location string) error {
	if strings.HasPrefix(location, "postgres://") || strings.HasPrefix(location, "postgresql://") {
		return nil
	}
	if strings.Contains(location, ":/") || strings.HasPrefix(location, "postgres:") || strings.Contains(location, "host=") {
		return errors.New("must be a directory or a URL that starts with postgres://")
	}
	return nil
}

// RPCURLs reveals the URLs of the chain's nodes.
func (c Chain) RPCURLs(vault func(name string) (string, error)) ([]string, error) {
	urls := make([]string, len(c.RPC))
	for i, secret := range c.RPC {
		var err error
		if urls[i], err = secret.Reveal(vault); err != nil {
			return nil, fmt.Errorf("onchain.rpc.%d: %w", c.ID, err)
		}
	}
	return urls, nil
}
