package storage

import (
	"context"
	"fmt"
	"slices"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/relations"
)

// Stored tables are only ever probed, so that an import costs what its file does, whatever the tenant has.
const (
	isStoredSQL = `(SELECT true FROM relations WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) LIMIT 1) IS NOT NULL`

	// assertedSQL is the keys that the file asserts, as a relation named given.
	assertedSQL = `(
		SELECT ` + keyColumns + ` FROM wanted_links WHERE present
		UNION ALL SELECT entity_type, entity_id, '', '', '' FROM wanted_records WHERE asserted) given`

	releasedSQL = `
	INSERT INTO released
	SELECT given.*, (SELECT true FROM (` + claimsOnSQL + `) other WHERE claimant <> $2 LIMIT 1) IS NULL
	FROM (SELECT ` + keyColumns + `, ctid FROM claims WHERE tenant_id = $1 AND claimant = $2 AND claimant <> '' AND NOT EXISTS (
		SELECT FROM ` + assertedSQL + `
		WHERE (` + givenKey + `) = (claims.source_type, claims.source_id, claims.relation_type, claims.target_type, claims.target_id))) given`

	removedLinksSQL = `
	INSERT INTO removed_links SELECT *, row_number() OVER (ORDER BY ` + keyColumns + `) FROM (
		SELECT ` + keyColumns + ` FROM wanted_links given WHERE CASE WHEN NOT present THEN ` + isStoredSQL + ` END
		UNION SELECT ` + keyColumns + ` FROM released WHERE sole AND relation_type <> '') gone`

	clearedRecordsSQL = `
	INSERT INTO cleared_records SELECT *, row_number() OVER (ORDER BY entity_type, entity_id) FROM (
		SELECT entity_type, entity_id FROM wanted_records WHERE changed AND generation IS NULL
		UNION SELECT source_type, source_id FROM released WHERE sole AND relation_type = '') gone`

	// wanted_links is nearly in order, which will do for the log, and saves a sort.
	addedLinksSQL = `
	INSERT INTO added_links SELECT ` + keyColumns + `, line, row_number() OVER () FROM wanted_links given WHERE present AND NOT ` + isStoredSQL

	changedPropertiesSQL = `
	INSERT INTO changed_properties SELECT ` + givenKey + `, given.properties, added.n, row_number() OVER ()
	FROM wanted_properties given LEFT JOIN added_links added USING (` + keyColumns + `) LEFT JOIN removed_links removed USING (` + keyColumns + `)
	WHERE removed.n IS NULL AND given.properties <> coalesce((SELECT properties FROM relation_properties
		WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) LIMIT 1), '')`

	putRecordsSQL = `(SELECT *, row_number() OVER (ORDER BY entity_type, entity_id) AS n FROM wanted_records WHERE changed AND generation IS NOT NULL)`
)

// findEffect compares what the file wants with what is stored.
func (m *importer) findEffect(ctx context.Context) error {
	r, tenant := &m.result, []any{m.Tenant}
	err := m.tx.SendBulk(ctx, func() {
		m.tx.Queue(`ANALYZE wanted_records (changed, asserted, generation)`)
		if m.Options.Replace {
			m.tx.Queue(releasedSQL, m.Tenant, datasetClaimant(m.Options.Dataset))
		}
		m.tx.QueueCount(removedLinksSQL, tenant, &r.Unlinked)
		m.tx.QueueCount(clearedRecordsSQL, nil, &r.RecordsDeleted)
		m.tx.QueueCount(addedLinksSQL, tenant, &r.Linked)
		m.tx.Queue(`ANALYZE added_links (relation_type), removed_links (n)`)
		m.tx.Queue(changedPropertiesSQL, m.Tenant)
		m.tx.QueueRows(`SELECT count(*) FROM changed_properties WHERE added_n IS NULL`, nil, []any{&r.RelationsUpdated}, nil)
		m.tx.QueueRows(`SELECT count(*) FROM wanted_records WHERE changed AND generation IS NOT NULL`, nil, []any{&r.RecordsPut}, nil)
	})
	r.TypesChanged = int64(len(m.types.Effect(m.assetTypes)))
	r.Changed = changeCount(*r) > 0
	return err
}

func changeCount(r relations.ImportResult) int64 {
	return r.Unlinked + r.RecordsDeleted + r.TypesChanged + r.Linked + r.RelationsUpdated + r.RecordsPut
}

// A dry run lists this many changes of each kind, without properties of over previewBytes.
const (
	previewChanges = 100
	previewBytes   = 1000
)

// preview lists the first changes of each kind, and what looks like a mistake.
func (m *importer) preview(ctx context.Context) error {
	var effect plan.Effect
	var link relations.Link
	var record relations.Record
	var properties string
	first := fmt.Sprintf(" WHERE n <= %d ORDER BY n", previewChanges)
	err := m.tx.SendBulk(ctx, func() {
		m.tx.QueueRows(`SELECT `+keyColumns+` FROM removed_links`+first, nil, linkFields(&link), func() { effect.Removed = append(effect.Removed, link) })
		m.tx.QueueRows(`SELECT `+keyColumns+` FROM added_links`+first, nil, linkFields(&link), func() { effect.Added = append(effect.Added, link) })
		m.tx.QueueRows(`SELECT entity_type, entity_id FROM cleared_records`+first, nil, []any{&record.Type, &record.ID},
			func() { effect.Cleared = append(effect.Cleared, record.Entity) })
		m.tx.QueueRows(`SELECT `+keyColumns+`, properties FROM changed_properties WHERE added_n <= $1
			UNION ALL (SELECT `+keyColumns+`, properties FROM changed_properties WHERE added_n IS NULL ORDER BY 1, 2, 3, 4, 5 LIMIT $1)`,
			[]any{previewChanges}, linkFields(&link, &properties),
			func() {
				effect.Properties = append(effect.Properties, plan.LinkProperties{Link: link, JSON: properties})
			})
		m.tx.QueueRows(`SELECT entity_type, entity_id, generation, 0, asset_type, '', ttl, orphan_since, properties FROM `+putRecordsSQL+` put`+first, nil, recordFields(&record),
			func() { effect.Records = append(effect.Records, record) })
	})
	if err != nil {
		return err
	}
	slices.SortFunc(effect.Added, relations.Link.Compare)
	effect.Types = m.types.Effect(m.assetTypes)
	effect.Types = effect.Types[:min(len(effect.Types), previewChanges)]
	for _, change := range effect.Changes() {
		if len(change.Properties)+len(change.Schema) <= previewBytes {
			m.result.Changes = append(m.result.Changes, change)
		}
	}
	m.result.Omitted = int(changeCount(m.result)) - len(m.result.Changes)

	crowded, total, err := m.findCrowded(ctx, []string{relations.Contains}, true)
	for _, c := range crowded {
		m.result.Warnings = append(m.result.Warnings, fmt.Sprintf("line %d: %s would have a second container of type %s: %s", c.line, c.link.Target, c.link.Source.Type, c.names()))
	}
	if total > len(crowded) {
		m.result.Warnings = append(m.result.Warnings, fmt.Sprintf("and %d more like these", total-len(crowded)))
	}
	return err
}
