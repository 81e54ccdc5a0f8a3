package upstream

import (
	"bytes"
	"errors"
	"io"
	"sync"

	"github.com/klauspost/compress/gzip"

	"github.com/fishnet-rpc/fishnet/rpcproxy/internal/frame"
)

const (
	headSize = 64 << 10
	// glanceSize is how far into a reply "result" must appear for it to pass without a closer look.
	glanceSize = 128
	// maxWhole bounds a reply that Fishnet itself has to hold.
	maxWhole = 128 << 20
)

var (
	heads   = sync.Pool{New: func() any { return new([headSize]byte) }}
	gunzips = sync.Pool{New: func() any { return new(gzip.Reader) }}
)

// Reply is a node's answer: Head, followed by Rest if that is not nil. It must be closed.
type Reply struct {
	Head   []byte
	Rest   io.Reader
	Length int  // of Head and Rest together; -1 if unknown
	Gzip   bool // still compressed, which only Request.KeepGzip allows
	Result bool // a single reply that is known to hold a result

	from   *node
	link   *link
	buffer *[headSize]byte
	gunzip *gzip.Reader
}

// read takes in the head of a response.
func (r *Reply) read(from response, keepGzip bool) error {
	r.buffer = heads.Get().(*[headSize]byte)
	r.Length = from.length
	if err := r.fill(r.link); err != nil || !from.gzip {
		r.Result = holdsResult(r.Head)
		return err
	}
	r.gunzip = gunzips.Get().(*gzip.Reader)
	if keepGzip && r.gunzip.Reset(bytes.NewReader(r.Head)) == nil {
		glance := make([]byte, glanceSize)
		if n, _ := io.ReadFull(r.gunzip, glance); holdsResult(glance[:n]) {
			r.Gzip, r.Result = true, true
			return nil
		}
	}
	var packed io.Reader = bytes.NewReader(bytes.Clone(r.Head))
	if r.Rest != nil {
		packed = io.MultiReader(packed, r.Rest)
	}
	if err := r.gunzip.Reset(packed); err != nil {
		return frame.ErrBadReply
	}
	r.Length = -1
	err := r.fill(r.gunzip)
	r.Result = holdsResult(r.Head)
	return err
}

func (r *Reply) fill(from io.Reader) error {
	n, err := readSome(from, r.buffer[:])
	r.Head, r.Rest = r.buffer[:n], from
	if errors.Is(err, io.EOF) {
		r.Rest, r.Length = nil, n
		return nil
	}
	return err
}

// readSome fills p, and unlike io.ReadFull tells a clean end (io.EOF) from a reply that was cut off.
func readSome(from io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		more, err = from.Read(p[n:])
		n += more
	}
	return n, err
}

func holdsResult(head []byte) bool {
	head = head[:min(len(head), glanceSize)]
	return len(head) > 0 && head[0] == '{' && bytes.Contains(head, []byte(`"result"`)) && !bytes.Contains(head, []byte(`"error"`))
}

// slurp moves Rest into Head.
func (r *Reply) slurp() error {
	if r.Rest == nil {
		return nil
	}
	whole, err := io.ReadAll(io.LimitReader(io.MultiReader(bytes.NewReader(r.Head), r.Rest), maxWhole+1))
	if len(whole) > maxWhole {
		return faultf("the reply is larger than %d MiB", maxWhole>>20)
	}
	r.Head, r.Rest, r.Length = whole, nil, len(whole)
	return err
}

// WriteTo copies the reply as it is. It overwrites Head.
func (r *Reply) WriteTo(w io.Writer) (int64, error) {
	written, err := w.Write(r.Head)
	total := int64(written)
	for r.Rest != nil && err == nil {
		if err = r.fill(r.Rest); err == nil && len(r.Head) > 0 {
			written, err = w.Write(r.Head)
			total += int64(written)
		}
	}
	return total, err
}

// Mask hides the node's URL in one reply object cut from this Reply, if it is an error.
func (r *Reply) Mask(object []byte) {
	if !holdsResult(object) {
		r.from.mask(object)
	}
}

func (r *Reply) releaseLink() {
	if r.link != nil {
		r.link.release()
		r.link = nil
	}
}

// Close frees the reply. It may be called on nil, and more than once.
func (r *Reply) Close() {
	if r == nil {
		return
	}
	r.releaseLink()
	if r.buffer != nil {
		heads.Put(r.buffer)
	}
	if r.gunzip != nil {
		gunzips.Put(r.gunzip)
	}
	*r = Reply{}
}
