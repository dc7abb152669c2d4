package storage

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/relations"
)

// checkRules judges the import's result, as a draft does a batch's.
func (m *importer) checkRules(ctx context.Context) error {
	acyclic, single, passive := []string{relations.Contains}, []string{}, []string{}
	for _, d := range m.types.After.Declarations() {
		if name := cmp.Or(d.Passive, d.Alias); name != "" {
			passive = append(passive, name)
		}
		if d.Acyclic {
			acyclic = append(acyclic, d.RelationType)
		}
		if d.SingleSource {
			single = append(single, d.RelationType)
		}
	}
	if err := cmp.Or(m.checkLoops(ctx, acyclic), m.checkNames(ctx, passive)); err != nil {
		return err
	}
	if len(single) > 0 && m.result.Linked > 0 {
		crowded, _, err := m.findCrowded(ctx, single, false)
		if err != nil {
			return err
		}
		for _, c := range crowded {
			m.Source.Refuse(c.line, plan.SeveralSources(c.link, c.names()))
		}
	}
	if err := m.Source.Err(); err != nil {
		return err
	}
	return m.types.Audit(ctx, m.types.Effect(m.assetTypes), m)
}

// checkNames refuses links whose type was no passive name at their line, but is in the end.
func (m *importer) checkNames(ctx context.Context, passive []string) error {
	if m.stage.declarations == 0 {
		return nil
	}
	var link relations.Link
	var line int
	return m.tx.SendBulk(ctx, func() {
		m.tx.QueueRows(`SELECT `+keyColumns+`, line FROM added_links WHERE relation_type = ANY ($1) LIMIT 100`, []any{passive},
			linkFields(&link, &line), func() { m.Source.Refuse(line, plan.PassiveInUse(link)) })
	})
}

const (
	notRemovedSQL = `NOT EXISTS (SELECT FROM removed_links WHERE (` + keyColumns + `) = (` + givenKey + `))`

	// A new loop is made of added links and of stored ones above their sources, and each of its links leads to the source of another.
	suspectLinksSQL = `
	WITH RECURSIVE above (` + keyColumns + `) AS (
		SELECT DISTINCT source_type, source_id, relation_type, '' COLLATE "C", '' COLLATE "C" FROM added_links WHERE relation_type = ANY ($2)
		UNION
		SELECT next.* FROM above, LATERAL (
			SELECT ` + keyColumns + ` FROM relations
			WHERE tenant_id = $1 AND target_type = above.source_type AND target_id = above.source_id
				AND relation_type BETWEEN above.relation_type AND above.relation_type
			ORDER BY relation_type, source_type OFFSET 0) next)
	SELECT * FROM (
		SELECT ` + keyColumns + ` FROM added_links
		UNION ALL SELECT * FROM above given WHERE target_type <> '' AND ` + notRemovedSQL + `
	) link WHERE (target_type, target_id, relation_type) IN (SELECT source_type, source_id, relation_type FROM above)`

	linesSQL = `
	SELECT line FROM wanted_links JOIN unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[]) AS loop (` + keyColumns + `)
		USING (` + keyColumns + `) ORDER BY line`
)

func scanLinks(ctx context.Context, m *importer, query string, args []any, visit func(relations.Link) error) error {
	return scan(ctx, m.tx, "link", query, args, "20000", func(link *relations.Link) []any { return linkFields(link) }, visit)
}

func (m *importer) checkLoops(ctx context.Context, acyclic []string) error {
	finders := map[string]*plan.LoopFinder{}
	for _, relationType := range acyclic {
		finders[relationType] = new(plan.LoopFinder)
	}
	err := scanLinks(ctx, m, suspectLinksSQL, []any{m.Tenant, acyclic}, func(link relations.Link) error {
		finders[link.Type].Add(link)
		return nil
	})
	for i := 0; i < len(acyclic) && err == nil; i++ {
		if loop := finders[acyclic[i]].Find(); loop != nil {
			return m.refuseLoop(ctx, loop)
		}
	}
	return err
}

func (m *importer) refuseLoop(ctx context.Context, loop plan.Loop) error {
	var lines []string
	var line int
	err := m.tx.SendBulk(ctx, func() {
		m.tx.QueueRows(linesSQL, linkColumns(loop), []any{&line}, func() { lines = append(lines, strconv.Itoa(line)) })
	})
	if len(lines) == 0 { // It was there before the rule, whose audit will find it.
		return err
	}
	const maxNamed = 20
	if len(lines) > maxNamed {
		lines = append(lines[:maxNamed], fmt.Sprintf("%d more", len(lines)-maxNamed))
	}
	fault := loop.Refusal()
	if len(lines) > 1 {
		fault.Message = "with lines " + strings.Join(lines[:len(lines)-1], ", ") + " and " + lines[len(lines)-1] + ", " + fault.Message
	}
	m.Source.Refuse(line, fault)
	return err
}

// With $3 set, only sources of one entity type count together.
const crowdedSQL = `
SELECT min(source_type), '', relation_type, target_type, target_id, max(line), (array_agg(source_type || '/' || source_id ORDER BY source_type, source_id))[:3], count(*) OVER ()
FROM (
	SELECT ` + keyColumns + `, line FROM added_links WHERE relation_type = ANY ($2)
	UNION ALL
	SELECT given.*, NULL FROM (SELECT DISTINCT relation_type, target_type, target_id FROM added_links WHERE relation_type = ANY ($2)) added,
		LATERAL (SELECT ` + keyColumns + ` FROM relations
			WHERE tenant_id = $1 AND target_type = added.target_type AND target_id = added.target_id
				AND relation_type BETWEEN added.relation_type AND added.relation_type
			ORDER BY relation_type, source_type OFFSET 0) given
	WHERE ` + notRemovedSQL + `
) link
GROUP BY relation_type, target_type, target_id, CASE WHEN $3 THEN source_type END
HAVING count(*) > 1 AND max(line) IS NOT NULL ORDER BY max(line) LIMIT 100`

// crowding is a target that an added link leaves with several sources.
type crowding struct {
	link    relations.Link
	line    int
	sources []string
}

func (c crowding) names() string { return strings.Join(c.sources, ", ") }

func (m *importer) findCrowded(ctx context.Context, types []string, ofOneType bool) (first []crowding, total int, err error) {
	var c crowding
	err = m.tx.SendBulk(ctx, func() {
		m.tx.QueueRows(crowdedSQL, []any{m.Tenant, types, ofOneType}, linkFields(&c.link, &c.line, &c.sources, &total), func() {
			c.sources = slices.Clone(c.sources)
			first = append(first, c)
		})
	})
	return first, total, err
}

// EachLink implements [plan.Contents] for the import's result.
func (m *importer) EachLink(ctx context.Context, visit func(relations.Link) error) error {
	return scanLinks(ctx, m, `
		SELECT `+keyColumns+` FROM added_links UNION ALL SELECT `+keyColumns+` FROM relations given WHERE tenant_id = $1 AND `+notRemovedSQL,
		[]any{m.Tenant}, visit)
}

// EachRecord implements [plan.Contents] for the records that the import leaves as they are. The rest have been checked.
func (m *importer) EachRecord(ctx context.Context, visit func(relations.Record) error) error {
	return scan(ctx, m.tx, "record", `
		SELECT `+recordColumnsSQL+`, properties FROM records given WHERE tenant_id = $1 AND NOT EXISTS (
			SELECT FROM (SELECT entity_type, entity_id FROM wanted_records WHERE changed UNION ALL SELECT entity_type, entity_id FROM cleared_records) changed
			WHERE (entity_type, entity_id) = (given.entity_type, given.entity_id))`,
		[]any{m.Tenant}, "1000", func(record *relations.Record) []any { return recordFields(record) }, visit)
}
