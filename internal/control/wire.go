package control

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// protocol is raised when a command and a server of different releases would misread each other.
const protocol = 1

type operation string

const (
	opView       operation = "view" // holds one snapshot for the gets and scans that follow
	opGet        operation = "get"
	opScan       operation = "scan"
	opCheckpoint operation = "checkpoint"
	opBackup     operation = "backup"
)

type request struct {
	Protocol int
	Op       operation
	Key      string
	Range    kv.Range
	Limit    int
}

type reply struct {
	Failure  string
	Now      time.Time
	Value    []byte
	Records  []record
	Next     string       // where a scan goes on; empty at its end
	Snapshot *kv.Snapshot // ends a backup, whose bytes came as the Value of the replies before
}

type record struct {
	Key   string
	Value []byte
}

// wire is either end of a connection. It is cut when its context ends.
type wire struct {
	ctx  context.Context
	conn net.Conn
	out  *gob.Encoder
	in   *gob.Decoder
	stop func() bool
}

func newWire(ctx context.Context, conn net.Conn) *wire {
	return &wire{ctx, conn, gob.NewEncoder(conn), gob.NewDecoder(conn), context.AfterFunc(ctx, func() { _ = conn.Close() })}
}

func (w *wire) close() {
	w.stop()
	_ = w.conn.Close()
}

func (w *wire) ask(req request) (reply, error) {
	req.Protocol = protocol
	if err := w.out.Encode(req); err != nil {
		return reply{}, w.lost(err)
	}
	return w.await()
}

func (w *wire) await() (r reply, err error) {
	if err := w.in.Decode(&r); err != nil {
		return reply{}, w.lost(err)
	}
	if r.Failure != "" {
		return reply{}, errors.New(r.Failure)
	}
	return r, nil
}

func (w *wire) lost(cause error) error {
	if err := w.ctx.Err(); err != nil {
		return err
	}
	return fmt.Errorf("the server stopped answering (%w): run the command again", cause)
}
