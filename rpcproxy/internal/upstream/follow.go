package upstream

import (
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/rpc"
	"github.com/tidwall/gjson"
)

const (
	maxMarks       = 128 // how many blocks back a reorg is noticed
	maxMissedHeads = 128
)

var errNoBlock = fault("the node lacks a block that it announced")

// block is a block's place in the chain, and its header as newHeads shows it.
type block struct {
	number       uint64
	hash, parent string
	header       []byte
}

// UnmarshalJSON reads the result of eth_getBlockByNumber.
func (b *block) UnmarshalJSON(text []byte) error {
	parsed := gjson.ParseBytes(text)
	number, err := hexutil.DecodeUint64(parsed.Get("number").Str)
	if err != nil {
		return errNoBlock
	}
	*b = block{number: number, hash: parsed.Get("hash").Str, parent: parsed.Get("parentHash").Str, header: []byte{'{'}}
	for key, value := range parsed.ForEach {
		if !slices.Contains([]string{"transactions", "uncles", "withdrawals"}, key.Str) {
			b.header = append(b.header, key.Raw+":"+value.Raw+","...)
		}
	}
	b.header[len(b.header)-1] = '}'
	return nil
}

// tip shares one look at the latest block between all the subscriptions that poll.
type tip struct {
	mu    sync.Mutex
	block block
	at    time.Time
}

func (p *Pool) latest(ctx context.Context, fresh bool) (block, error) {
	p.tip.mu.Lock()
	cached, age := p.tip.block, time.Since(p.tip.at)
	if !fresh && age < p.options.PollEvery/2 && cached.header != nil {
		p.tip.mu.Unlock()
		return cached, nil
	}
	p.tip.at = time.Now()
	p.tip.mu.Unlock()

	var b block
	if err := p.CallContext(ctx, &b, "eth_getBlockByNumber", "latest", false); err != nil {
		return b, err
	}
	p.tip.mu.Lock()
	p.tip.block = b
	p.tip.mu.Unlock()
	return b, nil
}

// mark is a block up to which a subscriber has been told everything. Its hash may be unknown.
type mark struct {
	number uint64
	hash   string
}

// follower keeps a subscriber's place in the chain, whichever way its events arrive.
type follower struct {
	pool  *Pool
	marks []mark   // rising
	logs  *logBook // nil when following heads
}

// newFollower returns nil for a kind that cannot be polled.
func newFollower(p *Pool, kind string, args []json.RawMessage) (*follower, error) {
	switch kind {
	case "newHeads":
		return &follower{pool: p}, nil
	case "logs":
		logs, err := newLogBook(args)
		return &follower{pool: p, logs: logs}, err
	}
	return nil, nil
}

func (f *follower) start(ctx context.Context) error {
	head, err := f.pool.latest(ctx, true)
	if err == nil {
		// Without its hash: a node may yet push this block, and that would be no repeat.
		f.marks = []mark{{number: head.number}}
	}
	return err
}

// check has the node look at the filter, so that a bad one is refused and not polled in silence.
func (f *follower) check(ctx context.Context) error {
	if f.logs == nil {
		return nil
	}
	_, err := f.logs.fetch(ctx, f.pool, f.marks[0].number, f.marks[0].number)
	return err
}

// advance moves to m, forgetting the marks that it replaces.
func (f *follower) advance(m mark) {
	f.marks = slices.DeleteFunc(f.marks, func(old mark) bool { return old.number >= m.number })
	f.marks = append(f.marks[max(0, len(f.marks)-maxMarks):], m)
}

// admit notes a pushed event and says whether it is news.
func (f *follower) admit(event []byte) bool {
	if f.logs != nil {
		number, news := f.logs.admit(event)
		if news && number > 0 {
			f.advance(mark{number: number - 1}) // the rest of its block may be still to come
		}
		return news
	}
	number, err := hexutil.DecodeUint64(gjson.GetBytes(event, "number").Str)
	m := mark{number, gjson.GetBytes(event, "hash").Str}
	if m.hash != "" && slices.Contains(f.marks, m) {
		return false
	}
	if err == nil {
		f.advance(m)
	}
	return true
}

// catchUp emits what happened between the last mark and the latest block.
func (f *follower) catchUp(ctx context.Context, fresh bool, emit func([]byte)) error {
	if len(f.marks) == 0 {
		return f.start(ctx)
	}
	head, err := f.pool.latest(ctx, fresh)
	if err != nil {
		return err
	}
	replaced := slices.ContainsFunc(f.marks, func(m mark) bool { return m.number == head.number && m.hash != "" && m.hash != head.hash })
	if head.number <= f.marks[len(f.marks)-1].number && !replaced {
		return nil
	}
	from, err := f.firstUntold(ctx, head)
	if err != nil {
		return err
	}
	if f.logs != nil {
		return f.emitLogs(ctx, from, head, emit)
	}
	return f.emitHeads(ctx, from, head, emit)
}

// firstUntold returns the block after the newest mark that is still on the chain.
func (f *follower) firstUntold(ctx context.Context, head block) (uint64, error) {
	for _, m := range slices.Backward(f.marks) {
		if m.number >= head.number {
			continue
		}
		actual := block{hash: head.parent}
		if m.hash != "" && m.number+1 < head.number {
			if err := f.pool.CallContext(ctx, &actual, "eth_getBlockByNumber", hexutil.Uint64(m.number), false); err != nil {
				return 0, err
			}
		}
		if m.hash == "" || m.hash == actual.hash {
			return m.number + 1, nil
		}
	}
	return f.marks[0].number, nil
}

func (f *follower) emitHeads(ctx context.Context, from uint64, head block, emit func([]byte)) error {
	missed := make([]block, min(head.number-from, maxMissedHeads))
	batch := make([]rpc.BatchElem, len(missed))
	for i := range missed {
		number := hexutil.Uint64(head.number - uint64(len(missed)-i)) //nolint:gosec // positive
		batch[i] = rpc.BatchElem{Method: "eth_getBlockByNumber", Args: []any{number, false}, Result: &missed[i]}
	}
	if err := f.pool.BatchCallContext(ctx, batch); err != nil {
		return err
	}
	for i, b := range append(missed, head) {
		if i < len(batch) && batch[i].Error != nil {
			return batch[i].Error
		}
		f.advance(mark{b.number, b.hash})
		emit(b.header)
	}
	return nil
}
