package policy

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

func TestScreenChecksSwitchChainTargetAndSelectorInThatOrder(t *testing.T) {
	for name, c := range map[string]struct {
		disabled bool
		chainID  uint64
		to       common.Address
		data     string
		want     verdict
	}{
		"disabled":                  {true, 1, stranger, "ff", verdict{LimitDisabled, "disabled"}},
		"another chain":             {false, 1, stranger, "ff", verdict{LimitChainID, "chain id 1 is not allowed here; this wallet is on chain 8453"}},
		"unlisted target":           {false, 8453, stranger, "ff", verdict{LimitWhitelist, stranger.Hex()}},
		"the wallet, though listed": {false, 8453, wallet, "", verdict{LimitWhitelist, "the wallet itself"}},
		"one byte":                  {false, 8453, usdc, "a9", verdict{LimitCalldata, "0xa9 is too short"}},
		"three bytes":               {false, 8453, usdc, "a9059c", verdict{LimitCalldata, "too short"}},
		"another target's selector": {false, 8453, usdc, "0102030400", verdict{LimitSelector, "0x01020304 is not allowed on " + usdc.Hex()}},
		"calldata to a payee":       {false, 8453, payee, "00000000", verdict{LimitSelector, "0x00000000"}},
		"listed selector":           {false, 8453, usdc, "a9059cbb00", allowed},
		"plain ETH to a payee":      {false, 8453, payee, "", allowed},
		"plain ETH to a contract":   {false, 8453, router, "", allowed},
	} {
		t.Run(name, func(t *testing.T) {
			rules := newRules()
			rules.Enabled, rules.Whitelist[wallet] = !c.disabled, nil
			c.want.check(t, rules.Screen(c.chainID, decode.Call{To: c.to, Value: new(big.Int), Data: common.FromHex(c.data)}))
		})
	}
}

func TestInspectWaitsForTheChainsAnswersButJudgeDoesNot(t *testing.T) {
	rules := newRules()
	rules.Undecoded = UndecodedDeny
	refused := verdict{LimitPricing, `undecoded = "deny"`}
	effects := opaque(of("0.01", eth))
	refused.check(t, rules.Inspect(effects))

	effects.Questions = list(decode.Question{To: router})
	allowed.check(t, rules.Inspect(effects))
	o := observe(&Simulation{}, effects)
	refused.check(t, rules.Judge(o, rules.Value(o), defaults))
}
