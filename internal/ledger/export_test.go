package ledger

import "time"

// SetUptime replaces the monotonic clock.
func (l *Ledger) SetUptime(uptime func() time.Duration) { l.clock.uptime = uptime }
