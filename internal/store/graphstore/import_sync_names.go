package graphstore

import (
	"context"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// A name in a sync's file may stand for an entity that the tenant has under another: because
// someone has renamed that, or because the file has changed its type. Package plan weighs the clues.

const (
	// Only an assertion that has former names has a tab.
	formerNamesSQL = `SELECT ` + keyColumns + `, chr(9) || assertion AS claim FROM ` + heldSQL + ` given WHERE strpos(assertion, chr(9)) > 0 ORDER BY 1, 2, 3, 4, 5`

	// The source of a link that a move has made was never in the file.
	sameIDSQL = `
	WITH missing AS (
		SELECT entity_id, min(entity_type) AS entity_type FROM (
			SELECT source_type AS entity_type, source_id AS entity_id FROM sync_lacking WHERE NOT moved
			UNION SELECT target_type, target_id FROM sync_lacking WHERE relation_type <> ''
			EXCEPT SELECT entity_type, entity_id FROM sync_named
		) entity GROUP BY entity_id HAVING count(*) = 1)
	SELECT min(named.entity_type), entity_id, missing.entity_type FROM missing JOIN sync_named named USING (entity_id)
	GROUP BY entity_id, missing.entity_type HAVING count(*) = 1`

	// rememberedIDSQL does the same for the former names in sync_asked.
	rememberedIDSQL = `
	SELECT min(named.entity_type), entity_id, min(former.entity_type)
	FROM (SELECT * FROM sync_asked) former JOIN (SELECT * FROM sync_named) named USING (entity_id)
	GROUP BY entity_id HAVING count(*) = 1 AND min(named.entity_type) <> min(former.entity_type)`

	// onceRenamedSQL selects the file's names that are no entities, and that a revision after $2 has renamed.
	onceRenamedSQL = `
	SELECT given.* FROM (SELECT entity_type, entity_id FROM sync_named) given, LATERAL (
		SELECT true FROM renames WHERE tenant_id = $1 AND from_type = entity_type AND from_id = entity_id AND from_type <> '' AND revision > $2 LIMIT 1) renamed
	WHERE ` + entityExistsSQL + ` IS NULL`

	nameFactsSQL = `
	SELECT entity_type, entity_id, named.line IS NOT NULL, coalesce(has_row, false), coalesce(named.line, 0),
		held.record IS NOT NULL, coalesce(held.record, false), found, leased
	FROM (
		SELECT given.*, ` + entityExistsSQL + ` IS NOT NULL AS found,
			(SELECT owner FROM records WHERE tenant_id = $1 AND entity_type = given.entity_type AND entity_id = given.entity_id LIMIT 1) IS NOT NULL AS leased
		FROM (SELECT DISTINCT * FROM sync_asked) given OFFSET 0) asked
	LEFT JOIN (SELECT * FROM sync_named) named USING (entity_type, entity_id)
	LEFT JOIN (
		SELECT entity_type, entity_id, bool_or(record) AS record FROM (
			SELECT source_type AS entity_type, source_id AS entity_id, relation_type = '' AS record FROM ` + heldSQL + ` given
			UNION ALL
			SELECT target_type, target_id, false FROM ` + heldSQL + ` given WHERE relation_type <> ''
		) held WHERE (entity_type, entity_id) IN (SELECT * FROM sync_asked) GROUP BY 1, 2) held USING (entity_type, entity_id)`
)

// nameMap leads from names in the file to names in the tenant.
type nameMap = map[relations.Entity]relations.Entity

// matchNames needs sync_lacking.
func (m *importer) matchNames(ctx context.Context) ([]plan.NameMatch, error) {
	var lastRename, oldest int64
	m.tx.QueueRows(`SELECT last_rename, oldest_revision FROM tenants WHERE tenant_id = $1`, []any{m.Tenant}, []any{&lastRename, &oldest}, nil)
	if err := m.tx.Send(ctx); err != nil || lastRename == 0 && m.sync.lacking == 0 {
		return nil, err
	}

	defer func(used int) { m.memory.Used = used }(m.memory.Used)
	clues := plan.NameClues{Remembered: nameMap{}, RememberedID: nameMap{}, SameID: nameMap{}, Renamed: nameMap{}}
	err := m.fillNamed(ctx)
	if err == nil {
		err = m.eachSameID(ctx, sameIDSQL, func(inFile, inTenant relations.Entity) error { return m.addClue(ctx, clues.SameID, inFile, inTenant) })
	}
	if err == nil && lastRename > 0 {
		err = m.findFormerNames(ctx, clues.Remembered)
	}
	if err == nil && len(clues.Remembered) > 0 {
		err = m.findRememberedIDs(ctx, clues)
	}
	if err == nil && lastRename > oldest {
		err = m.findRenamed(ctx, oldest, clues.Renamed)
	}
	if err != nil || len(clues.Remembered)+len(clues.SameID)+len(clues.Renamed) == 0 {
		return nil, err
	}
	facts, err := m.findNameFacts(ctx, clues)
	return clues.Resolve(facts), err
}

// addClue keeps the first word on a name, and counts its memory.
func (m *importer) addClue(ctx context.Context, clues nameMap, inFile, inTenant relations.Entity) error {
	if _, known := clues[inFile]; known {
		return nil
	}
	if len(clues) == maxFileRenames {
		return relations.Errorf(relations.ErrTooLarge, "a sync may follow up to %d changed types, and as many renames", maxFileRenames)
	}
	clues[inFile] = inTenant
	return m.hold(ctx, plan.RenameBytes(relations.NewRename(inFile, inTenant)))
}

// eachSameID runs a query that selects a name in the file, and another type for its ID.
func (m *importer) eachSameID(ctx context.Context, query string, visit func(inFile, other relations.Entity) error) error {
	type row struct{ inFile, other relations.Entity }
	return cursor[row]{
		name: "same_id", query: query, fields: func(r *row) []any { return []any{&r.inFile.Type, &r.inFile.ID, &r.other.Type} },
	}.each(ctx, m.tx, func(r row) error {
		r.other.ID = r.inFile.ID
		return visit(r.inFile, r.other)
	})
}

func (m *importer) findRememberedIDs(ctx context.Context, clues plan.NameClues) error {
	if err := m.fillAsked(ctx, maps.Keys(clues.Remembered)); err != nil {
		return err
	}
	return m.eachSameID(ctx, rememberedIDSQL, func(inFile, former relations.Entity) error {
		return m.addClue(ctx, clues.RememberedID, inFile, clues.Remembered[former])
	})
}

func (m *importer) findFormerNames(ctx context.Context, clues nameMap) error {
	type row struct {
		key   relations.Link
		claim string
	}
	return cursor[row]{
		name: "former_name", query: formerNamesSQL, args: m.heldArgs(), bytes: `octet_length(claim)`,
		fields: func(r *row) []any { return linkFields(&r.key, &r.claim) },
	}.each(ctx, m.tx, func(r row) error {
		for former, present := range plan.FormerNames(r.key, r.claim) {
			if err := m.addClue(ctx, clues, former, present); err != nil {
				return err
			}
		}
		return nil
	})
}

// findRenamed asks history what get would say of the file's names.
func (m *importer) findRenamed(ctx context.Context, oldest int64, clues nameMap) error {
	const namesPerTrip = 500
	var present relations.Entity
	err := cursor[relations.Entity]{
		name: "once_renamed", query: onceRenamedSQL, args: []any{m.Tenant, oldest},
		fields: func(name *relations.Entity) []any { return []any{&name.Type, &name.ID} },
	}.each(ctx, m.tx, func(name relations.Entity) error {
		// A name that turns out to lead nowhere keeps the empty one, which is no entity.
		if err := m.addClue(ctx, clues, name, relations.Entity{}); err != nil {
			return err
		}
		m.tx.QueueRows(renamedToSQL, []any{m.Tenant, int64(maxRevision), name.Type, name.ID, oldest, maxRenamesFollowed},
			[]any{&present.Type, &present.ID}, func() { clues[name] = present })
		if len(clues)%namesPerTrip != 0 {
			return nil
		}
		return m.tx.Send(ctx)
	})
	if err != nil {
		return err
	}
	return m.tx.Send(ctx)
}

func (m *importer) fillAsked(ctx context.Context, names iter.Seq[relations.Entity]) error {
	m.tx.Queue(`TRUNCATE sync_asked`)
	asked := copier{table: `sync_asked`}
	for name := range names {
		if err := asked.add(ctx, m.tx, name.Type, name.ID); err != nil {
			return err
		}
	}
	return asked.flush(ctx, m.tx)
}

func (m *importer) findNameFacts(ctx context.Context, clues plan.NameClues) (map[relations.Entity]plan.NameFacts, error) {
	if err := m.fillAsked(ctx, clues.Names()); err != nil {
		return nil, err
	}
	type row struct {
		name relations.Entity
		plan.NameFacts
	}
	facts := map[relations.Entity]plan.NameFacts{}
	err := cursor[row]{
		name: "name_facts", query: nameFactsSQL, args: m.heldArgs(),
		fields: func(r *row) []any {
			return []any{&r.name.Type, &r.name.ID, &r.InFile, &r.HasRow, &r.Line, &r.Held, &r.RecordHeld, &r.Exists, &r.Leased}
		},
	}.each(ctx, m.tx, func(r row) error {
		facts[r.name] = r.NameFacts
		return nil
	})
	return facts, err
}

func hasRetyped(matches []plan.NameMatch) bool {
	return slices.ContainsFunc(matches, func(match plan.NameMatch) bool { return match.Retyped })
}

// applyMatches has the staged rows and the dataset's keys agree on each entity's name.
func (m *importer) applyMatches(ctx context.Context) error {
	var warnings formats.Warnings
	var renames []plan.NameMatch
	matches := copier{table: `sync_matches`}
	for _, match := range m.sync.matches {
		from, to := match.InFile, match.InTenant
		if match.Retyped {
			from, to, renames = to, from, append(renames, match)
			warnings.Addf("line %d: %s is renamed to %s, since the file has changed its type", match.Line, from, to)
		} else {
			warnings.Addf("line %d: %s has been renamed to %s, so the row is read as that, and its properties are not written; put the new name in the file", match.Line, from, to)
			m.sync.FormerNames[to] = append(m.sync.FormerNames[to], from)
			if err := m.hold(ctx, plan.RenameBytes(match.Rename())); err != nil {
				return err
			}
		}
		if err := matches.add(ctx, m.tx, from.Type, from.ID, to.Type, to.ID, match.Retyped); err != nil {
			return err
		}
	}
	m.result.Warnings = append(m.result.Warnings, warnings.List()...)
	err := matches.flush(ctx, m.tx)
	if err == nil && len(m.sync.FormerNames) > 0 {
		err = m.replaceOldNames(ctx)
	}
	if err == nil && len(renames) > 0 {
		err = m.stageRetypes(ctx, renames)
	}
	return err
}

// queueNewNames gives the ends of a table's links the names that they have after the matches of one kind.
func (m *importer) queueNewNames(table string, retyped bool) {
	for _, end := range [...]string{"source", "target"} {
		m.tx.Queue(fmt.Sprintf(`UPDATE %s SET %[2]s_type = to_type, %[2]s_id = to_id FROM sync_matches
			WHERE retyped = $1 AND (%[2]s_type, %[2]s_id) = (from_type, from_id)`, table, end), retyped)
	}
	// As in a merge, a link between two names of one entity is dropped.
	m.tx.Queue(`DELETE FROM ` + table + ` WHERE (source_type, source_id) = (target_type, target_id)`)
}

const mentionOldNamesSQL = `
UPDATE staged_records SET entity_type = to_type, entity_id = to_id, op = '` + string(plan.OpMention) + `' FROM sync_matches
WHERE NOT retyped AND (entity_type, entity_id) = (from_type, from_id)`

func (m *importer) replaceOldNames(ctx context.Context) error {
	err := m.tx.SendBulk(ctx, func() {
		m.queueNewNames("staged_links", false)
		m.tx.Queue(mentionOldNamesSQL)
	})
	if err != nil {
		return err
	}
	return m.fillLacking(ctx)
}

// stageRetypes stages renames as if they had come before the file's first line.
func (m *importer) stageRetypes(ctx context.Context, renames []plan.NameMatch) error {
	const renamesAtOnce = 2000
	s := &m.stage
	s.seq = math.MinInt64
	s.open()
	defer s.close()
	for some := range slices.Chunk(renames, renamesAtOnce) {
		for _, match := range some {
			s.pending, s.lines = append(s.pending, match.Rename()), append(s.lines, match.Line)
			if err := m.takeRename(ctx, match.Rename()); err != nil {
				return err
			}
		}
		if err := m.stagePending(ctx); err != nil {
			return err
		}
	}
	return m.tx.SendBulk(ctx, func() {
		m.queueNewNames("sync_lacking", true)
		m.tx.Queue(`DELETE FROM sync_lacking given WHERE ` + isStatedSQL)
	})
}
