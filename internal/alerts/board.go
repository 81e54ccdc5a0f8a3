package alerts

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const (
	flushInterval = time.Second
	// maxPendingPerKind bounds memory, and the records written by one flush.
	maxPendingPerKind = 50
	// overflowSubject is what further subjects of a kind fold into.
	overflowSubject = "(others)"
	// stopGrace is how long Run spends on each of its last flush and its last deliveries.
	stopGrace = 2 * time.Second
)

// ErrNotFound means that there is no such alert, or that it has been dismissed.
var ErrNotFound = errors.New("no such alert")

// Board keeps the alerts. It is safe for concurrent use.
type Board struct {
	store kv.Store
	log   *slog.Logger
	post  *dispatcher

	mu      sync.Mutex
	pending map[string]map[string]*note // by kind, then by ID

	flushing chan struct{} // a lock that a caller can give up waiting for
}

// note is what has been raised about one alert since the last flush.
type note struct {
	Alert
	announced time.Time // set if that happened while the store was down
}

// New returns a Board. Nothing is sent to a webhook until Run is called.
func New(store kv.Store, log *slog.Logger) *Board {
	return &Board{
		store: store, log: log, post: newDispatcher(log),
		pending: map[string]map[string]*note{}, flushing: make(chan struct{}, 1),
	}
}

// Raise notes an alert and returns at once. Repeats of the same kind and subject fold into one.
func (b *Board) Raise(kind, subject, message string) {
	n := &note{Alert: newAlert(kind, subject)}
	n.Message, n.Count = oneLine(message, maxMessageRunes), 1
	n.FirstSeen = time.Now()
	n.LastSeen = n.FirstSeen
	b.mu.Lock()
	defer b.mu.Unlock()
	b.remember(n)
}

// remember folds n into the pending notes. The caller holds b.mu.
func (b *Board) remember(n *note) {
	notes := b.pending[n.Kind]
	if notes == nil {
		notes = map[string]*note{}
		b.pending[n.Kind] = notes
	}
	if notes[n.ID] == nil && len(notes) >= maxPendingPerKind {
		n.ID, n.Subject = alertID(n.Kind, overflowSubject), overflowSubject
	}
	if earlier := notes[n.ID]; earlier != nil {
		earlier.Count += n.Count
		earlier.Message, earlier.LastSeen = n.Message, n.LastSeen
	} else {
		notes[n.ID] = n
	}
}

// SetWebhooks replaces the webhooks. One whose destination is unchanged keeps its queue.
func (b *Board) SetWebhooks(hooks []Webhook) { b.post.configure(hooks) }

// Run stores and delivers alerts until ctx ends, then spends a few seconds on what is left.
func (b *Board) Run(ctx context.Context) {
	b.post.start(context.WithoutCancel(ctx))
	ticker := time.NewTicker(flushInterval)
	defer ticker.Stop()
	for failing := false; ctx.Err() == nil; {
		select {
		case <-ctx.Done():
		case <-ticker.C:
			err := b.flush(ctx)
			if err != nil && !failing && ctx.Err() == nil {
				b.log.Error("cannot store alerts; keeping them in memory", "error", err)
			}
			failing = err != nil
		}
	}
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopGrace)
	defer cancel()
	if err := b.flush(last); err != nil {
		b.log.Error("stopping with alerts that were not stored", "error", err)
	}
	b.post.stop(stopGrace)
}

// flush stores the pending notes and announces what is new. Notes that cannot be stored are kept,
// and announced all the same: an outage is when the operator most needs to hear.
func (b *Board) flush(ctx context.Context) (err error) {
	select {
	case b.flushing <- struct{}{}:
		defer func() { <-b.flushing }()
	case <-ctx.Done():
		return ctx.Err()
	}
	b.mu.Lock()
	taken := b.pending
	b.pending = map[string]map[string]*note{}
	b.mu.Unlock()

	for kind, notes := range taken {
		var news []Alert
		if err == nil {
			news, err = storeNotes(ctx, b.store, kind, notes)
		}
		if err != nil && ctx.Err() == nil {
			news = unannounced(notes)
		}
		if err != nil {
			b.putBack(kind, notes)
		}
		for _, alert := range news {
			b.post.announce(alert)
		}
	}
	return err
}

func unannounced(notes map[string]*note) (news []Alert) {
	for _, n := range notes {
		if n.announced.IsZero() || time.Since(n.announced) >= remindAfter {
			n.announced = time.Now()
			alert := n.Alert
			alert.FirstSeen, alert.LastSeen = alert.FirstSeen.UTC(), alert.LastSeen.UTC()
			news = append(news, alert)
		}
	}
	return news
}

func (b *Board) putBack(kind string, notes map[string]*note) {
	b.mu.Lock()
	defer b.mu.Unlock()
	newer := b.pending[kind]
	b.pending[kind] = notes
	for _, n := range newer {
		b.remember(n)
	}
}

// List returns the alerts that have not been dismissed: the most severe first, then the latest.
func (b *Board) List(ctx context.Context) ([]Alert, error) {
	unstored := b.flush(ctx) != nil
	byID := map[string]Alert{}
	err := b.store.View(ctx, func(r kv.Reader) error {
		records, err := readRecords(r, keyPrefix)
		for _, rec := range records {
			byID[rec.ID] = rec.Alert
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	if unstored { // A full disk can still be read.
		b.overlayPending(byID)
	}
	list := make([]Alert, 0, len(byID))
	for _, alert := range byID {
		list = append(list, alert)
	}
	slices.SortFunc(list, func(a, b Alert) int {
		return cmp.Or(b.Severity.rank()-a.Severity.rank(), b.LastSeen.Compare(a.LastSeen), cmp.Compare(a.ID, b.ID))
	})
	return list, nil
}

func (b *Board) overlayPending(byID map[string]Alert) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, notes := range b.pending {
		for id, n := range notes {
			byID[id] = fold(byID[id], n.Alert, time.Now().UTC())
		}
	}
}

// Dismiss removes an alert. If its cause recurs, it comes back as a new one.
func (b *Board) Dismiss(ctx context.Context, id string) error {
	if err := b.flush(ctx); err != nil {
		return err
	}
	return b.store.Update(ctx, func(tx kv.Tx) error {
		value, err := tx.Get(keyPrefix + id)
		if err != nil {
			return err
		}
		if value == nil {
			return ErrNotFound
		}
		tx.Delete(keyPrefix + id)
		return nil
	})
}
