package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model"
)

const (
	// renameColumns is a row of renames as it was at revision $2.
	renameColumns = `revision, ordinal, from_type, from_id, to_type, to_id, merged, last_removal,
		CASE WHEN reverted_revision <= $2 THEN reverted_revision ELSE 0 END`

	renamesSQL = `
	SELECT ` + renameColumns + ` FROM renames
	WHERE tenant_id = $1 AND (revision, ordinal) > ($3, $4) AND revision <= $5 ORDER BY revision, ordinal LIMIT $6`
)

// queryRenames runs a query for renameColumns, whose arguments from $3 on are given.
func (s *Snapshot) queryRenames(ctx context.Context, sql string, args ...any) (renames []model.LoggedRename, err error) {
	var r model.LoggedRename
	fields := []any{&r.Position.Revision, &r.Position.Ordinal, &r.From.Type, &r.From.ID, &r.To.Type, &r.To.ID, &r.Merged, &r.LastRemoval.Ordinal, &r.RevertedAt}
	s.tx.QueueRows(sql, append([]any{s.tenant, s.version.Revision}, args...), fields, func() {
		r.LastRemoval.Revision = r.Position.Revision
		renames = append(renames, r)
	})
	err = s.tx.Send(ctx)
	return renames, err
}

// Renames implements [model.HistoryReader]. It takes one query.
func (s *Snapshot) Renames(ctx context.Context, scan model.RenameScan) ([]model.LoggedRename, error) {
	after := model.Position{Revision: max(scan.First, s.oldest+1)}
	if scan.After.Revision >= after.Revision {
		after = scan.After
	}
	return s.queryRenames(ctx, renamesSQL, after.Revision, after.Ordinal, min(scan.Last, s.version.Revision), scan.Limit)
}
