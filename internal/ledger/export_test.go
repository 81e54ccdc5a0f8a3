package ledger

import "time"

// SetUptime replaces the monotonic clock.
func (l *Ledger) SetUptime(uptime func() time.Duration) { l.clock.uptime = uptime }

// RecordOf returns a new value of the type that is stored under a kind of key, if that is a struct.
func RecordOf(kind string) any {
	return map[string]any{
		"head": new(head), "decision": new(Decision), "controls": new(Controls), "hold": new(Hold), "key": new(binding),
		"expiry": new(expiry), "lane": new(lane), "pace": new(pace), "quota": new(quota), "spend": new(buckets), "tally": new(Day),
	}[kind]
}
