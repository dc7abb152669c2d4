package storage

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

const (
	existingSQL = `
	SELECT wanted.*
	FROM unnest($2::text[], $3::text[], $4::text[], $5::text[], $6::text[])
		AS wanted (source_type, source_id, relation_type, target_type, target_id),
		LATERAL (SELECT FROM relations
			WHERE tenant_id = $1 AND (source_type, source_id, relation_type, target_type, target_id)
				= (wanted.source_type, wanted.source_id, wanted.relation_type, wanted.target_type, wanted.target_id)
			LIMIT 1) stored`

	// The range of one type makes relation_type count in the ORDER BY, which then names the index.
	aboveSQL = `
	WITH RECURSIVE above (source_type, source_id, relation_type, target_type, target_id) AS (
		SELECT entity_type COLLATE "C", entity_id COLLATE "C", relation_type COLLATE "C", '' COLLATE "C", '' COLLATE "C"
		FROM unnest($2::text[], $3::text[], $4::text[]) AS start (entity_type, entity_id, relation_type)
		UNION
		SELECT next.* FROM above, LATERAL (
			SELECT source_type, source_id, relation_type, target_type, target_id FROM relations
			WHERE tenant_id = $1 AND target_type = above.source_type AND target_id = above.source_id
				AND relation_type BETWEEN above.relation_type AND above.relation_type
			ORDER BY relation_type, source_type LIMIT $5) next)
	SELECT * FROM above WHERE target_type <> '' LIMIT $5`

	assetTypesSQL = `
	SELECT definition::json FROM unnest($2::text[]) AS wanted (name),
		LATERAL (SELECT definition FROM declarations WHERE tenant_id = $1 AND kind = 'asset' AND name = wanted.name LIMIT 1) stored`

	storedRecordsSQL = `
	SELECT ` + recordColumnsSQL + `, CASE WHEN $4 THEN properties END FROM unnest($2::text[], $3::text[]) AS given (entity_type, entity_id),
		LATERAL (SELECT * FROM records WHERE tenant_id = $1 AND entity_type = given.entity_type AND entity_id = given.entity_id LIMIT 1) stored`

	// recordsPerTrip keeps the largest records within a round trip's timeout.
	recordsPerTrip = 2000
)

// latestState is a tenant's latest state, as a [plan.Store].
type latestState struct{ *Snapshot }

func latestOf(tx *postgres.Tx, tenant string) latestState {
	return latestState{&Snapshot{tx: tx, tenant: tenant, version: Version{Revision: maxRevision}}}
}

// Load takes one round trip for all but the largest deletes.
func (s latestState) Load(ctx context.Context, query plan.Query, limit int) (stored plan.Stored, err error) {
	var link relations.Link
	collect := func() { stored.Links = append(stored.Links, link) }
	if len(query.Links) > 0 {
		s.tx.QueueRows(existingSQL, append([]any{s.tenant}, linkColumns(query.Links)...), linkFields(&link), collect)
	}
	if len(query.Above) > 0 {
		var types, ids, relationTypes []string
		for _, span := range query.Above {
			types, ids, relationTypes = append(types, span.Entity.Type), append(ids, span.Entity.ID), append(relationTypes, span.Type)
		}
		s.tx.QueueRows(aboveSQL, []any{s.tenant, types, ids, relationTypes, limit + 1}, linkFields(&link), collect)
	}
	if len(query.Claimants) > 0 {
		var claim plan.Claim
		s.tx.QueueRows(rivalClaimsSQL, slices.Concat([]any{s.tenant}, linkColumns(query.Claimed), []any{query.Claimants, limit + 1}),
			linkFields(&claim.Link, &claim.Claimant), func() { stored.Claims = append(stored.Claims, claim) })
	}
	s.queueContent(query, &stored)

	for rest := slices.Clone(query.Spans); len(rest) > 0 && len(stored.Links) <= limit; {
		spans, rows := rest[:min(len(rest), rowsPerTrip)], 0
		var last walk.Neighbor
		s.queueNeighbors(spans, rowsPerTrip, false, func(n walk.Neighbor) {
			stored.Links, last, rows = append(stored.Links, spans[n.Span].Link(n)), n, rows+1
		})
		if err := s.tx.Send(ctx); err != nil {
			return plan.Stored{}, err
		}
		if rows < rowsPerTrip {
			rest = rest[len(spans):]
		} else {
			rest = rest[last.Span:]
			rest[0].After = &last
		}
	}
	err = s.tx.Send(ctx)
	return stored, err
}

func (s latestState) queueContent(query plan.Query, stored *plan.Stored) {
	fits := func(content []byte) bool {
		stored.Bytes += len(content)
		return stored.Bytes <= plan.MaxBytes
	}
	if len(query.Properties) > 0 {
		s.queueProperties(query.Properties, func(i int, properties []byte) {
			if fits(properties) {
				stored.Properties = append(stored.Properties, plan.LinkProperties{Link: query.Properties[i], JSON: string(properties)})
			}
		})
	}
	queueRecords := func(entities []relations.Entity, whole bool, into *[]relations.Record) {
		if len(entities) == 0 {
			return
		}
		var record relations.Record
		types, ids := entityColumns(entities)
		s.tx.QueueRows(storedRecordsSQL, []any{s.tenant, types, ids, whole}, recordFields(&record), func() {
			if fits(record.Properties) {
				*into = append(*into, record)
			}
		})
	}
	queueRecords(query.Records, true, &stored.Records)
	queueRecords(query.RecordHeads, false, &stored.RecordHeads)
	if len(query.AssetTypes) > 0 {
		s.queueDeclarations(assetTypesSQL, []any{s.tenant, query.AssetTypes}, &stored.AssetTypes)
	}
}

// EachLink implements [plan.Contents].
func (s latestState) EachLink(ctx context.Context, visit func(relations.Link) error) error {
	for after := (relations.Link{}); ; {
		links, err := s.Links(ctx, after, rowsPerTrip)
		for i := 0; i < len(links) && err == nil; i++ {
			err = visit(links[i])
		}
		if err != nil || len(links) < rowsPerTrip {
			return err
		}
		after = links[rowsPerTrip-1]
	}
}

// EachRecord implements [plan.Contents].
func (s latestState) EachRecord(ctx context.Context, visit func(relations.Record) error) error {
	for scan := (Scan{Limit: recordsPerTrip}); ; {
		var records []relations.Record
		err := s.Records(ctx, scan, func(record relations.Record) { records = append(records, record) })
		for i := 0; i < len(records) && err == nil; i++ {
			err = visit(records[i])
		}
		if err != nil || len(records) < scan.Limit {
			return err
		}
		scan.After = records[scan.Limit-1].Entity
	}
}
