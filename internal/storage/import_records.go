package storage

import (
	"bytes"
	"context"

	"github.com/jackc/pgx/v5/pgtype/zeronull"

	"github.com/armp/armp/internal/object"
	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/relations"
)

// Patches and schemas are beyond SQL. So records are planned before the lock, and under it
// only those are planned again that another write has changed meanwhile.

const unplannedSQL = `
SELECT entity_type, entity_id, stored.generation, coalesce(stored.added_revision, 0), coalesce(stored.asset_type, ''),
	coalesce(owner, ''), ttl, orphan_since, stored.properties,
	line, op, given.generation, if_revision, given.asset_type, given.properties
FROM (SELECT * FROM staged_records WHERE NOT EXISTS (
	SELECT FROM wanted_records WHERE (entity_type, entity_id) = (staged_records.entity_type, staged_records.entity_id))
	ORDER BY entity_type, entity_id, seq) given
LEFT JOIN LATERAL (SELECT generation, added_revision, asset_type, owner, ttl, orphan_since, properties FROM records
	WHERE tenant_id = $1 AND entity_type = given.entity_type AND entity_id = given.entity_id LIMIT 1) stored ON true
ORDER BY entity_type, entity_id, seq`

// stagedRecord is a change, beside the record that is stored.
type stagedRecord struct {
	stored relations.Record
	line   int
	change relations.Change
}

// recordPlan is one entity's changes so far.
type recordPlan struct {
	stored  relations.Record
	rewrite plan.Rewrite
	line    int
	// patch is all of an unordered file's rows as one.
	patch    []byte
	asserted bool
}

var wantedRecordColumns = []string{"entity_type", "entity_id", "changed", "asserted", "existed", "generation", "asset_type", "properties", "owner", "ttl", "orphan_since"}

func (m *importer) planRecords(ctx context.Context) error {
	var current *recordPlan
	var rows [][]any
	size := 0
	finish := func(last bool) error {
		if current != nil {
			record, changed := current.rewrite.Result()
			if err := m.checkRecord(ctx, current.line, record, changed); err != nil {
				return err
			}
			rows = append(rows, []any{
				record.Type, record.ID, changed, current.asserted && record.Generation != nil, current.stored.Generation != nil,
				record.Generation, record.AssetType, string(record.Properties),
				zeronull.Text(record.Owner), record.TTL, zeronull.Timestamptz(record.OrphanSince),
			})
			size += len(record.Properties)
		}
		if !last && len(rows) < rowsPerTrip && size < bytesPerTrip {
			return nil
		}
		err := m.tx.Copy(ctx, "wanted_records", wantedRecordColumns, rows)
		rows, size = rows[:0], 0
		return err
	}

	fields := func(r *stagedRecord) []any {
		c := &r.change
		return recordFields(&r.stored, &r.line, &c.Op, &c.Generation, &c.IfRecordRevision, &c.AssetType, (*[]byte)(&c.Properties))
	}
	err := scan(ctx, m.tx, "staged_record", unplannedSQL, []any{m.Tenant}, "500", fields, func(r stagedRecord) error {
		if current == nil || current.stored.Entity != r.stored.Entity {
			if err := finish(false); err != nil {
				return err
			}
			current = &recordPlan{stored: r.stored, rewrite: plan.NewRewrite(r.stored)}
		}
		r.change.EntityType, r.change.EntityID = r.stored.Type, r.stored.ID
		return m.refuse(r.line, current.take(r.line, r.change, m.Source.Ordered()))
	})
	if err != nil {
		return err
	}
	err = finish(true)
	m.stage.planned = err == nil
	return err
}

func (p *recordPlan) take(line int, change relations.Change, ordered bool) error {
	if err := plan.CheckRecordRevision(p.stored, change); err != nil || change.Op == relations.OpMove || change.Op == relations.OpDelete {
		return err
	}
	if !ordered && p.patch != nil {
		forward, err := object.Merge(p.patch, change.Properties)
		if backward, _ := object.Merge(change.Properties, p.patch); err == nil && !bytes.Equal(forward, backward) {
			return relations.Errorf(relations.ErrInvalid, "an earlier row, at line %d or before, gives a property of %s another value", p.line, change.Entity())
		}
		if err != nil {
			return relations.Errorf(relations.ErrInvalid, "with earlier rows, properties %v", err)
		}
		p.rewrite, change.Properties = plan.NewRewrite(p.stored), forward
	}
	p.line, p.patch, p.asserted = line, change.Properties, true
	return p.rewrite.Take(change)
}

func (m *importer) checkRecord(ctx context.Context, line int, record relations.Record, changed bool) error {
	if !changed || record.Generation == nil {
		return nil
	}
	if err := m.loadAssetType(ctx, plan.SchemaName(record)); err != nil {
		return err
	}
	return m.refuse(line, m.types.CheckRecord(ctx, record, m.assetTypes))
}

const (
	// OFFSET keeps each part a reading of the log.
	disturbedSQL = `
	SELECT EXISTS (SELECT FROM (
		(SELECT source_type, source_id, target_type, target_id FROM relations
		WHERE tenant_id = $1 AND added_ordinal > 0 AND added_revision > $2 OFFSET 0)
		UNION ALL
		(SELECT source_type, source_id, target_type, target_id FROM past_relations
		WHERE tenant_id = $1 AND removed_ordinal > 0 AND removed_revision > $2 OFFSET 0)
	) entry, LATERAL (VALUES (source_type, source_id), (target_type, target_id)) touched (entity_type, entity_id)
	WHERE (entity_type, entity_id) IN (SELECT * FROM consulted))`

	forgetStaleSQL = `DELETE FROM wanted_records WHERE (entity_type, entity_id) IN (` + changedRecordsSQL + `)`
)

// catchUp takes in what others have written since the import began.
func (m *importer) catchUp(ctx context.Context) error {
	var declared string
	var disturbed, pruned bool
	var stale int64
	m.tx.QueueRows(declaredSQL, []any{m.Tenant}, []any{&declared}, nil)
	m.tx.QueueRows(`SELECT oldest_revision > $2 FROM tenants WHERE tenant_id = $1`, []any{m.Tenant, m.start}, []any{&pruned}, nil)
	err := m.tx.SendBulk(ctx, func() {
		if m.stage.indexed {
			m.tx.QueueRows(disturbedSQL, []any{m.Tenant, m.start}, []any{&disturbed}, nil)
		}
		m.tx.QueueCount(forgetStaleSQL, []any{m.Tenant, m.start, nil}, &stale)
	})
	switch {
	case err != nil:
		return err
	case pruned:
		return relations.Errorf(relations.ErrUnavailable, "the job took longer than history is kept, and cannot tell what changed meanwhile, so nothing was written")
	case disturbed || declared != m.declared:
		return errDisturbed
	case stale > 0:
		return m.planRecords(ctx)
	}
	return nil
}

const changedRecordsSQL = `
(SELECT entity_type, entity_id FROM records
WHERE tenant_id = $1 AND added_ordinal > 0 AND added_revision > $2 ORDER BY added_revision LIMIT $3)
UNION ALL
(SELECT entity_type, entity_id FROM past_records
WHERE tenant_id = $1 AND removed_ordinal > 0 AND removed_revision > $2 ORDER BY removed_revision LIMIT $3)
LIMIT $3`
