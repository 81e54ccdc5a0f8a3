package relay

import (
	"math/big"
	"slices"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/rpc"
)

// rollupCosts is what an L2 charges for posting a sample of sampleSize bytes that do not compress.
// Other sizes are scaled from it, so one reading serves every send.
type rollupCosts struct {
	gas hexutil.Bytes // Arbitrum counts it in gas
	fee hexutil.Bytes // the OP Stack takes it in wei, beside the gas
}

const (
	sampleSize   = 512
	envelopeSize = 160 // a transaction's fields other than its data
)

var (
	arbitrumChains = []uint64{42161, 42170, 421614}
	opStackChains  = []uint64{10, 130, 480, 8453, 57073, 84532, 7777777, 11155420}

	nodeInterface  = common.HexToAddress("0xC8")
	gasPriceOracle = common.HexToAddress("0x420000000000000000000000000000000000000F")

	askL1Gas = slices.Concat(selector("gasEstimateL1Component(address,bool,bytes)"), burnTargetWord, word(0), word(96), word(sampleSize), noise())
	askL1Fee = slices.Concat(selector("getL1FeeUpperBound(uint256)"), word(sampleSize))

	burnTargetWord = common.LeftPadBytes(burnTarget[:], 32)
)

func (c *rollupCosts) calls(chainID uint64) []rpc.BatchElem {
	switch {
	case slices.Contains(arbitrumChains, chainID):
		return []rpc.BatchElem{element(&c.gas, "eth_call", view(nodeInterface, askL1Gas), "latest")}
	case slices.Contains(opStackChains, chainID):
		return []rpc.BatchElem{element(&c.fee, "eth_call", view(gasPriceOracle, askL1Fee), "latest")}
	}
	return nil
}

// scale turns the first word of an answer into the cost of dataSize bytes, doubled because L1 prices
// move. A development node under an L2's chain id answers nothing, which counts as 0.
func scale(answer []byte, dataSize int) *big.Int {
	cost := new(big.Int).SetBytes(answer[:min(len(answer), 32)])
	cost.Mul(cost, big.NewInt(int64(2*(dataSize+envelopeSize))))
	return cost.Div(cost, big.NewInt(sampleSize))
}

func selector(signature string) []byte {
	return crypto.Keccak256([]byte(signature))[:4]
}

func word(n int64) []byte {
	return common.BigToHash(big.NewInt(n)).Bytes()
}

func noise() (sample []byte) {
	for len(sample) < sampleSize {
		sample = append(sample, crypto.Keccak256(sample)...)
	}
	return sample
}
