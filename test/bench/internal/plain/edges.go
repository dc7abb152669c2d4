package plain

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
)

// Schema makes plain's one table. Either index covers a query alone.
const Schema = `
	CREATE TABLE edges (
		tenant_id     text COLLATE "C" NOT NULL,
		source_type   text COLLATE "C" NOT NULL,
		source_id     text COLLATE "C" NOT NULL,
		relation_type text COLLATE "C" NOT NULL,
		target_type   text COLLATE "C" NOT NULL,
		target_id     text COLLATE "C" NOT NULL,
		PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id));
	CREATE INDEX edges_by_target ON edges (tenant_id, target_type, target_id, relation_type, source_type, source_id)`

// pgx prepares each of these once for a connection.
const (
	listSQL = `
	SELECT false, relation_type, target_type, target_id FROM edges WHERE (tenant_id, source_type, source_id) = ($1, $2, $3)
	UNION ALL
	SELECT true, relation_type, source_type, source_id FROM edges WHERE (tenant_id, target_type, target_id) = ($1, $2, $3)`

	// UNION ends a loop. OFFSET 0 keeps each step an index lookup, where a join might scan the tenant.
	treeSQL = `
	WITH RECURSIVE below (from_type, from_id, relation_type, to_type, to_id) AS (
		SELECT source_type, source_id, relation_type, target_type, target_id FROM edges
		WHERE (tenant_id, source_type, source_id) = ($1, $2, $3)
		UNION
		SELECT step.* FROM below, LATERAL (
			SELECT source_type, source_id, relation_type, target_type, target_id FROM edges
			WHERE (tenant_id, source_type, source_id) = ($1, to_type, to_id) OFFSET 0) step
	), above (from_type, from_id, relation_type, to_type, to_id) AS (
		SELECT target_type, target_id, relation_type, source_type, source_id FROM edges
		WHERE (tenant_id, target_type, target_id) = ($1, $2, $3)
		UNION
		SELECT step.* FROM above, LATERAL (
			SELECT target_type, target_id, relation_type, source_type, source_id FROM edges
			WHERE (tenant_id, target_type, target_id) = ($1, to_type, to_id) OFFSET 0) step
	)
	SELECT false, * FROM below UNION ALL SELECT true, * FROM above`

	linkSQL   = `INSERT INTO edges VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING`
	unlinkSQL = `DELETE FROM edges WHERE (tenant_id, source_type, source_id, relation_type, target_type, target_id) = ($1, $2, $3, $4, $5, $6)`
)

// Fill adds estates to the table.
func Fill(ctx context.Context, pool *pgxpool.Pool, estates ...*estate.Estate) error {
	var rows [][]any
	for _, e := range estates {
		for link := range e.Links() {
			rows = append(rows, rowOf(e.Tenant, link))
		}
	}
	columns := []string{"tenant_id", "source_type", "source_id", "relation_type", "target_type", "target_id"}
	_, err := pool.CopyFrom(ctx, pgx.Identifier{"edges"}, columns, pgx.CopyFromRows(rows))
	return err
}

func rowOf(tenant string, link relations.Link) []any {
	return []any{tenant, link.Source.Type, link.Source.ID, link.Type, link.Target.Type, link.Target.ID}
}

type edges struct{ pool *pgxpool.Pool }

func (e edges) list(ctx context.Context, tenant string, entity relations.Entity) ([]relations.Relation, error) {
	var (
		list     []relations.Relation
		upward   bool
		relation relations.Relation
	)
	rows, _ := e.pool.Query(ctx, listSQL, tenant, entity.Type, entity.ID) // The rows carry the error.
	_, err := pgx.ForEachRow(rows, []any{&upward, &relation.RelationType, &relation.EntityType, &relation.EntityID}, func() error {
		list = append(list, asSeen(relation, upward))
		return nil
	})
	slices.SortFunc(list, relations.Relation.Compare)
	return list, err
}

func (e edges) tree(ctx context.Context, tenant string, root relations.Entity) (relations.Tree, error) {
	var (
		below, above = half{}, half{}
		upward       bool
		from         relations.Entity
		relation     relations.Relation
	)
	rows, _ := e.pool.Query(ctx, treeSQL, tenant, root.Type, root.ID) // The rows carry the error.
	_, err := pgx.ForEachRow(rows, []any{&upward, &from.Type, &from.ID, &relation.RelationType, &relation.EntityType, &relation.EntityID}, func() error {
		h := below
		if upward {
			h = above
		}
		h[from] = append(h[from], relations.Node{Relation: asSeen(relation, upward)})
		return nil
	})
	nodes := append(below.take(root), above.take(root)...)
	return relations.Tree{TenantID: tenant, EntityType: root.Type, EntityID: root.ID, Relations: nodes}, err
}

func (e edges) write(ctx context.Context, tenant string, change relations.Change) (changed bool, _ error) {
	sql := linkSQL
	if change.Op == relations.OpUnlink {
		sql = unlinkSQL
	}
	tag, err := e.pool.Exec(ctx, sql, rowOf(tenant, change.Link())...)
	return tag.RowsAffected() > 0, err
}

// asSeen gives an upward relation its passive name. The estate has only one.
func asSeen(relation relations.Relation, upward bool) relations.Relation {
	if upward {
		relation.RelationType = estate.IsContainedBy
	}
	return relation
}

// half holds the relations that lead on from each entity, in one direction.
type half map[relations.Entity][]relations.Node

// take nests what leads on from an entity. It removes what it uses, so a loop ends.
func (h half) take(from relations.Entity) []relations.Node {
	nodes := h[from]
	delete(h, from)
	slices.SortFunc(nodes, func(a, b relations.Node) int { return a.Compare(b.Relation) })
	for i := range nodes {
		nodes[i].Relations = h.take(nodes[i].Entity())
	}
	return nodes
}
