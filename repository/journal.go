package repository

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/relations"
)

// rowsPerTrip holds the largest batch, and keeps each round trip of a
// larger delete well within its timeout.
const rowsPerTrip = 2 * relations.MaxChanges

// journal collects the revisions of one transaction, and stores them as rows.
type journal struct {
	graph   *lockedGraph
	version Version
	entries []Entry

	revisions, stamps []int64
	correlationIDs    []string
}

func newJournal(graph *lockedGraph) *journal { return &journal{graph: graph, version: graph.version} }

// append gives an effect the next revision.
func (j *journal) append(correlationID string, effect plan.Effect) {
	j.version = Version{Revision: max(j.version.Revision, j.graph.floor) + 1, Stamp: rand.Int64()} //nolint:gosec // A stamp is no secret.
	j.revisions, j.stamps = append(j.revisions, j.version.Revision), append(j.stamps, j.version.Stamp)
	j.correlationIDs = append(j.correlationIDs, correlationID)

	entry := Entry{Position: Position{Revision: j.version.Revision}, CorrelationID: correlationID}
	for i, link := range slices.Concat(effect.Removed, effect.Added) {
		entry.Ordinal++
		entry.Link, entry.Removed = link, i < len(effect.Removed)
		j.entries = append(j.entries, entry)
	}
}

// lifetime is a link's row. A position that lies outside this transaction is zero.
type lifetime struct {
	link           relations.Link
	added, removed Position
}

// lifetimes returns the stored links that are removed, the links that come and go
// within the transaction, and the new ones that stay.
func (j *journal) lifetimes() (ended, brief, begun []lifetime) {
	addedAt := map[relations.Link]Position{}
	for _, entry := range j.entries {
		switch added, fresh := addedAt[entry.Link]; {
		case !entry.Removed:
			addedAt[entry.Link] = entry.Position
		case fresh:
			brief = append(brief, lifetime{link: entry.Link, added: added, removed: entry.Position})
			delete(addedAt, entry.Link)
		default:
			ended = append(ended, lifetime{link: entry.Link, removed: entry.Position})
		}
	}
	for _, entry := range j.entries {
		if addedAt[entry.Link] == entry.Position {
			begun = append(begun, lifetime{link: entry.Link, added: entry.Position})
		}
	}
	return ended, brief, begun
}

const (
	lifetimesSQL = `unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[], $7::int8[], $8::int4[], $9::int8[], $10::int4[])
		AS link (source_type, source_id, relation_type, target_type, target_id,
			added_revision, added_ordinal, removed_revision, removed_ordinal)`

	pastColumns = `tenant_id, source_type, source_id, relation_type, target_type, target_id,
		added_revision, added_ordinal, removed_revision, removed_ordinal`

	// Rows are deleted by address, because a join could be planned as a scan of the tenant.
	endSQL = `
	WITH ended AS (
		SELECT stored.*, link.removed_revision, link.removed_ordinal FROM ` + lifetimesSQL + `,
		LATERAL (SELECT ctid AS address, * FROM relations
			WHERE tenant_id = $1 AND (source_type, source_id, relation_type, target_type, target_id)
				= (link.source_type, link.source_id, link.relation_type, link.target_type, link.target_id)
			LIMIT 1) stored
	), deleted AS (
		DELETE FROM relations WHERE ctid = ANY (ARRAY(SELECT address FROM ended))
	)
	INSERT INTO past_relations (` + pastColumns + `) SELECT ` + pastColumns + ` FROM ended`

	briefSQL = `INSERT INTO past_relations (` + pastColumns + `) SELECT $1, link.* FROM ` + lifetimesSQL

	beginSQL = `
	INSERT INTO relations (tenant_id, source_type, source_id, relation_type, target_type, target_id, added_revision, added_ordinal)
	SELECT $1, source_type, source_id, relation_type, target_type, target_id, added_revision, added_ordinal FROM ` + lifetimesSQL

	// Time never runs backward in the log, even if the server's clock does.
	reviseSQL = `
	WITH advanced AS (
		UPDATE tenants SET revision = $2, stamp = $3, written_at = greatest(written_at, clock_timestamp()),
			relation_count = relation_count + $7
		WHERE tenant_id = $1 RETURNING written_at)
	INSERT INTO revisions (tenant_id, revision, stamp, correlation_id, written_at)
	SELECT $1, added.*, written_at FROM unnest($4::int8[], $5::int8[], $6::text[]) AS added, advanced`
)

// store writes the journal's rows, short of committing them.
func (j *journal) store(ctx context.Context) error {
	tx, tenant := j.graph.tx, j.graph.tenant
	ended, brief, begun := j.lifetimes()
	queued := 0
	for _, part := range [...]struct {
		sql  string
		rows []lifetime
	}{{endSQL, ended}, {briefSQL, brief}, {beginSQL, begun}} {
		for rows := range slices.Chunk(part.rows, rowsPerTrip) {
			if queued += len(rows); queued > rowsPerTrip {
				if err := tx.Send(ctx); err != nil {
					return err
				}
				queued = len(rows)
			}
			tx.Queue(part.sql, lifetimeArgs(tenant, rows)...)
		}
	}
	tx.Queue(reviseSQL, tenant, j.version.Revision, j.version.Stamp, j.revisions, j.stamps, j.correlationIDs, len(begun)-len(ended))
	return tx.Send(ctx)
}

func lifetimeArgs(tenant string, rows []lifetime) []any {
	var links linkColumns
	var addedRevisions, removedRevisions []int64
	var addedOrdinals, removedOrdinals []int32
	for _, row := range rows {
		links.add(row.link)
		addedRevisions, addedOrdinals = append(addedRevisions, row.added.Revision), append(addedOrdinals, row.added.Ordinal)
		removedRevisions, removedOrdinals = append(removedRevisions, row.removed.Revision), append(removedOrdinals, row.removed.Ordinal)
	}
	return links.args(tenant, addedRevisions, addedOrdinals, removedRevisions, removedOrdinals)
}
