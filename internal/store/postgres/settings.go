package postgres

import (
	"fmt"
	"time"
)

// All settings are local to a transaction, since a pooler may share the session.

// coordinatorSettings are for the server that armp is connected to. Citus does not pass set_config on to its workers,
// and must not pass these on: a worker sees no heartbeats, so it would end a healthy transaction as idle.
//
// Postgres has had transaction_timeout since version 17. An import or an export may outlast any value of it.
// A generic plan saves planning each statement anew, but Citus needs the tenant's ID to choose a worker.
var coordinatorSettings = fmt.Sprintf(`SELECT
	set_config('idle_in_transaction_session_timeout', '%d', true),
	CASE WHEN current_setting('transaction_timeout', true) <> '0' THEN set_config('transaction_timeout', '0', true) END,
	CASE WHEN current_setting('citus.version', true) IS NULL THEN set_config('plan_cache_mode', 'force_generic_plan', true) END`,
	idleTimeout.Milliseconds())

// Every statement here is written for one index. The planner is held to it, because
// statistics say little about a tenant that has just been loaded.
var plannerSettings = []string{
	`SET LOCAL enable_seqscan = off`,
	`SET LOCAL enable_bitmapscan = off`,
	`SET LOCAL jit = off`,
}

var usualTimeouts = timeoutSettings(lockTimeout, statementTimeout)

func timeoutSettings(lock, statement time.Duration) []string {
	return []string{
		fmt.Sprintf(`SET LOCAL lock_timeout = %d`, lock.Milliseconds()),
		fmt.Sprintf(`SET LOCAL statement_timeout = %d`, statement.Milliseconds()),
	}
}

// queueSettings adds the settings that every transaction starts with.
func (tx *Tx) queueSettings() {
	tx.Queue(coordinatorSettings)
	// From here on, Citus passes each SET LOCAL on to its workers. Plain Postgres accepts the name and ignores it.
	tx.Queue(`SET LOCAL citus.propagate_set_commands = 'local'`)
	tx.queueAll(usualTimeouts)
	tx.queueAll(plannerSettings)
}

func (tx *Tx) queueAll(statements []string) {
	for _, sql := range statements {
		tx.Queue(sql)
	}
}

// QueueNoSort has each later ORDER BY in the transaction name the index to use, even in a plan that was made for empty tables.
func (tx *Tx) QueueNoSort() {
	tx.Queue(`SET LOCAL enable_sort = off`)
	tx.Queue(`SET LOCAL enable_incremental_sort = off`)
}
