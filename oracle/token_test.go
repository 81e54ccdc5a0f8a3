package oracle

import (
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"
)

func FuzzSymbolIsShortAndPlain(f *testing.F) {
	f.Add(common.RightPadBytes([]byte("MKR"), 32))
	f.Add(append(common.Hash{31: 32}.Bytes(), common.MaxHash[:]...))
	f.Add(append(append(common.Hash{31: 32}.Bytes(), common.Hash{31: 3}.Bytes()...), "A\nB"...))
	f.Fuzz(func(t *testing.T, output []byte) {
		require.Regexp(t, `^[\w .+/()-]{0,16}$`, clean(abiText(output), maxSymbolLength))
	})
}
