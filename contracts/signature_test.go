package contracts_test

import (
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/internal/testchain"
	"github.com/fishnet-rpc/fishnet/permits"
)

func (w *wallet) signMessage(hash common.Hash) []byte {
	return sign(w.t, w.key, permits.MessageDigest(w.at, w.ID, hash))
}

// accepts asks ERC-1271, which must answer and never revert.
func (w *wallet) accepts(hash common.Hash, signature []byte) bool {
	answer := hexutil.Encode(w.Call(w.at, walletABI.PackIsValidSignature(hash, signature))[:4])
	require.Contains(w.t, []string{"0x1626ba7e", "0xffffffff"}, answer)
	return answer == "0x1626ba7e"
}

func TestASignatureHoldsForOneHashWalletAndChain(t *testing.T) {
	w, hash := deploy(t), common.Hash{1}
	good := w.signMessage(hash)
	require.True(t, w.accepts(hash, good))
	require.False(t, w.accepts(common.Hash{2}, good))
	require.False(t, w.twin().accepts(hash, good))

	otherKey, _ := testchain.NewKey(t)
	for flaw, signature := range map[string][]byte{
		"another chain": sign(t, w.key, permits.MessageDigest(w.at, w.ID+1, hash)),
		"another key":   sign(t, otherKey, permits.MessageDigest(w.at, w.ID, hash)),
		"the bare hash": sign(t, w.key, hash),
		"high s":        highS(good),
		"64 bytes":      good[:64],
		"66 bytes":      append(good[:65:65], 0),
		"all zeros":     make([]byte, 65),
		"empty":         nil,
	} {
		require.False(t, w.accepts(hash, signature), flaw)
	}
}

func TestPermitsAndMessagesNeverStandInForEachOther(t *testing.T) {
	w := deploy(t)
	e := w.permit(payee, 1, nil)
	p, permitSignature := e.permit, e.signature
	digest, err := p.Digest()
	require.NoError(t, err)
	structHash := crypto.Keccak256Hash(
		common.FromHex("0xc9b0b9ae2da684ebdabf410d61b7a56935bff0fa4a926059abf894606ed05965"),
		word(p.Wallet.Big()), word(n(int64(p.ChainID))), word(p.Nonce), word(n(int64(p.Expiry))),
		word(p.Target.Big()), word(p.Value), p.CalldataHash[:], p.PolicyHash[:],
	)
	require.Equal(t, digest, crypto.Keccak256Hash([]byte{0x19, 1}, w.Call(w.at, walletABI.PackDOMAINSEPARATOR()), structHash[:]))

	for _, hash := range []common.Hash{digest, structHash} {
		require.False(t, w.accepts(hash, permitSignature))
		e.signature = w.signMessage(hash)
		w.refusesPermit(e, failure("InvalidSignature()"))
	}
}

func TestNoSignatureHoldsWhilePausedOrAfterTheSignerChanges(t *testing.T) {
	w, hash := deploy(t), common.Hash{1}
	signature := w.signMessage(hash)
	w.asOwner(walletABI.PackPause())
	require.False(t, w.accepts(hash, signature))
	w.asOwner(walletABI.PackUnpause())
	require.True(t, w.accepts(hash, signature))
	w.asOwner(walletABI.PackSetSigner(payee))
	require.False(t, w.accepts(hash, signature))
}
