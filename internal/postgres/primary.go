package postgres

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// readOnlyRecheck is how often a pool that has only a read-only primary reconnects to look for a writable one.
	readOnlyRecheck = 5 * time.Second
	// readOnlySinceKey is where a connection keeps the time at which it was opened, if it was read-only then.
	readOnlySinceKey = "armp.readOnlySince"
)

var errStandby = errors.New("the server is a standby")

// preferWritablePrimary chooses among a URL's hosts, whatever the URL asks. It refuses a standby,
// which may lag. It accepts a read-only primary only if no host is writable.
func preferWritablePrimary(ctx context.Context, conn *pgconn.PgConn) error {
	results, err := conn.Exec(ctx, `SELECT pg_is_in_recovery(), current_setting('transaction_read_only')`).ReadAll()
	if err != nil {
		return err
	}
	row := results[0].Rows[0]
	inRecovery, readOnly := string(row[0]) == "t", string(row[1]) == "on"
	switch {
	case inRecovery:
		return errStandby
	case readOnly:
		conn.CustomData()[readOnlySinceKey] = time.Now()
		// This is the only way to get pgx's "not preferred" error, after which it comes back to the host as a last resort.
		return pgconn.ValidateConnectTargetSessionAttrsPreferStandby(ctx, conn)
	}
	return nil
}

// recentlyReadOnly reports whether conn was opened a moment ago, when no writable primary could be found.
func recentlyReadOnly(conn *pgconn.PgConn) bool {
	since, ok := conn.CustomData()[readOnlySinceKey].(time.Time)
	return ok && time.Since(since) < readOnlyRecheck
}

// queuePrimaryCheck fails the next Send on a standby, before any later result is read. Checking new
// connections is not enough, because a pooler can move an open one to another server between two transactions.
func (tx *Tx) queuePrimaryCheck() {
	tx.Queue(`SELECT pg_is_in_recovery()`).QueryRow(func(row pgx.Row) error {
		var inRecovery bool
		if err := row.Scan(&inRecovery); err != nil {
			return err
		}
		if inRecovery {
			return errStandby
		}
		return nil
	})
}
