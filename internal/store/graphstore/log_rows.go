package graphstore

import (
	"fmt"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// The log has no table of its own. It is the additions and removals of the other tables' rows, in the order of their
// positions. [Snapshot.Log] and [Snapshot.History] both read it as rows of the one shape in this file.

// logRow is the addition or removal of one table's row. The rows at one position make a change.
type logRow struct {
	position model.Position
	source   logSource
	removed  bool
	// link has only a source for a record, and only a type for a renaming.
	link relations.Link
	// The content of any table is in record.Properties.
	record relations.Record
}

// logColumns names the columns of a [logRow].
const logColumns = `revision, ordinal, source, removed, ` + keyColumns + `, generation, asset_type, owner, ttl, orphan_since, content`

// fields returns where to scan logColumns, followed by more.
func (row *logRow) fields(more ...any) []any {
	r := &row.record
	fields := append([]any{&row.position.Revision, &row.position.Ordinal, (*int)(&row.source), &row.removed},
		linkFields(&row.link, &r.Generation, &r.AssetType, &r.Owner, &r.TTL, postgres.Time(&r.OrphanSince), (*[]byte)(&r.Properties))...)
	return append(fields, more...)
}

// logSource is the table that a row of the log comes from.
type logSource int

const (
	fromRelations logSource = iota
	fromProperties
	fromRecords
	fromDeclarations
	fromRenamings
)

// logTable is how a table's rows read as a [logRow].
type logTable struct {
	name string
	// key is the five columns of a link, head those of a record from its generation to its lease, and content the row's JSON.
	key, head, content string
}

const (
	noHead    = `NULL::int8, '', '', NULL::int8, NULL::timestamptz`
	noContent = `NULL::text`
)

var logTables = [...]logTable{
	fromRelations:    {"relations", keyColumns, noHead, noContent},
	fromProperties:   {"relation_properties", keyColumns, noHead, `properties`},
	fromRecords:      {"records", `entity_type, entity_id, '', '', ''`, `generation, asset_type, coalesce(owner, ''), ttl, orphan_since`, `properties`},
	fromDeclarations: {"declarations", `'', '', '', '', ''`, noHead, `definition`},
	fromRenamings:    {"renamings", `'', '', relation_type, '', ''`, noHead, noContent},
}

// logEvent is one of the places where a row's addition or removal is kept.
type logEvent struct {
	tablePrefix, columnPrefix string
	removed                   bool
}

// logEvents is those of every table but renamings, whose rows have one position and no past.
var logEvents = [...]logEvent{{"", "added_", false}, {"past_", "added_", false}, {"past_", "removed_", true}}

// logBranch is one of the queries whose union is a stretch of the log.
type logBranch struct {
	source logSource
	event  logEvent
	// head and content start as the table's. A reader that needs less replaces them.
	head, content string
}

func newLogBranch(source logSource, event logEvent) logBranch {
	return logBranch{source, event, logTables[source].head, logTables[source].content}
}

// sql selects logColumns. In rest, which follows FROM, {table} is the table, and event_revision and event_ordinal are a row's position.
func (b logBranch) sql(rest string) string {
	t := logTables[b.source]
	return strings.NewReplacer("event_", b.event.columnPrefix, "{table}", b.event.tablePrefix+t.name).Replace(fmt.Sprintf(
		`(SELECT event_revision, event_ordinal, %d, %t, %s, %s, %s FROM %s)`, b.source, b.event.removed, t.key, b.head, b.content, rest))
}

// mergeLogSQL gives the first rows of some branches, as a relation with logColumns. Each branch must end with the same orderAndLimit.
func mergeLogSQL(branches []string, orderAndLimit string) string {
	return `(` + strings.Join(branches, " UNION ALL ") + orderAndLimit + `) AS found (` + logColumns + `)`
}
