package app

import (
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/config"
)

func TestAnInstanceThatKeepsAnOldOperatorTokenDiffersFromItsPeers(t *testing.T) {
	with := func(operator byte) string {
		s := state{config: &config.Config{Admin: config.Admin{TokenSHA256: common.Hash{operator}}}}
		return s.fingerprint()
	}
	old, same, changed := with(1), with(1), with(2)
	require.Equal(t, old, same)
	require.NotEqual(t, old, changed)
}
