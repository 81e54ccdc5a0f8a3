package keys

import (
	"testing"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/keys/keystest"
)

func TestKeysInKeystoreFilesPay(t *testing.T) {
	t.Parallel()
	w := newWorld(t)
	w.write("keys/password", "open sesame\n")
	for _, role := range []string{"signer", "relayer"} {
		w.moveToKeystore(role, "open sesame")
		w.Set("keys."+role, "keystore:keys/"+role+".json?password-file=keys/password")
	}
	w.pay(w.Serve())
}

func TestAKMSKeyThatFailsOrHangsLeavesNoSpendAndNoNonceGap(t *testing.T) {
	t.Parallel()
	for _, role := range []string{"signer", "relayer"} {
		t.Run(role, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t)
			kms := w.moveToKMS(role)
			s := w.Serve()
			w.pay(s)

			w.Set("onchain.limits.daily_spend_cap_usd", 20) // room for one more
			s.Reload()
			for _, spoil := range []func(*keystest.KMSState){
				func(k *keystest.KMSState) { k.Refuse["Sign"] = "KeyUnavailableException" },
				func(k *keystest.KMSState) { k.Hanging = make(chan struct{}) },
			} {
				kms.Change(spoil)
				refusal := s.Refused("eth_sendTransaction", w.PayETH("0.004"))
				require.Contains(t, refusal.Message, "the "+role+"'s key did not sign")
				require.Equal(t, "10", s.Spent())
				require.Equal(t, "abandoned", s.Decisions()[0].Get("state").Str)
				kms.Change(func(k *keystest.KMSState) { k.Refuse, k.Hanging = map[string]string{}, nil })
			}

			w.pay(s)
			s.Settled()
			var sent hexutil.Uint64
			w.Chain.Do(&sent, "eth_getTransactionCount", w.Relayer, "pending")
			require.EqualValues(t, 2, sent)
			require.Len(t, w.Executions(), 2)
		})
	}
}
