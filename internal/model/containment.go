package model

import (
	"context"
	"math"
	"slices"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// maxStays is the most stays that one [Containment] holds.
const maxStays = 50_000

// ErrTooManyContainers refuses to read what contains some entities. Fewer of them may succeed.
var ErrTooManyContainers = relations.Errorf(relations.ErrTooLarge, "an entity has over the limit of %d CONTAINS relations above it", maxStays)

// Stay is a stretch of revisions for which an entity is directly in a container.
type Stay struct {
	Entity, Container relations.Entity
	// Start is the first revision that has it, and End the first that no longer does.
	Start, End int64
}

// Containment tells what is inside what. It knows only the entities that it was read for, and what is above them.
// So its cost follows their number and their depth, and never the size of a place. It serves one goroutine.
type Containment struct {
	stays map[relations.Entity][]Stay
	// answers has what is known for the latest revisions that were asked about, since entities share their containers.
	answers map[question]bool
}

type question struct {
	entity, place relations.Entity
	revision      int64
}

func newContainment(stays []Stay) *Containment {
	c := &Containment{stays: map[relations.Entity][]Stay{}, answers: map[question]bool{}}
	for _, stay := range stays {
		c.stays[stay.Entity] = append(c.stays[stay.Entity], stay)
	}
	return c
}

// ReadContainment reads what contains some entities at the reader's revision, with one query for each level.
func ReadContainment(ctx context.Context, reader Reader, entities []relations.Entity) (*Containment, error) {
	var all []Stay
	seen := map[relations.Entity]bool{}
	for len(entities) > 0 {
		var level []relations.Entity
		for _, entity := range entities {
			if !seen[entity] {
				seen[entity] = true
				level = append(level, entity)
			}
		}
		stays, err := ReadContainers(ctx, reader, level)
		if err != nil {
			return nil, err
		}
		all = append(all, stays...)
		if len(all) > maxStays {
			return nil, ErrTooManyContainers
		}
		entities = make([]relations.Entity, len(stays))
		for i, stay := range stays {
			entities[i] = stay.Container
		}
	}
	return newContainment(all), nil
}

// ReadContainers returns what directly contains some entities, in their order and then by container. The stays have no end.
func ReadContainers(ctx context.Context, reader Reader, entities []relations.Entity) ([]Stay, error) {
	if len(entities) == 0 {
		return nil, nil
	}
	spans := make([]walk.Span, len(entities))
	for i, entity := range entities {
		spans[i] = walk.Span{Step: walk.Step{Entity: entity, Direction: relations.Up}, Type: relations.Contains}
	}
	neighbors, err := reader.Neighbors(ctx, nil, spans, maxStays+1)
	if err != nil {
		return nil, err
	}
	if len(neighbors) > maxStays {
		return nil, ErrTooManyContainers
	}
	stays := make([]Stay, len(neighbors))
	for i, n := range neighbors {
		stays[i] = Stay{Entity: entities[n.Span], Container: n.Entity, End: math.MaxInt64}
	}
	return stays, nil
}

// Inside reports whether, at a revision, an entity is the place itself or is contained in it at any depth.
func (c *Containment) Inside(entity, place relations.Entity, revision int64) bool {
	if len(c.answers) > maxStays {
		clear(c.answers)
	}
	return c.answer(question{entity, place, revision})
}

func (c *Containment) answer(q question) bool {
	inside, known := c.answers[q]
	if !known {
		c.answers[q] = false // No revision has a loop of CONTAINS, but this would end one.
		inside = q.entity == q.place || slices.ContainsFunc(c.stays[q.entity], func(stay Stay) bool {
			return stay.Start <= q.revision && q.revision < stay.End && c.answer(question{stay.Container, q.place, q.revision})
		})
		c.answers[q] = inside
	}
	return inside
}
