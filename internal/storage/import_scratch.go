package storage

import (
	"context"

	"github.com/armp/armp/internal/postgres"
)

const (
	scratchLink = `source_type text COLLATE "C", source_id text COLLATE "C", relation_type text COLLATE "C",
		target_type text COLLATE "C", target_id text COLLATE "C"`
	scratchEntity = `entity_type text COLLATE "C", entity_id text COLLATE "C"`
)

var scratchTables = []string{
	// The changes, in the order of seq. Properties are null if the change keeps them, and empty if it leaves none.
	`staged_links (` + scratchLink + `, seq int8, line int4, present bool, properties text)`,
	`staged_records (` + scratchEntity + `, seq int8, line int4, op text, generation int8, if_revision int8, asset_type text, properties text)`,
	// The entities whose stored relations a move or delete has depended on.
	`consulted (` + scratchEntity + `)`,

	// What the file wants in the end. A record with no generation is none.
	`wanted_links (` + scratchLink + `, line int4, present bool)`,
	`wanted_properties (` + scratchLink + `, line int4, properties text)`,
	`wanted_records (` + scratchEntity + `, changed bool, asserted bool, existed bool, generation int8, asset_type text, properties text,
		owner text, ttl int8, orphan_since timestamptz)`,

	// The effect, each part numbered from 1.
	`released (` + scratchLink + `, address tid, sole bool)`,
	`removed_links (` + scratchLink + `, n int4)`,
	`cleared_records (` + scratchEntity + `, n int4)`,
	`added_links (` + scratchLink + `, line int4, n int4)`,
	`changed_properties (` + scratchLink + `, properties text, added_n int4, n int4)`,
}

// scan calls visit for each row of a query, between round trips, so it may use the transaction too.
// The cursor's name must stand for one shape of row, since statements are cached by their text.
func scan[Row any](ctx context.Context, tx *postgres.Tx, cursor, query string, args []any, rowsPerFetch string, fields func(*Row) []any, visit func(Row) error) error {
	// All the work is done for the first row, which comes alone. A statement that is both slow and
	// long in the sending would look to [postgres.EvictStalled] like that of a frozen replica.
	query = `WITH found AS MATERIALIZED (` + query + `) SELECT * FROM found WHERE (SELECT count(*) FROM found) > 0`
	if err := tx.SendBulk(ctx, func() { tx.Queue(`DECLARE `+cursor+` NO SCROLL CURSOR FOR `+query, args...) }); err != nil {
		return err
	}
	for count := "1"; ; count = rowsPerFetch {
		var rows []Row
		var row Row
		err := tx.SendBulk(ctx, func() {
			tx.QueueRows(`FETCH `+count+` FROM `+cursor, nil, fields(&row), func() { rows = append(rows, row) })
		})
		for i := 0; i < len(rows) && err == nil; i++ {
			err = visit(rows[i])
		}
		if err != nil {
			return err
		}
		if len(rows) == 0 {
			tx.Queue(`CLOSE ` + cursor)
			return tx.Send(ctx)
		}
	}
}
