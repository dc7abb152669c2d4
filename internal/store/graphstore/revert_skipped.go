package graphstore

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// What is no longer as its revision left it is planned as skipped. A revert then refuses, or lists it.

// A revert lists this many of the things that it skips, as far as their names fit that many bytes.
const (
	maxSkipped      = 1000
	maxSkippedBytes = 64 << 10
)

// refuseChanged refuses a revert that would have to skip something, unless it may.
func (m *importer) refuseChanged(ctx context.Context) error {
	if m.reverts == 0 || m.SkipChanged {
		return nil
	}
	first, count, err := m.findSkipped(ctx, 1)
	if err != nil || count == 0 {
		return err
	}
	writer := "a later write"
	if first[0].Revision != 0 {
		writer = fmt.Sprint("revision ", first[0].Revision)
	}
	m.Source.Refuse(0, relations.Errorf(relations.ErrConflict,
		"%s has changed %s since; skipChanged leaves what has changed, and undoes the rest", writer, describeSkipped(first[0])))
	return m.Source.Err()
}

func describeSkipped(s relations.Skipped) string {
	switch {
	case s.Name != "":
		return "the declaration of " + s.Name
	case s.EntityType != "":
		return "the record of " + s.Entity().String()
	}
	return s.Link().String()
}

// skipMovesSQL skips the return of each link that was replaced by one which is skipped. Otherwise an
// entity that has moved on since would get its old container back, beside the one that it has now.
var skipMovesSQL = fmt.Sprintf(`
UPDATE planned_links SET part = %d, skipped = true WHERE part = %d AND (relation_type, target_type, target_id) IN (
	SELECT relation_type, target_type, target_id FROM staged_links JOIN planned_links USING (`+keyColumns+`) WHERE skipped AND op = '%s')`,
	plan.Unchanged, plan.Links, relations.OpUnlink)

// skipWhatGoesTogether spreads the skipping over moves and renames, each of which can lead to more of the other.
func (m *importer) skipWhatGoesTogether(ctx context.Context) error {
	defer func(used int) { m.memory.Used = used }(m.memory.Used)
	made, parted, err := m.revertedRenames(ctx)
	if err != nil {
		return err
	}
	renames := slices.Concat(made, parted)
	for stayed, first := int64(0), true; ; first = false {
		var moves int64
		err := m.tx.SendBulk(ctx, func() { m.tx.QueueCount(skipMovesSQL, nil, &moves) })
		if err != nil || len(renames) == 0 || moves+stayed == 0 && !first {
			return err
		}
		if stayed, err = m.skipRenames(ctx, renames); err != nil {
			return err
		}
	}
}

const plannedKeysSQL = `
SELECT ` + keyColumns + `, skipped FROM planned_links UNION ALL SELECT entity_type, entity_id, '', '', '', skipped FROM planned_records`

const givenNamesSQL = `(SELECT * FROM unnest($1::text[], $2::text[]))`

var setSkippedSQL = fmt.Sprintf(`part = %d, skipped = true, new_claimants = NULL, lost = NULL, gained = NULL`, plan.Unchanged)

// skipNamesSQL skips the rows of a planned table that have one of some entities in the columns with a prefix.
func skipNamesSQL(table, prefix string) string {
	return fmt.Sprintf(`UPDATE %s SET %s WHERE NOT skipped AND (%[3]s_type, %[3]s_id) IN %s`, table, setSkippedSQL, prefix, givenNamesSQL)
}

// skipMovesOutSQL skips the removal of each link that replaced one from a given source, which is not going to come back.
// Otherwise its target would be left with neither. $3 is the fingerprint of a link that does not exist.
var skipMovesOutSQL = fmt.Sprintf(`
UPDATE planned_links SET %s WHERE part = %d AND (relation_type, target_type, target_id) IN (
	SELECT relation_type, target_type, target_id FROM staged_links WHERE expected = $3 AND (source_type, source_id) IN %s)`,
	setSkippedSQL, plan.Unlinks, givenNamesSQL)

// skipRenames skips all the keys of each rename that has a skipped one. It also skips moves out of those entities, and counts them.
func (m *importer) skipRenames(ctx context.Context, renames []model.Rename) (stayed int64, _ error) {
	type row struct {
		key     relations.Link
		skipped bool
	}
	groups := plan.NewRenameGroups(renames)
	err := cursor[row]{
		name: "planned_key", query: plannedKeysSQL, fields: func(r *row) []any { return linkFields(&r.key, &r.skipped) },
	}.each(ctx, m.tx, func(r row) error {
		groups.Add(r.key, r.skipped)
		return nil
	})
	if err != nil {
		return 0, err
	}
	m.standingNames = groups.Standing()
	types, ids := entityColumns(slices.Collect(maps.Keys(m.standingNames)))
	err = m.tx.SendBulk(ctx, func() {
		m.tx.Queue(skipNamesSQL("planned_links", "source"), types, ids)
		m.tx.Queue(skipNamesSQL("planned_links", "target"), types, ids)
		m.tx.Queue(skipNamesSQL("planned_records", "entity"), types, ids)
		m.tx.QueueCount(skipMovesOutSQL, []any{types, ids, new(plan.Fingerprint)[:]}, &stayed)
	})
	return stayed, err
}

// settleSkipped is a revert's last word on what it skips. No key may be planned after it.
func (m *importer) settleSkipped(ctx context.Context) error {
	if m.reverts == 0 || !m.SkipChanged {
		return m.refuseChanged(ctx)
	}
	if err := m.skipWhatGoesTogether(ctx); err != nil {
		return err
	}
	skipped, count, err := m.findSkipped(ctx, maxSkipped)
	bytes := 0
	for i, s := range skipped {
		bytes += len(describeSkipped(s))
		if bytes > maxSkippedBytes {
			skipped = skipped[:i]
			break
		}
	}
	m.result.Skipped, m.result.SkippedCount = skipped, count
	return err
}

// skippedKeysSQL selects the first $1 records and then links that are skipped, each with the number of them all.
const skippedKeysSQL = `
SELECT *, count(*) OVER () FROM (
	SELECT ` + keyColumns + ` FROM planned_links WHERE skipped
	UNION ALL
	SELECT entity_type, entity_id, '', '', '' FROM planned_records WHERE skipped
) skipped ORDER BY relation_type <> '', 1, 2, 3, 4, 5 LIMIT $1`

// findSkipped returns the first limit declarations, records and links that are skipped, and counts them all.
func (m *importer) findSkipped(ctx context.Context, limit int) (skipped []relations.Skipped, count int64, err error) {
	declarations := m.skippedDeclarations[:min(len(m.skippedDeclarations), limit)]
	var keys []relations.Link
	var key relations.Link
	err = m.tx.SendBulk(ctx, func() {
		m.tx.QueueRows(skippedKeysSQL, []any{limit}, linkFields(&key, &count), func() { keys = append(keys, key) })
	})
	count += int64(len(m.skippedDeclarations))
	if err != nil || count == 0 {
		return nil, 0, err
	}
	keys = keys[:min(len(keys), limit-len(declarations))]

	for _, d := range declarations {
		skipped = append(skipped, relations.Skipped{Kind: d.Kind(), Name: d.Name()})
	}
	for _, k := range keys {
		s := relations.Skipped{EntityType: k.Source.Type, EntityID: k.Source.ID}
		if k.Type != "" {
			s = relations.Skipped{SourceType: k.Source.Type, SourceID: k.Source.ID, RelationType: k.Type, TargetType: k.Target.Type, TargetID: k.Target.ID}
		}
		skipped = append(skipped, s)
	}

	var position int
	var revision int64
	fields := []any{&position, &revision}
	err = m.tx.SendBulk(ctx, func() {
		m.tx.QueueRows(declarationsChangedSQL, append(declarationArgs(m.Tenant, declarations), m.reverts), fields, func() {
			skipped[position-1].Revision = revision
		})
		m.tx.QueueRows(keysChangedSQL, append(append([]any{m.Tenant}, linkColumns(keys)...), m.reverts), fields, func() {
			skipped[len(declarations)+position-1].Revision = revision
		})
	})
	return skipped, count, err
}

// lastChangeSQL is the last revision that changed a table's row for the keys in given.
func (t *table) lastChangeSQL() string {
	return t.sql(`coalesce(
	(SELECT added_revision FROM {table} WHERE tenant_id = $1 AND ({keys}) = ({given.keys}) LIMIT 1),
	(SELECT removed_revision FROM past_{table} WHERE tenant_id = $1 AND ({keys}) = ({given.keys}) ORDER BY removed_revision DESC LIMIT 1))`)
}

// These select the position of each given key that has changed since a revision, which is the last parameter, and the last revision that changed it.
var (
	declarationsChangedSQL = `
	SELECT * FROM (SELECT position, ` + declarationsTable.lastChangeSQL() + ` AS revision FROM ` + givenDeclarationsSQL + ` OFFSET 0) changed WHERE revision > $4`

	// The past of each target is read once, since Postgres might otherwise read it for each of its relations.
	keysChangedSQL = `
	WITH given AS (
		SELECT *, source_type AS entity_type, source_id AS entity_id
		FROM unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[]) WITH ORDINALITY AS given (` + keyColumns + `, position))
	SELECT position, max(revision) FROM (
		SELECT position, ` + recordsTable.lastChangeSQL() + ` AS revision FROM given WHERE relation_type = ''
		UNION ALL
		SELECT position, greatest(
			(SELECT added_revision FROM relations WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) LIMIT 1),
			` + propertiesTable.lastChangeSQL() + `) FROM given WHERE relation_type <> ''
		UNION ALL
		SELECT position, removed_revision FROM given JOIN (
			SELECT past.* FROM (SELECT DISTINCT target_type, target_id FROM given) target, LATERAL (
				SELECT * FROM past_relations WHERE tenant_id = $1 AND target_type = target.target_type AND target_id = target.target_id AND removed_revision > $7
				ORDER BY removed_revision OFFSET 0) past
			OFFSET 0) past USING (` + keyColumns + `)
		OFFSET 0
	) changed WHERE revision > $7 GROUP BY position`
)
