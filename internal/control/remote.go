package control

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

// Most scans want a few records and some want all, so pages start small and grow.
const (
	firstPage = 16
	lastPage  = 1024
)

// remote is the store of the server that runs on a directory.
type remote struct{ dir string }

// start opens a connection for one operation, and returns the first reply.
func (r remote) start(ctx context.Context, op operation) (*wire, reply, error) {
	w, err := dial(ctx, r.dir)
	if err != nil {
		return nil, reply{}, fmt.Errorf("the server stopped answering (%w): run the command again", err)
	}
	first, err := w.ask(request{Op: op})
	if err != nil {
		w.close()
		return nil, reply{}, err
	}
	return w, first, nil
}

func (r remote) View(ctx context.Context, read func(kv.Reader) error) error {
	w, first, err := r.start(ctx, opView)
	if err != nil {
		return err
	}
	defer w.close()
	return read(view{w, first.Now})
}

func (remote) Update(context.Context, func(kv.Tx) error) error {
	return errors.New("a running server's store is read-only to commands")
}

func (remote) Close() error { return nil }

// view is a snapshot that the server holds for as long as the connection lasts.
type view struct {
	*wire
	now time.Time
}

func (v view) Now() time.Time { return v.now }

func (v view) Get(key string) ([]byte, error) {
	answer, err := v.ask(request{Op: opGet, Key: key})
	return answer.Value, err
}

func (v view) Scan(keys kv.Range, visit func(key string, value []byte) (bool, error)) error {
	for limit := firstPage; ; limit = min(4*limit, lastPage) {
		page, err := v.ask(request{Op: opScan, Range: keys, Limit: limit})
		if err != nil {
			return err
		}
		for _, r := range page.Records {
			if more, err := visit(r.Key, r.Value); !more || err != nil {
				return err
			}
		}
		if keys.From = page.Next; page.Next == "" {
			return nil
		}
	}
}
