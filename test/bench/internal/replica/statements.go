package replica

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// CountStatements has Postgres count the statements of the replicas that start from now on.
// The server must have loaded pg_stat_statements.
func (i *Instance) CountStatements(ctx context.Context) error {
	_, err := i.Pool.Exec(ctx, `CREATE EXTENSION pg_stat_statements; ALTER DATABASE `+i.Instance+` SET pg_stat_statements.track = 'top'`)
	return err
}

// StatementRate waits for a time, and returns the statements a second meanwhile.
func (i *Instance) StatementRate(ctx context.Context, length time.Duration) (float64, error) {
	before, err := i.statements(ctx, "")
	if err != nil {
		return 0, err
	}
	began := time.Now()
	time.Sleep(length)
	after, err := i.statements(ctx, "")
	return float64(after-before) / time.Since(began).Seconds(), err
}

// statements counts those so far that match a regular expression. Unlike the count of transactions, it does not lag by seconds.
func (i *Instance) statements(ctx context.Context, pattern string) (count int64, err error) {
	err = i.Pool.QueryRow(ctx, `
		SELECT coalesce(sum(calls), 0) FROM pg_stat_statements JOIN pg_database ON oid = dbid
		WHERE datname = current_database() AND query NOT LIKE '%pg_stat_statements%' AND query ~ $1`, pattern).Scan(&count)
	return count, err
}

// SlowestStatements describes the few that have taken the most time so far, by their first words.
func (i *Instance) SlowestStatements(ctx context.Context) ([]string, error) {
	rows, _ := i.Pool.Query(ctx, `
		SELECT format('%s s in "%s"', round(total_exec_time::numeric / 1000, 1), left(trim(regexp_replace(query, '\s+', ' ', 'g')), 30))
		FROM pg_stat_statements JOIN pg_database ON oid = dbid
		WHERE datname = current_database() ORDER BY total_exec_time DESC LIMIT 8`)
	return pgx.CollectRows(rows, pgx.RowTo[string])
}
