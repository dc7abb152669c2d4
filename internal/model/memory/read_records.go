package memory

import (
	"context"
	"runtime"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Describe implements [model.Reader].
func (t *Tenant) Describe(_ context.Context, lookup model.Lookup, visit func(model.Description)) error {
	for batch := range slices.Chunk(lookup.Entities, batchLen) {
		ids, nodes := t.findBatch(batch)
		var records [batchLen]*record
		for i := range batch {
			if nodes[i] != nil {
				records[i] = t.recordOf(ids[i])
			}
		}
		prefetch(records[:len(batch)])
		for i, entity := range batch {
			n := nodes[i]
			d := model.Description{Exists: n != nil, Root: lookup.Roots && (n == nil || n.degree[relations.Up] == 0)}
			records[i].expandInto(&d.Record, entity)
			visit(d)
		}
	}
	return nil
}

// prefetch brings the start of some records' properties into the processor's cache, all at once and not as each is visited.
func prefetch(records []*record) {
	var sum byte
	for _, r := range records {
		if r != nil && len(r.properties) > 0 {
			sum += r.properties[0]
		}
	}
	runtime.KeepAlive(sum) // Otherwise the compiler would drop the reads.
}

// Records implements [model.Reader].
func (t *Tenant) Records(_ context.Context, scan model.Scan, visit func(relations.Record)) error {
	t.scan(scan, func(r *record, entity relations.Entity) {
		var whole relations.Record
		r.expandInto(&whole, entity)
		visit(whole)
	})
	return nil
}

// Entities implements [model.Reader].
func (t *Tenant) Entities(_ context.Context, scan model.Scan) (entities []relations.Entity, _ error) {
	t.scan(scan, func(_ *record, entity relations.Entity) { entities = append(entities, entity) })
	return entities, nil
}

func (t *Tenant) scan(scan model.Scan, visit func(*record, relations.Entity)) {
	order, start := &t.entityOrder, t.locateEntity(scan.Start())
	if scan.AssetType != "" {
		order, start = &t.assetOrder, t.locateAsset(scan.AssetType, scan.Start())
	}
	left := scan.Limit
	order.ascend(after(start), func(id *nodeID) bool {
		entity, r := t.entityOf(t.nodes.at(*id)), t.recordOf(*id)
		if left == 0 || scan.Type != "" && entity.Type != scan.Type || scan.AssetType != "" && r.assetType() != scan.AssetType {
			return false
		}
		visit(r, entity)
		left--
		return true
	})
}

// EntityTypes implements [model.Reader].
func (t *Tenant) EntityTypes(_ context.Context, last string, limit int) (types []string, _ error) {
	for len(types) < limit {
		next := t.entityOrder.first(after(func(id *nodeID) int { return t.locateName(last)(&t.nodes.at(*id).entityType) }))
		if next == nil {
			break
		}
		last = t.name(t.nodes.at(*next).entityType)
		types = append(types, last)
	}
	return types, nil
}

// Declarations implements [model.Reader].
func (t *Tenant) Declarations(_ context.Context, scan model.DeclarationScan) ([]relations.Declaration, error) {
	found := []relations.Declaration{}
	t.declarations.ascend(after(locateDeclaration(scan.AfterKind, scan.AfterName)), func(d **relations.Declaration) bool {
		if len(found) == scan.Limit {
			return false
		}
		found = append(found, **d)
		return true
	})
	return found, nil
}
