package policy

import (
	"fmt"
	"time"
)

// The values of Denial.Limit. Agents match on them, so they never change.
const (
	LimitDisabled    = "disabled"
	LimitChainID     = "chain_id"
	LimitWhitelist   = "whitelist"
	LimitCalldata    = "calldata"
	LimitSelector    = "function_selector"
	LimitSpender     = "spender"
	LimitRecipient   = "recipient"
	LimitPricing     = "pricing"
	LimitMaxTx       = "max_tx_value_usd"
	LimitDailyCap    = "daily_spend_cap_usd"
	LimitCooldown    = "cooldown"
	LimitSlippage    = "max_slippage_bps"
	LimitPriceImpact = "max_price_impact_bps"
	LimitLeverage    = "max_leverage"
	LimitGasCap      = "daily_gas_cap_usd"
	LimitApproval    = "approval"
	LimitTypedData   = "typed_data"
)

// Denial says which limit refused an action, and why. A nil *Denial means allowed; test it before
// storing it in an error.
type Denial struct {
	Limit      string
	Reason     string        // one line that stands alone
	RetryAfter time.Duration // whole seconds; 0 when waiting does not help
}

func (d *Denial) Error() string { return "fishnet denied: " + d.Reason }

func deny(limit, format string, args ...any) *Denial {
	return &Denial{Limit: limit, Reason: Harmless(fmt.Sprintf(format, args...))}
}

// after notes how long to wait, rounded up so that a punctual retry is not too early.
func (d *Denial) after(wait time.Duration) *Denial {
	d.RetryAfter = wholeSeconds(max(wait, 0))
	return d
}

func wholeSeconds(d time.Duration) time.Duration {
	return (d + time.Second - 1).Truncate(time.Second)
}

// firstDenial applies rules in order.
func firstDenial[T any](subject T, rules ...func(T) *Denial) *Denial {
	for _, rule := range rules {
		if denial := rule(subject); denial != nil {
			return denial
		}
	}
	return nil
}
