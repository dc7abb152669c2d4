package search

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/armp/armp/internal/walk"
	"github.com/armp/armp/relations"
)

// route is an automaton over relations. A walk is in state i when leg i comes next, and has arrived when none does.
type route struct {
	legs           []leg
	depth          int
	leavesOutStart bool
}

// leg is one relation in any of some forms, or any number of them. A form with no type is every type.
type leg struct {
	forms    []relations.Form
	anyTimes bool
}

// legOf returns the leg that takes any number of some forms, each named once.
func legOf(forms []relations.Form) leg {
	slices.SortFunc(forms, func(a, b relations.Form) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Direction, b.Direction))
	})
	return leg{forms: slices.Compact(forms), anyTimes: true}
}

// reversed leads from where r arrives to where it starts.
func (r route) reversed() route {
	legs := make([]leg, len(r.legs))
	for i, l := range r.legs {
		l.forms = slices.Clone(l.forms)
		for j := range l.forms {
			l.forms[j].Direction = relations.Up - l.forms[j].Direction
		}
		legs[len(legs)-1-i] = l
	}
	r.legs = legs
	return r
}

// loosened arrives wherever r passes, and further.
func (r route) loosened() route {
	var forms []relations.Form
	for _, l := range r.legs {
		forms = append(forms, l.forms...)
	}
	return route{legs: []leg{legOf(forms)}}
}

// turns reports whether r goes both up and down.
func (r route) turns() bool {
	forms := r.loosened().legs[0].forms
	return slices.ContainsFunc(forms, func(f relations.Form) bool { return f.Direction != forms[0].Direction })
}

// states is a set of a route's states, a bit each.
type states uint64

// entering returns a state, with those that skipping legs leads to.
func (r route) entering(state int) states {
	set := states(1) << state
	for ; state < len(r.legs) && r.legs[state].anyTimes; state++ {
		set |= 2 << state
	}
	return set
}

// place is an entity that a walk has arrived at.
type place struct {
	relations.Entity
	distance int
}

// walker is an entity from which a walk is to go on.
type walker struct {
	entity relations.Entity
	states states
	// deadEnd marks the directions in which nothing leads on.
	deadEnd [2]bool
}

var errTooFar = errors.New("the walk is too long")

// spansPerQuery keeps a level of any width in bounded memory.
const spansPerQuery = 5000

// walk returns where the route leads from any of the starts, nearest first. It fails with errTooFar rather than follow more than *budget relations, which it counts down.
func (r route) walk(ctx context.Context, expand expander, budget *int, starts ...relations.Entity) (arrived []place, err error) {
	seen, end := map[relations.Entity]states{}, states(1)<<len(r.legs)
	// With one way to go, an entity that only one relation leads to is met once.
	oneWay := len(r.legs) == 1 && !slices.ContainsFunc(r.legs[0].forms, func(f relations.Form) bool { return f.Direction != r.legs[0].forms[0].Direction })
	var next []walker
	reach := func(w walker, distance int, once bool) {
		if w.states &^= seen[w.entity]; w.states != 0 && !once {
			seen[w.entity] |= w.states
		}
		if w.states&end != 0 && (distance > 0 || !r.leavesOutStart) {
			arrived = append(arrived, place{w.entity, distance})
		}
		if w.states&^end != 0 && (!oneWay || w.deadEnd == [2]bool{}) {
			next = append(next, w)
		}
	}

	for _, start := range starts {
		reach(walker{entity: start, states: r.entering(0)}, 0, false)
	}
	for distance := 1; len(next) > 0 && (r.depth == 0 || distance <= r.depth); distance++ {
		level := next
		next = nil
		for walkers := range slices.Chunk(level, spansPerQuery) {
			spans, onward := r.spansOf(walkers)
			err := expand(ctx, spans, func(n walk.Neighbor) bool {
				w := walker{entity: n.Entity, states: onward[n.Span]}
				w.deadEnd[spans[n.Span].Direction] = n.Leaf
				reach(w, distance, oneWay && n.Sole)
				*budget--
				return *budget >= 0
			})
			if err != nil {
				return nil, err
			}
		}
	}
	return arrived, nil
}

// spansOf returns the relations that some walkers may take, and the states that each leads to.
func (r route) spansOf(walkers []walker) (spans []walk.Span, onward []states) {
	for _, w := range walkers {
		for state, l := range r.legs {
			if w.states&(1<<state) == 0 {
				continue
			}
			after := r.entering(state + 1)
			if l.anyTimes {
				after = r.entering(state)
			}
			for _, form := range l.forms {
				if !w.deadEnd[form.Direction] {
					spans = append(spans, walk.Span{Step: walk.Step{Entity: w.entity, Direction: form.Direction}, Type: form.Type})
					onward = append(onward, after)
				}
			}
		}
	}
	return spans, onward
}
