package policy

import (
	"slices"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

// Inspect checks what the calldata says, which needs no node. It does not hold it against a call
// that it is undecoded while Questions are open; Judge has the last word on that.
func (r Rules) Inspect(effects decode.Effects) *Denial {
	return firstDenial(intent{r, effects},
		intent.wellFormed,
		intent.decoded,
		intent.spenders,
		intent.recipients,
	)
}

// intent is one call as the decoder read it.
type intent struct {
	rules   Rules
	effects decode.Effects
}

func (i intent) wellFormed() *Denial {
	if !i.effects.Malformed {
		return nil
	}
	return deny(LimitCalldata, "calldata is malformed: %s", why(i.effects))
}

func (i intent) decoded() *Denial {
	if i.effects.Decoded || len(i.effects.Questions) > 0 || i.rules.undecoded() != UndecodedDeny {
		return nil
	}
	return denyUndecoded(i.effects)
}

func denyUndecoded(effects decode.Effects) *Denial {
	return deny(LimitPricing, `calldata was not decoded (%s), and undecoded = "deny" refuses such calls`, why(effects))
}

// why bounds the decoder's reason, so that the advice after it is not cut off.
func why(effects decode.Effects) string {
	if effects.Reason == "" {
		return "no decoder knows it"
	}
	return harmless(effects.Reason, maxDetailRunes)
}

func (i intent) spenders() *Denial {
	return i.rules.checkSpenders(i.effects.Approvals, "")
}

func (r Rules) checkSpenders(approvals []decode.Approval, seen string) *Denial {
	for _, approval := range approvals {
		if !approval.Revokes && !r.maySpend(approval.Spender) {
			return deny(LimitSpender, "%sspender %s may not be approved for %s: it is neither a whitelisted contract nor in spenders under [onchain.counterparties]",
				seen, approval.Spender, approval.Token)
		}
	}
	return nil
}

// maySpend leaves out whitelist entries with no selectors. Those are payees, trusted with limited
// payments in ETH; an allowance would let one take tokens with no limit at all.
func (r Rules) maySpend(spender common.Address) bool {
	return spender == r.Wallet || len(r.Whitelist[spender]) > 0 || slices.Contains(r.Spenders, spender)
}

func (i intent) recipients() *Denial {
	for _, payee := range i.effects.Payees {
		known := payee.Address == i.rules.Wallet || slices.Contains(i.rules.Recipients, payee.Address)
		switch {
		case !payee.Transfer && payee.Address == common.Address{}:
			return deny(LimitRecipient, "the call leaves funds in a contract where anyone can take them; have all of them paid out to the wallet %s", i.rules.Wallet)
		case known:
		case !payee.Transfer:
			return deny(LimitRecipient, "recipient %s is neither the wallet %s nor in recipients under [onchain.counterparties]", payee.Address, i.rules.Wallet)
		case i.rules.RestrictTransfers:
			return deny(LimitRecipient, "recipient %s is not in recipients under [onchain.counterparties], and restrict_transfers is on", payee.Address)
		}
	}
	return nil
}
