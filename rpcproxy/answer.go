package rpcproxy

import (
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/upstream"
)

// answer is what goes back for a message: a text, a stream, or for notifications nothing.
// It must be closed, and as an HTTP body fasthttp does that.
type answer struct {
	text   []byte
	stream func(io.Writer) error
	length int // of the stream; -1 if unknown
	gzip   bool
	reply  *upstream.Reply // that text or stream draws on
}

// passOn makes an answer of a node's reply as it is.
func passOn(reply *upstream.Reply) answer {
	a := answer{reply: reply, gzip: reply.Gzip, length: reply.Length}
	if reply.Rest == nil {
		a.text = reply.Head
		return a
	}
	a.stream = func(w io.Writer) error {
		_, err := reply.WriteTo(w)
		return err
	}
	return a
}

func (a answer) writeTo(w io.Writer) error {
	if a.stream != nil {
		return a.stream(w)
	}
	_, err := w.Write(a.text)
	return err
}

func (a answer) close() { a.reply.Close() }

var gzips = sync.Pool{New: func() any {
	w, _ := gzip.NewWriterLevel(nil, gzip.BestSpeed) // fails only for an unknown level
	return w
}}

func (a answer) compressed() answer {
	return answer{reply: a.reply, gzip: true, length: -1, stream: func(w io.Writer) error {
		zipper := gzips.Get().(*gzip.Writer)
		defer gzips.Put(zipper)
		zipper.Reset(w)
		if err := a.writeTo(zipper); err != nil {
			return err
		}
		return zipper.Close()
	}}
}

// streamedBody has fasthttp run an answer's stream on the connection's own goroutine.
type streamedBody struct {
	answer  answer
	written int64
	to      io.Writer
}

func (b *streamedBody) SupportsBodyWriteTo() bool { return true }
func (b *streamedBody) Read([]byte) (int, error)  { return 0, io.ErrNoProgress } // fasthttp uses WriteTo
func (b *streamedBody) Close() error              { b.answer.close(); return nil }

func (b *streamedBody) WriteTo(w io.Writer) (int64, error) {
	b.to = w
	err := b.answer.stream(b)
	return b.written, err
}

func (b *streamedBody) Write(p []byte) (int, error) {
	n, err := b.to.Write(p)
	b.written += int64(n)
	return n, err
}
