// Package bulkdelete deletes any number of a tenant's rows, in steps that are bounded in rows and in bytes.
package bulkdelete

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/store/postgres"
)

// Query selects rows to delete. Its fields are SQL, in which $1 is the tenant. Only Table is required.
type Query struct {
	Table, Where string
	// Large is the column whose values may be large.
	Large string
	// OrderBy is a revision and an ordinal. It names the index to use, and lets the caller resume at [Result.Last].
	OrderBy string
	// SkipLocked passes over the rows that others are writing.
	SkipLocked bool
}

// Result is what one step has deleted or, after an error, has tried to.
type Result struct {
	Rows int
	// More is set if the step was full, so that there may be rows left.
	More bool
	// Last is the last row's values for [Query.OrderBy].
	Last [2]int64
}

// Run deletes up to limit rows in tx, and fewer if they are large. The first argument is the tenant.
func (q Query) Run(ctx context.Context, tx *postgres.Tx, limit int, args ...any) (Result, error) {
	var (
		address   pgtype.TID
		size      int
		position  [2]int64
		addresses []pgtype.TID
		sizes     []int
		positions [][2]int64
	)
	tx.QueueRows(q.selectSQL(len(args)+1), slices.Concat(args, []any{limit}), []any{&address, &size, &position[0], &position[1]}, func() {
		addresses, sizes, positions = append(addresses, address), append(sizes, size), append(positions, position)
	})
	if err := tx.Send(ctx); err != nil {
		return Result{Rows: limit}, err
	}
	rows := guard.FitStep(sizes)
	if rows == 0 {
		return Result{}, nil
	}
	q.QueueAt(tx, addresses[:rows], args...)
	return Result{Rows: rows, More: rows < len(sizes) || rows == limit, Last: positions[rows-1]}, tx.Send(ctx)
}

// QueueAt has the next Send delete those of the query's rows that are at some addresses.
func (q Query) QueueAt(tx *postgres.Tx, addresses []pgtype.TID, args ...any) {
	// Citus needs the tenant beside the addresses. The planner could then go through all of the
	// tenant's rows by an index, so indexes are off for this statement.
	tx.Queue(`SET LOCAL enable_indexscan = off`)
	tx.Queue(q.deleteSQL(len(args)+1), slices.Concat(args, []any{addresses})...)
	tx.Queue(`SET LOCAL enable_indexscan = on`)
}

func (q Query) selectSQL(limitParameter int) string {
	size := "0"
	if q.Large != "" {
		size = "coalesce(pg_column_size(" + q.Large + "), 0)" // This does not fetch the value.
	}
	sql := fmt.Sprintf(`SELECT ctid, %s, %s FROM %s WHERE %s`, size, cmp.Or(q.OrderBy, "0, 0"), q.Table, q.condition())
	if q.OrderBy != "" {
		sql += " ORDER BY " + q.OrderBy
	}
	sql += fmt.Sprintf(" LIMIT $%d", limitParameter)
	if q.SkipLocked {
		sql += " FOR UPDATE SKIP LOCKED"
	}
	return sql
}

// deleteSQL repeats the condition, since another row may have been given an address meanwhile.
func (q Query) deleteSQL(addressesParameter int) string {
	return fmt.Sprintf(`DELETE FROM %s WHERE ctid = ANY ($%d) AND %s`, q.Table, addressesParameter, q.condition())
}

func (q Query) condition() string { return "tenant_id = $1 AND " + cmp.Or(q.Where, "true") }
