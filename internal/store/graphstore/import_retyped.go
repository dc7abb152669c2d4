package graphstore

import (
	"context"
	"fmt"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

var (
	changedRecordsSQL = fmt.Sprintf(`(SELECT * FROM planned_records WHERE part <> %d)`, plan.Unchanged)

	// linksAtRetypedSQL selects [plan.LinksAtRetyped] of the types in $2, each with the last line that changes an end's record.
	linksAtRetypedSQL = `
	SELECT ` + givenKey + `, max(retyped.line) FROM (
		SELECT changed.entity_type, changed.entity_id, changed.line FROM ` + changedRecordsSQL + ` changed, LATERAL (
			SELECT asset_type FROM records WHERE tenant_id = $1 AND entity_type = changed.entity_type AND entity_id = changed.entity_id LIMIT 1) stored
		WHERE stored.asset_type NOT IN ('', coalesce(changed.asset_type, '')) OFFSET 0
	) retyped, LATERAL (` + facing(relations.Down, retypedEndSQL) + ` UNION ALL ` + facing(relations.Up, retypedEndSQL) + `) given
	WHERE given.relation_type = ANY ($2) AND ` + notRemovedSQL + ` GROUP BY 1, 2, 3, 4, 5 ORDER BY 1, 2, 3, 4, 5`

	newAssetTypesSQL = `
	SELECT given.*, coalesce(asset_type, '') FROM unnest($1::text[], $2::text[]) AS given (entity_type, entity_id), LATERAL (
		SELECT asset_type FROM ` + changedRecordsSQL + ` changed WHERE entity_type = given.entity_type AND entity_id = given.entity_id LIMIT 1) changed`
)

const retypedEndSQL = `(SELECT ` + keyColumns + ` FROM relations
	WHERE tenant_id = $1 AND near_type = retyped.entity_type AND near_id = retyped.entity_id ORDER BY relation_type, far_type OFFSET 0)`

func (m *importer) changesRecords() bool { return m.result.RecordsPut+m.result.RecordsDeleted > 0 }

// indexPlannedRecords prepares for [importer.NewAssetTypes]. That is called while a cursor is open, and Postgres indexes no table that one reads.
func (m *importer) indexPlannedRecords(ctx context.Context) error {
	if !m.changesRecords() || len(m.types.After.RestrictedTypes()) == 0 {
		return nil
	}
	return m.tx.SendBulk(ctx, func() {
		m.tx.Queue(`CREATE INDEX IF NOT EXISTS planned_records_by_entity ON planned_records (entity_type, entity_id)`)
	})
}

// NewAssetTypes implements [plan.Result].
func (m *importer) NewAssetTypes(ctx context.Context, entities []relations.Entity) (map[relations.Entity]string, error) {
	assetTypes := map[relations.Entity]string{}
	if !m.changesRecords() {
		return assetTypes, nil
	}
	var record relations.Record
	types, ids := entityColumns(entities)
	m.tx.QueueRows(newAssetTypesSQL, []any{types, ids}, []any{&record.Type, &record.ID, &record.AssetType}, func() { assetTypes[record.Entity] = record.AssetType })
	err := m.tx.Send(ctx)
	return assetTypes, err
}
