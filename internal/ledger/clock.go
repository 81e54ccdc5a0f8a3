package ledger

import (
	"fmt"
	"sync"
	"time"
)

// horizon is the last time that is believed. Nonces count microseconds, and pass 2^53 in 2255.
var horizon = time.Date(2200, time.January, 1, 0, 0, 0, 0, time.UTC)

// clock tells ledger time: the store's wall clock, but never before the time of the last write.
//
// While the wall clock is behind, ledger time runs on by the monotonic clock, so a clock set back
// neither reopens a window nor freezes a cooldown. A clock set forward looks like time that has
// passed. Only a write keeps such a time, and usage then makes up for it once the clock is back.
type clock struct {
	uptime func() time.Duration

	mu       sync.Mutex
	anchor   time.Time     // the time of a write
	anchorAt time.Duration // the uptime when it was first seen
}

func (c *clock) tell(wall, lastWrite time.Time) time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	at := c.uptime()
	// Running 1 % slow lets the wall clock catch up, and keeps drift from ever overtaking it.
	elapsed := at - c.anchorAt
	now := c.anchor.Add(elapsed - elapsed/100)
	if lastWrite.After(now) {
		now, c.anchor, c.anchorAt = lastWrite, lastWrite, at
	}
	if wall.After(now) && wall.Before(horizon) {
		now = wall
	}
	return now.UTC()
}

// believe refuses a time that would use up the nonces for good.
func believe(whose string, t time.Time) error {
	if t.Unix() >= horizon.Unix() {
		return fmt.Errorf("%s clock shows the year %d, so nothing is signed: correct that clock", whose, t.Year())
	}
	return nil
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
