package postgres

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/base/tracing"
	"github.com/armp/armp/relations"
)

// Each limit is longer than the one before, so that the one with the most specific error expires first.
const (
	connectTimeout = 2 * time.Second // For each host, so that a dead one leaves time for the next.
	// idleTimeout is how long a frozen replica can keep a lock.
	idleTimeout      = 3 * time.Second
	lockTimeout      = 3500 * time.Millisecond
	statementTimeout = 3750 * time.Millisecond
	// RoundTripTimeout is how long Postgres may be silent before it counts as out of reach.
	RoundTripTimeout = 4 * time.Second
)

// Isolation is the statement that begins a transaction.
type Isolation string

const (
	// Snapshot reads one state of the database.
	Snapshot Isolation = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
	// Locking sees, in each statement, all that was committed before the locks it has taken.
	Locking Isolation = "BEGIN ISOLATION LEVEL READ COMMITTED"
)

// Tx is a transaction whose statements are sent in batches: Queue collects them, and
// Send makes one round trip. Nothing happens, not even BEGIN, until the first Send.
type Tx struct {
	pool  Pool
	batch *pgx.Batch
	// closed keeps a late statement from running on a new connection, outside any transaction.
	closed bool

	// mu shares the connection with the heartbeat.
	mu        sync.Mutex
	conn      *pgxpool.Conn
	heartbeat *time.Timer
	// lastUsed is when the owner's last round trip ended. lastSent is when the last one began, counting heartbeats.
	lastUsed, lastSent time.Time
	// broken is the error that a heartbeat met.
	broken error
}

var errClosed = errors.New("the transaction is closed")

// Begin returns a transaction, which the caller must Close. Its first Send fails unless it ran on a primary.
func Begin(pool Pool, isolation Isolation) *Tx {
	tx := &Tx{pool: pool, batch: new(pgx.Batch)}
	tx.Queue(string(isolation))
	tx.queuePrimaryCheck()
	tx.queueSettings()
	return tx
}

// Query runs one statement with no transaction around it, for a hot path where that would
// double the cost. It fails unless it ran on a primary. Its plan is left to Postgres.
// The other arguments are those of [Tx.QueueRows].
func Query(ctx context.Context, pool Pool, sql string, args, dest []any, visit func()) error {
	tx := &Tx{pool: pool, batch: new(pgx.Batch)}
	defer tx.Close()
	tx.queuePrimaryCheck()
	tx.QueueRows(sql, args, dest, visit)
	return tx.Send(ctx)
}

// Queue adds a statement to the next Send.
func (tx *Tx) Queue(sql string, args ...any) *pgx.QueuedQuery { return tx.batch.Queue(sql, args...) }

// QueueRows adds a query to the next Send, which scans each row into dest and then calls visit, if any.
func (tx *Tx) QueueRows(sql string, args, dest []any, visit func()) {
	tx.Queue(sql, args...).Query(func(rows pgx.Rows) error {
		_, err := pgx.ForEachRow(rows, dest, func() error {
			if visit != nil {
				visit()
			}
			return nil
		})
		return err
	})
}

// QueueCount adds a statement to the next Send, which stores the number of rows that it affects.
func (tx *Tx) QueueCount(sql string, args []any, count *int64) {
	tx.Queue(sql, args...).Exec(func(tag pgconn.CommandTag) error {
		*count = tag.RowsAffected()
		return nil
	})
}

// Send runs the queued statements. An outage is a [relations.ErrUnavailable].
func (tx *Tx) Send(ctx context.Context) error { return tx.send(ctx, RoundTripTimeout) }

func (tx *Tx) send(ctx context.Context, timeout time.Duration) error {
	if tx.batch.Len() == 0 {
		return nil
	}
	batch := tx.batch
	tx.batch = new(pgx.Batch)
	return tx.roundTrip(ctx, timeout, func(ctx context.Context) error { return tx.conn.SendBatch(ctx, batch).Close() })
}

func (tx *Tx) roundTrip(ctx context.Context, timeout time.Duration, exchange func(context.Context) error) error {
	if tx.closed {
		return errClosed
	}
	defer tracing.Step(ctx, "query Postgres")()
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if tx.broken != nil {
		return tx.broken
	}
	tx.lastSent = time.Now()
	defer func() { tx.lastUsed = time.Now() }()

	limited, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	var waited bool
	var err error
	if tx.conn == nil {
		waited, err = tx.acquire(limited)
	}
	if err == nil {
		err = exchange(limited)
	}
	switch {
	case err != nil && waited && limited.Err() != nil && ctx.Err() == nil:
		// The time went on waiting for other transactions. If Postgres is away, they will say so.
		return outageError{cause: err, public: relations.Errorf(relations.ErrOverloaded, "every connection to the database is busy; try again shortly")}
	case err != nil:
		return tx.failure(ctx, err)
	}
	if tx.heartbeat == nil && tx.conn.Conn().PgConn().TxStatus() == 'T' {
		tx.heartbeat = time.AfterFunc(heartbeatInterval, tx.sendHeartbeat)
	}
	return nil
}

// Commit sends what is queued and commits. If it cannot tell whether that
// happened, its error is a [relations.ErrOutcomeUnknown].
func (tx *Tx) Commit(ctx context.Context) error {
	tx.Queue("COMMIT")
	err := tx.Send(ctx)
	tx.mu.Lock()
	defer tx.mu.Unlock()
	// In these cases COMMIT was confirmed, was never sent, or went to a server that cannot write.
	if err == nil || tx.conn == nil || errors.Is(err, tx.broken) || errors.Is(err, errStandby) {
		return err
	}
	// Only a plain ERROR is sure to have rolled back: a FATAL can follow the commit record.
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.SeverityUnlocalized == "ERROR" {
		return err
	}
	return outageError{cause: err, public: relations.Errorf(relations.ErrOutcomeUnknown,
		"the database did not confirm the commit, so the write may or may not have been applied; it is safe to send it again")}
}

// Finish sends what is queued, commits and closes. It suits work that is harmless
// to repeat, since it does not tell a failed commit from one of unknown outcome.
func (tx *Tx) Finish(ctx context.Context) error {
	defer tx.Close()
	tx.Queue("COMMIT")
	return tx.Send(ctx)
}

// Close rolls back what is not committed and frees the connection. It does not
// wait for Postgres, which may be the very thing that is not answering.
func (tx *Tx) Close() {
	tx.closed = true
	if tx.mu.TryLock() {
		if tx.conn == nil || tx.conn.Conn().PgConn().TxStatus() == 'I' {
			tx.release()
			tx.mu.Unlock()
			return
		}
		tx.mu.Unlock()
	}
	go func() {
		tx.mu.Lock()
		defer tx.mu.Unlock()
		if tx.conn != nil {
			ctx, cancel := context.WithTimeout(context.Background(), RoundTripTimeout)
			defer cancel()
			_, _ = tx.conn.Exec(ctx, "ROLLBACK") // The pool closes a connection that is still in a transaction.
		}
		tx.release()
	}()
}

func (tx *Tx) release() {
	if tx.heartbeat != nil {
		tx.heartbeat.Stop()
	}
	if tx.conn != nil {
		tx.conn.Release()
		tx.conn = nil
		tx.leaveShare()
	}
}
