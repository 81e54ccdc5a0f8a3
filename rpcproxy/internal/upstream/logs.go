package upstream

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/tidwall/gjson"
)

const (
	maxMissedLogBlocks = 1000
	maxToldBytes       = 2 << 20 // of logs kept to drop repeats and to retract after a reorg
)

// logBook is a log subscription's filter, and the logs that its subscriber was told lately.
type logBook struct {
	filter map[string]any
	told   []toldLog // oldest first
	keys   map[string]bool
	bytes  int
}

type toldLog struct {
	key   string
	block uint64
	text  []byte
}

func newLogBook(args []json.RawMessage) (*logBook, error) {
	var given map[string]json.RawMessage
	if len(args) > 0 && json.Unmarshal(args[0], &given) != nil {
		return nil, &NodeError{Code: -32602, Message: `fishnet: the filter of a logs subscription must be an object, as in {"address":"0x…"}`}
	}
	b := &logBook{filter: map[string]any{}, keys: map[string]bool{}}
	for _, name := range []string{"address", "topics"} {
		if value, ok := given[name]; ok {
			b.filter[name] = value
		}
	}
	return b, nil
}

func (b *logBook) fetch(ctx context.Context, p *Pool, from, to uint64) (logs []json.RawMessage, err error) {
	query := maps.Clone(b.filter)
	query["fromBlock"], query["toBlock"] = hexutil.Uint64(from), hexutil.Uint64(to)
	err = p.CallContext(ctx, &logs, "eth_getLogs", query)
	return logs, err
}

func readLog(text []byte) toldLog {
	log := toldLog{text: text}
	fields := gjson.GetManyBytes(text, "blockNumber", "blockHash", "transactionHash", "logIndex")
	log.block, _ = hexutil.DecodeUint64(fields[0].Str)
	if fields[1].Str != "" {
		log.key = fields[1].Str + fields[2].Str + fields[3].Str
	}
	return log
}

// admit notes a log, and returns its block and whether it is news.
func (b *logBook) admit(text []byte) (block uint64, news bool) {
	log := readLog(text)
	switch {
	case log.key == "":
	case gjson.GetBytes(text, "removed").Bool():
		b.forget(func(old toldLog) bool { return old.key == log.key })
	case b.keys[log.key]:
		return log.block, false
	default:
		b.told, b.keys[log.key], b.bytes = append(b.told, log), true, b.bytes+len(text)
		for b.bytes > maxToldBytes {
			delete(b.keys, b.told[0].key)
			b.bytes -= len(b.told[0].text)
			b.told[0], b.told = toldLog{}, b.told[1:]
		}
	}
	return log.block, true
}

func (b *logBook) forget(match func(toldLog) bool) (gone []toldLog) {
	b.told = slices.DeleteFunc(b.told, func(log toldLog) bool {
		if !match(log) {
			return false
		}
		delete(b.keys, log.key)
		b.bytes -= len(log.text)
		gone = append(gone, log)
		return true
	})
	return gone
}

// reconcile is given all the logs of a range of blocks. It retracts those told before that are no
// longer among them, and emits the new ones.
func (b *logBook) reconcile(logs []json.RawMessage, from, to uint64, emit func([]byte)) {
	current := make(map[string]bool, len(logs))
	for _, text := range logs {
		current[readLog(text).key] = true
	}
	for _, log := range b.forget(func(log toldLog) bool { return log.block >= from && log.block <= to && !current[log.key] }) {
		var fields map[string]json.RawMessage
		if json.Unmarshal(log.text, &fields) == nil {
			fields["removed"] = json.RawMessage("true")
			text, _ := json.Marshal(fields)
			emit(text)
		}
	}
	for _, text := range logs {
		if _, news := b.admit(text); news {
			emit(text)
		}
	}
}

func (f *follower) emitLogs(ctx context.Context, from uint64, head block, emit func([]byte)) error {
	span := min(head.number-from+1, maxMissedLogBlocks)
	for from = head.number + 1 - span; from <= head.number; {
		reached := mark{number: min(from+span-1, head.number)}
		logs, err := f.logs.fetch(ctx, f.pool, from, reached.number)
		if _, refused := errors.AsType[*NodeError](err); refused && span > 1 {
			span /= 2 // providers limit the range, each in its own words
			continue
		}
		if err != nil {
			return err
		}
		f.logs.reconcile(logs, from, reached.number, emit)
		if reached.number == head.number {
			reached.hash = head.hash
		}
		f.advance(reached)
		from = reached.number + 1
	}
	return nil
}
