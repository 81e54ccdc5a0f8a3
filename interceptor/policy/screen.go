package policy

import (
	"slices"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

const selectorSize = 4

// Screen checks where a call goes, before anything is decoded or asked of a node.
func (r Rules) Screen(chainID uint64, call decode.Call) *Denial {
	return firstDenial(request{r, chainID, call},
		request.enabled,
		request.chain,
		request.target,
		request.selector,
	)
}

// request is one call as the agent asked for it.
type request struct {
	rules   Rules
	chainID uint64
	call    decode.Call
}

func (q request) enabled() *Denial {
	if q.rules.Enabled {
		return nil
	}
	return deny(LimitDisabled, "onchain actions are disabled; the operator can set enabled = true under [onchain]")
}

func (q request) chain() *Denial {
	if q.chainID == q.rules.ChainID {
		return nil
	}
	return deny(LimitChainID, "chain id %d is not allowed here; this wallet is on chain %d", q.chainID, q.rules.ChainID)
}

func (q request) target() *Denial {
	// A call from the wallet to itself could run any list of calls, so no whitelist allows it.
	if q.call.To == q.rules.Wallet {
		return deny(LimitWhitelist, "target %s is the wallet itself, which no call may target", q.call.To)
	}
	if _, listed := q.rules.Whitelist[q.call.To]; !listed {
		return deny(LimitWhitelist, "target %s is not in the whitelist; the operator can add it under [onchain.whitelist]", q.call.To)
	}
	return nil
}

func (q request) selector() *Denial {
	data := q.call.Data
	switch {
	case len(data) == 0:
		return nil
	case len(data) < selectorSize:
		return deny(LimitCalldata, "calldata %#x is too short for a function selector; send 4 bytes or more, or none", data)
	case slices.Contains(q.rules.Whitelist[q.call.To], [selectorSize]byte(data)):
		return nil
	}
	return deny(LimitSelector, "function selector %#x is not allowed on %s; the operator can add it under [onchain.whitelist]",
		data[:selectorSize], q.call.To)
}
