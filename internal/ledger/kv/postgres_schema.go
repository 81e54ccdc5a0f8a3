package kv

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

// schemaSteps lead from an empty database to today's tables. Step i makes version i+1. Add to the
// end, and never edit a step that has been released.
var schemaSteps = []string{
	`CREATE TABLE fishnet_records (key bytea PRIMARY KEY, value bytea NOT NULL)
		WITH (fillfactor = 90, autovacuum_vacuum_scale_factor = 0.01);
	CREATE TABLE fishnet_revision (revision text NOT NULL);
	INSERT INTO fishnet_revision VALUES ('new')`,
}

// migrateSchema runs the missing steps in one transaction under the writers' lock, so instances
// may start together.
func (p *postgresBackend) migrateSchema(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	var exists bool
	conn, err := p.lock(ctx, func(batch *pgx.Batch) {
		// Unlike to_regclass, a query of the catalog sees what was created during the wait for the lock.
		batch.Queue(`SELECT EXISTS (SELECT FROM pg_tables
			WHERE tablename = 'fishnet_schema' AND schemaname = ANY(current_schemas(false)))`).
			QueryRow(func(row pgx.Row) error { return row.Scan(&exists) })
	})
	if err != nil {
		return err
	}
	defer finish(ctx, conn)

	version := 0
	if exists {
		err = conn.QueryRow(ctx, "SELECT coalesce(max(version), 0) FROM fishnet_schema").Scan(&version)
	} else {
		_, err = conn.Exec(ctx, `CREATE TABLE fishnet_schema
			(version integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())`)
	}
	if version > len(schemaSteps) {
		return newerFormat("the PostgreSQL schema", version, len(schemaSteps))
	}
	for ; err == nil && version < len(schemaSteps); version++ {
		_, err = conn.Exec(ctx, fmt.Sprintf("%s; INSERT INTO fishnet_schema VALUES (%d)", schemaSteps[version], version+1))
	}
	if err == nil {
		_, err = conn.Exec(ctx, "COMMIT")
	}
	if err != nil {
		return fmt.Errorf("set up the tables: %w", unavailable(err))
	}
	return nil
}
