package graphstore

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// logPageBytes is the content after which a page of the log ends.
const logPageBytes = 8 << 20

// logSource is the table that a row of the log comes from.
type logSource int

const (
	fromRelations logSource = iota
	fromProperties
	fromRecords
	fromDeclarations
	fromRenamings
)

// logSQL reads the first $5 rows that were added or removed after position ($2, $3), up to revision $4.
// Its last columns say whether the page was full before the row, and give each revision's stamp and correlation ID with its first row.
func logSQL(detail model.Detail) string {
	const (
		noKey    = `'', '', '', '', ''`
		noRecord = `NULL::int8, '', '', NULL::int8, NULL::timestamptz`
		entity   = `entity_type, entity_id, '', '', ''`
	)
	var branches []string
	read := func(source logSource, table, event, columns string) {
		branches = append(branches, strings.ReplaceAll(fmt.Sprintf(`
			(SELECT event_revision, event_ordinal, %d, %t, %s FROM %s
			WHERE tenant_id = $1 AND event_ordinal > 0 AND (event_revision, event_ordinal) > ($2, $3) AND event_revision <= $4
			ORDER BY 1, 2 LIMIT $5)`, source, event == "removed_", columns, table), "event_", event))
	}
	readBoth := func(source logSource, table, added, removed string) {
		read(source, table, "added_", added)
		read(source, "past_"+table, "added_", added)
		read(source, "past_"+table, "removed_", removed)
	}

	bareLink, bareEntity := keyColumns+", "+noRecord+", NULL::text", entity+", "+noRecord+", NULL::text"
	declaration := noKey + ", " + noRecord + ", definition"
	readBoth(fromRelations, "relations", bareLink, bareLink)
	read(fromRenamings, "renamings", "", `'', '', relation_type, '', '', `+noRecord+", NULL::text")
	switch detail {
	case model.Trees:
	case model.Outlines:
		readBoth(fromRecords, "records", bareEntity, bareEntity)
		readBoth(fromDeclarations, "declarations", declaration, declaration)
	case model.Contents:
		readBoth(fromProperties, "relation_properties", keyColumns+", "+noRecord+", properties", bareLink)
		readBoth(fromRecords, "records", entity+`, generation, asset_type, coalesce(owner, ''), ttl, orphan_since, properties`, bareEntity)
		readBoth(fromDeclarations, "declarations", declaration, declaration)
	}

	// A relation that is alive outlasts the row of the revision that added it, so that row may be missing.
	return `
	SELECT revision, ordinal, source, removed, ` + keyColumns + `, generation, asset_type, owner, ttl, orphan_since,
		CASE WHEN NOT past_limit THEN content END, past_limit,
		coalesce(CASE WHEN is_first THEN (SELECT stamp FROM revisions WHERE tenant_id = $1 AND revision = entry.revision) END, 0),
		coalesce(CASE WHEN is_first THEN (SELECT correlation_id FROM revisions WHERE tenant_id = $1 AND revision = entry.revision) END, '')
	FROM (
		SELECT *, revision IS DISTINCT FROM lag(revision) OVER in_order AS is_first,
			coalesce(sum(octet_length(content)) OVER (in_order GROUPS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0) > $6 AS past_limit
		FROM (` + strings.Join(branches, " UNION ALL ") + ` ORDER BY 1, 2 LIMIT $5)
			AS found (revision, ordinal, source, removed, ` + keyColumns + `, generation, asset_type, owner, ttl, orphan_since, content)
		WINDOW in_order AS (ORDER BY revision, ordinal)
	) entry ORDER BY revision, ordinal`
}

var logQueries = [...]string{model.Trees: logSQL(model.Trees), model.Outlines: logSQL(model.Outlines), model.Contents: logSQL(model.Contents)}

// logRow is the addition or removal of one table's row.
type logRow struct {
	position model.Position
	source   logSource
	removed  bool
	link     relations.Link
	// The content of any table is in record.Properties.
	record relations.Record

	pastLimit     bool
	stamp         int64
	correlationID string
}

// Log implements [model.View]. It takes one query.
func (s *Snapshot) Log(ctx context.Context, scan model.LogScan) (model.LogPage, error) {
	// A change is a row that is added, one that it replaces or that goes with it, and at most a renaming.
	maxRows := 2*scan.Limit + 3
	if scan.Detail == model.Trees {
		maxRows = scan.Limit + 1
	}

	page := model.LogPage{End: scan.After}
	var row logRow
	var change []logRow
	rows, changes := 0, 0
	flush := func() {
		page.More = page.More || changes == scan.Limit || change[0].pastLimit
		if !page.More {
			addChange(&page, change)
			changes++
		}
		change = change[:0]
	}
	r := &row.record
	fields := append([]any{&row.position.Revision, &row.position.Ordinal, (*int)(&row.source), &row.removed},
		linkFields(&row.link, &r.Generation, &r.AssetType, &r.Owner, &r.TTL, postgres.Time(&r.OrphanSince), (*[]byte)(&r.Properties),
			&row.pastLimit, &row.stamp, &row.correlationID)...)
	s.tx.QueueRows(logQueries[scan.Detail], []any{s.tenant, scan.After.Revision, scan.After.Ordinal, s.version.Revision, maxRows, logPageBytes}, fields, func() {
		if len(change) > 0 && change[0].position != row.position {
			flush()
		}
		change = append(change, row)
		rows++
	})
	if err := s.tx.Send(ctx); err != nil {
		return model.LogPage{}, err
	}
	if rows == maxRows { // The last change may lack some of its rows.
		page.More = true
	} else if rows > 0 {
		flush()
	}
	return page, nil
}

// addChange adds the rows at one position of the log, which come in any order.
func addChange(page *model.LogPage, rows []logRow) {
	first := rows[0]
	if len(page.Commits) == 0 || page.End.Revision != first.position.Revision {
		version := model.Version{Revision: first.position.Revision, Stamp: first.stamp}
		page.Commits = append(page.Commits, model.Commit{Version: version, CorrelationID: first.correlationID})
	}
	page.End = first.position
	commit := &page.Commits[len(page.Commits)-1]

	// An added row says what there is now. A removed one counts only if none has replaced it.
	var outcome *logRow
	// Unless the link has a row of its own here, only its properties have changed.
	links := &commit.Updated
	for i, row := range rows {
		switch {
		case row.source == fromRenamings:
			commit.Renamed = append(commit.Renamed, row.link.Type)
			continue
		case row.source == fromRelations && row.removed:
			commit.Unlinked = append(commit.Unlinked, row.link)
			return
		case row.source == fromRelations:
			links = &commit.Linked
		}
		if outcome == nil || !row.removed && row.source != fromRelations {
			outcome = &rows[i]
		}
	}
	if outcome == nil {
		return
	}

	switch outcome.source {
	case fromRelations, fromProperties:
		*links = append(*links, model.LinkChange{Link: outcome.link, Properties: outcome.record.Properties})
	case fromRecords:
		if outcome.removed {
			commit.Cleared = append(commit.Cleared, outcome.link.Source)
			return
		}
		record := outcome.record
		record.Entity = outcome.link.Source
		if record.Generation != nil {
			record.RecordRevision = first.position.Revision
		}
		commit.Records = append(commit.Records, record)
	case fromDeclarations:
		change := model.DeclarationChange{Removed: outcome.removed}
		_ = json.Unmarshal(outcome.record.Properties, &change.Declaration) // The journal wrote it.
		commit.Declarations = append(commit.Declarations, change)
	case fromRenamings:
	}
}
