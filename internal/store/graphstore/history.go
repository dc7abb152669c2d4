package graphstore

import (
	"context"
	"math"
	"strings"
	"time"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// historyIndex is an index that has an entity's rows, as the columns that lead to them and then one of the rest.
type historyIndex struct{ prefix, live, past string }

// historyIndexes has every source that history reads. No entity has a declaration.
var historyIndexes = [...][]historyIndex{
	fromRelations:    {{"source_", "relation_type, target_type", "removed_revision"}, {"target_", "relation_type, source_type", "removed_revision"}},
	fromProperties:   {{"source_", "relation_type, target_type", "relation_type, target_type"}, {"target_", "relation_type", "removed_revision"}},
	fromRecords:      {{"entity_", "entity_id", "removed_revision"}},
	fromDeclarations: nil,
}

// declarationOutlineSQL is as much of a declaration as says which it is, and whether it has supertypes or pairs.
// Only an asset type can be large, and its name needs no escapes.
var declarationOutlineSQL = `CASE WHEN kind = 'asset'
	THEN '{"assetType":"' || name || '","extends":' || coalesce(to_json(` + supertypesSQL + `)::text, 'null') || '}' ELSE definition END`

// rowsPerChange is the most rows that share a position: one that is added, and one that goes with it or that it replaces.
const rowsPerChange = 2

// nextRecordEndSQL is the end of the last of an entity's past records that can have begun by revision $4.
const nextRecordEndSQL = `coalesce((SELECT removed_revision FROM past_records
	WHERE tenant_id = $1 AND entity_type = $8 AND entity_id = $9 AND removed_revision > $4 ORDER BY removed_revision LIMIT 1), $4)`

// historyQuery is what decides the text of a scan's statement.
type historyQuery struct{ ofEntity, newestFirst, replaced bool }

var historyQueries = func() map[historyQuery]string {
	queries := map[historyQuery]string{}
	for _, q := range []historyQuery{{}, {newestFirst: true}, {newestFirst: true, replaced: true}, {ofEntity: true}, {ofEntity: true, newestFirst: true}} {
		queries[q] = q.sql()
	}
	return queries
}()

func (q historyQuery) order() string {
	if q.newestFirst {
		return "DESC"
	}
	return "ASC"
}

// sql reads the first $6 rows between two positions, and leaves out those after the change whose content passes $7 bytes.
func (q historyQuery) sql() string {
	inOrder := ` ORDER BY 1 ` + q.order() + `, 2 ` + q.order()
	var branches []string
	for source := range logSource(len(historyIndexes)) {
		for _, event := range logEvents {
			branch := q.branch(source, event)
			for _, rows := range q.rowsOf(branch) {
				branches = append(branches, branch.sql(rows+inOrder+` LIMIT $6`))
			}
		}
	}
	counted := `CASE WHEN NOT removed THEN octet_length(content) END`
	if q.replaced {
		counted = `octet_length(content)`
	}
	return `
	SELECT entry.*, written_at, correlation_id, caller
	FROM (SELECT *, sum(` + counted + `) OVER (ORDER BY revision ` + q.order() + `, ordinal ` + q.order() + `
			GROUPS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS bytes_before
		FROM ` + mergeLogSQL(branches, inOrder+` LIMIT $6`) + `) entry,
		LATERAL (SELECT * FROM revisions WHERE tenant_id = $1 AND revision = entry.revision LIMIT 1) revision
	WHERE coalesce(bytes_before, 0) <= $7` + inOrder
}

// branch leaves out the content of a removed row, unless that was asked for.
func (q historyQuery) branch(source logSource, event logEvent) logBranch {
	branch := newLogBranch(source, event)
	switch {
	case q.replaced || !event.removed:
	case source == fromDeclarations:
		branch.content = declarationOutlineSQL
	default:
		branch.content = noContent
	}
	return branch
}

// rowsOf returns what a branch selects from: its table, or else the rows of the entity in $8 and $9 from each index that has them.
func (q historyQuery) rowsOf(branch logBranch) (sets []string) {
	const within = `{table} WHERE tenant_id = $1 AND (event_revision, event_ordinal) > ($2, $3) AND (event_revision, event_ordinal) < ($4, $5)`
	if !q.ofEntity {
		return []string{within + ` AND event_ordinal > 0`}
	}
	past := branch.event.tablePrefix != ""
	for _, index := range historyIndexes[branch.source] {
		from, rest, limit := within+strings.ReplaceAll(` AND key_type = $8 AND key_id = $9 AND key_type <> ''`, "key_", index.prefix), index.live, ` OFFSET 0`
		if past {
			from, rest = from+` AND removed_revision >= $2`, index.past
		}
		// An entity's records end in the order in which they begin, so a long past need not be read through.
		if past && branch.source == fromRecords {
			from, limit = from+` AND removed_revision <= `+nextRecordEndSQL, ` `+q.order()+` LIMIT $6`
		}
		sets = append(sets, `(SELECT * FROM `+from+` ORDER BY `+rest+limit+`) of_entity`)
	}
	return sets
}

// History implements [model.HistoryReader]. It takes one query.
func (s *Snapshot) History(ctx context.Context, scan model.HistoryScan) (changes []model.Logged, err error) {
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

	var row logRow
	var entry relations.HistoryEntry
	fields := row.fields(nil, &entry.Time, &entry.CorrelationID, &entry.Caller)
	s.tx.QueueRows(historyQueries[historyQuery{ofEntity, scan.NewestFirst, scan.Replaced}], args, fields, func() {
		if len(changes) == 0 || changes[len(changes)-1].Position != row.position {
			if len(changes) == scan.Limit {
				return
			}
			entry.Revision, entry.Time = row.position.Revision, entry.Time.UTC()
			changes = append(changes, model.Logged{HistoryEntry: entry, Position: row.position})
		}
		addRow(&changes[len(changes)-1], row)
	})
	err = s.tx.Send(ctx)
	return changes, err
}

// addRow adds one of a change's rows, which come in any order. An added row says what the
// change is, and a removed one what undoes it. The other of the two is then a guess, that yields to such a row.
func addRow(l *model.Logged, row logRow) {
	said, guessed := &l.Change, &l.Undo
	if row.removed {
		said, guessed = guessed, said
	}
	guess := func(c relations.Change) {
		if guessed.Op == "" {
			*guessed = c
		}
	}
	link := relations.NewLink(row.link.Source, row.link.Type, row.link.Target)
	switch row.source {
	case fromRelations:
		if said.Op == "" {
			*said = link
		}
		*guessed = relations.NewUnlink(row.link.Source, row.link.Type, row.link.Target)
	case fromProperties:
		link.Properties = row.record.Properties
		*said, link.Properties = link, []byte(object.Empty)
		guess(link)
	case fromRecords:
		row.record.Entity = row.link.Source
		if row.removed {
			l.WasLeased = row.record.Owner != ""
		} else {
			l.Lease = row.record.Lease
		}
		*said = plan.PutOf(row.record)
		guess(relations.NewClear(row.link.Source))
	case fromDeclarations:
		d := parseDeclaration(row.record.Properties)
		*said = relations.NewDeclare(d)
		guess(relations.NewUndeclare(d))
		if guessed.Op == relations.OpDeclare { // One has replaced the other, and each must remove the list that only the other has.
			other := guessed.Declaration()
			*said, *guessed = model.Replacing(other, d).Change(), model.Replacing(d, other).Change()
		}
	case fromRenamings:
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

// The oldest revision's row may have been pruned. If it is the latest too, the tenant's row has its time.
const writtenAtSQL = `
SELECT written_at FROM revisions WHERE tenant_id = $1 AND revision = $2 AND written_at > '-infinity'
UNION ALL
SELECT written_at FROM tenants WHERE tenant_id = $1 AND revision = $2 AND written_at > '-infinity'
LIMIT 1`

// WrittenAt implements [model.HistoryReader].
func (s *Snapshot) WrittenAt(ctx context.Context) (written time.Time, err error) {
	s.tx.QueueRows(writtenAtSQL, []any{s.tenant, s.version.Revision}, []any{&written}, nil)
	err = s.tx.Send(ctx)
	return written, err
}

// Resolve implements [model.HistoryReader].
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
