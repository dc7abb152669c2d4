package graphstore

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// HistoryScan is a stretch of a tenant's log.
type HistoryScan struct {
	// Entity, if set, keeps the changes to its record and its own relations.
	Entity relations.Entity
	// First and Last are the revisions to read, and After is where in them to go on, if it is set.
	First, Last int64
	After       model.Position
	NewestFirst bool
	// It stops at Limit changes, or after the one whose content passes MaxBytes.
	Limit, MaxBytes int
	// undo also reads the content that each change replaced, which then counts toward MaxBytes. It needs NewestFirst, and no Entity.
	undo bool
}

// Logged is a change at its place in the log.
type Logged struct {
	relations.HistoryEntry
	Position model.Position
	// undo is the change that takes it back. It has content only if the scan asked for that.
	undo relations.Change
	// wasLeased is set if the change replaced or removed a leased record.
	wasLeased bool
}

// historyIndex is an index that has an entity's rows, as the columns that lead to them and then one of the rest.
type historyIndex struct{ prefix, live, past string }

// historySource is how a table's rows read as a [historyRow].
type historySource struct {
	table   *table
	columns string
	// content is the row's JSON, and outline as much of it as says what its removal has removed.
	content, outline string
	lease            string
	indexes          []historyIndex
}

const (
	noLease = `'', NULL::int8, NULL::timestamptz`
	// Only an asset type can be large, and its name needs no escapes.
	declarationOutlineSQL = `CASE WHEN kind = 'asset' THEN '{"assetType":"' || name || '"}' ELSE definition END`
)

var historySources = []historySource{
	{relationsTable, keyColumns + `, NULL::int8, ''`, `NULL`, `NULL`, noLease, []historyIndex{
		{"source_", "relation_type, target_type", "removed_revision"}, {"target_", "relation_type, source_type", "removed_revision"},
	}},
	{propertiesTable, keyColumns + `, NULL::int8, ''`, `properties`, `NULL`, noLease, []historyIndex{
		{"source_", "relation_type, target_type", "relation_type, target_type"}, {"target_", "relation_type", "removed_revision"},
	}},
	{recordsTable, `entity_type, entity_id, '', '', '', generation, asset_type`, `properties`, `NULL`, `coalesce(owner, ''), ttl, orphan_since`, []historyIndex{{"entity_", "entity_id", "removed_revision"}}},
	{declarationsTable, `'', '', '', '', '', NULL::int8, ''`, `definition`, declarationOutlineSQL, noLease, nil},
}

// rowsPerChange is the most rows that share a position: one that is added, and one that goes with it or that it replaces.
const rowsPerChange = 2

// nextRecordEndSQL is the end of the last of an entity's past records that can have begun by revision $4.
const nextRecordEndSQL = `coalesce((SELECT removed_revision FROM past_records
	WHERE tenant_id = $1 AND entity_type = $8 AND entity_id = $9 AND removed_revision > $4 ORDER BY removed_revision LIMIT 1), $4)`

// historySQL reads the first $6 rows between two positions, from each place where a row's addition or removal is.
// It leaves out those after the change whose content passes $7 bytes.
func historySQL(ofEntity, undo bool, order string) string {
	var branches []string
	for i, source := range historySources {
		for _, place := range [...]struct{ era, event string }{{"", "added"}, {"past_", "added"}, {"past_", "removed"}} {
			content := source.content
			if place.event == "removed" && !undo {
				content = source.outline
			}
			branch := func(from string) {
				branches = append(branches, strings.NewReplacer("event_", place.event+"_", "{table}", place.era+source.table.name).Replace(fmt.Sprintf(
					`(SELECT event_revision AS revision, event_ordinal AS ordinal, %d, %t AS removed, %s FROM %s ORDER BY 1 %s, 2 %[5]s LIMIT $6)`,
					i, place.event == "removed", source.columns+", ("+content+")::text AS content, "+source.lease, from, order)))
			}
			const within = `{table} WHERE tenant_id = $1 AND (event_revision, event_ordinal) > ($2, $3) AND (event_revision, event_ordinal) < ($4, $5)`
			if !ofEntity {
				branch(within + ` AND event_ordinal > 0`)
				continue
			}
			for _, index := range source.indexes {
				from, rest, limit := within+strings.ReplaceAll(` AND key_type = $8 AND key_id = $9 AND key_type <> ''`, "key_", index.prefix), index.live, ` OFFSET 0`
				if place.era != "" {
					from, rest = from+` AND removed_revision >= $2`, index.past
				}
				// An entity's records end in the order in which they begin, so a long past need not be read through.
				if place.era != "" && source.table == recordsTable {
					from, limit = from+` AND removed_revision <= `+nextRecordEndSQL, ` `+order+` LIMIT $6`
				}
				branch(`(SELECT * FROM ` + from + ` ORDER BY ` + rest + limit + `) of_entity`)
			}
		}
	}
	counted := `CASE WHEN NOT removed THEN octet_length(content) END`
	if undo {
		counted = `octet_length(content)`
	}
	return `
	SELECT entry.*, written_at, correlation_id, caller
	FROM (SELECT *, sum(` + counted + `) OVER (ORDER BY revision ` + order + `, ordinal ` + order + `
			GROUPS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
		FROM (` + strings.Join(branches, " UNION ALL ") + ` ORDER BY 1 ` + order + `, 2 ` + order + ` LIMIT $6) found) entry,
		LATERAL (SELECT * FROM revisions WHERE tenant_id = $1 AND revision = entry.revision LIMIT 1) revision
	WHERE coalesce(bytes_before, 0) <= $7
	ORDER BY 1 ` + order + `, 2 ` + order
}

type historyQuery struct{ ofEntity, newestFirst, undo bool }

var historyQueries = map[historyQuery]string{
	{}:                                  historySQL(false, false, "ASC"),
	{newestFirst: true}:                 historySQL(false, false, "DESC"),
	{newestFirst: true, undo: true}:     historySQL(false, true, "DESC"),
	{ofEntity: true}:                    historySQL(true, false, "ASC"),
	{ofEntity: true, newestFirst: true}: historySQL(true, false, "DESC"),
}

// historyRow is the addition or removal of one table's row.
type historyRow struct {
	source  int
	removed bool
	link    relations.Link
	// The content is the record's properties, a link's, or a declaration.
	content relations.Record
}

// History returns the changes in a scan. Those of one revision, oldest first, are a batch that has its effect.
func (s *Snapshot) History(ctx context.Context, scan HistoryScan) (changes []Logged, err error) {
	low, high := model.Position{Revision: scan.First}, model.Position{Revision: scan.Last, Ordinal: math.MaxInt32}
	switch {
	case scan.After == model.Position{}:
	case scan.After.Revision <= s.oldest: // To end here would pass part of a revision off as the whole.
		return nil, errPruned(s.oldest)
	case scan.NewestFirst && scan.After.Revision <= scan.Last:
		high = scan.After
	case !scan.NewestFirst && scan.After.Revision >= scan.First:
		low = scan.After
	}
	args := []any{s.tenant, low.Revision, low.Ordinal, high.Revision, high.Ordinal, rowsPerChange * scan.Limit, scan.MaxBytes}
	ofEntity := scan.Entity != relations.Entity{}
	if ofEntity {
		args = append(args, scan.Entity.Type, scan.Entity.ID)
	}

	var row historyRow
	var next Logged
	fields := append([]any{&next.Position.Revision, &next.Position.Ordinal, &row.source, &row.removed},
		linkFields(&row.link, &row.content.Generation, &row.content.AssetType, (*[]byte)(&row.content.Properties),
			&row.content.Owner, &row.content.TTL, postgres.Time(&row.content.OrphanSince), nil, &next.Time, &next.CorrelationID, &next.Caller)...)
	s.tx.QueueRows(historyQueries[historyQuery{ofEntity, scan.NewestFirst, scan.undo}], args, fields, func() {
		if len(changes) == 0 || changes[len(changes)-1].Position != next.Position {
			if len(changes) == scan.Limit {
				return
			}
			next.Revision, next.Time = next.Position.Revision, next.Time.UTC()
			changes = append(changes, next)
		}
		changes[len(changes)-1].take(row)
	})
	err = s.tx.Send(ctx)
	return changes, err
}

// take adds one of a change's rows, which come in any order. An added row says what the
// change is, and a removed one what undoes it. The other of the two is then a guess, that yields to such a row.
func (l *Logged) take(row historyRow) {
	said, guessed := &l.Change, &l.undo
	if row.removed {
		said, guessed = guessed, said
	}
	guess := func(c relations.Change) {
		if guessed.Op == "" {
			*guessed = c
		}
	}
	link := relations.NewLink(row.link.Source, row.link.Type, row.link.Target)
	switch historySources[row.source].table {
	case relationsTable:
		if said.Op == "" {
			*said = link
		}
		*guessed = relations.NewUnlink(row.link.Source, row.link.Type, row.link.Target)
	case propertiesTable:
		link.Properties = row.content.Properties
		*said, link.Properties = link, []byte(object.Empty)
		guess(link)
	case recordsTable:
		row.content.Entity = row.link.Source
		if row.removed {
			l.wasLeased = row.content.Owner != ""
		} else {
			l.Lease = row.content.Lease
		}
		*said = plan.PutOf(row.content)
		guess(relations.NewClear(row.link.Source))
	case declarationsTable:
		d := parseDeclaration(row.content.Properties)
		*said = relations.NewDeclare(d)
		guess(relations.NewUndeclare(d))
	}
}

// An erased tenant has no rows of revisions, and still knows the time of its last.
const revisionAtSQL = `
SELECT coalesce(
	CASE WHEN written_at <= $2 THEN revision END,
	(SELECT revision FROM revisions WHERE tenant_id = $1 AND written_at <= $2 AND written_at > '-infinity' ORDER BY written_at DESC, revision DESC LIMIT 1), 0)
FROM tenants WHERE tenant_id = $1`

func revisionAt(ctx context.Context, s *Snapshot, t time.Time) (revision int64, err error) {
	s.tx.QueueRows(revisionAtSQL, []any{s.tenant, t}, []any{&revision}, nil)
	err = s.tx.Send(ctx)
	return revision, err
}

// Resolve returns the revisions at which a period begins and ends, up to the snapshot's. A time gives the last
// revision that had been written by then. One that the tenant no longer keeps, or a start that it has not reached, is a [relations.ErrRevisionGone].
func (s *Snapshot) Resolve(ctx context.Context, period relations.Period) (since, until int64, err error) {
	resolve := func(at relations.At, revision int64) (_ int64, err error) {
		if at.Revision != nil {
			revision = *at.Revision
		} else if !at.Time.IsZero() {
			revision, err = revisionAt(ctx, s, at.Time)
		}
		if err == nil && revision < s.oldest {
			err = errPruned(s.oldest)
		}
		return revision, err
	}
	if since, err = resolve(period.Since, s.oldest); err == nil {
		until, err = resolve(period.Until, s.version.Revision)
	}
	if err == nil && period.Since.Revision != nil && since > s.version.Revision {
		err = model.ErrNotReached(since, s.version.Revision)
	}
	return since, min(until, s.version.Revision), err
}
