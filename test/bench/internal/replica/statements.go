package replica

import "context"

// CountStatements has Postgres count the statements of the replicas that start from now on.
// The server must have loaded pg_stat_statements.
func (i *Instance) CountStatements(ctx context.Context) error {
	_, err := i.Pool.Exec(ctx, `CREATE EXTENSION pg_stat_statements; ALTER DATABASE `+i.Instance+` SET pg_stat_statements.track = 'top'`)
	return err
}

// Statements returns the count so far. Unlike that of transactions, it does not lag by seconds.
func (i *Instance) Statements(ctx context.Context) (count int64, err error) {
	err = i.Pool.QueryRow(ctx, `
		SELECT coalesce(sum(calls), 0) FROM pg_stat_statements JOIN pg_database ON oid = dbid
		WHERE datname = current_database() AND query NOT LIKE '%pg_stat_statements%'`).Scan(&count)
	return count, err
}
