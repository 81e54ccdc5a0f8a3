package control

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger/audit"
	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// maxPageBytes ends a page of a scan early, since one record may have megabytes.
const maxPageBytes = 1 << 20

// Options are the running server's store and the key that signs its log.
type Options struct {
	StorageURL string
	Store      kv.Store // open at StorageURL
	AuditKey   *audit.Key
	Log        *slog.Logger
}

// Serve answers commands until ctx ends, and returns once none is using the store. On PostgreSQL it
// only waits. It fails if the socket cannot be made; the server can do all else without it.
func Serve(ctx context.Context, o Options) error {
	if kv.IsPostgres(o.StorageURL) {
		<-ctx.Done()
		return nil
	}
	o.Log = cmp.Or(o.Log, slog.New(slog.DiscardHandler))
	listener, err := listen(o.StorageURL)
	if err != nil {
		return fmt.Errorf("make the control socket, without which audit and backup need the server stopped: %w", err)
	}
	defer os.Remove(filepath.Join(o.StorageURL, socketName))
	context.AfterFunc(ctx, func() { _ = listener.Close() })

	var commands sync.WaitGroup
	defer commands.Wait()
	for ctx.Err() == nil {
		conn, err := listener.Accept()
		if err == nil {
			commands.Go(func() { o.serve(newWire(ctx, conn)) })
			continue
		}
		select {
		case <-ctx.Done():
		case <-time.After(time.Second): // most likely out of descriptors, which passes
			o.Log.Warn("cannot accept on the control socket", "err", err)
		}
	}
	return nil
}

func (o Options) serve(w *wire) {
	defer w.close()
	var req request
	if w.in.Decode(&req) != nil {
		return
	}
	if err := o.perform(w, req); err != nil {
		_ = w.out.Encode(reply{Failure: err.Error()}) // fails only if the command has gone
	}
}

func (o Options) perform(w *wire, req request) error {
	if req.Protocol != protocol {
		return errors.New("the running server is of another release: run this command with the server's own binary")
	}
	switch req.Op {
	case opView:
		return o.Store.View(w.ctx, func(r kv.Reader) error { return serveView(w, r) })
	case opCheckpoint:
		text, err := o.AuditKey.Checkpoint(w.ctx, o.Store)
		if err != nil {
			return err
		}
		return w.out.Encode(reply{Value: []byte(text)})
	case opBackup:
		snapshot, err := kv.Backup(w.ctx, o.Store, chunks{w})
		if err != nil {
			return err
		}
		o.Log.Info("backed up the store", "records", snapshot.Records)
		return w.out.Encode(reply{Snapshot: &snapshot})
	}
	return fmt.Errorf("the server knows no operation %.40q", req.Op)
}

// serveView answers reads of one snapshot until the command hangs up.
func serveView(w *wire, r kv.Reader) (err error) {
	for answer := (reply{Now: r.Now()}); err == nil; {
		var req request
		if w.out.Encode(answer) != nil || w.in.Decode(&req) != nil {
			return nil
		}
		switch answer = (reply{}); req.Op {
		case opGet:
			answer.Value, err = r.Get(req.Key)
		case opScan:
			answer, err = scanPage(r, req)
		default:
			err = fmt.Errorf("a view cannot %.40q", req.Op)
		}
	}
	return err
}

func scanPage(r kv.Reader, req request) (page reply, err error) {
	size := 0
	err = r.Scan(req.Range, func(key string, value []byte) (bool, error) {
		if len(page.Records) >= req.Limit || size >= maxPageBytes {
			page.Next = key
			return false, nil
		}
		page.Records = append(page.Records, record{key, value})
		size += len(value)
		return true, nil
	})
	return page, err
}

// chunks sends each write as a reply.
type chunks struct{ *wire }

func (c chunks) Write(p []byte) (int, error) {
	if err := c.out.Encode(reply{Value: p}); err != nil {
		return 0, err
	}
	return len(p), nil
}
