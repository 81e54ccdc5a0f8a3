package rpcproxy

import (
	"strconv"
	"sync"
	"time"
)

const (
	// onePacket is the size up to which an answer and a ping travel in one TCP segment.
	onePacket = 1024
	// pongWait is how long a connection has to show that it is alive.
	pongWait = 3 * time.Second
)

// receipts learns which answers a client has. A successful write proves nothing, so each answer to a
// send goes out with a numbered ping, and the pong is its receipt.
type receipts struct {
	mu      sync.Mutex
	last    uint64
	awaited []receipt     // by rising number
	pong    chan struct{} // closed at the next pong; nil if nobody waits for one
	pongDue time.Time     // kept until then, so that a batch of replays waits once
}

type receipt struct {
	number uint64
	claims []*claim
}

// writeWithReceipt needs s.writing held, so that numbers rise in the order of the answers.
func (s *session) writeWithReceipt(a answer, claims []*claim) error {
	r := &s.receipts
	r.mu.Lock()
	r.last++
	number := strconv.FormatUint(r.last, 10)
	r.awaited = append(r.awaited, receipt{r.last, claims})
	r.mu.Unlock()

	if a.stream != nil || len(a.text) > onePacket {
		if err := s.writeMessage(a); err != nil {
			return err
		}
		return s.ping(number)
	}
	// In one packet the ping can go first. The client has then sent its pong before it sees the
	// answer, even if it exits at once, and cannot have got the one without the other.
	return s.cork.together(func() error {
		if err := s.ping(number); err != nil {
			return err
		}
		return s.writeMessage(a)
	})
}

// notePong runs on the reader, so a claim is confirmed before the client's next message is seen.
func (s *session) notePong(payload string) {
	r := &s.receipts
	r.mu.Lock()
	defer r.mu.Unlock()
	number, _ := strconv.ParseUint(payload, 10, 64)
	for ; number <= r.last && len(r.awaited) > 0 && r.awaited[0].number <= number; r.awaited = r.awaited[1:] {
		for _, c := range r.awaited[0].claims {
			if s.server.replays.confirm(c) {
				s.running.Go(func() { s.server.replays.settle(c) })
			}
		}
	}
	if r.pong != nil {
		close(r.pong)
		r.pong = nil
	}
}

// responds reports whether the client still answers a ping. Other sessions call it.
func (s *session) responds() bool {
	r := &s.receipts
	r.mu.Lock()
	select {
	case <-s.deaf:
		r.mu.Unlock()
		return false
	default:
	}
	if r.pong == nil {
		r.pong, r.pongDue = make(chan struct{}), time.Now().Add(pongWait)
		s.running.Go(func() { _ = s.ping("") }) // a full socket must not hold up the caller
	}
	pong, due := r.pong, r.pongDue
	r.mu.Unlock()

	select {
	case <-pong:
		return true
	case <-s.deaf:
	case <-time.After(time.Until(due)):
	}
	return false
}

// stopListening closes s.deaf. The lock keeps responds from starting a goroutine after that.
func (s *session) stopListening() {
	s.receipts.mu.Lock()
	defer s.receipts.mu.Unlock()
	close(s.deaf)
}

// abandonClaims gives up the claims without a receipt. Their keys stay undelivered with the Handler.
func (s *session) abandonClaims() {
	for _, r := range s.receipts.awaited {
		for _, c := range r.claims {
			s.server.replays.release(c)
		}
	}
}
