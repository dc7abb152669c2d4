package graphstore

import (
	"context"
	"fmt"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// netLogSQL looks at the first $6 rows from position ($4, $5) up to revision $2. It returns those that have lasted
// since revision $3, and the last row if there are so many. A rename comes as a link with no type.
var netLogSQL = func() string {
	const inOrder = ` ORDER BY 1, 2 LIMIT $6`
	branches := []string{`(SELECT revision, ordinal, 0, false, from_type, from_id, '', to_type, to_id, ` + standsSQL + ` FROM renames
		WHERE tenant_id = $1 AND ordinal > 0 AND (revision, ordinal) >= ($4, $5) AND revision <= $2` + inOrder + `)`}
	for _, source := range [...]logSource{fromRelations, fromProperties, fromRecords} {
		for _, event := range logEvents {
			lasted := `true`
			if event.removed {
				lasted = `added_revision <= $3`
			} else if event.tablePrefix != "" {
				lasted = `removed_revision > $2`
			}
			branches = append(branches, strings.ReplaceAll(fmt.Sprintf(`(SELECT event_revision, event_ordinal, %d, %t, %s, %s FROM %s
				WHERE tenant_id = $1 AND event_ordinal > 0 AND (event_revision, event_ordinal) >= ($4, $5) AND event_revision <= $2`+inOrder+`)`,
				source, event.removed, logTables[source].key, lasted, event.tablePrefix+logTables[source].name), "event_", event.columnPrefix))
		}
	}
	return `
	SELECT revision, ordinal, source, removed, ` + keyColumns + `, is_last FROM (
		SELECT *, row_number() OVER (ORDER BY revision, ordinal) = $6 AS is_last
		FROM (` + strings.Join(branches, " UNION ALL ") + inOrder + `) AS found (revision, ordinal, source, removed, ` + keyColumns + `, lasted)
	) entry WHERE lasted OR is_last`
}()

// NetLog implements [model.NetReader]. It takes one query.
func (s *Snapshot) NetLog(ctx context.Context, scan model.NetScan) (block model.NetBlock, _ error) {
	if scan.Since < s.oldest {
		return block, errPruned(s.oldest)
	}
	if scan.Start.Revision <= scan.Since {
		scan.Start = model.EndOf(scan.Since)
	}
	var rows []logRow
	var row logRow
	var isLast bool
	fields := append([]any{&row.position.Revision, &row.position.Ordinal, (*int)(&row.source), &row.removed}, linkFields(&row.link, &isLast)...)
	s.tx.QueueRows(netLogSQL, []any{s.tenant, s.version.Revision, scan.Since, scan.Start.Revision, scan.Start.Ordinal, scan.Rows}, fields, func() {
		rows = append(rows, row)
		if isLast {
			block.Next = row.position
		}
	})
	if err := s.tx.Send(ctx); err != nil {
		return block, err
	}
	for _, row := range rows {
		switch {
		case row.position == block.Next: // The limit may have cut off other rows at this position, so the next block takes them all.
		case row.source == fromRelations && row.link.Type == "":
			block.Renames = append(block.Renames, model.NetRename{From: row.link.Source, To: row.link.Target, Position: row.position})
		default:
			block.Edits = append(block.Edits, model.Edit{Key: row.link, Properties: row.source == fromProperties, Removed: row.removed})
		}
	}
	return block, nil
}

// renamesSinceSQL looks up no name if the tenant has no rename after revision $3.
var renamesSinceSQL = func() string {
	const withName = `(SELECT ` + renameColumns + ` FROM renames
		WHERE tenant_id = $1 AND side_type = given.entity_type AND side_id = given.entity_id AND side_type <> '' AND revision > $3 AND revision <= $2
		ORDER BY revision LIMIT $6)`
	return `
	SELECT found.* FROM unnest($4::text[], $5::text[]) AS given (entity_type, entity_id),
		LATERAL (` + strings.ReplaceAll(withName, "side_", "from_") + ` UNION ALL ` + strings.ReplaceAll(withName, "side_", "to_") + `) found
	WHERE (SELECT last_rename FROM tenants WHERE tenant_id = $1) > $3 LIMIT $6`
}()

// RenamesSince implements [model.NetReader]. It takes one query.
func (s *Snapshot) RenamesSince(ctx context.Context, names []relations.Entity, since int64, limit int) ([]model.LoggedRename, error) {
	if since < s.oldest {
		return nil, errPruned(s.oldest)
	}
	types, ids := entityColumns(names)
	return s.queryRenames(ctx, renamesSinceSQL, since, types, ids, limit)
}

// inForceSQL finds nothing for the oldest revision, whose row may have been pruned.
const inForceSQL = `SELECT revision FROM revisions WHERE tenant_id = $1 AND revision <= $2 AND revision > $3 ORDER BY revision DESC LIMIT 1`

// InForce implements [model.HistoryReader]. It takes one query.
func (s *Snapshot) InForce(ctx context.Context, revision int64) (int64, error) {
	found := s.oldest
	s.tx.QueueRows(inForceSQL, []any{s.tenant, revision, s.oldest}, []any{&found}, nil)
	err := s.tx.Send(ctx)
	return found, err
}
