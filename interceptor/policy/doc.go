// Package policy allows or denies a wallet action from plain values. It reads no network, no
// storage and no clock, so the same inputs always give the same decision.
//
// A caller asks in this order, and stops at the first *Denial:
//
//	Rules.Screen    enabled, chain, target, selector    needs the call
//	Rules.Inspect   calldata, spenders, recipients      needs the decoded effects
//	Rules.Value     what the action costs               needs prices and the simulation
//	Rules.Judge     limits on this action alone         needs the cost
//	Limits.Afford   daily cap, cooldown, gas cap        needs the ledger's totals
//
// A batch is screened and inspected call by call, then valued, judged and afforded as one. Afford
// must run in the same ledger transaction that records the spend.
//
// Each stage that can deny is an ordered list of rules, and a rule is one function from values to
// a denial. Money is exact: products are compared instead of quotients, and what must be rounded
// is rounded against the spender.
package policy
