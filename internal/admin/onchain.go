package admin

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"sync"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/config"
	"github.com/fishnet-rpc/fishnet/oracle"
)

type chainPolicy struct {
	Chain
	Settings  config.Chain
	Hash      common.Hash
	Prices    []price
	Whitelist []target
}

type target struct {
	Address   common.Address
	Name      string
	Functions []string
}

type scopedLimits struct {
	Scope string
	policy.Limits
}

// Feed says whether the price can be relied on.
func (p price) Feed() label {
	switch {
	case p.Stale:
		return label{"Stale", "warn"}
	case p.Source == oracle.SourceUnavailable:
		return label{"No price", "bad"}
	case p.UpdatedAt.IsZero():
		return label{"Fixed", "quiet"}
	}
	return label{"Fresh", "good"}
}

func (s *server) onchainPage(r *http.Request, f *frame) (any, error) {
	page := struct {
		Chains []chainPolicy
		Limits []scopedLimits
	}{make([]chainPolicy, len(f.Chains)), []scopedLimits{{"All agents", f.Config.Limits}}}
	var reads sync.WaitGroup
	for i, chain := range f.Chains {
		reads.Go(func() {
			c := chainPolicy{Chain: chain}
			c.Settings, _ = f.Config.Chain(chain.ID)
			_, c.Hash = policyInForce(f.Config, f.Controls, chain.ID)
			c.Prices = prices(r.Context(), chain, c.Settings, f.Controls)
			c.Whitelist = whitelist(c.Settings, c.Prices)
			page.Chains[i] = c
		})
	}
	reads.Wait()
	for _, name := range slices.Sorted(maps.Keys(f.Config.Agents)) {
		if own := f.Config.Agents[name].Limits.Within(f.Config.Limits); fmt.Sprint(own) != fmt.Sprint(f.Config.Limits) {
			page.Limits = append(page.Limits, scopedLimits{name, own})
		}
	}
	return page, nil
}

func whitelist(settings config.Chain, prices []price) (targets []target) {
	for _, address := range slices.SortedFunc(maps.Keys(settings.Rules.Whitelist), common.Address.Cmp) {
		t := target{Address: address, Name: settings.Decoders[address]}
		if at := slices.IndexFunc(prices, func(p price) bool { return p.Token == address }); at >= 0 {
			t.Name = symbol(prices[at].Symbol, address)
		}
		for _, selector := range settings.Rules.Whitelist[address] {
			t.Functions = append(t.Functions, functionName(selector))
		}
		targets = append(targets, t)
	}
	return targets
}

var tokenFunctions = []string{
	"transfer(address,uint256)", "approve(address,uint256)", "transferFrom(address,address,uint256)", "deposit()", "withdraw(uint256)",
}

func functionName(selector [4]byte) string {
	for _, signature := range tokenFunctions {
		if bytes.HasPrefix(crypto.Keccak256([]byte(signature)), selector[:]) {
			return signature
		}
	}
	return fmt.Sprintf("%#x", selector)
}

// policyPage shows the rules behind a hash, such as one read from an ActionExecuted event.
func (s *server) policyPage(r *http.Request, _ *frame) (any, error) {
	var hash common.Hash
	if hash.UnmarshalText([]byte(r.PathValue("hash"))) != nil {
		return nil, notFound("A policy hash is 0x and 64 hex digits.")
	}
	canonical, err := s.Ledger.Policy(r.Context(), hash)
	if err != nil {
		return nil, err
	}
	if canonical == nil {
		return nil, notFound("No policy with this hash has been in force here.")
	}
	var text bytes.Buffer
	err = json.Indent(&text, canonical, "", "  ")
	return struct{ Hash, Text string }{hash.Hex(), text.String()}, err
}
