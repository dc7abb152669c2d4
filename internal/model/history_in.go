package model

import (
	"context"
	"slices"
	"time"

	"github.com/armp/armp/relations"
)

// HistoryIn returns the changes in a scan whose entity, or both of whose ends, were inside a place just before or just after their revision.
// It reads the log in chunks, with two queries for each. If it stops before the end of the scan, it returns the last position that it has looked at.
func HistoryIn(ctx context.Context, reader HistoryReader, scan HistoryScan, place relations.Entity) (kept []Logged, stoppedAt *Position, _ error) {
	chunk, bytes := scan, 0
	chunk.Limit = max(scan.Limit, firstRows)
	for start := time.Now(); ; {
		changes, err := reader.History(ctx, chunk)
		if err != nil || len(changes) == 0 {
			return kept, nil, err
		}
		changes, containment, err := containmentFor(ctx, reader, changes)
		if err != nil {
			return nil, nil, err
		}
		judging := time.Now()
		for i := range changes {
			change := &changes[i]
			if containment.hasInside(place, change.Change, change.Revision-1) || containment.hasInside(place, change.Change, change.Revision) {
				kept, bytes = append(kept, *change), bytes+len(change.Properties)
			}
			chunk.After = change.Position
			// To judge a chunk takes long only if its entities lie thousands of levels deep.
			if len(kept) == scan.Limit || bytes > scan.MaxBytes || time.Since(judging) > PageTime {
				return kept, &chunk.After, nil
			}
		}
		if time.Since(start) > PageTime {
			return kept, &chunk.After, nil
		}
		chunk.Limit = min(4*len(changes), maxPageRows)
	}
}

// containmentFor reads what contained the entities of some changes around their revisions. If that is too much, it keeps fewer of the changes.
func containmentFor(ctx context.Context, reader HistoryReader, changes []Logged) ([]Logged, *Containment, error) {
	for {
		var entities []relations.Entity
		for i := range changes {
			entities = append(entities, entitiesOf(changes[i].Change)...)
		}
		slices.SortFunc(entities, relations.Entity.Compare)
		first, last := changes[0].Revision, changes[len(changes)-1].Revision
		stays, err := reader.Stays(ctx, slices.Compact(entities), min(first, last)-1, max(first, last), maxStays+1)
		switch {
		case err != nil:
			return nil, nil, err
		case len(stays) <= maxStays:
			return changes, newContainment(stays), nil
		case len(changes) == 1:
			return nil, nil, ErrTooManyContainers
		}
		changes = changes[:max(len(changes)/8, 1)]
	}
}

// hasInside reports whether all of a change's entities are inside a place. A declaration has none, and is in no place.
func (c *Containment) hasInside(place relations.Entity, change relations.Change, revision int64) bool {
	entities := entitiesOf(change)
	return len(entities) > 0 && !slices.ContainsFunc(entities, func(entity relations.Entity) bool { return !c.Inside(entity, place, revision) })
}

// entitiesOf returns the entity of a change in the log, or its two ends.
func entitiesOf(change relations.Change) []relations.Entity {
	switch {
	case change.EntityType != "":
		return []relations.Entity{change.Entity()}
	case change.SourceType != "":
		return []relations.Entity{change.Link().Source, change.Link().Target}
	}
	return nil
}
