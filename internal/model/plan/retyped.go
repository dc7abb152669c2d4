package plan

import (
	"context"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// NewAssetTypes implements [Result] for a batch.
func (w *write) NewAssetTypes(_ context.Context, entities []relations.Entity) (map[relations.Entity]string, error) {
	assetTypes := map[relations.Entity]string{}
	for _, entity := range entities {
		if id := w.findNode(entity); id != 0 && (w.recordEdits[id] != nil || w.nodes.at(id).cleared) {
			assetTypes[entity] = w.currentRecord(id).AssetType
		}
	}
	return assetTypes, nil
}

// eachLinkAtRetyped visits [LinksAtRetyped].
func (w *write) eachLinkAtRetyped(ctx context.Context, types []string, visit func(relations.Link, int) error) error {
	links, err := w.linksAtRetyped(ctx, slices.AppendSeq(slices.Clone(w.cleared), maps.Keys(w.recordEdits)), types)
	for i := 0; i < len(links) && err == nil; i++ {
		err = visit(links[i].Link, links[i].position)
	}
	return err
}

// linksAtRetyped returns the stored links of some types that may have depended on an asset type which one of some nodes has lost.
func (w *write) linksAtRetyped(ctx context.Context, nodes []nodeID, types []string) ([]placedLink, error) {
	// A cascade does not read the asset type of a record that it clears, but it has loaded all of the entity's links.
	nodes = slices.DeleteFunc(nodes, func(id nodeID) bool {
		old := w.record(id).AssetType
		return w.knowsRecordHead(id) && (old == "" || old == w.currentRecord(id).AssetType)
	})
	if err := w.loadLinksOfLostLabels(ctx, nodes, types); err != nil {
		return nil, err
	}

	positions := map[edgeID]int{}
	for _, node := range nodes {
		for id := range w.edgesAt(node) {
			if w.isOfType(id, types) && w.positionOf(id) == Stored {
				positions[id] = max(positions[id], w.lastPosition(node, id))
			}
		}
	}
	var links []placedLink
	for id, position := range positions {
		links = append(links, placedLink{w.link(id), position})
	}
	slices.SortFunc(links, func(a, b placedLink) int { return a.Compare(b.Link) })
	return links, nil
}

// lastPosition returns that of the last change to a record, or of one that has added its link again after a delete.
func (w *write) lastPosition(node nodeID, link edgeID) (position int) {
	if edit := w.recordEdits[node]; edit != nil {
		position = edit.position
	}
	if edit := w.linkEdits[link]; edit != nil {
		position = max(position, edit.position)
	}
	return position
}

// loadLinksOfLostLabels loads a node's links of a type only if it has lost a label that the type's pairs name at
// that end. So a hub can change its asset type at no cost, unless its links may depend on that.
func (w *write) loadLinksOfLostLabels(ctx context.Context, nodes []nodeID, types []string) error {
	var names []string
	for _, id := range nodes {
		names = append(names, w.entity(id).Type, w.record(id).AssetType, w.currentRecord(id).AssetType)
	}
	if err := w.types.loadLineages(ctx, names...); err != nil {
		return err
	}
	var query Query
	for _, id := range nodes {
		entity := w.entity(id)
		lost := without(w.types.lineage(w.record(id).AssetType), w.types.lineage(entity.Type, w.currentRecord(id).AssetType))
		if lost == nil {
			continue
		}
		for _, relationType := range types {
			// Links lead down from the first of a pair, and up from the second.
			for end, direction := range directions {
				if slices.ContainsFunc(w.types.After.Between(relationType), func(pair [2]string) bool { return slices.Contains(lost, pair[end]) }) {
					query.Spans = append(query.Spans, walk.Span{Step: walk.Step{Entity: entity, Direction: direction}, Type: relationType})
				}
			}
		}
	}
	return w.load(ctx, query)
}

// unlinkStranded removes the stored links that only a withdrawn record's asset type allowed. The end of a lease
// must not be refused, and to keep such links would leave a tenant that neither its export nor its history can make again.
func (w *write) unlinkStranded(ctx context.Context) error {
	gone := slices.DeleteFunc(w.withdrawn, func(id nodeID) bool { return exists(w.currentRecord(id)) })
	if len(gone) == 0 {
		return nil
	}
	links, err := w.linksAtRetyped(ctx, gone, w.types.After.RestrictedTypes())
	if err != nil {
		return err
	}
	for some := range slices.Chunk(links, linksPerLookup) {
		misfits, err := w.types.misfits(ctx, w, some)
		if err != nil {
			return err
		}
		for _, link := range misfits {
			w.removeLink(w.findEdge(link.Link))
		}
	}
	return w.checkSize()
}
