package permits

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"testing"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/stretchr/testify/require"

	"github.com/fishnet-rpc/fishnet/contracts"
	"github.com/fishnet-rpc/fishnet/internal/testchain"
)

var twoTo256 = new(big.Int).Lsh(big.NewInt(1), 256)

func samplePermit() Permit {
	return Permit{
		Wallet:       common.HexToAddress("0x00000000000000000000000000000000000000Aa"),
		ChainID:      8453,
		Nonce:        big.NewInt(7),
		Expiry:       1800000300,
		Target:       common.HexToAddress("0x00000000000000000000000000000000000000bB"),
		Value:        big.NewInt(1000),
		CalldataHash: common.HexToHash("0xcc"),
		PolicyHash:   common.HexToHash("0xdd"),
	}
}

// generator makes the same cases on every run, with numbers of every length and at both limits.
type generator struct{ *rand.ChaCha8 }

func newGenerator() generator { return generator{rand.NewChaCha8([32]byte{1})} }

func (g generator) bytes(n uint64) []byte {
	random := make([]byte, n)
	_, _ = g.Read(random)
	return random
}

func (g generator) number(bits uint64) *big.Int {
	switch g.Uint64() % 8 {
	case 0:
		return new(big.Int)
	case 1:
		return new(big.Int).SetBytes(bytes.Repeat([]byte{0xff}, int(bits/8)))
	default:
		return new(big.Int).SetBytes(g.bytes(1 + g.Uint64()%(bits/8)))
	}
}

func (g generator) permit() Permit {
	return Permit{
		Wallet: common.BigToAddress(g.number(160)), ChainID: g.number(64).Uint64(),
		Nonce: g.number(256), Expiry: g.number(48).Uint64(),
		Target: common.BigToAddress(g.number(160)), Value: g.number(256),
		CalldataHash: common.BigToHash(g.number(256)), PolicyHash: common.BigToHash(g.number(256)),
	}
}

func TestTypeHashIsThePublishedOne(t *testing.T) {
	require.Equal(t, "0xc9b0b9ae2da684ebdabf410d61b7a56935bff0fa4a926059abf894606ed05965", permitType.Hex())
}

func TestDigestsAgreeWithViem(t *testing.T) {
	t.Parallel()
	g := newGenerator()
	var permits []Permit
	var inputs []map[string]any
	for range 300 {
		p := g.permit()
		permits = append(permits, p)
		inputs = append(inputs, map[string]any{
			"wallet": p.Wallet, "chainId": fmt.Sprint(p.ChainID), "nonce": p.Nonce.String(), "expiry": fmt.Sprint(p.Expiry),
			"target": p.Target, "value": p.Value.String(), "calldataHash": p.CalldataHash, "policyHash": p.PolicyHash,
		})
	}
	input, err := json.Marshal(inputs)
	require.NoError(t, err)
	viem := exec.CommandContext(t.Context(), "node", "testdata/viem-digests.mjs")
	viem.Stdin, viem.Stderr = bytes.NewReader(input), os.Stderr
	output, err := viem.Output()
	require.NoError(t, err, "this needs node and `npm ci`")
	var want []struct{ Permit, Message common.Hash }
	require.NoError(t, json.Unmarshal(output, &want))
	require.Len(t, want, len(permits))

	for i, p := range permits {
		digest, err := p.Digest()
		require.NoError(t, err)
		require.Equal(t, want[i].Permit, digest, "%+v", p)
		require.Equal(t, want[i].Message, MessageDigest(p.Wallet, p.ChainID, p.CalldataHash), "%+v", p)
	}
}

func TestTheWalletAcceptsSignaturesOverOurDigests(t *testing.T) {
	t.Parallel()
	chain := testchain.Start(t)
	key, signer := testchain.NewKey(t)
	binding := contracts.NewFishnetWallet()
	wallet := chain.Deploy(contracts.FishnetWalletMetaData.Bin, binding.PackConstructor(chain.Accounts[0], signer))
	chain.Fund(wallet, new(big.Int).Lsh(big.NewInt(1), 200))
	sign := func(digest common.Hash) []byte {
		signature, err := crypto.Sign(digest[:], key)
		require.NoError(t, err)
		signature[64] += 27
		return signature
	}
	g := newGenerator()

	t.Run("execute pays each generated permit", func(t *testing.T) {
		chain := chain.With(t)
		for range 20 {
			data := g.bytes(g.Uint64() % 100)
			p := Permit{
				Wallet: wallet, ChainID: chain.ID,
				Nonce: new(big.Int).SetBytes(g.bytes(32)), Expiry: maxExpiry - g.number(40).Uint64(),
				Target: common.Address(g.bytes(20)), Value: g.number(128),
				CalldataHash: crypto.Keccak256Hash(data), PolicyHash: common.BigToHash(g.number(256)),
			}
			digest, err := p.Digest()
			require.NoError(t, err)
			chain.Send(wallet, nil, binding.PackExecute(p.Target, p.Value, data, contracts.FishnetWalletFishnetPermit{
				Wallet: p.Wallet, ChainId: p.ChainID, Nonce: p.Nonce, Expiry: new(big.Int).SetUint64(p.Expiry),
				Target: p.Target, Value: p.Value, CalldataHash: p.CalldataHash, PolicyHash: p.PolicyHash,
			}, sign(digest)))
			require.Equal(t, p.Value.String(), chain.Balance(p.Target).String())
		}
	})

	t.Run("isValidSignature takes only this wallet's digest on this chain", func(t *testing.T) {
		chain := chain.With(t)
		hash := common.Hash(g.bytes(32))
		answer := func(digest common.Hash) string {
			return common.Bytes2Hex(chain.Call(wallet, binding.PackIsValidSignature(hash, sign(digest)))[:4])
		}
		require.Equal(t, "1626ba7e", answer(MessageDigest(wallet, chain.ID, hash)))
		require.Equal(t, "ffffffff", answer(MessageDigest(wallet, chain.ID+1, hash)))
		require.Equal(t, "ffffffff", answer(MessageDigest(signer, chain.ID, hash)))
		require.Equal(t, "ffffffff", answer(hash))
	})
}

func TestAFieldOutOfRangeIsRefusedNotClamped(t *testing.T) {
	approver := newTestApprover(t, newP256(t))
	for want, spoil := range map[string]func(*Permit){
		"expiry 281474976710656 does not fit uint48":      func(p *Permit) { p.Expiry = 1 << 48 },
		"expiry 18446744073709551615 does not fit uint48": func(p *Permit) { p.Expiry = math.MaxUint64 },
		"value has 257 bits":                              func(p *Permit) { p.Value = twoTo256 },
		"value -1 is negative":                            func(p *Permit) { p.Value = big.NewInt(-1) },
		"value is missing":                                func(p *Permit) { p.Value = nil },
		"nonce has 257 bits":                              func(p *Permit) { p.Nonce = twoTo256 },
		"nonce -1 is negative":                            func(p *Permit) { p.Nonce = big.NewInt(-1) },
		"nonce is missing":                                func(p *Permit) { p.Nonce = nil },
	} {
		p := samplePermit()
		spoil(&p)
		digest, err := p.Digest()
		require.ErrorContains(t, err, want)
		require.Zero(t, digest)
		_, err = approver.ApprovePermit(t.Context(), p, issued)
		require.ErrorContains(t, err, want)
	}
}

func BenchmarkDigest(b *testing.B) {
	p := samplePermit()
	for b.Loop() {
		_, _ = p.Digest()
	}
}
