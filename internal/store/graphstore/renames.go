package graphstore

import (
	"context"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

const (
	// renameColumns is a row of renames as it was at revision $2.
	renameColumns = `revision, ordinal, from_type, from_id, to_type, to_id, merged, last_removal,
		CASE WHEN reverted_revision <= $2 THEN reverted_revision ELSE 0 END`

	renamesSQL = `
	SELECT ` + renameColumns + ` FROM renames
	WHERE tenant_id = $1 AND ordinal > 0 AND (revision, ordinal) > ($3, $4) AND revision <= $5 ORDER BY revision, ordinal LIMIT $6`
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

// ofNameSQL selects the renames from or to the name in $3 and $4, in revisions $5 to $6, that still stand.
func ofNameSQL(side string) string {
	return strings.ReplaceAll(`(SELECT `+renameColumns+` FROM renames
	WHERE tenant_id = $1 AND side_type = $3 AND side_id = $4 AND side_type <> '' AND revision BETWEEN $5 AND $6 AND `+standsSQL+`
	ORDER BY revision DESC LIMIT $7)`, "side_", side)
}

// standsSQL is whether a rename had not been reverted by revision $2.
const standsSQL = `reverted_revision NOT BETWEEN 1 AND $2`

var renamesOfSQL = ofNameSQL("from_") + ` UNION ALL ` + ofNameSQL("to_") + ` ORDER BY 1 DESC, 2 LIMIT $7`

// RenamesOf implements [model.HistoryReader]. It takes one query.
func (s *Snapshot) RenamesOf(ctx context.Context, name relations.Entity, first, last int64, limit int) ([]model.LoggedRename, error) {
	return s.queryRenames(ctx, renamesOfSQL, name.Type, name.ID, max(first, s.oldest+1), min(last, s.version.Revision), limit)
}

// maxRenamesFollowed bounds the walk from an old name to the present one.
const maxRenamesFollowed = 1000

// unusedSinceSQL is whether a table has lost no row of the name in $3 and $4 since the rename named last. A name that
// is no entity now, and has been one since then, must have lost a row.
func unusedSinceSQL(table, prefix string) string {
	return strings.ReplaceAll(`(SELECT true FROM `+table+`
		WHERE tenant_id = $1 AND key_type = $3 AND key_id = $4 AND removed_revision > last.revision AND removed_revision <= $2
		ORDER BY key_id, removed_revision LIMIT 1) IS NULL`, "key_", prefix)
}

// renamedToSQL follows each new name to its next rename, unless another entity had taken that name by then.
var renamedToSQL = `
WITH RECURSIVE chain (revision, entity_type, entity_id, length) AS (
	SELECT revision, to_type, to_id, 1 FROM (
		SELECT * FROM renames WHERE tenant_id = $1 AND from_type = $3 AND from_id = $4 AND from_type <> '' AND revision > $5 AND revision <= $2
		ORDER BY revision DESC LIMIT 1) last
	WHERE ` + unusedSinceSQL("past_records", "entity_") + `
		AND ` + unusedSinceSQL("past_relations", "source_") + ` AND ` + unusedSinceSQL("past_relations", "target_") + `
	UNION ALL
	SELECT next.revision, next.to_type, next.to_id, length + 1 FROM chain, LATERAL (
		SELECT * FROM renames WHERE tenant_id = $1 AND from_type = chain.entity_type AND from_id = chain.entity_id AND from_type <> ''
			AND revision > chain.revision AND revision <= $2 AND ` + standsSQL + `
		ORDER BY revision LIMIT 1) next
	WHERE length < $6 AND (SELECT true FROM renames WHERE tenant_id = $1 AND to_type = chain.entity_type AND to_id = chain.entity_id AND to_type <> ''
		AND revision > chain.revision AND revision < next.revision AND NOT merged AND ` + standsSQL + ` LIMIT 1) IS NULL)
SELECT entity_type, entity_id FROM chain ORDER BY length DESC LIMIT 1`

// RenamedTo implements [model.View]. It takes one query, and none if the tenant keeps no rename.
func (s *Snapshot) RenamedTo(ctx context.Context, absent relations.Entity) (to relations.Entity, err error) {
	if s.lastRename <= s.oldest {
		return to, nil
	}
	s.tx.QueueRows(renamedToSQL, []any{s.tenant, s.version.Revision, absent.Type, absent.ID, s.oldest, maxRenamesFollowed}, []any{&to.Type, &to.ID}, nil)
	err = s.tx.Send(ctx)
	return to, err
}

// renamedFromSQL finds the old name for one end of each given change. Where several became that name at once,
// it prefers one of the first $10 that had the same relation, or a record.
const renamedFromSQL = `
SELECT position, found.* FROM unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[], $7::int8[], $8::bool[], $9::bool[])
	WITH ORDINALITY AS given (near_type, near_id, relation_type, far_type, far_id, revision, removed, upward, position), LATERAL (
	SELECT from_type, from_id FROM (
		(SELECT from_type, from_id FROM renames
		WHERE removed AND tenant_id = $1 AND from_type = near_type AND from_id = near_id AND from_type <> '' AND revision = given.revision LIMIT 1)
		UNION ALL
		(SELECT from_type, from_id FROM renames
		WHERE NOT removed AND tenant_id = $1 AND to_type = near_type AND to_id = near_id AND to_type <> '' AND revision = given.revision LIMIT $10)
	) candidate
	ORDER BY CASE
		WHEN count(*) OVER () = 1 THEN true
		WHEN given.relation_type = '' THEN (SELECT true FROM past_records
			WHERE tenant_id = $1 AND entity_type = from_type AND entity_id = from_id AND removed_revision = given.revision LIMIT 1)
		ELSE (SELECT true FROM past_relations
			WHERE tenant_id = $1 AND relation_type = given.relation_type AND removed_revision = given.revision AND removed_revision > 0
				AND source_type = CASE WHEN upward THEN far_type ELSE from_type END AND source_id = CASE WHEN upward THEN far_id ELSE from_id END
				AND target_type = CASE WHEN upward THEN from_type ELSE far_type END AND target_id = CASE WHEN upward THEN from_id ELSE far_id END
			LIMIT 1)
	END NULLS LAST, from_type, from_id LIMIT 1) found`

// maxCandidates bounds the work for a change to an entity into which very many were merged at once.
const maxCandidates = 100

// RenamedFrom implements [model.HistoryReader]. It takes one query, and none if the tenant keeps no rename.
func (s *Snapshot) RenamedFrom(ctx context.Context, ends []model.ChangeEnd) ([]relations.Entity, error) {
	names := make([]relations.Entity, len(ends))
	if len(ends) == 0 || s.lastRename <= s.oldest {
		return names, nil
	}
	keys, revisions := make([]relations.Link, len(ends)), make([]int64, len(ends))
	removed, upward := make([]bool, len(ends)), make([]bool, len(ends))
	for i, end := range ends {
		keys[i] = relations.Link{Source: end.Entity, Type: end.Form.Type, Target: end.Far}
		revisions[i], removed[i], upward[i] = end.Revision, end.Removed, end.Form.Direction == relations.Up
	}
	var position int
	var name relations.Entity
	s.tx.QueueRows(renamedFromSQL, slices.Concat([]any{s.tenant}, linkColumns(keys), []any{revisions, removed, upward, maxCandidates}),
		[]any{&position, &name.Type, &name.ID}, func() { names[position-1] = name })
	return names, s.tx.Send(ctx)
}
