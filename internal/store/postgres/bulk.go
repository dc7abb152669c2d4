package postgres

import (
	"context"
	"time"
)

// Scratch is [Snapshot] for a transaction that fills temporary tables.
const Scratch Isolation = "BEGIN ISOLATION LEVEL REPEATABLE READ"

// bulkTimeout is the longest that one statement on a whole file may take.
const bulkTimeout = 30 * time.Minute

// Statistics may take a table of millions for empty, and a nested loop would then cost the square of that.
// So would a merge join on only the first columns of a key, which Postgres 18 may choose.
// A lateral join is a nested loop regardless, and a table without an index is still scanned.
var (
	hashJoinSettings = []string{`SET LOCAL enable_nestloop = off`, `SET LOCAL enable_mergejoin = off`, `SET LOCAL work_mem = '64MB'`}
	anyJoinSettings  = []string{`SET LOCAL enable_nestloop = on`, `SET LOCAL enable_mergejoin = on`}
)

var longTimeouts = timeoutSettings(bulkTimeout, bulkTimeout)

// SendLong runs what is queued, and then the statements that queue adds, which may take long.
// Silence is no sign of an outage here, so ctx must end if there is one.
func (tx *Tx) SendLong(ctx context.Context, queue func()) error {
	tx.queueAll(longTimeouts)
	queue()
	tx.queueAll(usualTimeouts)
	return tx.send(ctx, bulkTimeout)
}

// SendBulk is [Tx.SendLong] for statements that must join by hashing.
func (tx *Tx) SendBulk(ctx context.Context, queue func()) error {
	return tx.SendLong(ctx, func() {
		tx.queueAll(hashJoinSettings)
		queue()
		tx.queueAll(anyJoinSettings)
	})
}
