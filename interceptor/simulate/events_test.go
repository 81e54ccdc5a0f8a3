package simulate

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
)

func FuzzAnyLogIsReadWithinBounds(f *testing.F) {
	signatures := []common.Hash{
		topicTransfer, topicApproval, topicApprovalForAll, topicDeposit, topicWithdrawal,
		topicTransferSingle, topicTransferBatch, topicPermit2Approval, topicPermit2Permit,
	}
	wallet, other := common.Address{1}, common.Address{2}
	hugeList := append(append(common.Hash{31: 64}.Bytes(), make([]byte, 32)...), common.MaxHash[:]...)
	for i := range signatures {
		for count := range 5 {
			f.Add(uint8(i), uint8(count), uint8(0b011), hugeList)
			f.Add(uint8(i), uint8(count), uint8(0b001), []byte{1})
		}
	}
	f.Fuzz(func(t *testing.T, signature, count, parties uint8, data []byte) {
		topics := []common.Hash{signatures[int(signature)%len(signatures)]}
		for bit := range 3 {
			party := other
			if parties>>bit&1 == 1 {
				party = wallet
			}
			topics = append(topics, common.BytesToHash(party[:]))
		}
		w := newWatch(Request{Wallet: wallet, Calls: []decode.Call{{To: other, Value: new(big.Int), Data: data}}})
		var e events
		e.add(logEntry{Address: other, Topics: topics[:count%5], Data: data}, w)
		require.LessOrEqual(t, len(e.nfts), 1+len(data)/32)
		require.LessOrEqual(t, len(w.Tokens), 1+maxGuesses)
	})
}

func TestPermit2PermitLogIsAnApproval(t *testing.T) {
	wallet, token, spender := common.Address{1}, common.Address{2}, common.Address{3}
	var e events
	e.add(logEntry{
		Address: permit2,
		Topics: []common.Hash{
			common.HexToHash("0xc6a377bfc4eb120024a8ac08eef205be16b817020812c73223e81d1bdb9708ec"),
			common.BytesToHash(wallet[:]), common.BytesToHash(token[:]), common.BytesToHash(spender[:]),
		},
		Data: append(common.Hash{31: 9}.Bytes(), make([]byte, 64)...),
	}, newWatch(Request{Wallet: wallet}))
	require.Equal(t, []decode.Approval{{Token: token, Spender: spender, Raw: big.NewInt(9)}}, e.grants)
}
