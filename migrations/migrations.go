// Package migrations holds armp's database schema and brings a database up to it.
package migrations

import (
	"context"
	"database/sql"
	"embed"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"

	"github.com/armp/armp/internal/base/guard"
)

//go:embed *.sql
var files embed.FS

// ErrDatabaseNewer means that a later release of armp has migrated the database.
var ErrDatabaseNewer = errors.New("the database is newer than this armp")

const (
	// lockKey is "armp" in ASCII.
	lockKey      = 0x61726d70
	lockWait     = 10 * time.Second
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
	err = lock.QueryRow(ctx, `SELECT current_setting('server_encoding'), current_user`).Scan(&encoding, &role)
	if err == nil {
		err = acquire(ctx, lock)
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
	// This statement ends the snapshot of the one before it, for the reason that acquire gives.
	if _, err := lock.Exec(ctx, `SELECT`); err != nil {
		return fmt.Errorf("lock the schema: %w", err)
	}
	return applyPending(ctx, pool, role)
}

// A migration may take longer than the operator's timeouts allow. Not every server has all of these.
const noTimeoutsSQL = `
SELECT set_config(name, '0', %t) FROM pg_settings
WHERE name IN ('statement_timeout', 'lock_timeout', 'transaction_timeout', 'idle_in_transaction_session_timeout')`

// acquire takes the schema's lock. CREATE INDEX CONCURRENTLY waits for every older snapshot, so neither
// the holder nor its rivals may keep one. That is why it polls, where a statement that waited would have a snapshot.
func acquire(ctx context.Context, lock pgx.Tx) error {
	// Without arguments, Exec uses the simple protocol. The extended one keeps a snapshot until the next statement.
	if _, err := lock.Exec(ctx, fmt.Sprintf(noTimeoutsSQL, true)); err != nil {
		return err
	}
	try := fmt.Sprintf(`SELECT WHERE pg_try_advisory_xact_lock(%d)`, lockKey)
	for deadline := time.Now().Add(lockWait); time.Now().Before(deadline); {
		if taken, err := lock.Exec(ctx, try); err != nil || taken.RowsAffected() == 1 {
			return err
		}
		if !guard.Pause(ctx, nil, 20*time.Millisecond) {
			return ctx.Err()
		}
	}
	// This is the error of a wait in Postgres, which callers know to be worth another try.
	return &pgconn.PgError{Severity: "ERROR", Code: "55P03", Message: "lock timeout"}
}

// liftTimeouts turns the timeouts off for db's one session, since a migration outside a transaction has no
// other place for settings. Behind a pooler the session is shared, and so is left alone.
func liftTimeouts(ctx context.Context, db *sql.DB) error {
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	return conn.Raw(func(driverConn any) error {
		session := driverConn.(*stdlib.Conn).Conn()
		// A pooler makes up the process ID that it gives its clients.
		_, err := session.Exec(ctx, fmt.Sprintf(noTimeoutsSQL+` AND pg_backend_pid() = %d`, false, session.PgConn().PID()))
		return err
	})
}

func applyPending(ctx context.Context, pool *pgxpool.Pool, role string) error {
	db := stdlib.OpenDBFromPool(pool)
	db.SetMaxIdleConns(1) // Every step then uses the same session.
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
	if current == known {
		return nil
	}
	defer pool.Reset() // The session without timeouts must not serve requests.
	if err := liftTimeouts(ctx, db); err != nil {
		return fmt.Errorf("turn off the session's timeouts: %w", err)
	}
	if _, err := provider.Up(ctx); err != nil {
		return leaveToOwner(fmt.Errorf("migrate: %w", err), role,
			fmt.Sprintf("the schema is at version %d where this binary needs %d", current, known))
	}
	return nil
}
