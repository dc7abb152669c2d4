package search

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/relations"
)

// route is the relations that a traversal takes. A form with no type is every type.
type route struct {
	reach.Route
	// excludesStart leaves the start out, even if a loop leads back to it.
	excludesStart bool
}

// segmentOf returns the segment that takes any number of some forms, each named once.
func segmentOf(forms []relations.Form) reach.Segment {
	slices.SortFunc(forms, func(a, b relations.Form) int {
		return cmp.Or(cmp.Compare(a.Type, b.Type), cmp.Compare(a.Direction, b.Direction))
	})
	return reach.Segment{Forms: slices.Compact(forms), Repeats: true}
}

// reversed leads from where r arrives to where it starts.
func (r route) reversed() route {
	segments := make([]reach.Segment, len(r.Segments))
	for i, s := range r.Segments {
		segments[len(segments)-1-i] = reach.Segment{Forms: reach.Reversed(s.Forms), Repeats: s.Repeats}
	}
	r.Segments = segments
	return r
}

// relaxed arrives wherever r passes, and further.
func (r route) relaxed() route {
	var forms []relations.Form
	for _, s := range r.Segments {
		forms = append(forms, s.Forms...)
	}
	return route{Route: reach.Route{Segments: []reach.Segment{segmentOf(forms)}, Depth: reach.Unbounded}}
}

// changesDirection reports whether r goes both up and down.
func (r route) changesDirection() bool {
	var taken [2]bool
	for _, s := range r.Segments {
		for _, form := range s.Forms {
			taken[form.Direction] = true
		}
	}
	return taken[relations.Down] && taken[relations.Up]
}
