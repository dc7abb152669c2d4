package graphstore

import (
	"context"
	"fmt"

	"github.com/armp/armp/internal/store/postgres"
)

const (
	scratchLink = `source_type text COLLATE "C", source_id text COLLATE "C", relation_type text COLLATE "C",
		target_type text COLLATE "C", target_id text COLLATE "C"`
	scratchEntity = `entity_type text COLLATE "C", entity_id text COLLATE "C"`

	// A key's net effect is its plan.Part, and n its place in that part. old_claimants is null if the key was
	// not stored, and new_claimants if they stay as they are. lost and gained are a plan.ClaimChange, or null.
	scratchEffect = `part int2, n int4, old_claimants text[] COLLATE "C", new_claimants text[] COLLATE "C", lost text[] COLLATE "C", gained text[] COLLATE "C"`
)

// A statement that also reads a stored table has each of these in a subquery that refers to nothing outside it.
// Citus can then send the subquery's rows to the tenant's worker. Plain Postgres merges it into the statement.
var scratchTables = []string{
	// The changes, in the order of seq. Only the steps of a rename have passed_claimants, and only
	// those of a revert have expected, which is a plan.Fingerprint.
	`staged_links (` + scratchLink + `, seq int8, line int8, op text, properties text, passed_claimants text[], expected bytea)`,
	`staged_records (` + scratchEntity + `, seq int8, line int8, op text, generation int8, if_revision int8, asset_type text, owner text, properties text,
		passed_claimants text[], expected bytea)`,
	// The spans of stored links that a move, delete or rename has depended on. An empty type stands for all.
	`consulted (` + scratchEntity + `, upward bool, relation_type text COLLATE "C")`,

	// One row for each key that has been planned. skipped is set if a revert leaves the key as it is. growth is that of a plan.LinkResult.
	`planned_links (` + scratchLink + `, ` + scratchEffect + `, line int8, properties text, skipped bool, growth int2)`,
	`planned_records (` + scratchEntity + `, ` + scratchEffect + `, line int8, generation int8, asset_type text, properties text,
		owner text, ttl int8, orphan_since timestamptz, skipped bool)`,
}

// copier adds rows to a temporary table, a round trip's worth at a time.
type copier struct {
	// table also names the columns.
	table string
	rows  postgres.CopyBuffer
}

func (c *copier) add(ctx context.Context, tx *postgres.Tx, row ...any) error {
	c.rows.Add(row...)
	if c.rows.Len() < bytesPerTrip {
		return nil
	}
	return c.flush(ctx, tx)
}

func (c *copier) flush(ctx context.Context, tx *postgres.Tx) error {
	return tx.Copy(ctx, c.table, &c.rows)
}

// cursor is a query of any size, whose rows are read a few MiB at a time.
type cursor[Row any] struct {
	// name must stand for one shape of row, since statements are cached by their text.
	name  string
	query string
	args  []any
	// sorted is set if the query starts with a sort, and then takes only a few probes for each row.
	sorted bool
	// bytes is an expression for the size of the JSON in a row, if it has any.
	bytes  string
	fields func(*Row) []any
}

// A row has at most two JSON objects, so minRowsPerFetch of them always fit.
const (
	bytesPerFetch   = 2 * bytesPerTrip
	minRowsPerFetch = 32
	midRowsPerFetch = 400
)

// each calls visit for each row, between round trips, so it may use the transaction too.
func (c cursor[Row]) each(ctx context.Context, tx *postgres.Tx, visit func(Row) error) error {
	// Each row says how many of those after it are safe to fetch.
	next := fmt.Sprint(rowsPerScan)
	if c.bytes != "" {
		fits := func(rows int) string {
			return fmt.Sprintf(`WHEN sum(coalesce(%s, 0)) OVER (ROWS BETWEEN CURRENT ROW AND %d FOLLOWING) <= %d THEN %[2]d`, c.bytes, rows, bytesPerFetch)
		}
		next = fmt.Sprintf(`CASE %s %s ELSE %d END`, fits(rowsPerScan), fits(midRowsPerFetch), minRowsPerFetch)
	}
	// The slow work is done for the first row, which comes alone. A statement that is both slow and
	// long in the sending would look to [postgres.EvictStalled] like that of a frozen replica.
	query := `WITH found AS MATERIALIZED (` + c.query + `) SELECT *, ` + next + ` FROM found WHERE (SELECT count(*) FROM found) > 0`
	if c.sorted {
		query = `SELECT *, ` + next + ` FROM (` + c.query + `) found`
	}
	if err := tx.SendBulk(ctx, func() { tx.Queue(`DECLARE `+c.name+` NO SCROLL CURSOR FOR `+query, c.args...) }); err != nil {
		return err
	}

	var rows []Row
	var row Row
	for count := 1; ; {
		asked := count
		rows = rows[:0]
		err := tx.SendBulk(ctx, func() {
			tx.QueueRows(fmt.Sprintf(`FETCH %d FROM %s`, asked, c.name), nil, append(c.fields(&row), &count), func() { rows = append(rows, row) })
		})
		for i := 0; i < len(rows) && err == nil; i++ {
			err = visit(rows[i])
		}
		if err != nil || len(rows) < asked {
			// It goes with the next round trip, so that a step can be run again after an error of its own.
			tx.Queue(`CLOSE ` + c.name)
			return err
		}
		clear(rows)
	}
}
