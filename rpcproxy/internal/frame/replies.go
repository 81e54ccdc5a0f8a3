package frame

import (
	"bytes"
	"errors"
	"io"
)

// ErrBadReply means that a node sent something other than reply objects.
var ErrBadReply = errors.New("not a JSON-RPC reply")

const maxNodeID = 256

// Replies walks over one reply object, or an array of them, in constant memory.
// It follows strings and brackets and does not otherwise check the JSON.
type Replies struct {
	window  []byte // read and not yet consumed
	buffer  []byte
	rest    io.Reader
	started bool
	array   bool
}

// NewReplies reads head, then rest if that is not nil. It then reuses head as its buffer.
func NewReplies(head []byte, rest io.Reader) *Replies {
	return &Replies{window: head, buffer: head, rest: rest}
}

func (r *Replies) fill() error {
	for len(r.window) == 0 {
		if r.rest == nil {
			return io.ErrUnexpectedEOF
		}
		n, err := r.rest.Read(r.buffer)
		r.window = r.buffer[:n]
		if errors.Is(err, io.EOF) {
			r.rest = nil
		} else if err != nil {
			return err
		}
	}
	return nil
}

// Next moves to the next reply, which must then be consumed by Copy. It returns false at the end.
func (r *Replies) Next() (bool, error) {
	if r.started && !r.array {
		return false, nil
	}
	for ; ; r.window = r.window[1:] {
		if err := r.fill(); err != nil {
			return false, err
		}
		switch c := r.window[0]; {
		case c == '{':
			r.started = true
			return true, nil
		case c == '[' && !r.started:
			r.started, r.array = true, true
		case c == ']' && r.array:
			return false, nil
		case c == ',' && r.array, isSpace(c):
		default:
			return false, ErrBadReply
		}
	}
}

// Copy writes the current reply to w with its id replaced by rename(id).
func (r *Replies) Copy(w io.Writer, rename func(id []byte) []byte) error {
	c := copier{w: w, rename: rename}
	for !c.done && c.err == nil {
		if err := r.fill(); err != nil {
			return err
		}
		r.window = r.window[c.feed(r.window):]
	}
	return c.err
}

// copier is the state of one Copy between windows.
type copier struct {
	w      io.Writer
	rename func([]byte) []byte
	err    error
	done   bool

	depth             int
	inString, escaped bool
	name              [3]byte // the start of the last string
	nameLength        int
	inID              bool
	id                []byte
}

// feed consumes text up to the end of the reply and returns how much that was.
func (c *copier) feed(text []byte) int {
	from, i := 0, 0
	for ; i < len(text) && !c.done; i++ {
		if c.inString {
			i += c.skipString(text[i:])
			continue
		}
		b := text[i]
		if c.inID && c.depth == 1 && (b == ',' || b == '}') {
			c.emit(text[from:i])
			from, c.inID = i, false
			c.emit(c.rename(bytes.TrimSpace(c.id)))
			c.id = c.id[:0]
		}
		switch b {
		case '"':
			c.inString, c.nameLength = true, 0
		case '{', '[':
			c.depth++
		case '}', ']':
			c.depth--
			c.done = c.depth == 0
		case ':':
			if c.depth == 1 && string(c.name[:c.nameLength]) == "id" {
				c.emit(text[from : i+1])
				from, c.inID = i+1, true
			}
		}
	}
	c.emit(text[from:i])
	return i
}

// skipString returns the index of the last byte of text that belongs to the open string.
func (c *copier) skipString(text []byte) int {
	if c.escaped {
		c.escaped = false
		return 0
	}
	end := stringEnd(text)
	if end < 0 {
		c.nameLength += copy(c.name[c.nameLength:], text)
		c.escaped = endsInEscape(text)
		return len(text) - 1
	}
	c.nameLength += copy(c.name[c.nameLength:], text[:end])
	c.inString = false
	return end
}

func (c *copier) emit(text []byte) {
	switch {
	case c.err != nil || len(text) == 0:
	case !c.inID:
		_, c.err = c.w.Write(text)
	case len(c.id)+len(text) > maxNodeID:
		c.err = ErrBadReply
	default:
		c.id = append(c.id, text...)
	}
}
