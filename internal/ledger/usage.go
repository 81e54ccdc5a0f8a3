package ledger

import (
	"time"

	"github.com/fishnet-rpc/fishnet/interceptor/policy"
)

// usage sums the window that ends now. A rolling window includes the whole of its oldest minute.
func (r *reading) usage(scope string, rolling bool) (policy.Usage, error) {
	var total sums
	var oldest time.Time
	for _, start := range r.window(rolling) {
		part, first, err := r.restOfDay(scope, start)
		if err != nil {
			return policy.Usage{}, err
		}
		total = total.plus(part)
		if !first.IsZero() && (oldest.IsZero() || first.Before(oldest)) {
			oldest = first
		}
	}
	last, err := load[pace](r, paceKey(scope))
	if err != nil {
		return policy.Usage{}, err
	}

	ahead := r.now.Sub(r.wall)
	used := policy.Usage{SpentUSD: total.Spend, GasUSD: total.Gas, LastApproved: last.At}
	if !last.At.IsZero() && !last.At.After(r.wall) {
		used.LastApproved = last.At.Add(ahead) // the cooldown must be over by the wall clock too
	}
	switch {
	case !rolling:
		used.Frees = r.now.Add(r.wall.Truncate(day).Add(day).Sub(r.wall))
	case !oldest.IsZero():
		if used.Frees, err = r.leaves(scope, oldest); !used.Frees.After(r.now) {
			used.Frees = used.Frees.Add(ahead)
		}
	}
	return used, err
}

// window returns, for each UTC day that the window touches, the time from which that day counts.
//
// When ledger time is ahead of the wall clock, nobody knows which of them is right. Then all counts
// that is in the window by either.
func (r *reading) window(rolling bool) map[int64]time.Time {
	starts := map[int64]time.Time{}
	cover := func(end time.Time, length time.Duration) {
		for from := end.Add(-length); !from.After(end); from = from.Truncate(day).Add(day) {
			date := from.Truncate(day).Unix()
			if known, ok := starts[date]; !ok || from.Before(known) {
				starts[date] = from
			}
		}
	}
	length := func(end time.Time) time.Duration {
		if rolling {
			return day
		}
		return end.Sub(end.Truncate(day))
	}
	cover(r.now, max(length(r.now), length(r.wall)))
	cover(r.wall, length(r.wall))
	return starts
}

// restOfDay sums from start's minute to the end of its day. First is the start of the first hour or
// minute in there that holds anything, or zero.
func (r *reading) restOfDay(scope string, start time.Time) (total sums, first time.Time, err error) {
	add := func(key string, origin time.Time, width time.Duration, from int) error {
		all, err := load[buckets](r, key)
		for n, s := range all {
			if n < from || s.empty() {
				continue
			}
			total = total.plus(s)
			if at := origin.Add(time.Duration(n) * width); first.IsZero() || at.Before(first) {
				first = at
			}
		}
		return err
	}
	hour := start.Hour()
	if start.Minute() > 0 {
		if err := add(hourKey(scope, start), start.Truncate(time.Hour), time.Minute, start.Minute()); err != nil {
			return total, first, err
		}
		hour++
	}
	err = add(dayKey(scope, start), start.Truncate(day), time.Hour, hour)
	return total, first, err
}

// leaves returns when the first spend in from's hour, from then on, leaves a rolling window.
func (r *reading) leaves(scope string, from time.Time) (time.Time, error) {
	minutes, err := load[buckets](r, hourKey(scope, from))
	n := from.Minute()
	for n < 59 && minutes[n].empty() {
		n++
	}
	return from.Truncate(time.Hour).Add(time.Duration(n+1)*time.Minute + day), err
}
