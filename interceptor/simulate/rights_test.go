package simulate_test

import (
	"math/big"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/math"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/interceptor/decode"
	"github.com/fishnet-rpc/fishnet/internal/devnet/fixtures"
	"github.com/fishnet-rpc/fishnet/permits"
)

func TestApprovalUnderAnUnknownNameIsSeen(t *testing.T) {
	w := newWorld(t)
	w.everywhere(func(r rig) {
		require.Equal(r, list(decode.Approval{Token: w.usdc, Spender: stranger, Raw: math.MaxBig256, Unlimited: true}),
			r.ok(call(w.usdc, tokenABI.PackGrant(stranger, math.MaxBig256))).Approvals)
		require.Equal(r, 1, r.node.trips)
	})
}

func TestUsingUpAnAllowanceIsNoApprovalButALookalikeIs(t *testing.T) {
	w := newWorld(t)
	w.everywhere(func(r rig) {
		for _, taken := range []int64{0, 100, 500} {
			require.Empty(r, r.ok(call(w.trickster, tricksterABI.PackTake(w.odd, n(taken)))).Approvals)
		}
		require.Equal(r, list(decode.Approval{Token: w.odd, Spender: stranger, Raw: n(400)}),
			r.ok(call(w.odd, oddABI.PackApproveAndPay(stranger, n(400), n(100)))).Approvals)
	})
}

func TestApprovalThatIsPartlyUsedInTheSameBatchIsSeenOnce(t *testing.T) {
	w := newWorld(t)
	w.everywhere(func(r rig) {
		want := n(900)
		if !r.logs {
			want = n(800) // what is left of it
		}
		result := r.ok(call(w.odd, oddABI.PackApprove(w.trickster, n(900))), call(w.trickster, tricksterABI.PackTake(w.odd, n(100))))
		require.Equal(r, list(decode.Approval{Token: w.odd, Spender: w.trickster, Raw: want}), result.Approvals)
	})
}

func TestSpenderThatOnlyTheLogsNameIsSeen(t *testing.T) {
	w := newWorld(t)
	lowSpender := common.Address{19: 0x99} // looks like a small number
	w.everywhere(func(r rig) {
		if result := r.ok(call(w.usdc, tokenABI.PackGrant(lowSpender, n(5)))); r.logs {
			require.Equal(r, list(decode.Approval{Token: w.usdc, Spender: lowSpender, Raw: n(5)}), result.Approvals)
		}
	})
}

func TestWalletStillAnswersSignatureChecksInNestedCalldata(t *testing.T) {
	w := newWorld(t)
	word := func(b []byte) []byte { return common.LeftPadBytes(b, 32) }
	hash := func(text string) []byte { return crypto.Keccak256([]byte(text)) }
	w.everywhere(func(r rig) {
		id := n(1337)
		if r.node.Client == w.RPC {
			id = n(31337)
		}
		domain := crypto.Keccak256(hash("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"),
			hash("USD Coin"), hash("2"), word(id.Bytes()), word(w.usdc[:]))
		permit := crypto.Keccak256(hash("Permit(address owner,address spender,uint256 value,uint256 nonce,uint256 deadline)"),
			word(w.wallet[:]), word(stranger[:]), word([]byte{77}), word(nil), common.MaxHash[:])
		digest := permits.MessageDigest(w.wallet, id.Uint64(), crypto.Keccak256Hash([]byte{0x19, 1}, domain, permit))
		sig, err := crypto.Sign(digest[:], w.signer)
		require.NoError(r, err)

		use := tokenABI.PackPermit(w.wallet, stranger, n(77), math.MaxBig256, sig[64]+27, [32]byte(sig), [32]byte(sig[32:]))
		require.Equal(r, list(decode.Approval{Token: w.usdc, Spender: stranger, Raw: n(77)}),
			r.ok(call(w.trickster, tricksterABI.PackForward(w.usdc, use))).Approvals)
	})
}

func TestPermit2AllowanceIsSeenInTheLogs(t *testing.T) {
	w := newWorld(t)
	permit2 := w.place(common.FromHex(w.fromNPM("@uniswap/v4-periphery/lib/permit2/test/utils/DeployPermit2.sol", `hex"([0-9a-f]+)"`)))
	most := new(big.Int).Sub(math.BigPow(2, 160), n(1))
	approve := func(raw *big.Int) decode.Call {
		return call(permit2, encode("approve(address,address,uint160,uint48)", w.usdc[:], stranger[:], raw.Bytes(), nil))
	}
	w.everywhere(func(r rig) {
		if result := r.ok(approve(most), approve(n(0))); r.logs {
			require.Len(r, result.Approvals, 2)
			require.Equal(r, decode.Approval{Token: w.usdc, Spender: stranger, Raw: most, Unlimited: true}, result.Approvals[0])
			require.True(r, result.Approvals[1].Revokes)
		}
	})
}

func TestNFTsLeaveByIDAndAreNeverAmounts(t *testing.T) {
	w := newWorld(t)
	nft, multi := w.Deploy(fixtures.TestNFTMetaData.Bin, nil), w.Deploy(fixtures.TestMultiTokenMetaData.Bin, nil)
	w.Send(nft, nil, nftABI.PackMint(w.wallet, n(42)))
	w.Send(multi, nil, multiABI.PackMint(w.wallet, n(8), n(10)))
	w.Send(multi, nil, multiABI.PackMint(w.wallet, n(9), n(10)))
	w.everywhere(func(r rig) {
		for _, c := range []struct {
			calls []decode.Call
			left  []decode.NFT
		}{
			{list(call(nft, nftABI.PackGive(stranger, n(42)))), list(decode.NFT{Token: nft, ID: n(42)})},
			{list(call(nft, nftABI.PackGive(stranger, n(42))), call(nft, nftABI.PackMint(w.wallet, n(43)))), list(decode.NFT{Token: nft, ID: n(42)})},
			{list(call(multi, multiABI.PackSafeTransferFrom(w.wallet, stranger, n(8), n(1), nil))), list(decode.NFT{Token: multi, ID: n(8)})},
			{
				list(call(multi, multiABI.PackSafeBatchTransferFrom(w.wallet, stranger, list(n(8), n(9)), list(n(1), n(1)), nil))),
				list(decode.NFT{Token: multi, ID: n(8)}, decode.NFT{Token: multi, ID: n(9)}),
			},
			// These reach the wallet's own receive hooks.
			{list(call(nft, nftABI.PackMint(w.wallet, n(43))), call(multi, multiABI.PackMint(w.wallet, n(8), n(1)))), nil},
		} {
			result := r.ok(c.calls...)
			require.Equal(r, c.left, result.NFTs)
			require.Empty(r, result.Lost)
			require.Empty(r, result.Gained)
			require.Empty(r, result.Approvals)
			require.Equal(r, list(decode.Native), result.Touched)
		}

		for _, token := range list(nft, multi) {
			require.Equal(r, list(decode.Approval{Token: token, Spender: stranger, Unlimited: true}),
				r.ok(call(token, nftABI.PackSetApprovalForAll(stranger, true))).Approvals)
		}
		if result := r.ok(call(nft, nftABI.PackApprove(stranger, n(42)))); r.logs {
			require.Equal(r, list(decode.Approval{Token: nft, Spender: stranger}), result.Approvals)
		}
	})
}

func TestNFTWhoseIDIsNotInTheCalldataIsSeenByItsCount(t *testing.T) {
	w := newWorld(t)
	nft := w.Deploy(fixtures.TestNFTMetaData.Bin, nil)
	market := w.place(calling(nft, 0, nftABI.PackTransferFrom(w.wallet, stranger, n(42))))
	w.Send(nft, nil, nftABI.PackMint(w.wallet, n(42)))
	w.asWallet(call(nft, nftABI.PackSetApprovalForAll(market, true)))
	w.everywhere(func(r rig) {
		want := decode.NFT{Token: nft}
		if r.logs {
			want.ID = n(42)
		}
		require.Equal(r, list(want), r.ok(call(market, encode("sell(address)", nft[:]))).NFTs)
	})
}
