package main

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"

	"github.com/fishnet-rpc/fishnet/contracts"
)

// chain mines one sender's transactions in the order of their nonces. Each succeeds and logs the
// wallet's event, but none is run, so that the stub takes little of the machine.
type chain struct {
	blockTime time.Duration

	mu      sync.Mutex
	blocks  []block
	byNonce map[uint64]*execution
	byHash  map[string]*execution
}

type block struct {
	number uint64
	time   time.Time
	mined  uint64 // transactions up to and including it
}

// execution is a call of the wallet's `execute`.
type execution struct {
	hash  string
	event string // the fields of its log
	block uint64 // 0 until it is mined
}

func newChain(blockTime time.Duration) *chain {
	c := &chain{blockTime: blockTime, byNonce: map[uint64]*execution{}, byHash: map[string]*execution{}}
	c.blocks = []block{{time: time.Now()}}
	return c
}

func quantity(n uint64) []byte { return fmt.Appendf(nil, `"%#x"`, n) }

// blockHash ends in the block's number.
func blockHash(number uint64) string { return fmt.Sprintf("0xb1%062x", number) }

var walletABI, _ = contracts.FishnetWalletMetaData.ParseABI() // the bindings are generated from it

func (c *chain) accept(raw string) ([]byte, error) {
	tx := new(types.Transaction)
	if err := tx.UnmarshalBinary(common.FromHex(raw)); err != nil {
		return nil, err
	}
	args, found := bytes.CutPrefix(tx.Data(), walletABI.Methods["execute"].ID)
	if !found || len(args) < 12*32 {
		return nil, errors.New("the stub takes only calls of execute")
	}
	// The words are target, value and the offset of data, and then the permit's fields.
	word := func(i int) []byte { return args[32*i : 32*(i+1)] }
	e := &execution{hash: tx.Hash().Hex(), event: fmt.Sprintf(`"address":"%#x","topics":["%s","%#x"],"data":"%#x%x%x"`,
		tx.To()[:], walletABI.Events["ActionExecuted"].ID, word(0), word(1), word(5), word(10))}

	c.mu.Lock()
	defer c.mu.Unlock()
	c.mine()
	if c.byNonce[tx.Nonce()] != nil {
		return nil, errors.New("already known")
	}
	c.byNonce[tx.Nonce()], c.byHash[e.hash] = e, e
	return fmt.Appendf(nil, "%q", e.hash), nil
}

// mine adds the blocks that have come due. The caller holds c.mu.
func (c *chain) mine() {
	for b := c.blocks[len(c.blocks)-1]; time.Since(b.time) >= c.blockTime; c.blocks = append(c.blocks, b) {
		b.number, b.time = b.number+1, b.time.Add(c.blockTime)
		for ; c.byNonce[b.mined] != nil; b.mined++ {
			c.byNonce[b.mined].block = b.number
		}
	}
}

// block returns the block with a number in hex. For anything else it returns the head.
func (c *chain) block(tag string) block {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.mine()
	if number, err := hexutil.DecodeUint64(tag); err == nil && number < uint64(len(c.blocks)) {
		return c.blocks[number]
	}
	return c.blocks[len(c.blocks)-1]
}

// count returns the sender's nonce as of a block's hash, or as of the head.
func (c *chain) count(hash string) uint64 {
	if number, err := strconv.ParseUint(strings.TrimPrefix(hash, "0xb1"), 16, 64); err == nil {
		return c.block(hexutil.EncodeUint64(number)).mined
	}
	return c.block("latest").mined
}

func (e *execution) place() string {
	return fmt.Sprintf(`"transactionHash":"%s","transactionIndex":"0x0","blockNumber":"%#x","blockHash":"%s"`, e.hash, e.block, blockHash(e.block))
}

func (e *execution) log() string {
	return "{" + e.event + "," + e.place() + `,"logIndex":"0x0","removed":false}`
}

func (c *chain) receipt(hash string) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.byHash[hash]
	if e == nil || e.block == 0 {
		return []byte("null")
	}
	return fmt.Appendf(nil, `{%s,"type":"0x2","status":"0x1","gasUsed":"0x186a0","cumulativeGasUsed":"0x186a0","effectiveGasPrice":"0x5f5e100","logsBloom":"0x%0512d","logs":[%s]}`,
		e.place(), 0, e.log())
}

func (c *chain) logs(fromTag, toTag string) []byte {
	from, to := c.block(fromTag), c.block(toTag)
	c.mu.Lock()
	defer c.mu.Unlock()
	var logs []string
	for nonce := c.blocks[max(from.number, 1)-1].mined; nonce < to.mined; nonce++ {
		logs = append(logs, c.byNonce[nonce].log())
	}
	return []byte("[" + strings.Join(logs, ",") + "]")
}
