package storage

import (
	"context"

	"github.com/armp/armp/relations"
)

// placed makes a numbered part of the effect a relation named given, whose entries follow position $2, $3 in the log.
func placed(part string) string {
	return `(SELECT *, $2::int8 AS added_revision, $3::int4 + n AS added_ordinal, $2::int8 AS removed_revision, $3::int4 + n AS removed_ordinal
		FROM ` + part + ` part) given`
}

// A link that is added shares its entry with its properties.
const (
	addedPropertiesSQL   = `(SELECT ` + keyColumns + `, properties, added_n AS n FROM changed_properties WHERE added_n IS NOT NULL)`
	updatedPropertiesSQL = `(SELECT ` + keyColumns + `, properties, row_number() OVER (ORDER BY n) AS n FROM changed_properties WHERE added_n IS NULL)`
)

func (m *importer) commit(ctx context.Context, graph *lockedGraph) error {
	m.Source.Phase("writing")
	r, journal := &m.result, newJournal(graph)
	err := m.tx.SendBulk(ctx, func() {
		m.queueClaims(graph)
		if r.Changed {
			m.queueEffect(journal)
		}
	})
	if err == nil && r.Changed {
		err = journal.store(ctx)
	}
	if err != nil {
		return err
	}

	r.Revision = journal.version.Revision
	if r.Revision == 0 {
		m.tx.Queue(`DELETE FROM tenants WHERE tenant_id = $1`, m.Tenant) // A tenant that has never changed keeps no row.
	}
	if m.Receipt != nil {
		var signed int64
		sql, args := m.Receipt(*r)
		m.tx.QueueCount(sql, args, &signed)
		if err := m.tx.Send(ctx); err != nil {
			return err
		}
		if signed == 0 {
			return relations.Errorf(relations.ErrCancelled, "the import was cancelled, or done by another")
		}
	}
	return m.tx.Commit(ctx)
}

// queueEffect writes the entries in the order of a batch's.
func (m *importer) queueEffect(j *journal) {
	r := m.result
	j.open(author{m.CorrelationID, m.Caller}, int(r.Linked-r.Unlinked))
	part := func(entries int64, statements ...string) {
		for i := 0; i < len(statements) && entries > 0; i++ {
			m.tx.Queue(statements[i], m.Tenant, j.at.Revision, j.at.Ordinal)
		}
		j.at.Ordinal += int32(entries) //nolint:gosec // A file of the largest size has far fewer lines.
	}
	part(r.Unlinked, relationsTable.end(placed("removed_links")), propertiesTable.end(placed("removed_links")))
	part(r.RecordsDeleted, recordsTable.end(placed("cleared_records")))
	for _, change := range m.types.Effect(m.assetTypes) {
		j.at.Ordinal++
		j.declare(change)
	}
	part(r.Linked, relationsTable.begin(placed("added_links")), propertiesTable.begin(placed(addedPropertiesSQL)))
	part(r.RelationsUpdated, propertiesTable.end(placed(updatedPropertiesSQL)), propertiesTable.begin(placed(updatedPropertiesSQL))+` WHERE properties <> ''`)
	part(r.RecordsPut, recordsTable.end(placed(putRecordsSQL)), recordsTable.begin(placed(putRecordsSQL)))
}

const (
	goneSQL = `(SELECT ` + keyColumns + ` FROM removed_links UNION ALL SELECT entity_type, entity_id, '', '', '' FROM cleared_records) given`

	// reassertedSQL is what the file asserts that was there before.
	reassertedSQL = `(
		SELECT ` + keyColumns + ` FROM wanted_links given
		WHERE present AND NOT EXISTS (SELECT FROM added_links WHERE (` + keyColumns + `) = (` + givenKey + `))
		UNION ALL SELECT entity_type, entity_id, '', '', '' FROM wanted_records WHERE asserted AND existed) given`
)

func (m *importer) queueClaims(graph *lockedGraph) {
	if graph.hasClaims {
		m.tx.Queue(`DELETE FROM claims WHERE ctid = ANY (ARRAY(SELECT address FROM released))`)
		m.tx.Queue(dropClaimsSQL(goneSQL), m.Tenant)
	}
	switch claimant := datasetClaimant(m.Options.Dataset); {
	case claimant != byHand:
		graph.noteClaims()
		m.tx.Queue(handClaimsSQL(reassertedSQL, false), m.Tenant)
		m.tx.Queue(addClaimsSQL(assertedSQL, "$2"), m.Tenant, claimant)
	case graph.hasClaims && m.undoes == 0: // A revert asserts nothing of its own.
		m.tx.Queue(handClaimsSQL(reassertedSQL, true), m.Tenant)
	}
}
