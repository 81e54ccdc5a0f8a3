package main

import (
	"errors"
	"strings"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/pb"
	"github.com/dgraph-io/ristretto/v2/z"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const (
	auditHead = "audit/head" // the one record that is read back and written again
	loadStep  = 4 << 20
)

// loader writes a new store's tables directly, as compaction would leave them. That is many times
// quicker than commits. The keys of each directory, such as "decision/", must come in order.
type loader struct {
	kv.Tx // nil: audit.Append needs only Get and Set

	db      *badger.DB
	writer  *badger.StreamWriter
	buffer  *z.Buffer
	streams map[string]uint32
	head    []byte
	err     error
}

func newLoader(dir string) (*loader, error) {
	db, err := badger.Open(kv.BadgerOptions(dir))
	if err != nil {
		return nil, err
	}
	l := &loader{db: db, writer: db.NewStreamWriter(), buffer: z.NewBuffer(2*loadStep, "bench"), streams: map[string]uint32{}}
	if err := l.writer.Prepare(); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return l, nil
}

func (l *loader) Get(key string) ([]byte, error) {
	if key != auditHead {
		return nil, errors.New("the loader cannot read " + key)
	}
	return l.head, l.err
}

func (l *loader) Set(key string, value []byte) {
	if key == auditHead {
		l.head = value
	} else {
		l.add(key, value)
	}
}

func (l *loader) add(key string, value []byte) {
	directory := key[:strings.LastIndexByte(key, '/')+1]
	if l.streams[directory] == 0 {
		l.streams[directory] = uint32(len(l.streams) + 1)
	}
	badger.KVToBuffer(&pb.KV{Key: []byte(key), Value: value, Version: 1, StreamId: l.streams[directory]}, l.buffer)
	if l.buffer.LenNoPadding() > loadStep {
		l.flush()
	}
}

func (l *loader) flush() {
	if l.err == nil {
		l.err = l.writer.Write(l.buffer)
	}
	l.buffer.Reset()
}

func (l *loader) close() error {
	l.add(auditHead, l.head)
	l.flush()
	return errors.Join(l.err, l.writer.Flush(), l.buffer.Release(), l.db.Close())
}
