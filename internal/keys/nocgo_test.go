//go:build !cgo

package keys

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestABuildWithoutCgoSaysWhichBackendsItLacks(t *testing.T) {
	_, lack := Backends()
	require.Subset(t, lack, []string{"pkcs11", "secure-enclave"})

	env := newEnv(t, map[string]string{"known": knownKey})
	_, err := Open(t.Context(), "pkcs11:token=a;object=b?module-path=/absent.so&pin-value=1", env)
	require.ErrorContains(t, err, "has no pkcs11: backend")
	requireSigns(t, mustOpen(t, "vault:known", env))
}
