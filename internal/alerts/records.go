package alerts

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/fishnet-rpc/fishnet/internal/ledger/kv"
)

const (
	keyPrefix        = "alert/"
	maxStoredPerKind = 100
	// remindAfter is how long repeats of an announced alert stay quiet.
	remindAfter = time.Hour
)

// record is a stored alert. Announced is stored too, so that of several instances only one sends it.
type record struct {
	Alert
	Announced time.Time `json:"announced"`
}

// fold adds what was raised here to an earlier alert, or to the zero Alert. It moves the times of
// raised from this instance's clock to the one that reads now.
func fold(earlier, raised Alert, now time.Time) Alert {
	raised.FirstSeen = now.Add(-time.Since(raised.FirstSeen))
	raised.LastSeen = now.Add(-time.Since(raised.LastSeen))
	if earlier.Count > 0 {
		raised.Count += earlier.Count
		raised.FirstSeen = earlier.FirstSeen
	}
	if raised.LastSeen.Before(raised.FirstSeen) {
		raised.LastSeen = raised.FirstSeen
	}
	return raised
}

// storeNotes folds the notes of one kind into the store, and returns the alerts to announce.
func storeNotes(ctx context.Context, store kv.Store, kind string, notes map[string]*note) (news []Alert, err error) {
	err = store.Update(ctx, func(tx kv.Tx) error {
		news = nil
		added := false
		for id, n := range notes {
			var rec record
			found, err := kv.GetJSON(tx, keyPrefix+id, &rec)
			if err != nil {
				return err
			}
			added = added || !found
			now := tx.Now()
			rec.Alert = fold(rec.Alert, n.Alert, now)
			if !n.announced.IsZero() {
				rec.Announced = now.Add(-time.Since(n.announced))
			} else if now.Sub(rec.Announced).Abs() >= remindAfter {
				rec.Announced = now
				news = append(news, rec.Alert)
			}
			if err := kv.SetJSON(tx, keyPrefix+id, rec); err != nil {
				return err
			}
		}
		if !added {
			return nil
		}
		return evictOldest(tx, kind)
	})
	if err != nil {
		return nil, err
	}
	return news, nil
}

func evictOldest(tx kv.Tx, kind string) error {
	records, err := readRecords(tx, keyPrefix+kind+"-")
	if err != nil || len(records) <= maxStoredPerKind {
		return err
	}
	slices.SortFunc(records, func(a, b record) int { return b.LastSeen.Compare(a.LastSeen) })
	for _, rec := range records[maxStoredPerKind:] {
		tx.Delete(keyPrefix + rec.ID)
	}
	return nil
}

func readRecords(r kv.Reader, prefix string) (records []record, err error) {
	err = r.Scan(kv.Range{Prefix: prefix}, func(key string, value []byte) (bool, error) {
		var rec record
		if err := json.Unmarshal(value, &rec); err != nil {
			return false, fmt.Errorf("stored alert %q is damaged: %w", key, err)
		}
		records = append(records, rec)
		return true, nil
	})
	return records, err
}
