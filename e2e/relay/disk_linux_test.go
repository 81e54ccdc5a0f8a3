package relay_test

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/fishnet-rpc/fishnet/e2e/internal/faults"
	"github.com/fishnet-rpc/fishnet/e2e/internal/rig"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

func TestAStoreThatCannotBeWrittenRefusesSendsAndStillRelaysWhatItHolds(t *testing.T) {
	t.Parallel()
	s := serve(t)
	swallow := s.node.On(broadcast, faults.Swallow)
	hash := s.pay()
	// Permissions would not stop root, but a directory that has gone stops everyone.
	store := filepath.Join(s.Dir, "data")
	require.NoError(t, os.Rename(store, store+".away"))
	require.Contains(t, s.Refused("eth_sendTransaction", s.PayETH(tenDollars)).Message, "cannot write to")
	swallow.Remove()
	s.requireStatus(hash, "0x1")

	require.NoError(t, os.Rename(store+".away", store))
	s.requireMinedOnce([]common.Hash{hash, s.pay()})
	require.Equal(t, "20", s.Spent())
}

func TestADiskThatFillsUpLetsNoUnrecordedPermitOutAndResetsNoLimit(t *testing.T) {
	t.Parallel()
	s := prepare(t, nil, dailyCap, 0)
	s.Allow(s.Recipient, "0x12345678")
	s.Start()
	require.NoError(t, unix.Prlimit(s.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{}, nil))

	// Large calls soon use up the files that the store has already made.
	data := append(common.FromHex("0x12345678"), make([]byte, 80_000)...)
	_, _ = rand.Read(data[4:])
	var hashes []common.Hash
	var err error
	for err == nil {
		var hash common.Hash
		if hash, err = s.Send(s.Call(s.Recipient, testchain.Ether(tenDollars), data)); err == nil {
			hashes = append(hashes, hash)
		}
		require.Less(t, len(hashes), 500, "the disk never filled up")
	}
	t.Logf("after %d sends: %v", len(hashes), err)
	require.ErrorContains(t, err, "file too large")
	require.True(t, errors.As(err, new(*rig.Error)))
	require.Contains(t, s.Refused("eth_sendTransaction", s.PayETH(tenDollars)).Message, "check the disk")

	s.Kill()
	s.Start()
	s.Settled()
	// The last hash may be of a commit that was in doubt and did not land.
	if last := hashes[len(hashes)-1]; s.Receipt(last).Get("status").Str == "0x0" {
		hashes = hashes[:len(hashes)-1]
	}
	s.requireMinedOnce(append(hashes, s.pay()))
	require.Equal(t, fmt.Sprint(10*(len(hashes)+1)), s.Spent())
}
