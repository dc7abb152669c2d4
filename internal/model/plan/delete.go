package plan

import (
	"context"
	"slices"

	"github.com/armp/armp/relations"
)

// entitiesPerQuery keeps the queries of a wide cascade small beside the draft.
const entitiesPerQuery = 5000

func (w *write) runDelete(ctx context.Context, _ int, change relations.Change) error {
	deleted := []nodeID{w.addNode(change.Entity())}
	if change.Cascade {
		var err error
		if deleted, err = w.cascade(ctx, deleted); err != nil {
			return err
		}
	}
	for _, node := range deleted {
		for id := range w.edgesAt(node) {
			w.removeLink(id)
		}
		w.clearRecord(node)
	}
	return nil
}

// prepareCascades walks below all of a batch's cascades at once, so that they share their queries.
func (d *Draft) prepareCascades(ctx context.Context, changes []relations.Change) error {
	var roots []nodeID
	for _, change := range changes {
		if change.Cascade {
			roots = append(roots, d.addNode(change.Entity()))
		}
	}
	if roots == nil {
		return nil
	}
	_, err := d.cascade(ctx, distinct(roots))
	return err
}

// cascade returns roots and each entity whose containers would all go with them.
// It loads the relations of every one, in two queries a level.
func (d *Draft) cascade(ctx context.Context, roots []nodeID) ([]nodeID, error) {
	contains := d.addName(relations.Contains)
	// containersLeft is 0 for an entity that goes, and absent for one not met yet.
	containersLeft := map[nodeID]int32{}
	for _, root := range roots {
		containersLeft[root] = 0
	}
	deleted, edgesAtStart := roots, d.edges.last()
	for level := roots; len(level) > 0; {
		contents, err := d.loadContents(ctx, level, contains)
		if err != nil {
			return nil, err
		}
		if d.edges.last()-edgesAtStart > MaxRelations {
			return nil, ErrTooManyRelations
		}
		level = nil
		for _, child := range contents {
			left, met := containersLeft[child]
			if !met {
				left = d.listAt(listKey{child, contains, relations.Up}).length
			}
			if left == 1 {
				level = append(level, child)
			}
			containersLeft[child] = max(left-1, 0)
		}
		deleted = append(deleted, level...)
	}
	return deleted, nil
}

// loadContents loads the containers' relations and whether they have records, and then all containers
// of their contents. It returns those contents, each once for every container that holds it.
func (d *Draft) loadContents(ctx context.Context, containers []nodeID, contains nameID) ([]nodeID, error) {
	for some := range slices.Chunk(containers, entitiesPerQuery) {
		var query Query
		for _, container := range some {
			query.RecordHeads = append(query.RecordHeads, d.entity(container))
			query.Spans = append(query.Spans, bothWays(d.entity(container))...)
		}
		if err := (&loader{Draft: d, existenceOnly: true}).run(ctx, query); err != nil {
			return nil, err
		}
	}
	var contents []nodeID
	for _, container := range containers {
		for id := range d.edgesIn(listKey{container, contains, relations.Down}) {
			contents = append(contents, d.edges.key(id).target())
		}
	}
	for some := range slices.Chunk(contents, entitiesPerQuery) {
		var query Query
		for _, child := range some {
			query.Spans = append(query.Spans, sources(d.entity(child), relations.Contains))
		}
		if err := d.load(ctx, query); err != nil {
			return nil, err
		}
	}
	return contents, nil
}
