package plan

import (
	"context"

	"github.com/armp/armp/relations"
)

func (w *write) delete(ctx context.Context, change relations.Change) error {
	doomed := []relations.Entity{change.Entity()}
	if change.Cascade {
		var err error
		if doomed, err = w.cascade(ctx, doomed); err != nil {
			return err
		}
	}
	for _, entity := range doomed {
		for _, link := range w.linksOf(entity) {
			w.remove(link)
		}
		w.observe(relations.NewClear(entity))
		if err := w.changeRecord(0, relations.NewClear(entity)); err != nil {
			return err
		}
	}
	if len(w.before) > MaxRelations {
		return errTooLarge
	}
	return nil
}

// prepareCascades walks below all of a batch's cascades at once, so that they share their queries.
func (d *Draft) prepareCascades(ctx context.Context, changes []relations.Change) error {
	var roots []relations.Entity
	for _, change := range changes {
		if change.Cascade {
			roots = append(roots, change.Entity())
		}
	}
	_, err := d.cascade(ctx, roots)
	return err
}

// cascade returns roots and each entity whose containers would all go with them.
// It loads the relations of every one, in two queries a level.
func (d *Draft) cascade(ctx context.Context, roots []relations.Entity) ([]relations.Entity, error) {
	level := unknown(roots, map[relations.Entity]bool{})
	doomed := level
	// containersLeft is 0 for a doomed entity, and absent for one not met yet.
	containersLeft := map[relations.Entity]int{}
	for _, root := range level {
		containersLeft[root] = 0
	}
	for knownAtStart := len(d.known); len(level) > 0; {
		contents, err := d.loadContents(ctx, level)
		if err != nil {
			return nil, err
		}
		if len(d.known)-knownAtStart > MaxRelations {
			return nil, errTooLarge
		}
		level = nil
		for _, child := range contents {
			left, met := containersLeft[child]
			if !met {
				left = len(d.ends[sources(child, relations.Contains)])
			}
			if left == 1 {
				level = append(level, child)
			}
			containersLeft[child] = max(left-1, 0)
		}
		doomed = append(doomed, level...)
	}
	return doomed, nil
}

// loadContents loads the record and relations of the containers, and all containers of their
// contents. It returns those contents, each once for every container that holds it.
func (d *Draft) loadContents(ctx context.Context, containers []relations.Entity) ([]relations.Entity, error) {
	own, above := Query{RecordHeads: containers}, Query{}
	for _, container := range containers {
		own.Spans = append(own.Spans, bothWays(container)...)
	}
	if err := d.load(ctx, own); err != nil {
		return nil, err
	}
	var contents []relations.Entity
	for _, container := range containers {
		for _, child := range d.ends[targets(container, relations.Contains)] {
			contents = append(contents, child)
			above.Spans = append(above.Spans, sources(child, relations.Contains))
		}
	}
	return contents, d.load(ctx, above)
}
