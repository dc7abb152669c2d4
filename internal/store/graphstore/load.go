package graphstore

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// These read the latest state for a write. LATERAL with a LIMIT or an OFFSET keeps each lookup
// a probe, where a join might scan the tenant.
const (
	storedLinkSQL = `SELECT FROM relations WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) LIMIT 1`

	claimedLinksSQL = `
	SELECT given.*, CASE WHEN ` + hasClaimsSQL + ` THEN ` + linkClaimantsSQL + ` END FROM ` + givenKeysSQL + `, LATERAL (` + storedLinkSQL + `) stored`

	linksOfClaimantsSQL = `
	SELECT given.*, ` + linkClaimantsSQL + ` FROM unnest($2::text[]) AS holder, LATERAL (
		SELECT ` + keyColumns + ` FROM claims WHERE tenant_id = $1 AND claimant = holder AND claimant <> '' ORDER BY 1, 2 OFFSET 0) given
	LIMIT $3`

	// aboveStepSQL goes on from a row of a recursive query named above. A row with no target stands for an entity, and leads
	// to the links into it. A link leads to the row for its source. UNION keeps that row once, so an entity's sources
	// are listed once, however many targets it has. The range of one type makes relation_type count in the ORDER BY,
	// which then names the index.
	aboveStepSQL = `
		SELECT next.* FROM above, LATERAL (
			(SELECT ` + keyColumns + ` FROM relations
			WHERE above.target_type = '' AND tenant_id = $1 AND target_type = above.source_type AND target_id = above.source_id
				AND relation_type BETWEEN above.relation_type AND above.relation_type
			ORDER BY relation_type, source_type OFFSET 0)
			UNION ALL
			SELECT above.source_type, above.source_id, above.relation_type, '', '' WHERE above.target_type <> '') next`

	// aboveSQL walks up from the source of each given link, unless that has a target which is a leaf. Those come back with no source.
	aboveSQL = `
	WITH RECURSIVE start AS MATERIALIZED (
		SELECT given.*, target_type <> '' AND (SELECT true FROM relations
			WHERE tenant_id = $1 AND source_type = given.target_type AND source_id = given.target_id
				AND relation_type BETWEEN given.relation_type AND given.relation_type
			ORDER BY relation_type, target_type LIMIT 1) IS NULL AS leaf
		FROM ` + givenKeysSQL + `
	), above (` + keyColumns + `) AS (
		SELECT source_type COLLATE "C", source_id COLLATE "C", relation_type COLLATE "C", '' COLLATE "C", '' COLLATE "C" FROM start WHERE NOT leaf
		UNION ` + aboveStepSQL + `)
	SELECT '', '', relation_type, target_type, target_id FROM start WHERE leaf
	UNION ALL (SELECT * FROM above WHERE target_type <> '' LIMIT $7)`

	// linksByTargetSQL also says, for the types in $8, whether a link's target is a leaf.
	linksByTargetSQL = `
	SELECT ` + keyColumns + `, relation_type = ANY ($8) AND (SELECT true FROM relations
		WHERE tenant_id = $1 AND source_type = given.target_type AND source_id = given.target_id
			AND relation_type BETWEEN given.relation_type AND given.relation_type
		ORDER BY relation_type, target_type LIMIT 1) IS NULL
	FROM relations given
	WHERE tenant_id = $1 AND (target_type, target_id, relation_type, source_type, source_id) > ($5, $6, $4, $2, $3)
	ORDER BY target_type, target_id, relation_type, source_type, source_id LIMIT $7`

	storedAssetTypeSQL = `SELECT definition FROM declarations WHERE tenant_id = $1 AND kind = 'asset' AND name = lineage.name LIMIT 1`

	// rowsPerScan keeps a page of links with the longest names within a few MiB.
	rowsPerScan = 4000
	// bytesPerLoad bounds a round trip's time. The rows go straight to the draft, which counts their memory.
	bytesPerLoad = 8 << 20
)

// firstBytesSQL returns a query's rows, in the order of its column position, up to the one whose column content
// passes a number of bytes. It adds a column with the bytes so far. Postgres need not unpack a value to measure it.
func firstBytesSQL(query, maxBytes string) string {
	return `SELECT * FROM (
		SELECT *, sum(coalesce(octet_length(content), 0)) OVER (ORDER BY position ROWS UNBOUNDED PRECEDING) AS bytes FROM (` + query + `) found
	) measured WHERE bytes - coalesce(octet_length(content), 0) < ` + maxBytes + ` ORDER BY position`
}

var (
	storedPropertiesSQL = firstBytesSQL(`
	SELECT position, properties AS content
	FROM unnest($3::text[], $4::text[], $5::text[], $6::text[], $7::text[]) WITH ORDINALITY AS given (`+keyColumns+`, position),
		LATERAL (SELECT properties FROM relation_properties WHERE tenant_id = $1 AND (`+keyColumns+`) = (`+givenKey+`) LIMIT 1) stored`, "$2")

	// With $5 unset, it reads only their heads.
	storedRecordsSQL = firstBytesSQL(`
	SELECT position, `+recordColumnsSQL+`, CASE WHEN $5 THEN properties END AS content, CASE WHEN $5 AND `+hasClaimsSQL+` THEN `+recordClaimantsSQL+` END
	FROM unnest($3::text[], $4::text[]) WITH ORDINALITY AS given (entity_type, entity_id, position),
		LATERAL (SELECT * FROM records WHERE tenant_id = $1 AND entity_type = given.entity_type AND entity_id = given.entity_id LIMIT 1) stored`, "$2")

	// It follows the supertypes of the names in $3, and returns the asset types on the way whose names sort after $4.
	storedAssetTypesSQL = firstBytesSQL(`
	WITH RECURSIVE lineage (name) AS (
		SELECT name COLLATE "C" FROM unnest($3::text[]) AS given (name)
		UNION
		SELECT supertype COLLATE "C" FROM lineage, LATERAL (`+storedAssetTypeSQL+`) stored, unnest(`+supertypesSQL+`) AS supertype)
	SELECT name AS position, definition AS content FROM lineage, LATERAL (`+storedAssetTypeSQL+`) stored WHERE name > $4`, "$2")
)

// latestState is a tenant's latest state, as a [plan.Store].
type latestState struct{ *Snapshot }

func latestOf(tx *postgres.Tx, tenant string) latestState {
	return latestState{&Snapshot{tx: tx, tenant: tenant, version: model.Version{Revision: maxRevision}}}
}

// Load takes one round trip, unless the answer has many rows or bytes.
func (s latestState) Load(ctx context.Context, query plan.Query, sink plan.Sink) error {
	l := load{latestState: s, sink: sink}
	l.queueLinks(query)
	l.queueAbove(query)
	if query.Supertypes {
		l.queueSupertypes(sink.Supertypes)
	}
	// Each of these queues its next page, and reports whether there was one.
	pagers := []func() bool{
		l.spans(query.Spans), l.properties(query.Properties), l.records(query.Records, true), l.records(query.RecordHeads, false), l.assetTypes(query.AssetTypes),
	}
	for more := true; more && sink.Err() == nil; {
		more = false
		for _, queueNext := range pagers {
			more = queueNext() || more
		}
		if err := s.tx.Send(ctx); err != nil {
			return err
		}
		if l.cutOff {
			return plan.ErrTooManyRelations
		}
	}
	return nil
}

// load is one query on its way to a sink.
type load struct {
	latestState
	sink plan.Sink
	// cutOff is set if a statement has stopped at its limit of rows.
	cutOff bool
}

// limited returns a visitor for a statement that stops one row past [plan.MaxRelations].
func (l *load) limited(visit func()) func() {
	rows := 0
	return func() {
		rows++
		l.cutOff = l.cutOff || rows > plan.MaxRelations
		visit()
	}
}

func (l *load) queueLinks(query plan.Query) {
	var link relations.Link
	var claimants []string
	visit := func() { l.sink.ClaimedLink(link, claimants) }
	if len(query.Links) > 0 {
		l.tx.QueueRows(claimedLinksSQL, append([]any{l.tenant}, linkColumns(query.Links)...), linkFields(&link, &claimants), visit)
	}
	if len(query.Claimants) > 0 {
		l.tx.QueueRows(linksOfClaimantsSQL, []any{l.tenant, query.Claimants, plan.MaxRelations + 1}, linkFields(&link, &claimants), l.limited(visit))
	}
}

func (l *load) queueAbove(query plan.Query) {
	starts := slices.Clone(query.AboveUnlessLeaf)
	for _, span := range query.Above {
		starts = append(starts, relations.Link{Source: span.Entity, Type: span.Type})
	}
	if len(starts) == 0 {
		return
	}
	var link relations.Link
	visitAbove := l.limited(func() { l.sink.LinkAbove(link) })
	l.tx.QueueRows(aboveSQL, slices.Concat([]any{l.tenant}, linkColumns(starts), []any{plan.MaxRelations + 1}), linkFields(&link), func() {
		if link.Source.Type == "" {
			l.sink.Leaf(link.Target, link.Type)
		} else {
			visitAbove()
		}
	})
}

func (l *load) spans(rest []walk.Span) func() bool {
	return func() bool {
		if len(rest) == 0 {
			return false
		}
		all, count, rows := rest, min(len(rest), rowsPerTrip), 0
		rest = all[count:]
		l.queueNeighbors(all[:count], rowsPerTrip, false, func(n walk.Neighbor) {
			l.sink.SpanLink(all[n.Span].Link(n), true)
			rows++
			if rows == rowsPerTrip {
				rest = slices.Clone(all[n.Span:])
				rest[0].After = &n
			}
		})
		return true
	}
}

// pagedByBytes returns the pager of a statement from [firstBytesSQL] that looks up some keys.
// args gives its arguments from $3 on, and fields its columns between the position and the bytes.
func pagedByBytes[Key any](l *load, sql string, rest []Key, args func([]Key) []any, fields []any, visit func(Key)) func() bool {
	return func() bool {
		if len(rest) == 0 {
			return false
		}
		keys := rest
		rest = nil
		var position, bytes int
		l.tx.QueueRows(sql, append([]any{l.tenant, bytesPerLoad}, args(keys)...), slices.Concat([]any{&position}, fields, []any{&bytes}), func() {
			visit(keys[position-1])
			if bytes >= bytesPerLoad {
				rest = keys[position:]
			}
		})
		return true
	}
}

func (l *load) properties(links []relations.Link) func() bool {
	var properties []byte
	return pagedByBytes(l, storedPropertiesSQL, links, linkColumns, []any{&properties}, func(link relations.Link) { l.sink.Properties(link, properties) })
}

func (l *load) records(entities []relations.Entity, whole bool) func() bool {
	var record relations.Record
	var claimants []string
	args := func(entities []relations.Entity) []any {
		types, ids := entityColumns(entities)
		return []any{types, ids, whole}
	}
	return pagedByBytes(l, storedRecordsSQL, entities, args, recordFields(&record, &claimants), func(relations.Entity) { l.sink.Record(record, claimants) })
}

func (l *load) assetTypes(names []string) func() bool {
	var last string
	more := len(names) > 0
	return func() bool {
		if !more {
			return false
		}
		more = false
		var definition []byte
		var bytes int
		l.tx.QueueRows(storedAssetTypesSQL, []any{l.tenant, bytesPerLoad, names, last}, []any{&last, &definition, &bytes}, func() {
			l.sink.AssetType(parseDeclaration(definition))
			more = bytes >= bytesPerLoad
		})
		return true
	}
}

func parseDeclaration(definition []byte) (d relations.Declaration) {
	_ = json.Unmarshal(definition, &d) // The journal wrote it.
	return d
}

// EachLink implements [plan.Store].
func (s latestState) EachLink(ctx context.Context, leafTypes []string, visit func(link relations.Link, toLeaf bool) error) error {
	type row struct {
		link   relations.Link
		toLeaf bool
	}
	leafTypes = append([]string{}, leafTypes...) // Nil would be sent as null.
	var last row
	var page []row
	for {
		page = page[:0]
		k := linkKey(last.link)
		s.tx.QueueRows(linksByTargetSQL, []any{s.tenant, k[0], k[1], k[2], k[3], k[4], rowsPerScan, leafTypes},
			linkFields(&last.link, &last.toLeaf), func() { page = append(page, last) })
		if err := s.tx.Send(ctx); err != nil || len(page) == 0 {
			return err
		}
		// A slow visitor must not hold up the round trip.
		for _, r := range page {
			if err := visit(r.link, r.toLeaf); err != nil {
				return err
			}
		}
	}
}
