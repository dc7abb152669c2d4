package graphstore

import (
	"cmp"
	"context"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// scanArgs returns $1 to $7.
func (s *Snapshot) scanArgs(scan model.Scan) []any {
	start := scan.Start()
	return s.args(start.Type, start.ID, cmp.Or(scan.Type, model.AfterEveryType), scan.Limit)
}

// keysSQL hops from each entity in a table's index to the next, so it never reads a long list or a long past.
func keysSQL(table, prefix, condition string) string {
	return strings.NewReplacer("{table}", table, "key_", prefix, "{condition}", condition).Replace(`(
	WITH RECURSIVE hop (entity_type, entity_id) AS (
		(SELECT key_type, key_id FROM {table}
		WHERE {condition} AND tenant_id = $1 AND (key_type, key_id) > ($4, $5) AND key_type <= $6 ORDER BY 1, 2 LIMIT 1)
		UNION ALL
		SELECT next.* FROM hop, LATERAL (SELECT key_type, key_id FROM {table}
		WHERE tenant_id = $1 AND (key_type, key_id) > (hop.entity_type, hop.entity_id) AND key_type <= $6 ORDER BY 1, 2 LIMIT 1) next)
	SELECT * FROM hop LIMIT $7)`)
}

// scanKeysSQL is keysSQL that reads straight through the two indexes in which an entity seldom has many rows.
func scanKeysSQL(table, prefix, condition string) string {
	if table != "records" && (table != "relations" || prefix != "target_") {
		return keysSQL(table, prefix, condition)
	}
	return strings.ReplaceAll(`(SELECT DISTINCT key_type, key_id FROM `+table+`
	WHERE tenant_id = $1 AND (key_type, key_id) > ($4, $5) AND key_type <= $6 ORDER BY 1, 2 LIMIT $7)`, "key_", prefix)
}

// eachEntityIndex joins a query for each index that has entities in order. Those of the past are read only if $3 is set.
func eachEntityIndex(query func(table, prefix, condition string) string) string {
	var queries []string
	for _, era := range [...]struct{ prefix, condition string }{{"", "true"}, {"past_", "$3"}} {
		queries = append(queries,
			query(era.prefix+"records", "entity_", era.condition),
			query(era.prefix+"relations", "source_", era.condition),
			query(era.prefix+"relations", "target_", era.condition))
	}
	return strings.Join(queries, " UNION ")
}

var (
	entitiesSQL = `SELECT * FROM (` + eachEntityIndex(scanKeysSQL) + `) found WHERE $2::int8 >= 0 ORDER BY 1, 2 LIMIT $7`

	entityTypesSQL = `
	WITH RECURSIVE hop (entity_type) AS (
		SELECT $4::text COLLATE "C" WHERE $2::int8 >= 0
		UNION ALL
		SELECT (SELECT min(found) FROM (` + eachEntityIndex(func(table, prefix, condition string) string {
		return `(SELECT ` + prefix + `type AS found FROM ` + table + `
			WHERE ` + condition + ` AND tenant_id = $1 AND ` + prefix + `type > hop.entity_type ORDER BY 1 LIMIT 1)`
	}) + `) each_index) FROM hop WHERE entity_type IS NOT NULL)
	SELECT entity_type FROM hop WHERE entity_type > $4 LIMIT $5`
)

// Entities implements [model.Reader]. For a past revision it adds those of every other revision.
func (s *Snapshot) Entities(ctx context.Context, scan model.Scan) (entities []relations.Entity, err error) {
	var entity relations.Entity
	s.tx.QueueRows(entitiesSQL, s.scanArgs(scan), []any{&entity.Type, &entity.ID}, func() { entities = append(entities, entity) })
	err = s.tx.Send(ctx)
	return entities, err
}

// EntityTypes implements [model.Reader]. For a past revision it adds those of every other revision.
func (s *Snapshot) EntityTypes(ctx context.Context, after string, limit int) (types []string, err error) {
	var entityType string
	s.tx.QueueRows(entityTypesSQL, s.args(after, limit), []any{&entityType}, func() { types = append(types, entityType) })
	err = s.tx.Send(ctx)
	return types, err
}
