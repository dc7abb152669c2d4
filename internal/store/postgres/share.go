package postgres

import (
	"context"

	"github.com/jackc/pgx/v5/pgxpool"
)

// Pool is where a transaction gets its connection: a [*pgxpool.Pool], or a part of one from [Share].
type Pool interface {
	Acquire(ctx context.Context) (*pgxpool.Conn, error)
	Reset()
	Stat() *pgxpool.Stat
}

// share is a pool whose transactions take one of its places first, in order of arrival.
type share struct {
	Pool
	places chan struct{}
}

// Share returns a part of a pool. The transactions that begin on it hold at most that many
// connections between them, so one of them must not wait for another while it holds one.
func Share(pool *pgxpool.Pool, connections int) Pool {
	return share{Pool: pool, places: make(chan struct{}, connections)}
}

// acquire gets the transaction its connection. It reports whether that had to wait for other transactions.
func (tx *Tx) acquire(ctx context.Context) (waited bool, err error) {
	if limited, ok := tx.pool.(share); ok {
		waited = len(limited.places) == cap(limited.places)
		select {
		case limited.places <- struct{}{}:
		case <-ctx.Done():
			return true, ctx.Err()
		}
	}
	tx.conn, err = tx.pool.Acquire(ctx)
	if err != nil {
		tx.leaveShare()
		stat := tx.pool.Stat()
		waited = waited || stat.AcquiredConns() == stat.MaxConns()
	}
	return waited, err
}

func (tx *Tx) leaveShare() {
	if limited, ok := tx.pool.(share); ok {
		<-limited.places
	}
}
