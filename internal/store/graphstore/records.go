package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

const recordColumnsSQL = `given.entity_type, given.entity_id, generation, coalesce(added_revision, 0), coalesce(asset_type, ''),
	coalesce(owner, ''), ttl, orphan_since`

var (
	describeSQL = `
	SELECT ` + recordColumnsSQL + `, properties,
		CASE WHEN generation IS NOT NULL OR ` + facing(relations.Up, hasLinkSQL) + ` THEN true ELSE ` + facing(relations.Down, hasLinkSQL) + ` END,
		CASE WHEN $6 THEN NOT ` + facing(relations.Up, hasLinkSQL) + ` ELSE false END
	FROM unnest($4::text[], $5::text[]) WITH ORDINALITY AS given (entity_type, entity_id, position)
	LEFT JOIN LATERAL ` + recordsTable.atSQL() + ` record ON true ORDER BY position`

	// A key that has had a record, but has none at the revision, comes with no generation.
	recordsSQL = `
	SELECT DISTINCT ON (1, 2) * FROM (
		(SELECT entity_type, entity_id, CASE WHEN added_revision <= $2 THEN generation END, added_revision, asset_type,
			coalesce(owner, ''), ttl, orphan_since, properties FROM records
		WHERE tenant_id = $1 AND (entity_type, entity_id) > ($4, $5) AND entity_type <= $6 ORDER BY 1, 2 LIMIT $7)
		UNION ALL
		SELECT ` + recordColumnsSQL + `, properties FROM ` + keysSQL("past_records", "entity_", "$3") + ` given
		LEFT JOIN LATERAL ` + recordsTable.atSQL() + ` record ON true
	) found ORDER BY 1, 2, 3 LIMIT $7`

	// firstRecordBytesSQL stops at $8 bytes. Its first and last columns are those of [firstBytesSQL].
	firstRecordBytesSQL = firstBytesSQL(`SELECT row_number() OVER (ORDER BY entity_type, entity_id) AS position, * FROM (`+recordsSQL+`)
		AS page (entity_type, entity_id, generation, added_revision, asset_type, owner, ttl, orphan_since, content)`, "$8")

	propertiesSQL = `
	SELECT given.position - 1, properties
	FROM unnest($4::text[], $5::text[], $6::text[], $7::text[], $8::text[]) WITH ORDINALITY
		AS given (source_type, source_id, relation_type, target_type, target_id, position),
		LATERAL ` + propertiesTable.atSQL() + ` found ORDER BY position`
)

// recordFields returns where to scan recordColumnsSQL and properties, followed by more.
func recordFields(r *relations.Record, more ...any) []any {
	return append([]any{&r.Type, &r.ID, &r.Generation, &r.RecordRevision, &r.AssetType, &r.Owner, &r.TTL, postgres.Time(&r.OrphanSince), (*[]byte)(&r.Properties)}, more...)
}

func entityColumns(entities []relations.Entity) (types, ids []string) {
	types, ids = make([]string, len(entities)), make([]string, len(entities))
	for i, entity := range entities {
		types[i], ids[i] = entity.Type, entity.ID
	}
	return types, ids
}

// Describe implements [model.Reader]. It takes one query.
func (s *Snapshot) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	var d model.Description
	types, ids := entityColumns(lookup.Entities)
	s.tx.QueueRows(describeSQL, s.args(types, ids, lookup.Roots), recordFields(&d.Record, &d.Exists, &d.Root), func() { visit(d) })
	return s.tx.Send(ctx)
}

// Records implements [model.Reader]. It takes one query.
func (s *Snapshot) Records(ctx context.Context, scan model.Scan, keep func([]byte) bool, visit func(relations.Record)) (stoppedAt *relations.Entity, err error) {
	var record relations.Record
	var rows, bytes int
	sql, args, fields := recordsSQL, s.scanArgs(scan), recordFields(&record)
	if scan.MaxBytes > 0 {
		sql, args, fields = firstRecordBytesSQL, append(args, scan.MaxBytes), append([]any{nil}, recordFields(&record, &bytes)...)
	}
	s.tx.QueueRows(sql, args, fields, func() {
		rows++
		if rows == scan.Limit || scan.MaxBytes > 0 && bytes >= scan.MaxBytes {
			stoppedAt = new(record.Entity)
		}
		inScan := record.Generation != nil && (scan.AssetType == "" || record.AssetType == scan.AssetType)
		if inScan && (keep == nil || keep(record.Properties)) {
			visit(record)
		}
	})
	err = s.tx.Send(ctx)
	return stoppedAt, err
}

// Properties implements [model.Reader]. It takes one query.
func (s *Snapshot) Properties(ctx context.Context, links []relations.Link, visit func(index int, properties []byte)) error {
	s.queueProperties(links, visit)
	return s.tx.Send(ctx)
}

func (s *Snapshot) queueProperties(links []relations.Link, visit func(index int, properties []byte)) {
	var index int
	var properties []byte
	s.tx.QueueRows(propertiesSQL, s.args(linkColumns(links)...), []any{&index, &properties}, func() { visit(index, properties) })
}
