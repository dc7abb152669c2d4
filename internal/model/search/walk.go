package search

import (
	"context"
	"errors"
	"slices"
	"sync"
	"unsafe"

	"github.com/armp/armp/internal/model/tree"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

const (
	// spansPerQuery and rowsPerQuery keep a level of any width in bounded memory.
	spansPerQuery = 5000
	rowsPerQuery  = 10_000
)

var errTooFar = errors.New("the walk is too long")

// expander visits every relation in some spans, in any order, until visit fails.
type expander func(ctx context.Context, spans []walk.Span, visit func(*walk.Neighbor) error) error

var neighborBuffers = sync.Pool{New: func() any { return new([]walk.Neighbor) }}

// paging reads a source some rows at a time.
func paging(source tree.Source, rows int) expander {
	return func(ctx context.Context, spans []walk.Span, visit func(*walk.Neighbor) error) (err error) {
		buf := neighborBuffers.Get().(*[]walk.Neighbor)
		defer neighborBuffers.Put(buf)
		for done, rest := 0, spans; len(rest) > 0; {
			if *buf, err = source.Neighbors(ctx, (*buf)[:0], rest, rows); err != nil {
				return err
			}
			for i := range *buf {
				(*buf)[i].Span += done
				if err := visit(&(*buf)[i]); err != nil {
					return err
				}
			}
			if len(*buf) < rows {
				break
			}
			last := (*buf)[rows-1]
			done, rest = last.Span, slices.Clone(spans[last.Span:])
			rest[0].After = &last
		}
		return nil
	}
}

// walkLimits is what some walks may still spend.
type walkLimits struct {
	// relations is how many they may follow. Past it they fail with errTooFar.
	relations int
	// memory, if set, is told of each entity that a walk must remember, and how many bytes that takes beside its name.
	memory func(entity relations.Entity, bytes int) error
}

// What a walk takes for an entity that it has arrived at, one that it must not enter twice, and one that it is to go on from.
// These allow for the room that growing slices and maps leave.
const (
	memberBytes   = int(unsafe.Sizeof(member{})) * 3 / 2
	seenBytes     = 80
	frontierBytes = int(unsafe.Sizeof(frontier{})) * 3 / 2
)

// frontier is an entity from which a walk is to go on.
type frontier struct {
	entity relations.Entity
	states states
	// deadEnd marks the directions in which nothing leads on.
	deadEnd [2]bool
}

// walk returns where the route leads from any of the starts, nearest first.
func (r route) walk(ctx context.Context, expand expander, limits *walkLimits, starts ...relations.Entity) (arrived []member, err error) {
	seen, end := map[relations.Entity]states{}, states(1)<<len(r.segments)
	// With one way to go, an entity that only one relation leads to is met once.
	oneWay := len(r.segments) == 1 && !r.changesDirection()
	var next []frontier
	enter := func(f frontier, distance int, once bool) error {
		bytes := 0
		// What is met once can have been seen only as a start. Most are, and to hash a name is to wait for its memory.
		if !once || len(starts) > 1 || f.entity == starts[0] {
			f.states &^= seen[f.entity]
		}
		if f.states != 0 && !once {
			seen[f.entity] |= f.states
			bytes += seenBytes
		}
		if f.states&end != 0 && (distance > 0 || !r.excludesStart) {
			arrived = append(arrived, member{f.entity, distance})
			bytes += memberBytes
		}
		if f.states&^end != 0 && (!oneWay || f.deadEnd == [2]bool{}) {
			next = append(next, f)
			bytes += frontierBytes
		}
		if bytes == 0 || limits.memory == nil {
			return nil
		}
		return limits.memory(f.entity, bytes)
	}

	for _, start := range starts {
		if err := enter(frontier{entity: start, states: r.entering(0)}, 0, false); err != nil {
			return nil, err
		}
	}
	for distance := 1; len(next) > 0 && (r.depth == 0 || distance <= r.depth); distance++ {
		level := next
		next = nil
		for part := range slices.Chunk(level, spansPerQuery) {
			spans, onward := r.spansOf(part)
			err := expand(ctx, spans, func(n *walk.Neighbor) error {
				limits.relations--
				if limits.relations < 0 {
					return errTooFar
				}
				f := frontier{entity: n.Entity, states: onward[n.Span]}
				f.deadEnd[spans[n.Span].Direction] = n.Leaf
				return enter(f, distance, oneWay && n.Sole)
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return arrived, nil
}

// spansOf returns the relations that a walk may take from some entities, and the states that each leads to.
func (r route) spansOf(level []frontier) (spans []walk.Span, onward []states) {
	spans, onward = make([]walk.Span, 0, len(level)), make([]states, 0, len(level))
	for _, f := range level {
		for state, s := range r.segments {
			if f.states&(1<<state) == 0 {
				continue
			}
			after := r.entering(state + 1)
			if s.repeats {
				after = r.entering(state)
			}
			for _, form := range s.forms {
				if !f.deadEnd[form.Direction] {
					spans = append(spans, walk.Span{Step: walk.Step{Entity: f.entity, Direction: form.Direction}, Type: form.Type})
					onward = append(onward, after)
				}
			}
		}
	}
	return spans, onward
}
