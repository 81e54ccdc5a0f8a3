package frame

// maxReplyDepth is encoding/json's own limit.
const maxReplyDepth = 10_000

// Envelope is one reply of a node, with each member as written, or nil.
type Envelope struct {
	ID, Result, Error []byte
}

// Open takes a whole reply, or an array of them, apart in one pass. encoding/json takes two slow ones,
// which is a large part of what a send costs. The slices point into text.
func Open(text []byte) (replies []Envelope, batch bool, err error) {
	s := scanner{text: text, room: maxReplyDepth}
	one := func() bool {
		reply, ok := s.envelope()
		replies = append(replies, reply)
		return ok
	}
	batch, ok := s.message(one)
	if !ok {
		return nil, batch, ErrBadReply
	}
	return replies, batch, nil
}

func (s *scanner) envelope() (e Envelope, ok bool) {
	if s.peek() != '{' {
		return e, s.word("null") // which answers no call
	}
	ok = s.list('}', func() bool {
		key := s.key()
		if key == nil {
			return false
		}
		value := s.raw()
		switch string(unquote(key)) {
		case "id":
			e.ID = value
		case "result":
			e.Result = value
		case "error":
			e.Error = value
		}
		return value != nil
	})
	return e, ok
}
