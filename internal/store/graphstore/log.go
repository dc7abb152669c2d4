package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// logPageBytes is the content after which a page of the log ends.
const logPageBytes = 8 << 20

// logSources has the tables that each level of detail needs, beside renamings.
var logSources = [...][]logSource{
	model.Trees:    {fromRelations},
	model.Outlines: {fromRelations, fromRecords, fromDeclarations},
	model.Contents: {fromRelations, fromProperties, fromRecords, fromDeclarations},
}

// logSQL reads the first $5 rows that were added or removed after position ($2, $3), up to revision $4.
// Its last columns say whether the page was full before the row, and give each revision's stamp and correlation ID with its first row.
func logSQL(detail model.Detail) string {
	const inOrder = ` ORDER BY 1, 2 LIMIT $5`
	const stretch = `{table} WHERE tenant_id = $1 AND event_ordinal > 0 AND (event_revision, event_ordinal) > ($2, $3) AND event_revision <= $4` + inOrder
	branches := []string{newLogBranch(fromRenamings, logEvent{}).sql(stretch)}
	for _, source := range logSources[detail] {
		for _, event := range logEvents {
			branch := newLogBranch(source, event)
			// A declaration's name is in its content. Of any other row, the key says what has been removed or changed.
			if source != fromDeclarations && (event.removed || detail != model.Contents) {
				branch.head, branch.content = noHead, noContent
			}
			branches = append(branches, branch.sql(stretch))
		}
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
		FROM ` + mergeLogSQL(branches, inOrder) + `
		WINDOW in_order AS (ORDER BY revision, ordinal)
	) entry ORDER BY revision, ordinal`
}

var logQueries = [...]string{model.Trees: logSQL(model.Trees), model.Outlines: logSQL(model.Outlines), model.Contents: logSQL(model.Contents)}

// pageRow is a row of [logSQL].
type pageRow struct {
	logRow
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
	var row pageRow
	var change []pageRow
	rows, changes := 0, 0
	flush := func() {
		page.More = page.More || changes == scan.Limit || change[0].pastLimit
		if !page.More {
			addChange(&page, change)
			changes++
		}
		change = change[:0]
	}
	fields := row.fields(&row.pastLimit, &row.stamp, &row.correlationID)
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
func addChange(page *model.LogPage, rows []pageRow) {
	first := rows[0]
	if len(page.Commits) == 0 || page.End.Revision != first.position.Revision {
		version := model.Version{Revision: first.position.Revision, Stamp: first.stamp}
		page.Commits = append(page.Commits, model.Commit{Version: version, CorrelationID: first.correlationID})
	}
	page.End = first.position
	commit := &page.Commits[len(page.Commits)-1]

	// An added row says what there is now. A removed one counts only if none has replaced it.
	var outcome *pageRow
	// Unless the link has a row of its own here, only its properties have changed.
	links := &commit.Updated
	for i, row := range rows {
		switch {
		case row.source == fromRenamings:
			commit.NewPassives = append(commit.NewPassives, row.link.Type)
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
		commit.Declarations = append(commit.Declarations, declarationChangeOf(rows))
	case fromRenamings:
	}
}

// declarationChangeOf reads the rows at a position of the log that changes a declaration.
func declarationChangeOf(rows []pageRow) model.DeclarationChange {
	var removed, added relations.Declaration
	for _, row := range rows {
		switch {
		case row.source != fromDeclarations:
		case row.removed:
			removed = parseDeclaration(row.record.Properties)
		default:
			added = parseDeclaration(row.record.Properties)
		}
	}
	if added.Name() == "" {
		return model.DeclarationChange{Declaration: removed, Removed: true}
	}
	return model.Replacing(removed, added)
}
