package kv

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	connectTimeout = 3 * time.Second
	queryTimeout   = 5 * time.Second
	// lockPatience outlasts several instances that freeze with the lock one after another.
	lockPatience = 15 * time.Second
)

// writerLock is the advisory lock that every write transaction takes: "fish" in ASCII.
const writerLock = "1718186856"

// sessionSettings last for one transaction, so they also hold behind a pooler and whatever the
// server's defaults are. Every query should use the primary key, however stale the statistics.
const sessionSettings = `SELECT set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)`

// writerSettings make the server end the session of a writer that has gone silent.
const writerSettings = sessionSettings + `,
	set_config('idle_in_transaction_session_timeout', '3s', true),
	set_config('lock_timeout', '1s', true),
	CASE WHEN current_setting('synchronous_commit') <> 'remote_apply'
		THEN set_config('synchronous_commit', 'on', true) END`

// evictFrozenWriter covers what the idle timeout does not: a writer that froze in the middle of
// sending a statement or of receiving its rows.
const evictFrozenWriter = `
	SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid)
	WHERE locktype = 'advisory' AND granted AND classid = 0 AND objid = ` + writerLock + ` AND objsubid = 1
		AND datname = current_database() AND wait_event_type = 'Client'
		AND state_change < clock_timestamp() - interval '3 seconds'`

// postgresBackend keeps the store in one table that several instances share.
type postgresBackend struct {
	readers *pgxpool.Pool
	writer  *pgxpool.Pool // of one connection, so that no number of Views starves the writer
	cache   readCache
}

func openPostgres(ctx context.Context, url string) (backend, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		// The parser's message quotes the URL.
		return nil, errors.New("the postgres:// URL is not valid: " +
			"check its form, its options and the files they name, and percent-encode the password")
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}
	if config.ConnConfig.RuntimeParams["application_name"] == "" {
		config.ConnConfig.RuntimeParams["application_name"] = "fishnet-rpc"
	}
	config.ShouldPing = func(context.Context, pgxpool.ShouldPingParams) bool { return false } // start retries instead
	writerConfig := config.Copy()
	writerConfig.MaxConns, writerConfig.MinConns, writerConfig.MinIdleConns = 1, 0, 0

	p := &postgresBackend{}
	lasting := context.WithoutCancel(ctx)
	if p.readers, err = pgxpool.NewWithConfig(lasting, config); err != nil {
		return nil, unavailable(err)
	}
	if p.writer, err = pgxpool.NewWithConfig(lasting, writerConfig); err != nil {
		p.readers.Close()
		return nil, unavailable(err)
	}
	if err := p.migrateSchema(ctx); err != nil {
		return nil, errors.Join(err, p.close())
	}
	return p, nil
}

// scrub has nothing to do: the server fails a query that meets a damaged page.
func (p *postgresBackend) scrub() error { return nil }

func (p *postgresBackend) close() error {
	p.readers.Close()
	p.writer.Close()
	return nil
}

// start takes a connection and sends the statements that open a transaction, in one round trip.
// If the connection turns out to be dead, so are the rest of the pool, and a new one is tried.
func start(caller context.Context, pool *pgxpool.Pool, opening func(*pgx.Batch)) (*pgxpool.Conn, error) {
	ctx, cancel := context.WithTimeout(caller, queryTimeout)
	defer cancel()
	for retried := false; ; retried = true {
		conn, err := pool.Acquire(ctx)
		if err != nil {
			return nil, err
		}
		var batch pgx.Batch
		opening(&batch)
		if err = conn.SendBatch(ctx, &batch).Close(); err == nil {
			return conn, nil
		}
		dead := conn.Conn().IsClosed()
		finish(ctx, conn)
		if dead && caller.Err() == nil {
			pool.Reset()
		}
		if retried || !dead || ctx.Err() != nil {
			return nil, err
		}
	}
}

// finish rolls back whatever is open. If that fails, the connection is dropped, to the same end.
func finish(ctx context.Context, conn *pgxpool.Conn) {
	pg := conn.Conn().PgConn()
	if !pg.IsClosed() && pg.TxStatus() != 'I' {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		_, _ = conn.Exec(ctx, "ROLLBACK")
	}
	if !pg.IsClosed() {
		conn.Release()
		return
	}
	// Released, it would keep its place in the pool for 15 s while the driver waits for a silent server.
	conn.Hijack()
	_ = pg.Conn().Close()
}

func (p *postgresBackend) view(ctx context.Context, read func(Reader) error) error {
	s := &postgresSession{ctx: ctx}
	var err error
	s.conn, err = start(ctx, p.readers, func(batch *pgx.Batch) {
		batch.Queue("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
		batch.Queue(sessionSettings)
		batch.Queue("SELECT clock_timestamp()").QueryRow(func(row pgx.Row) error { return row.Scan(&s.clock) })
	})
	if err != nil {
		return s.fail(err)
	}
	defer s.abort()
	s.began = time.Now()
	return read(s)
}

// lock opens a transaction that holds the writers' lock, and sends then's statements behind it.
// Under READ COMMITTED they see all that the previous holder wrote.
func (p *postgresBackend) lock(ctx context.Context, then func(*pgx.Batch)) (*pgxpool.Conn, error) {
	for began := time.Now(); ; {
		conn, err := start(ctx, p.writer, func(batch *pgx.Batch) {
			batch.Queue("BEGIN ISOLATION LEVEL READ COMMITTED READ WRITE")
			batch.Queue(writerSettings)
			batch.Queue("SELECT pg_advisory_xact_lock(" + writerLock + ")")
			then(batch)
		})
		switch {
		case err == nil:
			return conn, nil
		case sqlState(err) != stateLockTimeout:
			return nil, unavailable(err)
		case time.Since(began) > lockPatience:
			return nil, fmt.Errorf("%w: another session has held the PostgreSQL write lock for %s: look for it in pg_locks",
				ErrUnavailable, lockPatience)
		}
		evictCtx, cancel := context.WithTimeout(ctx, queryTimeout)
		_, _ = p.writer.Exec(evictCtx, evictFrozenWriter) // Not allowed if the holder has another role.
		cancel()
	}
}

func (p *postgresBackend) begin() (session, error) {
	s := &postgresSession{ctx: context.Background(), cache: &p.cache, pages: map[pageQuery][]record{}}
	var revision string
	var err error
	s.conn, err = p.lock(s.ctx, func(batch *pgx.Batch) {
		batch.Queue(`SELECT revision, clock_timestamp(), (SELECT value FROM fishnet_records WHERE key = $1)
			FROM fishnet_revision`, []byte(headerKey)).QueryRow(func(row pgx.Row) error {
			var header []byte
			err := row.Scan(&revision, &s.clock, &header)
			p.cache.validate(revision)
			p.cache.put(headerKey, header) // The writer reads it in every batch.
			return err
		})
	})
	if err != nil {
		p.cache.validate("")
		return nil, err
	}
	s.began = time.Now()
	return s, nil
}
