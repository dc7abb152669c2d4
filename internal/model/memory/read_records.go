package memory

import (
	"context"
	"runtime"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/relations"
)

// batchLen is how many entities are fetched together. In a large tenant most of that time is spent
// waiting for main memory, and within one short loop the processor overlaps the waits.
const batchLen = maxItems

// Describe implements [model.Reader].
func (t *Tenant) Describe(_ context.Context, lookup model.Lookup, visit func(model.Description)) error {
	finder := finder{Tenant: t}
	for batch := range slices.Chunk(lookup.Entities, batchLen) {
		var nodes [batchLen]*node
		var records [batchLen]*record
		for i, entity := range batch {
			if id, n := finder.find(entity); n != nil {
				nodes[i], records[i] = n, t.recordOf(id)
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

// prefetch brings some records, and the start of their properties, into the processor's cache, all at once and not as each is visited.
func prefetch(records []*record) {
	var sum int64
	for _, r := range records {
		if r != nil && len(r.properties) > 0 {
			sum += int64(r.properties[0]) + r.generation
		}
		if r != nil && r.labels != nil { // With the generation, this covers a record that straddles two cache lines.
			sum++
		}
	}
	runtime.KeepAlive(sum) // Otherwise the compiler would drop the reads.
}

// Records implements [model.Reader]. It reads a node only for a record that is kept.
func (t *Tenant) Records(_ context.Context, scan model.Scan, keep func([]byte) bool, visit func(relations.Record)) (stoppedAt *relations.Entity, _ error) {
	left := scan.Limit
	t.scan(scan, func(ids []nodeID) {
		var records [batchLen]*record
		for i, id := range ids {
			records[i] = t.recordOf(id)
		}
		for i, r := range records[:len(ids)] {
			if r != nil && (keep == nil || keep(r.properties)) {
				visit(r.expand(t.entityOf(t.nodes.at(ids[i]))))
			}
		}
		left -= len(ids)
		if left == 0 {
			stoppedAt = new(t.entityOf(t.nodes.at(ids[len(ids)-1])))
		}
	})
	return stoppedAt, nil
}

// Entities implements [model.Reader].
func (t *Tenant) Entities(_ context.Context, scan model.Scan) (entities []relations.Entity, _ error) {
	t.scan(scan, func(ids []nodeID) {
		for _, id := range ids {
			entities = append(entities, t.entityOf(t.nodes.at(id)))
		}
	})
	return entities, nil
}

// scan visits the nodes in a scan, up to batchLen at a time.
func (t *Tenant) scan(scan model.Scan, visit func([]nodeID)) {
	order, start := &t.entityOrder, t.locateEntity(scan.Start())
	if scan.AssetType != "" {
		order, start = &t.assetOrder, t.locateAsset(scan.AssetType, scan.Start())
	}
	isBeyond := func(id nodeID) bool {
		return scan.Type != "" && t.name(t.nodes.at(id).entityType) != scan.Type || scan.AssetType != "" && t.recordOf(id).assetType() != scan.AssetType
	}
	left := scan.Limit
	order.ascendPages(after(start), func(ids []nodeID) bool {
		ids = ids[:min(len(ids), left)]
		left -= len(ids)
		if len(ids) > 0 && isBeyond(ids[len(ids)-1]) {
			ids, left = ids[:slices.IndexFunc(ids, isBeyond)], 0
		}
		if len(ids) > 0 {
			visit(ids)
		}
		return left > 0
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

// Taxonomy implements [model.Reader].
func (t *Tenant) Taxonomy(context.Context) (taxonomy.Taxonomy, error) { return t.taxonomy, nil }
