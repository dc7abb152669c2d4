package graphstore

import (
	"fmt"
	"strings"

	"github.com/armp/armp/internal/model"
)

// table is a pair of tables: one for the rows that are alive, and its namesake for those that were.
type table struct {
	name string
	// All columns travel as text. A value that is written with a type, as in "ttl::int8", is null if that text is empty.
	keys, values []string

	endSQL, pastSQL, beginSQL string
}

// key is a row's key columns, after the tenant. Shorter ones leave the rest empty.
type key [5]string

var (
	linkKeys   = []string{"source_type", "source_id", "relation_type", "target_type", "target_id"}
	entityKeys = []string{"entity_type", "entity_id"}

	relationsTable    = newTable("relations", linkKeys)
	propertiesTable   = newTable("relation_properties", linkKeys, "properties")
	recordsTable      = newTable("records", entityKeys, "generation::int8", "asset_type", "properties", "owner::text", "ttl::int8", "orphan_since::timestamptz")
	declarationsTable = newTable("declarations", []string{"kind", "name"}, "definition")

	tables = []*table{relationsTable, propertiesTable, recordsTable, declarationsTable}
)

func newTable(name string, keys []string, values ...string) *table {
	t := &table{name: name, keys: keys, values: values}
	t.endSQL, t.beginSQL = t.end("{given}"), t.begin("{given}")
	t.pastSQL = t.sql(`INSERT INTO past_{table} (tenant_id, {columns}, {lifetime}) SELECT $1, {columns}, {lifetime} FROM {given}`)
	return t
}

// deleteSQL deletes the rows of a table, which it names stored, that have the keys of a relation named given.
//
// If an index could find the tenant's rows, stale statistics would have the planner read them all. So the index is told the
// tenant only by each given row, and through ANY, which allows no join but a probe. Citus needs the plain comparison as well,
// to choose a shard. That one is in a collation which no index has. The transaction must allow nested loops.
func deleteSQL(table string, keys []string, given string) string {
	return `DELETE FROM ` + table + ` stored USING (SELECT $1::text AS tenant_id, * FROM ` + given + ` OFFSET 0) given
		WHERE stored.tenant_id = $1 COLLATE "POSIX" AND stored.tenant_id = ANY (ARRAY[given.tenant_id])
			AND (stored.` + strings.Join(keys, ", stored.") + `) = (given.` + strings.Join(keys, ", given.") + `)`
}

// end moves to the past those stored rows that have the keys of a relation named given.
func (t *table) end(given string) string {
	return t.sql(`
	WITH ended AS (` + deleteSQL(t.name, t.keys, given) + ` RETURNING stored.*, given.removed_revision, given.removed_ordinal)
	INSERT INTO past_{table} (tenant_id, {columns}, {lifetime}) SELECT tenant_id, {columns}, {lifetime} FROM ended`)
}

// begin stores the rows of a relation named given.
func (t *table) begin(given string) string {
	return t.sql(`
	INSERT INTO {table} (tenant_id, {columns}, added_revision, added_ordinal) SELECT $1, {columns}, added_revision, added_ordinal FROM ` + given)
}

// sql fills a template in with the table's names. {given} is the rows of [table.args].
func (t *table) sql(template string) string {
	const lifetime = "added_revision, added_ordinal, removed_revision, removed_ordinal"
	var columns, casts, arrays []string
	for i, cast := range append(t.keys[:len(t.keys):len(t.keys)], t.values...) {
		column, columnType, typed := strings.Cut(cast, "::")
		if typed {
			cast = fmt.Sprintf("nullif(%s, '')::%s AS %[1]s", column, columnType)
		}
		columns, casts, arrays = append(columns, column), append(casts, cast), append(arrays, fmt.Sprintf("$%d::text[]", i+6))
	}
	list := func(items []string) string { return strings.Join(items, ", ") }
	return strings.NewReplacer(
		"{table}", t.name, "{keys}", list(t.keys), "{given.keys}", "given."+strings.Join(t.keys, ", given."),
		"{columns}", list(columns), "{lifetime}", lifetime,
		"{given}", "(SELECT "+lifetime+", "+list(casts)+" FROM unnest($2::int8[], $3::int4[], $4::int8[], $5::int4[], "+list(arrays)+
			") AS sent ("+lifetime+", "+list(columns)+")) given",
	).Replace(template)
}

// atSQL selects the row of the keys in a relation named given, as it was at revision $2.
// $3 says whether later revisions exist.
func (t *table) atSQL() string {
	return t.sql(`(
	(SELECT {columns}, added_revision FROM {table} WHERE tenant_id = $1 AND ({keys}) = ({given.keys}) AND added_revision <= $2 LIMIT 1)
	UNION ALL
	SELECT * FROM (SELECT {columns}, added_revision FROM past_{table}
		WHERE $3 AND tenant_id = $1 AND ({keys}) = ({given.keys}) AND removed_revision > $2
		ORDER BY removed_revision LIMIT 1) next WHERE added_revision <= $2
	LIMIT 1)`)
}

// lifetime is a row. A position that lies outside this transaction is zero.
type lifetime struct {
	key            key
	values         []string
	added, removed model.Position
}

func (t *table) args(tenant string, rows []lifetime) []any {
	addedRevisions, removedRevisions := make([]int64, len(rows)), make([]int64, len(rows))
	addedOrdinals, removedOrdinals := make([]int32, len(rows)), make([]int32, len(rows))
	for i, row := range rows {
		addedRevisions[i], addedOrdinals[i] = row.added.Revision, row.added.Ordinal
		removedRevisions[i], removedOrdinals[i] = row.removed.Revision, row.removed.Ordinal
	}
	args := []any{tenant, addedRevisions, addedOrdinals, removedRevisions, removedOrdinals}
	for c := range len(t.keys) + len(t.values) {
		column := make([]string, len(rows))
		for i := range rows {
			if c < len(t.keys) {
				column[i] = rows[i].key[c]
			} else if rows[i].values != nil {
				column[i] = rows[i].values[c-len(t.keys)]
			}
		}
		args = append(args, column)
	}
	return args
}
