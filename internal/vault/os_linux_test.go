package vault

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func TestHardenTurnsCoreDumpsOffForGood(t *testing.T) {
	Harden()
	var limit unix.Rlimit
	require.NoError(t, unix.Getrlimit(unix.RLIMIT_CORE, &limit))
	require.Zero(t, limit)
	dumpable, err := unix.PrctlRetInt(unix.PR_GET_DUMPABLE, 0, 0, 0, 0)
	require.NoError(t, err)
	require.Zero(t, dumpable)
}

func TestTheKernelHoldsTheKeyInLockedMemory(t *testing.T) {
	var limit unix.Rlimit
	require.NoError(t, unix.Getrlimit(unix.RLIMIT_MEMLOCK, &limit))
	if limit.Cur < uint64(os.Getpagesize()) {
		t.Skip("this process may not lock memory")
	}
	v := newVault(t)
	start := strings.TrimPrefix(fmt.Sprintf("%p", v.key.bytes), "0x")
	flags := regexp.MustCompile(`(?ms)^0*` + start + `-.*?^VmFlags:([^\n]*)`).FindSubmatch(contents(t, "/proc/self/smaps"))
	require.NotNil(t, flags, "the key has no mapping of its own")
	require.Contains(t, strings.Fields(string(flags[1])), "lo")
}

func TestAnEditByRootLeavesTheVaultWithItsOwner(t *testing.T) {
	v := newVault(t)
	if os.Chown(v.path, 4242, 4242) != nil {
		t.Skip("only root can give a file away")
	}
	require.NoError(t, v.Set("db", []byte("x")))
	stat, err := os.Stat(v.path)
	require.NoError(t, err)
	require.EqualValues(t, 4242, stat.Sys().(*syscall.Stat_t).Uid)
}
