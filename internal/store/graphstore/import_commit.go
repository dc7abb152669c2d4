package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

func (m *importer) commit(ctx context.Context) error {
	m.Source.Phase("writing")
	journal := newJournal(m.graph)
	if m.result.Changed {
		if err := m.storeEffect(ctx, journal); err != nil {
			return err
		}
	}
	if err := m.storeClaims(ctx); err != nil {
		return err
	}

	m.result.Revision = journal.version.Revision
	m.queueDataset()
	if m.result.Revision == 0 {
		m.tx.Queue(`DELETE FROM tenants WHERE tenant_id = $1`, m.Tenant) // A tenant that has never changed keeps no row.
	}
	if m.Receipt != nil {
		var rows int64
		sql, args := m.Receipt(m.result)
		m.tx.QueueCount(sql, args, &rows)
		if err := m.tx.Send(ctx); err != nil {
			return err
		}
		if rows == 0 {
			return relations.Errorf(relations.ErrCancelled, "the import was cancelled, or done by another")
		}
	}
	return m.tx.Commit(ctx)
}

// storeEffect moves the planned rows into their tables, as one revision.
func (m *importer) storeEffect(ctx context.Context, j *journal) error {
	j.open(author{m.CorrelationID, m.Caller}, int(m.result.Linked-m.result.Unlinked))
	finishRenames, err := m.beginRenames(ctx, j)
	if err != nil {
		return err
	}
	var lastRemoval int32
	for _, part := range plan.Parts {
		switch {
		case *m.count(part) == 0:
		case part == plan.Declarations:
			err = j.append(ctx, new(m.types.Effect()))
		default:
			err = m.tx.SendLong(ctx, func() { m.queuePart(part, j.at) })
			// A key that was planned twice leaves a gap in the ordinals, which does no harm.
			j.at.Ordinal += m.numbered[part]
		}
		if err != nil {
			return err
		}
		if part == plan.Clears {
			lastRemoval = j.at.Ordinal
		}
	}
	if err := finishRenames(ctx, lastRemoval); err != nil {
		return err
	}
	return j.finish(ctx)
}

// queuePart gives a part's rows the places in the log that follow a position.
func (m *importer) queuePart(part plan.Part, after model.Position) {
	given := `(SELECT *, $2::int8 AS added_revision, $3::int4 + n AS added_ordinal, $2::int8 AS removed_revision, $3::int4 + n AS removed_ordinal
		FROM ` + partSQL(part) + ` planned) given`
	stored := storageOf(part)
	for _, t := range stored.ends {
		m.tx.Queue(t.end(given), m.Tenant, after.Revision, after.Ordinal)
	}
	for _, t := range stored.begins {
		sql := t.begin(given)
		if t == propertiesTable {
			sql += ` WHERE properties <> ''`
		}
		m.tx.Queue(sql, m.Tenant, after.Revision, after.Ordinal)
	}
}

const reclaimedSQL = `
SELECT ` + keyColumns + `, old_claimants, new_claimants FROM planned_links WHERE new_claimants IS NOT NULL
UNION ALL
SELECT entity_type, entity_id, '', '', '', old_claimants, new_claimants FROM planned_records WHERE new_claimants IS NOT NULL`

func (m *importer) storeClaims(ctx context.Context) error {
	hadClaims := m.graph.hasClaims
	if m.Options.Dataset != "" {
		m.graph.noteClaims()
	}
	return m.tx.SendLong(ctx, func() {
		if hadClaims {
			m.tx.Queue(dropClaimsSQL(`(SELECT * FROM (`+reclaimedSQL+`) reclaimed WHERE cardinality(old_claimants) > 0) given`), m.Tenant)
		}
		if m.graph.hasClaims {
			m.tx.Queue(addClaimsSQL(`(SELECT *, unnest(new_claimants) AS claim FROM (`+reclaimedSQL+`) reclaimed) given`), m.Tenant)
		}
	})
}
