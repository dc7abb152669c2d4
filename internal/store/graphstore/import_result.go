package graphstore

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// plannedTable returns the temporary table that has a part of the effect, or "" for declarations.
func plannedTable(part plan.Part) string {
	switch part {
	case plan.Unlinks, plan.Links, plan.Updates:
		return "planned_links"
	case plan.Clears, plan.Puts:
		return "planned_records"
	case plan.Declarations, plan.Unchanged:
	}
	return ""
}

// partSQL selects the planned rows of a part.
func partSQL(part plan.Part) string {
	return fmt.Sprintf(`(SELECT * FROM %s WHERE part = %d)`, plannedTable(part), part)
}

// count returns where the result counts the entries of a part.
func (m *importer) count(part plan.Part) *int64 {
	switch r := &m.result; part {
	case plan.Unlinks:
		return &r.Unlinked
	case plan.Clears:
		return &r.RecordsDeleted
	case plan.Declarations:
		return &r.TypesChanged
	case plan.Links:
		return &r.Linked
	case plan.Updates:
		return &r.RelationsUpdated
	case plan.Puts:
		return &r.RecordsPut
	case plan.Unchanged:
	}
	return new(int64)
}

func (m *importer) countAll() (entries int64) {
	for _, part := range plan.Parts {
		entries += *m.count(part)
	}
	return entries
}

const countPartsSQL = `SELECT part, count(*) FROM (SELECT part FROM planned_links UNION ALL SELECT part FROM planned_records) planned GROUP BY part`

func (m *importer) countEffect(ctx context.Context) error {
	var part plan.Part
	var entries int64
	err := m.tx.SendBulk(ctx, func() {
		m.tx.QueueRows(countPartsSQL, nil, []any{&part, &entries}, func() { *m.count(part) = entries })
	})
	m.result.TypesChanged = int64(len(m.types.Effect().Declarations))
	m.result.Changed = m.countAll() > 0
	return err
}

// maxViolations is as many as a source reports.
const maxViolations = 100

var errEnoughViolations = errors.New("enough violations have been found")

// checkRules judges the import's result, as a draft does a batch's.
func (m *importer) checkRules(ctx context.Context) error {
	if err := m.indexPlannedRecords(ctx); err != nil {
		return err
	}
	declarations := m.types.Effect().Declarations
	var violations []plan.Violation
	err := m.withMemory(ctx, func() error {
		violations = nil
		return m.types.CheckLinks(ctx, declarations, m, m.memory, func(v plan.Violation) error {
			violations = append(violations, v)
			if len(violations) == maxViolations {
				return errEnoughViolations
			}
			return nil
		})
	})
	if err != nil && !errors.Is(err, errEnoughViolations) {
		return err
	}
	for _, v := range violations {
		m.Source.Refuse(v.Position, relations.Errorf(v.Cause.Code, "%s%s", nameLines(v.Loop), v.Cause.Message))
	}
	if err := m.Source.Err(); err != nil {
		return err
	}
	return m.withMemory(ctx, func() error { return m.types.CheckStoredRecords(ctx, declarations, m) })
}

// nameLines starts a message about several lines.
func nameLines(lines []int) string {
	if len(lines) < 2 {
		return ""
	}
	const maxNamed = 20
	var names []string
	for _, line := range lines[:min(len(lines), maxNamed)] {
		names = append(names, strconv.Itoa(line))
	}
	if len(lines) > maxNamed {
		names = append(names, fmt.Sprintf("%d more", len(lines)-maxNamed))
	}
	last := len(names) - 1
	return "with lines " + strings.Join(names[:last], ", ") + " and " + names[last] + ", "
}

// These select links of the types in $2, each with the line that adds it, or null.
var (
	addedLinksSQL = `SELECT ` + keyColumns + `, line FROM ` + partSQL(plan.Links) + ` added WHERE relation_type = ANY ($2) AND $1::text IS NOT NULL`
	notRemovedSQL = `NOT EXISTS (SELECT FROM ` + partSQL(plan.Unlinks) + ` removed WHERE (` + keyColumns + `) = (` + givenKey + `))`

	linksToAddedTargetsSQL = addedLinksSQL + `
	UNION ALL
	SELECT given.*, NULL FROM (SELECT DISTINCT relation_type, target_type, target_id FROM (` + addedLinksSQL + `) added) added,
		LATERAL (SELECT ` + keyColumns + ` FROM relations
			WHERE tenant_id = $1 AND target_type = added.target_type AND target_id = added.target_id
				AND relation_type BETWEEN added.relation_type AND added.relation_type
			ORDER BY relation_type, source_type OFFSET 0) given
	WHERE ` + notRemovedSQL + byTargetSQL

	// It leaves out the links whose target is the source of none, which is most of them.
	// The temporary table is read before the recursion and not in it, so that Citus can send its rows to the tenant's worker.
	linksAboveAddedSQL = `
	WITH sources AS MATERIALIZED (
		SELECT DISTINCT source_type, source_id, relation_type FROM (` + addedLinksSQL + `) added
	), above AS (
		WITH RECURSIVE above (` + keyColumns + `) AS (
			SELECT *, '' COLLATE "C", '' COLLATE "C" FROM sources
			UNION ` + aboveStepSQL + `)
		SELECT * FROM above)
	SELECT * FROM (
		` + addedLinksSQL + `
		UNION ALL SELECT *, NULL FROM above given WHERE target_type <> '' AND ` + notRemovedSQL + `
	) link WHERE (target_type, target_id, relation_type) IN (SELECT source_type, source_id, relation_type FROM above)`

	allLinksSQL = addedLinksSQL + `
	UNION ALL
	SELECT ` + keyColumns + `, NULL FROM relations given WHERE tenant_id = $1 AND relation_type = ANY ($2) AND ` + notRemovedSQL

	// It sorts the links' ends together. A join of the links with themselves would be quadratic if Postgres took them for few.
	innerLinksSQL = `
	SELECT ` + keyColumns + `, line FROM (
		SELECT link.*, is_source, bool_or(is_source) OVER (PARTITION BY end_id, end_type, relation_type) AS leads_on
		FROM (` + allLinksSQL + `) link,
			LATERAL (VALUES (source_type, source_id, true), (target_type, target_id, false)) ends (end_type, end_id, is_source)
	) link WHERE leads_on AND NOT is_source` + byTargetSQL
)

const byTargetSQL = ` ORDER BY target_type, target_id, relation_type, source_type, source_id`

// EachLink implements [plan.Result].
func (m *importer) EachLink(ctx context.Context, selection plan.Selection, types []string, visit func(relations.Link, int) error) error {
	type row struct {
		link relations.Link
		line *int
	}
	links := cursor[row]{name: "link", args: []any{m.Tenant, types}, fields: func(r *row) []any { return linkFields(&r.link, &r.line) }}
	mayHaveAny := m.numbered[plan.Links] > 0
	switch selection {
	case plan.AddedLinks:
		links.query = addedLinksSQL
	case plan.LinksToAddedTargets:
		links.query = linksToAddedTargetsSQL
	case plan.LinksAboveAdded:
		links.query = linksAboveAddedSQL
	case plan.AllLinks:
		links.query, mayHaveAny = allLinksSQL+byTargetSQL, true
	case plan.InnerLinks:
		links.query, mayHaveAny = innerLinksSQL, true
	case plan.LinksAtRetyped:
		links.query, mayHaveAny = linksAtRetypedSQL, m.changesRecords()
	}
	if !mayHaveAny {
		return nil
	}
	return links.each(ctx, m.tx, func(r row) error {
		if r.line == nil {
			return visit(r.link, plan.Stored)
		}
		return visit(r.link, *r.line)
	})
}

var unchangedRecordsSQL = fmt.Sprintf(`
SELECT %s, properties FROM records given WHERE tenant_id = $1 AND NOT EXISTS (
	SELECT FROM (SELECT * FROM planned_records WHERE part <> %d) changed WHERE (entity_type, entity_id) = (given.entity_type, given.entity_id))`, recordColumnsSQL, plan.Unchanged)

// EachUnchangedRecord implements [plan.Result].
func (m *importer) EachUnchangedRecord(ctx context.Context, visit func(relations.Record) error) error {
	return cursor[relations.Record]{
		name: "record", query: unchangedRecordsSQL, args: []any{m.Tenant}, bytes: `octet_length(properties)`,
		fields: func(record *relations.Record) []any { return recordFields(record) },
	}.each(ctx, m.tx, visit)
}
