package postgres

import (
	"context"
	"errors"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

const (
	// A connection that finds its server read-only has the pool reconnect, but not before it is this old.
	// That bounds the rate of reconnects, also behind a pooler whose sessions differ.
	minAgeIfOpenedWritable, minAgeIfOpenedReadOnly = time.Second, 5 * time.Second
	// reconnectAfterKey is where a connection keeps the time at which it reaches that age.
	reconnectAfterKey = "armp.reconnectAfter"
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
		conn.CustomData()[reconnectAfterKey] = time.Now().Add(minAgeIfOpenedReadOnly)
		// This is the only way to get pgx's "not preferred" error, after which it comes back to the host as a last resort.
		return pgconn.ValidateConnectTargetSessionAttrsPreferStandby(ctx, conn)
	}
	conn.CustomData()[reconnectAfterKey] = time.Now().Add(minAgeIfOpenedWritable)
	return nil
}

// seekWritablePrimary has the pool reconnect, on finding the server read-only. Another host may
// be the primary by now, and a session can stay read-only after its database has ceased to be.
func (tx *Tx) seekWritablePrimary() {
	after, _ := tx.conn.Conn().PgConn().CustomData()[reconnectAfterKey].(time.Time)
	if time.Now().After(after) {
		tx.pool.Reset()
	}
}

// queuePrimaryCheck fails the next Send on a standby, before any later result is read. Checking new
// connections is not enough, because a pooler can move an open one to another server between two transactions.
func (tx *Tx) queuePrimaryCheck() {
	tx.Queue(`SELECT pg_is_in_recovery(), current_setting('default_transaction_read_only')::bool`).QueryRow(func(row pgx.Row) error {
		var inRecovery, readOnly bool
		if err := row.Scan(&inRecovery, &readOnly); err != nil {
			return err
		}
		if inRecovery {
			return errStandby
		}
		if readOnly { // A replica that is sent no writes has no other way to notice.
			tx.seekWritablePrimary()
		}
		return nil
	})
}
