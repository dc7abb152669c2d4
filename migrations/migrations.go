// Package migrations holds armp's database schema and brings a database up to it.
package migrations

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
)

//go:embed *.sql
var files embed.FS

// ErrDatabaseNewer means that a later release of armp has migrated the database.
var ErrDatabaseNewer = errors.New("the database is newer than this armp")

const (
	// lockKey is "armp" in ASCII.
	lockKey      = 0x61726d70
	versionTable = "schema_versions"
)

// Up applies the migrations that the database lacks. Several processes may call
// it at once, and each waits up to ten seconds for its turn. The pool must allow two connections.
//
// A role that may not change the schema can call it too. It then fails unless the
// database is up to date, and the role may read and write every table.
func Up(ctx context.Context, pool *pgxpool.Pool) error {
	// goose's own lockers won't do: one needs a session, which a transaction pooler
	// takes away, and the other races to create its table and outlives a killed holder.
	lock, err := pool.Begin(ctx)
	if err != nil {
		return fmt.Errorf("lock the schema: %w", err)
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		_ = lock.Rollback(ctx) // A failed rollback closes the connection, which unlocks too.
	}()
	var encoding, role string
	err = lock.QueryRow(ctx, `SELECT current_setting('server_encoding'), current_user, set_config('lock_timeout', '10s', true)`).
		Scan(&encoding, &role, nil)
	if err == nil {
		_, err = lock.Exec(ctx, `SELECT pg_advisory_xact_lock($1)`, lockKey)
	}
	if err != nil {
		return fmt.Errorf("lock the schema, which another process may be migrating: %w", err)
	}
	if encoding != "UTF8" && encoding != "SQL_ASCII" {
		return fmt.Errorf("the database's encoding is %s, which cannot hold every ID; create it with ENCODING 'UTF8'", encoding)
	}
	if err := checkPrivileges(ctx, lock, role); err != nil {
		return err
	}
	return applyPending(ctx, pool, role)
}

func applyPending(ctx context.Context, pool *pgxpool.Pool, role string) error {
	db := stdlib.OpenDBFromPool(pool)
	defer func() { _ = db.Close() }()
	provider, err := goose.NewProvider(goose.DialectPostgres, db, files,
		goose.WithTableName(versionTable), goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return fmt.Errorf("load migrations: %w", err)
	}
	current, known, err := provider.GetVersions(ctx) // This creates the version table if it is absent.
	if err != nil {
		return leaveToOwner(fmt.Errorf("read the schema version: %w", err), role, "the database has no schema")
	}
	if current > known {
		return fmt.Errorf("%w: its schema is at version %d, and this binary knows up to %d; run a later release",
			ErrDatabaseNewer, current, known)
	}
	if _, err := provider.Up(ctx); err != nil {
		return leaveToOwner(fmt.Errorf("migrate: %w", err), role,
			fmt.Sprintf("the schema is at version %d where this binary needs %d", current, known))
	}
	return nil
}
