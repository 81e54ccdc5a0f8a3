package ledger_test

import (
	"testing"

	"github.com/ethereum/go-ethereum/common"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
	"github.com/fishnet-rpc/fishnet/internal/ledger"
)

func TestAnApprovalCoversOneSignatureOfTheSameTermsWithAnyDigest(t *testing.T) {
	each(t, func(t *testing.T, r *rig) {
		signature := func(digest byte, contract common.Address, payee, amount string) ledger.Claim {
			c := r.large("a", "60")
			c.Route, c.Calls = ledger.RouteTypedData, []ledger.Call{{To: contract, Data: []byte{digest}}}
			c.Details, c.Assets = []string{"pays " + payee}, []policy.Asset{{Token: contract, Raw: amount}}
			return c
		}
		r.approve(signature(1, common.Address{1}, "shop", "60"))

		r.held(signature(1, common.Address{2}, "shop", "60"))
		r.held(signature(1, common.Address{1}, "other", "60"))
		r.held(signature(1, common.Address{1}, "shop", "59"))
		r.reserve(signature(2, common.Address{1}, "shop", "60"))
		r.held(signature(3, common.Address{1}, "shop", "60"))
	})
}
