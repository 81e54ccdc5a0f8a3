package setup

import (
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/config"
)

// AddAgent records a new agent, and returns its token, which is stored nowhere.
func (s *Site) AddAgent(name string) (token string, err error) {
	if err := config.CheckName(name); err != nil {
		return "", err
	}
	token, hash := NewToken(AgentPrefix)
	err = edit(s.Config.Path, func(c *config.Config) (config.Change, error) {
		if _, exists := c.Agents[name]; exists {
			return config.Change{}, fmt.Errorf("agent %s exists; choose another name, or first run `fishnet-rpc agent revoke %[1]s`", name)
		}
		return config.Change{Key: "agents." + name + ".token_sha256", Value: hash}, nil
	})
	if err != nil {
		return "", err
	}
	return token, nil
}

// RevokeAgent removes an agent and its limits.
func (s *Site) RevokeAgent(name string) error {
	if err := config.CheckName(name); err != nil {
		return err
	}
	return edit(s.Config.Path, func(c *config.Config) (config.Change, error) {
		if _, exists := c.Agents[name]; !exists {
			return config.Change{}, fmt.Errorf("there is no agent %s; the agents are [%s]", name, strings.Join(AgentNames(c), ", "))
		}
		return config.Change{Key: "agents." + name}, nil
	})
}

// AgentNames lists the agents in order.
func AgentNames(c *config.Config) []string { return slices.Sorted(maps.Keys(c.Agents)) }

// AgentURL is the RPC URL that an agent on this machine uses for one chain.
func AgentURL(c *config.Config, chainID uint64, token string) string {
	scheme := "http"
	if c.Server.TLSCert != "" {
		scheme = "https"
	}
	host, port, _ := net.SplitHostPort(c.Server.Listen)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return fmt.Sprintf("%s://%s/rpc/%d/%s", scheme, net.JoinHostPort(host, port), chainID, token)
}

// DescribeLimits puts the dollar limits and the cooldown in one line.
func DescribeLimits(l policy.Limits) string {
	dollars := func(limit decimal.Decimal) string {
		if limit.IsZero() {
			return "no limit"
		}
		return "$" + limit.String()
	}
	window := "a UTC day"
	if l.Rolling {
		window = "in any 24 hours"
	}
	return fmt.Sprintf("%s a transaction, %s %s, cooldown %s", dollars(l.MaxTxUSD), dollars(l.DailyCapUSD), window, l.Cooldown)
}
