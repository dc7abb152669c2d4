package graphstore

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// stagedStore is the stored graph as the staged changes up to the present seq leave it. It answers only what [plan.File.Expand] needs.
type stagedStore struct {
	latestState
	importer *importer
}

// Load has the stored graph answer for the keys that have no staged change.
func (s stagedStore) Load(ctx context.Context, query plan.Query, sink plan.Sink) error {
	if err := s.loadSpans(ctx, query.Spans, sink); err != nil {
		return err
	}
	stagedLinks, err := s.loadLinks(ctx, slices.Concat(query.Links, query.Properties), sink)
	if err != nil {
		return err
	}
	stagedRecords, err := s.loadRecords(ctx, query.Records, sink)
	if err != nil {
		return err
	}
	rest := plan.Query{
		Spans: query.Spans, Links: without(query.Links, stagedLinks), Properties: without(query.Properties, stagedLinks),
		Records: without(query.Records, stagedRecords),
	}
	if len(rest.Spans)+len(rest.Links)+len(rest.Properties)+len(rest.Records) == 0 {
		return nil
	}
	return s.latestState.Load(ctx, rest, sink)
}

func without[Key comparable](keys []Key, taken map[Key]bool) []Key {
	return slices.DeleteFunc(slices.Clone(keys), func(key Key) bool { return taken[key] })
}

// index builds some indexes, unless done is set. Most files never need them.
func (s stagedStore) index(ctx context.Context, done *bool, indexes ...string) error {
	if *done {
		return nil
	}
	*done = true
	return s.tx.SendBulk(ctx, func() {
		for _, index := range indexes {
			s.tx.Queue(`CREATE INDEX ON ` + index)
		}
	})
}

// stagedSpansSQL also notes the spans, so that the import can tell later whether they have changed.
const stagedSpansSQL = `
WITH span AS (INSERT INTO consulted SELECT * FROM unnest($1::text[], $2::text[], $3::bool[], $4::text[]) RETURNING *)
SELECT DISTINCT ON (1, 2, 3, 4, 5) staged.source_type, staged.source_id, staged.relation_type, staged.target_type, staged.target_id, op
FROM span, LATERAL (
	SELECT * FROM staged_links WHERE NOT upward AND source_type = entity_type AND source_id = entity_id
	UNION ALL
	SELECT * FROM staged_links WHERE upward AND target_type = entity_type AND target_id = entity_id
) staged WHERE span.relation_type IN ('', staged.relation_type) AND seq <= $6 ORDER BY 1, 2, 3, 4, 5, seq DESC LIMIT $5`

// loadSpans gives the sink the last staged change of each link. That comes before the stored links, and so counts in their place.
func (s stagedStore) loadSpans(ctx context.Context, spans []walk.Span, sink plan.Sink) error {
	if len(spans) == 0 {
		return nil
	}
	// Both indexes have the whole key, so that either finds one of a hub's links at once.
	err := s.index(ctx, &s.importer.stage.indexed,
		`staged_links (`+keyColumns+`)`, `staged_links (target_type, target_id, relation_type, source_type, source_id)`)
	if err != nil {
		return err
	}

	var types, ids, relationTypes []string
	var upward []bool
	for _, span := range spans {
		types, ids = append(types, span.Entity.Type), append(ids, span.Entity.ID)
		upward, relationTypes = append(upward, span.Direction == relations.Up), append(relationTypes, span.Type)
	}
	var link relations.Link
	var op relations.Op
	staged := load{sink: sink}
	s.tx.QueueRows(stagedSpansSQL, []any{types, ids, upward, relationTypes, plan.MaxRelations + 1, s.importer.stage.seq}, linkFields(&link, &op),
		staged.limited(func() { sink.SpanLink(link, op == relations.OpLink) }))
	if err := s.tx.Send(ctx); err != nil {
		return err
	}
	if staged.cutOff {
		return plan.ErrTooManyRelations
	}
	return nil
}

// These select, in order, the staged changes to the given keys.
const (
	changesToLinksSQL = `(SELECT staged.* FROM (SELECT DISTINCT * FROM ` + givenKeysSQL + `) given,
		LATERAL (SELECT * FROM staged_links WHERE (` + keyColumns + `) = (` + givenKey + `) AND seq <= $7 OFFSET 0) staged ORDER BY ` + keyColumns + `, seq) given`
	changesToRecordsSQL = `(SELECT staged.* FROM unnest($2::text[], $3::text[]) AS given (entity_type, entity_id),
		LATERAL (SELECT * FROM staged_records WHERE entity_type = given.entity_type AND entity_id = given.entity_id AND seq <= $4 OFFSET 0) staged
		ORDER BY entity_type, entity_id, seq) given`
)

// A line's fault is reported once, when its key is planned.
func ignoreFault(int, error) error { return nil }

// loadLinks gives the sink the claims and properties of those links that have staged changes, and returns them.
func (s stagedStore) loadLinks(ctx context.Context, links []relations.Link, sink plan.Sink) (map[relations.Link]bool, error) {
	staged := map[relations.Link]bool{}
	if len(links) == 0 {
		return staged, nil
	}
	source := stagedChanges{sql: changesToLinksSQL, args: slices.Concat([]any{s.tenant}, linkColumns(links), []any{s.importer.stage.seq}), fault: ignoreFault}
	return staged, s.importer.eachStagedLink(ctx, source, true, func(_ stagedLink, lines *plan.LinkLines) error {
		current := lines.Current()
		staged[current.Link] = true
		if current.Exists {
			sink.ClaimedLink(current.Link, current.Claimants)
			sink.Properties(current.Link, current.Properties)
		}
		return sink.Err()
	})
}

// loadRecords does the same for records.
func (s stagedStore) loadRecords(ctx context.Context, entities []relations.Entity, sink plan.Sink) (map[relations.Entity]bool, error) {
	staged := map[relations.Entity]bool{}
	if len(entities) == 0 {
		return staged, nil
	}
	if err := s.index(ctx, &s.importer.stage.recordsIndexed, `staged_records (entity_type, entity_id)`); err != nil {
		return nil, err
	}
	types, ids := entityColumns(entities)
	source := stagedChanges{sql: changesToRecordsSQL, args: []any{s.tenant, types, ids, s.importer.stage.seq}, fault: ignoreFault}
	return staged, s.importer.eachStagedRecord(ctx, source, func(_ stagedRecord, lines *plan.RecordLines) error {
		record, claimants := lines.Current()
		staged[record.Entity] = true
		if record.Generation != nil {
			sink.Record(record, claimants)
		}
		return sink.Err()
	})
}
