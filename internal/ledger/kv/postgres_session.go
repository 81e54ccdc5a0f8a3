package kv

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

// Most scans want a few keys and some want all, so pages start small and grow.
const (
	firstPageRows = 16
	maxPageRows   = 1024
)

type record struct {
	key   string
	value []byte
}

type pageQuery struct {
	low, high string
	reverse   bool
	rows      int
}

// postgresSession is one transaction: a View's, or the writer's.
type postgresSession struct {
	ctx     context.Context // Reader's methods take none; it lasts one transaction.
	conn    *pgxpool.Conn
	clock   time.Time // the database's, at began
	began   time.Time
	failure error

	// Set for the writer only, under whose lock the table cannot change.
	cache *readCache
	pages map[pageQuery][]record
}

func (s *postgresSession) Now() time.Time { return s.clock.Add(time.Since(s.began)).UTC() }
func (s *postgresSession) broken() error  { return s.failure }
func (s *postgresSession) abort()         { finish(s.ctx, s.conn) }

func (s *postgresSession) fail(err error) error {
	switch {
	case s.failure != nil:
	case s.ctx.Err() != nil:
		s.failure = s.ctx.Err()
	case s.conn != nil && s.conn.Conn().IsClosed():
		s.failure = connectionLost(err)
	default:
		s.failure = unavailable(err)
	}
	return s.failure
}

func (s *postgresSession) Get(key string) ([]byte, error) {
	if value, known := s.cache.get(key); known {
		return value, nil
	}
	ctx, cancel := context.WithTimeout(s.ctx, queryTimeout)
	defer cancel()
	var value []byte
	err := s.conn.QueryRow(ctx, "SELECT (SELECT value FROM fishnet_records WHERE key = $1)", []byte(key)).Scan(&value)
	if err != nil {
		return nil, s.fail(err)
	}
	s.cache.put(key, value)
	return value, nil
}

func (s *postgresSession) Scan(r Range, visit func(string, []byte) (bool, error)) error {
	q := pageQuery{reverse: r.Reverse, rows: firstPageRows}
	q.low, q.high = r.bounds()
	for {
		page, err := s.page(q)
		if err != nil {
			return s.fail(err)
		}
		for _, rec := range page {
			if more, err := visit(rec.key, rec.value); !more || err != nil {
				return err
			}
		}
		if len(page) < q.rows {
			return nil
		}
		if last := page[len(page)-1].key; r.Reverse {
			q.high = last
		} else {
			q.low = successor(last)
		}
		q.rows = min(4*q.rows, maxPageRows)
	}
}

func (s *postgresSession) page(q pageQuery) ([]record, error) {
	if page, known := s.pages[q]; known {
		return page, nil
	}
	order := "ASC"
	if q.reverse {
		order = "DESC"
	}
	// The limit is part of the text, as one of four, so that the server plans each query once.
	sql := fmt.Sprintf("SELECT key, value FROM fishnet_records WHERE key >= $1 AND key < $2 ORDER BY key %s LIMIT %d",
		order, q.rows)
	ctx, cancel := context.WithTimeout(s.ctx, queryTimeout)
	defer cancel()
	rows, err := s.conn.Query(ctx, sql, []byte(q.low), []byte(q.high))
	if err != nil {
		return nil, err
	}
	page, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (record, error) {
		var key, value []byte
		err := row.Scan(&key, &value)
		return record{string(key), value}, err
	})
	if err == nil && s.pages != nil && q.rows < maxPageRows {
		s.pages[q] = page
	}
	return page, err
}

// commit sends all changes and the COMMIT in one round trip.
func (s *postgresSession) commit(c changes) error {
	defer s.abort()
	var keys, values, deleted [][]byte
	for key, value := range c {
		if value == nil {
			deleted = append(deleted, []byte(key))
		} else {
			keys, values = append(keys, []byte(key)), append(values, value)
		}
	}
	revision := rand.Text()
	var batch pgx.Batch
	batch.Queue("UPDATE fishnet_revision SET revision = $1", revision)
	if len(deleted) > 0 {
		batch.Queue("DELETE FROM fishnet_records WHERE key = ANY($1::bytea[])", deleted)
	}
	if len(keys) > 0 {
		batch.Queue(`INSERT INTO fishnet_records SELECT * FROM unnest($1::bytea[], $2::bytea[])
			ON CONFLICT (key) DO UPDATE SET value = excluded.value`, keys, values)
	}
	batch.Queue("COMMIT")

	ctx, cancel := context.WithTimeout(s.ctx, 2*queryTimeout)
	defer cancel()
	if err := s.conn.SendBatch(ctx, &batch).Close(); err != nil {
		return commitFailure(err)
	}
	s.cache.advance(revision, c)
	return nil
}
