//go:build cgo

package keys

import (
	"strings"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/keys/keystest"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestAllThreeKeysOnAPKCS11TokenPay(t *testing.T) {
	t.Parallel()
	module, conf := keystest.SoftHSM(t, "123456")
	w := newWorld(t)
	w.Env = append(w.Env, "SOFTHSM2_CONF="+conf)
	w.write("keys/pin", "123456\n")
	uri := func(role string) string {
		return "pkcs11:token=my%20token;object=" + role + "?module-path=" + module + "&pin-source=keys/pin"
	}
	create := func(role string) common.Address {
		w.Set("keys."+role, uri(role))
		return common.HexToAddress(strings.TrimSpace(w.Run("key", "create", role).OK(t)))
	}
	w.Chain.SendFrom(w.Owner, w.Wallet, nil, rig.WalletABI.PackSetSigner(create("signer")))
	w.Chain.Fund(create("relayer"), testchain.Ether("1"))
	approvals := w.requireApproval(uri("approval"))
	require.Equal(t, "p256-pkcs11-bridge", approvals.mode)

	s := w.Serve()
	w.pay(s)
	approvals.verify(t, s.Decisions()[0].Get("approval"))
	s.Stop()
}
