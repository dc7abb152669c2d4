package postgres

import (
	"context"
	"fmt"
	"time"
)

// Scratch is [Snapshot] for a transaction that fills temporary tables.
const Scratch Isolation = "BEGIN ISOLATION LEVEL REPEATABLE READ"

// bulkTimeout is the longest that one statement on a whole file may take.
const bulkTimeout = 30 * time.Minute

// Statistics may take a table of millions for empty, and a nested loop would then cost the square of that.
// So would a merge join on only the first columns of a key, which Postgres 18 may choose.
// A lateral join is a nested loop regardless, and a table without an index is still scanned.
var bulkSettings = fmt.Sprintf(`SELECT
	set_config('lock_timeout', '%d', true),
	set_config('statement_timeout', '%[1]d', true),
	set_config('enable_nestloop', 'off', true),
	set_config('enable_mergejoin', 'off', true),
	set_config('work_mem', '64MB', true)`, bulkTimeout.Milliseconds())

// SendBulk runs what is queued, and then the statements that queue adds. Those may take long,
// and join by hashing. Silence is no sign of an outage here, so ctx must end if there is one.
func (tx *Tx) SendBulk(ctx context.Context, queue func()) error {
	tx.Queue(bulkSettings)
	queue()
	tx.Queue(settings + `, set_config('enable_nestloop', 'on', true), set_config('enable_mergejoin', 'on', true)`)
	return tx.send(ctx, bulkTimeout)
}
