package search

import (
	"cmp"
	"slices"

	"github.com/armp/armp/relations"
)

// route is an automaton over relations. A walk is in state i when segment i comes next, and has arrived when none does.
type route struct {
	segments      []segment
	depth         int
	excludesStart bool
}

// segment is one relation in any of some forms, or any number of them. A form with no type is every type.
type segment struct {
	forms   []relations.Form
	repeats bool
}

// segmentOf returns the segment that takes any number of some forms, each named once.
func segmentOf(forms []relations.Form) segment {
	slices.SortFunc(forms, func(a, b relations.Form) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Direction, b.Direction))
	})
	return segment{forms: slices.Compact(forms), repeats: true}
}

// reversed leads from where r arrives to where it starts.
func (r route) reversed() route {
	segments := make([]segment, len(r.segments))
	for i, l := range r.segments {
		l.forms = slices.Clone(l.forms)
		for j := range l.forms {
			l.forms[j].Direction = relations.Up - l.forms[j].Direction
		}
		segments[len(segments)-1-i] = l
	}
	r.segments = segments
	return r
}

// relaxed arrives wherever r passes, and further.
func (r route) relaxed() route {
	var forms []relations.Form
	for _, l := range r.segments {
		forms = append(forms, l.forms...)
	}
	return route{segments: []segment{segmentOf(forms)}}
}

// changesDirection reports whether r goes both up and down.
func (r route) changesDirection() bool {
	var taken [2]bool
	for _, s := range r.segments {
		for _, form := range s.forms {
			taken[form.Direction] = true
		}
	}
	return taken[relations.Down] && taken[relations.Up]
}

// states is a set of a route's states, a bit each.
type states uint64

// entering returns a state, with those that skipping segments leads to.
func (r route) entering(state int) states {
	set := states(1) << state
	for ; state < len(r.segments) && r.segments[state].repeats; state++ {
		set |= 2 << state
	}
	return set
}
